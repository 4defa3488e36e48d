"""Estimates for users: Sage's numbers go in and come out."""

from collections.abc import Collection, Mapping
from fractions import Fraction
from numbers import Integral
from typing import Any

from sage.rings.complex_mpfr import ComplexField
from sage.rings.real_mpfr import RealField
from sage.structure.element import Element, parent
from sage.symbolic.ring import SR

from sage_redct.arithmetic.numbers import to_fraction, to_rational
from sage_redct.definite.numerics.estimates import estimate
from sage_redct.dfinite.symbolic import describe, to_tree
from sage_redct.dfinite.trees import IMAGINARY_UNIT, Tree, number

# Evaluations for each bit of precision.
EFFORT = 5000


def _constant(name: str, value: Any) -> Tree:
    """A floating-point number stands for its exact value."""
    if isinstance(value, Element) and parent(value) is SR and value.is_numeric():
        value = value.pyobject()
    if isinstance(value, float | complex):
        return number(Fraction(value.real)) + Fraction(value.imag) * IMAGINARY_UNIT
    if isinstance(value, Element) and parent(value) is not SR and not parent(value).is_exact():
        exact = ComplexField(parent(value).precision())(value)
        real, imaginary = (
            to_fraction(part.exact_rational()) for part in (exact.real(), exact.imag())
        )
        return number(real) + imaginary * IMAGINARY_UNIT
    tree = to_tree(value)
    if tree.symbols:
        raise ValueError(f"the value of {name} must be a number, not {value}")
    return tree


def to_number(ball: Any, precision: int) -> Any:
    """The centre, as a real number if the ball holds one."""

    def part(interval: Any) -> Any:
        centre = interval.mid().fmpq()
        return 0 if interval.contains(0) else to_rational(Fraction(int(centre.p), int(centre.q)))

    if ball.imag.contains(0):
        return RealField(precision)(part(ball.real))
    return ComplexField(precision)(part(ball.real), part(ball.imag))


def numerical_value(
    tree: Tree, precision: int, values: Mapping[str, Any], integers: Collection[str]
) -> Any:
    if not isinstance(precision, Integral) or precision < 2:
        raise ValueError(f"prec must be a number of bits, at least 2, not {precision!r}")
    if missing := sorted(tree.symbols - values.keys()):
        raise ValueError(f"give a value for {', '.join(missing)}, as in {missing[0]}=2")
    if extra := sorted(values.keys() - tree.symbols - set(integers)):
        raise ValueError(f"there is no free symbol {extra[0]} in {describe(tree)}")
    point = {name: _constant(name, value) for name, value in values.items()}
    for name in point.keys() & integers:
        if point[name].integer is None:
            raise ValueError(f"{name} must be an integer, not {values[name]}")
    precision = int(precision)
    for bits in (max(precision, 16) + 4, 2 * precision + 24):
        ball = estimate(tree, point, bits, EFFORT * bits)
        if not ball.is_finite():
            break
        is_zero = bits > 2 * precision + 20 and ball.contains(0) and ball.rad() < 2.0**-precision
        if ball.rel_accuracy_bits() >= precision or is_zero:
            return to_number(ball, precision)
    raise NotImplementedError(
        f"no value of {describe(tree)} was found to {precision} bits at this point: it may not "
        "exist there, converge too slowly, or hold a function that cannot be evaluated"
    )
