"""The leading minors of a matrix and its cofactors, computed directly."""

from typing import NamedTuple

from sage_redct.arithmetic.conversion import convert
from sage_redct.arithmetic.field import Field, RationalFunction
from sage_redct.arithmetic.vectors import Vector, combine
from sage_redct.definite.solving.zero_test import value_at
from sage_redct.determinants.setting import AnsatzError, Setting
from sage_redct.dfinite.reader import Reader, with_reader
from sage_redct.dfinite.symbolic import describe
from sage_redct.dfinite.trees import ZERO, Tree, factored_tree, multiply
from sage_redct.progress import report

# The most terms in the cofactors of one size. Only those with parameters come near it.
MOST_TERMS = 300_000
SPARE_SIZES = 3


class Step(NamedTuple):
    """The last row's cofactors over the last of them, and the quotient of two determinants."""

    cofactors: Vector
    pivot: RationalFunction


def _product(row: Vector, column: Vector) -> RationalFunction:
    pairs = (
        entry * row.entries[key] for key, entry in column.entries.items() if key in row.entries
    )
    return row.field.fraction(sum(pairs, 0 * row.field.unit), row.denominator * column.denominator)


def _determinant(rows: list[Vector]) -> Tree:
    """With exchanges of rows."""
    field, result = rows[0].field, rows[0].field.one
    for column in range(len(rows)):
        position = next((i for i, row in enumerate(rows) if column in row.entries), None)
        if position is None:
            return ZERO
        pivot = rows.pop(position)
        result *= pivot[column] * (-1) ** position
        rows = [combine(field, [r.term(), pivot.term(-r[column] / pivot[column])]) for r in rows]
    return factored_tree(result)


class Minors:
    """``steps[n - 1]`` is for the size ``n``. They end with the first determinant that is 0."""

    def __init__(self, entry: Tree, setting: Setting) -> None:
        self._entry, self._setting = entry, setting
        self._entries: dict[tuple[int, int], Tree] = {}
        self.steps: list[Step] = []
        self.parameters = sorted(entry.symbols - {setting.row, setting.column})

    @property
    def field(self) -> Field:
        return self.steps[0].pivot.field

    def _at(self, i: int, j: int) -> Tree:
        if (i, j) not in self._entries:
            row, column = self._setting.row, self._setting.column
            value = value_at(self._entry, {row: i, column: j}, self._setting.context, normal=False)
            if value is None:
                raise ValueError(
                    f"the entry {describe(self._entry)} does not exist "
                    f"at {row} = {i}, {column} = {j}"
                )
            self._entries[i, j] = value
        return self._entries[i, j]

    def _rows(self, reader: Reader, size: int) -> list[Vector]:
        rows = ({j: reader.scalar(self._at(i, j)) for j in range(size)} for i in range(size))
        return [Vector.of(reader.field, each) for each in rows]

    def _extended(self, reader: Reader, size: int) -> list[Step]:
        field, rows = reader.field, self._rows(reader, size)
        is_same = bool(self.steps) and self.field.names == field.names
        steps = list(self.steps) if is_same and self.field.meanings == field.meanings else []
        while len(steps) < size and (not steps or steps[-1].pivot):
            report("computing minors")
            cofactors = Vector.unit(field, len(steps))
            for row, (earlier, pivot) in zip(rows, steps, strict=False):
                if excess := _product(row, cofactors):
                    cofactors = combine(field, [cofactors.term(), earlier.term(-excess / pivot)])
            if sum(map(len, cofactors.polynomials())) > MOST_TERMS:
                raise AnsatzError(f"the cofactors of size {len(steps) + 1} are too large to go on")
            steps.append(Step(cofactors, _product(rows[len(steps)], cofactors)))
        return steps

    def determinant(self, size: int) -> Tree:
        if size <= len(self.steps):
            return multiply(*(factored_tree(each.pivot) for each in self.steps[:size]))
        return with_reader(lambda reader: _determinant(self._rows(reader, size)), self.parameters)

    def cofactors(self, size: int, field: Field) -> Vector:
        if size > len(self.steps):
            self.extend(size + SPARE_SIZES)
        if size > len(self.steps):
            raise AnsatzError(f"the minor of size {len(self.steps)} vanishes")
        found = self.steps[size - 1].cofactors
        if not self.field.names_in(found.polynomials()) <= set(field.names):
            raise AnsatzError(f"the cofactors of size {size} hold new constants")
        return convert(found, field)

    def extend(self, size: int) -> None:
        if size > len(self.steps):
            self.steps = with_reader(lambda reader: self._extended(reader, size), self.parameters)
