"""What has been derived about a sum or an integral so far, and on what it rests."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property
from typing import Any

from sage_redct.arithmetic.vectors import Vector
from sage_redct.definite.boundary.chambers import Atlas, Stated
from sage_redct.definite.boundary.equations import (
    Analysis,
    AnalysisByParts,
    Equation,
    analysis_of,
)
from sage_redct.definite.boundary.inner_sums import new_context, without_hidden_zero
from sage_redct.definite.boundary.nested_routes import quickest_analysis, shortest_equation
from sage_redct.definite.pointwise.cells import Cell
from sage_redct.definite.pointwise.condition_text import Given, Statement, statements_for
from sage_redct.definite.pointwise.conditions import Ledger, UnknownError
from sage_redct.definite.pointwise.evaluation import UndefinedTermError, regular
from sage_redct.definite.pointwise.integer_regions import Chamber
from sage_redct.definite.pointwise.residue_classes import Piecewise
from sage_redct.definite.pointwise.spelling import as_in_books
from sage_redct.definite.pointwise.substitutions import with_algebraic_integrands
from sage_redct.definite.premises import Premises
from sage_redct.definite.results import Line
from sage_redct.definite.solving.series_zero_test import vanishes_everywhere
from sage_redct.definite.solving.zero_test import is_zero, value_at
from sage_redct.dfinite.q_bases import generic_bases, q_bases
from sage_redct.dfinite.symbolic import to_symbolic
from sage_redct.dfinite.trees import (
    ZERO,
    Tree,
    add,
    symbol,
    tree_of,
)
from sage_redct.errors import UndefinedSumError
from sage_redct.operators.generators import (
    Generator,
    QShift,
    Shift,
)
from sage_redct.progress import showing_progress
from sage_redct.settings import limits_at_least, raised_limits

# How many indices below its proved range a relation is checked at, to print a wider one.
MOST_CHECKS = 12


def inequalities(support: Piecewise) -> list[Any]:
    """The region, rounded to whole periods where the formulas need that."""
    periods = {symbol(name): period for name, (_, period) in support.chambers[0].classes.items()}
    conditions = support.conditions().items()
    return [
        to_symbolic(form) >= int(least + -least % periods.get(form, 1))
        for form, least in conditions
    ]


def _line_of(stated: Stated) -> Line:
    region = [each.relation for each in statements_for(stated.cell)]
    return Line.of(stated.algebra, stated.operator, stated.right, region)


class Findings:
    """Each step is taken once, when it is first needed, under the limits of the first."""

    def __init__(
        self,
        held: Tree,
        generators: tuple[Generator, ...],
        progress: bool | None,
        given: Sequence[Given],
    ) -> None:
        self.limits = raised_limits()
        self.generators, self._progress = generators, progress
        self.integers = tuple(each.variable for each in generators if each.is_index)
        self.typed, held = held, as_in_books(held, frozenset(self.integers))
        self.premises = Premises(given, held.symbols, dict.fromkeys(self.integers, 0))
        self.meant = self.premises.apart_from_indices(held)
        self.held, self.notes = with_algebraic_integrands(self.meant, frozenset(self.integers))
        bases = q_bases(held, [each.variable for each in generators])
        bases += (each.step.base for each in generators if isinstance(each, QShift))
        self.bases = generic_bases(bases)
        self.context = new_context(self.premises.conditions, bases=bases)
        # The equations that users have asked for, and the chambers that these add.
        self.asked: list[Generator] = []
        self.regions: dict[str, Statement] = {}
        self.equations: dict[Generator, Equation] = {}
        self.values: dict[int, Tree | None] = {}

    @contextmanager
    def running(self) -> Iterator[None]:
        with showing_progress(self._progress), limits_at_least(self.limits):
            yield

    @contextmanager
    def deriving(self) -> Iterator[None]:
        """Keep what a step rests on, provided that all conditions still hold at some point."""
        with self.running(), self.context.trying():
            yield
            self.premises.witness(self.context.so_far().conditions)

    @cached_property
    def single(self) -> tuple[Analysis | AnalysisByParts, list[tuple[Vector, Piecewise]]]:
        """With at most one shift."""
        with self.deriving():
            if not self.generators:
                # Even without a telescoper, this says whether the quantity exists.
                try:
                    regular(self.held, Chamber(self.context))
                except UndefinedTermError as error:
                    raise UndefinedSumError(str(error)) from None
            analysis = quickest_analysis(self.held, self.context, self.generators)
            return analysis, [(each, self._cleaned(right)) for each, right in analysis.relations]

    @cached_property
    def atlas(self) -> Atlas:
        whole = Cell.orthant(dict.fromkeys(self.integers, 0))
        with self.deriving():
            return Atlas(self.held, self.generators, whole, self.context)

    @cached_property
    def walls(self) -> list[Line]:
        atlas = self.atlas
        with self.deriving():
            return list(map(_line_of, atlas.walls()))

    def analyse(self) -> None:
        if "lines" not in vars(self):
            getattr(self, "atlas" if len(self.integers) > 1 else "single")

    @cached_property
    def omitted(self) -> list[str]:
        """The chambers of which nothing is known."""
        return [
            f"nothing is stated for {', '.join(s.text for s in statements_for(cell))}: {error}"
            for cell, error in (self.atlas.omitted if len(self.integers) > 1 else ())
            if len(cell.names) == len(self.integers)
        ]

    def _cleaned(self, right: Piecewise) -> Piecewise:
        """A right-hand side, written as zero if it provably is."""
        generators = right.chambers[0].generators
        if right.is_zero() or right.chambers[0].integers or not generators:
            return without_hidden_zero(right, self.context)
        vanishes = generators[0].is_derivation and vanishes_everywhere(right, generators[0])
        return Piecewise(right.chambers, [ZERO]) if vanishes else right

    @cached_property
    def lines(self) -> list[Line]:
        """The relations, but for those on walls."""
        self.premises.note_sage()
        if len(self.integers) > 1:
            return list(map(_line_of, self.atlas.chambers))
        (analysis, relations), lines = self.single, []
        for operator, right in relations:
            region = inequalities(right)
            if len(self.generators) == len(self.integers) == 1:
                region = [to_symbolic(symbol(self.integers[0])) >= self._relation_start()]
            lines.append(Line.of(analysis.algebra, operator, right.tree(), region))
        return lines

    def equation(self, generator: Generator) -> Equation:
        if generator not in self.equations:
            self.equations[generator] = self._find_equation(generator)
        return self.equations[generator]

    def _find_equation(self, generator: Generator) -> Equation:
        self.analyse()
        with self.deriving():
            if len(self.generators) == 1:
                analysis, relations = self.single
                return shortest_equation(
                    analysis, relations[0][1], self.held, self.context, self.generators
                )
            others = (Shift(name) for name in self.integers if name != generator.variable)
            analysis = analysis_of(self.held, self.context, (generator,), (generator, *others))
            return analysis.homogeneous(self._cleaned(analysis.relations[0][1]))

    def sequence(self) -> Equation:
        if len(self.integers) != 1:
            raise ValueError("this needs exactly one shifted variable")
        return self.equation(Shift(self.integers[0]))

    def value(self, index: int) -> Tree | None:
        if index not in self.values:
            with self.deriving():
                found = value_at(self.held, {self.integers[0]: index}, self.context)
            self.values[index] = found
        return self.values[index]

    def _holds_at(self, equation: Equation, index: int, right: Tree = ZERO) -> bool:
        """``True`` only if it is proved, with no further gap."""
        context, name = self.context, equation.variable
        point, gaps = {name: index}, set(context.ledger.gaps)
        with suppress(NotImplementedError):
            with self.deriving():
                # New values are kept only together with what they rest on.
                values = {
                    at: self.values.get(at) or value_at(self.held, {name: at}, context)
                    for at in range(index, index + equation.order + 1)
                }
                side = value_at(right, point, context)
                if side is None or None in values.values():
                    raise UnknownError
                terms = (
                    tree_of(value.at(point)) * (values[index + power] or ZERO)
                    for (power,), value in equation.operator.items()
                )
                if not (is_zero(add(*terms) - side, context) and gaps >= set(context.ledger.gaps)):
                    raise UnknownError
            self.values |= values
            return True
        return False

    def _relation_start(self) -> int:
        """Where the only relation holds from: its proved range, and some direct checks below it."""
        (analysis, ((operator, right),)), (name,) = self.single, self.integers
        equation = Equation(analysis.algebra, operator, right)
        start = proved = right.threshold(name) + -right.threshold(name) % len(right.formulas)
        while start > max(proved - MOST_CHECKS, 0):
            if not self._holds_at(equation, start - 1, right.tree()):
                break
            start -= 1
        return start

    @cached_property
    def start(self) -> int:
        equation = self.sequence()
        start = equation.support.threshold(equation.variable)
        while start > 0 and self._holds_at(equation, start - 1):
            start -= 1
        return start

    def given(self, count: int | None = None) -> dict[int, Tree | None]:
        indices = [*range(self.start), *self.sequence().free_indices(self.start)]
        given = {index: self.value(index) for index in indices if count is None or index < count}
        for index, value in given.items():
            if value is None and index >= self.start:
                raise UndefinedSumError(f"the term of index {index} does not exist")
        return given

    def statements(self) -> list[Statement]:
        return [*self.premises.statements(self.ledger().conditions), *self.regions.values()]

    def ledger(self) -> Ledger:
        """Finding where the relations start may add to it."""
        self.lines  # noqa: B018
        return self.context.ledger
