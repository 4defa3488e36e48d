"""
The exponential, sine and cosine integrals (DLMF chapter 6).

Most formulas between them add a cut, or turn a sine into exponentials, so they serve at infinity
only.
"""

from fractions import Fraction
from math import factorial

from flint import acb

from sage_redct.dfinite.records.record import (
    Facts,
    Ray,
    Record,
    Rule,
    bounded,
    cut_from_above,
    cuts,
    entire,
    hypergeometric_series,
    infinite_at_zero,
    power_series,
)
from sage_redct.dfinite.trees import EULER_GAMMA, IMAGINARY_UNIT, PI, ZERO, Tree, call, gamma


def _near_zero(numerators: tuple[int, ...], logarithmic: Rule = lambda x: ZERO) -> Rule:
    """Add the series in ``x^k/(k k!)`` whose ``numerators`` repeat, from ``k = 0`` on."""

    def coefficient(k: int) -> Fraction:
        return Fraction(numerators[k % len(numerators)], k * factorial(k)) if k else Fraction(0)

    def near(facts: Facts, point: Tree, depth: int, x: Tree) -> Tree | None:
        return power_series(x, coefficient, depth + 1) + logarithmic(x) if point == ZERO else None

    return near


def _mean_logarithm(x: Tree) -> Tree:
    """On its cut, the mean of the two sides, as Sage's ``Ei`` is."""
    return (call("log", x) - call("log", 1 / x)) / 2


def _e1(x: Tree) -> Tree:
    return call("exp_integral_e1", x)


def _e1_far(facts: Facts, ray: Ray, x: Tree) -> Tree:
    """6.12.1, which holds beyond the cut."""
    return call("exp", -x) / x * hypergeometric_series([1, 1], [], -1 / x, ray.depth)


def _ei_value(facts: Facts, x: Tree) -> Tree | None:
    infinite_at_zero(x)
    return -_e1(-x) if (x.rational or 0) < 0 else None


def _ei_far(facts: Facts, ray: Ray, x: Tree) -> Tree:
    return -_e1(-x) + (bounded(1 / x) if ray.side() > 0 else _mean_logarithm(x) - call("log", -x))


def _sine_far(facts: Facts, ray: Ray, x: Tree) -> Tree:
    """Here and for the cosine, the constant is hidden by an exponential on the imaginary axis."""
    turned = IMAGINARY_UNIT * x
    return ray.side() * PI / 2 + IMAGINARY_UNIT * (_e1(-turned) - _e1(turned)) / 2


def _cosine_far(facts: Facts, ray: Ray, x: Tree) -> Tree:
    turned = IMAGINARY_UNIT * x
    jump = call("log", x) - call("log", -x) if ray.side() < 0 else ZERO
    return jump - (_e1(turned) + _e1(-turned)) / 2


def _hyperbolic_far(facts: Facts, ray: Ray, x: Tree) -> Tree:
    if ray.side():
        return (_e1(x) - _e1(-x)) / 2 + bounded(1 / x)
    return -IMAGINARY_UNIT * call("sin_integral", IMAGINARY_UNIT * x)


RECORDS = [
    Record(
        "exp_integral_e1",
        1,
        lambda x: x.expint(1),
        special=infinite_at_zero,
        derivative=lambda x: -call("exp", -x) / x,
        value=lambda facts, x: infinite_at_zero(x),
        singularities=cut_from_above,
        near=_near_zero((-1, 1), lambda x: -EULER_GAMMA - call("log", x)),
        far=_e1_far,
        mellin=lambda s: gamma(s) / s,
    ),
    Record(
        "Ei",
        1,
        acb.ei,
        special=infinite_at_zero,
        derivative=lambda x: call("exp", x) / x,
        value=_ei_value,
        singularities=lambda facts, x: cuts(x),
        near=_near_zero((1,), lambda x: EULER_GAMMA + call("log", x)),
        far=_ei_far,
        mellin_of_negative=lambda s: -gamma(s) / s,
    ),
    Record(
        "sin_integral",
        1,
        acb.si,
        derivative=lambda x: call("sin", x) / x,
        parity=lambda facts, x: -1,
        singularities=entire,
        near=_near_zero((0, 1, 0, -1)),
        far=_sine_far,
        mellin=lambda s: -gamma(s) * call("sin", PI * s / 2) / s,
    ),
    Record(
        "cos_integral",
        1,
        acb.ci,
        special=infinite_at_zero,
        derivative=lambda x: call("cos", x) / x,
        value=lambda facts, x: infinite_at_zero(x),
        singularities=cut_from_above,
        near=_near_zero((1, 0, -1, 0), lambda x: EULER_GAMMA + call("log", x)),
        far=_cosine_far,
        mellin=lambda s: -gamma(s) * call("cos", PI * s / 2) / s,
    ),
    Record(
        "sinh_integral",
        1,
        acb.shi,
        derivative=lambda x: call("sinh", x) / x,
        parity=lambda facts, x: -1,
        singularities=entire,
        near=_near_zero((0, 1)),
        far=_hyperbolic_far,
    ),
    Record("cosh_integral", 1, acb.chi, rewrite=lambda x: call("sinh_integral", x) - _e1(x)),
]
