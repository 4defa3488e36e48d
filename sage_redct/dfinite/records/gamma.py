"""
The gamma function and its relatives (DLMF chapter 5).

What ``gamma``, ``binomial`` and ``beta`` are worth at integers is the core of the evaluation of a
term, and is decided there.
"""

from fractions import Fraction
from math import factorial
from typing import Any

from flint import acb, arb

from sage_redct.dfinite.records.coefficients import bernoulli, rising
from sage_redct.dfinite.records.record import (
    Facts,
    Locus,
    Majorant,
    Ray,
    Record,
    Singularity,
    big_o,
    power_series,
)
from sage_redct.dfinite.trees import EULER_GAMMA, ONE, ZERO, Tree, add, call, gamma, power


def _whole(ball: Any) -> int | None:
    return int(ball.unique_fmpz()) if ball.is_exact() and ball.contains_integer() else None


def _binomial_ball(top: Any, bottom: Any) -> Any:
    for count in (_whole(bottom), _whole(top - bottom)):
        if count is not None:
            return (top - count + 1).rising(count) / arb.fac_ui(count) if count >= 0 else acb(0)
    return (top + 1).gamma() * (bottom + 1).rgamma() * (top - bottom + 1).rgamma()


def _quotient_ball(top: Any, bottom: Any) -> Any:
    count = _whole(top - bottom)
    if count is None or abs(count) > 10**4:
        return top.gamma() * bottom.rgamma()
    return bottom.rising(count) if count >= 0 else 1 / top.rising(-count)


def _quotient_value(facts: Facts, top: Tree, bottom: Tree) -> Tree:
    """Where both have poles, the limit as both move alike."""
    if facts.is_integer(top) is None and not facts.is_positive(top):
        facts.prefer_points()
        facts.floor(top)
    count = (top - bottom).integer
    if count is not None and abs(count) <= 4:
        return rising(bottom, count) if count >= 0 else 1 / rising(top, -count)
    if all(facts.is_integer(each) and not facts.is_positive(each) for each in (top, bottom)):
        return power(-1, top - bottom) * gamma(1 - bottom) / gamma(1 - top)
    return gamma(top) / gamma(bottom)


def _harmonic_ball(index: Any, order: Any) -> Any:
    if order == 1:
        return (index + 1).digamma() + arb.const_euler()
    return order.zeta() - order.zeta(index + 1)


def _harmonic_value(facts: Facts, index: Tree, order: Tree) -> Tree | None:
    if facts.is_integer(index) is not False and not facts.is_nonnegative(index):
        raise ZeroDivisionError
    if index.integer is None:
        return None
    return add(*(power(term, -order) for term in range(1, index.integer + 1)))


def _psi_value(facts: Facts, order: Tree, x: Tree) -> Tree | None:
    total = _harmonic_value(facts, x - 1, ONE)
    return None if total is None or order != ZERO else total - EULER_GAMMA


def _psi_far(facts: Facts, ray: Ray, order: Tree, z: Tree) -> Tree | None:
    """Stirling's series (5.11.2, 5.15.8)."""
    count = order.integer
    if count is None or count < 0 or ray.side() < 0:
        return None
    terms = [call("log", z) if not count else -factorial(count - 1) * (-z) ** -count]
    for i in range(1, ray.depth + 1):
        weight = bernoulli(i) * factorial(count + i - 1) / factorial(i)
        terms.append(-weight * (-z) ** (-count - i))
    return add(*terms, big_o(z ** (-count - ray.depth - 1)))


def _harmonic_far(facts: Facts, ray: Ray, index: Tree, order: Tree) -> Tree | None:
    count = order.integer
    if count is None or count < 1:
        return None
    limit = call("zeta", count) if count > 1 else EULER_GAMMA
    weight = Fraction((-1) ** (count - 1), factorial(count - 1))
    return limit + weight * call("psi", count - 1, index + 1)


def _poles(facts: Facts, *arguments: Tree) -> list[Locus]:
    return [Locus(call("gamma", arguments[-1]) ** -1, Singularity.POLE)]


def _steps_to_one(point: Tree) -> int:
    return 0 if point.integer is None else max(1 - point.integer, 0)


def _gamma_near(facts: Facts, point: Tree, depth: int, x: Tree) -> Tree:
    if steps := _steps_to_one(point):
        return gamma(x + steps) / rising(x, steps)
    logarithm = power_series(
        x - point, lambda i: call("psi", i - 1, point) / factorial(i) if i else ZERO, depth
    )
    return gamma(point) * call("exp", logarithm)


def _psi_near(facts: Facts, point: Tree, depth: int, order: Tree, x: Tree) -> Tree:
    if steps := _steps_to_one(point):
        poles = (gamma(order + 1) * (-x - step) ** (-order - 1) for step in range(steps))
        return add(call("psi", order, x + steps), *poles)
    return power_series(x - point, lambda i: call("psi", order + i, point) / factorial(i), depth)


def _logarithmic(order: Tree) -> list[Majorant] | None:
    return [Majorant(ONE)] if (order.integer or 0) > 0 else None


RECORDS = [
    Record("gamma", 1, acb.gamma, singularities=_poles, near=_gamma_near),
    Record("binomial", 2, _binomial_ball),
    Record(
        "gamma_quotient",
        2,
        _quotient_ball,
        rewrite=lambda top, bottom: gamma(top) / gamma(bottom),
        is_private=True,
        value=_quotient_value,
    ),
    Record("factorial", 1, rewrite=lambda n: gamma(n + 1)),
    Record("beta", 2, rewrite=lambda a, b: gamma(a) * gamma(b) / gamma(a + b)),
    Record(
        "harmonic_number",
        2,
        _harmonic_ball,
        difference=lambda n, order: (n + 1) ** -order,
        index=0,
        value=_harmonic_value,
        far=_harmonic_far,
        growth=lambda facts, steps, n, order: _logarithmic(order),
    ),
    Record(
        "psi",
        2,
        lambda order, x: x.polygamma(order),
        difference=lambda order, x: -gamma(order + 1) * (-x) ** (-order - 1),
        index=1,
        value=_psi_value,
        singularities=_poles,
        near=_psi_near,
        far=_psi_far,
        growth=lambda facts, steps, order, x: _logarithmic(order + 1),
    ),
]
