"""Products and rising factorials, rewritten so that they keep their meaning at integers."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from sage_redct.arithmetic.polynomials import coefficients, degree, irreducible_factors
from sage_redct.dfinite.reader import scalar_of
from sage_redct.dfinite.trees import (
    BINDERS,
    HALF,
    INFINITY,
    MINUS_INFINITY,
    ZERO,
    Tree,
    call,
    multiply,
    number,
    tree_of,
)
from sage_redct.errors import NotDFiniteError
from sage_redct.operators.generators import Shift

# A product of so many factors is written out.
SHORT = 64


def bound_symbols(tree: Tree) -> list[str]:
    """The free symbols in the bounds of sums and products, those of outer ones first."""
    found: dict[str, None] = {}

    def visit(part: Tree, bound: frozenset[str]) -> None:
        if part.head in ("sum", "product"):
            for end in part.arguments[:1:-1]:
                found.update(dict.fromkeys(sorted(end.symbols - bound)))
        binds = part.head in (*BINDERS, "product")
        for position, argument in enumerate(part.arguments):
            visit(argument, bound | part.arguments[1].symbols if binds and position < 2 else bound)

    visit(tree, frozenset())
    return list(found)


def _over_range(factor: Tree, name: str, lower: Tree, count: Tree) -> Tree | None:
    """The product of ``count`` values of one factor, if gamma functions give it."""
    if name not in factor.symbols:
        return factor**count
    if factor.head == "^" and name not in factor.arguments[0].symbols:
        base, exponent = factor.arguments
        slope = exponent.at({name: 1}) - exponent.at({name: 0})
        is_linear = (
            scalar_of(exponent - exponent.at({name: 0}) - slope * Tree("symbol", value=name)) == 0
        )
        return (
            base ** (count * (exponent.at({name: lower}) + slope * (count - 1) / 2))
            if is_linear
            else None
        )
    value = scalar_of(factor, [Shift(name)])
    field, factors, rest = value.field, [], value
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
    if lower == MINUS_INFINITY or upper == INFINITY:
        return tree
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
    if tree.head in (*BINDERS, "product"):
        body, index, *bounds = tree.arguments
        others = tuple(name for name in indices if name != index.value)
        inner = others if tree.head == "integrate" else (*others, index.value)
        tree = Tree(tree.head, (as_in_books(body, integers - index.symbols, inner), index, *bounds))
        return _product(tree) if tree.head == "product" else tree
    tree = tree.mapped(lambda part: as_in_books(part, integers, indices))
    return _paired(tree, integers, indices) if tree.head == "*" else tree
