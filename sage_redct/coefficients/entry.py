"""The functions that users call for a coefficient of a series. Each is a residue."""

from collections.abc import Mapping, Sequence
from typing import Any

from sage_redct.arithmetic.field import Field
from sage_redct.coefficients.expansions import Expansion, check_power_series
from sage_redct.coefficients.ideal import CoefficientIdeal
from sage_redct.coefficients.laplace import exponential_steps
from sage_redct.dfinite.reader import formula_of
from sage_redct.dfinite.symbolic import to_symbolic, to_tree
from sage_redct.dfinite.trees import Tree, fresh_symbol, multiply, symbol
from sage_redct.operators.generators import Derivation, Generator, require_ordinary, variable_name
from sage_redct.operators.interface import read_generators
from sage_redct.progress import showing_progress
from sage_redct.telescoping.closures import generic_solution
from sage_redct.telescoping.entry import distinct_names, is_ideal, several_posed
from sage_redct.telescoping.ideal import basis_of
from sage_redct.telescoping.iterated_ideal import steps_for


def _with_values(function: Any, values: Mapping[str, Tree], name: str = "f") -> Tree:
    """An expression, or any solution of an ideal with a derivation for each of the variables."""
    if not is_ideal(function):
        return to_tree(function).at(values)
    basis, wanted = basis_of(function), list(map(Derivation, values))
    if not set(wanted) <= set(basis.algebra.generators):
        names = " and ".join(each.name for each in wanted)
        raise ValueError(f"the ideal must have the operators {names}")
    return generic_solution(name, basis, values)


def _unchanged(function: Any, names: Sequence[str]) -> Tree:
    return _with_values(function, {name: symbol(name) for name in names})


def _ideal(
    integrands: Sequence[Any],
    names: Sequence[str],
    free: Sequence[Generator],
    expansion: Expansion | None,
    subject: str,
) -> CoefficientIdeal:
    require_ordinary(free, Field(()), "a residue")
    with showing_progress(None):
        detour = exponential_steps(expansion, free) if expansion else ()
        steps = steps_for(integrands, list(map(Derivation, names)), free, detour)
        return CoefficientIdeal._of(steps, expansion, subject)


def _in_words(names: Sequence[str], free: Sequence[Generator]) -> str:
    derived = [each.variable for each in free if each.is_derivation]
    order = ", then ".join(dict.fromkeys([*derived, *names]))
    shifted = " and ".join(each.variable for each in free if each.is_index)
    indices = f", for nonnegative integers {shifted}" if shifted else ""
    return f"any Laurent series in {order}{indices}"


def residue(function: Any, variable: Any, operators: Any = None) -> CoefficientIdeal:
    """
    An ideal that annihilates the coefficient of `1/y`; for a list of variables, that of each.

    The function is expanded in the derived variables first, and then in the others in their
    order. The ideal does not depend on that order, but ``terms()`` does.

    Shifted variables run over the integers from 0. If the generators are not proved for all of
    them, the range in which they are is printed and listed by ``assumptions()``. It need not be
    the range of an operator that is derived from them by division.

    EXAMPLES::

        sage: n, y, z, t = var("n y z t")
        sage: residue(exp(x*(y - 1/y)/2)/y, y, "Dx").gens()
        (x*Dx^2 + Dx + x,)
        sage: residue((1 + y)^3/y^(n + 1), y, "Sn").assumptions()
        ['n >= 4']
        sage: residue(1/(y*z - t*(1 + y + z)^3), [y, z], "Dt").terms(4)
        [1, 6, 90, 1680]
    """
    if isinstance(variable, list | tuple) and not variable and not is_ideal(function):
        # The residue in no variable is the function itself.
        taken = to_tree(function).symbols | {each.variable for each in read_generators(operators)}
        variable = to_symbolic(fresh_symbol("z", taken))
        function = function / variable
    names = distinct_names(variable)
    source, free = several_posed(function, list(map(Derivation, names)), operators)
    expansion = Expansion(source, tuple(names)) if isinstance(source, Tree) else None
    subject = f"the residue in {', '.join(names)} of {_in_words(names, free)}"
    return _ideal([source], names, free, expansion, subject)


def _free(function: Any, operators: Any, bound: Sequence[str]) -> list[Generator]:
    """For an ideal, by default all its own."""
    is_default = operators is None and is_ideal(function)
    given = basis_of(function).algebra.generators if is_default else read_generators(operators)
    return [each for each in given if each not in [*map(Derivation, bound)]]


