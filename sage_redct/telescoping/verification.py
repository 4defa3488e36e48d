"""
Checking a telescoper whose certificate is too large to expand.

The certificate is a short program: the function, and the image of each basis vector of the
quotient, is a normal form plus a difference. Each such identity is small, and is checked with the
module's own matrices. What is left is that the telescoper kills the normal form of the function.
"""

from functools import partial
from random import Random
from typing import Any

from sage_redct.arithmetic.partial_fractions import recompose
from sage_redct.arithmetic.vectors import Vector
from sage_redct.effort import Job, Planner, cheapest
from sage_redct.luck import with_lucky_point
from sage_redct.operators.generators import Generator
from sage_redct.telescoping.by_connection import QuotientMatrix
from sage_redct.telescoping.iteration import as_module
from sage_redct.telescoping.problem import Problem
from sage_redct.telescoping.quotient import Quotient, Reduced, step_by_rows


class _FalseStepError(Exception):
    """A normal form does not differ from its function by the difference of its witness."""


def _checked_quotient(problem: Problem) -> Quotient:
    module, quotient = problem.module, problem.quotient

    def function(normal: Vector) -> Vector:
        return recompose(normal).times(problem.prepared.basis)

    def checked(vector: Vector, reduced: Reduced) -> Reduced:
        summands = problem.replay.summands(reduced[1])
        if not problem.is_difference([vector, -function(reduced[0])], summands):
            raise _FalseStepError
        return reduced

    def row(generator: Generator, column: Any) -> Reduced:
        unit = Vector.unit(module.field, column)
        return checked(module.apply(generator, function(unit)), quotient.step(generator, unit))

    def start() -> Reduced:
        return checked(problem.presentation.vector, quotient.reduced(problem.algebra.identity))

    return Quotient(start, step_by_rows(row), problem.free)


def has_true_quotient(problem: Problem) -> bool:
    """Whether the function and all the rows that it reaches are rightly reduced."""
    try:
        as_module(_checked_quotient(problem), problem)
    except _FalseStepError:
        return False
    return True


def is_telescoper(problem: Problem, operator: Vector) -> bool:
    """By the expanded certificate if that is small, and otherwise by the cheapest other way."""
    operator = operator.over(problem.module.field)

    def expanded() -> bool:
        return problem.check(operator, problem.summands(operator))

    if problem.algorithm != "system" or problem.has_witness(operator):
        return expanded()
    quotient = _checked_quotient(problem)
    matrix = QuotientMatrix(quotient, problem.free[0]) if len(problem.free) == 1 else None

    def by_steps(rival: Job | None) -> Job:
        if matrix is not None:
            cost = matrix.cost_of_check(sum(map(len, operator.entries.values())))
            return Job(cost, partial(matrix.is_killed_by, operator))
        image = operator.times({m: quotient.image(m) for m in operator.entries})
        return Job(0, lambda: not image)

    def attempt(random: Random) -> bool:
        planners: list[Planner] = [by_steps]
        planners += (
            partial(_then, p, expanded) for p in problem.witness_planners(operator, random)
        )
        return cheapest(expanded, planners)

    try:
        return with_lucky_point(attempt)
    except _FalseStepError:
        return False


def _then(planner: Planner, following: Any, rival: Job | None) -> Job | None:
    job = planner(rival)
    return job and Job(job.cost, lambda: job.run() and following())
