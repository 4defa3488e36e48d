"""The elements of an ideal of operators."""

from __future__ import annotations

from typing import Any

from sage.structure.element import ModuleElement
from sage.structure.richcmp import op_EQ, op_NE

from sage_redct.arithmetic.vectors import Vector
from sage_redct.dfinite.calculus import apply_operator
from sage_redct.dfinite.symbolic import to_symbolic, to_tree
from sage_redct.operators.interface import (
    to_sage,
)
from sage_redct.saving import saved_as
from sage_redct.telescoping import storage
from sage_redct.telescoping.display import operator_text


class IdealElement(ModuleElement):
    """
    An operator in a :class:`DFiniteIdeal`. Operators multiply it from the left.

    EXAMPLES::

        sage: n = var("n")
        sage: I = annihilator(2^n, "Sn")
        sage: Sn = I.algebra().gen()
        sage: Sn * I(Sn - 2) + 2 * I(Sn - 2)
        Sn^2 - 4
    """

    def __init__(self, ideal: Any, vector: Vector) -> None:
        super().__init__(ideal)
        self._vector = vector
        ideal._inclusion  # noqa: B018

    def __call__(self, function: Any) -> Any:
        """
        Apply the operator to an expression, with its constants as what they stand for.

        EXAMPLES::

            sage: n = var("n")
            sage: annihilator(pi^n, "Sn").an_element()(n)
            -pi*n + n + 1
        """
        generators = self.parent()._algebra.generators
        return to_symbolic(apply_operator(self._vector, generators, to_tree(function)))

    def _add_(self, other: IdealElement) -> IdealElement:
        return type(self)(self.parent(), self._vector + other._vector)

    def _neg_(self) -> IdealElement:
        return type(self)(self.parent(), -self._vector)

    def _acted_upon_(self, other: Any, self_on_left: bool) -> Any:
        ideal = self.parent()
        if self_on_left or isinstance(other, IdealElement):
            return None
        return type(self)(ideal, ideal._algebra.product(ideal._own(other), self._vector))

    def _richcmp_(self, other: IdealElement, comparison: int) -> Any:
        if comparison not in (op_EQ, op_NE):
            return NotImplemented
        return (self._vector == other._vector) == (comparison == op_EQ)

    def __bool__(self) -> bool:
        return bool(self._vector)

    def __hash__(self) -> int:
        return hash(self.operator())

    def __reduce__(self) -> tuple[Any, ...]:
        return saved_as("element", self.parent(), storage.write_vector(self._vector))

    def _repr_(self) -> str:
        return operator_text(self._vector, self.parent()._algebra)

    def _latex_(self) -> str:
        return operator_text(self._vector, self.parent()._algebra, latex=True)

    def operator(self) -> Any:
        """
        This element in the ambient algebra.

        EXAMPLES::

            sage: annihilator(factorial(var("n")), "Sn").an_element().operator()
            Sn - n - 1
        """
        return to_sage(self._vector, self.parent()._algebra)


def _restore_element(ideal: Any, data: Any) -> Any:
    """Files of format 1 name this function: it must stay here."""
    return ideal.element_class(ideal, storage.read_vector(data, ideal._algebra.field))
