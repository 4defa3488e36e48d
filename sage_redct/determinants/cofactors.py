"""
A sequence that is defined for all sizes by guessed recurrences, and may be the cofactors.

It starts on a line near the last column and goes to the left by steps that meet no singularity.
So it is holomorphic when the column is moved off the integers, and there all recurrences hold. The
few columns at either side that this does not reach have recurrences of their own.
"""

from contextlib import suppress
from functools import cache, partial

from sage_redct.arithmetic.conversion import join
from sage_redct.arithmetic.field import Field, RationalFunction
from sage_redct.arithmetic.polynomials import Polynomial
from sage_redct.arithmetic.vectors import Vector
from sage_redct.definite.boundary.common_telescopers import linear_value
from sage_redct.definite.pointwise.denominators import avoid_zeros
from sage_redct.determinants.lines import Lines, at, value_of
from sage_redct.determinants.minors import Minors
from sage_redct.determinants.setting import AnsatzError, Margins, Setting
from sage_redct.dfinite.module import Matrix, quotient_by
from sage_redct.dfinite.trees import Tree, number
from sage_redct.guessing.fitting import Table
from sage_redct.guessing.search import Bounds, guess
from sage_redct.operators.algebra import Algebra
from sage_redct.operators.generators import Shift
from sage_redct.operators.groebner import Divisors
from sage_redct.reduction.preparation import Prepared, without_moving_singularities

# The start is sought so many columns from the end.
MOST_STARTS = 6


def field_for(minors: Minors, names: list[str]) -> Field:
    """With the parameters and constants that the cofactors hold."""
    field = minors.field
    used = field.names_in(p for step in minors.steps for p in step.cofactors.polynomials())
    return join(Field(names), field.with_names(each for each in field.names if each in used))


