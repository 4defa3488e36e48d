"""
Chyzak's algorithm: for each new monomial, find all rational solutions of a parametrised system.

The bounds on poles and degrees are those of the reduction, so the system needs no uncoupling. But
each monomial solves its linear system anew.
"""

from collections.abc import Callable, Sequence

from sage_redct.arithmetic.relations import dependencies
from sage_redct.arithmetic.vectors import Vector
from sage_redct.arithmetic.witness import Witness
from sage_redct.dfinite.module import Module
from sage_redct.operators.generators import Generator
from sage_redct.reduction.system import SystemReduction
from sage_redct.settings import check_limit
from sage_redct.telescoping.quotient import Reduced, Step, step_by_rows

# The last vector as a combination of the others plus the difference of a certificate, if it is one.
Solve = Callable[[Sequence[Vector]], tuple[Vector, Vector] | None]


def by_ansatz(
    unknowns: Sequence[Vector], differences: Sequence[Vector], targets: Sequence[Vector]
) -> tuple[Vector, Vector] | None:
    """A ``Solve``, given the coordinates of the targets and of the differences of the unknowns."""
    size = len(unknowns)
    if (found := dependencies([*differences, *targets]).get(size + len(targets) - 1)) is None:
        return None
    combination = found.restricted(lambda key: key >= size).rekeyed(lambda key: key - size)
    return combination, found.restricted(lambda key: key < size).times(unknowns)


def rational_solution(
    reduction: SystemReduction, vectors: Sequence[Vector]
) -> tuple[Vector, Vector] | None:
    targets = list(map(reduction.coordinates, vectors))
    columns = reduction.generators_for(key for each in targets for key in each.entries)
    pairs = list(map(reduction.difference, columns))
    return by_ansatz([each for _, each in pairs], [each for each, _ in pairs], targets)


def growing_support(module: Module, solve: Solve) -> tuple[Callable[[Vector], Reduced], Step]:
    """Normal forms in the images that ``solve`` found to be independent."""
    support: list[Vector] = []

    def reduce(vector: Vector) -> Reduced:
        if found := solve([*support, vector]):
            return found[0], Witness(leaf=found[1])
        check_limit("rank", len(support) + 1, "the number of monomials in a telescoper")
        support.append(vector)
        return Vector.unit(module.field, len(support) - 1), Witness()

    def row(generator: Generator, index: int) -> Reduced:
        return reduce(module.apply(generator, support[index]))

    return reduce, step_by_rows(row)
