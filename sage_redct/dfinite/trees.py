"""
Expressions as immutable trees.

Sage's symbolic ring rewrites on substitution, in ways that change values at integers
(``binomial(k, k)`` becomes 1) or start Maxima (a held integral). Trees only fold numbers and
collect like terms.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from math import comb, prod
from typing import Any

from sage_redct.arithmetic.bases import Base, Power
from sage_redct.arithmetic.field import Field, RationalFunction
from sage_redct.arithmetic.numbers import AlgebraicInteger
from sage_redct.arithmetic.polynomials import Polynomial, factorization
from sage_redct.errors import LimitExceededError
from sage_redct.settings import check_limit

# Their arguments are the body, the bound variable and the two bounds.
BINDERS = ("sum", "integrate")
# A product binds its index too, but nothing telescopes it.
SCOPES = (*BINDERS, "product")
# How many recent numbers, sums and products are kept for reuse.
REMEMBERED = 16384
# The most nested calls that one level of a tree costs, and those kept for callers and leaves.
FRAMES = {"+": 4, "*": 4, "^": 5, "sum": 40, "integrate": 40}
CALL_FRAMES, SPARE_FRAMES = 12, 200
# A polynomial that costs more than this is expanded on conversion.
POLYNOMIAL_FRAMES = 200
# A numerator in powers of a base has high degrees. With more terms, it is not worth factoring.
LONGEST_FACTORED = 60


def _frames(head: Any, arguments: tuple[Tree, ...]) -> int:
    """Every tree is built through here, so no function on trees needs to guard its recursion."""
    own = FRAMES.get(head, CALL_FRAMES) if isinstance(head, str) else CALL_FRAMES
    frames = own + max(argument.frames for argument in arguments)
    if frames + SPARE_FRAMES > sys.getrecursionlimit():
        raise LimitExceededError(
            f"an expression is nested too deeply for Python's recursion limit of "
            f"{sys.getrecursionlimit()}; raise it with sys.setrecursionlimit to go on"
        )
    return frames


class Tree:
    """
    A ``head`` applied to ``arguments``, or a leaf with a ``value``.

    Heads are ``number``, ``symbol``, ``algebraic``, ``+``, ``*``, ``^``, the name of a function
    or of a constant, or the definition of a declared function.
    """

    __slots__ = ("_hash", "arguments", "frames", "head", "symbols", "value")

    def __init__(self, head: Any, arguments: tuple[Tree, ...] = (), value: Any = None) -> None:
        self.head, self.arguments, self.value = head, arguments, value
        self._hash = hash((head, arguments, value))
        # A bound on the nested calls that a recursive walk needs.
        self.frames: int = _frames(head, arguments) if arguments else 0
        self.symbols: frozenset[str]
        if head == "symbol":
            self.symbols = frozenset((value,))
        elif head in SCOPES:
            body, variable, lower, upper = arguments
            self.symbols = (body.symbols - variable.symbols) | lower.symbols | upper.symbols
        else:
            self.symbols = frozenset(getattr(head, "parameters", ())).union(
                *(argument.symbols for argument in arguments)
            )

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return self is other or (
            isinstance(other, Tree)
            and self._hash == other._hash
            and (self.head, self.value, self.arguments)
            == (other.head, other.value, other.arguments)
        )

    def __repr__(self) -> str:
        if self.value is not None:
            return str(self.value)
        return f"{self.head}({', '.join(map(repr, self.arguments))})"

    def __add__(self, other: Operand) -> Tree:
        return add(self, other)

    def __radd__(self, other: Operand) -> Tree:
        return add(other, self)

    def __neg__(self) -> Tree:
        return multiply(-1, self)

    def __sub__(self, other: Operand) -> Tree:
        return add(self, -as_tree(other))

    def __rsub__(self, other: Operand) -> Tree:
        return add(other, -self)

    def __mul__(self, other: Operand) -> Tree:
        return multiply(self, other)

    def __rmul__(self, other: Operand) -> Tree:
        return multiply(other, self)

    def __truediv__(self, other: Operand) -> Tree:
        return multiply(self, power(other, -1))

    def __rtruediv__(self, other: Operand) -> Tree:
        return multiply(other, power(self, -1))

    def __pow__(self, exponent: Operand) -> Tree:
        return power(self, exponent)

    @property
    def rational(self) -> Fraction | None:
        return self.value if self.head == "number" else None

    @property
    def integer(self) -> int | None:
        is_integer = self.head == "number" and self.value.denominator == 1
        return int(self.value.numerator) if is_integer else None

    def operands(self, head: str) -> tuple[Tree, ...]:
        """The terms (for ``+``) or the factors (for ``*``)."""
        return self.arguments if self.head == head else (self,)

    def linear(self) -> dict[str, Fraction] | None:
        """The rational coefficients by symbol, the constant under ``""``; or ``None``."""
        result = {"": ZERO.value}
        for term in self.operands("+"):
            coefficient, rest = _split_number(term)
            if rest.head == "symbol":
                result[rest.value] = coefficient
            elif rest == ONE:
                result[""] = coefficient
            else:
                return None
        return result

    def mapped(self, transform: Callable[[Tree], Tree]) -> Tree:
        """The same head on transformed arguments."""
        if not self.arguments:
            return self
        arguments = tuple(map(transform, self.arguments))
        if self.head == "^":
            return power(*arguments)
        if self.head in ("+", "*"):
            return add(*arguments) if self.head == "+" else multiply(*arguments)
        return Tree(self.head, arguments)

    def at(self, values: Mapping[str, Operand]) -> Tree:
        """Substitute for free symbols, all at once. A vanishing denominator raises."""
        if self.symbols.isdisjoint(values):
            return self
        if self.head == "symbol":
            return as_tree(values[self.value])
        if self.head not in SCOPES:
            return self.mapped(lambda argument: argument.at(values))
        body, variable, lower, upper = self.arguments
        inner = {name: as_tree(values[name]) for name in self.symbols if name in values}
        taken = self.symbols.union(*(value.symbols for value in inner.values()))
        renamed = fresh_symbol(variable.value, taken)
        body = body._at_keeping_zeros(inner | {variable.value: renamed})
        return Tree(self.head, (body, renamed, lower.at(values), upper.at(values)))

    def _at_keeping_zeros(self, values: Mapping[str, Operand]) -> Tree:
        """For the body of a sum: whether its terms exist is decided when they are added."""
        if self.head in ("symbol", *SCOPES) or self.symbols.isdisjoint(values):
            return self.at(values)
        arguments = tuple(argument._at_keeping_zeros(values) for argument in self.arguments)
        if self.head in ("*", "^"):
            arguments = tuple(
                Tree("^", (ZERO, ONE)) if each == ZERO else each for each in arguments
            )
            if self.head == "^" and not arguments[0].symbols:
                return Tree("^", arguments)
        return Tree(self.head, arguments).mapped(lambda argument: argument)

    def is_rational_function(self) -> bool:
        """Whether it is one in its symbols, with rational coefficients."""
        if self.head == "^":
            return (
                self.arguments[1].integer is not None and self.arguments[0].is_rational_function()
            )
        return self.head in ("symbol", "number", "+", "*") and all(
            map(Tree.is_rational_function, self.arguments)
        )

    def contains(self, test: Callable[[Tree], bool]) -> bool:
        return test(self) or any(argument.contains(test) for argument in self.arguments)


Operand = Tree | Fraction | int


def number(value: Fraction | int) -> Tree:
    return _number(value.numerator, value.denominator)


@lru_cache(maxsize=REMEMBERED)
def _number(numerator: int, denominator: int) -> Tree:
    return Tree("number", value=Fraction(numerator, denominator))


def symbol(name: str) -> Tree:
    return Tree("symbol", value=name)


def fresh_symbol(name: str, taken: frozenset[str] | set[str]) -> Tree:
    while name in taken:
        name += "_"
    return symbol(name)


def as_tree(value: Operand) -> Tree:
    return value if isinstance(value, Tree) else number(value)


def call(head: Any, *arguments: Operand) -> Tree:
    return Tree(head, tuple(map(as_tree, arguments)))


def gamma(argument: Operand) -> Tree:
    return call("gamma", argument)


ZERO, ONE = number(0), number(1)
HALF, _UNIT = Fraction(1, 2), Fraction(1)
PI, IMAGINARY_UNIT, EULER_GAMMA = Tree("pi"), Tree("I"), Tree("euler_gamma")
INFINITY, MINUS_INFINITY = Tree("infinity"), Tree("minus_infinity")


def _split_number(term: Tree) -> tuple[Fraction, Tree]:
    if term.head == "number":
        return term.value, ONE
    if term.head == "*" and term.arguments[0].head == "number":
        rest = term.arguments[1:]
        return term.arguments[0].value, rest[0] if len(rest) == 1 else Tree("*", rest)
    return _UNIT, term


# The regions of a nested sum build the same few linear forms over and over.
@lru_cache(maxsize=REMEMBERED)
def add(*operands: Operand) -> Tree:
    collected: dict[Tree, Fraction] = {}
    for operand in operands:
        for term in as_tree(operand).operands("+"):
            coefficient, rest = _split_number(term)
            collected[rest] = collected[rest] + coefficient if rest in collected else coefficient
    # Symbols in order, and the constant last: equal linear forms are then equal trees.
    ordered = sorted(collected, key=lambda rest: rest.value if rest.head == "symbol" else "~")
    ordered.sort(key=lambda rest: rest.head == "number")
    terms = tuple(_scaled(collected[rest], rest) for rest in ordered if collected[rest])
    return ZERO if not terms else terms[0] if len(terms) == 1 else Tree("+", terms)


def _scaled(coefficient: Fraction, rest: Tree) -> Tree:
    if rest.head == "number":
        return number(coefficient)
    return rest if coefficient == 1 else Tree("*", (number(coefficient), *rest.operands("*")))


@lru_cache(maxsize=REMEMBERED)
def multiply(*operands: Operand) -> Tree:
    coefficient, factors = _UNIT, []
    for operand in operands:
        for factor in as_tree(operand).operands("*"):
            if factor.head == "number":
                coefficient = factor.value if coefficient is _UNIT else coefficient * factor.value
            else:
                factors.append(factor)
    if not (coefficient and factors):
        return number(coefficient)
    if len(factors) > 1:
        return _scaled(coefficient, Tree("*", tuple(factors)))
    if factors[0].head == "+" and coefficient != 1:
        return add(*(multiply(coefficient, term) for term in factors[0].arguments))
    return _scaled(coefficient, factors[0])


def power(base: Operand, exponent: Operand) -> Tree:
    base, exponent = as_tree(base), as_tree(exponent)
    count = exponent.integer
    if count == 0 or base == ONE:
        return ONE
    if count == 1:
        return base
    if base == ZERO and exponent.head == "number":
        return number(base.value ** (1 if exponent.value > 0 else -1))
    if count is not None:
        if base.head == "number":
            if abs(base.value) != 1:
                check_limit("degree", abs(count), "an exponent", times=100)
            return number(base.value**count)
        if base.head == "*":
            return multiply(*(power(factor, count) for factor in base.arguments))
        # The inverse of an inverse keeps its form: it does not exist at the zeros.
        if base.head == "^" and (count > 0 or (base.arguments[1].integer or 0) >= 0):
            return power(base.arguments[0], base.arguments[1] * count)
    if base.head == "^" and 0 < abs(base.arguments[1].rational or Fraction(0)) < 1:
        return power(base.arguments[0], base.arguments[1] * exponent)
    return Tree("^", (base, exponent))


def base_tree(base: Base) -> Tree:
    return symbol(base) if isinstance(base, str) else number(base)


def generator_tree(field: Field, name: str) -> Tree:
    meaning = field.meanings.get(name)
    if isinstance(meaning, Power):
        exponent = symbol(meaning.exponent) if meaning.exponent else ONE
        return base_tree(meaning.base) ** (exponent / meaning.denominator)
    if isinstance(meaning, AlgebraicInteger):
        return IMAGINARY_UNIT if name == "I" else Tree("algebraic", value=meaning)
    return meaning if isinstance(meaning, Tree) else symbol(name)


def polynomial_tree(polynomial: Polynomial, field: Field) -> Tree:
    generators = [generator_tree(field, name) for name in field.names]
    return add(
        *(
            multiply(int(c), *(g ** int(e) for g, e in zip(generators, powers, strict=False) if e))
            for powers, c in polynomial.terms()
        )
    )


def tree_of(value: RationalFunction) -> Tree:
    """A rational function as the quotient of two expanded polynomials."""
    field = value.field
    return polynomial_tree(value.numerator, field) / polynomial_tree(value.denominator, field)


def factored_tree(value: RationalFunction) -> Tree:
    """A product of powers of irreducible polynomials, but for long ones."""
    factors = []
    for polynomial, sign in ((value.numerator, 1), (value.denominator, -1)):
        if sign > 0 and value.field.powers and len(polynomial) > LONGEST_FACTORED:
            unit, found = 1, [(common := polynomial.term_content(), 1), (polynomial / common, 1)]
        else:
            unit, found = factorization(polynomial)
        factors.append(power(int(unit), sign))
        factors += [polynomial_tree(f, value.field) ** (sign * int(e)) for f, e in found]
    return multiply(*factors)


def converted(
    root: Any,
    operands: Callable[[Any], Sequence[Any]],
    build: Callable[[Any, tuple[Tree, ...]], Tree],
) -> Tree:
    """The tree of a nested object, built from the leaves up without recursion."""
    pending: list[tuple[Any, Sequence[Any], list[Tree]]] = [(root, operands(root), [])]
    while True:
        node, parts, done = pending[-1]
        if len(done) < len(parts):
            pending.append((parts[len(done)], operands(parts[len(done)]), []))
            continue
        tree = build(node, tuple(done))
        if tree.frames > POLYNOMIAL_FRAMES and not tree.contains(_is_not_polynomial):
            field = Field(sorted(tree.symbols))
            tree = tree_of(_expanded(tree, field))
        pending.pop()
        if not pending:
            return tree
        pending[-1][2].append(tree)


def _is_not_polynomial(tree: Tree) -> bool:
    """Anything else could cancel on expansion, and with it the points where it has no value."""
    if tree.head == "^":
        return (tree.arguments[1].integer or 0) <= 0
    return tree.head not in ("number", "symbol", "+", "*")


def _expanded(tree: Tree, field: Field) -> RationalFunction:
    if not tree.arguments:
        return field.generator(tree.value) if tree.head == "symbol" else field(tree.value)
    values = [_expanded(argument, field) for argument in tree.arguments]
    if tree.head == "+":
        return sum(values, field.zero)
    count = tree.arguments[1].value.numerator if tree.head == "^" else 1
    factors = [value.numerator for value in (values[:1] if tree.head == "^" else values)]
    by_variable = zip(*(factor.degrees() for factor in factors), strict=True)
    degrees = [count * int(sum(each)) for each in by_variable]
    check_limit("degree", max(count, *degrees), "the degree of a deeply nested polynomial")
    terms = min(
        prod(each + 1 for each in degrees),
        prod(comb(len(factor) + count - 1, count) for factor in factors),
    )
    check_limit("degree", terms, "the size of a deeply nested polynomial", times=10)
    return values[0] ** count if tree.head == "^" else prod(values, start=field.one)
