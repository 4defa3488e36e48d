"""The classical questions: indefinite sums and integrals, WZ pairs, bounds on the order."""

from dataclasses import dataclass, fields
from functools import total_ordering
from typing import Any, NamedTuple

from sage_redct.arithmetic.partial_fractions import recompose
from sage_redct.arithmetic.vectors import Vector
from sage_redct.dfinite.generated_module import present
from sage_redct.dfinite.symbolic import describe, to_symbolic, to_tree
from sage_redct.dfinite.trees import factored_tree
from sage_redct.operators.generators import Derivation, Generator, Shift, variable_name
from sage_redct.saving import saved_as
from sage_redct.telescoping.ansatz import ProperModule
from sage_redct.telescoping.entry import bound_generator, pose
from sage_redct.telescoping.problem import Problem
from sage_redct.telescoping.saved_values import read_value, write_value


def _expression(problem: Problem, vector: Vector) -> Any:
    return to_symbolic(problem.tree(vector))


def _decomposed(problem: Problem) -> tuple[Vector, Vector]:
    one = Vector.unit(problem.module.field, problem.algebra.identity)
    remainder = recompose(problem.quotient.image(problem.algebra.identity))
    return problem.certificate(one), remainder.times(problem.prepared.basis)


def additive_decomposition(
    function: Any, sum_over: Any = None, *, integrate_over: Any = None
) -> tuple[Any, Any]:
    r"""
    The pair `(G, r)` with `f = \Delta(G) + r` or `f = G' + r`, and `r` reduced.

    The remainder is zero exactly if `f` is a difference or a derivative in its module. For a
    rational function this is the decomposition of Abramov, or of Hermite.

    EXAMPLES::

        sage: k = var("k")
        sage: additive_decomposition(1/k + 1/(k + 1), sum_over=k)
        (1/k, 2/k)
        sage: additive_decomposition((x + 1)/x^2, integrate_over=x)
        (-1/x, 1/x)
    """
    problem = pose(function, bound_generator(sum_over, integrate_over), ())
    certificate, remainder = _decomposed(problem)
    return _expression(problem, certificate), _expression(problem, remainder)


def _inverse_image(function: Any, bound: Generator) -> Any:
    problem = pose(function, bound, ())
    if problem.quotient.image(problem.algebra.identity):
        for assumption in problem.assumptions():
            raise NotImplementedError(f"there is none if {assumption}, which is not proved")
        return None
    return _expression(problem, _decomposed(problem)[0])


def antidifference(function: Any, variable: Any) -> Any:
    """
    A function `G` with `G(k + 1) - G(k) = f(k)`, or ``None``.

    ``None`` is a proof that no rational combination of `f` and its shifts is such a `G`. This
    solves the problems of Gosper, and of Abramov and van Hoeij.

    EXAMPLES::

        sage: k = var("k")
        sage: antidifference(k*factorial(k), k), antidifference(factorial(k), k)
        (factorial(k), None)
        sage: antidifference(harmonic_number(k), k)
        k*harmonic_number(k) - k
    """
    return _inverse_image(function, Shift(variable_name(variable)))


def antiderivative(function: Any, variable: Any) -> Any:
    """
    A function `G` with `G' = f`, or ``None``.

    ``None`` is a proof that no rational combination of `f` and its derivatives is such a `G`.

    EXAMPLES::

        sage: antiderivative(x*bessel_J(0, x), x), antiderivative(exp(x^2), x)
        (x*bessel_J(1, x), None)
    """
    return _inverse_image(function, Derivation(variable_name(variable)))


class WZPair(NamedTuple):
    """
    Terms with `F(n + 1, k) - F(n, k) = G(n, k + 1) - G(n, k)`, and the ``certificate`` `G / F`.

    EXAMPLES::

        sage: n, k = var("n k")
        sage: wz_certificate(binomial(n, k), 2^n, n, k).F
        binomial(n, k)/2^n
    """

    certificate: Any
    F: Any
    G: Any

    def __reduce__(self) -> tuple[Any, ...]:
        return saved_as("WZ pair", write_value(list(self)))


def read_wz_pair(data: Any) -> WZPair:
    return WZPair(*read_value(data))


