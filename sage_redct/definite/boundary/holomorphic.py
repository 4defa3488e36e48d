"""Hypergeometric double sums, written so that one variable can leave the integers."""

from collections.abc import Iterator
from itertools import product

from sage_redct.definite.boundary.summation import extreme
from sage_redct.definite.pointwise.integer_regions import Chamber, Region, Segment
from sage_redct.dfinite.trees import ONE, ZERO, Tree, call, gamma, multiply
from sage_redct.operators.generators import Shift


class NoContinuationError(NotImplementedError):
    """The method does not apply to this sum."""


def _is_whole(form: Tree, region: Region) -> bool:
    terms = region.linear(form)
    return terms is not None and all(each.denominator == 1 for each in terms.values())


def _holds(form: Tree, region: Region) -> bool:
    """Whether a form is an integer that is at least 0 on all of a region."""
    if not _is_whole(form, region):
        return False
    corners = [form]
    while isinstance(region, Segment):
        name, ends = region.variable, ((-1, region.lower), (1, region.upper))
        if any(end is None and side * _slope(c, name) < 0 for side, end in ends for c in corners):
            return False
        corners = [each.at({name: end}) for each in corners for _, end in ends if end]
        region = region.parent
    return all(map(region.is_nonnegative, corners))


def _holomorphic(tree: Tree, region: Region) -> Tree:
    """With gamma functions, and holomorphic near each point of the region."""
    head, arguments = tree.head, tree.arguments
    if head in ("number", "symbol", "+", "*"):
        return tree.mapped(lambda part: _holomorphic(part, region))
    if head == "binomial" and _holds(arguments[0], region) and _is_whole(arguments[1], region):
        top, bottom = arguments
        return gamma(top + 1) / (gamma(bottom + 1) * gamma(top - bottom + 1))
    if head in ("gamma", "factorial") and _holds(arguments[0] - int(head == "gamma"), region):
        return gamma(arguments[0] + int(head == "factorial"))
    if head == "^":
        base, exponent = arguments
        if (exponent.integer or 0) > 0:
            return _holomorphic(base, region) ** exponent
        if base.rational and _is_whole(exponent, region):
            return tree
        if exponent.integer and base.head in ("gamma", "factorial"):
            if _is_whole(base.arguments[0], region):
                return gamma(base.arguments[0] + int(base.head == "factorial")) ** exponent
        elif exponent.integer and any(_holds(side * base - 1, region) for side in (1, -1)):
            return tree
    raise NoContinuationError


def _supports(summand: Tree) -> Iterator[Tree]:
    """The summand is zero where one of these forms is negative."""
    for base, exponent in (each.arguments for each in summand.operands("*") if each.head == "^"):
        if base.head == "gamma" and (exponent.integer or 0) < 0:
            yield base.arguments[0] - 1


def _slope(form: Tree, name: str) -> int:
    return int((form.linear() or {}).get(name, 0))


def _narrowed(summand: Tree, inner: Segment) -> tuple[Tree, Tree]:
    """Bounds for the inner sum; if possible, ones beyond which the summand itself is zero."""
    name, outer = inner.variable, inner.parent
    assert inner.lower and inner.upper and isinstance(outer, Segment)
    choices = []
    for side, end in ((1, inner.lower), (-1, inner.upper)):
        roots = (
            -side * form.at({name: 0}) for form in _supports(summand) if _slope(form, name) == side
        )
        choices.append([*(root for root in roots if _holds(side * (root - end), outer)), end])
    for lower, upper in product(*choices):
        count = upper - lower
        if count.symbols and abs(_slope(count, outer.variable)) <= 1:
            return lower, upper
    raise NoContinuationError


def _segment(held: Tree, parent: Region) -> Segment:
    _, index, lower, upper = held.arguments
    if index.value in parent.integers or not (
        _is_whole(lower, parent) and _holds(upper - lower, parent)
    ):
        raise NoContinuationError
    return Segment(parent, index.value, lower, upper)


