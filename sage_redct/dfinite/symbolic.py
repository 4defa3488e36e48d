"""Conversion between Sage's symbolic expressions and trees."""

import operator
import re
from fractions import Fraction
from functools import cache
from importlib import import_module
from itertools import filterfalse
from math import prod
from typing import Any

from sage.rings.infinity import Infinity
from sage.rings.number_field.number_field_base import NumberField
from sage.rings.qqbar import AA, QQbar
from sage.rings.rational_field import QQ
from sage.structure.element import Element, parent
from sage.symbolic.constants import catalan, constants_table, euler_gamma, pi
from sage.symbolic.expression import symbol_table
from sage.symbolic.function import Function, SymbolicFunction
from sage.symbolic.function_factory import function_factory
from sage.symbolic.operators import FDerivativeOperator, add_vararg, mul_vararg
from sage.symbolic.ring import SR

from sage_redct.arithmetic.conversion import field_of, from_sage, symbolic_meaning
from sage_redct.arithmetic.numbers import (
    IMAGINARY,
    AlgebraicInteger,
    exact_value,
    express_number,
    primitive_element,
    to_fraction,
    to_rational,
)
from sage_redct.dfinite.definition import Definition, Derivative, spelled_out
from sage_redct.dfinite.records import record_of, special_form
from sage_redct.dfinite.records.airy import airy_derivative
from sage_redct.dfinite.records.hypergeometric import hypergeometric_shape
from sage_redct.dfinite.records.q_analogues import ENDLESS
from sage_redct.dfinite.trees import (
    BINDERS,
    INFINITY,
    MINUS_INFINITY,
    ONE,
    SCOPES,
    ZERO,
    Tree,
    add,
    call,
    converted,
    multiply,
    number,
    power,
    symbol,
    tree_of,
)

# The latest declaration of each name.
declarations: dict[str, Definition] = {}
# What we met but do not know, so that it can be given back.
_foreign: dict[str, Any] = {}
# The heads of trees that no record describes.
_OWN_HEADS = (*SCOPES, "number", "symbol", "algebraic", "big_o", "power_series", "factor", "sides")
_PARTS = ("real_part", "imag_part", "abs", "arg")
# Sage's own formulas for gamma_inc(0, x), struve_L(-3/2, x) and others are not their values.
_MISREAD_AT_SPECIAL_INDICES = ("gamma_inc", "struve_H", "struve_L")


def to_tree(value: Any) -> Tree:
    """The tree of a symbolic expression, a number, or an element of a polynomial ring."""
    if isinstance(value, int | Fraction):
        return number(value)
    if isinstance(value, float | complex):
        raise _inexact(value)
    if not isinstance(value, Element):
        raise TypeError(f"expected a symbolic expression, not {type(value).__name__} {value!r}")
    try:
        expression = SR(value)
    except TypeError:
        raise TypeError(f"expected a symbolic expression, not {value} in {parent(value)}") from None
    return converted(expression, _operands, _convert)


def _inexact(value: Any) -> TypeError:
    return TypeError(f"{value} is a floating-point number; use an exact one, such as 1/2 for 0.5")


def _number(value: Any) -> Tree:
    ring = parent(value)
    if isinstance(value, float | complex) or (isinstance(value, Element) and not ring.is_exact()):
        raise _inexact(value)
    if isinstance(value, int) or QQ.has_coerce_map_from(ring):
        return number(to_fraction(value))
    if isinstance(ring, NumberField) or ring is QQbar or ring is AA:
        return algebraic_tree(QQbar(value))
    return tree_of(from_sage(value, field_of(ring)))


def algebraic_tree(value: Any) -> Tree:
    """The tree of an element of ``QQbar``."""
    if value.degree() == 1:
        return number(to_fraction(value))
    field = primitive_element([value]).field()
    return tree_of(express_number(value, field) or field.zero)


def _is_sages(head: Any) -> bool:
    """Ours count too. A function that a user made is none, whatever its name."""
    is_builtin = isinstance(head, Function) and not isinstance(head, SymbolicFunction)
    return is_builtin and type(head).__module__.split(".")[0] in ("sage", "sage_redct")


