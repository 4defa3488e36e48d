"""Conditions as Sage relations and as text, in the form that a book would give them."""

import operator
from collections.abc import Iterable
from typing import Any, NamedTuple

from sage.rings.qqbar import QQbar
from sage.symbolic.assumptions import assumptions as sage_assumptions
from sage.symbolic.expression import Expression

from sage_redct.definite.pointwise.cells import Cell
from sage_redct.definite.pointwise.conditions import Condition, Kind, condition, leading_number
from sage_redct.definite.pointwise.constant_signs import algebraic_value, is_real, real_sign
from sage_redct.definite.pointwise.implications import parts_of
from sage_redct.dfinite.symbolic import (
    algebraic_tree,
    held_symbolic,
    to_symbolic,
    to_tree,
)
from sage_redct.dfinite.trees import (
    IMAGINARY_UNIT,
    ONE,
    PI,
    ZERO,
    Tree,
    add,
    call,
    multiply,
    symbol,
)

SIGNS = {
    operator.lt: "<",
    operator.le: "<=",
    operator.eq: "==",
    operator.ne: "!=",
    operator.ge: ">=",
    operator.gt: ">",
}


class Statement(NamedTuple):
    """A condition as users see it."""

    relation: Any
    text: str


class Given(NamedTuple):
    """A condition that the user chose, and the checkable ones that it amounts to."""

    statement: Statement
    conditions: tuple[Condition, ...]


def _stated(relation: Any) -> Statement:
    sides = f"{relation.lhs()} {SIGNS[relation.operator()]} {relation.rhs()}"
    return Statement(relation, sides.replace("real_part", "Re").replace("imag_part", "Im"))


def _compared(left: Tree, relation: Any, right: Tree) -> Statement:
    return _stated(relation(held_symbolic(left), held_symbolic(right)))


def _split(value: Tree) -> tuple[Tree, Tree]:
    """The terms with symbols, and the others."""
    varying = add(*(term for term in value.operands("+") if term.symbols))
    return varying, value - varying


def _ordered(value: Tree, above: Any, below: Any) -> Statement:
    """``value`` compared with 0, with no minus sign on the left."""
    varying, constant = _split(value)
    left = add(*(term for term in varying.operands("+") if leading_number(term) > 0))
    if left == ZERO:
        return _compared(-varying, below, constant)
    return _compared(left, above, left - value)


def _real_part(value: Tree) -> Tree:
    terms = (
        weight
        * (call("imag_part" if is_imaginary else "real_part", monomial) if monomial != ONE else ONE)
        for (monomial, is_imaginary), weight in parts_of(value)[0].items()
    )
    return add(*terms)


def _turned_part(value: Tree) -> Tree:
    """The terms with symbols that are written with the imaginary unit."""
    return add(*(t for t in value.operands("+") if t.symbols and IMAGINARY_UNIT in t.operands("*")))


def _half_plane(value: Tree) -> Statement:
    varying, constant = _split(value)
    if _turned_part(value) != ZERO:
        return _ordered(_real_part(value), operator.gt, operator.lt)
    bound = _real_part(constant) if constant.rational is None else constant
    if leading_number(varying) > 0:
        return _compared(call("real_part", varying), operator.gt, -bound)
    return _compared(call("real_part", -varying), operator.lt, bound)


def _modulus(constant: Tree) -> Tree:
    value = algebraic_value(constant)
    if value is not None:
        return algebraic_tree(QQbar(abs(value)))
    return constant * (real_sign(constant) or 1) if is_real(constant) else call("abs", constant)


def _disc(value: Tree) -> Statement:
    scale = multiply(*(factor for factor in value.operands("*") if not factor.symbols))
    rest = multiply(*(factor for factor in value.operands("*") if factor.symbols))
    if rest.head == "+" and rest.linear():
        scale, rest = scale * leading_number(rest), rest / leading_number(rest)
    radius, relation = _modulus(1 / scale), operator.lt
    if rest.head == "^" and (exponent := rest.arguments[1].rational) is not None:
        rest, radius = rest.arguments[0], radius ** (1 / exponent)
        relation = operator.lt if exponent > 0 else operator.gt
    if rest.head == "exp":
        excess = rest.arguments[0] - (ZERO if radius == ONE else call("log", radius))
        return _half_plane(-excess if relation is operator.lt else excess)
    return _compared(call("abs", rest), relation, radius)


def statement_of(each: Condition) -> Statement:
    kind, value = each
    if kind is Kind.RIGHT:
        return _half_plane(value)
    if kind is Kind.SMALL:
        return _disc(value)
    if kind is Kind.OFF_CUT:
        return _compared(call("abs", call("arg", value)), operator.lt, PI)
    if kind is Kind.REAL:
        relation = _compared(call("imag_part", value), operator.eq, ZERO).relation
        return Statement(relation, f"{to_symbolic(value)} is real")
    if kind is Kind.NONZERO:
        return _ordered(value, operator.ne, operator.ne)
    if kind is Kind.POSITIVE:
        return _ordered(value, operator.gt, operator.lt)
    return _ordered(value, operator.ge, operator.le)


