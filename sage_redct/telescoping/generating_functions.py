"""The generating function of a binomial sum as a residue, and the recurrence that this gives."""

from collections import defaultdict
from math import prod

from sage_redct.arithmetic.field import Field, RationalFunction
from sage_redct.arithmetic.polynomials import Polynomial, coefficients, shift
from sage_redct.arithmetic.vectors import Vector
from sage_redct.dfinite.generated_module import present
from sage_redct.dfinite.reader import scalar_of
from sage_redct.dfinite.trees import ONE, ZERO, Tree, factored_tree, fresh_symbol, multiply, symbol
from sage_redct.errors import LimitExceededError
from sage_redct.operators.generators import Derivation
from sage_redct.telescoping.binomial_sums import NoBinomialSumError, Representer
from sage_redct.telescoping.geometric_reduction import reduced
from sage_redct.telescoping.iteration import quick_last_step

# The order of the variables decides how many can be dropped. Up to so many, several are tried.
FEW_VARIABLES = 6

# A rational function, and the variables of its residue.
Residue = tuple[RationalFunction, list[str]]


def generating_function(held: Tree, index: str, series: str) -> Residue:
    representer = Representer(held.symbols | {index, series})
    terms = representer.terms(held, {index: (ZERO, None)})
    names = representer.variables
    field = Field([series, *names, *sorted(held.symbols - {index})])
    measure = multiply(*map(symbol, names))
    values = [
        field(scalar_of(factor / measure / (1 - symbol(series) * ratios.get(index, ONE))))
        for factor, ratios in terms
    ]
    orders = [names]
    if 1 < len(names) <= FEW_VARIABLES:
        orders = [way[i:] + way[:i] for way in (names, names[::-1]) for i in range(len(names))]
    found = (_added(field, values, series, order) for order in orders)
    return min(found, key=lambda each: (len(each[1]), len(each[0].denominator)))


def _added(field: Field, values: list[RationalFunction], series: str, names: list[str]) -> Residue:
    parts = [reduced(value, series, names) for value in values]
    # A part gets the factor 1/z for each variable that only the others have kept.
    kept = [name for name in names if any(name in own for _, own in parts)]
    total = field.zero
    for value, own in parts:
        for name in set(kept) - set(own):
            value /= field.generator(name)
        total += value
    return reduced(total, series, kept)


def on_powers(operator: Vector, index: int) -> dict[int, Polynomial]:
    """It takes ``t^n`` to the sum of ``result[j](n) t^(n + j)``; ``t`` stands for ``n`` there."""
    n = operator.field.context.gen(index)
    result: dict[int, Polynomial] = defaultdict(lambda: 0 * n)
    for (order,), entry in operator.entries.items():
        falling = prod(n - step for step in range(order))
        for power, value in enumerate(coefficients(entry, index)):
            result[power - order] += value * falling
    return {offset: value for offset, value in result.items() if value}


def is_small_binomial_sum(held: Tree, index: str) -> bool:
    representer = Representer(held.symbols | {index})
    try:
        representer.terms(held, {index: (ZERO, None)})
    except (NoBinomialSumError, LimitExceededError):
        return False
    return len(representer.variables) <= FEW_VARIABLES


def recurrence_by_residues(held: Tree, index: str) -> Vector | None:
    """
    One that holds from 0 on, if it is found quickly. Its coefficients may have a common factor.

    ``index`` is the only symbol of ``held``.
    """
    if not is_small_binomial_sum(held, index):
        return None
    series = fresh_symbol("t", {index}).value
    value, names = generating_function(held, index, series)
    function, bounds = factored_tree(value) if value else ZERO, list(map(Derivation, names))
    if not names:
        function, bounds = function / symbol(index), [Derivation(index)]
    source = present(function, (*bounds, Derivation(series)))[0]
    if (step := quick_last_step([source], bounds, [Derivation(series)])) is None:
        return None
    (operator,), field = step.generators.operators, Field([index])
    images = on_powers(operator, operator.field.index[series])
    steps = {max(images) - offset: each for offset, each in images.items()}
    n = field.context.gen(0)
    entries = {(i,): shift(each.compose(n, ctx=field.context), 0, i) for i, each in steps.items()}
    return Vector(field, entries)
