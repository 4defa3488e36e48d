"""Deciding whether a solution of a differential equation is zero, from its series at one point."""

from collections.abc import Callable, Iterator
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
from sage_redct.definite.asymptotics.expand import Approach, expand
from sage_redct.definite.asymptotics.series import Series, UndecidedError
from sage_redct.definite.boundary.equations import Equation
from sage_redct.definite.boundary.inner_sums import resolve
from sage_redct.definite.pointwise.constant_signs import real_sign
from sage_redct.definite.pointwise.context import Context
from sage_redct.definite.pointwise.integer_regions import Chamber
from sage_redct.definite.solving.zero_test import is_zero
from sage_redct.dfinite.reader import Reader, with_reader
from sage_redct.dfinite.trees import Tree, add, as_tree, multiply, polynomial_tree, symbol, tree_of

ZeroTest = Callable[[Tree, Context], bool]

POINTS = (0, 1, -1)
DEPTHS = (2, 4, 8, 16, 32)


class Germ(NamedTuple):
    """
    The series at ``point`` is zero up to and including ``orders``, which covers all roots of the
    indicial polynomial; or else its ``term``, an exponent and a coefficient, is not proved zero.
    """

    point: int
    orders: list[Tree]
    term: tuple[Tree, Tree] | None
    context: Context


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
            polynomial_tree(rest.subs({name: 0}), field), *(symbol(name) - j for j in range(power))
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
    series: Series, indicial: Tree, name: str, point: int, context: Context, vanishes: ZeroTest
) -> Germ | None:
    """What a series decides, or ``None`` if it is too short."""
    if any(scale.growth for scale in series.orders()):
        raise UndecidedError
    for (scale, order, _), value in sorted(series.terms.items(), key=lambda item: item[0][1]):
        if not vanishes(value.tree(), context):
            return Germ(point, [], (tree_of(scale.symbolic) + order, value.tree()), context)
    orders = []
    for scale, error in series.errors.items():
        root = _largest_root(indicial, name, tree_of(scale.symbolic))
        if root is not None:
            if root >= error:
                return None
            orders.append(tree_of(scale.symbolic) + root)
    return Germ(point, orders, None, context)


def _is_excluded(name: str, point: int, context: Context) -> bool:
    """Whether an assumed inequality may fail just right of the point."""
    near = {name: point + Fraction(1, 10**9)}
    margins = (
        value.at(near) - bound
        for value, bound in context.ledger.lower_bounds.items()
        if value.symbols == {name}
    )
    return any(real_sign(margin) != 1 for margin in margins)


def germs(tree: Tree, equation: Equation, vanishes: ZeroTest = is_zero) -> Iterator[Germ]:
    """
    What the series of ``tree``, a solution of ``equation``, says at a few points.

    Where the equation is regular, a nonzero solution starts at a root of the indicial polynomial.
    """
    name = equation.variable
    for point in POINTS:
        indicial, context = _indicial(equation, point), Context(resolve)
        if indicial is None or _is_excluded(name, point, equation.support.chambers[0].context):
            continue
        for depth in DEPTHS:
            try:
                series = expand(tree, Approach(name, as_tree(point), 1), Chamber(context), depth)
                germ = _read_off(series, indicial, name, point, context, vanishes)
            except UndecidedError:
                break
            if germ is not None:
                yield germ
                break
