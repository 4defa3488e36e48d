"""Exact linear relations among vectors. A modular image chooses the equations to solve."""

from collections.abc import Sequence
from functools import cached_property
from random import Random

from sage_redct.arithmetic.field import Field, RationalFunction
from sage_redct.arithmetic.interpolated import ExplicitPlans, run_plans
from sage_redct.arithmetic.modular import Span
from sage_redct.arithmetic.solver import Solver
from sage_redct.arithmetic.vectors import Vector, combine
from sage_redct.effort import Job, cheapest
from sage_redct.luck import UnluckyPointError, with_lucky_point


class Coordinates:
    """
    A call gives the exact coordinates of ``targets``, which ``span`` found to be in it.

    After an interruption, the next call goes on from there.
    """

    def __init__(self, span: Span, targets: Sequence[Vector]) -> None:
        self._span, self._targets = span, targets

    def __call__(self) -> list[Vector]:
        return cheapest(self._solver.solve, [self._by_interpolation]) if self._targets else []

    @cached_property
    def _solver(self) -> Solver:
        return Solver(self._span.vectors, self._targets, self._span.pivots)

    @cached_property
    def _plans(self) -> ExplicitPlans:
        systems = [[*self._span.vectors, target] for target in self._targets]
        return ExplicitPlans(systems, list(map(len, systems)), True, self._span.random)

    def _by_interpolation(self, rival: Job | None) -> Job | None:
        plans = self._plans
        return Job(sum(plan.cost for plan in plans), self._interpolate) if plans.apply else None

    def _interpolate(self) -> list[Vector]:
        plans, solutions = list(self._plans), []
        for plan, (*others, own) in zip(plans, run_plans(plans), strict=True):
            found = -plan.vector(range(len(others)), others)
            solutions.append(Vector.reduced(found.field, found.entries, plan.polynomial(own)))
        return solutions


def coordinates_in(span: Span, targets: Sequence[Vector]) -> list[Vector]:
    return Coordinates(span, targets)()


def dependencies(vectors: Sequence[Vector]) -> dict[int, Vector]:
    """Each vector that is not needed to span them all, as a combination of those that are."""

    def attempt(random: Random) -> dict[int, Vector]:
        span = Span(vectors[0].field, random)
        independent = [index for index, vector in enumerate(vectors) if span.add(vector)]
        others = sorted(set(range(len(vectors))) - set(independent))
        solutions = coordinates_in(span, [vectors[index] for index in others])
        result = {
            index: solution.rekeyed(independent.__getitem__)
            for index, solution in zip(others, solutions, strict=True)
        }
        if any(key > index for index, solution in result.items() for key in solution.entries):
            raise UnluckyPointError
        return result

    return with_lucky_point(attempt) if vectors else {}


def express(basis: Sequence[Vector], targets: Sequence[Vector]) -> list[Vector]:
    """Write each target as a combination of ``basis``; an ``ArithmeticError`` if it is none."""
    found = dependencies([*basis, *targets])
    indices = range(len(basis), len(basis) + len(targets))
    if any(index not in found for index in indices):
        raise ArithmeticError("a vector is not in the span")
    return [found[index] for index in indices]


def determinant(field: Field, rows: Sequence[Vector]) -> RationalFunction:
    """The determinant, up to sign, of a square matrix."""
    result, pending = field.one, list(rows)
    while pending:
        pending.sort(key=lambda row: -len(row.entries))
        pivot_row = pending.pop()
        if not pivot_row:
            return field.zero
        key = min(pivot_row.entries, key=lambda key: len(pivot_row.entries[key]))
        result *= pivot_row[key]
        monic = pivot_row.monic(key)
        pending = [
            combine(field, [row.term(), monic.term(-row[key])]) if key in row.entries else row
            for row in pending
        ]
    return result
