"""The choice among the routes to the recurrence of a nested sum: boundary terms, or residues."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

from sage_redct.arithmetic.polynomials import content
from sage_redct.definite.boundary.continuation import ContinuedSum
from sage_redct.definite.boundary.equations import (
    Analysis,
    AnalysisByParts,
    Equation,
    analysis_of,
    is_nested_sequence,
)
from sage_redct.definite.boundary.inner_sums import recurrence_of
from sage_redct.definite.boundary.summation import Summation
from sage_redct.definite.pointwise.context import Context
from sage_redct.definite.pointwise.denominators import avoid_zeros
from sage_redct.definite.pointwise.integer_regions import Chamber
from sage_redct.definite.pointwise.residue_classes import Piecewise
from sage_redct.dfinite.trees import ZERO, Tree
from sage_redct.effort import FIRST_ALLOWANCE, Job, Result, cheapest, finishes_within
from sage_redct.errors import TelescopingError
from sage_redct.operators.algebra import Algebra, normalized
from sage_redct.operators.generators import Generator
from sage_redct.telescoping.generating_functions import (
    is_small_binomial_sum,
    recurrence_by_residues,
)

# Boundary terms seldom add to an order that is as low as this.
SHORT_ENOUGH = 3


def _equation(held: Tree, generator: Generator, context: Context) -> Equation | None:
    key = "by residues", held
    if key not in context.cache:
        context.cache[key] = recurrence_by_residues(held, generator.variable)
    if (operator := context.cache[key]) is None:
        return None
    chamber = Chamber(context, [generator])
    # Dividing by the content is valid only where that is not zero.
    avoid_zeros([content(operator.entries.values())], operator.field, chamber)
    support = Piecewise([chamber], [ZERO])
    return Equation(Algebra(operator.field, (generator,)), normalized(operator), support)


def _in_time(
    find: Callable[[], Result],
    from_equation: Callable[[Equation], Result],
    held: Tree,
    context: Context,
    generator: Generator,
) -> Result:
    """What ``find`` makes of the boundary terms; or the result by residues, if it takes long."""

    def by_boundary_terms() -> Result:
        with context.trying():
            return find()

    def by_residues(rival: Job | None) -> Job | None:
        equation = _equation(held, generator, context)
        # A long recurrence is a poor answer, so the boundary terms get more time against it.
        return equation and Job(equation.order**2 / 5, partial(from_equation, equation))

    applies = is_small_binomial_sum(held, generator.variable)
    return cheapest(by_boundary_terms, [by_residues] * applies)


def quickest_analysis(
    held: Tree, context: Context, generators: Sequence[Generator]
) -> Analysis | AnalysisByParts:
    """By boundary terms; or by residues, if those apply and the boundary terms take long."""
    find = partial(analysis_of, held, context, generators, generators)
    if not is_nested_sequence(held, generators):
        return find()
    return _in_time(find, lambda each: AnalysisByParts([each]), held, context, generators[0])


def _with_cuts(held: Tree, context: Context, generators: Sequence[Generator]) -> Equation | None:
    """If it comes quickly. At integers, boundary terms may vanish that a continuation keeps."""
    found: list[Equation] = []

    def find() -> None:
        with context.trying():
            found.append(recurrence_of(Analysis(Summation(held), context, generators, generators)))

    with suppress(NotImplementedError, TelescopingError):
        finishes_within(FIRST_ALLOWANCE / 2, find)
    return found[0] if found else None


def shortest_equation(
    analysis: Analysis | AnalysisByParts,
    right: Piecewise,
    held: Tree,
    context: Context,
    generators: Sequence[Generator],
) -> Equation:
    """The boundary terms of inner sums can make an equation slow to find, and far too long."""
    find = partial(analysis.homogeneous, right)
    if not is_nested_sequence(held, generators):
        return find()
    routes = [partial(_equation, held, generators[0], context)]
    if isinstance(getattr(analysis, "quantity", None), ContinuedSum) and not right.is_zero():
        routes.append(partial(_with_cuts, held, context, generators))
    best = _in_time(find, lambda each: each, held, context, generators[0])
    for route in routes:
        if best.order > SHORT_ENOUGH and (other := route()) and other.order < best.order:
            best = other
    return best
