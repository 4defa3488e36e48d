"""The places of a field of rational functions in its main variable, grouped in shift orbits."""

from __future__ import annotations

from dataclasses import dataclass

from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from sage_redct.arithmetic.bases import Step
from sage_redct.arithmetic.conversion import from_sage, polynomial_to_sage
from sage_redct.arithmetic.field import Field, RationalFunction
from sage_redct.arithmetic.polynomials import (
    Polynomial,
    coefficients,
    content,
    degree,
    factorization,
    irreducible_factors,
    leading_coefficient,
    remove_factor,
    shift,
)
from sage_redct.arithmetic.powers import steps_in
from sage_redct.arithmetic.shiftless import ShiftOrbits
from sage_redct.settings import check_limit


@dataclass(eq=False, repr=False, slots=True)
class Place:
    """An irreducible polynomial: the representative of ``orbit`` shifted by ``position``."""

    polynomial: Polynomial
    orbit: int
    position: int
    degree: int
    leading: Polynomial

    def __repr__(self) -> str:
        return str(self.polynomial)


Divisor = dict[Place, int]


# The orbit of the place 0 under a dilation, which leaves it where it is.
FIXED = -1


class Places:
    """
    The places met so far. There is one object for each, so they compare by identity.

    A shift adds 1 to the main variable, or else multiplies it by ``step``.
    """

    def __init__(self, field: Field, step: Step | None = None) -> None:
        self.field, self._step = field, step
        # Denominators are free of algebraic generators, so they factor over the rationals.
        self._plain = Field(field.names)
        self._ring = PolynomialRing(QQ, len(field.names), field.names)
        self._orbits = ShiftOrbits(self._ring.gen(0))
        self._places: dict[tuple[int, int], Place] = {}
        self._divisors: dict[str, Divisor] = {}

    def _place(self, polynomial: Polynomial, orbit: int, position: int) -> Place:
        place = Place(
            polynomial, orbit, position, degree(polynomial), leading_coefficient(polynomial)
        )
        return self._places.setdefault((orbit, position), place)

    @property
    def origin(self) -> Place:
        """For a dilation."""
        return self._place(self.field.context.gen(0), FIXED, 0)

    def _moved(self, polynomial: Polynomial, amount: int) -> Polynomial:
        if self._step is None:
            return shift(polynomial, 0, amount)
        return self.field.dilated([polynomial], self.field.names[0], self._step, amount)[0]

    def shifted(self, place: Place, amount: int) -> Place:
        if place.orbit == FIXED:
            return place
        known = self._places.get((place.orbit, place.position + amount))
        if known is not None:
            return known
        moved = self._moved(place.polynomial, amount)
        return self._place(moved, place.orbit, place.position + amount)

    def _in_dilation_orbit(self, polynomial: Polynomial, step: Step) -> Place:
        """A step multiplies the ratio of the outer coefficients by a known power."""
        if polynomial == self.origin.polynomial:
            return self.origin

        def ratio(each: Polynomial) -> RationalFunction:
            return self.field.fraction(leading_coefficient(each), each.subs({0: 0}))

        size, own = degree(polynomial), ratio(polynomial)
        representatives = [p for (o, position), p in self._places.items() if o >= 0 == position]
        for other in (each for each in representatives if each.degree == size):
            count = steps_in(own / ratio(other.polynomial), Step(step.base, step.exponent * size))
            if count is not None and self._moved(other.polynomial, count) == polynomial:
                return self.shifted(other, count)
        return self._place(polynomial, len(representatives), 0)

    def factor(self, polynomial: Polynomial) -> Divisor:
        """The places that divide a polynomial, with multiplicities. Do not change the result."""
        if degree(polynomial) <= 0:
            return {}
        polynomial = polynomial / content(filter(None, coefficients(polynomial)))
        key = str(polynomial)
        if key not in self._divisors:
            self._divisors[key] = self._factor(polynomial)
        return self._divisors[key]

    def _factor(self, polynomial: Polynomial) -> Divisor:
        divisor = {}
        for place in self._places.values():
            polynomial, multiplicity = remove_factor(polynomial, place.polynomial)
            if multiplicity:
                divisor[place] = multiplicity
                if polynomial.is_constant():
                    return divisor
        if self._step is not None:
            pairs = irreducible_factors(polynomial)
            return divisor | {
                self._in_dilation_orbit(content([f]), self._step): e for f, e in pairs
            }
        for part, power in factorization(polynomial, "factor_squarefree")[1]:
            found = self._orbits.factor(polynomial_to_sage(part, self._plain, self._ring))
            for factor, orbit, position, _ in found:
                primitive = content([from_sage(factor, self._plain).numerator.primitive()[1]])
                divisor[self._place(primitive, orbit, position)] = int(power)
        return divisor

    def span(self, places: list[Place]) -> list[Place]:
        """All places from the first to the last of those given, which share an orbit."""
        first = min(places, key=lambda place: place.position)
        last = max(places, key=lambda place: place.position)
        distance = last.position - first.position
        check_limit("pole_distance", distance, f"the distance between the poles {first} and {last}")
        return [self.shifted(first, amount) for amount in range(distance + 1)]


def by_orbit(places: list[Place]) -> dict[int, list[Place]]:
    orbits: dict[int, list[Place]] = {}
    for place in places:
        orbits.setdefault(place.orbit, []).append(place)
    return orbits
