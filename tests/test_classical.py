"""
Order bounds and indefinite problems. Examples are those of Chen, Kauers and Koutschan, from their
generalized Apagodu-Zeilberger paper and from their lectures.
"""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sage.all import SR
from support import applied, at, cancels, parse, same

from sage_redct import (
    TelescopingError,
    additive_decomposition,
    annihilator,
    antiderivative,
    antidifference,
    diagonal,
    order_bound,
    residue,
    telescoping_ideal,
    wz_certificate,
)

k, n, x, y = SR.var("k n x y")


def product_of(*choices):
    factors = st.tuples(*map(st.sampled_from, choices))
    return factors.map(lambda found: parse("*".join(f"({factor})" for factor in found)))


def is_zero(expression):
    return expression.normalize().expand().is_trivial_zero()


def test_paper_example_7():
    p = parse("(x^2 + x + 1) + (2*x^2 - x + 1)*y + (x^2 - 2*x + 3)*y^2")
    f = p ** parse("-1/3") + p ** parse("-1/5")
    bound = order_bound(f, integrate_over=y, operator="Dx")
    assert (bound, bound.dimension, bound.height, bound.phi) == (2, 2, 1, 0)
    assert telescoping_ideal(f, integrate_over=y, operators="Dx").rank() == 2


@pytest.mark.parametrize(("count", "slope"), [(1, 1), (2, 2), (3, 2), (2, 3)])
def test_paper_example_9(count, slope):
    f = sum(base**y for base in range(1, count + 1)) / (x + slope * y).gamma()
    bound = order_bound(f, y, "Sx")
    assert (bound, bound.height, bound.phi) == (count * slope, slope, 0)
    assert telescoping_ideal(f, y, "Sx").rank() == count * slope


@pytest.mark.parametrize("power", range(4))
def test_paper_example_10(power):
    f = parse("bessel_J(y, x)") / (y + 1) ** power
    assert order_bound(f, y, "Dx") == 2 * (power + 2)
    assert order_bound(annihilator(f, "Sy Dx").gens(), y, "Dx") == 2 * (power + 2)
    assert telescoping_ideal(f, y, "Dx").rank() == 2 * power + 1


def test_input_that_is_not_proper():
    with pytest.raises(TelescopingError, match=r"not proper.*k\^2 \+ n\^2"):
        order_bound(parse("1/(n^2 + k^2)"), k, "Sn")


@pytest.mark.parametrize(
    ("text", "operator"),
    [
        ("(k^5 + n^2*k + 1)*binomial(n, k)^2", "Sn"),
        ("bessel_J(k, x)*hermite(k, x)/factorial(k)", "Dx"),
    ],
)
def test_apparent_singularities_do_not_make_an_ideal_improper(text, operator):
    check_bound(annihilator(parse(text), f"{operator} Sk").gens(), operator, sum_over=k)


def check_bound(f, operator, **over):
    least = telescoping_ideal(f, operators=operator, **over)
    found = telescoping_ideal(f, operators=operator, algorithm="ansatz", **over)
    assert least.rank() <= found.rank() <= order_bound(f, operator=operator, **over)
    assert found.gen() in least
    assert found.verify()


@given(
    product_of(
        ["binomial(n, k)", "1/gamma(n + 2*k)", "gamma(2*n - k)", "1/(n + k)"],
        ["1", "3^k", "1/factorial(k)"],
        ["1", "k + n", "1/(k + 2)"],
    )
)
def test_the_bound_for_shifts(f):
    check_bound(f, "Sn", sum_over=k)


@given(
    product_of(
        ["exp(x*y)", "(x + y^2)^(1/3)", "1/(x*y^2 + y + 1)", "exp(x/y)"],
        ["1", "sqrt(y)", "exp(-y)"],
        ["1", "y + x", "1/y^2"],
    )
)
def test_the_bound_for_derivations(f):
    check_bound(f, "Dx", integrate_over=y)


@given(
    product_of(
        ["x^k", "bessel_J(k, x)", "hermite(k, x)"],
        ["1", "1/factorial(k)"],
        ["1", "k + x", "1/(k + 2)"],
    )
)
def test_the_bound_in_the_mixed_cases(f):
    check_bound(f, "Dx", sum_over=k)
    check_bound(f * parse("exp(-x)"), "Sk", integrate_over=x)


def test_lectures_example_3():
    f = parse("(x^7 - 24*x^4 - 4*x^2 + 8*x - 8)/(x^8 + 6*x^6 + 12*x^4 + 8*x^2)")
    rational, remainder = additive_decomposition(f, integrate_over=x)
    assert is_zero(remainder - 1 / x)
    assert is_zero(rational - parse("1/x + 6*x/(x^2 + 2)^2 - (x - 3)/(x^2 + 2)"))


