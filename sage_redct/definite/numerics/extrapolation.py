"""
The limit of a slowly converging or oscillating total, with an estimate of its error.

The total is cut off smoothly around a position ``T``. That damps every oscillating part beyond all
powers of ``T``, whatever its frequency. What does not oscillate leaves powers of ``T``; as ``T``
grows geometrically they are geometric sequences, which Wynn's algorithm removes.
"""

from collections.abc import Callable, Iterator
from itertools import accumulate, pairwise
from math import comb, log, sqrt
from typing import Any

from flint import acb, arb, ctx

GROWTH = 1.25
# How many of the last totals are extrapolated, for each ten bits.
TOTALS_PER_TEN_BITS = 3
# After so many steps or waves that do not shrink, a total counts as divergent.
MOST_STALLS = 12


def size(value: Any) -> Any:
    """An exact upper bound on the modulus. Floats would overflow."""
    return acb(value).abs_upper()


def with_error(value: Any, error: Any) -> Any:
    """A ball that stays real if its centre is."""
    radius = arb(0, error)
    return value + acb(radius, 0 if value.imag.is_zero() else radius)


def _wynn(totals: list[Any]) -> Any:
    previous, current, best = [acb(0)] * len(totals), totals, totals[-1]
    for column in range(1, len(totals)):
        steps = [(second - first).mid() for first, second in pairwise(current)]
        if any(step.is_zero() for step in steps):
            break
        previous, current = (
            current,
            [(p + 1 / s).mid() for p, s in zip(previous[1:], steps, strict=False)],
        )
        best = best if column % 2 else current[-1]
    return best


def _shrinks(pieces: list[tuple[Any, Any]]) -> bool:
    """Whether partial totals vary ever less. A divergent oscillation would get Abel's value."""
    end, totals = pieces[-1][0], list(accumulate(value for _, value in pieces))

    def spread(low: float, high: float) -> Any:
        part = [t for (x, _), t in zip(pieces, totals, strict=True) if low * end <= x <= high * end]
        # The diagonal of their bounding box. Distances from a mean depend on how many there are.
        sides = ([t.real.mid() for t in part], [t.imag.mid() for t in part])
        return size(acb(*(max(each) - min(each) for each in sides)))

    return bool(spread(1 / 2, 1) <= spread(1 / 8, 1 / 4) * 0.9)


def by_levin(terms: list[tuple[Any, Any]], bits: int) -> Any | None:
    """Levin's transformation: quick if the ratio of terms has a series, and else ``None``."""
    values = [value for _, value in terms]
    totals = list(accumulate(values))
    if any(value.contains(0) for value in values[len(terms) // 4 :]) or not _shrinks(terms):
        return None

    def transformed(first: int, order: int) -> Any:
        weights = [
            (-1) ** j * comb(order, j) * arb(first + j + 1) ** (order - 2) / values[first + j].mid()
            for j in range(order + 1)
        ]
        pairs = zip(weights, totals[first:], strict=False)
        return sum((weight * total.mid() for weight, total in pairs), acb(0)) / sum(weights, acb(0))

    # Far out, a low order is enough, and a high one would lose all digits.
    longest = min(bits // 2 + 4, len(terms) * 3 // 4 - 1)
    for first, order in ((len(terms) // 4, longest), *((len(terms) - o - 1, o) for o in (10, 16))):
        best, *others = (transformed(first, order - step) for step in (0, 1, 3))
        allowed = arb(2) ** -bits * max(size(best), max(map(size, values)) / 2**10)
        if best.is_finite() and all(size(best - other) <= allowed for other in others):
            return with_error(best, allowed + totals[-1].rad())
    return None


def limit_of_total(
    pieces: Iterator[tuple[Any, Any]], cutoff: float, bits: int, spend: Callable[[int], None]
) -> Any | None:
    """
    The sum of all values, from pairs of a position and a value. The first ``T`` is ``cutoff``.

    It is ``None`` if the total seems to diverge, or a value is not finite.
    """
    steepness, tolerance = sqrt(2 * bits * log(2)) + 1, arb(2) ** -bits
    known: list[tuple[Any, Any]] = []
    totals, estimates, scale = list[Any](), list[Any](), arb(0)
    count = 2 * (TOTALS_PER_TEN_BITS * bits // 20) + 1
    middle, settled, stalls, waves = arb(cutoff), 0, 0, 0
    for _ in range(6 * count):
        while not known or known[-1][0] < 2 * middle:
            known.append(next(pieces))
            if not known[-1][1].is_finite():
                return None
            scale = max(scale, size(known[-1][1]))
        spend(len(known) // 8)
        rate = steepness / middle
        with ctx.workprec(2 * bits + 20):
            window = [((x - middle) * rate).erfc().mid() for x, _ in known]
        total = sum((value * w for (_, value), w in zip(known, window, strict=True)), acb(0)) / 2
        totals.append(total.mid())
        # Totals that still grow would lead to their antilimit.
        if len(totals) > 2 and size(totals[-1] - totals[-2]) > size(totals[-2] - totals[-3]):
            settled = len(totals) - 1
        estimates.append(_wynn(totals[max(settled, len(totals) - count) :]))
        middle *= GROWTH
        if len(totals) < 4:
            continue
        allowed = tolerance * max(size(totals[-1]), scale / 2**10)
        steps = [size(second - first) for first, second in pairwise(totals[-3:])]
        stalls = stalls + 1 if steps[1] >= steps[0] * 0.999 else 0
        if max(stalls, waves) > MOST_STALLS:
            return None
        for found in (totals, estimates):
            error = max(size(found[-1] - other) for other in found[-3:-1])
            if error <= allowed:
                converges = found is totals or steps[1] < steps[0] * 0.999
                if converges and _shrinks(known):
                    return with_error(found[-1], allowed + size(total - totals[-1]))
                waves += converges
    return None
