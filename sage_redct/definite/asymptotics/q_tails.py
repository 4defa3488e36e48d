"""
The far end of an infinite sum of q-terms, for ``abs(q) < 1``.

There ``K = q^k`` tends to 0, and the ratio of two terms is a rational function of ``K``. Its order
and its first coefficient at 0 decide, locally uniformly in the parameters.
"""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from sage_redct.arithmetic.bases import Base
from sage_redct.arithmetic.field import RationalFunction
from sage_redct.arithmetic.polynomials import coefficients, degree, leading_coefficient
from sage_redct.arithmetic.powers import split_power
from sage_redct.definite.pointwise.conditions import Kind, UnknownError
from sage_redct.definite.pointwise.constant_signs import compare_modulus
from sage_redct.definite.pointwise.denominators import avoid_zeros
from sage_redct.definite.pointwise.integer_regions import Region
from sage_redct.definite.pointwise.requirements import require
from sage_redct.dfinite.formulas import FunctionProduct
from sage_redct.dfinite.generated_module import Action
from sage_redct.dfinite.q_bases import q_bases
from sage_redct.dfinite.q_formulas import exponent_tree
from sage_redct.dfinite.reader import Reader, with_reader
from sage_redct.dfinite.symbolic import describe
from sage_redct.dfinite.trees import ZERO, Tree, add, base_tree, factored_tree, symbol
from sage_redct.operators.generators import Shift

# A term may need so many steps to come back to its own kind.
MOST_STEPS = 12


class _Tail(NamedTuple):
    """
    A term's ratio is about ``K^order * rest * q^exponent``.

    If that is 1, ``limit`` is the limit of the term, where that is known.
    """

    order: Fraction
    rest: Tree
    exponent: Tree
    limit: Tree | None


def is_q_term(tree: Tree, name: str) -> bool:
    return bool(q_bases(tree, [name]))


class _Terms:
    def __init__(self, reader: Reader, name: str, base: Base, region: Region) -> None:
        self._ring, self._field, self._region = reader.ring, reader.field, region
        self._name, self._base = name, base
        own = self._field.powers_in(name)
        if len(own) > 1:
            raise UnknownError("the growth of a term with two bases is unknown")
        self._index, self._unit = self._field.index[own[0]], self._field.powers[own[0]].denominator

    def _first(self, value: RationalFunction) -> tuple[Fraction, RationalFunction]:
        """The order at 0, and the coefficient there."""
        orders, parts = [], []
        for polynomial in (value.numerator, value.denominator):
            orders.append(degree(polynomial.term_content(), self._index))
            parts.append(coefficients(polynomial, self._index)[orders[-1]])
        avoid_zeros(map(leading_coefficient, parts), self._field, self._region)
        first = self._field.fraction(parts[0]) / self._field.fraction(parts[1])
        return Fraction(orders[0] - orders[1], self._unit), first

    def _limit(self, monomial: FunctionProduct, value: RationalFunction) -> Tree | None:
        order, first = self._first(value)
        if order or self._name in first.names():
            return None
        kept = []
        for (kind, data), exponent in monomial[0]:
            if kind == "product" and self._name in data.start.names():
                if split_power(data.start, self._base)[1][self._name] < 0:
                    return None
            else:
                kept.append(((kind, data), exponent))
        limit = factored_tree(first) * self._ring.tree((frozenset(kept), monomial[1]))
        return None if self._name in limit.symbols else limit

    def tail(self, monomial: FunctionProduct, value: RationalFunction) -> _Tail | None:
        action, shift = Action(self._ring), Shift(self._name)
        for steps in range(1, MOST_STEPS + 1):
            image = action.shifted(monomial, shift, steps).terms
            if image.keys() == {monomial}:
                break
        else:
            return None
        order, first = self._first(image[monomial] * shift.twisted(value, steps) / value)
        if degree(first.numerator) != degree(first.denominator) and not order:
            return None
        first = self._field.fraction(
            *map(leading_coefficient, (first.numerator, first.denominator))
        )
        rest, exponent = split_power(first, self._base)
        return _Tail(
            order, factored_tree(rest), exponent_tree(exponent), self._limit(monomial, value)
        )


def _tails(tree: Tree, name: str, side: int, region: Region) -> tuple[Tree, list[_Tail | None]]:
    """The base, and how each term of a regular formula behaves as ``side * name`` grows."""
    base, *_ = q_bases(tree, [name])
    tree = tree.at({name: side * symbol(name)})
    integers = list(dict.fromkeys([name, *region.integers]))

    def action(reader: Reader) -> list[_Tail | None]:
        reader.ring.q.use(base)
        terms, own = reader.read(tree).terms.items(), _Terms(reader, name, base, region)
        return [own.tail(*each) for each in terms]

    require(region, Kind.SMALL, base_tree(base))
    return base_tree(base), with_reader(
        action, sorted(tree.symbols), list(map(Shift, integers)), integers
    )


def _decays(tail: _Tail, base: Tree, region: Region) -> bool | None:
    """Whether a term falls at least geometrically. ``False`` says that it does not tend to 0."""
    if tail.order:
        return tail.order > 0
    terms = tail.exponent.linear() or {}
    moving = add(*(terms[name] * symbol(name) for name in region.integers if name in terms))
    size = None if tail.rest.symbols else compare_modulus(tail.rest)
    if size is not None and region.linear(tail.exponent) is not None:
        if region.is_positive(tail.exponent) and size <= 0:
            return True
        if not region.is_positive(tail.exponent) and size >= 0:
            return False if tail.exponent != ZERO or tail.limit or size else None
    if not region.is_nonnegative(moving):
        raise UnknownError(
            f"the sum converges for few values of {', '.join(sorted(moving.symbols))}"
        )
    ratio = tail.rest * base ** (tail.exponent - moving)
    if not ratio.symbols and moving == ZERO:
        size = compare_modulus(ratio)
        return None if not size else size < 0
    require(region, Kind.SMALL, ratio)
    return True


def q_converges(summand: Tree, name: str, side: int, region: Region) -> bool | None:
    base, tails = _tails(summand, name, side, region)
    verdicts = [tail and _decays(tail, base, region) for tail in tails]
    if all(verdicts):
        return True
    if verdicts.count(False) == 1 and None not in verdicts:
        if base.symbols:
            raise UnknownError(f"the sum of {describe(summand)} diverges if abs({base}) < 1")
        return False
    if None not in tails:
        raise UnknownError(f"the terms of the sum of {describe(summand)} may not tend to 0")
    return None


def q_limits(certificate: Tree, name: str, side: int, region: Region) -> Iterator[Tree | None]:
    """Those of the terms; ``None`` for one whose size is unknown."""
    base, tails = _tails(certificate, name, side, region)
    for tail in tails:
        if tail is None or tail.limit is not None:
            yield tail and tail.limit
        elif not _decays(tail, base, region):
            raise UnknownError(f"the limit of the boundary term {describe(certificate)} is unknown")