def _name_of(head: Any) -> str:
    """The head for a function. An unknown one gets primes until no other has its name."""
    if _is_sages(head):
        return str(head.name())
    if isinstance(head, FDerivativeOperator):
        return f"D{list(head.parameter_set())}({_name_of(head.function())})"
    name = str(head.name() if isinstance(head, Function) else head)
    while is_reserved(name) or record_of(name).name or _foreign.get(name, head) != head:
        name += "'"
    return name


def _operands(expression: Any) -> list[Any]:
    if expression.is_relational():
        raise TypeError(f"expected an expression, not the relation {expression}")
    head, operands = expression.operator(), list(expression.operands())
    if _is_sages(head) and head.name() == "hypergeometric":
        return [*operands[0].operands(), *operands[1].operands(), operands[2]]
    return [] if head is None else operands


def _declared(head: Any) -> Definition | None:
    """An abstract function stands for the latest declaration of its name."""
    if not isinstance(head, SymbolicFunction):
        return None
    return getattr(head, "definition", None) or declarations.get(head.name())


def _convert(expression: Any, arguments: tuple[Tree, ...]) -> Tree:
    head = expression.operator()
    if head is None:
        return _leaf(expression)
    if head is add_vararg:
        return add(*arguments)
    if head is mul_vararg:
        return multiply(*arguments)
    if head is operator.pow:
        return power(*arguments)
    if isinstance(head, FDerivativeOperator) and (function := _declared(head.function())):
        orders = tuple(head.parameter_set().count(index) for index in range(len(arguments)))
        return Tree(Derivative(function, orders), arguments)
    if function := _declared(head):
        if len(arguments) != len(function.generators):
            raise ValueError(f"{function} was declared with {len(function.generators)} arguments")
        return Tree(function, arguments)
    name = _name_of(head)
    if name == "hypergeometric":
        upper, lower, _ = expression.operands()
        name = f"{name}_{len(upper.operands())}_{len(lower.operands())}"
    if name in BINDERS and len(arguments) != 4:
        raise NotImplementedError(f"the integral {expression} needs bounds")
    if len(arguments) == 1 and name in ("psi", "harmonic_number"):
        arguments = (ZERO, *arguments) if name == "psi" else (*arguments, ONE)
    if name == "q_pochhammer" and len(arguments) == 3 and arguments[0] == INFINITY:
        return Tree(ENDLESS, arguments[1:])
    if name == "gamma" and len(arguments) == 2:
        name = "gamma_inc"
    if name == "log" and len(arguments) == 2:
        return call("log", arguments[0]) / call("log", arguments[1])
    if name in ("airy_ai", "airy_bi") and len(arguments) == 2:
        order = arguments[0].integer
        if order is not None and order >= 0:
            return airy_derivative(name, order, arguments[1])
    record = record_of(name)
    if record.name and record.arity != len(arguments):
        # A namesake with other arguments, such as airy_ai(a, x), is another function.
        name += f"_of_{len(arguments)}"
    _foreign[name] = head
    return Tree(name, arguments)


def _leaf(expression: Any) -> Tree:
    if expression.is_symbol():
        return symbol(str(expression))
    if expression.is_infinity():
        if not (expression.is_positive_infinity() or expression.is_negative_infinity()):
            raise ValueError("an expression contains an unsigned infinity")
        return INFINITY if expression.is_positive_infinity() else MINUS_INFINITY
    if expression.is_numeric():
        return _number(expression.pyobject())
    if str(expression) == "golden_ratio":
        return (1 + power(5, Fraction(1, 2))) / 2
    if str(expression) == "NaN":
        raise ValueError("an expression contains NaN")
    _foreign[str(expression)] = expression
    return Tree(str(expression))


@cache
def _constants() -> dict[str, Any]:
    infinities = {"infinity": SR(Infinity), "minus_infinity": SR(-Infinity)}
    return {
        "pi": SR(pi),
        "I": SR(-1).sqrt(),
        "euler_gamma": SR(euler_gamma),
        "catalan": SR(catalan),
        **infinities,
    }