def wz_certificate(function: Any, right_hand_side: Any, n: Any, k: Any) -> WZPair | None:
    r"""
    The WZ pair for `\sum_k f = \text{rhs}`, or ``None`` if there is none.

    `F` is the hypergeometric term `f` over the right-hand side, or `f` itself if that is zero.
    The pair shows only that the sum of `F` is constant up to boundary terms: for a proof of the
    identity, see :func:`prove_identity`.

    EXAMPLES::

        sage: n, k = var("n k")
        sage: wz_certificate(binomial(n, k), 2^n, n, k).certificate
        1/2*k/(k - n - 1)
        sage: wz_certificate(binomial(n, k), 3^n, n, k) is None
        True
    """
    free, bound = Shift(variable_name(n)), Shift(variable_name(k))
    term, total = to_tree(function), to_tree(right_hand_side)
    if free == bound or bound.variable in total.symbols:
        raise ValueError(f"n and the right-hand side must be free of {bound.variable}")
    term = term if total.rational == 0 else term / total
    problem = Problem.of(present(term, (bound, free))[0], bound, (free,))
    if problem.module.rank != 1:
        raise ValueError(f"{describe(term)} is not a hypergeometric term")
    if problem.quotient.image((1,)) != problem.quotient.image((0,)):
        return None
    algebra = problem.algebra
    certificate = problem.certificate(algebra.monomial(0) - algebra.scalar(algebra.field.one))
    ratio = to_symbolic(factored_tree(certificate[0] / problem.presentation.vector[0]))
    return WZPair(ratio, to_symbolic(term), ratio * to_symbolic(term))


@total_ordering
@dataclass(frozen=True, eq=False)
class OrderBound:
    """
    The ``bound``, which is ``dimension * height + phi``; it compares as that integer.

    The height is the one for ``basis``. ``phi`` is the dimension of the functions in the module
    whose difference or derivative is zero. ``is_proper`` is always true: other input is refused.

    EXAMPLES::

        sage: n, k = var("n k")
        sage: bound = order_bound(1/gamma(n + 3*k), sum_over=k, operator="Sn")
        sage: bound.height, bound.basis, bound == 3
        (3, [1/gamma(3*k + n)], True)
    """

    bound: int
    dimension: int
    height: int
    phi: int
    basis: list[Any]
    is_proper: bool = True

    def __repr__(self) -> str:
        return f"{self.bound} (dimension {self.dimension}, height {self.height}, phi {self.phi})"

    def __reduce__(self) -> tuple[Any, ...]:
        return saved_as(
            "order bound", write_value({f.name: getattr(self, f.name) for f in fields(self)})
        )

    def __index__(self) -> int:
        return self.bound

    def _integer_(self, ring: Any) -> Any:
        return ring(self.bound)

    def __eq__(self, other: Any) -> bool:
        return bool(self.bound == getattr(other, "bound", other))

    def __hash__(self) -> int:
        return hash(self.bound)

    def __lt__(self, other: Any) -> bool:
        return bool(self.bound < getattr(other, "bound", other))


def read_order_bound(data: Any) -> OrderBound:
    return OrderBound(**read_value(data))


def order_bound(
    function: Any, sum_over: Any = None, operator: Any = None, *, integrate_over: Any = None
) -> OrderBound:
    """
    An upper bound on the order of the least telescoper in one operator, before computing it.

    This is Theorem 5 of Chen, Kauers and Koutschan. Input that is not proper is refused.

    EXAMPLES::

        sage: y = var("y")
        sage: order_bound(bessel_J(y, x)/(y + 1)^2, sum_over=y, operator="Dx")
        8 (dimension 2, height 4, phi 0)
    """
    problem = pose(function, bound_generator(sum_over, integrate_over), operator)
    if len(problem.free) != 1:
        raise ValueError('name one operator, such as operator="Sn"')
    proper = ProperModule.of(problem.presentation, problem.bound, problem.free[0])
    basis = [_expression(problem, row) for row in proper.basis]
    height = max(proper.height, 0)
    return OrderBound(
        proper.order_bound, proper.module.rank, height, proper.kernel_dimension, basis
    )
