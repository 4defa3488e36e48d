"""
Relations for a sum or an integral at every point of several integers.

Each chamber gets the telescopers, with its own right-hand sides. A wall between chambers gets those
of the restriction to it, in the shifts that stay on it. A point that is left gets its value.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sage_redct.arithmetic.field import Field
from sage_redct.arithmetic.vectors import Vector
from sage_redct.definite.boundary.equations import analysis_of
from sage_redct.definite.pointwise.cells import Cell
from sage_redct.definite.pointwise.conditions import Condition
from sage_redct.definite.pointwise.context import Context
from sage_redct.definite.pointwise.evaluation import UndefinedTermError, regular
from sage_redct.definite.pointwise.integer_regions import Chamber, SectionError
from sage_redct.definite.pointwise.residue_classes import Piecewise, simplified
from sage_redct.dfinite.trees import Tree
from sage_redct.errors import TelescopingError, UndefinedSumError
from sage_redct.operators.algebra import Algebra, Monomial
from sage_redct.operators.generators import Generator
from sage_redct.settings import check_limit


class Stated(NamedTuple):
    """``operator`` takes the quantity to ``right`` on ``cell``, in the original variables."""

    algebra: Algebra
    operator: Vector
    right: Tree
    cell: Cell


class Atlas:
    """Finds the chambers at once, and the walls when asked."""

    def __init__(
        self, held: Tree, generators: Sequence[Generator], whole: Cell, context: Context
    ) -> None:
        self._held, self._generators, self._context = held, tuple(generators), context
        self._dimension = len(whole.names)
        # The parts of which nothing is stated, and why.
        self.omitted: list[tuple[Cell, Exception]] = []
        self.chambers, self._thin = self._cover(list(whole.parts()), self._dimension)
        if not self.chambers and self.omitted:
            raise self.omitted[0][1]

    def walls(self) -> list[Stated]:
        return self._cover(self._thin, 0)[0]

    def _cover(self, cells: list[Cell], least: int) -> tuple[list[Stated], list[Cell]]:
        """The relations on cells of at least some dimension, and the cells that are left."""
        found, thin, pending, count = list[Stated](), list[Cell](), cells[::-1], 0
        while pending:
            cell, count = pending.pop(), count + 1
            check_limit("pole_distance", count, "the number of chambers and walls")
            if len(cell.names) < least:
                thin.append(cell)
                continue
            stated, rest = self._on(cell)
            found += stated
            pending += [part for each in rest for part in each.parts()][::-1]
        return found, thin

    def _on(self, cell: Cell) -> tuple[list[Stated], list[Cell]]:
        context = self._context
        try:
            with context.watching() as chambers, context.apart() as ledger:
                stated, forms = self._relations(cell)
        except SectionError as error:
            return [], cell.in_classes(error.variable, error.period)
        except (TelescopingError, NotImplementedError) as error:
            own = [each for each in chambers if set(each.integers) == set(cell.names)]
            forms = Piecewise(
                [each for each in own if each.directions == cell.directions()], []
            ).forms()
            self.omitted.append((cell.where(forms), error))
            return [], list(cell.without(forms))
        context.ledger.absorb(ledger, with_conditions=False)
        for kind, value in ledger.conditions:
            context.require(Condition(kind, value.at(cell.inverse)))
        return stated, list(cell.without(forms))

    def _steps(self, cell: Cell, generator: Generator) -> Monomial:
        """What a generator in the coordinates is in the original ones."""
        if not generator.is_index:
            return tuple(int(each == generator) for each in self._generators)
        return tuple(
            int((cell.values[each.variable].linear() or {}).get(generator.variable, 0))
            if each.is_index
            else 0
            for each in self._generators
        )

    def _relations(self, cell: Cell) -> tuple[list[Stated], list[Tree]]:
        """With the forms that say where in the cell they hold."""
        held = self._held.at(cell.values)
        moving = [g for g in self._generators if not g.is_index or g.variable in cell.names]
        free = [each for each in moving if min(self._steps(cell, each)) >= 0]
        if not free:
            return [self._value(cell, held)], []
        analysis = analysis_of(held, self._context, free, moving, cell.directions())
        forms = [form for _, right in analysis.relations for form in right.forms()]
        found = [
            each
            for operator, right in analysis.relations
            for each in self._stated(cell.where(forms), analysis.algebra, operator, right)
        ]
        return found, forms

    def _value(self, cell: Cell, held: Tree) -> Stated:
        try:
            value = simplified(regular(held, Chamber(self._context)))
        except UndefinedTermError as error:
            raise UndefinedSumError(str(error)) from None
        algebra = Algebra(Field([each.variable for each in self._generators]), self._generators)
        return Stated(algebra, Vector.unit(algebra.field, algebra.identity), value, cell)

    def _stated(
        self, cell: Cell, source: Algebra, operator: Vector, right: Piecewise
    ) -> Iterator[Stated]:
        field = source.field.with_names(
            [*(g.variable for g in self._generators), *source.field.names]
        )
        back = {
            name: field.generator(name) * (terms := form.linear() or {})[name] + terms[""]
            for name, form in cell.inverse.items()
        }
        steps = [self._steps(cell, generator) for generator in source.generators]
        values = {
            tuple(
                sum(p * step[i] for p, step in zip(powers, steps, strict=True))
                for i in range(len(self._generators))
            ): field(value).at(back)
            for powers, value in operator.items()
        }
        moved = Vector.of(field, values)
        pairs = list(zip(right.chambers, right.formulas, strict=True))
        for chamber, formula in pairs[:1] if right.is_zero() else pairs:
            part = cell
            for name, (residue, period) in chamber.classes.items() if not right.is_zero() else ():
                part = part.in_classes(name, period)[residue]
            if any(part.parts()):
                yield Stated(
                    Algebra(field, self._generators), moved, formula.at(part.inverse), part
                )
