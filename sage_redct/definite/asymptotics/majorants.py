"""Special functions and inner sums, as hypergeometric terms times factors of bounded growth."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from sage.rings.polynomial.polynomial_ring import polygen
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from sage_redct.arithmetic.numbers import to_rational
from sage_redct.arithmetic.polynomials import degree, leading_coefficient
from sage_redct.definite.pointwise.evaluation import RegionFacts
from sage_redct.definite.pointwise.integer_regions import Region
from sage_redct.definite.pointwise.residue_classes import simplified
from sage_redct.dfinite.definition import Definition
from sage_redct.dfinite.records import record_of
from sage_redct.dfinite.records.record import Majorant, Slack
from sage_redct.dfinite.symbolic import algebraic_tree
from sage_redct.dfinite.trees import (
    HALF,
    ZERO,
    Tree,
    add,
    gamma,
    symbol,
    tree_of,
)


class Quotient(NamedTuple):
    """The quotient of a part of ``function`` by its majorant; without ``slack``, of any size."""

    function: Tree
    part: int = 0
    slack: Slack | None = None
    needs_real: Tree | None = None


def _from_recurrence(
    function: Definition, arguments: Sequence[Tree], name: str, side: int
) -> list[Majorant] | None:
    """No solution outgrows the characteristic roots of the steepest edge (Poincare)."""
    module, pairs = function.module, list(zip(function.generators, arguments, strict=True))
    (shift, index), *others = (pair for pair in pairs if name in pair[1].symbols)
    terms = index.linear()
    if others or not terms or side * terms[name] <= 0 or not shift.is_index:
        return None
    fixed = {each.variable: argument for each, argument in pairs if each != shift}
    rows = module.matrices[shift]
    if not rows or rows[:-1] != module.identity()[1:]:
        return None
    field = module.field.with_names([shift.variable, *module.field.names])
    values = {module.rank - power: field(value) for power, value in rows[-1].items()}
    # Where one of these vanishes, the coefficient is larger than it seems.
    if not fixed.keys().isdisjoint(
        field.names_in([leading_coefficient(v.denominator) for v in values.values()])
    ):
        return None
    degrees = {back: degree(v.numerator) - degree(v.denominator) for back, v in values.items()}
    slope = max((Fraction(size, back) for back, size in degrees.items()), default=Fraction(0))
    edge = {
        back: tree_of(field.fraction(*map(leading_coefficient, (v.numerator, v.denominator)))).at(
            fixed
        )
        for back, v in values.items()
        if degrees[back] == slope * back
    }
    roots = _largest_roots(edge) if slope.denominator == 1 else None
    if roots is None:
        return None
    size = gamma(index + 1) ** slope
    return [Majorant(size * root**index, Slack.SUBEXPONENTIAL) for root in roots]


def _largest_roots(edge: dict[int, Tree]) -> list[Tree] | None:
    """Of ``x^r = edge[1] x^(r - 1) + ...``; ``None`` if we cannot write them."""
    if all(each.rational is not None for each in edge.values()):
        x, order = polygen(QQ), max(edge)
        polynomial = x**order - sum(
            to_rational(c.value) * x ** (order - back) for back, c in edge.items()
        )
        return [algebraic_tree(QQbar(max(map(abs, polynomial.roots(QQbar, multiplicities=False)))))]
    if max(edge) > 2:
        return None
    mean = edge.get(1, ZERO) / 2
    root = simplified(mean**2 + edge.get(2, ZERO)) ** HALF
    return [edge[1]] if max(edge) == 1 else [mean + root, mean - root]


def with_majorants(tree: Tree, name: str, side: int, region: Region) -> Tree:
    if name not in tree.symbols or tree.head in ("symbol", "gamma", "exp"):
        return tree
    if tree.head in ("+", "*") or (tree.head == "^" and (tree.arguments[1].integer or 0) > 0):
        return tree.mapped(lambda part: with_majorants(part, name, side, region))
    if tree.head == "^":
        return tree
    record, found = record_of(tree.head), None
    if isinstance(tree.head, Definition):
        found = _from_recurrence(tree.head, tree.arguments, name, side)
    elif record.growth:
        steps = [simplified(each.at({name: symbol(name) + side}) - each) for each in tree.arguments]
        generators = record.definition.generators if record.definition else ()
        is_fixed = (
            step == ZERO for step, g in zip(steps, generators, strict=False) if g.is_derivation
        )
        if all(is_fixed) and not any(name in step.symbols for step in steps):
            found = record.growth(RegionFacts(region), steps, *tree.arguments)
    if found is None or isinstance(found, Tree):
        return found or Tree("factor", value=Quotient(tree))
    return add(
        *(
            each.size * Tree("factor", value=Quotient(tree, part, each.slack, each.needs_real))
            for part, each in enumerate(found)
        )
    )
