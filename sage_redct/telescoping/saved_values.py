"""The saved form of what results hold: numbers, expressions, relations, operators, and lists."""

import operator
from fractions import Fraction
from typing import Any

from sage.rings.integer import Integer
from sage.rings.rational import Rational
from sage.symbolic.expression import Expression

from sage_redct.arithmetic.numbers import to_rational
from sage_redct.dfinite.symbolic import held_symbolic, to_tree
from sage_redct.operators.builtin import OperatorAlgebra
from sage_redct.operators.interface import is_operator, plain_operator, to_sage
from sage_redct.telescoping import storage

_COMPARISONS = {name: getattr(operator, name) for name in ("eq", "ne", "lt", "le", "gt", "ge")}


def write_value(value: Any) -> Any:
    """A tuple that begins with its kind, unless it is plain or a list."""
    if value is None or isinstance(value, int | str):
        return value
    if isinstance(value, list | tuple):
        return list(map(write_value, value))
    if isinstance(value, dict):
        return "dictionary", write_value(list(value.items()))
    if isinstance(value, Integer):
        return "integer", int(value)
    if isinstance(value, Rational):
        return "rational", int(value.numerator()), int(value.denominator())
    if is_operator(value):
        algebra, vector = plain_operator(value)
        return "operator", storage.write_operators(algebra, [vector])
    if isinstance(value, Expression) and value.is_relational():
        return "relation", value.operator().__name__, write_value(value.operands())
    return "expression", storage.write_tree(to_tree(value))


def read_value(data: Any) -> Any:
    if not isinstance(data, tuple):
        return list(map(read_value, data)) if isinstance(data, list) else data
    kind, first, *rest = data
    if kind == "dictionary":
        return dict(read_value(first))
    if kind in ("integer", "rational"):
        return to_rational(Fraction(first, *rest)) if rest else Integer(first)
    if kind == "operator":
        algebra, (vector,) = storage.read_operators(first)
        return to_sage(vector, algebra)
    if kind == "relation":
        return _COMPARISONS[first](*read_value(rest[0]))
    return held_symbolic(storage.read_tree(first))


def read_algebra(base: Any, names: tuple[str, ...], zero: Any) -> OperatorAlgebra:
    # Reading an operator tells the ring what its variables stand for.
    read_value(zero)
    return OperatorAlgebra(base, names)
