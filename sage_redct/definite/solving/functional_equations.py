"""Rewritings that bring related constants to one spelling. All hold for generic parameters."""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from math import factorial, gcd, lcm, perm, prod
from typing import Any, NamedTuple

from sage.matrix.constructor import matrix
from sage.rings.integer_ring import ZZ
from sage.rings.qqbar import QQbar

from sage_redct.definite.known_values.constants import cotangent_derivative
from sage_redct.definite.pointwise.conditions import leading_number
from sage_redct.definite.pointwise.constant_signs import algebraic_value, enclosure, is_real
from sage_redct.definite.pointwise.residue_classes import simplified
from sage_redct.dfinite.rewriting import calls_in, mapped_calls, multiplied_out, with_exponentials
from sage_redct.dfinite.trees import (
    EULER_GAMMA,
    HALF,
    IMAGINARY_UNIT,
    PI,
    Tree,
    add,
    call,
    gamma,
    multiply,
    power,
)

# The size of the lattice in which a relation between logarithms is sought, and of its entries.
LATTICE_BITS, LARGEST_ENTRY = 200, 200


def with_psi(value: Tree) -> Tree:
    """In place of harmonic numbers."""

    def rule(part: Tree) -> Tree | None:
        order = part.arguments[-1].integer or 0
        if part.head != "harmonic_number" or order < 1:
            return None
        weight = Fraction((-1) ** (order - 1), factorial(order - 1))
        limit = call("zeta", order) if order > 1 else EULER_GAMMA
        return limit + weight * call("psi", order - 1, part.arguments[0] + 1)

    return mapped_calls(value, rule)


def _moving_terms(argument: Tree) -> list[Tree]:
    terms = (each for each in map(simplified, multiplied_out(argument)) if each.rational is None)
    return sorted(terms, key=lambda term: repr(term / leading_number(term)))


def _slope(argument: Tree) -> Fraction:
    return next(map(leading_number, _moving_terms(argument)), Fraction(0))


def _direction(part: Tree) -> tuple[Tree, Fraction] | None:
    """The argument of gamma or psi, up to a constant, as a multiple of a standard form."""
    if part.head not in ("gamma", "psi") or (
        part.head == "psi" and part.arguments[0].integer is None
    ):
        return None
    terms = _moving_terms(part.arguments[-1])
    return (add(*terms) / leading_number(terms[0]), leading_number(terms[0])) if terms else None


def without_complex_waves(value: Tree) -> Tree:
    """Beside complex numbers, sines and cosines become exponentials. So do powers of -1."""

    def turned(part: Tree) -> Tree:
        if part.head == "^" and part.arguments[0].integer == -1 and part.arguments[1].symbols:
            return call("exp", IMAGINARY_UNIT * PI * part.arguments[1])
        return part.mapped(turned)

    is_complex = value.contains(lambda part: part.head in ("I", "algebraic"))
    return turned(with_exponentials(value)) if is_complex else value


def with_reflections(value: Tree) -> Tree:
    """Where an argument occurs with both signs. Bessel's ``K`` is even in its index."""
    directions = filter(None, map(_direction, calls_in(value, ("gamma", "psi"))))
    rising = {form for form, slope in directions if slope > 0}

    def rule(part: Tree) -> Tree | None:
        found, index, x = _direction(part), part.arguments[0], part.arguments[-1]
        if part.head == "bessel_K" and (index.rational or _slope(index)) < 0:
            return call("bessel_K", -index, x)
        if not found or found[1] > 0 or found[0] not in rising:
            return None
        if part.head == "gamma":
            return PI / (without_complex_waves(call("sin", PI * x)) * gamma(1 - x))
        order = int(part.arguments[0].value)
        wave = without_complex_waves(cotangent_derivative(order, x))
        return (-1) ** order * call("psi", order, 1 - x) - wave

    return mapped_calls(value, rule)


