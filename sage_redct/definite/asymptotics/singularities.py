"""The singularities of an integrand, and those among them that lie inside the range."""

from collections.abc import Iterator
from enum import Enum
from typing import NamedTuple

from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.qqbar import AA, QQbar
from sage.rings.rational_field import QQ

from sage_redct.arithmetic.field import Field, RationalFunction
from sage_redct.arithmetic.numbers import algebraic_generator, exact_value
from sage_redct.arithmetic.polynomials import (
    Polynomial,
    coefficients,
    irreducible_factors,
    to_dense,
)
from sage_redct.definite.pointwise.constant_signs import is_real, real_sign
from sage_redct.definite.pointwise.explicit import POLYNOMIALS
from sage_redct.definite.pointwise.integer_regions import Region, Segment, sweep
from sage_redct.dfinite.definition import spelled_out
from sage_redct.dfinite.reader import scalar_of
from sage_redct.dfinite.symbolic import algebraic_tree, describe
from sage_redct.dfinite.table import definition_of, hypergeometric_shape, is_bessel
from sage_redct.dfinite.trees import INFINITY, MINUS_INFINITY, ZERO, Tree, polynomial_tree, tree_of
from sage_redct.operators.generators import Derivation, Shift


class Kind(Enum):
    """Only a pole can be removable. A cut also runs along the negative values."""

    POLE, ESSENTIAL, CUT = range(3)


class Locus(NamedTuple):
    """A possible singularity where ``vanishing`` is zero."""

    vanishing: Tree
    kind: Kind


def loci(tree: Tree, name: str, region: Region) -> Iterator[Locus]:
    """All of them, for a regular formula."""
    if name not in tree.symbols:
        return
    head, arguments = tree.head, tree.arguments
    if (held := spelled_out(tree) or tree).head == "sum":
        yield from _summand_loci(held, name, region)
        return
    whole = head == "^" and bool(region.is_integer(arguments[1]))
    for argument in arguments:
        for locus in loci(argument, name, region):
            # At a pole of its argument a function may jump, as arctan(1/x) does.
            inside = locus.kind is Kind.POLE and not (whole or head in ("+", "*"))
            yield locus._replace(kind=Kind.ESSENTIAL) if inside else locus
    if head == "^":
        if arguments[0].head != "exp" and not (whole and region.is_nonnegative(arguments[1])):
            yield Locus(arguments[0], Kind.POLE if whole else Kind.CUT)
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
        yield Locus(argument, Kind.CUT)
    elif head in ("arcsin", "arctanh", "legendre_Q") or (head in POLYNOMIALS and not whole):
        yield Locus(1 - argument**2, Kind.CUT)
    elif head in ("arctan", "arcsinh"):
        yield Locus(1 + argument**2, Kind.CUT)
    elif shape and shape[0] > shape[1]:
        yield Locus(1 - argument if shape[0] == shape[1] + 1 else argument, Kind.CUT)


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
                Locus(polynomial_tree(row.denominator, module.field).at(values), Kind.ESSENTIAL)
                for row in rows
            )


def inner_points(locus: Locus, name: str, lower: Tree, upper: Tree, region: Region) -> list[Tree]:
    """The zeros strictly between real bounds; what cannot be decided goes to the context."""
    tree = locus.vanishing
    if name not in tree.symbols:
        return []
    value = scalar_of(tree, [Derivation(name)])
    field, points = value.field, list[Tree]()
    where = f"for {name} between {describe(lower)} and {describe(upper)}"
    for factor, _ in irreducible_factors(field.rationalize(value.numerator)[1]):
        roots = _real_roots(factor, field, name, region)
        if roots is None and locus.kind is not Kind.CUT:
            region.context.ledger.assume(
                f"{describe(polynomial_tree(factor, field))} is not zero {where}"
            )
        elif roots is None:
            region.context.ledger.assume(f"{describe(tree)} is not zero or negative {where}")
        points += (root for root in roots or () if _may_lie_between(lower, root, upper, region))
    if locus.kind is Kind.CUT and not points and not _is_positive(value, name, lower, upper):
        region.context.ledger.assume(f"{describe(tree)} is not zero or negative {where}")
    return points


def _real_roots(factor: Polynomial, field: Field, name: str, region: Region) -> list[Tree] | None:
    """For an irreducible polynomial; ``None`` if they depend on parameters."""
    names, index = field.names_in([factor]), field.index[name]
    if name not in names:
        return []
    if names == {name}:
        polynomial = PolynomialRing(QQ, "x")([int(c) for c in to_dense(factor, index).coeffs()])
        return [algebraic_tree(QQbar(root)) for root in polynomial.roots(AA, multiplicities=False)]
    constant, *others = coefficients(factor, index)
    root = tree_of(field.fraction(-constant, others[0])) if len(others) == 1 else None
    return [root] if root and (region.linear(root) is not None or is_real(root)) else None


def _is_positive(value: RationalFunction, name: str, lower: Tree, upper: Tree) -> bool:
    """For a function without zeros or poles between the bounds, whose radicands are positive."""
    number = algebraic_generator(value.field)
    if number and number.name in value.names() and exact_value(number).imag():
        return False
    inside = (lower + upper) / 2
    if lower == MINUS_INFINITY or upper == INFINITY:
        inside = ZERO if lower == MINUS_INFINITY else lower + 1
        inside = inside if upper == INFINITY else upper - 1
    try:
        sample = tree_of(value).at({name: inside})
    except ZeroDivisionError:
        return False
    return is_real(sample) and real_sign(sample) == 1


def _may_lie_between(lower: Tree, point: Tree, upper: Tree, region: Region) -> bool:
    def may_precede(first: Tree, second: Tree) -> bool:
        if MINUS_INFINITY in (first, second) or INFINITY in (first, second):
            return first == MINUS_INFINITY or second == INFINITY
        difference = second - first
        if difference.symbols:
            return region.linear(difference) is None or region.is_positive(difference)
        return real_sign(difference) in (1, None)

    # Bounds that hold a shifted variable may come in either order.
    orders = ((lower, upper), (upper, lower))
    return any(may_precede(first, point) and may_precede(point, last) for first, last in orders)
