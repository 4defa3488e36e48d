"""
The values of the parameters at which a closed form may fail.

Each is a tree that vanishes there for some index >= 0. A finite sum equals its closed form for
generic parameters, and so wherever the summand and the form are both continuous in them.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from sage_redct.arithmetic.bases import Base
from sage_redct.arithmetic.polynomials import irreducible_factors
from sage_redct.definite.pointwise.conditions import Condition, Kind, condition
from sage_redct.definite.pointwise.implications import Knowledge
from sage_redct.definite.pointwise.q_denominators import is_cyclotomic
from sage_redct.definite.pointwise.residue_classes import simplified
from sage_redct.dfinite.reader import Reader, scalar_of, with_reader
from sage_redct.dfinite.trees import (
    INFINITY,
    MINUS_INFINITY,
    ZERO,
    Tree,
    fresh_symbol,
    polynomial_tree,
    symbol,
)

# An exception that holds an index is compared with the others at so many of its values.
FIRST_INDICES = 4
ENTIRE = ("+", "*", "exp", "cos", "sin")
# The functions with the poles of gamma: the position of the argument, and what is added to it.
POLES = {"gamma": (0, 0), "factorial": (0, 1), "psi": (1, 0), "harmonic_number": (0, 1)}

# ``None`` stands for points that are not known.
Found = Iterator[Tree | None]


def of_form(tree: Tree, name: str, first: int) -> list[Tree | None]:
    """Where a formula for the indices from ``first`` on may be discontinuous."""
    return list(_Range(name, first).discontinuities(tree))


def of_value(value: Tree, conditions: Iterable[Condition]) -> list[Tree]:
    """The poles of a formula without an index that the conditions leave; ``k`` numbers them."""
    name, knowledge = fresh_symbol("k", value.symbols).value, Knowledge(conditions)

    def is_excluded(pole: Tree) -> bool:
        if name not in pole.symbols:
            return bool(knowledge.decide(condition(Kind.NONZERO, pole)))
        first = pole.at({name: 0})
        slope = simplified(pole.at({name: 1}) - first)
        return bool(knowledge.decide(condition(Kind.RIGHT, simplified(first / slope))))

    return [p for p in fewest(filter(None, of_form(value, name, 0)), name) if not is_excluded(p)]


def of_sum(held: Tree, name: str, first: int) -> list[Tree | None]:
    """As ``of_form``, for a finite sum; for anything else they are not known."""
    if held.head != "sum":
        return [None]
    body, variable, lower, upper = held.arguments
    is_finite = {lower, upper}.isdisjoint((INFINITY, MINUS_INFINITY))
    if not is_finite or (lower.symbols | upper.symbols) - {name}:
        return [None]
    step = fresh_symbol(variable.value, held.symbols | {name})
    last = (upper.arguments[0] if upper.head == "floor" else upper) - lower
    terms = _Range(name, first, step.value, last)
    return list(terms.discontinuities(body.at({variable.value: step + lower})))


def fewest(trees: Iterable[Tree], name: str) -> list[Tree]:
    """The irreducible factors with parameters, less those that another gives at a later index."""
    factors = (factor for tree in dict.fromkeys(trees) for factor in _factors(tree))
    found = [each for each in dict.fromkeys(factors) if each.symbols - {name}]
    return [e for e in found if not any(f != e and _covers(f, e, name) for f in found)]


def beyond_roots_of_unity(
    trees: Iterable[Tree], bases: Sequence[Base], name: str = ""
) -> list[Tree]:
    """Without what the exclusion of these says, or another gives at some value of an index."""

    def is_said(reader: Reader, tree: Tree) -> bool:
        value = reader.scalar(tree)
        return tree.head != "symbol" and is_cyclotomic(value.numerator, value.field, set(bases))

    def is_covered(tree: Tree) -> bool:
        cases = (
            each.at({name: index})
            for each in kept
            if name in each.symbols
            for index in range(FIRST_INDICES)
        )
        return name not in tree.symbols and any(
            simplified(tree - sign * case) == ZERO for case in cases for sign in (1, -1)
        )

    if not bases:
        return list(trees)
    kept = [
        t
        for t in trees
        if not with_reader(partial(is_said, tree=t), sorted(t.symbols), bases=bases)
    ]
    return [each for each in kept if not is_covered(each)]


def _factors(tree: Tree) -> list[Tree]:
    if not tree.is_rational_function():
        return [tree]
    value = scalar_of(tree)
    return [polynomial_tree(f, value.field) for f, _ in irreducible_factors(value.numerator)]


def _covers(wide: Tree, narrow: Tree, name: str) -> bool:
    slope = (wide.linear() or {}).get(name)
    if not slope:
        return False
    gaps = (each - sign * narrow for each in (wide, wide.at({name: 0})) for sign in (1, -1))
    steps = ((-gap / slope).integer for gap in gaps)
    return any(step is not None and step >= 0 for step in steps)


@dataclass
class _Range:
    """The integers ``name >= first``, and for a summand ``0 <= step <= last``."""

    name: str
    first: int
    step: str = "~"
    last: Tree | None = None

    def _has_parameters(self, tree: Tree) -> bool:
        return not tree.symbols <= {self.name, self.step}

    def _is_whole(self, tree: Tree) -> bool:
        terms = None if self._has_parameters(tree) else tree.linear()
        return terms is not None and all(value.denominator == 1 for value in terms.values())

    def _is_nonnegative(self, tree: Tree) -> bool:
        terms = tree.linear()
        if terms is None:
            return False
        if terms.get(self.step, 0) < 0:
            return self.last is not None and self._is_nonnegative(tree.at({self.step: self.last}))
        slope = terms.get(self.name, 0)
        return slope >= 0 and slope * self.first + terms[""] >= 0

    def _split(self, tree: Tree) -> tuple[Tree, Tree] | None:
        """A part that is free of the indices, and a whole one that is 0 at the origin."""
        try:
            fixed = tree.at({self.name: 0, self.step: 0})
        except ZeroDivisionError:
            return None
        return (fixed, tree - fixed) if self._is_whole(tree - fixed) else None

    def _zeros_between(self, lower: Tree, upper: Tree | None) -> Found:
        """The zeros of ``lower``, ``lower + 1`` and so on, as far as ``upper`` if it is given."""
        low, high = self._split(lower), upper and self._split(upper)
        n = symbol(self.name)
        if low is None:
            yield None
        elif self._is_nonnegative(low[1]):
            yield low[0] + n
        elif high and self._is_nonnegative(-high[1]):
            yield high[0] - n
        else:
            yield from (low[0] + n, low[0] - n)

    def _poles(self, argument: Tree) -> Found:
        """Those of the gamma function."""
        if self._has_parameters(argument):
            yield from self._zeros_between(argument, None)
        elif not self._is_nonnegative(argument - 1):
            yield None

    def _zeros(self, tree: Tree) -> Found:
        if self.step not in tree.symbols:
            yield tree
        elif self.name not in tree.symbols:
            yield tree.at({self.step: symbol(self.name)})
        else:
            yield from self._zeros_between(tree, tree)

    def discontinuities(self, tree: Tree, is_inverted: bool = False) -> Found:
        """Those of a tree, or of its inverse, as a function of the parameters."""
        head, arguments = tree.head, tree.arguments
        if not self._has_parameters(tree):
            return
        if head == "^":
            yield from self._of_power(*arguments, is_inverted=is_inverted)
            return
        for argument in arguments if head in (*ENTIRE, *POLES, "binomial") else ():
            yield from self.discontinuities(argument, is_inverted and head == "*")
        if head == "binomial":
            yield from self._of_binomial(*arguments, is_inverted=is_inverted)
        elif head in ("gamma", "factorial") and is_inverted:
            return
        elif head in POLES:
            position, offset = POLES[head]
            yield from self._poles(arguments[position] + offset)
            if is_inverted or sum(map(self._has_parameters, arguments)) > 1:
                yield None
        elif head not in (*ENTIRE, "symbol"):
            yield None
        elif is_inverted and head not in ("*", "exp"):
            yield from self._zeros(tree)

    def _of_power(self, base: Tree, exponent: Tree, *, is_inverted: bool) -> Found:
        if base.rational:
            yield from self.discontinuities(exponent)
            return
        if not self._is_whole(exponent):
            yield None
        if self._has_parameters(exponent):
            return
        exponent = -exponent if is_inverted else exponent
        if not self._is_nonnegative(exponent):
            yield from self.discontinuities(base, True)
        if not self._is_nonnegative(-exponent):
            yield from self.discontinuities(base)

    def _of_binomial(self, top: Tree, bottom: Tree, *, is_inverted: bool) -> Found:
        if self._is_whole(bottom):
            if is_inverted:
                yield from self._zeros_between(top - bottom + 1, top)
            return
        yield from self._poles(top + 1)
        if is_inverted:
            yield from self._poles(bottom + 1)
            yield from self._poles(top - bottom + 1)
