"""The functions that users call to get a definite sum or integral."""

from typing import Any

from sage_redct.arithmetic.field import Field
from sage_redct.definite.boundary.integration import CONTOUR
from sage_redct.definite.pointwise.condition_text import read_assuming
from sage_redct.definite.pointwise.spelling import bound_symbols
from sage_redct.definite.premises import require_generic
from sage_redct.definite.sum_or_integral import Definite
from sage_redct.dfinite.symbolic import to_tree
from sage_redct.dfinite.trees import Tree, call, symbol
from sage_redct.operators.generators import (
    Derivation,
    Shift,
    indices_of,
    require_ordinary,
    variable_name,
)
from sage_redct.telescoping.entry import free_generators


def _definite(
    head: str, function: Any, given: list[Any], operators: Any, progress: bool | None, assuming: Any
) -> Definite:
    tree = to_tree(function)
    if given[1] is None and given[2] is None and tree.head == head:
        operators = given[0] if operators is None else operators
    elif any(each is None for each in given):
        raise TypeError(f"give the variable and both bounds, or a held {head}")
    else:
        bounds = (each if isinstance(each, Tree) else to_tree(each) for each in given[1:])
        tree = call(head, tree, symbol(variable_name(given[0])), *bounds)
    bound = (Shift if head == "sum" else Derivation)(tree.arguments[1].value)
    generators = free_generators(operators, bound)
    if head != "sum":
        require_ordinary(generators, Field(()), "definite_integral")
    if operators is None:
        generators = tuple(Shift(name) for name in bound_symbols(tree) if name != bound.variable)
    given_conditions = read_assuming(assuming)
    require_generic(given_conditions, indices_of(generators))
    result = Definite(tree, generators, progress, given_conditions)
    result._findings.analyse()
    return result


def definite_sum(
    function: Any,
    variable: Any = None,
    lower: Any = None,
    upper: Any = None,
    operators: Any = None,
    *,
    assuming: Any = None,
    progress: bool | None = None,
) -> Definite:
    """
    True statements about a sum with bounds.

    INPUT:

    - ``function`` -- the summand, which may hold further sums and integrals; or a held ``sum``
    - ``variable`` -- the index
    - ``lower``, ``upper`` -- integer-linear in the shifted variables, floors of such forms over an
      integer, or infinite; a sum over an empty range is zero
    - ``operators`` -- such as ``"Sn"``; by default the shifts of the symbols in the bounds
    - ``assuming`` -- relations such as ``a > 0`` that may be taken for granted
    - ``progress`` -- as for :func:`telescoping_ideal`

    EXAMPLES::

        sage: n, k = var("n k")
        sage: S = definite_sum(binomial(n, k)^2, k, 0, n, "Sn"); S
        Sum of binomial(n, k)^2 for k from 0 to n, which satisfies
          ((n + 1)*Sn - 2*(2*n + 1)) S = 0  for n >= ...
        sage: S.closed_form()
        binomial(2*n, n) for n >= 0
        sage: definite_sum(sum(k, k, 1, n, hold=True), operators="Sn").terms(5)
        [0, 1, 3, 6, 10]
    """
    return _definite("sum", function, [variable, lower, upper], operators, progress, assuming)


def definite_integral(
    function: Any,
    variable: Any = None,
    lower: Any = None,
    upper: Any = None,
    operators: Any = None,
    *,
    closed: bool = False,
    assuming: Any = None,
    progress: bool | None = None,
) -> Definite:
    """
    True statements about an integral with bounds.

    INPUT:

    - ``function`` -- the integrand, which may hold sums and integrals; or a held ``integrate``
    - ``variable`` -- the variable of integration
    - ``lower``, ``upper`` -- constants, infinities, or algebraic functions of the other variables
    - ``operators`` -- such as ``"Sn Dt"``
    - ``closed`` -- in place of bounds: any closed contour that avoids the singularities
    - ``assuming`` -- relations such as ``a > 0`` that may be taken for granted
    - ``progress`` -- as for :func:`telescoping_ideal`

    EXAMPLES::

        sage: n, nu, t = var("n nu t")
        sage: definite_integral(legendre_P(n, x), x, -1, 1, "Sn").terms(3)
        [2, 0, 0]
        sage: J = definite_integral((1 - x^2)^(nu - 1/2)*exp(t*x), x, -1, 1, "Dt")
        sage: J.differential_equation(), J.assumptions()
        (t*Dt^2 + (2*nu + 1)*Dt - t, ['Re(nu) > -1/2'])
        sage: f = (1 + x)^(2*n)/x^(n + 1)
        sage: definite_integral(f, x, operators="Sn", closed=True).recurrence()
        (n + 1)*Sn - 4*n - 2
    """
    if closed and not (lower is None and upper is None):
        raise TypeError("a closed contour has no bounds")
    bounds = [CONTOUR, CONTOUR] if closed else [lower, upper]
    return _definite("integrate", function, [variable, *bounds], operators, progress, assuming)
