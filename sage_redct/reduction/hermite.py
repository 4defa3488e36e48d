"""The generalized Hermite reduction of poles (Bostan, Chyzak, Lairez and Salvy, 2018)."""

from collections.abc import Iterator
from functools import cache

from sage_redct.arithmetic.field import RationalFunction
from sage_redct.arithmetic.partial_fractions import Column, remainder
from sage_redct.arithmetic.places import Place
from sage_redct.arithmetic.polynomials import (
    Polynomial,
    coefficients,
    content,
    integer_roots,
    remove_factor,
)
from sage_redct.arithmetic.vectors import Vector, combine
from sage_redct.operators.generators import Generator
from sage_redct.reduction.lagrange import Coefficients
from sage_redct.reduction.scalar import Parts, ScalarReduction, Step, splitting_error


class HermiteReduction(ScalarReduction):
    def __init__(self, generator: Generator, operator: Coefficients) -> None:
        super().__init__(generator, operator)
        self._singular = self.singular_places(self.adjoint[-1])
        self._local = cache(self._local_data)

    def image_terms(self, function: RationalFunction) -> list[RationalFunction]:
        # The constant factor of the denominator may be large, so it stays out of the derivatives.
        constant = content(filter(None, coefficients(function.denominator)))
        current = Vector(self.field, {0: function.numerator}, function.denominator / constant)
        terms = []
        for coefficient in self.adjoint:
            terms.append(current.term(coefficient))
            current = current.derivative(self.generator.variable)
        return [combine(self.field, terms, constant)[0]]

    def lowering_coefficients(self) -> list[RationalFunction]:
        return self.adjoint

    def _local_data(self, place: Place) -> tuple[int, Vector]:
        """
        ``sigma``, and the indicial polynomial by falling factorials of ``-s``.

        ``L*(place^-s)`` starts with that polynomial times ``place^(sigma - s)``.
        """
        parts = {
            power: remove_factor(coefficient.numerator, place.polynomial)
            for power, coefficient in enumerate(self.adjoint)
            if coefficient
        }
        offset = min(order - power for power, (_, order) in parts.items())
        slope = place.polynomial.derivative(0)
        entries = {p: rest * slope**p for p, (rest, order) in parts.items() if order - p == offset}
        indicial = remainder(Vector(self.field, entries), place, 1)
        if (
            place.degree > 1
            and self.field.names_in(indicial.polynomials()) & self.field.moduli.keys()
        ):
            raise splitting_error(place)
        return offset, indicial

    def _indicial_value(self, indicial: Vector, order: Polynomial) -> Polynomial:
        total, falling = 0 * self.field.unit, self.field.unit
        for power in range(self.order + 1):
            total += indicial.entries.get(power, 0) * falling
            falling *= -order - power
        return total

    def pole_steps(self, parts: Parts) -> Iterator[Step]:
        """Remove each order from the top down, except at the roots of the indicial polynomial."""
        for place in [place for place in parts if place]:
            offset, indicial = self._local(place)
            power = self.field.fraction(place.polynomial)
            for order in range(max(column.order for column in parts[place].entries), 0, -1):
                columns = (Column(place, order, 0, digit) for digit in range(place.degree))
                part = parts.get(place, Vector(self.field, {}))
                top = sum((part[c] * self.variable**c.digit for c in columns), self.field.zero)
                if top and (value := self._indicial_value(indicial, order + offset)):
                    scaled = Vector.of(
                        self.field, {0: top * self.field.fraction(indicial.denominator)}
                    )
                    subtracted = self.divided_modulo(scaled, value, place, 1) / power ** (
                        order + offset
                    )
                    parts = self.parts(self.image_terms(-subtracted), parts)
                    yield parts, subtracted

    def exceptional_poles(self) -> Iterator[tuple[Place, int]]:
        """Poles whose image has no pole, or a lower one than expected."""
        for place in self._singular:
            offset, indicial = self._local(place)
            # The roots of one nonzero digit of the indicial polynomial include the common ones.
            digits = {power: coefficients(entry) for power, entry in indicial.entries.items()}
            digit = len(next(iter(digits.values()))) - 1
            part = {power: row[digit] for power, row in digits.items() if digit < len(row)}
            roots = integer_roots(
                self._indicial_value(Vector(self.field, part), self.variable.numerator)
            )
            orders = {*range(1, offset + 1), *(root for root in roots if root > 0)}
            yield from ((place, order) for order in sorted(orders))
