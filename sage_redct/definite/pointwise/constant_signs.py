"""Rigorous enclosures of constants, in FLINT's ball arithmetic, to decide signs."""

from functools import reduce
from operator import add, mul
from typing import Any

from flint import acb, arb, ctx, fmpq
from sage.rings.qqbar import QQbar

from sage_redct.arithmetic.numbers import as_algebraic, exact_value, to_fraction
from sage_redct.dfinite.reader import formula_of
from sage_redct.dfinite.table import REWRITES, hypergeometric_shape
from sage_redct.dfinite.trees import Tree

PRECISION = 256

# FLINT's name for each function. It takes the last argument first, and then the others.
_METHODS = {
    **{name: name for name in ("exp", "log", "sin", "cos", "gamma", "erf", "airy_ai", "airy_bi")},
    **{f"bessel_{kind}": f"bessel_{kind.lower()}" for kind in "JYIK"},
    **{f"arc{name}": f"a{name}" for name in ("sin", "tan", "sinh", "tanh")},
    "psi": "polygamma",
    "legendre_Q": "legendre_q",
}


def _interval(interval: Any) -> Any:
    low, high = (to_fraction(end.exact_rational()) for end in interval.endpoints())
    return arb(fmpq(low.numerator, low.denominator)).union(
        arb(fmpq(high.numerator, high.denominator))
    )


def _ball(tree: Tree) -> Any:
    head, arguments = tree.head, [_ball(argument) for argument in tree.arguments]
    if head == "number":
        return acb(fmpq(tree.value.numerator, tree.value.denominator))
    if head == "algebraic":
        box = exact_value(tree.value).interval_diameter(QQbar(2).real() ** -PRECISION)
        return acb(_interval(box.real()), _interval(box.imag()))
    if head in ("+", "*"):
        return reduce(add if head == "+" else mul, arguments)
    if head == "^":
        count = tree.arguments[1].integer
        return arguments[0] ** (arguments[1] if count is None else count)
    if head in _METHODS:
        return getattr(arguments[-1], _METHODS[head])(*arguments[:-1])
    if head in REWRITES:
        return _ball(REWRITES[head](*tree.arguments))
    if shape := hypergeometric_shape(head):
        return arguments[-1].hypgeom(arguments[: shape[0]], arguments[shape[0] : -1])
    constants = {"pi": acb.pi(), "I": acb(0, 1), "euler_gamma": acb(arb.const_euler())}
    return constants.get(head, acb(arb.nan(), arb.nan()))


def enclosure(tree: Tree) -> Any:
    """A ball around a constant; the whole plane if it holds something that we cannot evaluate."""
    with ctx.workprec(PRECISION):
        return _ball(tree)


def is_surely_nonzero(tree: Tree) -> bool:
    if tree.rational is not None:
        return bool(tree.rational)
    ball = enclosure(tree)
    return bool(ball.is_finite() and not ball.contains(0))


def algebraic_value(tree: Tree) -> Any:
    """The element of ``QQbar`` that a tree visibly is, or ``None``."""
    if tree.symbols:
        return None
    value = formula_of(tree).as_scalar()
    return None if value is None else as_algebraic(value)


def is_real(tree: Tree) -> bool:
    """``True`` only if the constant is proved real."""
    if (ball := enclosure(tree)).is_finite() and ball.imag.is_zero():
        return True
    value = algebraic_value(tree)
    return value is not None and bool(value.imag() == 0)


def real_sign(tree: Tree) -> int | None:
    """The sign of the real part of a constant, if it can be decided."""
    real = enclosure(tree).real
    if real > 0 or real < 0 or real.is_zero():
        return int(real > 0) - int(real < 0)
    value = algebraic_value(tree)
    return None if value is None else int(value.real().sign())


def compare_modulus(tree: Tree) -> int | None:
    """The sign of ``abs(tree) - 1``, if it can be decided."""
    excess = abs(enclosure(tree)) - 1
    if excess > 0 or excess < 0:
        return 1 if excess > 0 else -1
    value = algebraic_value(tree)
    return None if value is None else int((value.norm() - 1).sign())
