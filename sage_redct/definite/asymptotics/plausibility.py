"""
A gap is a step that we cannot prove, never one that the numbers speak against.

These checks use floating point, so they only refuse. What cannot be evaluated passes.
"""

from fractions import Fraction
from math import inf

from sage_redct.definite.asymptotics.series import Approach
from sage_redct.definite.numerics.estimates import estimate
from sage_redct.definite.numerics.extrapolation import size
from sage_redct.definite.pointwise.conditions import Kind, UnknownError, condition
from sage_redct.definite.pointwise.constant_signs import with_plain_numbers
from sage_redct.definite.pointwise.integer_regions import Region
from sage_redct.definite.pointwise.witnesses import Point, points
from sage_redct.dfinite.definition import spelled_out
from sage_redct.dfinite.records import record_of
from sage_redct.dfinite.symbolic import describe
from sage_redct.dfinite.trees import BINDERS, IMAGINARY_UNIT, Tree, number, symbol

BITS, EFFORT = 16, 4000
# Regions are about large values of their integers.
LARGE = 4


def _can_be_evaluated(tree: Tree) -> bool:
    def is_abstract(part: Tree) -> bool:
        if held := spelled_out(part):
            return not _can_be_evaluated(held)
        is_plain = not part.arguments or part.head in ("+", "*", "^", *BINDERS)
        return not (is_plain or record_of(part.head).ball or record_of(part.head).rewrite)

    return not tree.contains(is_abstract)


def _samples(tree: Tree, symbols: frozenset[str], region: Region) -> list[Point]:
    """Small values if the conditions allow them, since most series converge there."""
    if not _can_be_evaluated(tree):
        return []
    integers, known = dict.fromkeys(region.integers, LARGE), region.context.so_far().conditions
    small = [condition(Kind.SMALL, 6 * symbol(name)) for name in symbols - integers.keys()]
    return list(points([*known, *small], symbols, integers, 1)) or list(
        points(known, symbols, integers, 1)
    )


def _turned(point: Point, region: Region) -> list[Point]:
    """Points above and below the axis: an end on a cut has a limit for each side."""
    known, names = region.context.so_far().conditions, point.keys() - set(region.integers)
    turned = (
        point | {name: with_plain_numbers(point[name] * turn) for name in names}
        for turn in (IMAGINARY_UNIT, -IMAGINARY_UNIT, -1)
        if names
    )
    return [p for p in turned if all(c.holds_at(p) for c in known if c.symbols <= p.keys())]


def _is_nested(tree: Tree) -> bool:
    """Limits inside limits may take more evaluations than we spend."""
    return tree.contains(lambda part: (spelled_out(part) or part).head in BINDERS)


def presume_convergence(held: Tree, approach: Approach, region: Region) -> None:
    """Leave the gap that a sum or an integral converges at one end."""
    kind = "sum" if held.head == "sum" else "integral"
    found = _samples(held, held.symbols, region) if not _is_nested(held.arguments[0]) else []
    if found and not approach.is_infinite:
        found += _turned(found[0], region)
    if not all(estimate(held, point, BITS, EFFORT).is_finite() for point in found):
        raise UnknownError(
            f"the {kind} of {describe(held.arguments[0])} is not known to converge as {approach}, "
            "and no numerical value of it was found"
        )
    region.context.leave_gap(f"the {kind} converges, locally uniformly, as {approach}")


def presume_limit(tree: Tree, limit: Tree, approach: Approach, region: Region) -> None:
    """Leave the gap that a boundary term tends to ``limit``."""
    name, rest = approach.variable, tree - limit
    samples = _samples(rest, rest.symbols - {name}, region)
    if samples and not approach.is_infinite:
        samples += _turned(samples[0], region)
    for point in samples:

        def largest(distance: int, point: Point = point) -> float:
            # Three neighbours, in case it oscillates.
            local = (Fraction(1, distance + step) for step in range(3))
            places = (approach.position(number(each)).at(point) for each in local)
            values = [estimate(rest, point | {name: place}, BITS, EFFORT) for place in places]
            return max(float(size(v.mid())) if v.is_finite() else inf for v in values)

        early = largest(16 if approach.is_infinite else 256)
        late = largest(128 if approach.is_infinite else 2**16) if early < inf else inf
        if (late == inf and not _is_nested(rest)) or inf > late > max(early / 2, 2.0**-BITS):
            raise UnknownError(
                f"the limit of the boundary term {describe(tree)} as {approach} is unknown"
            )
    region.context.leave_gap(f"{describe(tree)} tends to {describe(limit)} as {approach}")
