"""
Trees as functions of balls. A result encloses the true value, or is not finite.

Rational numbers stay exact for as long as possible, so that bounds and floors are decided.
"""

from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import cache, partial, reduce
from operator import add, mul
from typing import Any

from flint import acb, arb, ctx, fmpq
from sage.rings.qqbar import QQbar

from sage_redct.arithmetic.numbers import AlgebraicInteger, exact_value, to_fraction
from sage_redct.dfinite.definition import Values as Sequence
from sage_redct.dfinite.definition import spelled_out, values_of
from sage_redct.dfinite.records import record_of
from sage_redct.dfinite.records.q_analogues import pochhammer_ball
from sage_redct.dfinite.trees import BINDERS, INFINITY, MINUS_INFINITY, Tree

# An ``fmpq`` or an ``acb``.
Value = Any
Values = Mapping[str, Value]
Function = Callable[[Values], Value]

UNKNOWN = acb(arb.nan(), arb.nan())
# Above this, an exact power would be a needlessly long number.
LARGEST_EXACT_EXPONENT = 256

_CONSTANTS: dict[str, Callable[[], Value]] = {
    "pi": acb.pi,
    "I": lambda: acb(0, 1),
    "euler_gamma": lambda: acb(arb.const_euler()),
    "catalan": lambda: acb(arb.const_catalan()),
    "glaisher": lambda: acb(arb.const_glaisher()),
    "khinchin": lambda: acb(arb.const_khinchin()),
    "log2": lambda: acb(arb.const_log2()),
}

# A sequence is unrolled so far for an estimate, and much less far in several indices.
LAST_TERM = 2000


class OutOfEffortError(Exception):
    """The allowed number of evaluations is used up."""


def exact(value: Fraction | int) -> Value:
    return fmpq(value.numerator, value.denominator)


def whole(value: Value) -> int | None:
    """The integer that a value exactly is, if any."""
    if isinstance(value, fmpq):
        return int(value.p) if value.q == 1 else None
    return int(value.unique_fmpz()) if value.is_exact() and value.contains_integer() else None


@cache
def _algebraic(number: AlgebraicInteger, precision: int) -> Value:
    box = exact_value(number).interval_diameter(QQbar(2).real() ** -precision)

    def interval(part: Any) -> Any:
        low, high = (arb(exact(to_fraction(end.exact_rational()))) for end in part.endpoints())
        return low.union(high)

    return acb(interval(box.real()), interval(box.imag()))


def _power(base: Value, exponent: Value) -> Value:
    count = whole(exponent)
    if count is None:
        return acb(base).sqrt() if exponent == fmpq(1, 2) else acb(base) ** exponent
    if isinstance(base, fmpq) and (abs(count) <= LARGEST_EXACT_EXPONENT or abs(base) == 1):
        return base**count if base or count >= 0 else UNKNOWN
    return acb(base) ** count


def _floor(value: Value) -> Value:
    if isinstance(value, fmpq):
        return fmpq(value.floor())
    found = value.real.floor().unique_fmpz() if value.imag.is_zero() else None
    return UNKNOWN if found is None else fmpq(found)


def _ceiling(value: Value) -> Value:
    return -_floor(-value)


def _modulus(value: Value) -> Value:
    return abs(value) if isinstance(value, fmpq) else acb(abs(value))


def _sign(value: Value) -> Value:
    ball = acb(value)
    is_known = ball.imag.is_zero() and (ball.is_zero() or not ball.contains(0))
    return fmpq(int(ball.real > 0) - int(ball.real < 0)) if is_known else UNKNOWN


def _step(value: Value) -> Value:
    return _sign(_sign(value) + 1)


def _largest(*values: Value) -> Value:
    if all(isinstance(each, fmpq) for each in values):
        return max(values)
    balls = [acb(each) for each in values]
    if not all(each.imag.is_zero() for each in balls):
        return UNKNOWN
    return acb(reduce(arb.max, (each.real for each in balls)))


def _delta(first: Value, second: Value) -> Value:
    difference = acb(first - second)
    return fmpq(1) if difference.is_zero() else UNKNOWN if difference.contains(0) else fmpq(0)


_PIECEWISE: dict[str, Callable[..., Value]] = {
    "floor": _floor,
    "ceil": _ceiling,
    "abs": _modulus,
    "max": _largest,
    "min": lambda *values: -_largest(*(-each for each in values)),
    "kronecker_delta": _delta,
    "sgn": _sign,
    "unit_step": _step,
}


