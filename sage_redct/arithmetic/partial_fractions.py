"""
Coordinates of vectors of rational functions in the main variable, without adjoining roots.

Coordinates lie in the field of the other variables.
"""

from math import prod
from typing import Any, NamedTuple

from sage_redct.arithmetic.field import Field, RationalFunction
from sage_redct.arithmetic.places import Divisor, Place
from sage_redct.arithmetic.polynomials import (
    Polynomial,
    coefficients,
    degree,
    leading_coefficient,
    remove_factor,
)
from sage_redct.arithmetic.relations import express
from sage_redct.arithmetic.vectors import Vector, combine


class Column(NamedTuple):
    """``k^digit / place^order`` in one component; ``k^order`` if the place is ``None``."""

    place: Place | None
    order: int
    component: Any
    digit: int = 0

    def vector(self, field: Field) -> Vector:
        variable = field.context.gen(0)
        if self.place is None:
            return Vector(field, {self.component: variable**self.order})
        power = self.place.polynomial**self.order
        return Vector(field, {self.component: variable**self.digit}, power)


def remainder(vector: Vector, place: Place, order: int) -> Vector:
    """A vector that is polynomial in the main variable, modulo ``place^order``."""
    top = max(map(degree, vector.entries.values()), default=0)
    if top < order * place.degree:
        return vector
    modulus = place.polynomial**order
    if place.leading.is_one():
        entries = {key: entry % modulus for key, entry in vector.entries.items()}
        return Vector.reduced(vector.field, entries, vector.denominator)
    scale = place.leading ** (top - place.degree + 1)
    entries = {key: entry * scale % modulus for key, entry in vector.entries.items()}
    return Vector.reduced(vector.field, entries, vector.denominator * scale)


def inverse_modulo(
    field: Field, polynomial: Polynomial, place: Place, order: int
) -> RationalFunction:
    """The inverse modulo ``place^order`` of a polynomial that is coprime to the place."""

    def reduced(value: RationalFunction, precision: int) -> RationalFunction:
        return remainder(Vector.of(field, {0: value}), place, precision)[0]

    value = reduced(field.fraction(polynomial), order)
    residue = reduced(value, 1)
    if degree(residue.numerator) == 0:
        inverse = residue.inverse()
    else:
        variable = field.generator(field.names[0])
        multiples = [reduced(residue * variable**power, 1) for power in range(place.degree)]
        rows = [
            Vector.reduced(field, dict(enumerate(coefficients(each.numerator))), each.denominator)
            for each in multiples
        ]
        (solution,) = express(rows, [Vector.unit(field, 0)])
        inverse = sum((c * variable**power for power, c in solution.items()), field.zero)
    precision = 1
    while precision < order:
        precision = min(2 * precision, order)
        error = reduced(reduced(value, precision) * inverse, precision)
        inverse = reduced(inverse * (2 - error), precision)
    return inverse


def truncate(vector: Vector, place: Place, precision: int = 0) -> Vector:
    """The expansion of ``vector`` at ``place``, up to but not including ``place^precision``."""
    field = vector.field
    cofactor, order = remove_factor(vector.denominator, place.polynomial)
    length = order + precision
    if length <= 0:
        return Vector(field, {})
    numerators = _local_numerators(vector, cofactor, place, length)
    power = place.polynomial**order
    return Vector.reduced(field, numerators.entries, numerators.denominator * power)


def _local_numerators(vector: Vector, cofactor: Polynomial, place: Place, order: int) -> Vector:
    """The numerators of ``vector`` divided by ``cofactor``, modulo ``place^order``."""
    field = vector.field
    numerators = remainder(Vector(field, vector.entries), place, order)
    if cofactor.is_one():
        return numerators
    inverse = inverse_modulo(field, cofactor, place, order)
    return remainder(numerators.scaled(inverse), place, order)


def digits(vector: Vector, place: Place, order: int) -> Vector:
    """The coordinates of ``vector / place^order``, for a vector polynomial in the variable."""
    top = max(map(degree, vector.entries.values()), default=0)
    scale = place.leading ** max(0, top - place.degree + 1)
    entries = {}
    for component, entry in vector.entries.items():
        entry, level = entry * scale, order
        while entry:
            entry, rest = divmod(entry, place.polynomial)
            for digit, value in enumerate(coefficients(rest) if place.degree > 1 else [rest]):
                if value:
                    entries[Column(place, level, component, digit)] = value
            level -= 1
    return Vector(vector.field, entries, vector.denominator * scale)


def _polynomial_part(vector: Vector) -> Vector:
    excess = max(map(degree, vector.entries.values())) - degree(vector.denominator)
    if excess < 0:
        return Vector(vector.field, {})
    if degree(vector.denominator) == 0:
        quotients, scale = vector.entries, vector.denominator
    else:
        scale = leading_coefficient(vector.denominator) ** (excess + 1)
        quotients = {key: e * scale // vector.denominator for key, e in vector.entries.items()}
    entries = {
        Column(None, power, component): value
        for component, quotient in quotients.items()
        for power, value in enumerate(coefficients(quotient))
    }
    return Vector.reduced(vector.field, entries, scale)


def polar_parts(vector: Vector, poles: Divisor) -> dict[Place | None, Vector]:
    """The coordinates of ``vector`` by place; its denominator has the places ``poles``."""
    if not vector:
        return {}
    field = vector.field
    powers = {place: place.polynomial**order for place, order in poles.items()}
    # The constant factor of the denominator may be large, so it stays out of the divisions.
    primitive = Vector(field, vector.entries, prod(powers.values(), start=field.unit))
    constant = vector.denominator / primitive.denominator
    parts: dict[Place | None, Vector] = {None: _polynomial_part(primitive)}
    for place, order in poles.items():
        cofactor = primitive.denominator / powers[place]
        parts[place] = digits(_local_numerators(primitive, cofactor, place, order), place, order)
    return {place: Vector(field, v.entries, v.denominator * constant) for place, v in parts.items()}


def decompose(vector: Vector, poles: Divisor) -> Vector:
    """The coordinates of ``vector``, whose denominator has the places ``poles``."""
    return combine(vector.field, [part.term() for part in polar_parts(vector, poles).values()])


def recompose(coordinates: Vector) -> Vector:
    """The vector with these coordinates."""
    field = coordinates.field
    return coordinates.times({column: column.vector(field) for column in coordinates.entries})
