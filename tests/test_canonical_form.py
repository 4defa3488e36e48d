"""Canonical forms. Example numbers are those of Brochet and Salvy, with misprints corrected."""

from math import prod

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sage.all import ZZ, TestSuite, dumps, loads
from support import parse

from sage_redct import canonical_form, operator_algebra

FIELD = ZZ["n,x"].fraction_field()
n, x = FIELD.gens()
EXAMPLE = canonical_form(
    "Sn",
    adjoint=[
        -(x**2) * (n + 2),
        n * (4 * n**2 - x**2 + 4 * n),
        -n * (4 * n**2 - x**2 - 4 * n),
        x**2 * (n - 2),
    ],
)
FUNCTION = (
    8 * n * x
    + (n * (8 * x**2 + x) - 16 * x**2 - x) / (2 * (n - 1) ** 2)
    - 4 * (x - 1) * x**2 / n
    - ((4 * x**3 + 8 * x**2 - 31 * x - 32) * n + 4 * x**3 - 31 * x - 32) / (2 * (n + 1) ** 2)
    + 4 * x * (x**2 - x - 8) / (n + 2)
    + 2 * x**3 / (n + 3)
)


def test_example_1():
    (_, start), (_, first), (_, second), *_ = EXAMPLE.steps(FUNCTION)
    assert first == start - 2 * x * EXAMPLE.adjoint(1 / (n + 3))
    assert second == first - 4 * EXAMPLE.adjoint(1 / (n + 2) ** 2)
    assert second == EXAMPLE.weak_reduction(FUNCTION) == x / (2 * (n - 1)) - x / (2 * (n + 1))


def test_example_2():
    poles = x**2 / (n + 1) - x**2 / (n - 1)
    assert {image for _, image in EXAMPLE.exceptional_relations()} == {4 * n + poles, 4 * n - poles}
    assert dict(EXAMPLE.steps(FUNCTION))["strong reduction of poles"] in (2 * n / x, -2 * n / x)


def test_example_3():
    indicial, offset = EXAMPLE.indicial_polynomial()
    assert (indicial.list(), offset) == ([8, 4], 2)


def test_example_4():
    assert EXAMPLE.exceptional_bases()["polynomials"] == [n]
    assert not EXAMPLE(FUNCTION)
    assert EXAMPLE.adjoint(EXAMPLE(FUNCTION).witness()) == FUNCTION


def test_the_bessel_multiplication_theorem():
    algebra = operator_algebra("Sn", "l nu z")
    form = canonical_form(
        algebra("4*(n+1)*(n+2)*Sn^2 + 4*(l^2-1)*(n+1)*(n+nu+1)*Sn + z^2*(l^2-1)^2")
    )
    n, scale, nu, z = form.domain().gens()
    square = scale**2 - 1
    assert form.adjoint(1) == 4 * scale**2 * n**2 + 4 * (square * nu - 1) * n + z**2 * square**2
    first = 2 * n * scale / square
    second = first.derivative(scale) + first**2
    assert form(first).lift() == first
    assert form(second).lift() == -2 * n * (2 * nu + 1) / square - z**2


def test_the_footnote():
    assert canonical_form("Sz", adjoint=["1/z", "1/(z - 1)"])("1/z")


def test_the_hermite_reduction_of_the_slides():
    operator = operator_algebra("Dx")("(1 - x)^2*Dx^2 + (1 - x^2)*Dx - 2*(x^2 + 3*x + 1)")
    form = canonical_form(adjoint=operator)
    assert not form("x^2 + 5*x + 9 + 10/(x - 1)")
    assert form("1/(x - 2)")


FACTORS = [n, 2 * n + 1, n + x, n**2 + 1, n**2 - x]
shifted = st.builds(lambda f, h: f(n + h, x), st.sampled_from(FACTORS), st.integers(-2, 2))
products = st.builds(
    lambda c, found: c * prod(found, start=FIELD.one()),
    st.sampled_from([1, -1, 2, x]),
    st.lists(shifted, max_size=2),
)
functions = st.builds(
    lambda top, bottom, extra: top / bottom**2 + 1 / extra, products, products, products
)


def adjoint(kind, coefficients, u):
    total = 0
    for power, coefficient in enumerate(coefficients):
        term = coefficient * u
        total += term(n - power, x) if kind == "S" else (-1) ** power * term.derivative(n, power)
    return total


@pytest.mark.parametrize("kind", "SD")
@given(st.lists(products | st.just(FIELD.zero()), max_size=4), products, functions, functions)
def test_properties(kind, lower, leading, first, second):
    algebra, coefficients = operator_algebra(kind + "n", "x"), [*lower, leading]
    form = canonical_form(sum(algebra(c) * algebra.gen() ** i for i, c in enumerate(coefficients)))
    reduced = form(first)
    assert first - reduced.lift() == adjoint(kind, coefficients, reduced.witness())
    assert form(reduced.lift()).lift() == reduced.lift()
    assert form(first * x + second) == form.codomain().base_ring()(x) * reduced + form(second)
    assert not form(adjoint(kind, coefficients, second))
    # These poles are where the extreme coefficients hide them.
    for hidden in (leading, coefficients[0] or 1):
        assert not form(adjoint(kind, coefficients, n / FIELD(hidden)))


@pytest.mark.parametrize("form", [EXAMPLE, canonical_form("x*Dx^2 + Dx - 1")])
def test_sage_conventions(form):
    TestSuite(form.codomain()).run(raise_on_failure=True)
    element = form.codomain().an_element()
    assert loads(dumps(form)) == form
    assert loads(dumps(element)).witness() == element.witness()


def test_symbolic_input():
    assert EXAMPLE(parse("x/(n + 7)")) == EXAMPLE(x / (n + 7))


@pytest.mark.parametrize(
    ("operator", "error", "message"),
    [
        (operator_algebra("Sn")(0), ValueError, "zero operator"),
        (operator_algebra("Sn Dx")("Sn + Dx"), ValueError, "exactly one"),
        (n, TypeError, "recurrence or differential operator"),
        (None, TypeError, "either"),
    ],
)
def test_bad_operators(operator, error, message):
    with pytest.raises(error, match=message):
        canonical_form(operator)


@pytest.mark.parametrize("value", [parse("2^n"), parse("n + y"), parse("sin(n)"), 0.5])
def test_functions_outside_the_field(value):
    with pytest.raises(TypeError, match="is not in"):
        EXAMPLE(value)
