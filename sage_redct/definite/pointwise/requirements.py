"""Requiring a condition at all integer points of a region."""

from contextlib import suppress

from sage_redct.definite.pointwise.condition_text import statement_of
from sage_redct.definite.pointwise.conditions import Condition, Kind, UnknownError, condition
from sage_redct.definite.pointwise.integer_regions import Region, Segment, Thickened, Widened
from sage_redct.definite.pointwise.ranges import RangeError, along
from sage_redct.dfinite.trees import INFINITY, MINUS_INFINITY, Tree, number, symbol

# Where a chamber may be made to begin, for a condition to hold on it.
STARTS = (0, 1, 2, 4, 8, 16, 64, 256)


def require(region: Region, kind: Kind, value: Tree) -> None:
    """
    Put in the ledger what makes a condition hold on the region, or raise ``UnknownError``.

    An integer variable stays only in a condition that implies itself for all smaller values.
    """
    wanted = condition(kind, value)
    if wanted.symbols.isdisjoint(region.integers):
        region.context.require(wanted)
    elif kind is Kind.RIGHT and region.linear(wanted.value) is not None:
        if not region.is_positive(wanted.value):
            raise _failure(wanted)
    elif isinstance(region, Widened):
        require(region.core, *wanted)
    elif isinstance(region, Thickened):
        _when_thickened(region, wanted)
    elif isinstance(region, Segment):
        _on_segment(region, wanted)
    else:
        _on_chamber(region, wanted)


def _failure(wanted: Condition) -> UnknownError:
    return UnknownError(
        f"the method needs {statement_of(wanted).text} at all integers in the range"
    )


def _slope(wanted: Condition, name: str) -> int | None:
    """Whether a bound on a real part gets easier (+1) or harder (-1) as an integer grows."""
    if name not in wanted.symbols:
        return 0
    own = [term for term in wanted.value.operands("+") if name in term.symbols]
    terms = own[0].linear() if wanted.kind is Kind.RIGHT and len(own) == 1 else None
    return None if terms is None else 1 if terms[name] > 0 else -1


def _when_thickened(region: Thickened, wanted: Condition) -> None:
    harder = {name for name in region.reach if _slope(wanted, name) == -1}
    require(region.core, *wanted.at({name: symbol(name) + region.reach[name] for name in harder}))


def _between(wanted: Condition, name: str, lower: Tree, upper: Tree, region: Region) -> None:
    """For all real values between two bounds, and the finite bounds themselves."""
    try:
        found = along(wanted, name, lower, upper, region.context.knowledge)
        found += (
            wanted.at({name: end})
            for end in (lower, upper)
            if end not in (INFINITY, MINUS_INFINITY)
        )
    except (RangeError, ZeroDivisionError):
        raise _failure(wanted) from None
    for each in found:
        require(region, *each)


def _on_segment(segment: Segment, wanted: Condition) -> None:
    name, slope = segment.variable, _slope(wanted, segment.variable)
    worst = segment.lower if slope == 1 else segment.upper
    if slope == 0:
        require(segment.parent, *wanted)
    elif slope is not None and worst is not None:
        require(segment.parent, *wanted.at({name: worst}))
    else:
        segment.prefer_points()
        lower, upper = segment.lower or MINUS_INFINITY, segment.upper or INFINITY
        _between(wanted, name, lower, upper, segment.parent)


def _on_chamber(region: Region, wanted: Condition) -> None:
    context = region.context
    name = next((name for name in region.integers if _slope(wanted, name) in (1, None)), None)
    if name is None:
        context.require(wanted)
        return
    least = max(context.start, 0)
    for start in (least + step for step in STARTS):
        with suppress(UnknownError), context.trying():
            if _slope(wanted, name) == 1:
                require(region, *wanted.at({name: start}))
            else:
                _between(wanted, name, number(start), INFINITY, region)
            region.is_nonnegative(symbol(name) - start)
            return
    raise _failure(wanted)
