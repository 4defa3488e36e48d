"""The three identities of the ansatz, up to their initial values."""

from functools import partial
from typing import Any

from sage_redct.arithmetic.field import Field
from sage_redct.arithmetic.polynomials import Polynomial, coefficients_by_powers
from sage_redct.arithmetic.relations import dependencies
from sage_redct.arithmetic.vectors import Vector
from sage_redct.definite.pointwise.evaluation import regular
from sage_redct.definite.pointwise.integer_regions import Chamber, Region
from sage_redct.determinants.cofactors import Cofactors
from sage_redct.determinants.entries import holomorphic, split
from sage_redct.determinants.lines import at
from sage_redct.determinants.reach import reached
from sage_redct.determinants.setting import AnsatzError, Margins, Setting
from sage_redct.determinants.sums import Combinations, Telescoped, Term, by_first_key
from sage_redct.dfinite.symbolic import describe
from sage_redct.dfinite.trees import ONE, ZERO, Tree, number, symbol
from sage_redct.operators.algebra import Algebra
from sage_redct.operators.generators import Generator, Shift

# The name of the basis of the cofactors in the column that has the number of the row.
DIAGONAL = "diagonal"
# A sequence seems zero if it is so many steps after its start.
LATE = 5


class Identities:
    """Each method returns the order of a recurrence, and leaves initial values to ``setting``."""

    def __init__(self, entry: Tree, cofactors: Cofactors, setting: Setting) -> None:
        self._entry, self._cofactors, self._setting = entry, cofactors, setting
        self._lines, field = cofactors.lines, cofactors.field
        (self._one,) = self._lines.add("one", [Vector.unit(field, 0)], lambda _: [field.one])

    def _at_sides(self, entry: Tree, region: Region) -> list[Term]:
        """All of the sum, where the cofactors are zero between the margins."""
        column, sides = self._setting.column, self._cofactors.sides().items()
        return [Term(regular(entry, region, {column: p}), each) for p, each in sides if each]

    def _telescoped(
        self, smooth: Tree, free: Generator, rows: Chamber
    ) -> tuple[Vector, list[Term]]:
        """An operator, and what it makes of the sum over all columns."""
        setting, cofactors, column = self._setting, self._cofactors, self._setting.column
        form, first = holomorphic(smooth, rows, column)

        def entry_at(position: Tree) -> Tree:
            if position.integer is not None and position.integer < first:
                return regular(smooth, rows, {column: position})
            with setting.context.holding():
                return regular(form, setting.sizes, {column: position})

        if form == ZERO:
            terms = [Term(entry_at(p), cofactors.at(p)) for p in map(number, range(first))]
            return Vector.unit(cofactors.field, (0,)), terms
        telescoped = Telescoped(form, free, cofactors, setting)
        return telescoped.operator, list(telescoped.terms(first, entry_at))

    def _in_size(self, operator: Vector, image: list[Term], rest: list[Term]) -> int:
        """For a sum that ``operator`` takes to ``image``, plus ``rest``."""
        setting, shift = self._setting, self._lines.shift
        sums = Combinations(operator, image, rest, shift, self._lines.rows, setting)
        operator, second = sums.operator, sums.annihilator(sums.image)
        setting.avoid((each.entries[max(each.entries)] for each in (operator, second)), sums.field)
        order: int = max(operator.entries)[0] + max(second.entries)[0]
        setting.order = max(setting.order, order)
        return order

    def last_cofactor(self) -> int:
        """That it is 1."""
        difference = self._cofactors.at(self._setting.n - 1) - self._one
        return self._in_size(Vector.unit(difference.field, (0,)), [], [Term(ONE, difference)])

    def one_row(self, row: Tree, value: Vector | None = None) -> int:
        """That the sum is 0, or ``value``, in a row at a fixed distance from the top or the end."""
        setting, cofactors, sizes = self._setting, self._cofactors, self._setting.sizes
        entry, rest = self._entry.at({setting.row: row}), [Term(ONE, -value)] if value else []
        if not cofactors.module.rank:
            rest += self._at_sides(entry, sizes)
            return self._in_size(Vector.unit(cofactors.field, (0,)), [], rest)
        smooth, spikes = split(entry, setting.column)
        for position, factor in spikes.items():
            if sizes.is_nonnegative(position) and sizes.is_positive(setting.n - position):
                if position.integer is None and (setting.n - position).integer is None:
                    raise AnsatzError(f"a Kronecker delta lies in the column {describe(position)}")
                rest.append(Term(regular(factor, sizes), cofactors.at(position)))
        return self._in_size(*self._telescoped(smooth, self._lines.shift, sizes), rest)

    def _on_diagonal(self, position: Tree) -> Vector:
        """The cofactor at a fixed distance from the diagonal, in the basis on the diagonal."""
        setting, cofactors = self._setting, self._cofactors
        vector, shift = cofactors.vector, Shift(setting.column)
        if (offset := (position - symbol(setting.row)).integer) is None:
            raise AnsatzError(f"a Kronecker delta lies in the column {describe(position)}")
        for _ in range(offset):
            vector = cofactors.module.apply(shift, vector)
        for _ in range(-offset):
            vector = shift.twist(vector.times(cofactors.module.inverse(shift)), -1)
        return self._with_row_for_column(vector)

    def _with_row_for_column(self, vector: Vector) -> Vector:
        row = vector.field.generator(self._setting.row)
        return at(vector, **{self._setting.column: row}).tagged(DIAGONAL)

    def _is_zero(self, sequence: Vector) -> bool:
        """If it seems so, this is left to the initial values."""
        field = self._cofactors.field
        parts = _coefficients_over(sequence, set(field.names) - {self._setting.row}, field)
        if any(self._lines.value(each, self._setting.start + LATE) for each in parts):
            return False
        found = dependencies(parts)
        self._setting.avoid([sequence.denominator], sequence.field)
        self._setting.avoid((each.denominator for each in found.values()), field)
        for index in set(range(len(parts))) - set(found):
            self._lines.claim_zero(parts[index])
        return True

    def _without_zeros(self, vector: Vector) -> Vector:
        """Drop the explicit terms whose sequences are zero, though their spelling is not."""
        parts = by_first_key(vector.restricted(lambda key: key[1][0] != DIAGONAL))
        zeros = {factor for factor, sequence in parts.items() if self._is_zero(sequence)}
        return vector.restricted(lambda key: key[0] not in zeros or key[1][0] == DIAGONAL)

    def _full_rows(self) -> tuple[Vector, list[Term], list[Term], Margins]:
        setting, cofactors, shift = self._setting, self._cofactors, Shift(self._setting.row)
        (smooth, spikes), rows = (
            split(self._entry, setting.column),
            Chamber(setting.context, [shift]),
        )
        rest, lower, upper = [], 0, 2
        for position, factor in spikes.items():
            if position.integer is None:
                rest.append(Term(regular(factor, rows), self._on_diagonal(position)))
                offset = int(position.at({setting.row: 0}).value)
                lower = max(lower, cofactors.margins.lower - offset)
                upper = max(upper, cofactors.margins.upper + offset)
            elif position.integer >= 0:
                rest.append(Term(regular(factor, rows), cofactors.at(position)))
        operator, image = self._telescoped(smooth, shift, rows)
        return operator, image, rest, Margins(max(lower, rows.threshold(setting.row)), upper)

    def inner_rows(self) -> tuple[int, Margins]:
        """That the sum is 0 between some margins, if it is in the rows above them."""
        setting, cofactors, shift = self._setting, self._cofactors, Shift(self._setting.row)
        if cofactors.module.rank:
            operator, image, rest, margins = self._full_rows()
        else:
            operator, image = Vector.unit(cofactors.field, (0,)), []
            terms, subject = (
                partial(self._at_sides, self._entry),
                "the entries change their formula",
            )
            rest, margins = setting.between(setting.row, Margins(0, 2), terms, subject)
        diagonal = map(self._with_row_for_column, cofactors.module.matrices[Shift(setting.column)])
        rows = {key: Vector.unit(cofactors.field, key) for key in self._lines.rows}
        rows |= {(DIAGONAL, index): row for index, row in enumerate(diagonal)}
        sums = Combinations(operator, image, rest, shift, rows, setting)
        second = sums.annihilator(self._without_zeros(sums.image))
        whole = Algebra(sums.field, (shift,)).product(second, sums.operator)
        return max(whole.entries)[0], reached(whole, margins, setting)


def _coefficients_over(vector: Vector, kept: set[str], field: Field) -> list[Vector]:
    """Those of its numerator, as a polynomial in the variables that are not ``kept``."""
    is_kept = [name in kept for name in vector.field.names]
    parts: dict[Any, dict[Any, Polynomial]] = {}
    for key, entry in vector.entries.items():
        for powers, part in coefficients_by_powers(entry, is_kept).items():
            parts.setdefault(powers, {})[key] = part
    return [Vector(vector.field, each).over(field) for each in parts.values()]
