"""Rational functions modulo the image of an adjoint, as a Sage parent with elements."""

from __future__ import annotations

from typing import Any

from sage.categories.vector_spaces import VectorSpaces
from sage.structure.element import ModuleElement
from sage.structure.parent import Parent
from sage.structure.richcmp import op_EQ, op_NE
from sage.structure.unique_representation import UniqueRepresentation

from sage_redct.arithmetic.conversion import field_of, sage_ring, vector_to_sage, with_named_powers
from sage_redct.arithmetic.field import RationalFunction
from sage_redct.arithmetic.vectors import Vector
from sage_redct.arithmetic.witness import Witness
from sage_redct.operators.algebra import Algebra
from sage_redct.operators.generators import generator_named, require_ordinary
from sage_redct.operators.interface import (
    read_operators,
)
from sage_redct.reduction.cyclic import scalar_reduction
from sage_redct.reduction.lagrange import adjoint as adjoint_of
from sage_redct.reduction.lagrange import divide_by_delta
from sage_redct.saving import saved_as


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
        return hash(self.parent()._scalar.function(self._coordinates))

    def __reduce__(self) -> tuple[Any, ...]:
        function = self.lift() + self.parent()._adjoint(self.witness())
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
        return space._write(space._scalar.function(self._coordinates))

    def witness(self) -> Any:
        """
        A function `u` with `R - \\text{lift} = L^*(u)`.

        EXAMPLES::

            sage: form = canonical_form(operator_algebra("Dx")("Dx"))
            sage: form("(x + 1)/x^2").witness()
            1/x
        """
        space = self.parent()
        return space._write(space._argument(space._scalar.expand(self._witness)))


class ReducedFunctions(UniqueRepresentation, Parent):
    r"""
    The `K`-vector space `K(n) / \operatorname{Im} L^*`: the codomain of :func:`canonical_form`.

    EXAMPLES::

        sage: canonical_form(operator_algebra("Sn", "x")("Sn - x")).codomain().base_ring()
        Fraction Field of Univariate Polynomial Ring in x over Rational Field
    """

    Element = ReducedFunction

    def __init__(self, functions: Any, name: str, coefficients: tuple[Any, ...]) -> None:
        self._given = functions, name, coefficients
        self._functions, self._generator = functions, generator_named(name)
        self._own, variable = field_of(functions), self._generator.variable
        named = with_named_powers(self._own, [variable])
        require_ordinary([self._generator], named, "canonical_form")
        self._field = self._own.with_names([variable, *self._own.names])
        self._operator = [self._read(coefficient) for coefficient in coefficients]
        # L is S^skipped times a polynomial operator that is nonzero at both ends, over a scale.
        is_shift = self._generator.is_index
        self._skipped = next(i for i, c in enumerate(self._operator) if c) if is_shift else 0
        kept = [value.shift(variable, -self._skipped) for value in self._operator[self._skipped :]]
        self._scale = self._field.fraction(
            Vector.of(self._field, dict(enumerate(kept))).denominator
        )
        self._scalar = scalar_reduction(self._generator, [value * self._scale for value in kept])
        constants = sage_ring(self._own.with_names(self._field.names[1:])).fraction_field()
        super().__init__(base=constants, category=VectorSpaces(constants))

    def __reduce__(self) -> tuple[Any, ...]:
        return saved_as("classes", *self._given)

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

    def _adjoint(self, function: Any) -> Any:
        value = self._read(function)
        return self._write(divide_by_delta(self._generator, [value * c for c in self._operator])[0])

    def _element_constructor_(self, value: Any) -> ReducedFunction:
        element: ReducedFunction = self.element_class(
            self, *self._scalar.reduce([self._read(value)])
        )
        return element

    def _an_element_(self) -> Any:
        return self(f"1/(7*{self._generator.variable} + 3)")

    def _repr_(self) -> str:
        name, variable = self._generator.name, self._generator.variable
        sign = "-" if self._generator.is_index else ""
        terms = [
            f"({self._write(value)})" + (f"*{name}^{sign}{power}" if power else "")
            for power, value in enumerate(adjoint_of(self._generator, self._operator))
            if value
        ]
        return f"Rational functions in {variable} modulo the image of {' + '.join(terms[::-1])}"