def with_elementary_bessel(value: Tree) -> Tree:
    """``K`` of half an odd number is an exponential times a polynomial in ``1/x``."""

    def rule(part: Tree) -> Tree | None:
        order, x = part.arguments[0].rational, part.arguments[-1]
        if part.head != "bessel_K" or order is None or order.denominator != 2:
            return None
        n = int(abs(order))
        terms = (perm(n + k, 2 * k) // factorial(k) * power(2 * x, -k) for k in range(n + 1))
        return (PI / 2) ** HALF * x**-HALF * call("exp", -x) * add(*terms)

    return mapped_calls(value, rule)


def with_finest_arguments(value: Tree) -> Tree:
    """Split ``gamma(2*a)`` where ``gamma(a)`` occurs too, by Gauss's multiplication formula."""
    finest: dict[Tree, Fraction] = {}
    for form, slope in filter(None, map(_direction, calls_in(value, ("gamma", "psi")))):
        old = finest.get(form, slope)
        finest[form] = Fraction(
            gcd(old.numerator, slope.numerator), lcm(old.denominator, slope.denominator)
        )

    def rule(part: Tree) -> Tree | None:
        if (found := _direction(part)) is None or (
            count := int(abs(found[1]) / finest[found[0]])
        ) == 1:
            return None
        argument = part.arguments[-1]
        parts = [(argument + step) / count for step in range(count)]
        if part.head == "psi":
            order = part.arguments[0]
            total = add(*(call("psi", order, each) for each in parts)) * power(count, -order - 1)
            return total + call("log", count) if order.integer == 0 else total
        scales = (power(base, Fraction(1 - count, 2)) for base in (2, PI))
        return multiply(*scales, power(count, argument - HALF), *map(gamma, parts))

    return mapped_calls(value, rule)


def with_collected_numbers(value: Tree) -> Tree:
    """Drop the terms whose algebraic factors add up to zero. A common field could be very large."""
    groups: dict[Tree, list[tuple[Tree, Any]]] = defaultdict(list)
    for term in multiplied_out(value):
        found = [(each, algebraic_value(each)) for each in term.operands("*")]
        rest = multiply(*(each for each, number in found if number is None))
        groups[rest].append((term, prod(number for _, number in found if number is not None)))
    kept = (each for each in groups.values() if sum(number for _, number in each) != 0)
    return add(*(term for each in kept for term, _ in each))


class _Logarithm(NamedTuple):
    """A real ``value`` whose exponential, or that of ``2 I`` times it, is ``number``."""

    value: Tree
    number: Any


def _logarithms(value: Tree) -> Iterator[tuple[bool, _Logarithm]]:
    """Each with whether it is an angle."""
    unit = QQbar.gen()
    numbers = {
        "log": lambda x: x,
        "arctanh": lambda x: ((1 + x) / (1 - x)).sqrt(),
        "arcsinh": lambda x: x + (1 + x**2).sqrt(),
        "arctan": lambda x: (1 + unit * x) / (1 - unit * x),
        "arcsin": lambda x: (unit * x + (1 - x**2).sqrt()) ** 2,
    }
    for part in calls_in(value, numbers):
        if is_real(part) and (x := algebraic_value(part.arguments[0])) is not None:
            yield part.head in ("arctan", "arcsin"), _Logarithm(part, numbers[part.head](x))


def _relation(items: list[_Logarithm]) -> list[int] | None:
    """Found by lattice reduction, and proved by the product of the numbers."""
    balls = [enclosure(each.value).real for each in items]
    scaled = [int((ball.mid().fmpq() * 2**LATTICE_BITS).floor()) for ball in balls]
    rows = [[*(int(i == j) for j in range(len(items))), each] for i, each in enumerate(scaled)]
    *weights, _ = map(int, matrix(ZZ, rows).LLL()[0])
    if not weights[-1] or max(map(abs, weights)) > LARGEST_ENTRY:
        return None
    total = enclosure(add(*(w * each.value for w, each in zip(weights, items, strict=True))))
    if not abs(total) < 1 or not total.contains(0):
        return None
    product = QQbar(1)
    for weight, each in zip(weights, items, strict=True):
        product *= each.number**weight
    return weights if product == 1 else None


def with_independent_logarithms(value: Tree) -> Tree:
    """Logarithms and angles of algebraic numbers, through a basis of them."""
    bases: dict[bool, list[_Logarithm]] = {False: [], True: [_Logarithm(PI, QQbar(1))]}
    found: dict[Tree, Tree] = {}
    # The reader knows the logarithms of rational numbers, so they come first.
    for is_angle, item in sorted(
        _logarithms(value), key=lambda each: each[1].value.arguments[0].rational is None
    ):
        basis = bases[is_angle]
        if basis and (weights := _relation([*basis, item])):
            found[item.value] = (
                add(*(w * b.value for w, b in zip(weights, basis, strict=False))) / -weights[-1]
            )
        else:
            basis.append(item)
    return mapped_calls(value, found.get)