class Evaluator:
    """It adds finite sums, of ``effort`` terms in all. Subclasses know more sums and integrals."""

    def __init__(self, effort: int) -> None:
        self.effort = effort
        self._compiled: dict[Tree, Function] = {}

    def spend(self, count: int = 1) -> None:
        self.effort -= count
        if self.effort < 0:
            raise OutOfEffortError

    def __call__(self, tree: Tree, values: Values) -> Any:
        """The ball at the current precision."""
        try:
            return acb(self.function(tree)(values))
        except OutOfEffortError:
            return UNKNOWN

    def function(self, tree: Tree) -> Function:
        if tree not in self._compiled:
            self._compiled[tree] = self._compile(tree)
        return self._compiled[tree]

    def _compile(self, tree: Tree) -> Function:
        head, record = tree.head, record_of(tree.head)
        if held := spelled_out(tree):
            return self.function(held)
        if not tree.arguments:
            return self._leaf(tree)
        if head in BINDERS:
            rule = self.sum if head == "sum" else self.integral
            return lambda values: rule(tree, values)
        if sequence := values_of(tree):
            return lambda values: self._term(sequence, tree, values)
        if head == "product":
            return lambda values: self._product(tree, values)
        if head == "^":
            return self._compile_power(*tree.arguments)
        if record.rewrite and not record.ball:
            return self.function(record.rewrite(*tree.arguments))
        parts = [self.function(argument) for argument in tree.arguments]
        if head in ("+", "*"):
            operation = add if head == "+" else mul
            return lambda values: reduce(operation, [part(values) for part in parts])
        if head in _PIECEWISE:
            return lambda values: _PIECEWISE[head](*(part(values) for part in parts))
        if ball := record.ball:
            return lambda values: self._call(
                ball, [acb(part(values)) for part in parts], bool(record.equations)
            )
        return lambda values: UNKNOWN

    def _term(self, sequence: Sequence, tree: Tree, values: Values) -> Value:
        found = [self.function(each)(values) for each in tree.arguments]
        index = tuple(int(each) for each in found if isinstance(each, fmpq) and each.q == 1)
        if len(index) < len(found) or not sequence.is_inside(index):
            return UNKNOWN
        if sum(index) > LAST_TERM // len(index) ** 4:
            raise OutOfEffortError
        return self.function(sequence.value(index))(values)

    def _product(self, held: Tree, values: Values) -> Value:
        body, index, *ends = held.arguments
        lower, upper = (self.function(end)(values) for end in ends)
        if not all(isinstance(end, fmpq) and end.q == 1 for end in (lower, upper)):
            return UNKNOWN
        self.spend(max(int(upper - lower), 0))
        positions = map(fmpq, range(int(lower), int(upper) + 1))
        factors = (self.function(body)({**values, index.value: each}) for each in positions)
        return reduce(mul, factors, fmpq(1))

    def _call(self, ball: Callable[..., Value], arguments: list[Value], has_index: bool) -> Value:
        if not all(each.is_finite() for each in arguments):
            return UNKNOWN
        if has_index and len(arguments) > 1:
            # The work grows with an index.
            self.spend(int(min(abs(arguments[0]).upper(), arb(10**9)).floor().unique_fmpz()) // 256)
        return ball(*arguments)

    def _leaf(self, tree: Tree) -> Function:
        if tree.head == "number":
            value = exact(tree.value)
            return lambda values: value
        if tree.head == "symbol":
            return lambda values: values.get(tree.value, UNKNOWN)
        if tree.head == "algebraic":
            return lambda values: _algebraic(tree.value, ctx.prec)
        constant = _CONSTANTS.get(tree.head, lambda: UNKNOWN)
        return lambda values: constant()

    def _compile_power(self, base: Tree, exponent: Tree) -> Function:
        if base.head in ("gamma", "factorial") and (count := exponent.integer or 0) < 0:
            # The inverse of a pole is 0.
            argument = self.function(base.arguments[0] + int(base.head == "factorial"))
            return lambda values: acb(argument(values)).rgamma() ** -count
        if base.head == "q_factorial" and (rewrite := record_of(base.head).rewrite):
            return self.function(rewrite(*base.arguments) ** exponent)
        if base.head == "q_pochhammer" and (count := exponent.integer or 0) < 0:
            parts = [self.function(each) for each in base.arguments]
            inverse = partial(pochhammer_ball, sign=-1)
            return lambda values: inverse(*(acb(p(values)) for p in parts)) ** -count
        bottom, top = self.function(base), self.function(exponent)
        return lambda values: _power(bottom(values), top(values))

    def sum(self, tree: Tree, values: Values) -> Value:
        body, index, lower, upper = tree.arguments
        term = self.function(body)
        if lower == MINUS_INFINITY and upper == INFINITY:
            return self.tail(tree, values, 0, 1) + self.tail(tree, values, -1, -1)
        first, last = (whole(self.function(bound)(values)) for bound in (lower, upper))
        if upper == INFINITY and first is not None:
            return self.tail(tree, values, first, 1)
        if lower == MINUS_INFINITY and last is not None:
            return self.tail(tree, values, last, -1)
        if first is None or last is None:
            return UNKNOWN
        self.spend(max(last - first + 1, 0))
        terms = (term({**values, index.value: fmpq(k)}) for k in range(first, last + 1))
        return sum(terms, fmpq(0))

    def tail(self, tree: Tree, values: Values, start: int, step: int) -> Value:
        """The terms of a sum from ``start`` on, in the direction ``step``."""
        return UNKNOWN

    def integral(self, tree: Tree, values: Values) -> Value:
        return UNKNOWN
