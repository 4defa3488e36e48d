"""
Estimates of expressions that hold series and integrals. They may guide or veto, and prove nothing.

The radius of an estimate is the error that its method suggests.
"""

from collections.abc import Iterator, Mapping
from itertools import chain, count, islice
from typing import Any

from flint import acb, arb, ctx, fmpq

from sage_redct.definite.numerics.balls import UNKNOWN, Evaluator, Function, Value, Values
from sage_redct.definite.numerics.extrapolation import by_levin, limit_of_total, size, with_error
from sage_redct.definite.numerics.quadrature import over_half_line, over_unit_range
from sage_redct.dfinite.records.hypergeometric import hypergeometric_shape, parameter_factor
from sage_redct.dfinite.trees import (
    BINDERS,
    INFINITY,
    MINUS_INFINITY,
    ONE,
    Tree,
    add,
    call,
    fresh_symbol,
)

# A series is added directly, in blocks, until its terms follow a power of the index.
FIRST_BLOCK = 16
# So many negligible terms in a row end a series.
NEGLIGIBLE_TERMS = 12
# Where one more term is looked at, since slow exponential growth can pass for decay.
FAR = 2**14
MOST_PRECISION = 2**13


def _follows_a_power(first: Any, second: Any, third: Any) -> bool:
    """From the largest terms of three blocks: whether doubling the index has a steady effect."""
    if not (first > 0 and second > 0 and third > 0):
        return False
    early, late = float((second / first).log()), float((third / second).log())
    return abs(late - early) <= min(abs(early) / 4 + 0.1, 2)


def _grows_for_good(first: Any, second: Any, third: Any) -> bool:
    """Likewise, whether the ratio of terms is above 1 and does not fall."""
    return bool(
        first > 0
        and second > first * 2**4
        and (third / second).log() > (second / first).log() * 1.9
    )


def _horizon(tree: Tree, values: Values, start: int) -> float:
    """Up to this many terms, an index may still meet a zero or a pole that the numbers hold."""
    name, reach = tree.arguments[1].value, [0.0]

    def note(part: Tree) -> bool:
        terms = part.linear() if part.head == "+" and name in part.symbols else None
        for other, slope in (terms or {}).items():
            if other != name and terms:
                value = size(values.get(other, 1)) * float(abs(slope / terms[name]))
                reach.append(float(value) if value.is_finite() else 0.0)
        if part.head == "binomial":
            note(part.arguments[0] - part.arguments[1])
        return False

    tree.arguments[0].contains(note)
    return 2 * (max(reach) + max(-start, 0))


