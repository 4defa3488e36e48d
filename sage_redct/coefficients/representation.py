"""The generating function of a binomial sum as the residue of a rational function."""

from typing import Any

from sage.symbolic.ring import SR

from sage_redct.dfinite.symbolic import to_symbolic, to_tree
from sage_redct.dfinite.trees import ZERO, factored_tree
from sage_redct.operators.generators import variable_name
from sage_redct.telescoping.generating_functions import generating_function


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
    value, names = generating_function(held, index, series)
    return to_symbolic(factored_tree(value) if value else ZERO), list(map(SR.var, names))
