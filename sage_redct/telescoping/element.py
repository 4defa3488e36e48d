"""The elements of an ideal of operators."""

from __future__ import annotations

from typing import Any

from sage.structure.element import ModuleElement
from sage.structure.richcmp import op_EQ, op_NE

from sage_redct.arithmetic.vectors import Vector
from sage_redct.operators.interface import (
    to_sage,
)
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
        return len(self._vector.entries)

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore_element, (self.parent(), storage.write_vector(self._vector))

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
    """Saved files name this function: it must stay here."""
    return ideal.element_class(ideal, storage.read_vector(data, ideal._algebra.field))
