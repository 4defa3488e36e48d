"""The canonical form as a Sage morphism, whose steps can be inspected."""

from __future__ import annotations

from typing import Any

from sage.categories.homset import Hom
from sage.categories.morphism import Morphism
from sage.categories.sets_cat import Sets
from sage.structure.element import parent

from sage_redct.arithmetic.conversion import sage_ring, vector_to_sage
from sage_redct.arithmetic.field import Field, RationalFunction
from sage_redct.arithmetic.polynomials import coefficients as coefficients_of
from sage_redct.arithmetic.vectors import Vector
from sage_redct.operators.algebra import Algebra
from sage_redct.operators.generators import Generator, require_ordinary
from sage_redct.operators.interface import (
    generators_in,
    is_operator,
    read_generators,
    read_operators,
)
from sage_redct.reduction.classes import ReducedFunctions
from sage_redct.reduction.lagrange import from_adjoint
from sage_redct.reduction.pictures import plot_poles
from sage_redct.saving import saved_as


def canonical_form(operator: Any = None, *, adjoint: Any = None) -> CanonicalForm:
    r"""
    The map from `K(n)` onto `K(n) / \operatorname{Im} L^*`.

    For a recurrence operator this is the reduction of Brochet and Salvy, and for a differential
    one the generalized Hermite reduction.

    INPUT:

    - ``operator`` -- the operator `L`, in a single shift or derivation
    - ``adjoint`` -- `L^*` in place of `L`: a differential operator, or the list of its
      coefficients by powers of `S^{-1}` or `D`; with a list, ``operator`` is a name like ``"Sn"``

    EXAMPLES::

        sage: A = operator_algebra("Sn")
        sage: n = A.base_ring().gen()
        sage: form = canonical_form(A("Sn - 1"))
        sage: form(1/(n + 2) + n)
        [1/n]
        sage: reduced = form(1/(n + 2))
        sage: form.adjoint(reduced.witness()) == 1/(n + 2) - reduced.lift()
        True
        sage: canonical_form("Sn", adjoint=[-1, 1]) == form
        True
    """
    if isinstance(adjoint, list | tuple):
        generators = read_generators(operator)
        if len(generators) != 1:
            raise ValueError('with a list of coefficients, name one operator, such as "Sn"')
        _algebra, values = read_operators(adjoint, Algebra(Field([generators[0].variable]), ()))
        generator, coefficients = generators[0], [value[()] for value in values]
    elif (operator is None) == (adjoint is None):
        raise TypeError("give either the operator or its adjoint")
    else:
        generator, coefficients = _univariate(operator if adjoint is None else adjoint)
        if adjoint is not None and generator.is_index:
            raise TypeError("give a recurrence adjoint as the list of its coefficients of S^-i")
    require_ordinary(
        [generator], coefficients[0].field if coefficients else Field(()), "canonical_form"
    )
    while coefficients and not coefficients[-1]:
        coefficients.pop()
    if not coefficients:
        raise ValueError("the zero operator has no canonical form")
    if adjoint is not None:
        coefficients = from_adjoint(generator, coefficients)
    field = coefficients[0].field
    domain = sage_ring(field).fraction_field()
    written = vector_to_sage(Vector.of(field, dict(enumerate(coefficients))))
    data = tuple(written.get(power, domain.zero()) for power in range(len(coefficients)))
    return CanonicalForm(ReducedFunctions(domain, generator.name, data))


def _univariate(operator: Any) -> tuple[Generator, list[RationalFunction]]:
    if not (is_operator(operator) or isinstance(operator, str)):
        raise TypeError(f"expected a recurrence or differential operator, not {operator!r}")
    generators = generators_in([operator])
    algebra, (vector,) = read_operators([operator], Algebra(Field(()), generators))
    used = list(algebra.used_by(vector)) or list(generators)
    if len(used) != 1:
        raise ValueError(f"{operator} must involve exactly one shift or derivation")
    vector = Algebra(algebra.field, (used[0],)).adopt(vector, algebra)
    return used[0], [vector[power,] for power in range(max(vector.entries, default=(0,))[0] + 1)]


