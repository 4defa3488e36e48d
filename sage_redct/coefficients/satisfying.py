"""Whether a series with a known differential equation satisfies another."""

from collections.abc import Callable, Mapping

from sage_redct.arithmetic.polynomials import integer_roots
from sage_redct.arithmetic.vectors import Vector
from sage_redct.definite.boundary.inner_sums import new_context
from sage_redct.definite.pointwise.residue_classes import simplified
from sage_redct.definite.proofs.verdict import Verdict
from sage_redct.definite.solving.zero_test import is_zero
from sage_redct.dfinite.module import quotient_by
from sage_redct.dfinite.symbolic import describe
from sage_redct.dfinite.trees import Tree, add, tree_of
from sage_redct.operators.groebner import Divisors
from sage_redct.telescoping.display import operator_text
from sage_redct.telescoping.generating_functions import on_powers
from sage_redct.telescoping.search import search


def satisfied(
    known: Divisors, operator: Vector, coefficients: Callable[[int], Mapping[int, Tree]]
) -> Verdict:
    """``coefficients(stop)`` gives all of the series below a power."""
    (generator,), field, found = known.algebra.generators, known.algebra.field, quotient_by(known)
    name, index = generator.variable, field.index[generator.variable]
    operator = Vector(field, operator.entries)
    image = found.module.orbit(found.vector).apply(operator)
    if not image:
        return Verdict("proved", ["The operator is a multiple of the known one."])
    (second,) = search(known.algebra, found.module.orbit(image).__getitem__).operators
    indicial = on_powers(second, index)
    orders = integer_roots(indicial[min(indicial)], index)
    steps = [f"{operator_text(second, known.algebra)} annihilates the image of the series."]
    action = on_powers(operator, index)
    series = coefficients(max(orders, default=0) - min(action, default=0) + 1)
    for power in orders:
        sources = ((power - offset, each) for offset, each in action.items())
        value = add(
            *(
                tree_of(field.fraction(p.subs({index: m}))) * series[m]
                for m, p in sources
                if m in series
            )
        )
        if not is_zero(value, new_context()):
            value = simplified(value)
            step = f"In the image, {name}^{power} has the coefficient {describe(value)}."
            return Verdict("disproved" if value.is_rational_function() else "undecided", [step])
    listed = ", ".join(map(str, orders))
    steps.append(
        f"So its order would be one of {listed}, but these coefficients are 0."
        if orders
        else "That leaves it no order at 0."
    )
    return Verdict("proved", steps)
