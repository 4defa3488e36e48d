"""
The form in which we know a function. Whatever a record leaves out is unknown, never false.

Rules take the function's arguments as trees, after the ``Facts`` that they may ask about them.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum, IntEnum
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, Protocol

from sage_redct.dfinite.definition import Definition
from sage_redct.dfinite.records.coefficients import hypergeometric_term
from sage_redct.dfinite.trees import ZERO, Operand, Tree, as_tree, call

# Written once, and evaluated on trees, on rational functions or on balls.
Rule = Callable[..., Any]
# Beyond this index, a formula whose length grows with it is not spelled out.
LONGEST_FORMULA = 64


class Facts(Protocol):
    """Answers that hold at every point in question. Signs are asked of linear forms only."""

    def is_linear(self, form: Tree) -> bool:
        """Whether it is rational-linear in the integer variables, and free of other symbols."""

    def moves(self, tree: Tree) -> bool:
        """Whether it holds an integer variable."""

    def is_integer(self, form: Tree) -> bool | None:
        """``None`` if it is at some points only. What holds a parameter is no integer."""

    def is_nonnegative(self, form: Tree) -> bool: ...

    def is_positive(self, form: Tree) -> bool: ...

    def is_zero(self, form: Tree) -> bool: ...

    def floor(self, form: Tree) -> Tree:
        """Asking may have the points split into residue classes."""

    def prefer_points(self) -> None:
        """Have a short range taken point by point."""

    def require_positive_real_part(self, value: Tree) -> None:
        """Make that a condition of the result."""


class Ray(NamedTuple):
    """
    How an argument goes to infinity. ``depth`` terms of a series are wanted.

    ``side()`` is the sign of the real part of its direction; asking may cost a condition. Unless
    it ``is_precise``, a bound that holds in every direction is better than a series.
    """

    depth: int
    is_precise: bool
    side: Callable[[], int]


class Singularity(Enum):
    """
    Only a pole can be removable. A cut also runs along the negative values. Of a branch point,
    the cut is unknown.
    """

    POLE, ESSENTIAL, CUT, BRANCH = range(4)


class Locus(NamedTuple):
    """
    A possible singularity where ``vanishing`` is zero.

    ``from_above`` says that on its cut the function takes the limit from ``Im(vanishing) > 0``.
    """

    vanishing: Tree
    kind: Singularity
    from_above: bool = False


class Slack(IntEnum):
    """How much larger than its majorant a function can be, as an index ``k`` grows."""

    LOGARITHMIC, SUBEXPONENTIAL, EXPONENTIAL = range(3)


class Majorant(NamedTuple):
    """A hypergeometric ``size``. If ``needs_real`` is not real, the slack is exponential."""

    size: Tree
    slack: Slack = Slack.LOGARITHMIC
    needs_real: Tree | None = None


@dataclass(frozen=True)
class Record:
    """
    A function under Sage's ``name`` for it; ``sage`` gives the object if Sage has none there.

    What makes it D-finite, at most one of:

    - ``rewrite(*arguments)`` -- a formula in other functions
    - ``equations()`` -- its module; ``derivative_of`` names a function whose module it is in
    - ``derivative(*arguments)`` -- in the last argument, made of simpler functions
    - ``difference(*arguments)`` -- in the argument at the position ``index``, likewise

    ``special(*arguments)`` comes before these: a formula in simpler functions for some fixed
    indices, or ``None``. A function with a ``derivative`` is read as 0 at 0 unless this says
    otherwise. Its other arguments, if it has any, must be fixed integers.

    What statements with bounds need:

    - ``ball(*balls)`` -- an enclosure, with Sage's branch or else not finite
    - ``value(facts, *arguments)`` -- a simpler spelling, or ``None``; ``ZeroDivisionError`` at a
      point where it has no value. Evaluation asks this in place of ``rewrite`` and ``special``
    - ``parity(facts, *arguments)`` -- the factor, 1 or -1, from negating the last argument
    - ``singularities(facts, *arguments)`` -- all loci, as a function of the last argument
    - ``near(facts, point, depth, *arguments)`` -- a formula with :func:`power_series` and
      :func:`big_o`, as the last argument tends to ``point``; ``None`` to use Taylor's series
    - ``far(facts, ray, *arguments)`` -- such a formula as the argument at ``index`` tends to
      infinity, or ``None``
    - ``mellin(s, *indices)`` -- the integral of ``x^(s - 1)`` times it over ``x > 0``, continued in
      ``s``, where a power of ``x`` alone has the integral 0; ``None`` if it grows exponentially
    - ``mellin_of_negative(s, *indices)`` -- the same for the function at ``-x``, as Sage defines
      it there
    - ``growth(facts, steps, *arguments)`` -- majorants whose sum bounds it, locally uniformly in
      the parameters, while each argument grows by its step; or a tree that equals it; or ``None``
    """

    name: str
    arity: int
    ball: Rule | None = None
    sage: Callable[[], Any] | None = None
    rewrite: Rule | None = None
    special: Rule | None = None
    equations: Callable[[], Definition] | None = None
    derivative_of: str | None = None
    derivative: Rule | None = None
    difference: Rule | None = None
    index: int = -1
    # Set only where it is proved that no linear equation of finite order exists.
    is_not_d_finite: bool = False
    # Sage has no such function, and is given its rewriting.
    is_private: bool = False
    value: Rule | None = None
    parity: Rule | None = None
    singularities: Rule | None = None
    near: Rule | None = None
    far: Rule | None = None
    mellin: Rule | None = None
    mellin_of_negative: Rule | None = None
    growth: Rule | None = None

    @cached_property
    def definition(self) -> Definition | None:
        return None if self.equations is None else self.equations()


def entire(facts: Facts, *arguments: Tree) -> list[Locus]:
    return []


def cuts(*vanishing: Tree) -> list[Locus]:
    return [Locus(each, Singularity.CUT) for each in vanishing]


def cut_from_above(facts: Facts, *arguments: Tree) -> list[Locus]:
    """The cut of the logarithm."""
    return [Locus(arguments[-1], Singularity.CUT, from_above=True)]


def require_positive(facts: Facts, value: Tree) -> None:
    """For a value that exists only if the real part of this is positive."""
    if not facts.is_linear(value):
        facts.require_positive_real_part(value)
    elif not facts.is_positive(value):
        raise ZeroDivisionError


def infinite_at_zero(*arguments: Tree) -> None:
    if arguments[-1] == ZERO:
        raise ZeroDivisionError("a function is infinite at 0")


def big_o(size: Tree) -> Tree:
    """Anything of at most this size, times a power of the logarithm."""
    return call("big_o", size)


def bounded(small: Tree) -> Tree:
    """``big_o(1)``, which as such would be free of the variable and be taken for a constant."""
    return big_o(1 + small)


def power_series(small: Tree, coefficient: Callable[[int], Operand], depth: int) -> Tree:
    """``depth`` terms of a series in something that tends to zero, and their error."""
    return call("power_series", small, *(as_tree(coefficient(index)) for index in range(depth)))


def hypergeometric_series(
    upper: Sequence[Operand], lower: Sequence[Operand], small: Tree, depth: int
) -> Tree:
    return power_series(small, lambda index: hypergeometric_term(upper, lower, index), depth)


def off_cuts(function: Rule, vanishing: Rule) -> Rule:
    """For a function on whose cuts Sage and Arb may take different sides."""

    def ball(*arguments: Any) -> Any:
        for each in vanishing(*arguments):
            if each.imag.contains(0) and not each.real >= 0:
                return each * float("nan")
        return function(*arguments)

    return ball


def slope_of(step: Tree) -> Fraction:
    return step.rational or Fraction(0)
