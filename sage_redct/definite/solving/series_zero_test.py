"""Deciding whether a solution of a differential equation is zero, from its series at one point."""

from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from sage_redct.arithmetic.field import Field
from sage_redct.arithmetic.polynomials import (
    coefficients,
    degree,
    irreducible_factors,
    remove_factor,
    shift,
)
from sage_redct.definite.asymptotics.expand import expand
from sage_redct.definite.asymptotics.series import Approach, Series, UndecidedError
from sage_redct.definite.asymptotics.singularities import loci
from sage_redct.definite.boundary.equations import Equation
from sage_redct.definite.pointwise.conditions import Ledger, UnknownError
from sage_redct.definite.pointwise.context import Context
from sage_redct.definite.pointwise.integer_regions import Chamber
from sage_redct.definite.pointwise.residue_classes import Piecewise
from sage_redct.definite.solving.zero_test import is_zero
from sage_redct.dfinite.definition import spelled_out
from sage_redct.dfinite.reader import Reader, with_reader
from sage_redct.dfinite.records.record import Singularity
from sage_redct.dfinite.trees import Tree, add, multiply, number, polynomial_tree, symbol, tree_of
from sage_redct.operators.generators import Generator

ZeroTest = Callable[[Tree, Context], bool]

DEPTHS = (2, 4, 8, 16, 32)


class Term(NamedTuple):
    """A term that is not proved zero, and the exponents of those in other scales."""

    exponent: Tree
    coefficient: Tree
    rivals: list[Tree]


class Germ(NamedTuple):
    """
    The series is zero up to and including ``orders``, which covers all roots of the indicial
    polynomial; or else it has a ``term``. This rests on ``ledger``.
    """

    orders: list[Tree]
    term: Term | None
    ledger: Ledger


def _indicial(equation: Equation, point: int) -> Tree | None:
    """The indicial polynomial, in the variable itself; ``None`` at an irregular singularity."""
    field: Field = equation.algebra.field
    index, name = field.index[equation.variable], equation.variable
    parts = {
        power: remove_factor(shift(entry, index, point), field.context.gen(index))
        for (power,), entry in equation.operator.entries.items()
    }
    least = min(order - power for power, (_, order) in parts.items())
    if parts[equation.order][1] - equation.order > least:
        return None
    terms = (
        multiply(
            polynomial_tree(rest.subs({index: 0}), field), *(symbol(name) - j for j in range(power))
        )
        for power, (rest, order) in parts.items()
        if order - power == least
    )
    return add(*terms)


def _largest_root(indicial: Tree, name: str, exponent: Tree) -> Fraction | None:
    """The largest rational ``r`` for which ``exponent + r`` is a root."""
    tree = indicial.at({name: symbol(name) + exponent})

    def action(reader: Reader) -> Fraction | None:
        field, roots = reader.field, []
        for factor, _ in irreducible_factors(field.rationalize(reader.scalar(tree).numerator)[1]):
            if degree(factor) == 1 and field.names_in([factor]) == {name}:
                constant, slope = coefficients(factor)
                roots.append(field.fraction(-constant, slope).constant_term())
        return max(roots, default=None)

    return with_reader(action, [name, *sorted(tree.symbols)])


def _read_off(
    series: Series, indicial: Tree, name: str, context: Context, vanishes: ZeroTest
) -> Germ | None:
    """What a series decides, or ``None`` if it is too short."""
    if any(scale.growth for scale in series.orders()):
        raise UndecidedError
    terms = sorted(series.terms.items(), key=lambda item: (item[0][1], -item[0][2]))
    for (scale, order, _), value in terms:
        if not vanishes(value.tree(), context):
            rivals = [
                tree_of(s.symbolic) + least for s, least in series.orders().items() if s != scale
            ]
            return Germ(
                [], Term(tree_of(scale.symbolic) + order, value.tree(), rivals), context.ledger
            )
    orders = []
    for scale, error in series.errors.items():
        root = _largest_root(indicial, name, tree_of(scale.symbolic))
        if root is not None:
            if root >= error:
                return None
            orders.append(tree_of(scale.symbolic) + root)
    return Germ(orders, None, context.ledger)


def germ_at(
    tree: Tree,
    equation: Equation,
    approach: Approach,
    context: Context,
    vanishes: ZeroTest = is_zero,
) -> Germ | None:
    """
    What the series of ``tree``, a solution of ``equation``, says beside an integer point.

    Where the equation is regular, a nonzero solution starts at a root of the indicial polynomial.
    """
    indicial = _indicial(equation, int(approach.point.value))
    if indicial is None:
        return None
    for depth in DEPTHS:
        try:
            with context.apart():
                series = expand(tree, approach, Chamber(context), depth)
                germ = _read_off(series, indicial, approach.variable, context, vanishes)
        except UndecidedError:
            return None
        if germ is not None:
            return germ
    return None


def vanishes_everywhere(function: Piecewise, generator: Generator) -> bool:
    """``True`` only if a meromorphic function of a derived variable is proved zero."""
    (tree,), (chamber,), name = function.formulas, function.chambers, generator.variable
    context = chamber.context
    if tree.contains(lambda part: spelled_out(part) is not None) and (
        context.ledger.gaps or any(name in each.symbols for each in context.so_far().conditions)
    ):
        return False
    with suppress(UnknownError), context.apart() as ledger:
        if any(each.locus.kind is not Singularity.POLE for each in loci(tree, name, chamber)):
            # Its series at one point would say nothing beyond the next branch point.
            return False
        equation = Equation(*function.annihilator(generator), function)
        found = (germ_at(tree, equation, Approach(name, number(p), 1), context) for p in (0, 1, -1))
        germ = next(filter(None, found), None)
        if germ is not None and germ.term is None:
            return not (germ.ledger.conditions or germ.ledger.gaps or ledger.gaps)
    return False
