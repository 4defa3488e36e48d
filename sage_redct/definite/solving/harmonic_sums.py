"""
Indefinite summation of polynomials in harmonic numbers, with coefficients rational in the index.

Each summand is a difference plus a remainder. The remainder is linear in the summand, and zero
exactly if the sum is such a polynomial again.
"""

from collections.abc import Iterator, Sequence
from math import floor
from typing import Any, NamedTuple

from sage_redct.arithmetic.field import Field, RationalFunction
from sage_redct.arithmetic.partial_fractions import Column, decompose
from sage_redct.arithmetic.places import Place, Places
from sage_redct.arithmetic.polynomials import degree, leading_coefficient
from sage_redct.arithmetic.relations import dependencies
from sage_redct.arithmetic.vectors import Vector
from sage_redct.definite.solving.combinations import (
    Combination,
    added,
    atoms_of,
    collected,
    mapped,
    scaled,
    substituted,
)
from sage_redct.definite.solving.linear_forms import is_whole, offset_of
from sage_redct.settings import check_limit


class Harmonic(NamedTuple):
    """
    It grows by ``1/(argument + 1)^order`` when the argument grows by 1.

    It is the harmonic number if the argument is whole, and else a multiple of a polygamma function.
    """

    argument: RationalFunction
    order: int

    def rise(self, steps: int) -> RationalFunction:
        """What it gains when the argument grows by ``steps``."""
        span = range(min(steps, 0) + 1, max(steps, 0) + 1)
        total = sum(((self.argument + i) ** -self.order for i in span), self.argument.field.zero)
        return total if steps >= 0 else -total

    def at(self, index: int) -> RationalFunction:
        """For an argument ``n + offset``. A polygamma function is taken less its value at 0."""
        offset = offset_of(self.argument)
        if is_whole(offset):
            return Harmonic(offset * 0, self.order).rise(index + int(offset.constant_term()))
        return Harmonic(offset, self.order).rise(index)


def value_at_index(combination: Combination, field: Field, index: int) -> RationalFunction:
    """A ``ZeroDivisionError`` at a pole."""
    values = mapped(combination, lambda value: value.at({field.names[0]: index}))
    images = {atom: collected([([], atom.at(index))]) for atom in atoms_of(values)}
    return substituted(values, images).get((), field.zero)


def _difference(combination: Combination) -> Combination:
    ahead = mapped(combination, lambda value: value.shift(value.field.names[0]))
    images = {
        atom: collected([([atom], atom.argument.field.one), ([], atom.rise(1))])
        for atom in atoms_of(ahead)
    }
    return added(substituted(ahead, images), scaled(combination, -1))


def _polynomial_sum(polynomial: RationalFunction) -> RationalFunction:
    field = polynomial.field
    name, total = field.names[0], field.zero
    while polynomial:
        size = degree(polynomial.numerator) + 1
        top = field.fraction(leading_coefficient(polynomial.numerator), polynomial.denominator)
        term = top * field.generator(name) ** size / size
        total, polynomial = total + term, polynomial - term.shift(name) + term
    return total


class HarmonicSums:
    """Sums in one set of harmonic numbers: one for each order and each orbit of poles."""

    def __init__(self, field: Field) -> None:
        self.field, self._places = field, Places(field)

    def of_combinations(self, summands: Sequence[Combination]) -> list[Combination]:
        """The sums of a basis of those constant combinations of the summands that have one."""
        reduced = [self._reduced(summand) for summand in summands]
        keys: dict[Any, int] = {}
        remainders = [
            Vector.of(
                self.field,
                {
                    keys.setdefault((monomial, column), len(keys)): weight
                    for monomial, value in remainder.items()
                    for column, weight in self._partial_fractions(value)
                },
            )
            for _, remainder in reduced
        ]
        return [
            added(reduced[index][0], *(scaled(reduced[i][0], -c) for i, c in relation.items()))
            for index, relation in dependencies(remainders).items()
        ]

    def _reduced(self, summand: Combination) -> tuple[Combination, Combination]:
        """
        The sum and the remainder, found from the highest degree in the harmonic numbers down.

        The poles that no rational function takes away are a differential form in the harmonic
        numbers. If it is exact, Euler's identity gives its potential.
        """
        total: Combination = {}
        for size in range(max(map(len, summand), default=0), -1, -1):
            step = collected(
                ((*monomial, *atoms), part / (size + 1) if atoms else part)
                for monomial, value in summand.items()
                if len(monomial) == size
                for atoms, part in self._rational_sum(value)
            )
            total, summand = added(total, step), added(summand, scaled(_difference(step), -1))
        return total, summand

    def _partial_fractions(
        self, value: RationalFunction
    ) -> Iterator[tuple[Column, RationalFunction]]:
        poles = self._places.factor(value.denominator)
        return decompose(Vector.of(self.field, {0: value}), poles).items()

    def _rational_sum(
        self, value: RationalFunction
    ) -> Iterator[tuple[list[Harmonic], RationalFunction]]:
        """The terms of its sum, but for poles of higher degree, which only move to one place."""
        field, name = self.field, self.field.names[0]
        for column, weight in self._partial_fractions(value):
            term, place = column.vector(field)[0] * weight, column.place
            if place is None:
                yield [], _polynomial_sum(term)
                continue
            distance = place.position - self._home(place)
            check_limit("pole_distance", abs(distance), f"the distance to the pole {place}")
            for step in range(min(-distance, 0), max(-distance, 0)):
                yield [], term.shift(name, step) * (1 if distance > 0 else -1)
            if place.degree == 1:
                argument = field.fraction(place.polynomial, place.leading) - distance - 1
                scale = field.fraction(place.leading) ** column.order
                yield [Harmonic(argument, column.order)], weight / scale

    def _home(self, place: Place) -> int:
        """The position that the poles of an orbit move to. Numeric arguments are then >= 0."""
        if place.degree > 1:
            return 0
        first = self.field.fraction(place.polynomial, place.leading) - place.position
        offset = offset_of(first).as_rational()
        return 0 if offset is None else max(1 - floor(offset), 0)
