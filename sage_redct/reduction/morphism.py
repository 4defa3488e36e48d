"""Canonical forms as Sage objects: the quotient by the image of an adjoint, and the map onto it."""

from __future__ import annotations

from typing import Any

from sage.categories.homset import Hom
from sage.categories.morphism import Morphism
from sage.categories.sets_cat import Sets
from sage.categories.vector_spaces import VectorSpaces
from sage.structure.element import ModuleElement, parent
from sage.structure.parent import Parent
from sage.structure.richcmp import op_EQ, op_NE
from sage.structure.unique_representation import UniqueRepresentation

from sage_redct.arithmetic.conversion import field_of, sage_ring, vector_to_sage
from sage_redct.arithmetic.field import Field, RationalFunction
from sage_redct.arithmetic.polynomials import coefficients as coefficients_of
from sage_redct.arithmetic.vectors import Vector
from sage_redct.arithmetic.witness import Witness
from sage_redct.operators.algebra import Algebra
from sage_redct.operators.generators import Generator, Shift, generator_named
from sage_redct.operators.interface import (
    generators_in,
    is_operator,
    read_generators,
    read_operators,
)
from sage_redct.reduction.cyclic import scalar_reduction
from sage_redct.reduction.lagrange import adjoint as adjoint_of
from sage_redct.reduction.lagrange import divide_by_delta, from_adjoint
from sage_redct.reduction.pictures import plot_poles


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
        if adjoint is not None and isinstance(generator, Shift):
            raise TypeError("give a recurrence adjoint as the list of its coefficients of S^-i")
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


class ReducedFunction(ModuleElement):
    """
    The class of a rational function `R`; it remembers `R` for the sake of :meth:`witness`.

    EXAMPLES::

        sage: form = canonical_form(operator_algebra("Dx")("Dx"))
        sage: x = form.domain().gen()
        sage: 2*form(1/x^2 + 1/x) - form(1/x)
        [1/x]
    """

    def __init__(self, space: ReducedFunctions, coordinates: Vector, witness: Witness) -> None:
        super().__init__(space)
        self._coordinates, self._witness = coordinates, witness

    def _add_(self, other: ReducedFunction) -> ReducedFunction:
        witness = Witness.sum(self._coordinates.field, [self._witness, other._witness])
        return type(self)(self.parent(), self._coordinates + other._coordinates, witness)

    def _lmul_(self, scalar: Any) -> ReducedFunction:
        value = self.parent()._read(scalar)
        return type(self)(
            self.parent(), self._coordinates.scaled(value), self._witness.scaled(value)
        )

    def _neg_(self) -> ReducedFunction:
        return self._lmul_(-1)

    def _richcmp_(self, other: ReducedFunction, comparison: int) -> Any:
        if comparison not in (op_EQ, op_NE):
            return NotImplemented
        return (self._coordinates == other._coordinates) == (comparison == op_EQ)

    def __bool__(self) -> bool:
        return bool(self._coordinates)

    def __hash__(self) -> int:
        return hash(self.parent()._reduction.function(self._coordinates))

    def __reduce__(self) -> tuple[Any, ...]:
        function = self.lift() + CanonicalForm(self.parent()).adjoint(self.witness())
        return self.parent(), (function,)

    def _repr_(self) -> str:
        return f"[{self.lift()}]"

    def _latex_(self) -> str:
        return rf"\left[{self.lift()._latex_()}\right]"

    def lift(self) -> Any:
        """
        The reduced function in this class.

        EXAMPLES::

            sage: form = canonical_form(operator_algebra("Dx")("Dx"))
            sage: form("(x + 1)/x^2").lift()
            1/x
        """
        space = self.parent()
        return space._write(space._reduction.function(self._coordinates))

    def witness(self) -> Any:
        """
        A function `u` with `R - \\text{lift} = L^*(u)`.

        EXAMPLES::

            sage: form = canonical_form(operator_algebra("Dx")("Dx"))
            sage: form("(x + 1)/x^2").witness()
            1/x
        """
        space = self.parent()
        return space._write(space._argument(space._reduction.expand(self._witness)))


