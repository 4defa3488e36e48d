"""Fraction-free elimination, which goes on where it was interrupted."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from sage_redct.arithmetic.dense import DenseField
from sage_redct.arithmetic.polynomials import Polynomial, announce_product, used_indices
from sage_redct.arithmetic.vectors import Vector, combine
from sage_redct.effort import reach_last_step
from sage_redct.luck import UnluckyPointError
from sage_redct.progress import report


def _eliminate(row: Vector, pivot_row: Vector, key: Any) -> Vector:
    """A primitive combination of two polynomial rows that is zero at ``key``."""
    first, second = pivot_row.entries[key], row.entries[key]
    common, unit = first.gcd(second), row.field.unit
    terms = [(first / common, unit, row), (-second / common, unit, pivot_row)]
    return combine(row.field, terms).primitive()


class Solver:
    """Solves the equations at ``pivots`` for the targets' coordinates, and checks the rest."""

    def __init__(
        self, basis: Sequence[Vector], targets: Sequence[Vector], pivots: list[Any]
    ) -> None:
        self._given, self._size, self._pivots = [*basis, *targets], len(basis), pivots
        self._dense = DenseField.suited_to(self._given)
        self._vectors = [*map(self._dense.enter, self._given)] if self._dense else self._given
        self._field = self._vectors[0].field
        # Each unknown's equation, which is free of the unknowns listed before it.
        self._done: dict[int, Vector] = {}
        # By target, how many rows have been substituted, and the values from those.
        self._partial: dict[int, tuple[int, dict[int, Polynomial]]] = {}
        self._solutions: list[Vector] = []

    @cached_property
    def _pending(self) -> list[Vector]:
        entries = [vector.entries for vector in self._vectors]
        return [
            Vector(self._field, {i: v[key] for i, v in enumerate(entries) if key in v}).primitive()
            for key in self._pivots
        ]

    def _triangulate(self) -> None:
        pending, done = self._pending, self._done
        while pending:
            if done:
                unknown, pivot_row = next(reversed(done.items()))
                for position, row in enumerate(pending):
                    if unknown in row.entries:
                        pending[position] = _eliminate(row, pivot_row, unknown)
            # Small pivots keep the minors small.
            _, position, unknown = min(
                (len(entry) * len(row.entries), position, key)
                for position, row in enumerate(pending)
                for key, entry in row.entries.items()
                if key < self._size
            )
            row = pending[position]
            done[unknown] = row.monic(unknown).primitive() if self._field.moduli else row
            del pending[position]
            report("solving")

    def _back_substitute(self, target: int) -> Vector:
        """The solution for one right-hand side, kept over its least common denominator."""
        field, rows = self._field, list(reversed(self._done.items()))
        start, values = self._partial.get(target, (0, {target: -field.unit}))
        for position, (unknown, row) in enumerate(rows[start:], start + 1):
            pairs = [(entry, values[key]) for key, entry in row.entries.items() if key in values]
            for entry, known in pairs:
                announce_product(entry, [known])
            if total := field.reduce(sum((a * b for a, b in pairs), 0 * field.unit)):
                value = field.fraction(-total, row.entries[unknown])
                if not value.denominator.is_one():
                    values = {key: entry * value.denominator for key, entry in values.items()}
                values = values | {unknown: value.numerator}
            self._partial[target] = position, values
        entries = {key: entry for key, entry in values.items() if key != target}
        return Vector(field, entries, -values[target])

    def _count_variables(self) -> int:
        return len(used_indices(p for vector in self._given for p in vector.polynomials()))

    def solve(self) -> list[Vector]:
        reach_last_step(self._count_variables)
        self._triangulate()
        field, vectors, used = self._field, self._vectors, set(self._pivots)
        unused = [
            Vector(field, {key: e for key, e in each.entries.items() if key not in used})
            for each in vectors
        ]
        for index in range(self._size + len(self._solutions), len(vectors)):
            solution = self._back_substitute(index)
            if solution.times(unused) != unused[index]:
                raise UnluckyPointError
            entries = {i: entry * vectors[i].denominator for i, entry in solution.entries.items()}
            found = Vector.reduced(
                field, entries, solution.denominator * vectors[index].denominator
            )
            self._solutions.append(self._dense.leave(found) if self._dense else found)
        return self._solutions
