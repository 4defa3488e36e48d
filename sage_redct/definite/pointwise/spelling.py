"""Products and rising factorials, rewritten so that they keep their meaning at integers."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from sage_redct.arithmetic.polynomials import coefficients, degree, irreducible_factors
from sage_redct.dfinite.definition import values_of
from sage_redct.dfinite.q_bases import step_of
from sage_redct.dfinite.reader import scalar_of
from sage_redct.dfinite.records.q_analogues import ENDLESS, pochhammer
from sage_redct.dfinite.trees import (
    HALF,
    INFINITY,
    MINUS_INFINITY,
    ONE,
    SCOPES,
    ZERO,
    Tree,
    add,
    call,
    multiply,
    number,
    symbol,
    tree_of,
)
from sage_redct.errors import NotDFiniteError
from sage_redct.operators.generators import Shift

# A product of so many factors is written out.
SHORT = 64


def bound_symbols(tree: Tree) -> list[str]:
    """The free symbols in bounds of sums and products and in indices of sequences, outer first."""
    found: dict[str, None] = {}

    def visit(part: Tree, bound: frozenset[str]) -> None:
        if part.head in ("sum", "product"):
            for end in part.arguments[:1:-1]:
                found.update(dict.fromkeys(sorted(end.symbols - bound)))
        for index in part.arguments if values_of(part) else ():
            found.update(dict.fromkeys(sorted(index.symbols - bound)))
        binds = part.head in SCOPES
        for position, argument in enumerate(part.arguments):
            visit(argument, bound | part.arguments[1].symbols if binds and position < 2 else bound)

    visit(tree, frozenset())
    return list(found)


def _slope(exponent: Tree, name: str) -> Tree | None:
    """If it is linear in a variable."""
    with suppress(NotDFiniteError, ZeroDivisionError):
        slope = tree_of(scalar_of(exponent.at({name: 1}) - exponent.at({name: 0})))
        if scalar_of(exponent - exponent.at({name: 0}) - slope * symbol(name)) == 0:
            return slope
    return None


class _QFactor(NamedTuple):
    """The values of a factor are ``scale * (1 - start * base^k)^exponent`` for ``k >= 0``."""

    scale: Tree
    start: Tree
    base: Tree
    exponent: Tree


def _q_factor(factor: Tree, name: str, lower: Tree) -> _QFactor | None:
    binomial, exponent = factor.arguments if factor.head == "^" else (factor, ONE)
    moving = [each for each in binomial.operands("+") if name in each.symbols]
    fixed = add(*(each for each in binomial.operands("+") if each not in moving))
    if len(moving) != 1 or fixed == ZERO or exponent.integer is None:
        return None
    base = ONE
    for each in (each for each in moving[0].operands("*") if name in each.symbols):
        is_power = each.head == "^" and name not in each.arguments[0].symbols
        if not (is_power and (slope := _slope(each.arguments[1], name))):
            return None
        base *= each.arguments[0] ** slope
    start = -moving[0].at({name: lower}) / fixed
    return step_of(base) and _QFactor(fixed**exponent, start, base, exponent)


def _endless(body: Tree, name: str, lower: Tree) -> Tree | None:
    scale, parts = ONE, []
    for factor in body.operands("*"):
        if name not in factor.symbols:
            scale *= factor
        elif (own := _q_factor(factor, name, lower)) and (step_of(own.base) or (0, 0))[1] > 0:
            scale *= own.scale
            parts.append(call(ENDLESS, own.start, own.base) ** own.exponent)
        else:
            return None
    return multiply(*parts) if scale == ONE else None


def _over_range(factor: Tree, name: str, lower: Tree, count: Tree) -> Tree | None:
    """The product of ``count`` values of one factor, if gamma functions or q-products give it."""
    if name not in factor.symbols:
        return factor**count
    if factor.head == "^" and name not in factor.arguments[0].symbols:
        base, exponent = factor.arguments
        if (slope := _slope(exponent, name)) is None:
            return None
        return base ** (count * (exponent.at({name: lower}) + slope * (count - 1) / 2))
    if own := _q_factor(factor, name, lower):
        return own.scale**count * pochhammer(count, own.start, own.base) ** own.exponent
    value = scalar_of(factor, [Shift(name)])
    field, factors, rest = value.field, [], value
    if field.powers_in(name):
        return None
    for polynomial, sign in ((value.numerator, 1), (value.denominator, -1)):
        for part, multiplicity in irreducible_factors(polynomial):
            if degree(part) > 2:
                return None
            if degree(part):
                *others, leading = coefficients(part)
                rest /= field.fraction(part, leading) ** (sign * multiplicity)
                for offset in _negated_roots([tree_of(field.fraction(c, leading)) for c in others]):
                    rising = call("gamma_quotient", lower + offset + count, lower + offset)
                    factors.append(rising ** (sign * multiplicity))
    return multiply(tree_of(rest) ** count, *factors)


def _negated_roots(monic: list[Tree]) -> list[Tree]:
    if len(monic) == 1:
        return monic
    root = tree_of(scalar_of(monic[1] ** 2 / 4 - monic[0])) ** HALF
    return [monic[1] / 2 + root, monic[1] / 2 - root]


def _product(tree: Tree) -> Tree:
    body, index, lower, upper = tree.arguments
    if lower == MINUS_INFINITY:
        return tree
    if upper == INFINITY:
        return _endless(body, index.value, lower) or tree
    count = upper - lower + 1
    if count.integer is not None and count.integer <= SHORT:
        return multiply(*(body.at({index.value: lower + step}) for step in range(count.integer)))
    with suppress(NotDFiniteError):
        length = call("max", count, ZERO)
        parts = [_over_range(factor, index.value, lower, length) for factor in body.operands("*")]
        if all(parts):
            return multiply(*filter(None, parts))
    return tree


def _rank(top: Tree, bottom: Tree, free: frozenset[str], indices: Sequence[str]) -> int | None:
    """
    How surely two gamma functions are one rising factorial; 0 is best.

    They are if moving the symbols that they share moves both arguments alike. Bound symbols count
    only where no free one is shared, and then the outermost.
    """
    first, second = top.linear(), bottom.linear()
    if not (first and second and top.symbols | bottom.symbols <= free.union(indices)):
        return None
    if first[""] > 0 and all(slope > 0 for slope in first.values()):
        return None
    shared = top.symbols & bottom.symbols
    moved = shared & free or set([name for name in indices if name in shared][:1])
    if not moved or any(first[name] != second[name] for name in moved):
        return None
    return (moved.isdisjoint(free)) * 2 + bool((top - bottom).symbols & free)


def _unit_factors(tree: Tree) -> Iterator[Tree]:
    for factor in tree.arguments:
        count = factor.arguments[1].integer if factor.head == "^" else None
        if count and factor.arguments[0].head == "gamma" and abs(count) <= SHORT:
            yield from [factor.arguments[0] ** (1 if count > 0 else -1)] * abs(count)
        else:
            yield factor


def _paired(tree: Tree, free: frozenset[str], indices: Sequence[str]) -> Tree:
    factors = list(_unit_factors(tree))
    tops = {i: each.arguments[0] for i, each in enumerate(factors) if each.head == "gamma"}
    bottoms = {
        i: each.arguments[0].arguments[0]
        for i, each in enumerate(factors)
        if each.head == "^"
        and each.arguments[0].head == "gamma"
        and each.arguments[1].integer == -1
    }
    ranks = {(i, j): _rank(tops[i], bottoms[j], free, indices) for i in tops for j in bottoms}
    pairs = sorted((rank, pair) for pair, rank in ranks.items() if rank is not None)
    for _, (i, j) in pairs:
        if i in tops and j in bottoms:
            factors[i], factors[j] = call("gamma_quotient", tops.pop(i), bottoms.pop(j)), number(1)
    return multiply(*factors) if pairs else tree


def as_in_books(tree: Tree, integers: frozenset[str], indices: tuple[str, ...] = ()) -> Tree:
    """
    Sage writes ``rising_factorial(-n, k)`` as a quotient of poles, which here gets its limit.

    ``indices`` are those of the sums around the tree.
    """
    if not tree.contains(lambda part: part.head in ("gamma", "product")):
        return tree
    if tree.head in SCOPES:
        body, index, *bounds = tree.arguments
        others = tuple(name for name in indices if name != index.value)
        inner = others if tree.head == "integrate" else (*others, index.value)
        tree = Tree(tree.head, (as_in_books(body, integers - index.symbols, inner), index, *bounds))
        return _product(tree) if tree.head == "product" else tree
    tree = tree.mapped(lambda part: as_in_books(part, integers, indices))
    return _paired(tree, integers, indices) if tree.head == "*" else tree