class ReducedFunctions(UniqueRepresentation, Parent):
    r"""
    The `K`-vector space `K(n) / \operatorname{Im} L^*`: the codomain of :func:`canonical_form`.

    EXAMPLES::

        sage: canonical_form(operator_algebra("Sn", "x")("Sn - x")).codomain().base_ring()
        Fraction Field of Univariate Polynomial Ring in x over Rational Field
    """

    Element = ReducedFunction

    def __init__(self, functions: Any, name: str, coefficients: tuple[Any, ...]) -> None:
        self._functions, self._generator = functions, generator_named(name)
        self._own, variable = field_of(functions), self._generator.variable
        self._field = self._own.with_names([variable, *self._own.names])
        self._operator = [self._read(coefficient) for coefficient in coefficients]
        # L is S^skipped times a polynomial operator that is nonzero at both ends, over a scale.
        is_shift = isinstance(self._generator, Shift)
        self._skipped = next(i for i, c in enumerate(self._operator) if c) if is_shift else 0
        kept = [value.shift(variable, -self._skipped) for value in self._operator[self._skipped :]]
        self._scale = self._field.fraction(
            Vector.of(self._field, dict(enumerate(kept))).denominator
        )
        self._reduction = scalar_reduction(self._generator, [value * self._scale for value in kept])
        constants = sage_ring(self._own.with_names(self._field.names[1:])).fraction_field()
        super().__init__(base=constants, category=VectorSpaces(constants))

    def _argument(self, value: RationalFunction) -> RationalFunction:
        """The argument of ``L*`` for an argument of the cleared operator's adjoint."""
        return (value * self._scale).shift(self._generator.variable, self._skipped)

    def _read(self, value: Any) -> RationalFunction:
        try:
            _algebra, (vector,) = read_operators([value], Algebra(self._field, ()))
        except (TypeError, ValueError) as error:
            raise TypeError(f"{value} is not in {self._functions}: {error}") from None
        if foreign := vector[()].names() - set(self._field.names):
            raise TypeError(f"{value} is not in {self._functions}: it contains {min(foreign)}")
        return vector.over(self._field)[()]

    def _write(self, value: RationalFunction) -> Any:
        entries = vector_to_sage(Vector.of(self._own, {0: self._own(value)}))
        return self._functions(entries.get(0, 0))

    def _element_constructor_(self, value: Any) -> ReducedFunction:
        element: ReducedFunction = self.element_class(
            self, *self._reduction.reduce([self._read(value)])
        )
        return element

    def _an_element_(self) -> Any:
        return self(f"1/(7*{self._generator.variable} + 3)")

    def _repr_(self) -> str:
        name, variable = self._generator.name, self._generator.variable
        sign = "-" if isinstance(self._generator, Shift) else ""
        terms = [
            f"({self._write(value)})" + (f"*{name}^{sign}{power}" if power else "")
            for power, value in enumerate(adjoint_of(self._generator, self._operator))
            if value
        ]
        return f"Rational functions in {variable} modulo the image of {' + '.join(terms[::-1])}"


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
        self._space, self._reduction = space, space._reduction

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
        return CanonicalForm, (self._space,)

    def adjoint(self, function: Any) -> Any:
        """
        The value `L^*(u)`.

        EXAMPLES::

            sage: canonical_form(operator_algebra("Sn")("n*Sn")).adjoint("n^2")
            n^3 - 3*n^2 + 3*n - 1
        """
        space, value = self._space, self._space._read(function)
        return space._write(
            divide_by_delta(space._generator, [value * c for c in space._operator])[0]
        )

    def indicial_polynomial(self) -> tuple[Any, int]:
        r"""
        The pair `(p, \sigma)` with `L^*(n^s) \sim p(s) n^{s + \sigma}`, denominators cleared.

        EXAMPLES::

            sage: canonical_form(operator_algebra("Sn")("Sn - 1")).indicial_polynomial()
            (-s, -1)
        """
        indicial, ring = self._reduction.indicial, self._space.base_ring()
        name = "s" if "s" not in indicial.field.names else "s_"
        parts = (
            indicial.field.fraction(c, indicial.denominator)
            for c in coefficients_of(indicial.numerator)
        )
        return ring[name](
            [ring(self._space._write(part)) for part in parts]
        ), self._reduction.offset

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
        reduction, value = self._reduction, self._space._read(function)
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
        arguments = (
            space._write(space._argument(u)) for u in self._reduction.exceptional_functions()
        )
        return [(argument, self.weak_reduction(self.adjoint(argument))) for argument in arguments]

    def exceptional_bases(self) -> dict[str, list[Any]]:
        """
        The echelon bases of Algorithm 4, under ``"poles"`` and ``"polynomials"``.

        EXAMPLES::

            sage: canonical_form("Sn", adjoint=["n + 1", "-n^2"]).exceptional_bases()
            {'poles': [], 'polynomials': [n - 1]}
        """
        reduction = self._reduction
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
        places = self._reduction.places
        stages = [(name, places.factor(value.denominator)) for name, value in self._steps(function)]
        return plot_poles(stages, **options)


_WEAK_STEPS = ("input", "weak reduction of poles")
