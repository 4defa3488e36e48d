"""A candidate for an equation of lower order, from the terms that a known one gives."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

from sage_redct.arithmetic.polynomials import degree
from sage_redct.arithmetic.vectors import Vector
from sage_redct.dfinite.trees import Tree
from sage_redct.guessing.fitting import Table
from sage_redct.guessing.search import Bounds, guess
from sage_redct.guessing.tables import table_of
from sage_redct.operators.generators import Generator, require_ordinary
from sage_redct.operators.groebner import trimmed
from sage_redct.operators.interface import to_sage

# A shorter equation is sought up to so many times the size of the known one.
GROWTH = 4
# Terms with parameters grow fast, so no more are computed.
MOST_WITH_PARAMETERS = 48


def shorter_candidate(
    terms: Callable[[int], Mapping[int, Tree]], generator: Generator, known: Vector
) -> Any:
    """An operator, or ``None``. ``terms(count)`` gives so many values by index."""
    require_ordinary([generator], known.field, "guessing")
    (order,), index = max(known.entries), known.field.index[generator.variable]
    size = (order + 1) * (max(degree(each, index) for each in known.entries.values()) + 1)

    @cache
    def table(count: int) -> Table:
        return table_of({(index,): each for index, each in terms(count).items()}, [generator])

    def table_for(unknowns: int) -> Table:
        has_parameters = len(table(2 * order + 2).algebra.field.names) > 1
        count = min(unknowns, GROWTH * size) * 5 // 4 + order + 12
        return table(min(count, MOST_WITH_PARAMETERS) if has_parameters else count)

    if (found := guess(table_for, 1, Bounds(order - 1)) if order > 1 else None) is None:
        return None
    basis = trimmed(found.basis.algebra, found.basis.operators)
    return to_sage(basis.operators[0], basis.algebra)
