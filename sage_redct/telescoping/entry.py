"""The functions that users call to get an ideal. They check and convert, and no more."""

from collections.abc import Sequence
from concurrent.futures import Executor
from numbers import Integral
from typing import Any

from sage_redct.dfinite.generated_module import present
from sage_redct.dfinite.module import Presentation, quotient_by
from sage_redct.dfinite.symbolic import to_tree
from sage_redct.dfinite.trees import Tree
from sage_redct.interpolation.workers import running_on
from sage_redct.operators import ore
from sage_redct.operators.algebra import Algebra
from sage_redct.operators.generators import (
    Derivation,
    Generator,
    QShift,
    Shift,
    checked,
    variable_name,
)
from sage_redct.operators.groebner import groebner_basis, trimmed
from sage_redct.operators.interface import (
    generators_in,
    is_operator,
    read_generators,
    read_operators,
    to_sage,
)
from sage_redct.progress import showing_progress
from sage_redct.telescoping.ideal import DFiniteIdeal, basis_of
from sage_redct.telescoping.iterated_ideal import IteratedIdeal, steps_for
from sage_redct.telescoping.problem import ALGORITHMS, Problem
from sage_redct.telescoping.search import Cutoff
from sage_redct.telescoping.telescoping_ideal import TelescopingIdeal


def is_ideal(value: Any) -> bool:
    return (
        isinstance(value, DFiniteIdeal | list | tuple) or ore.is_ideal(value) or is_operator(value)
    )


def as_ideal(value: Any, generators: tuple[Generator, ...]) -> DFiniteIdeal:
    if isinstance(value, DFiniteIdeal):
        return value
    basis = basis_of([value] if is_operator(value) else value, generators)
    return DFiniteIdeal(basis, quotient_by(basis))


def _require(generators: tuple[Generator, ...], available: tuple[Generator, ...]) -> None:
    for generator in generators:
        if generator not in available:
            names = ", ".join(each.name for each in available)
            raise ValueError(f"{generator.name} is not among the ideal's operators ({names})")


def bound_generator(sum_over: Any, integrate_over: Any) -> Generator:
    bound, *others = bound_generators(sum_over, integrate_over)
    if others:
        raise TypeError("give one variable, not a list of them")
    return bound


def bound_generators(sum_over: Any, integrate_over: Any) -> list[Generator]:
    """For a variable, or a list of them."""
    if (sum_over is None) == (integrate_over is None):
        raise TypeError("give exactly one of sum_over and integrate_over")
    kind, variables = (Derivation, integrate_over) if sum_over is None else (Shift, sum_over)
    return list(map(kind, distinct_names(variables)))


def free_generators(operators: Any, *bounds: Generator) -> tuple[Generator, ...]:
    """The operators other than ``bounds``, which may be listed among them."""
    names = {each.name for each in bounds}
    others = (each for each in read_generators(operators) if each.name not in names)
    return checked([*bounds, *others])[len(bounds) :]


def as_named(function: Any, bounds: Sequence[Generator], operators: Any) -> list[Generator]:
    """A sum over a variable that has a q-shift is a sum over its q-shifts."""
    known = list(read_generators(operators))
    if is_ideal(function) and not isinstance(function, list | tuple):
        known += as_ideal(function, ())._presentation.module.algebra.generators
    elif is_ideal(function):
        known += generators_in(function, known)
    own = {each.variable: each for each in known if isinstance(each, QShift)}
    return [own.get(each.variable, each) if each.is_discrete else each for each in bounds]


def pose(function: Any, bound: Generator, operators: Any, algorithm: str = "system") -> Problem:
    """The problem for an expression or for any kind of ideal."""
    (bound,) = as_named(function, [bound], operators)
    source, free = several_posed(function, [bound], operators)
    presentation = present(source, (bound, *free))[0] if isinstance(source, Tree) else source
    return Problem.of(presentation, bound, free, algorithm)


