"""The generalized Hermite reduction of poles (Bostan, Chyzak, Lairez and Salvy, 2018)."""

from collections.abc import Iterator
from functools import cache

from sage_redct.arithmetic.field import RationalFunction
from sage_redct.arithmetic.partial_fractions import remainder
from sage_redct.arithmetic.places import Place
from sage_redct.arithmetic.polynomials import Polynomial, coefficients, integer_roots, remove_factor
from sage_redct.arithmetic.vectors import Vector
from sage_redct.operators.generators import Generator
from sage_redct.reduction.lagrange import Coefficients
from sage_redct.reduction.scalar import ScalarReduction, Step


class HermiteReduction(ScalarReduction):
    def __init__(self, generator: Generator, operator: Coefficients) -> None:
        super().__init__(generator, operator)
        self._singular = self.singular_places(self.adjoint[-1])
        self._local = cache(self._local_data)

    def image(self, function: RationalFunction) -> RationalFunction:
        total = self.adjoint[0] * function
        for coefficient in self.adjoint[1:]:
            function = function.derivative(self.generator.variable)
            total += coefficient * function
        return total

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
        return offset, remainder(Vector(self.field, entries), place, 1)

    def _indicial_value(self, indicial: Vector, order: Polynomial) -> Polynomial:
        total, falling = 0 * self.field.unit, self.field.unit
        for power in range(self.order + 1):
            total += indicial.entries.get(power, 0) * falling
            falling *= -order - power
        return total

    def pole_steps(self, function: RationalFunction) -> Iterator[Step]:
        for place, top in self.places.factor(function.denominator).items():
            offset, indicial = self._local(place)
            power = self.field.fraction(place.polynomial)
            skipped = self.field.zero
            for order in range(top, 0, -1):
                numerator, actual = self.polar_numerator(function - skipped, place)
                if actual < order:
                    continue
                leading = remainder(numerator, place, 1)
                if value := self._indicial_value(indicial, order + offset):
                    scaled = leading.scaled(self.field.fraction(indicial.denominator))
                    subtracted = self.divided_modulo(scaled, value, place, 1) / power ** (order + offset)
                    function -= self.image(subtracted)
                    yield function, subtracted
                else:
                    skipped += leading[0] / power**order

    def exceptional_poles(self) -> Iterator[tuple[Place, int]]:
        """Poles whose image has no pole, or a lower one than expected."""
        for place in self._singular:
            offset, indicial = self._local(place)
            # The roots of one nonzero digit of the indicial polynomial include the common ones.
            digits = {power: coefficients(entry) for power, entry in indicial.entries.items()}
            digit = len(next(iter(digits.values()))) - 1
            part = {power: row[digit] for power, row in digits.items() if digit < len(row)}
            roots = integer_roots(self._indicial_value(Vector(self.field, part), self.variable.numerator))
            orders = {*range(1, offset + 1), *(root for root in roots if root > 0)}
            yield from ((place, order) for order in sorted(orders))