class Estimator(Evaluator):
    """Aims at a relative error of ``2^-bits``."""

    def __init__(self, bits: int, effort: int) -> None:
        super().__init__(effort)
        self.bits, self.has_extrapolated = bits, False

    def _compile(self, tree: Tree) -> Function:
        function, shape = super()._compile(tree), hypergeometric_shape(tree.head)
        if not shape or shape[0] != shape[1] + 1 or tree.arguments[-1] != ONE:
            return function
        upper, lower = tree.arguments[: shape[0]], tree.arguments[shape[0] : -1]
        index = fresh_symbol("k", tree.symbols)
        term = parameter_factor(upper, (*lower, ONE), index)
        series = self.function(call("sum", term, index, 0, INFINITY))
        excess = self.function(add(*lower) - add(*upper))

        def at_one(values: Values) -> Value:
            """On the rim of their disc, Arb knows few hypergeometric series."""
            value = acb(function(values))
            return (
                value if value.is_finite() or not acb(excess(values)).real > 0 else series(values)
            )

        return at_one

    def _accurate(self, function: Function, values: Values) -> Any:
        """Digits that cancel are won back by more precision."""
        precision, previous = ctx.prec, None
        while True:
            self.spend(1 + precision // 256)
            with ctx.workprec(precision):
                value = acb(function(values))
            radius = value.rad()
            if value.rel_accuracy_bits() >= self.bits + 8 or precision >= MOST_PRECISION:
                return value
            # An inner estimate gains nothing, and a true zero never gets a digit.
            if previous is not None and (radius * 2**16 > previous or radius < 2.0**-1000):
                return value
            precision, previous = 2 * precision, radius if radius.is_finite() else None

    def tail(self, tree: Tree, values: Values, start: int, step: int) -> Value:
        function, name = self.function(tree.arguments[0]), tree.arguments[1].value

        def terms() -> Iterator[tuple[Any, Any]]:
            for index in count():
                position = fmpq(start + step * index)
                yield arb(index), self._accurate(function, {**values, name: position})

        stream, known, total, quiet = terms(), list[tuple[Any, Any]](), acb(0), 0
        tolerance = arb(2) ** (-self.bits - 16)
        sizes = [arb(0)]
        horizon = _horizon(tree, values, start)
        while len(sizes) < 5 or len(known) <= horizon or not _follows_a_power(*sizes[-3:]):
            # Each block is as long as all before it.
            sizes.append(arb(0))
            for _ in range(max(len(known), FIRST_BLOCK)):
                known.append(next(stream))
                term = known[-1][1]
                if not term.is_finite():
                    return UNKNOWN
                total, sizes[-1] = total + term, max(sizes[-1], size(term))
                allowed = max(tolerance * size(total), total.rad())
                quiet = quiet + 1 if size(term) <= allowed else 0
                if quiet >= NEGLIGIBLE_TERMS and len(known) > horizon:
                    return with_error(total, allowed * 2**8)
            if len(sizes) >= 5 and len(known) > horizon and _grows_for_good(*sizes[-3:]):
                return UNKNOWN
        if not tree.arguments[0].contains(lambda part: part.head in BINDERS):
            far = acb(function({**values, name: fmpq(start + step * max(FAR, 4 * len(known)))}))
            if far.abs_lower() > sizes[-1]:
                return UNKNOWN
        self.has_extrapolated = True
        known += islice(stream, max(self.bits - len(known), int(4 * horizon) - len(known), 0))
        with ctx.workprec(2 * ctx.prec):
            found = by_levin(known, self.bits)
        if found is None:
            found = limit_of_total(chain(known, stream), max(32, horizon), self.bits, self.spend)
        return UNKNOWN if found is None else found

    def integral(self, tree: Tree, values: Values) -> Value:
        body, index, lower, upper = tree.arguments
        if lower == upper:
            return fmpq(0) if lower.head != "contour" else UNKNOWN
        if lower == INFINITY or upper == MINUS_INFINITY:
            return -self.integral(Tree(tree.head, (body, index, upper, lower)), values)
        if lower == MINUS_INFINITY and upper == INFINITY:
            return sum(self._along(tree, values, index - index, None, side) for side in (1, -1))
        if lower == MINUS_INFINITY:
            return self._along(tree, values, upper, None, -1)
        return self._along(tree, values, lower, None if upper == INFINITY else upper, 1)

    def _along(self, tree: Tree, values: Values, start: Tree, end: Tree | None, side: int) -> Value:
        body, name = self.function(tree.arguments[0]), tree.arguments[1].value
        first, last = self.function(start), self.function(start if end is None else end)

        def integrand(near: int, distance: Any) -> Any:
            def at(values: Values) -> Value:
                origin = first(values) if near == 1 else last(values)
                length = side if end is None else last(values) - first(values)
                # The centre is a point as good as any, and keeps inner nodes apart from ends.
                position = (origin + acb(near * distance) * length).mid()
                return body({**values, name: position})

            # Beside an end, the position itself needs more digits.
            closeness = max(0, -int(distance.log_base(2).mid().floor().unique_fmpz()))
            exactly_zero = acb(first(values) if near == 1 else last(values)).is_zero()
            with ctx.workprec(base + (0 if exactly_zero else closeness)):
                return self._accurate(at, values)

        base = ctx.prec
        if end is None:
            found = over_half_line(integrand, self.bits, self.spend)
            return UNKNOWN if found is None else found
        length = acb(last(values) - first(values))
        found = acb(0) if length.is_zero() else over_unit_range(integrand, self.bits)
        return UNKNOWN if found is None else found * length


def estimate(tree: Tree, point: Mapping[str, Tree], bits: int, effort: int) -> Any:
    """The value at a point of constants; not finite if ``effort`` evaluations do not find it."""
    estimator = Estimator(bits, effort)
    with ctx.workprec(MOST_PRECISION):
        values = {name: estimator.function(value)({}) for name, value in point.items()}
    precision, best = 3 * bits + 20, UNKNOWN
    while True:
        with ctx.workprec(precision):
            value = estimator(tree, values)
        best = value if value.is_finite() else best
        # Only rounding errors fall with the precision.
        is_settled = (
            tree.contains(lambda part: part.head == "integrate") or estimator.has_extrapolated
        )
        if is_settled or value.rel_accuracy_bits() >= bits or precision > 8 * bits + 600:
            return best
        precision *= 3