def constant_term(function: Any, variables: Any, operators: Any = None) -> CoefficientIdeal:
    """
    An ideal that annihilates the constant term in some variables, expanded as by :func:`residue`.

    EXAMPLES::

        sage: n, y, t = var("n y t")
        sage: walks = constant_term(1/(1 - t*(x + 1/x + y + 1/y)), [x, y], "Dt")
        sage: walks.rank(), walks.terms(7)
        (2, [1, 0, 4, 0, 36, 0, 400])
        sage: constant_term((x + 1/x + y + 1/y)^n, [x, y], "Sn").gens()
        ((n^2 + 4*n + 4)*Sn^2 - 16*n^2 - 32*n - 16,)
    """
    names = distinct_names(variables)
    free = _free(function, operators, names)
    integrand = _unchanged(function, names) / multiply(*map(symbol, names))
    expansion = None if is_ideal(function) else Expansion(integrand, tuple(names))
    subject = f"the constant term in {', '.join(names)} of {_in_words(names, free)}"
    return _ideal([integrand], names, free, expansion, subject)


def diagonal(function: Any, first: Any, second: Any, *others: Any) -> CoefficientIdeal:
    r"""
    An ideal that annihilates `\sum_n a_{n,\dots,n} x^n`, for a power series with the terms `a`.

    ``function`` is an expression or an ideal, and `x` is ``first``.

    EXAMPLES::

        sage: y, z, w = var("y z w")
        sage: diagonal(1/(1 - x - y), x, y).gens()
        ((4*x - 1)*Dx + 2,)
        sage: apery = diagonal(1/((1 - x - y)*(1 - z - w) - x*y*z*w), x, y, z, w)
        sage: apery.rank(), apery.terms(5)
        (3, [1, 5, 73, 1445, 33001])
    """
    x, *rest = names = distinct_names([first, second, *others])
    if not is_ideal(function):
        # An error should quote the function before its variables are changed.
        formula_of(to_tree(function), list(map(Derivation, names)))
        check_power_series(to_tree(function), names)
    measure, integrands = multiply(*map(symbol, rest)), []
    # Any one of the variables can be replaced by the product over the others.
    for replaced in sorted(names) if others else rest:
        kept = sorted(set(names) - {replaced})
        values = dict(zip(kept, map(symbol, sorted(rest)), strict=True))
        integrands.append(
            _with_values(function, values | {replaced: symbol(x) / measure}) / measure
        )
    expansion = None if is_ideal(function) else Expansion(integrands[0], tuple(rest))
    subject = f"the diagonal of the power series in {', '.join(names)} at 0"
    return _ideal(list(dict.fromkeys(integrands)), rest, [Derivation(x)], expansion, subject)


def hadamard_product(first: Any, second: Any, variable: Any) -> CoefficientIdeal:
    r"""
    An ideal that annihilates `\sum_n a_n b_n x^n`, for power series with coefficients `a` and `b`.

    Each is an expression or an ideal.

    EXAMPLES::

        sage: product = hadamard_product(exp(x), 1/sqrt(1 - 4*x), x)
        sage: product.gens(), product.terms(4)
        ((x*Dx^2 + (-4*x + 1)*Dx - 2,), [1, 2, 3, 10/3])
    """
    x = variable_name(variable)
    for function in (first, second):
        if not is_ideal(function):
            check_power_series(to_tree(function), [x])
    y = fresh_symbol("y", _unchanged(first, [x]).symbols | _unchanged(second, [x]).symbols | {x})
    integrand = _with_values(first, {x: y}) * _with_values(second, {x: symbol(x) / y}, "g") / y
    is_known = not (is_ideal(first) or is_ideal(second))
    expansion = Expansion(integrand, (y.value,)) if is_known else None
    subject = f"the termwise product of the power series in {x} at 0"
    return _ideal([integrand], [y.value], [Derivation(x)], expansion, subject)


def positive_part(function: Any, variables: Any, operators: Any = None) -> CoefficientIdeal:
    """
    An ideal that annihilates the terms in which each of some variables has a positive power.

    The function is expanded as by :func:`residue`. The variables stay in the result, and may have
    operators.

    EXAMPLES:

    The walks on a half-line, by the reflection principle::

        sage: t = var("t")
        sage: positive_part((x - 1/x)/(1 - t*(x + 1/x)), x, "Dt").terms(4)
        [x, x^2, (x^2 + 1)*x, (x^2 + 2)*x^2]
    """
    names, free = distinct_names(variables), _free(function, operators, ())
    whole = _unchanged(function, names)
    taken, copies = {*whole.symbols, *names, *(each.variable for each in free)}, {}
    for name in names:
        copies[name] = fresh_symbol(name, taken)
        taken.add(copies[name].value)
    kernels = (symbol(name) / (copy * (copy - symbol(name))) for name, copy in copies.items())
    integrand = _with_values(function, copies) * multiply(*kernels)
    expansion = None if is_ideal(function) else Expansion(whole, tuple(names), True)
    subject = f"the positive part in {', '.join(names)} of {_in_words(names, free)}"
    return _ideal([integrand], [copy.value for copy in copies.values()], free, expansion, subject)
