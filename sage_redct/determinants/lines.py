"""Sequences in the size of the matrix, as vectors of one module that grows."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any

from sage_redct.arithmetic.conversion import convert
from sage_redct.arithmetic.field import Field, RationalFunction
from sage_redct.arithmetic.vectors import Vector
from sage_redct.determinants.setting import Setting
from sage_redct.dfinite.module import Matrix, quotient_by
from sage_redct.operators.algebra import Algebra, Orbit
from sage_redct.operators.generators import Shift
from sage_redct.operators.groebner import Divisors
from sage_redct.telescoping.search import search

# For a size, the values that a basis must have.
Values = Callable[[int], Sequence[RationalFunction]]


def at(vector: Vector, **values: Any) -> Vector:
    """With polynomials for some variables. A ``ZeroDivisionError`` at a pole."""
    field = vector.field
    images = [field(values.get(name, field.generator(name))).numerator for name in field.names]
    return vector.composed(images)


def value_of(vector: Vector, values: Any) -> RationalFunction:
    terms = (vector.field.fraction(entry) * values[key] for key, entry in vector.entries.items())
    return sum(terms, vector.field.zero) / vector.field.fraction(vector.denominator)


class Lines:
    """
    The keys are a name and a position. Each basis is defined by its first values and its ``rows``.

    That it has the values that it must have is checked for small sizes only.
    """

    def __init__(self, setting: Setting, field: Field) -> None:
        self._setting, self.field, self.shift = setting, field, Shift(setting.size)
        self.rows: dict[Any, Vector] = {}
        self._values: dict[Hashable, Values] = {}
        self._zeros: list[Vector] = []

    def add(self, name: Hashable, matrix: Matrix, values: Values | None) -> Matrix:
        """The new basis. Without ``values``, the caller knows that the matrix is right."""
        self._setting.avoid((row.denominator for row in matrix), self.field)
        self.rows |= {(name, i): row.tagged(name) for i, row in enumerate(matrix)}
        self._values |= {name: values} if values else {}
        return [Vector.unit(self.field, (name, i)) for i in range(len(matrix))]

    def add_solution(self, name: Hashable, basis: Divisors, values: Values | None) -> Vector:
        """One of a recurrence, whose basis is its consecutive terms."""
        found = quotient_by(basis)
        rows = [convert(row, self.field) for row in found.module.matrices[self.shift]]
        self._setting.avoid(basis.operators[0].entries.values(), basis.algebra.field)
        return convert(found.vector, self.field).times(self.add(name, rows, values))

    def shifted(self, vector: Vector, amount: int) -> Vector:
        self._setting.avoid([vector.denominator], self.field)
        for _ in range(amount):
            vector = self.shift.act(vector, self.rows)
        return vector

    def value(self, vector: Vector, size: int) -> RationalFunction:
        bases = {name: self._values[name](size) for name in {key[0] for key in vector.entries}}
        values = {(name, i): bases[name][i] for name, i in vector.entries}
        return value_of(at(vector, **{self._setting.size: size}), values)

    def claim_zero(self, vector: Vector) -> None:
        """Leave it to :meth:`agree_at` to check the initial values."""
        setting, orbit = self._setting, Orbit(vector, 1, lambda _, each: self.shifted(each, 1))
        (operator,) = search(Algebra(self.field, (self.shift,)), orbit.__getitem__).operators
        setting.avoid([vector.denominator, operator.entries[max(operator.entries)]], self.field)
        setting.order = max(setting.order, *max(operator.entries))
        self._zeros.append(vector)

    def agree_at(self, size: int) -> bool:
        """Whether the step to the next size and the claims hold."""
        steps = ((key, row) for key, row in self.rows.items() if key[0] in self._values)
        return all(
            self.value(row, size) == self._values[name](size + 1)[i] for (name, i), row in steps
        ) and not any(self.value(each, size) for each in self._zeros)
