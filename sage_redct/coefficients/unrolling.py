"""The coefficients of a series from its differential equation, and from as few others as needed."""

from collections.abc import Callable

from sage_redct.arithmetic.polynomials import Polynomial, integer_roots
from sage_redct.arithmetic.vectors import Vector
from sage_redct.definite.pointwise.residue_classes import simplified
from sage_redct.dfinite.trees import ZERO, Tree, add, tree_of
from sage_redct.telescoping.generating_functions import on_powers


def unrolled(
    operator: Vector, name: str, count: int, direct: Callable[[int], dict[int, Tree]]
) -> dict[int, Tree]:
    """Those below ``t^count``, by power. ``direct(stop)`` gives the same, but slowly."""
    field, index = operator.field, operator.field.index[name]
    recurrence = on_powers(operator, index)
    lowest = min(recurrence)
    leading = recurrence.pop(lowest)
    # Only at a root of the indicial polynomial is a coefficient not fixed by the earlier ones.
    start = max([1, *(root + 1 for root in integer_roots(leading, index) if root < count)])
    known = direct(start)

    def value(polynomial: Polynomial, n: int) -> Tree:
        return tree_of(field.fraction(polynomial.subs({index: n})))

    for n in range(start, count):
        sources = ((n + lowest - offset, each) for offset, each in recurrence.items())
        total = add(*(value(each, m) * known[m] for m, each in sources if m in known))
        found = -total / value(leading, n)
        known[n] = found if found.rational is not None else simplified(found)
    return dict.fromkeys(range(count), ZERO) | {n: each for n, each in known.items() if n < count}
