"""
Multiple binomial sums as constant terms (Bostan, Lairez and Salvy).

``binomial(n, k)`` is the constant term of ``(1 + z)^n/z^k``, with Sage's values at all integers.
A summand is then a sum of geometric terms in its indices, and such a term can be summed.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import count, product
from typing import NamedTuple

from sage_redct.dfinite.reader import scalar_of
from sage_redct.dfinite.symbolic import describe
from sage_redct.dfinite.trees import INFINITY, MINUS_INFINITY, ONE, Tree, symbol, tree_of
from sage_redct.settings import check_limit

# The bounds of the indices in scope, the outermost first. The free index has no upper bound.
Ranges = Mapping[str, tuple[Tree, Tree | None]]


class Geometric(NamedTuple):
    """The constant term of ``factor`` times each of ``ratios`` to the power of its index."""

    factor: Tree
    ratios: Mapping[str, Tree]

    def times(self, other: "Geometric") -> "Geometric":
        names = {**self.ratios, **other.ratios}
        ratios = {name: self.ratios.get(name, ONE) * other.ratios.get(name, ONE) for name in names}
        return Geometric(self.factor * other.factor, ratios)


class NoBinomialSumError(ValueError):
    """An expression is outside the class."""


def _refusal(tree: Tree, reason: str) -> NoBinomialSumError:
    return NoBinomialSumError(f"this is no binomial sum: {describe(tree)} {reason}")


def _form(tree: Tree, ranges: Ranges) -> dict[str, int]:
    is_plain = tree.is_rational_function() and tree.symbols <= ranges.keys()
    terms = tree_of(scalar_of(tree)).linear() if is_plain else None
    if terms is None or any(value.denominator != 1 for value in terms.values()):
        raise _refusal(tree, "is not a combination of the indices with integer coefficients")
    return {name: int(value) for name, value in terms.items()}


def _power(base: Tree, exponent: Tree, ranges: Ranges) -> Geometric:
    terms = _form(exponent, ranges)
    return Geometric(base ** terms.pop(""), {name: base**slope for name, slope in terms.items()})


def _is_nonnegative(form: Tree, ranges: Ranges) -> bool:
    """``True`` only if it is so wherever all the indices are within their bounds."""
    for name, (lower, upper) in reversed(list(ranges.items())):
        if slope := _form(form, ranges).get(name):
            if (worst := lower if slope > 0 else upper) is None:
                return False
            form = form.at({name: worst})
    return _form(form, ranges)[""] >= 0


class Representer:
    """``variables`` are the new ones so far. They may be expanded in any order."""

    def __init__(self, taken: frozenset[str]) -> None:
        self.variables: list[str] = []
        self._names = (name for index in count(1) if (name := f"z{index}") not in taken)

    def _variable(self) -> Tree:
        self.variables.append(next(self._names))
        return symbol(self.variables[-1])

    def _binomial(self, top: Tree, bottom: Tree, ranges: Ranges) -> Geometric:
        z = self._variable()
        return _power(1 + z, top, ranges).times(_power(1 / z, bottom, ranges))

    def _product(self, factors: Sequence[Tree], ranges: Ranges) -> list[Geometric]:
        found = [Geometric(ONE, {})]
        for factor in factors:
            found = [
                first.times(second) for first, second in product(found, self.terms(factor, ranges))
            ]
            check_limit("rank", len(found), "the number of geometric terms in a binomial sum")
        return found

    def _of_power(self, tree: Tree, ranges: Ranges) -> list[Geometric]:
        base, exponent = tree.arguments
        if (times := exponent.integer or 0) > 0:
            check_limit("rank", times, "the number of factors in a binomial sum")
            return self._product([base] * times, ranges)
        if base.symbols & ranges.keys():
            raise _refusal(tree, "is a quotient, or a power of something that varies")
        if not (base.is_rational_function() and scalar_of(base)):
            raise _refusal(base, "is not a nonzero rational function of the parameters")
        return [_power(base, exponent, ranges)]

    def _of_sum(self, tree: Tree, ranges: Ranges) -> Iterator[Geometric]:
        body, index, lower, upper = tree.arguments
        if {lower, upper} & {INFINITY, MINUS_INFINITY}:
            raise _refusal(tree, "needs finite bounds")
        for end in (lower, upper):
            _form(end, ranges)
        if index.value in ranges:
            raise NoBinomialSumError(f"the index {index.value} is used twice; rename one")
        length, guard = upper + 1 - lower, Geometric(ONE, {})
        if not _is_nonnegative(length, ranges):
            # The formula would take a range that runs backwards for a negative one.
            z = self._variable()
            guard = Geometric(1 / (1 - z), {}).times(_power(1 / z, length, ranges))
        for factor, ratios in self.terms(body, {**ranges, index.value: (lower, upper)}):
            others = dict(ratios)
            ratio = others.pop(index.value, ONE)
            rest = guard.times(Geometric(factor, others))
            if scalar_of(ratio) == 1:
                yield rest.times(self._binomial(length, ONE, ranges))
                continue
            for sign, end in ((1, lower), (-1, upper + 1)):
                yield rest.times(Geometric(sign / (1 - ratio), {})).times(
                    _power(ratio, end, ranges)
                )

    def terms(self, tree: Tree, ranges: Ranges) -> list[Geometric]:
        head = tree.head
        if tree.is_rational_function() and tree.symbols.isdisjoint(ranges):
            return [Geometric(tree, {})]
        if head == "symbol" or (head == "+" and _is_form(tree, ranges)):
            return [self._binomial(tree, ONE, ranges)]
        if head == "+":
            return [term for each in tree.arguments for term in self.terms(each, ranges)]
        if head == "*":
            return self._product(tree.arguments, ranges)
        if head == "^":
            return self._of_power(tree, ranges)
        if head == "sum":
            return list(self._of_sum(tree, ranges))
        if head == "binomial":
            return [self._binomial(tree.arguments[0], tree.arguments[1], ranges)]
        if head == "kronecker_delta":
            return [_power(self._variable(), tree.arguments[0] - tree.arguments[1], ranges)]
        raise _refusal(tree, "is not made of binomials, powers and polynomials")


def _is_form(tree: Tree, ranges: Ranges) -> bool:
    terms = tree.linear() if tree.symbols <= ranges.keys() else None
    return terms is not None and all(value.denominator == 1 for value in terms.values())