def distinct_names(variables: Any) -> list[str]:
    """Of one variable, or of a list of them."""
    is_list = isinstance(variables, list | tuple)
    names = [variable_name(each) for each in (variables if is_list else [variables])]
    if not names:
        raise ValueError("the list of variables is empty")
    for position, name in enumerate(names):
        if name in names[:position]:
            raise ValueError(f"the variables must differ, but {name} is given twice")
    return names


def several_posed(
    function: Any, bounds: Sequence[Generator], operators: Any
) -> tuple[Tree | Presentation, tuple[Generator, ...]]:
    """An expression or any kind of ideal, and the operators other than ``bounds``."""
    free = free_generators(operators, *bounds)
    if not is_ideal(function):
        return to_tree(function), free
    presentation = as_ideal(function, (*bounds, *free))._presentation
    available = presentation.module.algebra.generators
    free = tuple(next((own for own in available if own.name == g.name), g) for g in free)
    _require((*bounds, *free), available)
    if operators is None:
        free = tuple(each for each in available if each not in bounds)
    return presentation, free


def annihilator(function: Any, operators: Any = None) -> DFiniteIdeal:
    """
    The ideal of the operators that annihilate an expression.

    It holds all that follows from the equations of the functions in the expression, taken one
    function at a time; an identity between different functions can make the true ideal larger.

    INPUT:

    - ``function`` -- a symbolic expression; or a list of operators or an ore_algebra ideal
    - ``operators`` -- the generators, as a string, a list or an algebra

    EXAMPLES::

        sage: a, t = var("a t")
        sage: annihilator(bessel_J(a, 2*sqrt(t*x)), "Dx")
        Ideal of rank 2 in Dx, generated by
          4*x^2*Dx^2 + 4*x*Dx - (a^2 - 4*x*t)
    """
    generators = read_generators(operators)
    if not is_ideal(function):
        if operators is None:
            raise TypeError('name the operators, such as "Sn Dx"')
        return DFiniteIdeal(None, present(to_tree(function), generators)[0])
    basis = as_ideal(function, generators)._proved_basis
    own = {each.name: each for each in basis.algebra.generators}
    generators = tuple(own.get(each.name, each) for each in generators)
    if operators is not None and generators != basis.algebra.generators:
        _require(basis.algebra.generators, generators)
        _require(generators, basis.algebra.generators)
        algebra = Algebra(basis.algebra.field, generators)
        basis = groebner_basis(algebra, [algebra.adopt(g, basis.algebra) for g in basis.operators])
    return DFiniteIdeal(trimmed(basis.algebra, basis.operators))


