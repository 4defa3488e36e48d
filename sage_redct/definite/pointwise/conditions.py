"""
What a statement rests on: *conditions*, which can be evaluated at a point, and *gaps*, the steps
that are not proved.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import Enum
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from flint import fmpz

from sage_redct.definite.pointwise.constant_signs import (
    compare_modulus,
    imaginary_sign,
    real_sign,
    with_plain_numbers,
)
from sage_redct.dfinite.reader import scalar_of
from sage_redct.dfinite.trees import Operand, Tree, add, as_tree, factored_tree, multiply, tree_of
from sage_redct.errors import TelescopingError


class UnknownError(NotImplementedError):
    """An analytic question has neither the answer yes nor the answer no."""


class Kind(Enum):
    """What a condition says of its value ``e``. The ordered ones say that ``e`` is real, too."""

    RIGHT = "Re(e) > 0"
    SMALL = "abs(e) < 1"
    OFF_CUT = "e is not in (-oo, 0]"
    NONZERO = "e != 0"
    REAL = "Im(e) == 0"
    POSITIVE = "e > 0"
    NONNEGATIVE = "e >= 0"

    @property
    def is_open(self) -> bool:
        """Whether it holds on an open set of complex numbers."""
        return self in (Kind.RIGHT, Kind.SMALL, Kind.OFF_CUT, Kind.NONZERO)


class Condition(NamedTuple):
    kind: Kind
    value: Tree

    @property
    def symbols(self) -> frozenset[str]:
        return self.value.symbols

    def at(self, values: dict[str, Operand]) -> Condition:
        return condition(self.kind, self.value.at(values))

    def holds_at(self, point: dict[str, Tree]) -> bool | None:
        try:
            return Condition(self.kind, self.value.at(point)).holds()
        except ZeroDivisionError:
            return False

    def holds(self) -> bool | None:
        """For a constant value; ``None`` if that cannot be decided."""
        if self.kind is Kind.SMALL:
            comparison = compare_modulus(self.value)
            return None if comparison is None else comparison < 0
        real = None if self.kind is Kind.REAL else real_sign(self.value)
        imaginary = None if self.kind is Kind.RIGHT else imaginary_sign(self.value)
        answers = {
            _holds(self.kind, first, second)
            for first in ((-1, 0, 1) if real is None else (real,))
            for second in ((-1, 0, 1) if imaginary is None else (imaginary,))
        }
        return answers.pop() if len(answers) == 1 else None


def _holds(kind: Kind, real: int, imaginary: int) -> bool:
    """From the signs of the two parts."""
    return {
        Kind.RIGHT: real > 0,
        Kind.OFF_CUT: real > 0 or imaginary != 0,
        Kind.NONZERO: real != 0 or imaginary != 0,
        Kind.REAL: imaginary == 0,
        Kind.POSITIVE: real > 0 and imaginary == 0,
        Kind.NONNEGATIVE: real >= 0 and imaginary == 0,
    }[kind]


def leading_number(tree: Tree) -> Fraction:
    """The rational factor of the first term."""
    return tree.operands("+")[0].operands("*")[0].rational or Fraction(1)


def _is_inverse(value: Tree) -> bool:
    factors = [factor for factor in value.operands("*") if factor.symbols]
    return all(each.head == "^" and (each.arguments[1].integer or 0) < 0 for each in factors)


@lru_cache(maxsize=1024)
def condition(kind: Kind, value: Operand) -> Condition:
    """The condition in a normal form, so that equal ones are mostly written alike."""
    value = as_tree(value)
    if not value.symbols:
        return Condition(kind, value)
    try:
        scalar = scalar_of(value)
    except (TelescopingError, NotImplementedError):
        return Condition(kind, value)
    factored = factored_tree(scalar) if scalar else tree_of(scalar)
    if not factored.symbols:
        return Condition(kind, factored)
    if kind is Kind.SMALL:
        scale = abs(leading_number(factored)) if factored.head == "*" else Fraction(1)
        rest = factored / leading_number(factored) if factored.head == "*" else factored
        if rest.head == "^" and (count := rest.arguments[1].integer or 0) > 1:
            root = Fraction(*(int(fmpz(part).root(count)) for part in scale.as_integer_ratio()))
            factored = root * rest.arguments[0] if root**count == scale else factored
        return Condition(kind, factored * (1 if leading_number(factored) > 0 else -1))
    if _is_inverse(factored):
        # All other kinds say the same of a number and of its inverse.
        scalar, factored = 1 / scalar, 1 / factored
    value = with_plain_numbers(tree_of(scalar)) if scalar.denominator.is_constant() else factored
    if kind is Kind.REAL:
        value = multiply(*(each for each in value.operands("*") if each.rational is None))
        value = add(*(each for each in value.operands("+") if each.rational is None))
    scale = leading_number(value)
    return Condition(kind, value / (scale if kind in (Kind.REAL, Kind.NONZERO) else abs(scale)))


@dataclass
class Ledger:
    """
    Dictionaries serve as ordered sets. ``exceptions`` are polynomials in the parameters that must
    not vanish, and ``lemmas`` are facts proved about inner sums.
    """

    conditions: dict[Condition, None] = field(default_factory=dict)
    gaps: dict[str, None] = field(default_factory=dict)
    exceptions: dict[Tree, None] = field(default_factory=dict)
    lemmas: dict[str, None] = field(default_factory=dict)

    def absorb(self, other: Ledger, with_conditions: bool = True) -> None:
        if with_conditions:
            self.conditions |= other.conditions
        self.gaps |= other.gaps
        self.exceptions |= other.exceptions
        self.lemmas |= other.lemmas
