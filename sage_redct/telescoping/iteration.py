"""
Telescoping in several variables, one after the other, and the choice of their order.

Good and bad orders can begin alike. So each next variable is tried under an allowance, the smallest
results are kept, and the allowance grows until one order comes to its end.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import count

from sage_redct.arithmetic.vectors import Vector
from sage_redct.dfinite.module import Module, Presentation, quotient_by
from sage_redct.effort import finishes_within, spend
from sage_redct.errors import LimitExceededError, NoTelescoperError
from sage_redct.operators.generators import Generator
from sage_redct.operators.groebner import Divisors, trimmed
from sage_redct.progress import report
from sage_redct.telescoping.problem import Problem
from sage_redct.telescoping.quotient import Quotient

FIRST_ALLOWANCE = 0.05
# The last step can be interpolated, which no allowance permits. It is let go after so many rounds.
ROUNDS_FOR_THE_LAST, LAST_SHARE = 2, 6
# Seconds for one more basis vector, so that a quotient without end runs out of its allowance.
COLUMN = 1e-4


def as_module(quotient: Quotient, problem: Problem) -> Presentation:
    """
    The part of a quotient that the function reaches, for derivations.

    It can be larger than the module of the telescopers, but has fewer apparent singularities.
    """
    field, start = problem.algebra.field, quotient.image(problem.algebra.identity)
    columns, matrices = list(start.entries), {each: list[Vector]() for each in problem.free}
    for column in columns:
        spend(COLUMN)
        for generator, rows in matrices.items():
            rows.append(quotient.step(generator, Vector.unit(start.field, column))[0])
            columns += [each for each in rows[-1].entries if each not in columns]

    def moved(vector: Vector) -> Vector:
        return vector.rekeyed(columns.index).over(field)

    module = Module(field, len(columns), {g: [*map(moved, rows)] for g, rows in matrices.items()})
    # No functions are known for the basis, but it needs no change as that of an ideal does.
    return Presentation(module, moved(start), ())


class Step:
    """
    One variable's problem, after the ``earlier`` ones. ``rest`` are the variables to come.

    Its result is the quotient, or ``by_ideal`` the module of the telescopers.
    """

    def __init__(
        self, problem: Problem, rest: Sequence[Generator], earlier: Sequence[Step], by_ideal: bool
    ) -> None:
        self.problem, self.rest, self.by_ideal = problem, rest, by_ideal
        self.path = [*earlier, self]

    @cached_property
    def generators(self) -> Divisors:
        return trimmed(self.problem.algebra, self.problem.solve().operators)

    @cached_property
    def result(self) -> Presentation:
        if self.by_ideal:
            return quotient_by(self.generators)
        return as_module(self.problem.quotient, self.problem)

    @cached_property
    def size(self) -> int:
        """For the last step the rank, and before it the number of terms in the matrices."""
        if not self.rest:
            return len(self.generators.staircase())
        rows = (row for matrix in self.result.module.matrices.values() for row in matrix)
        return sum(len(each) for row in rows for each in row.polynomials())

    @cached_property
    def following(self) -> list[Step]:
        free = [each for each in self.problem.free if each not in self.rest]
        return list(_steps(self.result, self.rest, free, self.path))


def _steps(
    source: Presentation, bounds: Sequence[Generator], free: Sequence[Generator], path: list[Step]
) -> Iterator[Step]:
    for bound in bounds:
        rest = [each for each in bounds if each != bound]
        problem = Problem.of(source, bound, (*rest, *free))
        # The relations of an ideal are needed to say at which indices a shift's results hold.
        if rest and not any(each.is_discrete for each in (*bounds, *free)):
            yield Step(problem, rest, path, by_ideal=False)
            if len(rest) > 1:
                continue
        yield Step(problem, rest, path, by_ideal=True)


class _Race:
    """Steps with no telescoper, or a huge one, drop out. The error is raised once all have."""

    def __init__(self) -> None:
        self.errors: dict[Step, Exception] = {}

    def finishes(self, step: Step, allowance: float) -> bool:
        report("ordering")
        try:
            return step not in self.errors and finishes_within(allowance, lambda: step.size)
        except (NoTelescoperError, LimitExceededError) as error:
            self.errors[step] = error
            return False

    def is_hopeless(self, steps: list[Step]) -> bool:
        return all(
            step in self.errors or ("following" in vars(step) and self.is_hopeless(step.following))
            for step in steps
        )

    def smallest(self, steps: list[Step], allowance: float, width: int) -> list[Step]:
        """Steps of equal size are mostly images of each other under a symmetry: one is enough."""
        by_size: dict[int, Step] = {}
        for step in steps:
            if self.finishes(step, allowance) and not self.is_hopeless([step]):
                by_size.setdefault(step.size, step)
        return [by_size[size] for size in sorted(by_size)[:width]]


def _rounds(first: Iterable[Step], start: int = 0) -> Iterator[tuple[Step | None, list[Step]]]:
    """For each round, a last step that is solved, if any; and those that are reached."""
    first, race = list(first), _Race()
    for attempt in count(start) if first else ():
        steps, allowance = first, FIRST_ALLOWANCE * 3**attempt
        while steps and steps[0].rest:
            kept = race.smallest(steps, allowance, 2 + attempt // 2)
            steps = [each for step in kept for each in step.following]
        solved = next((s for s in steps if race.finishes(s, LAST_SHARE * allowance)), None)
        if race.is_hopeless(first):
            raise next(iter(race.errors.values()))
        yield solved, [step for step in steps if step not in race.errors]


def _first_steps(
    sources: Sequence[Presentation], bounds: Sequence[Generator], free: Sequence[Generator]
) -> list[Step]:
    bounds = sorted(bounds, key=lambda each: each.name)
    return [step for source in sources for step in _steps(source, bounds, free, [])]


def last_step(
    sources: Sequence[Presentation],
    bounds: Sequence[Generator],
    free: Sequence[Generator],
    detour: Iterable[Step] = (),
) -> Step:
    """
    The end of a good order, not always solved yet. Any of ``sources`` may be the start.

    ``detour`` has the first steps of another route, which joins the race after the first round.
    """
    first = _first_steps(sources, bounds, free)
    if len(sources) == len(bounds) == 1:
        return first[0]
    rounds, other_rounds, late = _rounds(first), _rounds(detour, 1), 0
    while True:
        solved, reached = next(rounds)
        late += bool(reached)
        if solved or late == ROUNDS_FOR_THE_LAST:
            return solved or reached[0]
        with suppress(NoTelescoperError, LimitExceededError):
            if not reached and (solved := next(other_rounds, (None, []))[0]):
                return solved


def quick_last_step(
    sources: Sequence[Presentation], bounds: Sequence[Generator], free: Sequence[Generator]
) -> Step | None:
    """Solved, if the first round gets that far."""
    return next(_rounds(_first_steps(sources, bounds, free)))[0]
