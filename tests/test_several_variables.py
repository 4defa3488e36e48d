"""Residues in several variables, against stored series and against direct expansion."""

from itertools import product
from math import prod

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sage.all import QQ, SR, LaurentPolynomialRing, binomial, dumps, factorial, loads
from support import NAMES, parse, recurrence_residuals, same

from benchmarks import multiple
from sage_redct import (
    NoTelescoperError,
    annihilator,
    constant_term,
    definite_sum,
    diagonal,
    effort,
    hadamard_product,
    positive_part,
    residue,
    residue_representation,
    telescoping_ideal,
)
from sage_redct.coefficients.expansions import Expansion
from sage_redct.coefficients.ideal import CoefficientIdeal
from sage_redct.coefficients.laplace import exponential_steps
from sage_redct.dfinite.symbolic import to_symbolic, to_tree
from sage_redct.operators.generators import Derivation
from sage_redct.telescoping.generating_functions import recurrence_by_residues

n, t, x, y, z, a = (NAMES[name] for name in "ntxyza")
PROBLEMS = {each["id"]: each for each in multiple.load()}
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


@given(monomials((-1, 0, 1)), st.sampled_from([SR(1), x, x * y + 3, 1 / (1 - x), a + 1 / y]))
def test_the_exponential_route(steps, weight):
    """The boundary term of the transform is often not zero here."""
    expansion = Expansion(
        to_tree(weight / (1 - t * SR(LAURENT(steps)(z=QQ(1)) + LAURENT.gen())) / x / y), ("x", "y")
    )
    for step in list(exponential_steps(expansion, [Derivation("t")]))[:1]:
        while step.rest:
            step = step.following[0]
        ideal = CoefficientIdeal._of(step.path, expansion, "it")
        direct = expansion.coefficients("t", 14)
        series = sum(to_symbolic(value) * t**power for power, value in direct.items())
        terms = multiple._terms(ideal.gen()).items()
        image = SR(sum(SR(c) * SR(series).diff(t, order) for order, c in terms)).expand()
        assert not image or image.low_degree(t) >= 14 - ideal.rank()
        assert ideal.verify()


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


def test_values_that_do_not_exist():
    assert residue((1 + y) ** n / y**3 / (n - 2), y, "Sn").terms(4) == [0, 0, None, 3]
    bounds = residue(factorial(3 - n) / y / (1 - y) ** n, y, "Sn").assumptions()
    assert "n <= 2" in bounds and ">=" not in str(bounds)
    with pytest.raises(ValueError, match="no Laurent series"):
        residue(parse("sqrt(y)*exp(t*y)"), y, "Dt").terms(3)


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
    "text",
    [
        "1/(x + y + z)",
        "1/x/(1 - y - z)",
        "sqrt(x + y)",
        "log(x + z)",
        "exp(y)*x/(x + z)",
        "sqrt(x^2)",
    ],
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


def direct_binomial(top, bottom):
    return prod(range(top - bottom + 1, top + 1)) // factorial(bottom) if bottom >= 0 else 0


def represented_terms(held, count):
    function, variables = residue_representation(held, n, t)
    if not variables:
        return residue(function, variables, "Dt").terms(count)
    # The expansion alone: some of these have large equations.
    expansion = Expansion(to_tree(function), tuple(map(str, variables)))
    found = expansion.coefficients("t", count)
    return [QQ(found[index].rational) if index in found else 0 for index in range(count)]


FORMS = st.tuples(*[st.integers(-1, 1)] * 3, st.integers(-2, 1))


@given(
    st.lists(st.tuples(FORMS, FORMS), min_size=1, max_size=2), FORMS, st.sampled_from([1, -1, 2])
)
def test_random_binomial_sums(binomials, bound, base):
    """Arguments may be negative, and the inner range may run backwards."""

    def summand(binomial, m, i, j):
        def value(form):
            return form[0] * m + form[1] * i + form[2] * j + form[3]

        return base**j * prod(binomial(value(top), value(bottom)) for top, bottom in binomials)

    def upper(m, i):
        return bound[0] * m + bound[1] * i + bound[3]

    i, j, total = NAMES["i"], NAMES["j"], NAMES["Sum"]
    body = summand(lambda top, bottom: binomial(SR(top), SR(bottom), hold=True), n, i, j)
    held = total(total(body, j, 0, upper(n, i)), i, 0, n)
    values = [
        sum(summand(direct_binomial, m, p, q) for p in range(m + 1) for q in range(upper(m, p) + 1))
        for m in range(20)
    ]
    assert represented_terms(held, 4) == values[:4]
    if operator := recurrence_by_residues(to_tree(held), "n"):
        for m in range(20 - max(operator.entries)[0]):
            assert not sum(int(c(m)) * values[m + i] for (i,), c in operator.entries.items())


def test_polynomials_and_deltas_in_a_binomial_sum():
    held = parse("Sum((2*k + 1)*k*binomial(n, k) + kronecker_delta(2*k, n) + 3, k, 0, n)")
    values = [m * (m + 2) * 2**m // 2 + (m % 2 == 0) + 3 * (m + 1) for m in range(6)]
    assert represented_terms(held, 6) == values


@pytest.mark.parametrize(
    "text",
    [
        "Sum(binomial(n, k)/(k + 1), k, 0, n)",
        "Sum(factorial(k), k, 0, n)",
        "Sum(binomial(n, k^2), k, 0, n)",
        "Sum(binomial(a, k), k, 0, n)",
        "Sum(binomial(n, k), k, 0, oo)",
        "Sum(k^n, k, 0, n)",
    ],
)
def test_what_is_no_binomial_sum(text):
    with pytest.raises(ValueError, match="no binomial sum"):
        residue_representation(parse(text), n, t)


def test_andrews_and_paules_sum_gets_the_least_recurrence():
    term = "binomial(i + j, i)^2*binomial(4*n - 2*i - 2*j, 2*n - 2*i)"
    total = definite_sum(parse(f"Sum(Sum({term}, i, 0, n), j, 0, n)"))
    assert same(total.recurrence(), "(n + 1)^2*Sn - 4*(2*n + 1)*(2*n + 3)")
    assert total.terms(20) == [(2 * m + 1) * binomial(2 * m, m) ** 2 for m in range(20)]
    assert total.valid_from() == 0


def test_a_nested_sum_whose_boundary_terms_take_long(monkeypatch):
    monkeypatch.setattr(effort, "FIRST_ALLOWANCE", 1e-4)
    monkeypatch.setattr(effort, "SHARE", 0)
    total = definite_sum(parse("Sum(Sum(binomial(n - i - 2, j)*(i - 3), i, 0, n), j, 0, n)"))
    values = [
        sum(direct_binomial(m - p - 2, q) * (p - 3) for p, q in product(range(m + 1), repeat=2))
        for m in range(25)
    ]
    ((operator, right),) = total.relations()
    assert right == 0 and total.terms(25) == values
    assert not any(recurrence_residuals(operator, values, int(total.valid_from())))
