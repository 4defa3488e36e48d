"""
The q-hypergeometric solutions of a recurrence (Abramov, Paule and Petkovsek 1998).

The main variable is ``N = q^n``. The ratio of a solution is a monomial, times powers of one factor
from each singular orbit, times the ratio of a rational function.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import combinations, product
from math import floor, prod

from sage_redct.arithmetic.field import RationalFunction
from sage_redct.arithmetic.places import Place, Places
from sage_redct.arithmetic.polynomials import (
    Polynomial,
    coefficients,
    degree,
    irreducible_factors,
    leading_coefficient,
)
from sage_redct.arithmetic.powers import power_roots, split_power
from sage_redct.arithmetic.relations import dependencies
from sage_redct.arithmetic.vectors import Vector
from sage_redct.definite.solving.local_types import (
    Choice,
    LocalTypes,
    Recurrence,
    Types,
    denominator_bound,
    twisted,
)
from sage_redct.operators.generators import Generator
from sage_redct.settings import check_limit

# A constant, and a power of the main variable.
Monomial = tuple[RationalFunction, int]
# Listing the choices costs about the root of their number.
MOST_ROUGH_CHOICES = 10**6


def _end(value: RationalFunction, position: int) -> Monomial:
    """The lowest term of a rational function, or for the position -1 its highest."""
    (i, top), (j, bottom) = (
        [pair for pair in enumerate(coefficients(each)) if pair[1]][position]
        for each in (value.numerator, value.denominator)
    )
    return value.field.fraction(top) / value.field.fraction(bottom), i - j


def _edges(
    operator: Recurrence, shift: Generator, position: int
) -> Iterator[tuple[Fraction, list[Polynomial]]]:
    """The slopes of Newton's polygon at 0 or infinity, with the factors of their polynomials."""
    field, ends = operator[0].field, {i: _end(c, position) for i, c in enumerate(operator) if c}
    main, extreme = field.generator(field.names[0]), max if position else min
    step, pairs = shift.twisted(main) / main, combinations(ends.items(), 2)
    for slope in sorted({Fraction(a - b, j - i) for (i, (_, a)), (j, (_, b)) in pairs}):
        level = extreme(size + i * slope for i, (_, size) in ends.items())
        edge = [i for i, (_, size) in ends.items() if size + i * slope == level]
        if len(edge) > 1:
            terms = (
                ends[i][0] * step ** int(slope * i * (i - 1) / 2) * main ** (i - edge[0])
                for i in edge
            )
            factors = irreducible_factors(field.rationalize(sum(terms, field.zero).numerator)[1])
            yield slope, [factor for factor, _ in factors if degree(factor)]


def _characteristic(operator: Recurrence, shift: Generator, position: int) -> list[Monomial]:
    """What a ratio can look like there, up to a power of the base."""
    field = operator[0].field
    found = (
        (_without_steps(field.fraction(-parts[0], parts[1]), shift), int(slope))
        for slope, factors in _edges(operator, shift, position)
        for parts in map(coefficients, factors)
        if slope.denominator == 1 and len(parts) == 2
    )
    return list(dict.fromkeys(found))


def _without_steps(constant: RationalFunction, shift: Generator) -> RationalFunction:
    """A power of the step in a ratio is a power of the main variable in the multiple."""
    step = shift.main_step(constant.field)
    assert step is not None
    count = floor(split_power(constant, step.base)[1].get("", 0) / step.exponent)
    return constant / constant.field.power(step.base, {"": count * step.exponent})


def may_interlace(operator: Recurrence, shift: Generator, period: int) -> bool:
    """Terms of a prime period have characteristic roots whose powers differ by steps only."""

    def is_possible(position: int) -> bool:
        roots = _characteristic(operator, shift, position)
        if len({(_without_steps(value**period, shift), slope) for value, slope in roots}) < len(
            roots
        ):
            return True
        return any(
            slope.denominator == period
            or any(degree(f) > 1 and _has_equal_powers(f, period) for f in factors)
            for slope, factors in _edges(operator, shift, position)
        )

    return is_possible(0) and is_possible(-1)


def _has_equal_powers(factor: Polynomial, period: int) -> bool:
    """Whether the main variable to that power is a constant at the roots."""
    main, leading = factor.context().gen(0), leading_coefficient(factor)
    return degree((main * leading) ** period % factor) <= 0