class Cofactors:
    """``vector`` of ``module`` in the columns between ``margins``, and ``lines`` near the sides."""

    def __init__(self, basis: Divisors, minors: Minors, setting: Setting, field: Field) -> None:
        self._minors, self._setting, self.field = minors, setting, field
        self._down, self._right = Shift(setting.size), Shift(setting.column)
        found, self._staircase = quotient_by(basis).over(field), basis.staircase()
        if not found.module.is_invertible(self._right):
            raise AnsatzError("the guessed recurrences do not lead from a column to the one before")
        prepared = Prepared.unchanged(found.module, found.vector)
        prepared = without_moving_singularities(prepared, self._right, [self._down])
        self.module, self.vector, self._basis = prepared.module, prepared.vector, prepared.basis
        # The basis at one column, in that at the next.
        self._back = self.module.inverse(self._right)
        rows = [*self._back, *(row for each in self.module.matrices.values() for row in each)]
        setting.avoid((row.denominator for row in rows), field)
        self._bases = cache(self._descent)
        self.lines, self.margins = Lines(setting, field), self._margins()
        self.basis_at, self.at = cache(self._basis_at), cache(self._at)

    def true_value(self, size: int, column: int) -> RationalFunction:
        return self._minors.cofactors(size, self.field)[column]

    def _descent(self, size: int, margins: Margins) -> dict[int, list[RationalFunction]]:
        """The values of the basis by column, from those that the true cofactors give the last."""
        last = size - margins.upper
        values = [self.true_value(size + down, last + right) for down, right in self._staircase]
        found = {last + 1: values}
        for column in range(last, margins.lower - 1, -1):
            point = {self._setting.size: size, self._setting.column: column}
            rows = self._basis if column == last else self._back
            found[column] = [value_of(at(row, **point), found[column + 1]) for row in rows]
        del found[last + 1]
        return found

    def _lowest_agreement(self, size: int, margins: Margins) -> int:
        """Going left, the last column in which the definition gives the true cofactor."""
        for column, basis in self._bases(size, margins).items():
            vector = at(self.vector, **{self._setting.size: size, self._setting.column: column})
            if value_of(vector, basis) != self.true_value(size, column):
                return column + 1
        return margins.lower

    def _on(self, rows: Matrix, position: Tree) -> Matrix:
        line = {self._setting.column: linear_value(position, self.field)}
        found = [at(row, **line) for row in rows]
        self._setting.avoid((row.denominator for row in found), self.field)
        return found

    def _steps_along(self, position: Tree) -> Matrix:
        """From one size to the next. A ``ZeroDivisionError`` if the line is singular."""
        rows = self.module.matrices[self._down]
        if position.symbols:
            rows = [self.module.apply(self._right, row) for row in rows]
        return self._on(rows, position)

    def _margins(self) -> Margins:
        setting, column = self._setting, self._setting.column
        sample = len(self._minors.steps) - max((down for down, _ in self._staircase), default=0)
        denominators = [self._right.twist(row, -1).denominator for row in self._back]
        subject = "the recurrences of the cofactors are singular"

        def regular_between(polynomials: list[Polynomial], margins: Margins) -> Margins:
            action = partial(avoid_zeros, polynomials, self.field)
            return setting.between(column, margins, action, subject)[1]

        for upper in range(1, MOST_STARTS + 1):
            with suppress(ZeroDivisionError):
                steps = regular_between(denominators, Margins(1, upper))
                margins = regular_between(
                    [self.vector.denominator], Margins(steps[0] - 1, steps[1])
                )
                self._steps_along(setting.n - margins.upper)
                self._on(self._basis, setting.n - margins.upper)
                if (lower := self._lowest_agreement(sample, margins)) <= MOST_STARTS:
                    return Margins(lower, margins.upper)
        raise AnsatzError("the guessed recurrences do not give the cofactors from their last ones")

    def _line(self, position: Tree) -> Matrix:
        """The basis on a line, as sequences of their own."""
        size = self._setting.size

        def values(n: int) -> list[RationalFunction]:
            return self._bases(n, self.margins)[int(position.at({size: n}).value)]

        return self.lines.add(position, self._steps_along(position), values)

    def _basis_at(self, position: Tree) -> Matrix:
        """For a column between the margins, at a fixed distance from one side."""
        setting = self._setting
        if not self.is_inside(position):
            raise ZeroDivisionError
        if position == setting.n - self.margins.upper:
            return self._line(position)
        if position.integer is not None and position.integer >= self.margins.lower + 2:
            with suppress(ZeroDivisionError):
                return self._line(position)
        after = self.basis_at(position + 1)
        return [row.times(after) for row in self._on(self._back, position)]

    def is_inside(self, position: Tree) -> bool:
        lower, upper = (
            position - self.margins.lower,
            self._setting.n - self.margins.upper - position,
        )
        return all(map(self._setting.sizes.is_nonnegative, (lower, upper)))

    def _at(self, position: Tree) -> Vector:
        """The cofactor in a column at a fixed distance from one side."""
        if self.is_inside(position):
            return self._on([self.vector], position)[0].times(self.basis_at(position))
        size = self._setting.size

        def value(n: int) -> RationalFunction:
            return self.true_value(n, int(position.at({size: n}).value))

        sizes = range(sum(self.margins), len(self._minors.steps) + 1)
        algebra = Algebra(self.field.with_names(self._names()), (self._down,))
        table = Table(algebra, {(n,): algebra.field(value(n)) for n in sizes})
        if not any(value(n) for n in sizes[len(sizes) // 2 :]):
            return Vector(self.field, {})
        if (found := guess(lambda _: table, 1, Bounds())) is None:
            raise AnsatzError("the cofactors at a side of the matrix fit no recurrence")
        self._setting.avoid(found.operators[0].entries.values(), algebra.field)
        return self.lines.add_solution(
            ("own", position), found.basis, lambda n: [value(n + i) for i in range(int(found.rank))]
        )

    def _names(self) -> list[str]:
        return [n for n in self.field.names if n not in (self._setting.row, self._setting.column)]

    def sides(self) -> dict[Tree, Vector]:
        """The cofactors outside the margins, by column."""
        n, (lower, upper) = self._setting.n, self.margins
        positions = [*map(number, range(lower)), *(n - step for step in range(1, upper))]
        return {each: self.at(each) for each in positions}

    def agree_at(self, size: int) -> bool:
        """Whether these are the true cofactors, and so are the starts for the next size."""
        values = (
            (self.lines.value(each, size), position.at({self._setting.size: size}))
            for position, each in self.sides().items()
        )
        return (
            self._lowest_agreement(size, self.margins) == self.margins.lower
            and all(value == self.true_value(size, int(own.value)) for value, own in values)
            and self.lines.agree_at(size)
        )
