"""Linear algebra in one variable at high degree, where FLINT's dense polynomials are faster."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpz_poly

from sage_redct.arithmetic.field import Field
from sage_redct.arithmetic.polynomials import DENSE_DEGREE, from_dense, to_dense, used_indices
from sage_redct.arithmetic.vectors import Vector


class DenseField(Field):
    """One variable of ``source``, on ``fmpz_poly``: enough for combining vectors, and no more."""

    def __init__(self, source: Field, position: int) -> None:
        super().__init__([source.names[position]])
        self.unit = fmpz_poly([1])
        self._source, self._position = source, position

    @staticmethod
    def suited_to(vectors: Sequence[Vector]) -> DenseField | None:
        field = vectors[0].field
        polynomials = [polynomial for vector in vectors for polynomial in vector.polynomials()]
        if field.moduli or max(map(len, polynomials)) <= DENSE_DEGREE:
            return None
        indices = used_indices(polynomials)
        return DenseField(field, indices.pop()) if len(indices) == 1 else None

    def enter(self, vector: Vector) -> Vector:
        entries = {key: to_dense(entry, self._position) for key, entry in vector.entries.items()}
        return Vector(self, entries, to_dense(vector.denominator, self._position))

    def leave(self, vector: Vector) -> Vector:
        context = self._source.context
        below, *above = (
            from_dense(p.coeffs(), context, self._position) for p in vector.polynomials()
        )
        return Vector(self._source, dict(zip(vector.entries, above, strict=True)), below)
