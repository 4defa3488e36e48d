"""Residues and diagonals of bivariate series: integrals without boundary terms."""

from typing import Any

from sage_redct.dfinite.generated_module import present
from sage_redct.dfinite.symbolic import to_tree
from sage_redct.dfinite.trees import symbol
from sage_redct.operators.generators import Derivation, variable_name
from sage_redct.telescoping.closures import generic_solution
from sage_redct.telescoping.entry import is_ideal, telescoping_ideal
from sage_redct.telescoping.ideal import basis_of
from sage_redct.telescoping.problem import Problem
from sage_redct.telescoping.search import Cutoff
from sage_redct.telescoping.telescoping_ideal import TelescopingIdeal


def residue(function: Any, variable: Any, operators: Any = None) -> TelescopingIdeal:
    """
    An ideal that annihilates the coefficient of `1/y` in any Laurent series of the function.

    EXAMPLES::

        sage: y = var("y")
        sage: residue(exp(x*(y - 1/y)/2)/y, y, "Dx").gens()
        (x*Dx^2 + Dx + x,)
    """
    return telescoping_ideal(function, integrate_over=variable, operators=operators)


def diagonal(function: Any, first: Any, second: Any) -> TelescopingIdeal:
    r"""
    An ideal that annihilates `\sum_n a_{n,n} x^n`, for the series `\sum a_{n,k} x^n y^k`.

    ``function`` is an expression or an ideal, and `x` is ``first``.

    EXAMPLES::

        sage: y = var("y")
        sage: diagonal(1/(1 - x - y), x, y).gens()
        ((4*x - 1)*Dx + 2,)
    """
    x, y = Derivation(variable_name(first)), Derivation(variable_name(second))
    if x == y:
        raise ValueError("the two variables must differ")
    values = {x.variable: symbol(y.variable), y.variable: symbol(x.variable) / symbol(y.variable)}
    if is_ideal(function):
        basis = basis_of(function)
        if set(basis.algebra.generators) != {x, y}:
            raise ValueError(f"the ideal must have the operators {x.name} and {y.name}")
        tree = generic_solution("f", basis, values)
    else:
        tree = to_tree(function).at(values)
    presentation, _ = present(tree / symbol(y.variable), (y, x))
    return TelescopingIdeal._solving(Problem.of(presentation, y, (x,)), Cutoff())
