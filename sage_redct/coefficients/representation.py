"""The generating function of a binomial sum as the residue of a rational function."""

from typing import Any

from sage.symbolic.ring import SR

from sage_redct.arithmetic.field import Field, RationalFunction
from sage_redct.coefficients.binomial_sums import Representer
from sage_redct.coefficients.geometric_reduction import reduced
from sage_redct.dfinite.reader import scalar_of
from sage_redct.dfinite.symbolic import to_symbolic, to_tree
from sage_redct.dfinite.trees import ONE, ZERO, Tree, factored_tree, multiply, symbol
from sage_redct.operators.generators import variable_name

# The order of the variables decides how many can be dropped. Up to so many, several are tried.
FEW_VARIABLES = 6

# A rational function, and the variables of its residue.
Residue = tuple[RationalFunction, list[str]]


def _generating_function(held: Tree, index: str, series: str) -> Residue:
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


def residue_representation(held_sum: Any, index: Any, variable: Any) -> tuple[Any, list[Any]]:
    r"""
    A rational function and its variables, whose :func:`residue` is `\sum_{n \ge 0} S(n) t^n`.

    INPUT:

    - ``held_sum`` -- `S(n)`: sums with finite bounds, of products of binomials, powers, polynomials
      and Kronecker deltas; all bounds and arguments are integer-linear in the indices
    - ``index`` -- `n`
    - ``variable`` -- `t`

    Binomials have Sage's values, also at negative arguments, and an empty sum is zero. Sage takes
    ``binomial(k - 3, k)`` for 0 unless it is held. The function is expanded in `t` first, and then
    in the variables in their order. If their list is empty, the function is the series itself.

    EXAMPLES::

        sage: n, k, t = var("n k t")
        sage: residue_representation(sum(binomial(n, k), k, 0, n, hold=True), n, t)
        (-1/(2*t - 1), [])
        sage: f, zs = residue_representation(sum(binomial(n, k)^3, k, 0, n, hold=True), n, t)
        sage: len(zs), residue(f, zs, "Dt").terms(6)
        (2, [1, 2, 10, 56, 346, 2252])
    """
    held, index, series = to_tree(held_sum), variable_name(index), variable_name(variable)
    if series == index or series in held.symbols:
        raise ValueError(f"the variable {series} of the series must be a new one")
    value, names = _generating_function(held, index, series)
    return to_symbolic(factored_tree(value) if value else ZERO), list(map(SR.var, names))
