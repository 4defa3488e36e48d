"""A recurrence for a nested binomial sum from its generating function, where that is better."""

from collections.abc import Callable, Sequence
from functools import partial

from sage_redct.arithmetic.polynomials import content
from sage_redct.definite.boundary.equations import Analysis, AnalysisByParts, Equation, analysis_of
from sage_redct.definite.pointwise.context import Context
from sage_redct.definite.pointwise.denominators import avoid_zeros
from sage_redct.definite.pointwise.integer_regions import Chamber
from sage_redct.definite.pointwise.residue_classes import Piecewise
from sage_redct.dfinite.trees import ZERO, Tree
from sage_redct.effort import Job, Result, cheapest
from sage_redct.operators.algebra import Algebra, normalized
from sage_redct.operators.generators import Generator, Shift
from sage_redct.telescoping.generating_functions import recurrence_by_residues

# Boundary terms seldom add to an order that is as low as this.
SHORT_ENOUGH = 3


def _is_nested_sequence(held: Tree, generators: Sequence[Generator]) -> bool:
    is_nested = held.head == "sum" and held.arguments[0].contains(lambda part: part.head == "sum")
    return is_nested and len(generators) == 1 and [*map(Shift, held.symbols)] == [*generators]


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

    return cheapest(by_boundary_terms, [by_residues])


def quickest_analysis(
    held: Tree, context: Context, generators: Sequence[Generator]
) -> Analysis | AnalysisByParts:
    """By boundary terms; or by residues, if those apply and the boundary terms take long."""
    find = partial(analysis_of, held, context, generators, generators)
    if not _is_nested_sequence(held, generators):
        return find()
    return _in_time(find, lambda each: AnalysisByParts([each]), held, context, generators[0])


def shortest_equation(
    find: Callable[[], Equation], held: Tree, context: Context, generators: Sequence[Generator]
) -> Equation:
    """The boundary terms of inner sums can make ``find`` slow, and its equation far too long."""
    if not _is_nested_sequence(held, generators):
        return find()
    found = _in_time(find, lambda each: each, held, context, generators[0])
    other = _equation(held, generators[0], context) if found.order > SHORT_ENOUGH else None
    return other if other and other.order < found.order else found
