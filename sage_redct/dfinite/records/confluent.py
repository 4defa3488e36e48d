"""Kummer's and Tricomi's confluent hypergeometric functions (DLMF chapter 13)."""

from fractions import Fraction
from math import factorial

from sage_redct.dfinite.records.coefficients import hypergeometric_term, rising
from sage_redct.dfinite.records.equations import SecondOrder, second_order
from sage_redct.dfinite.records.record import (
    LONGEST_FORMULA,
    Facts,
    Ray,
    Record,
    big_o,
    bounded,
    cut_from_above,
    hypergeometric_series,
    power_series,
    require_positive,
)
from sage_redct.dfinite.trees import ZERO, Tree, add, call, gamma, power

_EQUATION = SecondOrder(
    "a b x",
    lambda a, b, x: (a / x, (x - b) / x),
    (lambda a, b, x: (1 / (a - b + 1), x / (a * (a - b + 1))), lambda a, b, x: (1, -1)),
    lambda a, b, x: -a * call("hypergeometric_U", a + 1, b + 1, x),
    prefers_derivative=True,
)


def _polynomial(facts: Facts, a: Tree, b: Tree, x: Tree) -> Tree | None:
    if not facts.is_integer(a) or facts.is_positive(a):
        return None
    return power(-1, a) * gamma(1 - a) * call("gen_laguerre", -a, b - 1, x)


def _value(facts: Facts, a: Tree, b: Tree, x: Tree) -> Tree | None:
    if polynomial := _polynomial(facts, a, b, x):
        return polynomial
    if x == ZERO:
        require_positive(facts, 1 - b)
        return gamma(1 - b) / gamma(a - b + 1)
    transformed = _polynomial(facts, a - b + 1, 2 - b, x)
    return transformed and x ** (1 - b) * transformed


def _logarithmic(a: Tree, n: int, x: Tree, depth: int) -> Tree:
    """For ``b = n + 1`` (13.2.9)."""

    def term(k: int) -> Tree:
        return hypergeometric_term([a], [n + 1], k)

    def regular(k: int) -> Tree:
        return term(k) * (call("psi", 0, a + k) - call("psi", 0, k + 1) - call("psi", 0, n + k + 1))

    series = power_series(x, term, depth) * call("log", x) + power_series(x, regular, depth)
    polar = (
        rising(1 - a + k, n - k) * Fraction(factorial(k - 1), factorial(n - k)) * x**-k
        for k in range(1, n + 1)
    )
    return series * Fraction((-1) ** (n + 1), factorial(n)) / gamma(a - n) + add(*polar) / gamma(a)


def _near(facts: Facts, point: Tree, depth: int, a: Tree, b: Tree, x: Tree) -> Tree | None:
    if point != ZERO:
        return None
    if facts.is_integer(b) is False:
        first = hypergeometric_series([a], [b], x, depth) * gamma(1 - b) / gamma(a - b + 1)
        second = hypergeometric_series([a - b + 1], [2 - b], x, depth) * gamma(b - 1) / gamma(a)
        return first + x ** (1 - b) * second
    if b.integer is None or abs(b.integer) > LONGEST_FORMULA:
        # The number of terms before the logarithm depends on b.
        return big_o(x ** (1 - b)) if facts.is_nonnegative(b - 1) else bounded(x)
    if b.integer > 0:
        return _logarithmic(a, b.integer - 1, x, depth)
    return x ** (1 - b) * _logarithmic(a - b + 1, 1 - b.integer, x, depth)


def _far(facts: Facts, ray: Ray, a: Tree, b: Tree, x: Tree) -> Tree:
    """13.7.3, which holds beyond the cut."""
    return x**-a * hypergeometric_series([a, a - b + 1], [], -1 / x, ray.depth)


def _mellin(s: Tree, a: Tree, b: Tree) -> Tree:
    return gamma(s) * gamma(a - s) * gamma(s - b + 1) / (gamma(a) * gamma(a - b + 1))


RECORDS = [
    Record("hypergeometric_M", 3, rewrite=lambda a, b, x: call("hypergeometric_1_1", a, b, x)),
    Record(
        "hypergeometric_U",
        3,
        lambda a, b, x: x.hypgeom_u(a, b),
        equations=lambda: second_order("hypergeometric_U", _EQUATION),
        value=_value,
        singularities=cut_from_above,
        near=_near,
        far=_far,
        mellin=_mellin,
    ),
]