def test_lectures_example_8():
    assert is_zero(antidifference(k**2, k) - k * (k - 1) * (2 * k - 1) / 6)
    assert is_zero(antidifference(k**3, k) - k**2 * (k - 1) ** 2 / 4)


def test_lectures_example_19():
    ideal = telescoping_ideal(parse("1/(x*y^3 + y + 1)"), integrate_over=y, operators="Dx")
    assert same(ideal.gen(), "x*(27*x + 4)*Dx^2 + 2*(27*x + 1)*Dx + 6")


def test_lectures_example_24():
    f = parse("binomial(m, k)/binomial(n, k)")
    assert is_zero(antidifference(f, k) / f - parse("(n - k + 1)/(m - n - 1)"))


def test_lectures_example_25():
    pair = wz_certificate(parse("binomial(n, k)"), 2**n, n, k)
    assert at(pair.G, n=7, k=3) * 2**8 == -parse("binomial(7, 2)")
    assert at(pair.F.subs({n: n + 1}) - pair.F - pair.G.subs({k: k + 1}) + pair.G, n=9, k=4) == 0


def test_abramovs_decomposition():
    f = parse("k^2 + 1/(k^2 + 1) + 2/((k + 3)^2 + 1) + 1/k^2 - 1/(k + 5)^2")
    g, remainder = additive_decomposition(f, k)
    assert is_zero(g.subs({k: k + 1}) - g + remainder - f)
    assert remainder.denominator().degree(k) == 2


@given(
    product_of(
        ["2^k", "factorial(k)", "binomial(2*k, k)/4^k", "1/factorial(k + 2)"],
        ["1", "k", "k^2 + 1", "1/(k + 1)", "(k - 1)/(k*(k + 1))"],
    ),
    st.booleans(),
)
def test_agreement_with_gosper(f, as_difference):
    if as_difference:
        f = f.subs({k: k + 1}) - f
    ours = antidifference(f, k)
    try:
        theirs = f.gosper_term(k) * f
    except (RuntimeError, ValueError):
        theirs = None
    total = sum(at(f, k=index) for index in range(2, 9))
    sums = [g is not None and bool(at(g, k=9) - at(g, k=2) == total) for g in (ours, theirs)]
    assert sums[0] == (ours is not None)
    assert sums[0] or not (sums[1] or as_difference)


@pytest.mark.parametrize(
    "text",
    ["k*harmonic_number(k)^2", "fibonacci(k)^2", "(2*k + 1)*legendre_P(k, x)", "k*cos(k*pi/3)"],
)
def test_antidifferences_of_higher_rank(text):
    f = parse(text)
    g = antidifference(f, k)
    assert cancels([at(term, k=5, x="1/3") for term in (g.subs({k: k + 1}), -g, -f)])


@pytest.mark.parametrize(
    "text", ["x*bessel_J(0, x)^2", "erf(x)", "log(x)^2", "airy_ai(x)^2", "arcsin(x)"]
)
def test_antiderivatives(text):
    f = parse(text)
    assert cancels([at(term, x="1/3") for term in (antiderivative(f, x).diff(x), -f)], digits=12)


def test_none_means_none_in_the_module():
    assert antidifference(1 / k, k) is antiderivative(1 / x, x) is None
    assert antiderivative(parse("bessel_J(0, x)"), x) is None


@pytest.mark.parametrize("text", ["1/(1 - x - y - x*y)", "exp(x + y)/(1 - x)", "sqrt(1 - x - y)"])
def test_diagonals(text):
    f, series = parse(text), SR(0)
    for index in range(7):
        series += at(f.diff(x, index, y, index), x=0, y=0) * x**index / SR(index).factorial() ** 2
    ideal = diagonal(f, x, y)
    image = sum(applied(ideal.gen(), series)).expand()
    assert [image.coefficient(x, power) for power in range(7 - ideal.rank())] == [0] * (
        7 - ideal.rank()
    )
    assert diagonal(annihilator(f, "Dx Dy"), x, y) == ideal


def test_residues():
    assert same(residue(parse("(1 + y)^(2*n)/y^(n + 1)"), y, "Sn").gen(), "(n + 1)*Sn - 4*n - 2")


def test_none_is_not_returned_on_an_assumption():
    with pytest.raises(NotImplementedError, match="not proved"):
        antidifference(parse("1/(k + sqrt(2*a + 2)) - 1/(k + 1 + sqrt(2)*sqrt(a + 1))"), k)