def _steps(tree: Tree, name: str) -> int:
    """By how much a shift moves all gamma functions. This bounds the rank of a sum."""
    head, arguments = tree.head, tree.arguments
    if head in ("binomial", "gamma", "factorial"):
        forms = [*arguments, arguments[0] - arguments[1]] if head == "binomial" else arguments
        return sum(abs(_slope(each, name)) for each in forms)
    if head == "^":
        return _steps(arguments[0], name) * abs(arguments[1].integer or 0)
    return sum(_steps(each, name) for each in arguments)


def in_better_order(held: Tree) -> Tree:
    """With all factors inside, and over a rectangle with the easier sum first."""
    body, *outer = held.arguments
    sums = [each for each in body.operands("*") if each.head == "sum"]
    if len(sums) != 1:
        raise NoContinuationError
    summand, *inner = sums[0].arguments
    weight = multiply(*(each for each in body.operands("*") if each != sums[0]))
    if inner[0].value in weight.symbols:
        raise NoContinuationError
    summand *= weight
    is_rectangle = all(outer[0].value not in each.symbols for each in inner)
    if is_rectangle and _steps(summand, outer[0].value) < _steps(summand, inner[0].value):
        inner, outer = outer, inner
    return call("sum", call("sum", summand, *inner), *outer)


class DoubleSum:
    """
    A result of :func:`in_better_order`, as the sum of ``body`` from ``lower`` to ``upper``.

    The length of its inner sum depends on the integer variable of ``generic`` alone.
    """

    def __init__(self, held: Tree, region: Region) -> None:
        (name,), outer = region.integers, _segment(held, region)
        (nested, j, lower, upper), inner = held.arguments, _segment(held.arguments[0], outer)
        summand, i = _holomorphic(nested.arguments[0], inner), nested.arguments[1]
        first, last = _narrowed(summand, inner)
        body = call("sum", summand.at({i.value: first + i}), i, ZERO, last - first)
        if slope := _slope(last - first, j.value):
            lower, upper = ((last - first).at({j.value: end}) for end in (lower, upper)[::slope])
            lower = extreme([lower, ZERO], 1, region)
            body = body.at({j.value: slope * (j - (last - first).at({j.value: 0}))})
        elif not region.is_nonnegative(last - first):
            raise NoContinuationError
        if not ((upper - lower).symbols and region.is_nonnegative(upper - lower)):
            raise NoContinuationError
        self.body, self.lower, self.upper = body, lower, upper
        moved = frozenset([name if slope else j.value])
        self.generic = Chamber(region.context, [Shift(j.value), Shift(name)], generic=moved)
        self._index, self._region = j.value, region

    def vanishes_beyond(self, side: int) -> bool:
        """Whether all terms past one end tend to 0 as the moved variable comes back."""
        if side < 0 and self._index in self.generic.integers:
            return False
        ends = (self.upper + 1, None) if side > 0 else (None, self.lower - 1)
        order = self._order(self.body, Segment(self._region, self._index, *ends))
        return order is not None and order > 0

    def _order(self, tree: Tree, region: Region) -> int | None:
        """A lower bound for the order of vanishing, if one is known."""
        if tree.head == "sum":
            body, index, lower, upper = tree.arguments
            return self._order(body, Segment(region, index.value, lower, upper))
        if tree.head in ("+", "*"):
            orders = [self._order(each, region) for each in tree.arguments]
            known = [each for each in orders if each is not None]
            return (min if tree.head == "+" else sum)(known) if known == orders else None
        base, exponent = tree.arguments if tree.head == "^" else (tree, ONE)
        count = exponent.integer
        if count is None or not base.symbols or (base.head == "symbol" and count > 0):
            return 0
        if base.head == "gamma" and count < 0:
            return -count * _holds(-base.arguments[0], region)
        if base.head != "gamma" and count > 0:
            order = self._order(base, region)
            return order and order * count
        forms = [base.arguments[0]] if base.head == "gamma" else [base, -base]
        if any(_holds(form - 1, region) for form in forms):
            return 0
        return -abs(count) if base.symbols & self.generic.generic else None
