"""Exact values at integer points, and the test whether such a value is zero."""

from collections.abc import Mapping
from fractions import Fraction
from math import gcd, lcm

from sage_redct.definite.pointwise.context import Context
from sage_redct.definite.pointwise.evaluation import UndefinedTermError, regular
from sage_redct.definite.pointwise.integer_regions import Chamber
from sage_redct.definite.pointwise.residue_classes import simplified
from sage_redct.dfinite.trees import (
    BINDERS,
    HALF,
    PI,
    ZERO,
    Operand,
    Tree,
    add,
    as_tree,
    call,
    fresh_symbol,
    gamma,
    multiply,
    power,
)


def value_at(
    tree: Tree, point: Mapping[str, Operand], context: Context, normal: bool = True
) -> Tree | None:
    """The value, in ``normal`` form if asked, or ``None`` if there is none. Symbols are generic."""
    values = {name: as_tree(value) for name, value in point.items()}
    try:
        value = regular(tree, Chamber(context), values)
        return simplified(value) if normal else value
    except (UndefinedTermError, ZeroDivisionError):
        return None


def is_zero(value: Tree, context: Context) -> bool:
    """``True`` only if a value is proved zero. Tails and integrals over one range are merged."""
    value = simplified(value)
    if value != ZERO:
        value = simplified(_with_finest_gammas(value))
    groups: dict[tuple[object, ...], list[tuple[Tree, Tree]]] = {}
    rest = []
    for term in value.operands("+"):
        factors = list(term.operands("*"))
        held = next((factor for factor in factors if factor.head in BINDERS), None)
        if held is None:
            rest.append(term)
            continue
        factors.remove(held)
        lower, upper = held.arguments[2:]
        start = None if held.head == "sum" and lower.integer is not None else lower
        groups.setdefault((held.head, start, upper), []).append((multiply(*factors), held))
    if not groups:
        return value == ZERO
    merged = (_merged(terms, value.symbols) for terms in groups.values())
    return value_at(add(*rest, *merged), {}, context) == ZERO


def _with_finest_gammas(value: Tree) -> Tree:
    """Split ``gamma(2*a)`` where ``gamma(a)`` occurs too, by Gauss's multiplication formula."""
    finest: dict[Tree, Fraction] = {}

    def direction(tree: Tree) -> tuple[Tree, Fraction] | None:
        terms = tree.arguments[0].linear() if tree.head == "gamma" and tree.symbols else None
        if not terms:
            return None
        slope = abs(terms[min(tree.symbols)])
        return (tree.arguments[0] - terms[""]) / slope, slope

    def note(tree: Tree) -> bool:
        if found := direction(tree):
            old, new = finest.get(found[0], found[1]), found[1]
            finest[found[0]] = Fraction(
                gcd(old.numerator, new.numerator), lcm(old.denominator, new.denominator)
            )
        return False

    def split(tree: Tree) -> Tree:
        if tree.head in BINDERS:
            return tree
        if (found := direction(tree)) is None:
            return tree.mapped(split)
        count, argument = int(found[1] / finest[found[0]]), tree.arguments[0]
        scale = multiply(
            *(power(base, Fraction(1 - count, 2)) for base in (2, PI)),
            power(count, argument - HALF),
        )
        return multiply(scale, *(gamma((argument + step) / count) for step in range(count)))

    value.contains(note)
    return split(value)


def _merged(terms: list[tuple[Tree, Tree]], taken: frozenset[str]) -> Tree:
    first = terms[0][1]
    index, (lower, upper) = fresh_symbol(first.arguments[1].value, taken), first.arguments[2:]
    aligns = first.head == "sum" and lower.integer is not None
    if aligns:
        lower = max((held.arguments[2] for _, held in terms), key=lambda bound: bound.value)
    bodies, heads = [], []
    for factor, held in terms:
        body, own, start, _ = held.arguments
        bodies.append(factor * body.at({own.value: index}))
        if aligns:
            heads.append(factor * call("sum", body, own, start, lower - 1))
    return add(call(first.head, add(*bodies), index, lower, upper), *heads)
