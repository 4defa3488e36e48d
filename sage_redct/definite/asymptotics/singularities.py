"""Where a regular formula may be singular, as a function of one variable."""

from collections.abc import Iterator
from typing import NamedTuple

from sage_redct.definite.pointwise.conditions import UnknownError
from sage_redct.definite.pointwise.constant_signs import is_surely_nonzero
from sage_redct.definite.pointwise.denominators import avoid_zeros
from sage_redct.definite.pointwise.evaluation import RegionFacts
from sage_redct.definite.pointwise.integer_regions import Region, Segment, sweep
from sage_redct.definite.pointwise.witnesses import points
from sage_redct.dfinite.calculus import on_fixed_range
from sage_redct.dfinite.definition import spelled_out
from sage_redct.dfinite.reader import scalar_of
from sage_redct.dfinite.records import definition_of, record_of
from sage_redct.dfinite.records.record import Locus, Singularity
from sage_redct.dfinite.symbolic import describe
from sage_redct.dfinite.trees import ONE, Tree, polynomial_tree


class Located(NamedTuple):
    """A locus, which may hold the indices of inner sums, and the region that they run over."""

    locus: Locus
    region: Region


def loci(tree: Tree, name: str, region: Region) -> list[Located]:
    """
    All of them, or an ``UnknownError``.

    For an inner series or integral they come on top of the conditions for its existence.
    """
    return list(dict.fromkeys(_loci(tree, name, region)))


def without_idle_roots(tree: Tree, name: str, region: Region) -> Tree:
    """One with the same loci, but for the cuts of square roots whose sign does not matter."""

    def is_root(part: Tree) -> bool:
        return part.head == "^" and (part.arguments[1].rational or ONE.value).denominator == 2

    def parity(part: Tree, radicand: Tree) -> int | None:
        if is_root(part) and part.arguments[0] == radicand:
            return -1
        signs = [parity(each, radicand) for each in (spelled_out(part) or part).arguments]
        if None in signs or -1 not in signs:
            return None if None in signs else 1
        if part.head == "*":
            return -1 if signs.count(-1) % 2 else 1
        if part.head == "^":
            count = part.arguments[1].integer
            return None if count is None else -1 if count % 2 else 1
        if part.head == "+" or spelled_out(part):
            return None if 1 in signs or part.head != "+" else -1
        rule = record_of(part.head).parity
        return rule(RegionFacts(region), *part.arguments) if rule and -1 not in signs[:-1] else None

    def squared(part: Tree, radicand: Tree) -> Tree:
        if is_root(part) and part.arguments[0] == radicand:
            return radicand ** (2 * part.arguments[1])
        return part.mapped(lambda each: squared(each, radicand))

    radicands: dict[Tree, None] = {}
    tree.contains(lambda part: is_root(part) and bool(radicands.setdefault(part.arguments[0])))
    for radicand in radicands:
        if name in radicand.symbols and parity(tree, radicand) == 1:
            tree = squared(tree, radicand)
    return tree


def _loci(tree: Tree, name: str, region: Region) -> Iterator[Located]:
    if name not in tree.symbols or not tree.arguments:
        return
    head, arguments, held = tree.head, tree.arguments, spelled_out(tree) or tree
    if held.head in ("sum", "integrate"):
        yield from (_summand_loci if held.head == "sum" else _integrand_loci)(held, name, region)
        if held is not tree and not region.context.cache.get(("is analytic", head)):
            yield from (Located(each, region) for each in _equation_loci(tree))
        return
    is_whole = head == "^" and bool(region.is_integer(arguments[1]))
    for argument in arguments:
        for locus, where in _loci(argument, name, region):
            # At a pole of its argument a function may jump, as arctan(1/x) does.
            is_inside = locus.kind is Singularity.POLE and not (is_whole or head in ("+", "*"))
            yield Located(locus._replace(kind=Singularity.ESSENTIAL) if is_inside else locus, where)
    own = (
        each for each in _own_loci(tree, name, region, is_whole) if name in each.vanishing.symbols
    )
    yield from (Located(each, region) for each in own)


def _own_loci(tree: Tree, name: str, region: Region, is_whole: bool) -> list[Locus]:
    head, arguments, record = tree.head, tree.arguments, record_of(tree.head)
    if head in ("+", "*"):
        return []
    if head == "^":
        if not is_whole:
            return [Locus(arguments[0], Singularity.CUT, from_above=True)]
        is_entire = arguments[0].head == "exp" or region.is_nonnegative(arguments[1])
        return [] if is_entire else [Locus(arguments[0], Singularity.POLE)]
    if not isinstance(head, str):
        return list(_equation_loci(tree))
    if record.rewrite:
        return [each.locus for each in _loci(record.rewrite(*arguments), name, region)]
    found: list[Locus] | None = None
    if record.singularities and not any(name in each.symbols for each in arguments[:-1]):
        found = record.singularities(RegionFacts(region), *arguments)
    if found is None:
        raise UnknownError(f"the singularities of {describe(tree)} in {name} are unknown")
    return found


def _summand_loci(held: Tree, name: str, region: Region) -> list[Located]:
    body, index, lower, upper = held.arguments
    first, last = (b if region.linear(b) is not None else None for b in (lower, upper))
    if first is not None and last is not None and not region.is_nonnegative(last - first):
        return []
    found = sweep(
        Segment(region, index.value, first, last),
        lambda segment: list(_loci(body, name, segment)),
        lambda position: list(_loci(body.at({index.value: position}), name, region)),
    )
    return [
        each
        if index.value in each.locus.vanishing.symbols or each.region.integers[:1] != (index.value,)
        else Located(each.locus, region)
        for part in found
        for each in part
    ]


def _integrand_loci(held: Tree, name: str, region: Region) -> Iterator[Located]:
    """The conditions of the integral keep those that move with its variable out of its range."""
    body, index, lower, upper = held.arguments
    for locus, where in _loci(on_fixed_range(body, index.value, lower, upper)[0], name, region):
        if index.value not in locus.vanishing.symbols:
            yield Located(locus, where)


def _equation_loci(tree: Tree) -> Iterator[Locus]:
    """A declared function, or an inner integral, may be singular where its equations are."""
    definition = definition_of(getattr(tree.head, "function", tree.head))
    assert definition is not None
    module = definition.module
    values = {
        g.variable: each for g, each in zip(definition.generators, tree.arguments, strict=True)
    }
    for generator, rows in module.matrices.items():
        if generator.is_derivation:
            yield from (
                Locus(polynomial_tree(row.denominator, module.field).at(values), Singularity.BRANCH)
                for row in rows
            )


def is_generically_nonzero(tree: Tree, region: Region) -> bool:
    """``True`` only if a regular formula is nonzero on the region, for generic parameters."""
    if not tree.symbols and is_surely_nonzero(tree):
        return True
    if tree.head in ("gamma", "exp"):
        return True
    if tree.head in ("*", "^"):
        factors = tree.arguments[: None if tree.head == "*" else 1]
        return all(is_generically_nonzero(factor, region) for factor in factors)
    if tree.is_rational_function():
        value = scalar_of(tree)
        return avoid_zeros([value.numerator], value.field, region)
    if not tree.symbols or not tree.symbols.isdisjoint(region.integers):
        return False
    try:
        kinds = {each.locus.kind for name in tree.symbols for each in loci(tree, name, region)}
    except UnknownError:
        return False
    # A meromorphic function that is not zero at one point is not zero at almost any.
    point = next(points([], tree.symbols, {}, 1))
    return kinds.isdisjoint((Singularity.CUT, Singularity.BRANCH)) and is_surely_nonzero(
        tree.at(point)
    )
