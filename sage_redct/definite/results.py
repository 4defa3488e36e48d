"""The small records that definite sums and integrals return."""

from typing import Any, NamedTuple

from sage_redct.arithmetic.vectors import Vector
from sage_redct.dfinite.symbolic import to_symbolic
from sage_redct.dfinite.trees import ZERO, Tree, tree_of
from sage_redct.operators.algebra import Algebra
from sage_redct.operators.groebner import trimmed
from sage_redct.operators.interface import to_sage
from sage_redct.saving import saved_as
from sage_redct.telescoping import storage
from sage_redct.telescoping.display import operator_text
from sage_redct.telescoping.saved_values import read_value, write_value


class Relation(tuple[Any, Any]):
    """
    The pair of an ``operator`` and its ``right_hand_side`` on a sum or an integral.

    It holds at all integer points that satisfy the relations in ``region``.

    EXAMPLES::

        sage: n, k = var("n k")
        sage: relation = definite_sum(binomial(n, k)/(k + 1), k, 0, n, "Sn").relations()[0]
        sage: relation, relation.region
        (((n + 2)*Sn - 2*n - 2, 1), [n >= ...])
    """

    region: list[Any]

    def __reduce__(self) -> tuple[Any, ...]:
        return saved_as("relation", self._written())

    def _written(self) -> Any:
        return write_value([*self, self.region])

    @property
    def operator(self) -> Any:
        return self[0]

    @property
    def right_hand_side(self) -> Any:
        return self[1]


def read_relation(data: Any) -> Relation:
    operator, right, region = read_value(data)
    relation = Relation((operator, right))
    relation.region = region
    return relation


class Line(NamedTuple):
    """A relation, with its operator as plain data."""

    algebra: Algebra
    operator: Vector
    relation: Relation
    is_homogeneous: bool

    @staticmethod
    def of(algebra: Algebra, operator: Vector, right: Tree, region: list[Any]) -> "Line":
        basis = trimmed(algebra, [operator])
        (own,), key = basis.operators, max(operator.entries)
        # Normalising may scale the operator.
        scale = tree_of(algebra.field(own[key]) / operator[key])
        relation = Relation((to_sage(own, basis.algebra), to_symbolic(scale * right)))
        relation.region = region
        return Line(basis.algebra, own, relation, right == ZERO)

    def written(self) -> list[Any]:
        data = self.relation._written()
        return [storage.write_operators(self.algebra, [self.operator]), data, self.is_homogeneous]

    @staticmethod
    def read(data: list[Any]) -> "Line":
        algebra, (operator,) = storage.read_operators(data[0])
        return Line(algebra, operator, read_relation(data[1]), data[2])

    def text(self, latex: bool) -> str:
        return operator_text(self.operator, self.algebra, latex)


class ClosedForm(tuple[Any, int]):
    """
    The pair of an ``expression`` and the index ``valid_from`` which it holds.

    It may fail at parameters that solve one of ``exceptions`` for some value of the index.

    EXAMPLES::

        sage: n, k = var("n k")
        sage: form = definite_sum(x^k, k, 0, n - 1, "Sn").closed_form(); form
        (x^n - 1)/(x - 1) for n >= 0, unless x - 1 == 0
        sage: expression, start = form
    """

    exceptions: list[Any]
    _index: Any
    _provisos: tuple[str, ...] = ()

    def __reduce__(self) -> tuple[Any, ...]:
        notes = [self.exceptions, self._index, self._provisos]
        return saved_as("closed form", write_value([*self, *notes]))

    @property
    def expression(self) -> Any:
        return self[0]

    @property
    def valid_from(self) -> int:
        return self[1]

    def __repr__(self) -> str:
        unless = ", unless " + " or ".join(map(str, self.exceptions)) if self.exceptions else ""
        provisos = ", assuming that " + " and ".join(self._provisos) if self._provisos else ""
        where = "" if self._index is None else f" for {self._index} >= {self[1]}"
        return f"{self[0]}{where}{provisos}{unless}"

    def _latex_(self) -> str:
        unless = "".join(rf",\ {each.lhs()._latex_()} \ne 0" for each in self.exceptions)
        unless += "".join(rf",\ \text{{{each}}}" for each in self._provisos)
        where = "" if self._index is None else rf"{self._index._latex_()} \ge {self[1]}"
        notes = (where + unless).removeprefix(",\\ ")
        return self[0]._latex_() + (rf" \qquad ({notes})" if notes else "")


def read_closed_form(data: Any) -> ClosedForm:
    expression, start, exceptions, index, provisos = read_value(data)
    form = ClosedForm((expression, start))
    form.exceptions, form._index, form._provisos = exceptions, index, tuple(provisos)
    return form
