"""
Integrals of functions of balls, with an estimated error as the radius.

The double exponential rules take singular ends, and a tail that defeats them is extrapolated.
Their nodes are distances from an end, so that no digit is lost beside it.
"""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import count
from typing import Any

from flint import acb, arb, ctx

from sage_redct.definite.numerics.extrapolation import limit_of_total, size, with_error

# The value at the distance given, from the lower end (+1) or from the upper one (-1).
Integrand = Callable[[int, Any], Any]
# The end, the distance from it, and the weight.
Node = tuple[int, Any, Any]

# No node is the centre of the range, where removable singularities tend to be. A
# third of a step stays one as steps are halved; at a quarter, two levels of a symmetric integrand
# would agree by symmetry alone. The sum with a node is exact in floating point.
OFFSET = (2**24 // 12) / 2**24
FARTHEST = 7.0
MOST_SPLITS = 4


def _finite_node(t: Any) -> Node:
    distance = 1 / (1 + (arb.pi() * abs(t).sinh()).exp())
    return (1 if t < 0 else -1), distance, arb.pi() * t.cosh() * distance * (1 - distance)


def _infinite_node(t: Any) -> Node:
    distance = (arb.pi() / 2 * t.sinh()).exp()
    return 1, distance, arb.pi() / 2 * t.cosh() * distance


@cache
def _node(rule: Callable[[Any], Node], t: float, precision: int) -> Node:
    end, distance, weight = rule(arb(t))
    return end, distance.mid(), weight.mid()


def _double_exponential(
    integrand: Integrand, rule: Callable[[Any], Node], bits: int, levels: int
) -> Any | None:
    tolerance, terms = arb(2) ** -bits, dict[float, Any]()

    def term(t: float) -> Any:
        if t not in terms:
            end, distance, weight = _node(rule, OFFSET + t, ctx.prec)
            terms[t] = integrand(end, distance) * weight
        return terms[t]

    reach, largest = {}, size(term(0))
    for direction in (-1, 1):
        for step in count(1):
            t = direction * step / 4
            if abs(t) > FARTHEST or not term(t).is_finite():
                return None
            largest = max(largest, size(term(t)))
            last = max(size(term(t)), size(term(t - direction / 4)))
            if abs(t) >= 1.5 and last <= largest * tolerance / 2**10:
                reach[direction] = t
                break
    previous = None
    for level in range(1, levels + 1):
        steps = range(int(reach[-1] * 2**level), int(reach[1] * 2**level) + 1)
        values = [term(step / 2**level) for step in steps]
        total = sum(values, acb(0)) / 2**level
        if not total.is_finite():
            return None
        allowed = tolerance * max(
            size(total), sum(map(size, values), arb(0)).upper() / 2**level / 2**10
        )
        if previous is not None and level > 2 and size(total.mid() - previous) <= allowed:
            return with_error(total, allowed)
        previous = total.mid()
    return None


def _levels(bits: int) -> int:
    return bits.bit_length()


def over_unit_range(integrand: Integrand, bits: int, splits: int = MOST_SPLITS) -> Any | None:
    """The integral over [0, 1], or ``None``."""
    found = _double_exponential(integrand, _finite_node, bits, _levels(bits) + 2)
    if found is not None or not splits:
        return found
    total = acb(0)
    for own in (1, -1):

        def half(end: int, distance: Any, own: int = own) -> Any:
            return integrand(own, distance / 2 if end == 1 else (1 - distance) / 2)

        if (part := over_unit_range(half, bits, splits - 1)) is None:
            return None
        total += part / 2
    return total


@cache
def _gauss(degree: int, precision: int) -> list[tuple[Any, Any, Any]]:
    """On [0, 1]: nodes, weights, and the weights that give the last Legendre coefficients."""
    roots = [arb.legendre_p_root(degree, index, weight=True) for index in range(degree)][::-1]
    return [
        ((x + 1) / 2, weight / 2, x.legendre_p(degree - 1) + x.legendre_p(degree - 2))
        for x, weight in roots
    ]


def _panels(integrand: Integrand, bits: int) -> Iterator[tuple[Any, Any]]:
    """The nodes of Gauss's rule from 1 to infinity, on panels as wide as the integrand allows."""
    start, width, rule = 1.0, 1.0, _gauss(bits // 2 + 8, ctx.prec)
    resolution = arb(2) ** (-bits // 2 - 4)
    while True:
        width = min(width, 2.0 ** int(start).bit_length() / 4)
        nodes = [(start + width * x).mid() for x, _, _ in rule]
        values = [integrand(1, x) * w * width for x, (_, w, _) in zip(nodes, rule, strict=True)]
        last = size(sum(value * p for value, (_, _, p) in zip(values, rule, strict=True)))
        largest = max(map(size, values))
        if last > largest * resolution and width > start / 2**20:
            width /= 2
            continue
        yield from zip(nodes, values, strict=True)
        start += width
        if last * 2**12 < largest * resolution:
            width *= 2


def over_half_line(integrand: Integrand, bits: int, spend: Callable[[int], None]) -> Any | None:
    """The integral from 0 to infinity, or ``None``."""
    # Only a tail that dies quickly is worth a fine rule: a slow one may oscillate.
    far = [size(integrand(1, arb(2) ** power)) for power in (14, 15)]
    is_quick = all(each < arb(2) ** (-40 * bits) for each in far)
    found = _double_exponential(integrand, _infinite_node, bits, _levels(bits) + 3 * is_quick)
    if found is not None:
        return found
    head = over_unit_range(lambda end, x: integrand(1, x if end == 1 else 1 - x), bits)
    if head is None:
        return None
    tail = limit_of_total(_panels(integrand, bits), 8, bits, spend)
    return None if tail is None else head + tail