def telescoping_ideal(
    function: Any,
    sum_over: Any = None,
    operators: Any = None,
    *,
    integrate_over: Any = None,
    algorithm: str | None = None,
    max_order: int | None = None,
    first_only: bool = False,
    progress: bool | None = None,
    proof: bool = True,
    executor: Executor | None = None,
) -> TelescopingIdeal:
    r"""
    The ideal of all operators `L`, free of `k`, for which `L(f)` is a difference or a derivative.

    INPUT:

    - ``function`` -- an expression, a list of operators, or an ideal of ours or of ore_algebra
    - ``sum_over``, ``integrate_over`` -- the variable `k`, or a list of variables; give one of them
    - ``operators`` -- the generators of the result, such as ``"Sn Dx"``; for an ideal, by default
      all the others
    - ``algorithm`` -- ``"system"`` (default), ``"cyclic"`` or ``"chyzak"``; or ``"ansatz"`` or
      ``"koutschan"``, whose telescopers need not be minimal
    - ``max_order`` -- look only for telescopers up to this total degree
    - ``first_only`` -- stop at the first telescoper
    - ``progress`` -- whether to show progress after two seconds; by default, when interactive
    - ``proof`` -- if false, a large answer may be checked at random points only, and then says so
    - ``executor`` -- where to run the tasks of a large problem; by default on this machine's cores

    A telescoper need not annihilate a sum or an integral with given bounds: for that, see
    :func:`definite_sum` and :func:`definite_integral`.

    EXAMPLES::

        sage: n, p, z = var("n p z")
        sage: telescoping_ideal(legendre_P(n, x)*z^n, sum_over=n, operators="Dx Dz")
        Telescoping ideal of rank 1 in Dx, Dz, generated by
          (2*x*z - z^2 - 1)*Dz + (x - z)
          (2*x*z - z^2 - 1)*Dx + z
        sage: f = exp(-p*x) * chebyshev_T(n, x) / sqrt(1 - x^2)
        sage: telescoping_ideal(f, integrate_over=x, operators="Sn Dp")
        Telescoping ideal of rank 2 in Sn, Dp, generated by
          p*Sn + p*Dp - n
          p^2*Dp^2 + p*Dp - (n^2 + p^2)
    """
    bound, *others = bounds = bound_generators(sum_over, integrate_over)
    if others and (algorithm not in (None, "system") or max_order is not None or first_only):
        raise ValueError("algorithm, max_order and first_only are for one variable only")
    if algorithm not in (None, *ALGORITHMS):
        raise ValueError(f"unknown algorithm {algorithm!r}; choose from {', '.join(ALGORITHMS)}")
    if max_order is not None and not (isinstance(max_order, Integral) and max_order >= 0):
        raise ValueError(f"max_order must be a nonnegative integer, not {max_order!r}")
    if proof not in (True, False):
        raise TypeError(f"proof must be True or False, not {proof!r}")
    with running_on(executor), showing_progress(progress):
        if others:
            bounds = as_named(function, bounds, operators)
            source, free = several_posed(function, bounds, operators)
            return IteratedIdeal._after(steps_for([source], bounds, free), bool(proof))
        problem = pose(function, bound, operators, algorithm or "system")
        return TelescopingIdeal._solving(problem, Cutoff(max_order, first_only), bool(proof))


def ct(
    ideal: Any,
    D: Any,
    algebra: Any = None,
    certificates: bool = True,
    early_termination: bool = False,
    infolevel: int = 0,
    iteration_limit: int = 0,
) -> Any:
    """
    Creative telescoping with the arguments and the results of ore_algebra's ``ideal.ct(D)``.

    OUTPUT: lists of telescopers `P` and of certificates `Q` with `P - D Q` in the ideal; only the
    first list if ``certificates`` is false

    ``D`` is ``Sk - 1`` or ``Dx``. A positive ``infolevel`` shows progress.

    EXAMPLES::

        sage: A = operator_algebra("Sn Sk")
        sage: ct([A("(k + 1)*Sk + k - n"), A("(n - k + 1)*Sn - n - 1")], A("Sk - 1"))
        ([Sn - 2], [(-k)/(n - k + 1)])
    """
    if not is_ideal(ideal):
        raise TypeError(f"expected an ideal or a list of operators, not {ideal!r}")
    source = as_ideal(ideal, ())
    whole = source._presentation.module.algebra
    own, (delta,) = read_operators([D], whole)
    for index, bound in enumerate(own.generators):
        if delta == bound.telescoped(own.scalar(own.field.one), own.monomial(index)):
            break
    else:
        raise ValueError(f"D must be a shift minus 1 or a derivation, not {D}")
    with showing_progress(infolevel > 0 or None):
        cutoff = Cutoff(None, early_termination, iteration_limit or None)
        result = TelescopingIdeal._solving(pose(source, bound, algebra), cutoff)
        telescopers = [to_sage(g, result._algebra, algebra) for g in result._generators.operators]
        if not certificates:
            return telescopers
        ambient = ideal.ring() if ore.is_ideal(ideal) else None
        found = (result.certificate(each)._operator() for each in result.gens())
        ordered = trimmed(whole, []).algebra if not whole.field.meanings else whole
        return telescopers, [to_sage(ordered.adopt(*pair), ordered, ambient) for pair in found]
