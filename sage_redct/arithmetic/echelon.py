"""
A sparse echelon form that grows row by row and logs its row operations.

Every change is one assignment that keeps the form valid, so it survives an interruption.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from sage_redct.arithmetic.field import Field
from sage_redct.arithmetic.vectors import Vector, combine
from sage_redct.arithmetic.witness import Witness


class Row(NamedTuple):
    """The relation: pivot - ``tail`` is the image of ``witness``."""

    tail: Vector
    witness: Witness


class Echelon:
    """
    Relations among columns, each solved for its column of highest ``priority``.

    Columns in ``kept`` are known to be independent and never become pivots. A normal form made
    of kept columns therefore stays normal when rows are added.
    """

    def __init__(self, field: Field, priority: Callable[[Any], Any]) -> None:
        self.field, self.priority = field, priority
        self.rows: dict[Any, Row] = {}
        self.kept: set[Any] = set()
        self.kernel: list[Witness] = []

    def insert(self, vector: Vector, witness: Witness) -> Any:
        """Add the relation that ``vector`` is the image of ``witness``; return its pivot."""
        unit = self.field.unit
        while vector:
            pivot = max(vector.entries.keys() - self.kept, key=self.priority)
            if pivot not in self.rows:
                self._solve_for(pivot, vector, witness)
                return pivot
            vector, used = self.substitute(vector, [pivot])
            witness = Witness([(unit, unit, witness), (-unit, unit, used)])
        self.kernel.append(witness)
        return None

    def _solve_for(self, pivot: Any, vector: Vector, witness: Witness) -> None:
        monic = vector.monic(pivot)
        entries = {column: -entry for column, entry in monic.entries.items() if column != pivot}
        cofactor, norm = self.field.rationalize(vector.entries[pivot])
        self.rows[pivot] = Row(
            Vector(self.field, entries, monic.denominator),
            Witness([(vector.denominator * cofactor, norm, witness)]),
        )

    def substitute(self, vector: Vector, pivots: list[Any]) -> tuple[Vector, Witness]:
        unit, rest = self.field.unit, dict(vector.entries)
        weighted = [(rest.pop(pivot), self.rows[pivot]) for pivot in pivots]
        terms = [(entry, unit, row.tail) for entry, row in weighted]
        terms.append(Vector(self.field, rest).term())
        witness = Witness([(entry, vector.denominator, row.witness) for entry, row in weighted])
        return combine(self.field, terms, vector.denominator), witness

    def _pivots_in(self, vector: Vector) -> list[Any]:
        return [column for column in vector.entries if column in self.rows]

    def reduce(self, vector: Vector) -> tuple[Vector, Witness]:
        """The vector without pivots that differs from ``vector`` by the image of the witness."""
        pivots = self._pivots_in(vector)
        if not pivots:
            return vector, Witness()
        needed, pending = set(pivots), list(pivots)
        while pending:
            for column in self._pivots_in(self.rows[pending.pop()].tail):
                if column not in needed:
                    needed.add(column)
                    pending.append(column)
        # Back-substitution, only in the rows that are used, and remembered.
        for pivot in sorted(needed, key=self.priority):
            row = self.rows[pivot]
            if inner := self._pivots_in(row.tail):
                tail, used = self.substitute(row.tail, inner)
                self.rows[pivot] = Row(tail, Witness.sum(self.field, [row.witness, used]))
        return self.substitute(vector, pivots)
