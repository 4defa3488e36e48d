"""The incomplete gamma functions and the generalized exponential integral (DLMF chapter 8)."""

from dataclasses import replace
from fractions import Fraction
from math import factorial

from sage_redct.dfinite.records.equations import SecondOrder, second_order
from sage_redct.dfinite.records.record import (
    LONGEST_FORMULA,
    Facts,
    Locus,
    Majorant,
    Ray,
    Record,
    big_o,
    cut_from_above,
    hypergeometric_series,
    power_series,
    require_positive,
    slope_of,
)
from sage_redct.dfinite.trees import HALF, ONE, PI, ZERO, Tree, add, call, gamma

_EQUATION = SecondOrder(
    "a x",
    lambda a, x: (0, (a - 1) / x - 1),
    (lambda a, x: (a, -x),),
    lambda a, x: -(x ** (a - 1)) * call("exp", -x),
    prefers_derivative=True,
)


def _special(a: Tree, x: Tree) -> Tree | None:
    """At whole and half orders, by the recurrence from 1, 0 or 1/2."""
    order = a.rational
    if x == ZERO or order is None or order.denominator > 2 or abs(order) > LONGEST_FORMULA:
        return None
    if order.denominator == 2:
        current, first = HALF, PI**HALF * call("erfc", x**HALF)
    elif order > 0:
        current, first = Fraction(1), call("exp", -x)
    else:
        current, first = Fraction(0), call("exp_integral_e1", x)
    weight, powers = Fraction(1), ZERO
    while current < order:
        weight, powers, current = weight * current, add(powers * current, x**current), current + 1
    while current > order:
        current -= 1
        weight, powers = weight / current, (powers - x**current) / current
    return weight * first + powers * call("exp", -x)


def _value(facts: Facts, a: Tree, x: Tree) -> Tree | None:
    if x != ZERO:
        return _special(a, x)
    require_positive(facts, a)
    return gamma(a)


def _singularities(facts: Facts, a: Tree, x: Tree) -> list[Locus]:
    return [] if facts.is_integer(a) and facts.is_positive(a) else cut_from_above(facts, x)


def _near(facts: Facts, point: Tree, depth: int, a: Tree, x: Tree) -> Tree | None:
    if point != ZERO:
        return None
    has_poles = facts.is_integer(a) is not False and not facts.is_positive(a)
    if has_poles and facts.is_positive(a + depth):
        return _special(a, x) or big_o(x**a)
    series = power_series(-x, lambda k: 1 / ((a + k) * factorial(k)), depth)
    # Where gamma has poles, it and a logarithm come after the terms that are wanted.
    return (ZERO if has_poles else gamma(a)) - x**a * series


def _far(facts: Facts, ray: Ray, a: Tree, x: Tree) -> Tree:
    """8.11.2, which holds beyond the cut."""
    return (
        x ** (a - 1) * call("exp", -x) * hypergeometric_series([ONE, 1 - a], [], -1 / x, ray.depth)
    )


def _growth(facts: Facts, steps: list[Tree], a: Tree, x: Tree) -> list[Majorant]:
    """It is ``gamma(a)`` less about ``x^a exp(-x)/a``."""
    return [Majorant(gamma(a) if slope_of(steps[0]) > 0 else x**a / a)]


def _lower(a: Tree, x: Tree) -> Tree:
    return gamma(a) - call("gamma_inc", a, x)


def _exponential_integral(n: Tree, x: Tree) -> Tree:
    return 1 / (n - 1) if x == ZERO else x ** (n - 1) * call("gamma_inc", 1 - n, x)


def _exponential_integral_value(facts: Facts, n: Tree, x: Tree) -> Tree:
    if x == ZERO:
        require_positive(facts, n - 1)
    return _exponential_integral(n, x)


RECORDS = [
    Record(
        "gamma_inc",
        2,
        lambda a, x: x.gamma_upper(a),
        special=_special,
        equations=lambda: replace(second_order("gamma_inc", _EQUATION), elementary=1),
        value=_value,
        singularities=_singularities,
        near=_near,
        far=_far,
        mellin=lambda s, a: gamma(s + a) / s,
        growth=_growth,
    ),
    Record(
        "gamma_inc_lower",
        2,
        lambda a, x: x.gamma_lower(a),
        rewrite=_lower,
        singularities=_singularities,
    ),
    Record(
        "exp_integral_e",
        2,
        lambda n, x: x.expint(n),
        rewrite=_exponential_integral,
        value=_exponential_integral_value,
    ),
]
