"""Changes of module that come before any reduction and leave the telescoping ideal alone."""

from dataclasses import dataclass

from sage_redct.arithmetic.places import Places
from sage_redct.arithmetic.relations import dependencies
from sage_redct.arithmetic.vectors import Vector
from sage_redct.dfinite.module import Matrix, Module, independent_among
from sage_redct.operators.generators import Generator, Shift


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


def prepare(
    module: Module, vector: Vector | None, generator: Generator, places: Places
) -> Prepared:
    """Pass to the submodule that ``vector`` generates, if given, and make a shift invertible."""
    zero = Vector(module.field, {})
    prepared = Prepared(module, vector or zero, module.identity(), zero)
    if vector is not None and len(spanned := module.spanned_by(vector)) < module.rank:
        prepared = prepared.in_basis(_echelon_basis(module, spanned))
    if isinstance(generator, Shift):
        prepared = _without_nilpotent_part(prepared, generator)
    return prepared