def _orders(operator: Recurrence, shift: Generator, position: int) -> list[int]:
    """Those that a rational solution can have at 0, or the degrees."""
    field, ends = operator[0].field, {i: _end(c, position) for i, c in enumerate(operator) if c}
    level, step = (
        (max if position else min)(size for _, size in ends.values()),
        shift.main_step(field),
    )
    main = field.generator(field.names[0])
    assert step is not None
    indicial = sum(
        (value * main**i for i, (value, size) in ends.items() if size == level), field.zero
    )
    return power_roots(indicial.numerator, field, step)


def _rational_solutions(
    operator: Recurrence, ratio: RationalFunction, shift: Generator, places: Places
) -> list[RationalFunction]:
    """A basis of the ``r`` for which ``r`` times a term of this ratio is a solution."""
    field, operator = ratio.field, twisted(operator, ratio, shift)
    lowest, highest = _orders(operator, shift, 0), _orders(operator, shift, -1)
    if not (lowest and highest):
        return []
    denominator, main = denominator_bound(operator, shift, places), field.generator(field.names[0])
    count = max(highest) + degree(denominator.numerator) - min(lowest) + 1
    check_limit("degree", count, "the degree of a rational solution")
    scale = main ** min(lowest) / denominator
    cleared = twisted(operator, shift.twisted(scale) / scale, shift)
    images = (
        sum((c * shift.twisted(main**power, i) for i, c in enumerate(cleared)), field.zero)
        for power in range(count)
    )
    found = dependencies(
        [
            Vector.reduced(field, dict(enumerate(coefficients(e.numerator))), e.denominator)
            for e in images
        ]
    )
    return [
        scale * sum((-c * main**i for i, c in rest.items()), main**top)
        for top, rest in found.items()
    ]


def _choices(types: Types, near: Monomial, far: list[Monomial], shift: Generator) -> list[Choice]:
    """Those that lead from one behaviour at 0 to one at infinity. Two halves meet in the middle."""

    def half(own: Types, starts: list[Monomial], sign: int) -> dict[Monomial, list[Choice]]:
        check_limit(
            "degree",
            prod(len(span) for _, span in own),
            "the number of candidates for a closed form",
        )
        groups: dict[Monomial, list[Choice]] = {each: [()] for each in starts}
        for factor, span in own:
            (top, size), groups, earlier = _end(factor, -1), defaultdict(list), groups
            for ((value, total), choices), exponent in product(earlier.items(), span):
                key = (
                    _without_steps(value * top ** (sign * exponent), shift),
                    total + sign * size * exponent,
                )
                groups[key] += [(*choice, exponent) for choice in choices]
        return groups

    first, second = (
        half(types[: len(types) // 2], [near], 1),
        half(types[len(types) // 2 :], far, -1),
    )
    return [a + b for key, own in first.items() for a, b in product(own, second.get(key, ()))]


def _ratios(operator: Recurrence, shift: Generator, places: Places) -> Iterator[RationalFunction]:
    """Those of terms of which every solution is a rational multiple."""
    field, near = operator[0].field, _characteristic(operator, shift, 0)
    if not (near and (far := _characteristic(operator, shift, -1))):
        return

    def representative(place: Place) -> RationalFunction:
        return field.fraction(place.polynomial, coefficients(place.polynomial)[0])

    local, main = (
        LocalTypes(operator, shift, places, representative),
        field.generator(field.names[0]),
    )
    for constant, slope in near:
        allowed = partial(_choices, near=(constant, slope), far=far, shift=shift)
        for exponents in local.exponents(allowed, MOST_ROUGH_CHOICES):
            powers = (factor**e for (factor, _), e in zip(local.types, exponents, strict=True))
            yield prod(powers, start=constant * main**slope)


def q_solutions(
    operator: Recurrence, shift: Generator, factors: Sequence[Recurrence]
) -> Iterator[tuple[RationalFunction, RationalFunction]]:
    """Ratios and rational multiples that span them, for the product of ``factors``, if given."""
    places = shift.places(operator[0].field)
    ratios = (
        ratio
        for factor in factors or [operator]
        for ratio in (_ratios(factor, shift, places) if len(factor) > 1 else ())
        if not factors or _rational_solutions(factor, ratio, shift, places)
    )
    for ratio in dict.fromkeys(ratios):
        yield from ((ratio, each) for each in _rational_solutions(operator, ratio, shift, places))
