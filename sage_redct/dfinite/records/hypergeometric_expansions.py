"""Hypergeometric functions at 1 and at infinity (DLMF chapters 13, 15 and 16)."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations
from math import factorial

from sage_redct.dfinite.records.coefficients import hypergeometric_term
from sage_redct.dfinite.records.record import Facts, Ray, big_o, hypergeometric_series, power_series
from sage_redct.dfinite.trees import HALF, IMAGINARY_UNIT, Tree, add, call, gamma, multiply


def gauss_at_one(a: Tree, b: Tree, c: Tree, base: Tree, depth: int, sign: int = 1) -> Tree:
    """Gauss's function at ``1 - base^sign``, with the branches of ``base`` (15.8.4, 15.8.10)."""
    excess, rest = c - a - b, base**sign
    singular = base ** (sign * excess)
    count = excess.integer
    if count is None:
        first = power_series(rest, lambda i: hypergeometric_term([a, b], [1 - excess], i), depth)
        second = power_series(
            rest, lambda i: hypergeometric_term([c - a, c - b], [1 + excess], i), depth
        )
        return gamma(c) * (
            first * gamma(excess) / gamma(c - a) / gamma(c - b)
            + second * singular * gamma(-excess) / gamma(a) / gamma(b)
        )
    if count < 0:
        return singular * gauss_at_one(c - a, c - b, c, base, depth, sign)
    scale = -gamma(c) * Fraction((-1) ** count, factorial(count)) / gamma(a) / gamma(b)

    def finite(i: int) -> Tree:
        weight = Fraction((-1) ** i * factorial(count - i - 1)) if i < count else 0
        return hypergeometric_term([a, b], [], i) * weight * gamma(c) / gamma(c - a) / gamma(c - b)

    def logarithmic(i: int) -> Tree:
        return hypergeometric_term([c - a, c - b], [excess + 1], i) * scale

    def regular(i: int) -> Tree:
        above = call("psi", 0, c - a + i) + call("psi", 0, c - b + i)
        return logarithmic(i) * (above - call("psi", 0, i + 1) - call("psi", 0, excess + i + 1))

    tail = power_series(rest, logarithmic, depth) * sign * call("log", base)
    return power_series(rest, finite, depth) + singular * (
        tail + power_series(rest, regular, depth)
    )


def _algebraic_part(upper: Sequence[Tree], lower: Sequence[Tree], x: Tree, depth: int) -> Tree:
    """The residues of Barnes's integral, for upper parameters that differ by no integer."""
    small, terms = (1 if (len(upper) - len(lower)) % 2 else -1) / x, []
    for position, a in enumerate(upper):
        others = [*upper[:position], *upper[position + 1 :]]
        series = hypergeometric_series(
            [a, *(1 + a - b for b in lower)], [1 + a - other for other in others], small, depth
        )
        above = (gamma(other - a) / gamma(other) for other in others)
        terms.append(
            multiply(*above, *(gamma(b) / gamma(b - a) for b in lower), (-x) ** -a, series)
        )
    return add(*terms)


def _exponential_part(
    upper: Sequence[Tree], lower: Sequence[Tree], x: Tree, side: int, depth: int
) -> Tree:
    """For as many lower parameters as upper ones, or one more. It is 0 if the series ends."""
    weight, exponent = 1 / multiply(*map(gamma, upper)), add(*upper) - add(*lower)
    if len(upper) < len(lower):
        rate = 2 * (IMAGINARY_UNIT * (-x) ** HALF if side < 0 else x**HALF)
        size = x ** (exponent / 2 + HALF / 2)
        return weight * add(*(big_o(call("exp", sign * rate) * size) for sign in (1, -1)))
    size = call("exp", x) * x**exponent
    if side < 0 or len(upper) != 1:
        return weight * big_o(size)
    (a,), (b,) = upper, lower
    return weight * gamma(b) * size * hypergeometric_series([b - a, 1 - a], [], 1 / x, depth)


def at_infinity(
    facts: Facts, ray: Ray, upper: Sequence[Tree], lower: Sequence[Tree], x: Tree
) -> Tree | None:
    shape = len(upper), len(lower)
    if shape == (0, 0):
        return call("exp", x)
    if shape == (0, 1):
        (b,), side = lower, ray.side() or 1
        cylinder = call("bessel_I" if side > 0 else "bessel_J", b - 1, 2 * (side * x) ** HALF)
        return gamma(b) * (side * x) ** ((1 - b) / 2) * cylinder
    if shape == (2, 1) and (upper[0] - upper[1]).integer is not None:
        # Pfaff's transformation takes infinity to 1.
        (a, b), (c,) = upper, lower
        return (1 - x) ** -a * gauss_at_one(a, c - b, c, 1 - x, ray.depth, -1)
    is_generic = all(facts.is_integer(a - b) is False for a, b in combinations(upper, 2))
    if not is_generic or abs(len(upper) - len(lower)) > 1:
        return None
    ends = any(facts.is_integer(a) and not facts.is_positive(a) for a in upper)
    if ends or len(upper) > len(lower):
        return _algebraic_part(upper, lower, x, ray.depth)
    side = ray.side()
    exponential = _exponential_part(upper, lower, x, side, ray.depth)
    if side > 0:
        # The powers of -x have their cut here, where the exponential hides them.
        return exponential + add(*(big_o(x**-a) for a in upper))
    return exponential + _algebraic_part(upper, lower, x, ray.depth)
