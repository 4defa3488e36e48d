"""
Conditions that make another one hold along a whole real range of one of its variables.

They are sufficient, and for the common shapes also necessary.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise
from math import comb, prod
from typing import Any, NamedTuple

from flint import acb, arb, ctx
from sage.matrix.constructor import matrix
from sage.rings.infinity import Infinity
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.qqbar import AA, QQbar
from sage.rings.rational_field import QQ

from sage_redct.arithmetic.field import RationalFunction
from sage_redct.arithmetic.polynomials import (
    Polynomial,
    coefficients,
    degree,
    irreducible_factors,
    to_dense,
)
from sage_redct.definite.numerics.balls import Evaluator
from sage_redct.definite.pointwise.conditions import Condition, Kind, UnknownError, condition
from sage_redct.definite.pointwise.constant_signs import is_real, is_surely_nonzero, real_sign
from sage_redct.definite.pointwise.implications import Knowledge
from sage_redct.dfinite.reader import scalar_of
from sage_redct.dfinite.symbolic import algebraic_tree
from sage_redct.dfinite.trees import (
    IMAGINARY_UNIT,
    INFINITY,
    MINUS_INFINITY,
    ONE,
    Tree,
    add,
    call,
    symbol,
    tree_of,
)
from sage_redct.errors import TelescopingError
from sage_redct.operators.generators import Derivation

_RING = PolynomialRing(QQ, "s")
# How many pieces of a range may be enclosed in balls.
MOST_PIECES = 200


class RangeError(UnknownError):
    """No conditions are known under which one holds all along the range."""


def real_tree(value: Any) -> Tree:
    return algebraic_tree(QQbar(value))


def univariate(polynomial: Polynomial, index: int) -> Any:
    return _RING([int(each) for each in to_dense(polynomial, index).coeffs()])


def real_roots(polynomial: Any) -> list[Any]:
    return sorted(polynomial.roots(AA, multiplicities=False)) if polynomial.degree() > 0 else []


def rational_between(low: Any, high: Any) -> Any:
    """For real algebraic numbers, of which the second may be infinite."""
    if high is Infinity:
        return QQ(low.floor() + 1)
    width = QQ(1)
    while not (middle := ((low + high) / 2 / width).round() * width) > low or not middle < high:
        width /= 4
    return QQ(middle)


def is_real_function(tree: Tree, name: str) -> bool:
    """Whether it is real for real ``name``, wherever its radicands are positive."""
    if name not in tree.symbols:
        return is_real(tree)
    if tree.head == "^" and tree.arguments[1].rational is None:
        return False
    parts = (is_real_function(argument, name) for argument in tree.arguments)
    return tree.head in ("symbol", "+", "*", "^") and all(parts)


def radicands(tree: Tree, name: str) -> Iterator[Tree]:
    if name in tree.symbols:
        if tree.head == "^" and tree.arguments[1].integer is None:
            yield tree.arguments[0]
        for argument in tree.arguments:
            yield from radicands(argument, name)


def real_zeros_and_poles(tree: Tree, name: str) -> list[Any] | None:
    """Of an algebraic function with algebraic coefficients, in order; else ``None``."""
    try:
        value = scalar_of(tree, [Derivation(name)])
        field = value.field
        polynomials = [field.rationalize(value.numerator)[1], value.denominator]
    except (TelescopingError, NotImplementedError):
        return None
    found = set()
    for factor, _ in (each for p in polynomials for each in irreducible_factors(p)):
        names = field.names_in([factor])
        if name in names and len(names) > 1:
            return None
        for root in real_roots(univariate(factor, field.index[name])) if name in names else ():
            # It may belong to a conjugate.
            with suppress(ZeroDivisionError):
                if field.moduli and is_surely_nonzero(tree.at({name: real_tree(root)})):
                    continue
            found.add(root)
    return sorted(found) if value else None


class _Piece(NamedTuple):
    """The closure of the values of a monotone function, and a place where it takes one."""

    low: Any
    high: Any
    inside: Any


def _extended(function: Any, point: Any, inside: Any) -> Any:
    """The limit of a rational function at an end of a piece on which it is monotone."""
    top, bottom = function.numerator(), function.denominator()
    if point is Infinity and top.degree() <= bottom.degree():
        return AA(top[bottom.degree()] / bottom.leading_coefficient())
    if point is not Infinity and bottom(point) != 0:
        return AA(top(point) / bottom(point))
    rises = (function.derivative()(inside) > 0) == bool(point is Infinity or point > inside)
    return Infinity if rises else -Infinity


class UnitRange:
    """The variable ``name`` between 0 and ``end``, which is 1 or infinite; both are left out."""

    def __init__(self, name: str, is_finite: bool, knowledge: Knowledge) -> None:
        self.name, self.is_finite, self.knowledge = name, is_finite, knowledge
        self.end = AA(1) if is_finite else Infinity

    def _inside(self, points: list[Any]) -> list[Any]:
        return [point for point in points if point > 0 and (not self.is_finite or point < 1)]

    def constant_sign(self, tree: Tree) -> int | None:
        """The sign of a real algebraic function without parameters, if it keeps one."""
        if not is_real_function(tree, self.name):
            return None
        if any(self.constant_sign(each) != 1 for each in radicands(tree, self.name)):
            return None
        points = real_zeros_and_poles(tree, self.name)
        if points is None or self._inside(points):
            return None
        return real_sign(tree.at({self.name: ONE / 2})) or None

    def needs(self, kind: Kind, tree: Tree) -> list[Condition]:
        """Sufficient conditions, of which none is known to fail."""
        if self.name not in tree.symbols:
            return self._viable([condition(kind, tree)])
        for method in (self._by_sign, self._by_coefficients, self._by_shape, self._by_balls):
            with suppress(RangeError):
                return self._viable(method(kind, tree))
        raise RangeError

    def _viable(self, conditions: list[Condition]) -> list[Condition]:
        answers = {each: self.knowledge.decide(each) for each in conditions}
        undecided = [each for each, answer in answers.items() if not answer]
        if any(answers[each] is False or not each.symbols for each in undecided):
            raise RangeError
        if (
            len(undecided) > 1
            and Knowledge([*undecided, *self.knowledge.conditions]).is_contradictory()
        ):
            raise RangeError
        return undecided

    def _by_sign(self, kind: Kind, tree: Tree) -> list[Condition]:
        if kind is Kind.SMALL:
            return (
                self._by_sign(Kind.POSITIVE, 1 - tree**2)
                if is_real_function(tree, self.name)
                else self._fail()
            )
        sign = self.constant_sign(tree)
        return [] if sign == 1 or (sign and kind in (Kind.NONZERO, Kind.REAL)) else self._fail()

    @staticmethod
    def _fail() -> list[Condition]:
        raise RangeError

    def _by_shape(self, kind: Kind, tree: Tree) -> list[Condition]:
        """For radicals, whose real part is positive, and for products."""
        head, arguments = tree.head, tree.arguments
        if kind is Kind.NONZERO and head in ("*", "^", "exp"):
            factors = arguments[: {"*": None, "^": 1, "exp": 0}[head]]
            return [each for factor in factors for each in self.needs(kind, factor)]
        if kind not in (Kind.RIGHT, Kind.OFF_CUT, Kind.NONZERO):
            raise RangeError
        if head == "^" and (exponent := arguments[1].rational) is not None:
            if exponent == -1:
                return self.needs(kind, arguments[0])
            if abs(exponent) <= (1 / 2 if kind is Kind.RIGHT else 1):
                return self.needs(Kind.OFF_CUT, arguments[0])
            if abs(exponent) <= 2 and kind is Kind.OFF_CUT:
                return self.needs(Kind.RIGHT, arguments[0])
        if head == "*":
            rest = [each for each in arguments if self.constant_sign(each) != 1]
            if len(rest) == 1:
                return self.needs(kind, rest[0])
            if len(rest) == 2 and kind is Kind.OFF_CUT:
                return [each for factor in rest for each in self.needs(Kind.RIGHT, factor)]
        roots = [term for term in tree.operands("+") if any(radicands(term, self.name))]
        if head == "+" and roots:
            parts = [*roots, *filter(lambda rest: rest.rational != 0, [tree - add(*roots)])]
            return [each for part in parts for each in self.needs(Kind.RIGHT, part)]
        raise RangeError

    def _by_balls(self, kind: Kind, tree: Tree) -> list[Condition]:
        tests = {
            Kind.RIGHT: lambda ball: ball.real > 0,
            Kind.SMALL: lambda ball: abs(ball) < 1,
            Kind.OFF_CUT: lambda ball: ball.real > 0 or not ball.imag.contains(0),
            Kind.NONZERO: lambda ball: not ball.contains(0),
        }
        if tree.symbols != {self.name} or not self.is_finite or kind not in tests:
            raise RangeError
        pending, evaluate = [(0.5, 0.5)], Evaluator(0)
        for _ in range(MOST_PIECES):
            if not pending:
                return []
            centre, radius = pending.pop()
            with ctx.workprec(64):
                ball = evaluate(tree, {self.name: acb(arb(centre, radius))})
            if not (ball.is_finite() and tests[kind](ball)):
                pending += [(centre + side * radius / 2, radius / 2) for side in (1, -1)]
        raise RangeError

    def _by_coefficients(self, kind: Kind, tree: Tree) -> list[Condition]:
        """For a rational function. Its real factors without parameters only give a sign."""
        try:
            value = scalar_of(tree, [Derivation(self.name)])
        except (TelescopingError, NotImplementedError):
            raise RangeError from None
        field = value.field
        if field.names[0] != self.name or not value:
            raise RangeError
        plain, mixed = field.one, list[tuple[RationalFunction, int]]()
        for polynomial, sign in ((value.numerator, 1), (value.denominator, -1)):
            for factor, count in irreducible_factors(polynomial):
                if field.names_in([factor]) == {self.name}:
                    if kind is not Kind.SMALL and self._inside(real_roots(univariate(factor, 0))):
                        raise RangeError
                    plain *= field.fraction(factor) ** (sign * count)
                elif degree(factor) > 0:
                    mixed.append((field.fraction(factor), sign * count))
        if kind is Kind.SMALL:
            return self._small(value, plain, bool(mixed))
        fixed = value / prod((factor**count for factor, count in mixed), start=plain)
        fixed *= 1 if plain.at({self.name: ONE.value / 2}).constant_term() > 0 else -1
        if kind is Kind.NONZERO:
            return [each for factor, _ in mixed for each in self._nonzero(factor)]
        if not mixed:
            return [condition(kind, tree_of(fixed))]
        above, below = (
            prod((f ** abs(count) for f, count in mixed if count * sign > 0), start=field.one)
            for sign in (1, -1)
        )
        if above == 1 or below == 1:
            return self._polynomial(kind, above * fixed if below == 1 else below / fixed)
        if kind is Kind.OFF_CUT:
            for first, second in ((above * fixed, below), (-above * fixed, -below)):
                with suppress(RangeError):
                    return self._viable(
                        [*self._hull(Kind.RIGHT, first), *self._hull(Kind.RIGHT, second)]
                    )
        raise RangeError

    def _polynomial(self, kind: Kind, value: RationalFunction) -> list[Condition]:
        if kind is not Kind.OFF_CUT:
            return self._hull(kind, value)
        with suppress(RangeError):
            return self._viable(self._pencil_off_cut(value))
        return self._in_a_half_plane(value, [ONE, IMAGINARY_UNIT, -IMAGINARY_UNIT])

    def _nonzero(self, factor: RationalFunction) -> list[Condition]:
        with suppress(RangeError):
            return self._viable(self._pencil_nonzero(factor))
        return self._in_a_half_plane(factor, [ONE, -ONE, IMAGINARY_UNIT, -IMAGINARY_UNIT])

    def _in_a_half_plane(self, value: RationalFunction, turns: list[Tree]) -> list[Condition]:
        options = []
        for turn in turns:
            with suppress(RangeError):
                options.append(self._viable(self._hull(Kind.RIGHT, value, turn)))
        if not options:
            raise RangeError
        return options[0] if all(options) else []

    def _coefficients(self, value: RationalFunction) -> list[RationalFunction]:
        return [value.field.fraction(c, value.denominator) for c in coefficients(value.numerator)]

    def _hull(self, kind: Kind, value: RationalFunction, turn: Tree = ONE) -> list[Condition]:
        """A polynomial is a mean of its Bernstein coefficients, with positive weights."""
        values = self._coefficients(value)
        size, zero = len(values) - 1, value.field.zero
        if self.is_finite:
            values = [
                sum((c * comb(i, j) / comb(size, j) for j, c in enumerate(values[: i + 1])), zero)
                for i in range(size + 1)
            ]
        corners = [turn * tree_of(each) for each in values if each]
        if kind is Kind.RIGHT:
            # One corner off the edge of the half-plane is enough.
            corners = [each for each in corners if real_sign(each) != 0] or corners
        return [condition(kind, each) for each in corners]

    def _small(
        self, value: RationalFunction, plain: RationalFunction, is_mixed: bool
    ) -> list[Condition]:
        if is_mixed:
            if degree(value.denominator) > 0 or not self.is_finite:
                raise RangeError
            return self._hull(Kind.SMALL, value)
        function = univariate(plain.numerator, 0) / univariate(plain.denominator, 0)
        ends = [end for piece in self._pieces(function) for end in piece[:2]]
        if Infinity in ends or -Infinity in ends:
            raise RangeError
        return [condition(Kind.SMALL, real_tree(max(map(abs, ends))) * tree_of(value / plain))]

    def _pieces(self, function: Any, also: Any = 1) -> list[_Piece]:
        """The range, cut where a rational function turns, and at the roots of ``also``."""
        turning = function.derivative().numerator() * function.denominator() * also
        points = [AA(0), *self._inside(real_roots(turning)), self.end]
        pieces = []
        for low, high in pairwise(points):
            inside = rational_between(low, high)
            least, most = sorted(_extended(function, end, inside) for end in (low, high))
            pieces.append(_Piece(least, most, inside))
        return pieces

    def _pencil(self, value: RationalFunction, with_one: bool) -> tuple[Any, Any, Tree]:
        """``A``, ``B`` and ``q`` with the value ``A + q B``; without one, up to a factor."""
        field, parts = value.field, coefficients(value.numerator)
        spanning = [value.denominator] * with_one + parts
        monomials = sorted({powers for part in spanning for powers in part.monoms()})
        columns = matrix(QQ, [[int(part[powers]) for part in spanning] for powers in monomials])
        pivots = columns.pivots()
        if len(pivots) != 2:
            raise RangeError
        first, second = (_RING(list(row[with_one:])) for row in columns.rref()[:2])
        base, other = (field.fraction(spanning[pivot]) for pivot in pivots)
        if other.as_rational() is not None and not with_one:
            return second, first, tree_of(base / other)
        return first, second, tree_of(other / base)

    def _pencil_nonzero(self, factor: RationalFunction) -> list[Condition]:
        first, second, weight = self._pencil(factor, with_one=False)
        taken: list[list[Any]] = []
        for low, high, _ in sorted(self._pieces(-first / second)):
            if taken and low <= taken[-1][1]:
                taken[-1][1] = max(high, taken[-1][1])
            else:
                taken.append([low, high])
        return [each for low, high in taken for each in _outside(weight, low, high)]

    def _pencil_off_cut(self, value: RationalFunction) -> list[Condition]:
        """It is real only for a real weight, or where ``B`` vanishes."""
        first, second, weight = self._pencil(value, with_one=True)
        if not first or any(first(root) <= 0 for root in self._inside(real_roots(second))):
            raise RangeError
        pieces = self._pieces(-first / second, second)
        above = max((each.high for each in pieces if second(each.inside) > 0), default=-Infinity)
        below = min((each.low for each in pieces if second(each.inside) < 0), default=Infinity)
        if above >= below:
            return _outside(weight, -Infinity, Infinity)
        return _outside(weight, -Infinity, above) + _outside(weight, below, Infinity)


def _outside(value: Tree, low: Any, high: Any) -> list[Condition]:
    """That a value is not in a closed real interval."""
    if low == Infinity or high == -Infinity:
        return []
    if low == -Infinity and high == Infinity:
        return [Condition(Kind.NONZERO, call("imag_part", value))]
    above = ONE if high == Infinity else value - real_tree(high)
    if low == -Infinity:
        return [condition(Kind.OFF_CUT, above)]
    below = value - real_tree(low)
    return [condition(Kind.OFF_CUT, -below if high == Infinity else above / below)]


def along(
    each: Condition, name: str, lower: Tree, upper: Tree, knowledge: Knowledge
) -> list[Condition]:
    """For the straight line between two bounds, which are left out; a ``RangeError`` if unknown."""
    if name not in each.symbols:
        return [each]
    return [
        found
        for line, span in unit_ranges(name, lower, upper, knowledge)
        for found in span.needs(each.kind, each.value.at({name: line}))
    ] + _at_the_joint(each, name, lower, upper)


def _at_the_joint(each: Condition, name: str, lower: Tree, upper: Tree) -> list[Condition]:
    if (lower, upper) != (MINUS_INFINITY, INFINITY):
        return []
    try:
        joint = each.at({name: 0})
    except ZeroDivisionError:
        raise RangeError from None
    if not (joint.symbols or joint.holds()):
        raise RangeError
    return [joint]


def unit_ranges(
    name: str, lower: Tree, upper: Tree, knowledge: Knowledge
) -> Iterator[tuple[Tree, UnitRange]]:
    """The range as images of ranges from 0. The whole line is two of them, and the point 0."""
    x = symbol(name)
    if lower == MINUS_INFINITY:
        yield (-x if upper == INFINITY else upper - x), UnitRange(name, False, knowledge)
    if upper == INFINITY:
        yield (x if lower == MINUS_INFINITY else lower + x), UnitRange(name, False, knowledge)
    elif lower != MINUS_INFINITY:
        yield lower + (upper - lower) * x, UnitRange(name, True, knowledge)