def statements_for(cell: Cell) -> list[Statement]:
    """The relations in the original variables that single out the points of a cell."""
    equations, whole, forms = cell.description()
    found = [_compared(left, operator.eq, right) for left, right in equations]
    found += (_compared(form, operator.eq, call("floor", form)) for form in whole)
    return found + [_ordered(form, operator.ge, operator.le) for form in forms]


def statements_of(conditions: Iterable[Condition]) -> list[Statement]:
    """Two bounds on the imaginary part of one value become one on its modulus."""
    pending, found = list(conditions), {}
    while pending:
        each = pending.pop(0)
        turned = _turned_part(each.value) if each.kind is Kind.RIGHT else ZERO
        mirror = condition(Kind.RIGHT, each.value - 2 * turned)
        if turned != ZERO and mirror in pending:
            pending.remove(mirror)
            inner = to_tree(to_symbolic(turned / IMAGINARY_UNIT).expand())
            size = call("abs", call("imag_part", inner * (1 if leading_number(inner) > 0 else -1)))
            statement = _compared(size, operator.lt, _real_part(each.value - turned))
        else:
            statement = statement_of(each)
        found[statement.text] = statement
    return list(found.values())


def _from_inequality(value: Tree, is_strict: bool) -> Condition:
    terms = [term for term in value.operands("+") if term.symbols]
    monomials = [term / leading_number(term) for term in terms]
    constant = value - add(*terms)
    if is_strict and [each.head for each in monomials] == ["abs"] and constant.rational:
        ratio = -leading_number(terms[0]) / constant.rational
        inner = monomials[0].arguments[0]
        if ratio > 0:
            return condition(Kind.SMALL, (inner * ratio) ** (1 if constant.rational > 0 else -1))
    if is_strict and all(each.head == "real_part" for each in monomials):
        inner = add(
            *(leading_number(t) * m.arguments[0] for t, m in zip(terms, monomials, strict=True))
        )
        return condition(Kind.RIGHT, inner + constant)
    return condition(Kind.POSITIVE if is_strict else Kind.NONNEGATIVE, value)


def _read(relation: Any) -> Given:
    compare = relation.operator()
    left, right = to_tree(relation.lhs()), to_tree(relation.rhs())
    if compare in (operator.lt, operator.le):
        left, right = right, left
    if compare is operator.ne:
        found = [condition(Kind.NONZERO, left - right)]
    elif compare is operator.eq:
        difference = left - right
        if (difference / leading_number(difference)).head == "imag_part":
            found = [condition(Kind.REAL, (difference / leading_number(difference)).arguments[0])]
        else:
            found = [condition(Kind.NONNEGATIVE, sign * difference) for sign in (1, -1)]
    else:
        found = [_from_inequality(left - right, compare in (operator.lt, operator.gt))]
        # Only real numbers are ordered.
        found += (condition(Kind.REAL, side) for side in (left, right) if parts_of(side)[1])
    return Given(_stated(relation), tuple(found))


def read_assuming(assuming: Any) -> list[Given]:
    """The argument ``assuming``: a relation, or several."""
    if assuming is None:
        return []
    relations = assuming if isinstance(assuming, list | tuple | set) else [assuming]
    given = []
    for relation in relations:
        if relation is True:
            continue
        if relation is False:
            raise ValueError("one of the relations in assuming is false")
        if not (isinstance(relation, Expression) and relation.is_relational()):
            raise TypeError(f"assuming takes relations such as a > 0, not {relation!r}")
        given.append(_read(relation))
    return given


def _declared(name: str, feature: str, is_integer: bool) -> Given | None:
    value = symbol(name)
    if feature == "complex" or (is_integer and feature in ("integer", "real", "rational")):
        return None
    whole = {"integer": value, "even": value / 2, "odd": (value - 1) / 2}.get(feature)
    if whole is not None:
        relation = to_symbolic(whole) == to_symbolic(call("floor", whole))
        found = Condition(Kind.NONNEGATIVE, call("floor", whole) - whole)
        article = "an " * (feature == "integer")
        return Given(Statement(relation, f"{name} is {article}{feature}"), (found,))
    if feature in ("real", "rational", "irrational", "noninteger"):
        found = condition(Kind.REAL, value)
        return Given(statement_of(found), (found,))
    return None


def assumed_in_sage(symbols: frozenset[str], integers: Iterable[str]) -> list[Given]:
    """
    What Sage's ``assume`` says of these symbols.

    Sage rewrites the input and the output by it, so it has to be among the conditions.
    """
    given = []
    for each in sage_assumptions():
        if isinstance(each, Expression):
            if {str(variable) for variable in each.variables()} <= symbols:
                given.append(_read(each))
        elif (name := str(each._var)) in symbols:
            declared = _declared(name, str(each._assumption), name in integers)
            given += [declared] if declared else []
    return given