@cache
def _sage_functions() -> dict[str, Any]:
    """By the names that users type, and by their own, such as ``abs`` for ``abs_symbolic``."""
    typed = vars(import_module("sage.functions.all"))
    return {each.name(): each for each in typed.values() if isinstance(each, Function)} | typed


def is_reserved(name: str) -> bool:
    """Whether Sage, or this package, has a function of this name."""
    is_recorded = bool(record_of(name).name) and not record_of(name).is_private
    return name in _OWN_HEADS or is_recorded or name in _sage_functions()


def symbolic_function(name: str, count: int) -> Any:
    """Sage's function of this name, or else an abstract one."""
    if own := record_of(name).sage:
        return own()
    if name == "sum":
        return import_module("sage.functions.other").symbolic_sum
    if name == "product":
        return import_module("sage.functions.other").symbolic_product
    if name == "integrate":
        return import_module("sage.symbolic.integration.integral").definite_integral
    if known := _sage_functions().get(name) or _foreign.get(name):
        return known
    # The rest was saved by another process.
    if found := re.fullmatch(r"D\[([\d, ]+)\]\((.+)\)", name):
        positions = list(map(int, found[1].split(",")))
        return FDerivativeOperator(symbolic_function(found[2], count), positions)
    plain = name.removesuffix(f"_of_{count}")
    known = _sage_functions().get(plain) or symbol_table["functions"].get(plain)
    return known if _is_sages(known) else function_factory(name.rstrip("'"))


def function_for(definition: Definition) -> Any:
    by_name = definition.by_name if declarations.get(definition.name) is definition else None
    own = by_name or definition.sage
    return own or function_factory(definition.name, len(definition.generators))


@cache
def _in_radicals(number: AlgebraicInteger) -> Any:
    """Sage asks Maxima for this, so it is spared the easy cases and the hopeless ones."""
    constant, *middle, _ = number.coefficients
    if middle == [0]:
        return SR(-constant).sqrt() * (1 if number.position else -1)
    if len(middle) > 3 and sum(map(bool, middle)) > 1:
        return SR(exact_value(number))
    return SR(exact_value(number).radical_expression())


def _is_number(factor: Tree) -> bool:
    base = factor.arguments[0] if factor.head == "^" and factor.arguments[1].integer else factor
    return base.head in ("number", "algebraic")


def _has_unnamed_number(term: Tree) -> bool:
    bases = (f.arguments[0] if f.arguments else f for f in term.operands("*") if _is_number(f))
    return any(base.head == "algebraic" and len(base.value.coefficients) > 5 for base in bases)


def _with_simpler_numbers(polynomial: Tree) -> Any:
    """In a large number field, most coefficients lie in a small one."""
    groups: dict[Tree, Any] = {}
    for term in polynomial.operands("+"):
        rest = multiply(*filterfalse(_is_number, term.operands("*")))
        value = prod(map(exact_number, filter(_is_number, term.operands("*"))), start=QQbar(1))
        groups[rest] = groups.get(rest, 0) + value
    return add_vararg(*(_spelled(value) * to_symbolic(rest) for rest, value in groups.items()))


def _spelled(value: Any) -> Any:
    """An algebraic number, in radicals if that is quick."""
    if (order := value.degree()) <= 4:
        return to_symbolic(algebraic_tree(value))
    constant, *middle, _ = value.minpoly().list()
    if any(middle) or value.imag():
        return SR(value)
    return value.real().sign() * SR(abs(constant)) ** (QQ(1) / order)


def exact_number(tree: Tree) -> Any:
    """The element of ``QQbar`` for a polynomial in algebraic numbers."""
    if tree.head == "^":
        return exact_number(tree.arguments[0]) ** tree.arguments[1].integer
    if tree.arguments:
        return (sum if tree.head == "+" else prod)(map(exact_number, tree.arguments))
    if tree.head == "number":
        return QQbar(to_rational(tree.value))
    return exact_value(tree.value or IMAGINARY)


