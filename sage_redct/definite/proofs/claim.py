"""A claim that two sides are equal, and what an attempt to decide it comes to."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import Any

from sage_redct.definite.boundary.equations import Equation, equation_of
from sage_redct.definite.boundary.inner_sums import new_context
from sage_redct.definite.pointwise.cells import Cell
from sage_redct.definite.pointwise.conditions import Condition, Ledger
from sage_redct.definite.pointwise.context import Context
from sage_redct.definite.pointwise.evaluation import UndefinedTermError
from sage_redct.definite.pointwise.witnesses import Point, points
from sage_redct.dfinite.q_bases import q_bases
from sage_redct.dfinite.symbolic import describe
from sage_redct.dfinite.trees import Tree, number
from sage_redct.errors import UndefinedSumError
from sage_redct.operators.generators import Generator
from sage_redct.telescoping.display import operator_text


class Progress(IntEnum):
    """How far an attempt came. The further, the more its reason tells."""

    NOTHING, NO_EQUATION, NO_ROUTE, NO_STATEMENT, NO_SERIES = range(5)
    LAST_STEP, NO_VALUE, SIDES_DIFFER = range(5, 8)


@dataclass
class Outcome:
    """``point`` is that of a refutation, or else the integers at which an attempt failed."""

    status: str
    steps: list[str]
    ledger: Ledger = field(default_factory=Ledger)
    operator: Any = None
    point: Point = field(default_factory=dict)
    progress: Progress = Progress.NO_ROUTE
    advice: str = ""

    def __bool__(self) -> bool:
        return self.status == "proved"

    @property
    def merit(self) -> tuple[bool, bool, Progress]:
        is_decided = self.status != "undecided"
        return is_decided, is_decided and not self.ledger.gaps, self.progress

    @property
    def is_final(self) -> bool:
        return self.merit[1]


def undecided(reason: str, progress: Progress, advice: str) -> Outcome:
    return Outcome("undecided", [reason], progress=progress, advice=advice)


def not_known_to_vanish(opening: str, value: Tree) -> str:
    text = describe(value)
    if text == "0":
        # Sage's own simplification ignores branch cuts.
        return f"{opening} a combination of powers that cancel only on some branches."
    return f"{opening} {text}, which is not known to be zero."


@dataclass(frozen=True)
class Claim:
    """That ``left`` equals ``right`` at the integer points of ``cell``, where ``given`` holds."""

    left: Tree
    right: Tree
    generators: Sequence[Generator]
    # The least value of each variable for which the claim is made at integers only.
    integers: Mapping[str, int]
    cell: Cell
    given: Sequence[Condition] = ()

    @property
    def fixed(self) -> Point:
        """The values of the integers, if the cell is a point."""
        return {} if self.cell.names else dict(self.cell.values)

    def at(self, point: Point) -> Claim:
        return replace(self, cell=Cell((), (), {name: point[name] for name in self.integers}, {}))

    @property
    def difference(self) -> Tree:
        # In ``left - right`` equal terms would cancel, even where they do not exist.
        return Tree("+", (self.left, Tree("*", (number(-1), self.right))))

    @property
    def symbols(self) -> frozenset[str]:
        return self.difference.symbols.difference(self.fixed)

    @property
    def moving(self) -> list[Generator]:
        """The operators whose variables are still free, the shifts first."""
        found = (each for each in self.generators if each.variable in self.symbols)
        return sorted(found, key=lambda each: not each.is_index)

    def assuming_nothing_of(self, name: str) -> Claim:
        """A proof that starts at one value of a variable passes through others."""
        return replace(self, given=[each for each in self.given if name not in each.symbols])

    def context(self, start: int = 0) -> Context:
        return new_context(self.given, start, q_bases(self.difference, self.integers))

    def witnesses(
        self, conditions: Sequence[Condition], count: int, is_bold: bool = False
    ) -> list[Point]:
        """Points of the claim that meet further conditions."""
        try:
            known = [each.at(dict(self.fixed)) for each in (*self.given, *conditions)]
        except ZeroDivisionError:
            return []
        found = points(known, self.symbols, self.integers, count, is_bold)
        return [self.fixed | point for point in found]

    def equation(self, generator: Generator, context: Context) -> Equation:
        """One that the difference satisfies."""
        cell = self.cell
        try:
            return equation_of(
                self.difference, generator, cell.names, context, cell.directions(), cell.values
            )
        except UndefinedTermError as error:
            raise UndefinedSumError(f"a side does not exist: {error}") from None

    def proof(self, equation: Equation, where: str, steps: list[str], ledger: Ledger) -> Outcome:
        text = operator_text(equation.operator, equation.algebra)
        claim = f"{text} annihilates the difference of the two sides"
        lines = [f"{lemma}." for lemma in ledger.lemmas]
        lines += [f"{claim if equation.order else 'The two sides are equal'}{where}.", *steps]
        return Outcome("proved", lines, replace(ledger, lemmas={}), equation.sage_operator())


# Decides a smaller claim.
Decide = Callable[[Claim], Outcome]
