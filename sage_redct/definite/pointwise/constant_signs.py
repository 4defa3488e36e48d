"""Questions about constants, decided in ball arithmetic or exactly. ``None`` is "unknown"."""

from functools import lru_cache
from typing import Any

from flint import ctx
from sage.rings.qqbar import QQbar

from sage_redct.arithmetic.numbers import as_algebraic
from sage_redct.definite.numerics.balls import Evaluator
from sage_redct.dfinite.reader import scalar_of
from sage_redct.dfinite.symbolic import algebraic_tree
from sage_redct.dfinite.trees import (
    BINDERS,
    IMAGINARY_UNIT,
    INFINITY,
    MINUS_INFINITY,
    Tree,
    add,
    call,
    multiply,
)
from sage_redct.errors import LimitExceededError

# The second is for terms that almost cancel.
PRECISIONS = (256, 2048)
# How many terms of finite sums an enclosure may add.
EFFORT = 10_000
_INFINITIES = (INFINITY, MINUS_INFINITY)


@lru_cache(maxsize=1024)
def enclosure(tree: Tree) -> Any:
    """A ball around a constant; not finite if it holds something that we cannot evaluate."""
    for precision in PRECISIONS:
        with ctx.workprec(precision):
            ball = Evaluator(EFFORT)(tree, {})
        if not (ball.is_finite() and ball.contains(0)) or ball.is_exact():
            break
    return ball


def is_surely_nonzero(tree: Tree) -> bool:
    if tree.rational is not None:
        return bool(tree.rational)
    ball = enclosure(tree)
    return bool(ball.is_finite() and not ball.contains(0))


@lru_cache(maxsize=1024)
def algebraic_value(tree: Tree) -> Any:
    """The element of ``QQbar`` that a tree visibly is, or ``None``."""
    if tree.symbols or tree.contains(lambda part: part.head in BINDERS or part in _INFINITIES):
        return None
    try:
        return as_algebraic(scalar_of(tree))
    except (ZeroDivisionError, NotImplementedError, LimitExceededError):
        return None


def _sign(tree: Tree, part: str) -> int | None:
    ball = enclosure(tree)
    value = getattr(ball, part)
    if ball.is_finite() and (value > 0 or value < 0 or value.is_zero()):
        return int(value > 0) - int(value < 0)
    exact = algebraic_value(tree)
    return None if exact is None else int(getattr(exact, part)().sign())


def real_sign(tree: Tree) -> int | None:
    """The sign of the real part."""
    return _sign(tree, "real")


def imaginary_sign(tree: Tree) -> int | None:
    return _sign(tree, "imag")


def is_real(tree: Tree) -> bool:
    """``True`` only if the constant is proved real."""
    return not tree.symbols and imaginary_sign(tree) == 0


def with_plain_numbers(polynomial: Tree) -> Tree:
    """Its coefficients as ``a + b*I``, where a larger number field hid that."""
    if not polynomial.contains(lambda part: part.head == "algebraic"):
        return polynomial
    groups: dict[Tree, list[Tree]] = {}
    for term in polynomial.operands("+"):
        factors = term.operands("*")
        numbers = [each for each in factors if algebraic_value(each) is not None]
        rest = multiply(*(each for each in factors if each not in numbers))
        groups.setdefault(rest, []).append(multiply(*numbers))
    terms = []
    for rest, numbers in groups.items():
        value = algebraic_value(add(*numbers))
        real, imaginary = (algebraic_tree(QQbar(part)) for part in (value.real(), value.imag()))
        terms += [real * rest, imaginary * IMAGINARY_UNIT * rest]
    return add(*terms)


def compare_modulus(tree: Tree) -> int | None:
    """The sign of ``abs(tree) - 1``."""
    excess = enclosure(call("abs", tree) - 1).real
    if excess > 0 or excess < 0:
        return 1 if excess > 0 else -1
    if all(factor.head == "exp" for factor in tree.operands("*") if abs(factor.rational or 0) != 1):
        exponents = (each.arguments[0] for each in tree.operands("*") if each.head == "exp")
        return real_sign(add(*exponents))
    value = algebraic_value(tree)
    return None if value is None else int((value.norm() - 1).sign())
