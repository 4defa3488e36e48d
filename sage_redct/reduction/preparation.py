"""Changes of module that come before any reduction and leave the telescoping ideal alone."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from sage_redct.arithmetic.field import Field
from sage_redct.arithmetic.places import Place
from sage_redct.arithmetic.relations import dependencies
from sage_redct.arithmetic.vectors import Vector
from sage_redct.dfinite.module import Matrix, Module, independent_among
from sage_redct.operators.generators import Generator
from sage_redct.reduction.bases import regular_basis, tensor_basis
from sage_redct.reduction.existence import moves
from sage_redct.reduction.main_variable import essential_names


@dataclass(frozen=True)
class Prepared:
    """
    A ``vector`` of a ``module`` whose ``basis`` is written in the original module.

    The original function is that vector plus ``Delta(offset)``.
    """

    module: Module
    vector: Vector
    basis: Matrix
    offset: Vector

    @staticmethod
    def unchanged(module: Module, vector: Vector) -> "Prepared":
        return Prepared(module, vector, module.identity(), Vector(module.field, {}))

    def in_basis(self, basis: Matrix) -> "Prepared":
        """The same function in the submodule that ``basis`` spans."""
        module, vector = self.module.restricted(basis, self.vector)
        return Prepared(module, vector, [row.times(self.basis) for row in basis], self.offset)


def _echelon_basis(module: Module, rows: Matrix) -> Matrix:
    """The reduced echelon basis of the span of independent rows, cleared of denominators."""
    columns = [
        Vector.of(module.field, {index: row[key] for index, row in enumerate(rows)})
        for key in range(module.rank)
    ]
    found = dependencies(columns)
    return [
        Vector.of(
            module.field, {pivot: module.field.one} | {key: v[pivot] for key, v in found.items()}
        ).primitive()
        for pivot in range(module.rank)
        if pivot not in found
    ]


def _without_nilpotent_part(prepared: Prepared, generator: Generator) -> Prepared:
    """Shifting changes a vector by a difference, and in the end kills the nilpotent part."""
    while not prepared.module.is_invertible(generator):
        module, vector = prepared.module, prepared.vector
        offset = prepared.offset - vector.times(prepared.basis)
        shifted = Prepared(module, module.apply(generator, vector), prepared.basis, offset)
        image = independent_among(module.matrices[generator])
        prepared = shifted.in_basis(_echelon_basis(module, image))
    return prepared


def without_moving_singularities(
    prepared: Prepared, bound: Generator, free: Sequence[Generator]
) -> Prepared:
    """A singularity that a free operator moves for ever is apparent: remove all of them."""
    module = prepared.module
    shifts = [bound] if bound.is_discrete else [each for each in free if each.is_discrete]
    for shift in shifts:
        # Seen from a free shift, it is the bound derivation that moves them.
        others = free if shift == bound else [bound]
        names = essential_names(shift, module, prepared.vector)
        if len(names) != 1:
            continue
        field = module.field.with_names([*names, *module.field.names])
        moving = partial(_is_moved, others, shift, field)
        denominators = (field.embed(row.denominator) for row in prepared.module.matrices[shift])
        if any(
            moving(place) for each in denominators for place in shift.places(field).factor(each)
        ) and module.is_invertible(shift):
            prepared = prepared.in_basis(regular_basis(prepared.module, shift, field, moving))
    return prepared


def _is_moved(others: Sequence[Generator], shift: Generator, field: Field, place: Place) -> bool:
    return any(moves(place, other, shift, field) for other in others)


def prepare(module: Module, vector: Vector | None, bound: Generator) -> Prepared:
    """Pass to the submodule that ``vector`` generates, if given, and make a shift invertible."""
    prepared = Prepared.unchanged(module, vector or Vector(module.field, {}))
    if vector is not None and len(spanned := module.spanned_by(vector)) < module.rank:
        prepared = prepared.in_basis(_echelon_basis(module, spanned))
    if bound.is_discrete:
        prepared = _without_nilpotent_part(prepared, bound)
    return prepared


def in_better_basis(prepared: Prepared, bound: Generator, free: Sequence[Generator]) -> Prepared:
    """For the staircase basis of an ideal."""
    derivations = [each for each in free if each.is_derivation]
    if prepared.module.rank > 4 and (
        basis := tensor_basis(prepared.module, prepared.vector, derivations)
    ):
        prepared = prepared.in_basis(basis)
    return without_moving_singularities(prepared, bound, free)
