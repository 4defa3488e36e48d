"""Residues in several variables, against stored series and against direct expansion."""

from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sage.all import QQ, SR, LaurentPolynomialRing, binomial, dumps, factorial, loads
from support import NAMES, parse, recurrence_residuals

from benchmarks import multiple
from sage_redct import (
    NoTelescoperError,
    annihilator,
    constant_term,
    diagonal,
    hadamard_product,
    positive_part,
    residue,
    telescoping_ideal,
)

n, t, x, y, z, a = (NAMES[name] for name in "ntxyza")
PROBLEMS = {each["id"]: each for each in multiple.load() if each["id"] != "fcc5"}
QUICK = ("rook3d", "apery-straub", "fcc3", "walks-simple", "apery-beukers", "regular-graphs-4")
LAURENT = LaurentPolynomialRing(QQ, "x, y, z")


@pytest.mark.parametrize(
    "name", [e if e in QUICK else pytest.param(e, marks=pytest.mark.slow) for e in PROBLEMS]
)
def test_published_problems(name):
    problem = PROBLEMS[name]
    ideal = multiple.solved(problem, seed=2)
    assert multiple.is_right(problem, ideal)
    if problem["kind"] != "integral":
        assert ideal.terms(len(problem["values"])) == list(map(QQ, problem["values"]))
    assert name not in QUICK or ideal.verify()


def monomials(powers):
    exponents = st.sampled_from([each for each in product(powers, repeat=3) if any(each)])
    return st.dictionaries(exponents, st.sampled_from([-2, -1, 1, 1, 3]), min_size=2, max_size=4)


def enough_terms(ideal):
    return 12 + max(each.numerator().degree() for each in ideal.gen().dict().values())


@given(monomials((0, 1)))
def test_random_diagonals(steps):
    ideal = diagonal(1 / (1 - SR(LAURENT(steps))), x, y, z)
    count, series = enough_terms(ideal), {(0, 0, 0): 1}
    for point in list(product(range(count), repeat=3))[1:]:
        earlier = (tuple(p - s for p, s in zip(point, step, strict=True)) for step in steps)
        series[point] = sum(
            w * series.get(e, 0) for e, w in zip(earlier, steps.values(), strict=True)
        )
    values = [series[index, index, index] for index in range(count)]
    assert multiple.annihilates(ideal.gen(), values)
    assert ideal.terms(count) == values


@given(monomials((-1, 0, 1)), st.booleans())
def test_random_constant_terms(steps, is_symmetric):
    polynomial = LAURENT(steps)
    if is_symmetric:
        polynomial += polynomial(1 / LAURENT.gen(0), *LAURENT.gens()[1:]) * (len(steps) < 4)
    ideal = constant_term(1 / (1 - t * SR(polynomial)), [x, y, z], "Dt")
    values, power = [], LAURENT(1)
    for _ in range(enough_terms(ideal)):
        values.append(power.constant_coefficient())
        power *= polynomial
    assert multiple.annihilates(ideal.gen(), values)
    assert ideal.terms(len(values)) == values


@pytest.mark.parametrize(
    ("function", "value"),
    [
        (
            (x + y + 1 / (x * y)) ** n,
            lambda m: m % 3 == 0 and factorial(m) / factorial(m // 3) ** 3,
        ),
        ((1 + x + y) ** 4 / (x * y) ** n, lambda m: binomial(4, m) * binomial(4 - m, m)),
        ((x + y) ** n / (x**2 * y**3), lambda m: 10 * (m == 5)),
    ],
    ids=["periodic", "finite", "single"],
)
def test_with_a_shift(function, value):
    ideal, values = constant_term(function, [x, y], "Sn"), [QQ(value(m)) for m in range(16)]
    start = max([0, *(int(text.removeprefix("n >= ")) for text in ideal.assumptions())])
    assert not any(recurrence_residuals(ideal.gen(), values, start))
    assert ideal.terms(7) == values[:7] and ideal.verify()


def test_the_terms_follow_the_order_of_the_variables():
    function = x / (x - y) / (1 - t)
    assert constant_term(function, [y, x], "Dt").terms(2) == [1, 1]
    assert constant_term(function, [x, y], "Dt").terms(2) == [0, 0]


def test_a_series_with_negative_powers_and_a_parameter():
    found = residue(1 / (t**2 * x * y * (1 - a * t * (x + 1 / x))), [x, y], "Dt").terms(3)
    assert [SR(each).expand() for each in found] == [2 * a**2, 0, 6 * a**4]


def test_hadamard_products():
    first, second = parse("1/sqrt(1 - 4*x)"), parse("bessel_I(0, x) + log(1 - x)")
    values = [
        binomial(2 * m, m) * (QQ(m % 2 == 0) / (2**m * factorial(m // 2) ** 2) - (m and 1 / QQ(m)))
        for m in range(30)
    ]
    assert hadamard_product(first, second, x).terms(30) == values
    general = hadamard_product(annihilator(first, "Dx"), second, x)
    assert multiple.annihilates(general.gen(), values)
    with pytest.raises(ValueError, match="many solutions"):
        general.terms(3)


def test_walks_in_the_quarter_plane_are_a_positive_part():
    function = (x - 1 / x) * (y - 1 / y) / (1 - t * (x + 1 / x + y + 1 / y))
    ends, expected = {(1, 1): 1}, []
    for _ in range(8):
        expected.append(sum(count * x**i * y**j for (i, j), count in ends.items()))
        moved = {}
        for ((i, j), count), (di, dj) in product(ends.items(), [(1, 0), (-1, 0), (0, 1), (0, -1)]):
            if i + di and j + dj:
                moved[i + di, j + dj] = moved.get((i + di, j + dj), 0) + count
        ends = moved
    found = positive_part(function, [x, y], "Dt").terms(8)
    assert not any((f - e).normalize().expand() for f, e in zip(found, expected, strict=True))


def test_double_sums():
    ideal = telescoping_ideal(parse("binomial(n, j)*binomial(j, i)"), ["i", "j"], "Sn")
    assert ideal.gen() == ideal.algebra()("Sn - 3") and ideal.verify()
    with pytest.raises(NoTelescoperError):
        telescoping_ideal(parse("1/(n^2 + i^2 + j^2)"), ["i", "j"], "Sn")


def test_saving():
    ideal = diagonal(1 / (1 - x - y - z), x, y, z)
    again = loads(dumps(ideal))
    assert str(again) == str(ideal) and "perhaps not minimal" in str(again)
    assert again.terms(4) == [1, 6, 90, 1680] and again.verify() and not again.is_complete()


@pytest.mark.parametrize(
    "text", ["1/(x + y + z)", "1/x/(1 - y - z)", "sqrt(x + y)", "log(x + z)", "exp(y)*x/(x + z)"]
)
def test_no_power_series(text):
    with pytest.raises(ValueError, match="no power series"):
        diagonal(parse(text), x, y, z)


@pytest.mark.parametrize(
    "call",
    [
        lambda f: diagonal(f, x, y, x),
        lambda f: residue(f, [y, y], "Dx"),
        lambda f: constant_term(f, [y, y], "Dx"),
        lambda f: positive_part(f, [y, y], "Dx"),
        lambda f: telescoping_ideal(f, integrate_over=[y, y], operators="Dx"),
    ],
)
def test_a_repeated_variable(call):
    with pytest.raises(ValueError, match="given twice"):
        call(1 / (1 - x - y))
