"""The singularities of an integrand, and those among them that lie inside the range."""

from collections.abc import Iterator
from typing import NamedTuple

from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.qqbar import AA, QQbar
from sage.rings.rational_field import QQ

from sage_redct.arithmetic.numbers import algebraic_generator, exact_value
from sage_redct.arithmetic.polynomials import irreducible_factors, to_dense
from sage_redct.definite.enclosures import real_sign
from sage_redct.definite.expansions import is_bessel
from sage_redct.definite.explicit import POLYNOMIALS
from sage_redct.definite.regions import Region, Segment, sweep
from sage_redct.dfinite.definition import spelled_out
from sage_redct.dfinite.reader import scalar_of
from sage_redct.dfinite.symbolic import algebraic_tree, describe
from sage_redct.dfinite.table import definition_of, hypergeometric_shape
from sage_redct.dfinite.trees import INFINITY, MINUS_INFINITY, Tree, polynomial_tree
from sage_redct.operators.generators import Derivation, Shift


class Locus(NamedTuple):
    """A possible singularity where ``vanishing`` is zero: a pole, unless it ``branches``."""

    vanishing: Tree
    branches: bool


def loci(tree: Tree, name: str, region: Region) -> Iterator[Locus]:
    """All of them, for a regular formula."""
    if name not in tree.symbols:
        return
    head, arguments = tree.head, tree.arguments
    if (held := spelled_out(tree) or tree).head == "sum":
        yield from _summand_loci(held, name, region)
        return
    for argument in arguments:
        yield from loci(argument, name, region)
    if head == "^" and arguments[0].head != "exp":
        whole = bool(region.is_integer(arguments[1]))
        if not (whole and region.is_nonnegative(arguments[1])):
            yield Locus(arguments[0], not whole)
    elif arguments and isinstance(head, str):
        yield from _function_loci(head, arguments, region)
    elif arguments:
        yield from _equation_loci(tree, name)


def _summand_loci(held: Tree, name: str, region: Region) -> list[Locus]:
    body, index, lower, upper = held.arguments
    first, last = (b if region.linear(b) is not None else None for b in (lower, upper))
    if first is not None and last is not None and not region.is_nonnegative(last - first):
        return []
    found = sweep(
        Segment(region, index.value, first, last),
        lambda segment: list(loci(body, name, segment)),
        lambda position: list(loci(body.at({index.value: position}), name, region)),
    )
    return [locus for part in found for locus in part]


def _function_loci(head: str, arguments: tuple[Tree, ...], region: Region) -> Iterator[Locus]:
    argument, shape = arguments[-1], hypergeometric_shape(head)
    whole = bool(region.is_integer(arguments[0]))
    if head == "log" or (is_bessel(head) and not (whole and head[-2:] in ("_J", "_I"))):
        yield Locus(argument, True)
    elif head in ("arcsin", "arctanh", "legendre_Q") or (head in POLYNOMIALS and not whole):
        yield Locus(1 - argument**2, True)
    elif head in ("arctan", "arcsinh"):
        yield Locus(1 + argument**2, True)
    elif shape and shape[0] > shape[1]:
        yield Locus(1 - argument if shape[0] == shape[1] + 1 else argument, True)


def _equation_loci(tree: Tree, name: str) -> Iterator[Locus]:
    """A declared function, or an inner integral, may be singular where its equations are."""
    definition = definition_of(getattr(tree.head, "function", tree.head))
    if definition is None:
        return
    module = definition.module
    values = {
        g.variable: each for g, each in zip(definition.generators, tree.arguments, strict=True)
    }
    for generator, rows in module.matrices.items():
        if not isinstance(generator, Shift):
            yield from (
                Locus(polynomial_tree(row.denominator, module.field).at(values), True)
                for row in rows
            )


def inner_points(locus: Locus, name: str, lower: Tree, upper: Tree, region: Region) -> list[Tree]:
    """The zeros strictly between real bounds; what depends on parameters goes to the ledger."""
    tree = locus.vanishing
    value = scalar_of(tree, [Derivation(name)])
    field, number, points = value.field, algebraic_generator(value.field), []
    where = f"for {name} from {describe(lower)} to {describe(upper)}"
    for factor, _ in irreducible_factors(field.rationalize(value.numerator)[1]):
        names = field.names_in([factor])
        if name not in names:
            continue
        if names != {name}:
            avoided = "is not zero or negative" if locus.branches else "is not zero"
            region.ledger.assume(f"{describe(polynomial_tree(factor, field))} {avoided} {where}")
            continue
        polynomial = PolynomialRing(QQ, "x")(
            [int(c) for c in to_dense(factor, field.index[name]).coeffs()]
        )
        for root in polynomial.roots(AA, multiplicities=False):
            point = algebraic_tree(QQbar(root))
            if _may_precede(lower, point, region) and _may_precede(point, upper, region):
                points.append(point)
    if locus.branches and number and number.name in value.names() and exact_value(number).imag():
        region.ledger.assume(f"{describe(tree)} crosses no branch cut {where}")
    return points


def _may_precede(first: Tree, second: Tree, region: Region) -> bool:
    if first == MINUS_INFINITY or second == INFINITY:
        return True
    difference = second - first
    if difference.symbols:
        return region.linear(difference) is None or region.is_positive(difference)
    return real_sign(difference) in (1, None)
