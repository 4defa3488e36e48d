"""A minimal stand-in for ore_algebra's algebras, with the same spelling."""

from __future__ import annotations

from typing import Any

from sage.categories.rings import Rings
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.structure.element import Element, RingElement
from sage.structure.parent import Parent
from sage.structure.richcmp import op_EQ, op_NE
from sage.structure.unique_representation import UniqueRepresentation
from sage.symbolic.ring import SR

from sage_redct.arithmetic.conversion import (
    field_of,
    from_sage,
    symbolic_meanings,
    vector_to_sage,
    with_named_powers,
)
from sage_redct.arithmetic.field import RationalFunction
from sage_redct.arithmetic.vectors import Vector
from sage_redct.operators.algebra import Algebra
from sage_redct.operators.generators import generator_named, indices_of
from sage_redct.operators.parsing import parse
from sage_redct.saving import saved_as, written


def _symbolic(value: RationalFunction) -> Any:
    """With what the generators stand for."""
    result = SR(vector_to_sage(Vector.of(value.field, {0: value})).get(0, 0))
    return result.subs(symbolic_meanings(value.field))


class Operator(RingElement):
    """An operator with rational coefficients, written on the left."""

    def __init__(self, parent: OperatorAlgebra, vector: Vector) -> None:
        super().__init__(parent)
        self._vector = vector

    def _new(self, vector: Vector) -> Operator:
        return type(self)(self.parent(), vector)

    def _add_(self, other: Operator) -> Operator:
        return self._new(self._vector + other._vector)

    def _neg_(self) -> Operator:
        return self._new(-self._vector)

    def _mul_(self, other: Operator) -> Operator:
        return self._new(self.parent()._algebra.product(self._vector, other._vector))

    def _div_(self, other: Operator) -> Operator:
        return self * self.parent()(1 / self.base_ring()(other.polynomial()))

    def _richcmp_(self, other: Operator, comparison: int) -> Any:
        if comparison not in (op_EQ, op_NE):
            return NotImplemented
        return (self._vector == other._vector) == (comparison == op_EQ)

    def __bool__(self) -> bool:
        return bool(self._vector)

    def __hash__(self) -> int:
        return hash(self.polynomial())

    def __reduce__(self) -> tuple[Any, ...]:
        return self.parent(), (self.dict(),)

    def _repr_(self) -> str:
        return repr(self.polynomial())

    def _latex_(self) -> str:
        return str(self.polynomial()._latex_())

    def polynomial(self) -> Any:
        """The commutative polynomial with the same coefficients."""
        return self.parent().associated_commutative_algebra()(self.dict())

    def order(self) -> int:
        """The total degree in the generators; -1 for zero."""
        return int(max(map(sum, self._vector.entries), default=-1))

    def __getitem__(self, exponent: Any) -> Any:
        return self.dict().get(exponent, self.base_ring().zero())

    def __call__(self, function: Any) -> Any:
        """Apply the operator to a symbolic expression or to a rational function."""
        total, field = SR.zero(), self._vector.field
        for monomial, coefficient in self._vector.items():
            image = SR(function)
            for generator, power in zip(self.parent()._algebra.generators, monomial, strict=True):
                symbol = SR.var(generator.variable)
                if generator.is_derivation:
                    image = image.derivative(symbol, power)
                else:
                    moved = generator.twisted(field.generator(generator.variable), power)
                    image = image.subs({symbol: _symbolic(moved)})
            total += _symbolic(coefficient) * image
        in_base_ring = isinstance(function, Element) and self.base_ring().has_coerce_map_from(
            function.parent()
        )
        if in_base_ring and not symbolic_meanings(field):
            numerator, denominator = map(self.base_ring().ring(), total.numerator_denominator())
            return numerator / denominator
        return total

    def dict(self) -> Any:
        """Coefficients by exponent: an integer for one generator, else a tuple."""
        ring, single = self.base_ring(), self.parent().ngens() == 1
        values = vector_to_sage(self._vector).items()
        return {monomial[0] if single else monomial: ring(value) for monomial, value in values}


class OperatorAlgebra(UniqueRepresentation, Parent):
    """The algebra of the operators ``names`` over the fraction field ``base``."""

    Element = Operator

    def __init__(self, base: Any, names: tuple[str, ...]) -> None:
        generators = tuple(map(generator_named, names))
        self._algebra = Algebra(
            with_named_powers(field_of(base), indices_of(generators)), generators
        )
        super().__init__(base=base, names=tuple(g.name for g in generators), category=Rings())

    def __reduce__(self) -> tuple[Any, ...]:
        names = tuple(each.full_name for each in self._algebra.generators)
        return saved_as("algebra", self.base_ring(), names, written(self.zero()))

    def _repr_(self) -> str:
        names = ", ".join(self.variable_names()) or "no generator"
        return f"Operator algebra in {names} over {self.base_ring()}"

    def _coerce_map_from_(self, other: Any) -> bool:
        if isinstance(other, OperatorAlgebra):
            if not set(other.variable_names()) <= set(self.variable_names()):
                return False
            other = other.base_ring()
        return bool(self.base_ring().has_coerce_map_from(other))

    def _element_constructor_(self, value: Any) -> Operator:
        algebra = self._algebra
        if isinstance(value, Operator):
            source = value.parent()._algebra
            if not source.field.names_in(value._vector.polynomials()) <= set(algebra.field.names):
                raise TypeError(f"the coefficients of {value} are not in {self.base_ring()}")
            return self._wrap(algebra.adopt(value._vector, source))
        if isinstance(value, str):
            return self._wrap(parse(value, algebra))
        terms = value if isinstance(value, dict) else {algebra.identity: value}
        values = {
            key if isinstance(key, tuple) else (key,): from_sage(self.base_ring()(c), algebra.field)
            for key, c in terms.items()
        }
        return self._wrap(Vector.of(algebra.field, values))

    def _wrap(self, vector: Vector) -> Operator:
        operator: Operator = self.element_class(self, vector)
        return operator

    def _an_element_(self) -> Any:
        return sum(self.gens(), self(self.base_ring().gen()))

    def associated_commutative_algebra(self) -> Any:
        names = self.variable_names()
        if len(names) == 1:
            return PolynomialRing(self.base_ring(), names[0])
        return PolynomialRing(self.base_ring(), len(names), names, implementation="generic")

    def ngens(self) -> int:
        return len(self._algebra.generators)

    def gen(self, index: int = 0) -> Operator:
        return self._wrap(self._algebra.monomial(index))

    def gens(self) -> tuple[Operator, ...]:
        return tuple(self.gen(index) for index in range(self.ngens()))
