"""Partial fractions with explicit roots."""

from fractions import Fraction
from typing import NamedTuple

from sage.rings.qqbar import QQbar

from sage_redct.arithmetic.field import Field
from sage_redct.arithmetic.polynomials import Polynomial, coefficients, degree, irreducible_factors
from sage_redct.definite.asymptotics.expand import expand
from sage_redct.definite.asymptotics.series import Approach, UndecidedError
from sage_redct.definite.pointwise.conditions import leading_number
from sage_redct.definite.pointwise.integer_regions import Region
from sage_redct.definite.pointwise.ranges import univariate
from sage_redct.definite.pointwise.residue_classes import simplified
from sage_redct.dfinite.reader import scalar_of
from sage_redct.dfinite.symbolic import algebraic_tree
from sage_redct.dfinite.trees import (
    HALF,
    IMAGINARY_UNIT,
    INFINITY,
    Tree,
    add,
    multiply,
    symbol,
    tree_of,
)
from sage_redct.operators.generators import Derivation

# Of a cyclotomic factor. For any other cubic, the field of the roots is already too slow.
LARGEST_DEGREE = 8


class Pole(NamedTuple):
    """The term ``coefficient / (x - root)^order``."""

    root: Tree
    order: int
    coefficient: Tree


def roots_of(factor: Polynomial, field: Field) -> list[Tree]:
    """Of an irreducible polynomial in the main variable; an ``UndecidedError`` if too hard."""
    *others, leading = (field.fraction(each) for each in coefficients(factor))
    monic = [each / leading for each in others]
    if len(monic) < 2:
        return [tree_of(-each) for each in monic]
    if len(monic) == 2:
        square = tree_of(monic[1] ** 2 / 4 - monic[0])
        root = (
            _root_of(square) if leading_number(square) > 0 else IMAGINARY_UNIT * _root_of(-square)
        )
        return [tree_of(-monic[1] / 2) + sign * root for sign in (1, -1)]
    if field.names_in([factor]) == {field.names[0]}:
        polynomial = univariate(factor, 0)
        if len(monic) <= LARGEST_DEGREE and polynomial.is_cyclotomic():
            return [algebraic_tree(root) for root in polynomial.roots(QQbar, multiplicities=False)]
    raise UndecidedError


def _root_of(square: Tree) -> Tree:
    """One of the two, since both signs are used."""
    factors = square.operands("*")
    if all(
        each.head == "^" and (each.arguments[1].integer or 1) % 2 == 0
        for each in factors
        if each.symbols
    ):
        halves = (
            each.arguments[0] ** (each.arguments[1] / 2) if each.symbols else each**HALF
            for each in factors
        )
        return multiply(*halves)
    return square**HALF


def partial_fractions(tree: Tree, name: str, region: Region) -> tuple[Tree, list[Pole]]:
    """The polynomial part and the poles of a rational function."""
    value = scalar_of(tree, [Derivation(name)])
    field, poles = value.field, list[Pole]()
    if field.names[0] != name:
        raise UndecidedError

    def principal(approach: Approach, depth: int, last: int) -> dict[int, Tree]:
        series = expand(tree_of(value), approach, region, 2 * depth + 2)
        if series.errors.get(series.plain, Fraction(last + 1)) <= last:
            raise UndecidedError
        return {-int(order): c.tree() for (_, order, _), c in series.terms.items() if order <= last}

    for factor, count in irreducible_factors(value.denominator):
        for root in roots_of(factor, field):
            if count == 1 and degree(factor) == 2:
                slope = field.fraction(value.denominator.derivative(field.index[name]))
                top, bottom = (
                    tree_of(each).at({name: root})
                    for each in (field.fraction(value.numerator), slope)
                )
                found = {1: simplified(top / bottom)}
            else:
                found = principal(Approach(name, root, 1), count, -1)
            poles += (Pole(root, order, each) for order, each in found.items())
    excess = degree(value.numerator) - degree(value.denominator)
    found = principal(Approach(name, INFINITY, -1), excess, 0) if excess >= 0 and value else {}
    return add(*(each * symbol(name) ** power for power, each in found.items())), poles