class CanonicalForm(Morphism):
    """
    The type of the maps that :func:`canonical_form` returns.

    EXAMPLES::

        sage: canonical_form(operator_algebra("Sn")("Sn - 2"))
        Canonical form morphism:
          From: Fraction Field of Univariate Polynomial Ring in n over Rational Field
          To:   Rational functions in n modulo the image of (1)*Sn^-1 + (-2)
    """

    def __init__(self, space: ReducedFunctions) -> None:
        super().__init__(Hom(space._functions, space, Sets()))
        self._space, self._scalar = space, space._scalar

    def __call__(self, value: Any) -> Any:
        return self._space(value if parent(value) is not self._space else value.lift())

    def _call_(self, value: Any) -> Any:
        return self._space(value)

    def _repr_type(self) -> str:
        return "Canonical form"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, CanonicalForm) and self._space is other._space

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self._space)

    def __reduce__(self) -> tuple[Any, ...]:
        return saved_as("form", self._space)

    def adjoint(self, function: Any) -> Any:
        """
        The value `L^*(u)`.

        EXAMPLES::

            sage: canonical_form(operator_algebra("Sn")("n*Sn")).adjoint("n^2")
            n^3 - 3*n^2 + 3*n - 1
        """
        return self._space._adjoint(function)

    def indicial_polynomial(self) -> tuple[Any, int]:
        r"""
        The pair `(p, \sigma)` with `L^*(n^s) \sim p(s) n^{s + \sigma}`, denominators cleared.

        EXAMPLES::

            sage: canonical_form(operator_algebra("Sn")("Sn - 1")).indicial_polynomial()
            (-s, -1)
        """
        indicial, ring = self._scalar.indicial, self._space.base_ring()
        name = "s" if "s" not in indicial.field.names else "s_"
        parts = (
            indicial.field.fraction(c, indicial.denominator)
            for c in coefficients_of(indicial.numerator)
        )
        return ring[name]([ring(self._space._write(part)) for part in parts]), self._scalar.offset

    def steps(self, function: Any) -> list[tuple[str, Any]]:
        """
        The function after each step of its reduction, with the name of the step.

        EXAMPLES::

            sage: form = canonical_form(operator_algebra("Sn")("Sn - 1"))
            sage: form.steps("n + 1/(n + 1)")
            [('input', (n^2 + n + 1)/(n + 1)),
             ('weak reduction of poles', (n^2 + 1)/n),
             ('weak reduction of polynomials', 1/n)]
        """
        return [(name, self._space._write(value)) for name, value in self._steps(function)]

    def _steps(self, function: Any) -> list[tuple[str, RationalFunction]]:
        reduction, value = self._scalar, self._space._read(function)
        steps = [("input", value)]
        parts = reduction.parts([value])
        for step in reduction.pole_steps(parts):
            parts = step[0]
            steps.append(
                ("weak reduction of poles", reduction.function(reduction.coordinates(parts)))
            )
        weak = reduction.coordinates(reduction.reduce_polynomial_part(parts)[0])
        polar = weak
        while pivots := [c for c in polar.entries if c.place and c in reduction.echelon.rows]:
            polar, _ = reduction.echelon.substitute(polar, pivots)
        for name, coordinates in (
            ("weak reduction of polynomials", weak),
            ("strong reduction of poles", polar),
            ("strong reduction of polynomials", reduction.echelon.reduce(polar)[0]),
        ):
            if (value := reduction.function(coordinates)) != steps[-1][1]:
                steps.append((name, value))
        return steps

    def weak_reduction(self, function: Any) -> Any:
        """
        The function after the weak reduction of its poles (Algorithm 2).

        EXAMPLES::

            sage: canonical_form(operator_algebra("Sn")("Sn - 1")).weak_reduction("1/(n + 5)")
            1/n
        """
        weak = [value for name, value in self._steps(function) if name in _WEAK_STEPS]
        return self._space._write(weak[-1])

    def exceptional_relations(self) -> list[tuple[Any, Any]]:
        """
        The pairs of `u` and the weak reduction of `L^*(u)` that the strong reduction uses.

        EXAMPLES::

            sage: canonical_form("Sn", adjoint=["n + 1", "-n^2"]).exceptional_relations()
            [(1/(n + 1), -n + 1)]
        """
        space = self._space
        arguments = (space._write(space._argument(u)) for u in self._scalar.exceptional_functions())
        return [(argument, self.weak_reduction(self.adjoint(argument))) for argument in arguments]

    def exceptional_bases(self) -> dict[str, list[Any]]:
        """
        The echelon bases of Algorithm 4, under ``"poles"`` and ``"polynomials"``.

        EXAMPLES::

            sage: canonical_form("Sn", adjoint=["n + 1", "-n^2"]).exceptional_bases()
            {'poles': [], 'polynomials': [n - 1]}
        """
        reduction = self._scalar
        bases: dict[str, list[Any]] = {"poles": [], "polynomials": []}
        for pivot, row in reduction.echelon.rows.items():
            relation = reduction.function(Vector.unit(reduction.field, pivot) - row.tail)
            bases["poles" if pivot.place else "polynomials"].append(self._space._write(relation))
        return bases

    def plot(self, function: Any, **options: Any) -> Any:
        """
        A picture of the poles of a function, with one line for each of its :meth:`steps`.

        EXAMPLES::

            sage: canonical_form(operator_algebra("Sn")("Sn - 1")).plot("1/(n + 3)")
            Graphics object consisting of ... graphics primitives
        """
        places = self._scalar.places
        stages = [(name, places.factor(value.denominator)) for name, value in self._steps(function)]
        return plot_poles(stages, **options)


_WEAK_STEPS = ("input", "weak reduction of poles")
