"""The size of an expression, and the search for the smallest of some equal ones."""

from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import TypeVar

from sage_redct.arithmetic.field import Field, RationalFunction
from sage_redct.arithmetic.polynomials import content, lcm
from sage_redct.definite.solving.combinations import Combination
from sage_redct.dfinite.trees import ONE, REMEMBERED, Tree, add, factored_tree, multiply, power

State = TypeVar("State")


def _digits(value: int) -> int:
    return 1 + abs(value).bit_length() * 3 // 13


@lru_cache(maxsize=REMEMBERED)
def size(tree: Tree) -> int:
    """About the number of characters on paper, where a function's name is one letter."""
    if (value := tree.rational) is not None:
        below = 0 if value.denominator == 1 else 1 + _digits(value.denominator)
        return _digits(value.numerator) + below
    total = sum(map(size, tree.arguments))
    if tree.head == "+":
        return total + len(tree.arguments) - 1
    if tree.head in ("*", "^"):
        brackets = sum(2 for each in tree.arguments if each.head == "+")
        # A sign or an inverse costs less than a number does.
        return total + brackets + 1 - sum(each.integer == -1 for each in tree.arguments)
    return total + 2 if tree.arguments else 1


def descended(
    state: State, neighbours: Callable[[State], Iterable[State]], cost: Callable[[State], int]
) -> State:
    """Move to the cheapest neighbour for as long as that gains something."""
    least = cost(state)
    while True:
        costs = ((cost(each), each) for each in neighbours(state))
        lower, best = min(costs, key=lambda pair: pair[0], default=(least, state))
        if lower >= least:
            return state
        least, state = lower, best


def common_factor(values: list[RationalFunction]) -> RationalFunction:
    """What leaves coprime polynomials, not all with a negative sign."""
    field = values[0].field
    below = field.unit
    for value in values:
        below = lcm(below, value.denominator)
    sign = -1 if all(value.numerator.leading_coefficient() < 0 for value in values) else 1
    return field.fraction(sign * content(value.numerator for value in values), below)


def factored(value: RationalFunction) -> Tree:
    """``factored_tree``, for candidates that mostly share their numerators and denominators."""
    field, trees = value.field, []
    for polynomial, sign in ((value.numerator, 1), (value.denominator, -1)):
        unit = int(polynomial.content()) * (-1 if polynomial.leading_coefficient() < 0 else 1)
        primitive = _factored_polynomial(field, field.fraction(polynomial / unit))
        trees += [power(unit, sign), primitive**sign]
    return multiply(*trees)


@lru_cache(maxsize=256)
def _factored_polynomial(field: Field, polynomial: RationalFunction) -> Tree:
    """The field is a part of the key: equal names can stand for different constants."""
    return factored_tree(polynomial)


def with_merged_powers(tree: Tree) -> Tree:
    """``-sqrt(1 - x)/(x - 1)`` as ``1/sqrt(1 - x)``: the normal form keeps these apart."""
    tree = tree.mapped(with_merged_powers)
    if tree.head != "*":
        return tree
    powers = [each.arguments if each.head == "^" else (each, ONE) for each in tree.arguments]
    fractional = [(base, e) for base, e in powers if base.head == "+" and e.integer is None]
    roots = {base: add(*(e for b, e in fractional if b == base)) for base, _ in fractional}
    rest = []
    for base, exponent in powers:
        opposite = add(*(-term for term in base.operands("+")))
        if exponent.integer is not None and (base in roots or opposite in roots):
            roots[base if base in roots else opposite] += exponent
            rest.append(ONE if base in roots else power(-1, exponent))
        elif base not in roots:
            rest.append(base**exponent)
    return multiply(*rest, *(base**exponent for base, exponent in roots.items()))


def term_by_term(combination: Combination) -> Tree:
    """For atoms that are trees."""
    return add(*(multiply(factored(value), *atoms) for atoms, value in combination.items()))
