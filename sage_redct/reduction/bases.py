"""
Better bases for a module that came from an ideal.

The staircase of a Gröbner basis mixes the operators, so its matrices are dense and have apparent
singularities: places where a change of basis makes them regular.
"""

from collections.abc import Callable, Sequence
from itertools import combinations
from random import Random

from sage_redct.arithmetic.field import Field
from sage_redct.arithmetic.modular import Span
from sage_redct.arithmetic.partial_fractions import remainder
from sage_redct.arithmetic.places import Place, by_orbit
from sage_redct.arithmetic.polynomials import (
    coefficients,
    content,
    degree,
    leading_coefficient,
    remove_factor,
)
from sage_redct.arithmetic.relations import express
from sage_redct.arithmetic.vectors import Vector, combine
from sage_redct.dfinite.module import Matrix, Module
from sage_redct.operators.generators import Generator
from sage_redct.reduction.regions import singular_places


def tensor_basis(module: Module, vector: Vector, derivations: Sequence[Generator]) -> Matrix | None:
    """
    The images under products of distinct derivations, if they are a basis.

    For a product of second-order functions of different variables, this is its natural basis.
    """
    if 2 ** len(derivations) < module.rank:
        return None
    orbit, span = module.orbit(vector, derivations), Span(module.field, Random(0))
    indices = range(len(derivations))
    for size in range(len(derivations) + 1):
        for chosen in combinations(indices, size):
            span.add(orbit[tuple(int(index in chosen) for index in indices)])
            if len(span.vectors) == module.rank:
                return span.vectors
    return None


def _pole_order(rows: Matrix, place: Place) -> int:
    return max(remove_factor(row.denominator, place.polynomial)[1] for row in rows)


def _without_content(row: Vector) -> Vector:
    """A polynomial vector, over the factors that are free of the main variable."""
    if not row:
        return row
    common = content(part for entry in row.entries.values() for part in coefficients(entry) if part)
    return Vector(row.field, {key: entry / common for key, entry in row.entries.items()})


def _lattice(rows: Matrix, identity: Matrix, place: Place) -> Matrix:
    """A basis that spans what ``rows`` do at one place, and is regular at all others."""
    field, poles = rows[0].field, _pole_order(rows, place)
    power = poles + _pole_order(express(rows, identity), place)
    basis = {i: Vector(field, {i: place.polynomial**power}) for i in range(len(rows))}

    def pivot(row: Vector) -> tuple[int, int]:
        return max((degree(entry), key) for key, entry in row.entries.items())

    # The weak Popov form of Mulders and Storjohann, which also keeps the degrees low.
    for row in rows:
        scale = place.polynomial ** (poles - _pole_order([row], place))
        row = remainder(
            Vector(field, {key: e * scale for key, e in row.entries.items()}), place, power
        )
        while row := _without_content(row):
            size, key = pivot(row)
            if size < pivot(basis[key])[0]:
                row, basis[key] = basis[key], row
            mine, other = row.entries[key], basis[key].entries[key]
            lift = field.context.gen(0) ** (degree(mine) - degree(other))
            terms = [
                (leading_coefficient(other), field.unit, row),
                (-leading_coefficient(mine) * lift, field.unit, basis[key]),
            ]
            row = combine(field, terms)
    return [Vector.reduced(field, row.entries, place.polynomial**poles) for row in basis.values()]


def regular_basis(
    module: Module, shift: Generator, field: Field, is_apparent: Callable[[Place], bool]
) -> Matrix:
    """
    A basis in which an invertible shift is regular on the orbits that ``is_apparent`` selects.

    At each place of such an orbit, it spans the shift of what it spans one place before. The main
    variable of ``field`` is that of the shift.
    """
    moved, places = module.over(field), shift.places(field)
    basis = identity = moved.identity()
    singular = singular_places(places, moved.matrices[shift] + moved.inverse(shift))
    for found in by_orbit(list(filter(is_apparent, singular))).values():
        for place in places.span(found)[:-1]:
            images = express(basis, [moved.apply(shift, row) for row in basis])
            basis = [row.times(basis) for row in _lattice(images, identity, place)]
    return [row.over(module.field) for row in basis]