def to_symbolic(tree: Tree) -> Any:
    """The Sage expression of a tree."""
    head = tree.head
    if head == "number":
        return SR(to_rational(tree.value))
    if head == "symbol":
        return SR.symbol(tree.value)
    if head == "algebraic":
        return _in_radicals(tree.value)
    if held := spelled_out(tree):
        return to_symbolic(held)
    if head == "+" and any(map(_has_unnamed_number, tree.arguments)):
        return _with_simpler_numbers(tree)
    if (record := record_of(head)).is_private and record.rewrite:
        return to_symbolic(record.rewrite(*tree.arguments))
    if head in _MISREAD_AT_SPECIAL_INDICES and (special := special_form(tree)):
        return to_symbolic(special)
    arguments = [to_symbolic(argument) for argument in tree.arguments]
    if head in ("+", "*"):
        return add_vararg(*arguments) if head == "+" else mul_vararg(*arguments)
    if head == "^":
        base, exponent = tree.arguments
        if (base.rational or 0) < 0 and exponent.symbols and _is_negated(exponent):
            # Sage would turn (-2)^(-a) into (-1/2)^a, which is on another branch.
            return 1 / arguments[0] ** -arguments[1]
        return arguments[0] ** arguments[1]
    if isinstance(head, Derivative):
        positions = [index for index, order in enumerate(head.orders) for _ in range(order)]
        return FDerivativeOperator(function_for(head.function), positions)(*arguments)
    if isinstance(head, Definition):
        return SR(function_for(head)(*arguments))
    if not arguments:
        known = _constants().get(head, _foreign.get(head, constants_table.get(head)))
        return SR.symbol(head) if known is None else SR(known)
    if shape := hypergeometric_shape(head):
        upper, lower = arguments[: shape[0]], arguments[shape[0] : -1]
        return symbolic_function("hypergeometric", 3)(upper, lower, arguments[-1])
    function = symbolic_function(head, len(arguments))
    if head in SCOPES or _sage_would_misread(tree):
        return function(*arguments, hold=True)
    return SR(function(*arguments))


def held_symbolic(tree: Tree) -> Any:
    """Sage would multiply out the parts of a product."""
    if tree.head in _PARTS and tree.symbols:
        name = "abs_symbolic" if tree.head == "abs" else tree.head
        return symbolic_function(name, 1)(held_symbolic(tree.arguments[0]), hold=True)
    if tree.head in ("+", "*") and tree.contains(lambda part: part.head in _PARTS):
        first, *others = map(held_symbolic, tree.arguments)
        for other in others:
            first = first + other if tree.head == "+" else first * other
        return first
    return to_symbolic(tree)


symbolic_meaning.register(Tree, to_symbolic)


def _is_negated(tree: Tree) -> bool:
    return (tree.operands("*")[0].rational or 0) < 0


def _sage_would_misread(tree: Tree) -> bool:
    if tree.head == "binomial":
        top, bottom = tree.arguments
        return bool(bottom.symbols) and not (top - bottom).symbols
    if tree.head == "gen_legendre_Q":
        return not tree.symbols
    if tree.head == "gamma_inc_lower":
        return tree.arguments[0].rational is not None
    if tree.head == "gen_legendre_P":
        return (tree.arguments[1].integer or 0) < 0
    return tree.head in ("gamma", "factorial") and (tree.arguments[0].integer or 0) < 0


def describe(tree: Tree) -> str:
    """The tree as Sage prints it, for messages."""
    try:
        text = str(to_symbolic(tree))
    except (ArithmeticError, RuntimeError, TypeError, ValueError):
        text = _unevaluated(tree)
    return text if len(text) <= 200 else text[:200] + "..."


def _unevaluated(tree: Tree) -> str:
    """For a tree to which Sage gives no value."""
    parts = list(map(describe, tree.arguments))
    if tree.head not in ("+", "*", "^"):
        return f"{tree.head}({', '.join(parts)})"
    grouped = [each if re.fullmatch(r"\w+(\([^()]*\))?", each) else f"({each})" for each in parts]
    if tree.head == "^" and tree.arguments[1].rational == -1:
        return f"1/{grouped[0]}"
    return " + ".join(parts) if tree.head == "+" else str(tree.head).join(grouped)
