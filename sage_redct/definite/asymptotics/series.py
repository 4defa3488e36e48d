"""
Asymptotic series in ``t -> 0+`` with exact coefficients and explicit error terms.

A term is ``c * exp(growth) * t^(symbolic + order) * log(t)^j``. An error term has no coefficient,
and stands for anything of at most that size times a power of the logarithm.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import NamedTuple

from sage_redct.arithmetic.field import RationalFunction
from sage_redct.dfinite.formulas import Formula, FormulaRing
from sage_redct.dfinite.symbolic import describe
from sage_redct.dfinite.trees import INFINITY, MINUS_INFINITY, Tree


class UndecidedError(Exception):
    """We know no expansion of this function at this point."""


class Approach(NamedTuple):
    """``variable`` goes to ``point``, which may be infinite, from above (+1) or below (-1)."""

    variable: str
    point: Tree
    side: int

    @property
    def is_infinite(self) -> bool:
        return self.point in (INFINITY, MINUS_INFINITY)

    def position(self, t: Tree) -> Tree:
        """The variable in terms of the one that tends to 0 from above."""
        return -self.side / t if self.is_infinite else self.point + self.side * t

    def __str__(self) -> str:
        return f"{self.variable} -> {describe(self.point)}"


class Scale(NamedTuple):
    """``growth`` lists the negative powers of ``t`` in the exponential, the dominant one first."""

    growth: tuple[tuple[Fraction, RationalFunction], ...]
    symbolic: RationalFunction

    def times(self, other: Scale) -> Scale:
        total = dict(self.growth)
        for order, value in other.growth:
            total[order] = total[order] + value if order in total else value
        growth = tuple(sorted((pair for pair in total.items() if pair[1]), key=lambda p: p[0]))
        return Scale(growth, self.symbolic + other.symbolic)


Key = tuple[Scale, Fraction, int]


class Series:
    """Immutable: ``terms`` by scale, order and power of the logarithm, and ``errors`` by scale."""

    def __init__(
        self,
        ring: FormulaRing,
        terms: Iterable[tuple[Key, Formula]] = (),
        errors: Iterable[tuple[Scale, Fraction]] = (),
    ) -> None:
        self.ring, self.plain = ring, Scale((), ring.field.zero)
        self.errors: dict[Scale, Fraction] = {}
        for scale, order in errors:
            self.errors[scale] = min(order, self.errors.get(scale, order))
        collected: dict[Key, list[Formula]] = {}
        for key, value in terms:
            if self._is_known(key):
                collected.setdefault(key, []).append(value)
        totals = ((key, ring.sum(values)) for key, values in collected.items())
        self.terms = {key: total for key, total in totals if total}

    def _is_known(self, key: Key) -> bool:
        return key[0] not in self.errors or key[1] < self.errors[key[0]]

    @staticmethod
    def monomial(
        value: Formula, exponent: RationalFunction | int = 0, logarithms: int = 0
    ) -> Series:
        exponent = value.ring.field(exponent)
        order = exponent.constant_term()
        return Series(value.ring, [((Scale((), exponent - order), order, logarithms), value)])

    def orders(self) -> dict[Scale, Fraction]:
        """The least order in each scale, errors included."""
        least = dict(self.errors)
        for scale, order, _ in self.terms:
            least[scale] = min(order, least.get(scale, order))
        return least

    def constant(self) -> Formula:
        return self.terms.get((self.plain, Fraction(0), 0), self.ring.sum([]))

    def bound(self) -> Series:
        """An error term of the size of this series."""
        return Series(self.ring, (), self.orders().items())

    def __add__(self, other: Series) -> Series:
        terms = [*self.terms.items(), *other.terms.items()]
        return Series(self.ring, terms, [*self.errors.items(), *other.errors.items()])

    def scaled(self, factor: Formula) -> Series:
        terms = ((key, value * factor) for key, value in self.terms.items())
        return Series(self.ring, terms, self.errors.items() if factor else ())

    def __mul__(self, other: Series) -> Series:
        errors = [
            (scale.times(other_scale), order + other_order)
            for first, second in ((self, other), (other, self))
            for scale, order in first.errors.items()
            for other_scale, other_order in second.orders().items()
        ]
        frame = Series(self.ring, (), errors)
        terms = []
        for (scale, order, logarithms), value in self.terms.items():
            for (other_scale, other_order, more), other_value in other.terms.items():
                key = scale.times(other_scale), order + other_order, logarithms + more
                if frame._is_known(key):
                    terms.append((key, value * other_value))
        return Series(self.ring, terms, errors)

    def restricted(self, keep: Callable[[Fraction], bool]) -> Series:
        """The terms of some orders, without the errors."""
        return Series(
            self.ring, ((key, value) for key, value in self.terms.items() if keep(key[1]))
        )

    def is_puiseux(self) -> bool:
        """Whether it has rational powers only, and no logarithm."""
        return self.orders().keys() <= {self.plain} and not any(key[2] for key in self.terms)

    def split(self) -> tuple[Series, Formula, Series]:
        """The part that grows, the constant term, and the part that tends to zero."""
        if not self.is_puiseux() or self.errors.get(self.plain, 1) <= 0:
            raise UndecidedError
        small = self.restricted(lambda order: order > 0) + Series(
            self.ring, (), self.errors.items()
        )
        return self.restricted(lambda order: order < 0), self.constant(), small

    def factored(self) -> tuple[Formula, Scale, Fraction, Series]:
        """The leading coefficient, its scale and order, and ``u`` in ``leading * (1 + u)``."""
        if len(self.orders()) != 1 or not self.terms or any(key[2] for key in self.terms):
            raise UndecidedError
        ((scale, order),) = self.orders().items()
        leading = self.terms[scale, order, 0]
        inverse = self.ring.reciprocal(leading)
        terms = (
            ((self.plain, k[1] - order, 0), v * inverse)
            for k, v in self.terms.items()
            if k[1] > order
        )
        errors = ((self.plain, error - order) for error in self.errors.values())
        return leading, scale, order, Series(self.ring, terms, errors)

    def composed(self, coefficient: Callable[[int], Formula], depth: int) -> Series:
        """The power series with these coefficients, at this series, which tends to zero."""
        least = self.orders().get(self.plain)
        if least is None:
            return Series.monomial(coefficient(0))
        power = total = Series(self.ring, (), [(self.plain, least * depth)])
        power += Series.monomial(self.ring.one)
        for index in range(depth):
            total += power.scaled(coefficient(index))
            power *= self
        return total
