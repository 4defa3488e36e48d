"""
Powers of two conjugate bases as Fibonacci and Lucas numbers, or as cosines and sines.

Both are Lucas sequences: for the roots ``x`` and ``y`` of a quadratic polynomial, ``V(m)`` is
``x^m + y^m`` and ``U(m)`` is ``(x^m - y^m)/(x - y)``.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache
from itertools import count
from math import isqrt
from typing import NamedTuple

from sage.rings.integer import Integer

from sage_redct.arithmetic.field import RationalFunction
from sage_redct.arithmetic.numbers import algebraic_generator, as_algebraic
from sage_redct.arithmetic.polynomials import leading_coefficient
from sage_redct.definite.solving.brevity import descended, size, term_by_term
from sage_redct.definite.solving.combinations import Combination, Monomial, added, collected, scaled
from sage_redct.dfinite.sequences import fibonacci_value, lucas_value
from sage_redct.dfinite.trees import HALF, ONE, PI, Tree, call, power, symbol

# By the square of the cosine, the acute angles of quadratic numbers that are a part of pi.
ANGLES = {Fraction(0): 2, Fraction(1, 4): 3, HALF: 4, Fraction(3, 4): 6}

# A scalar, and the trees that it multiplies.
Spelling = tuple[RationalFunction, list[Tree]]


class _Family(NamedTuple):
    """
    The bases are ``scale`` times the ``j``-th powers of roots with this ``trace`` and ``norm``.

    ``stride`` is ``U(j)``; ``v`` and ``u`` spell ``V(j*n + s)`` and ``U(j*n + s)`` for each ``s``.
    """

    scale: RationalFunction
    trace: RationalFunction
    norm: RationalFunction
    v: Callable[[int], Spelling]
    u: Callable[[int], Spelling]
    stride: int = 1


def _fibonacci(trace: RationalFunction, norm: RationalFunction) -> _Family | None:
    ratio, one = (trace**2 / norm).as_rational(), trace.field.one
    if not ratio:
        return None
    j = next(j for j in count(1) if lucas_value(j) ** 2 >= abs(ratio))
    if ratio != (-1) ** j * lucas_value(j) ** 2:
        return None
    index = j * symbol(trace.field.names[0])
    return _Family(
        trace / lucas_value(j),
        one,
        -one,
        lambda s: (one, [call("lucas", index + s)]),
        lambda s: (one, [call("fibonacci", index + s)]),
        fibonacci_value(j),
    )


def _square_root(value: Fraction) -> tuple[Fraction, int]:
    """A rational number and a squarefree radicand."""
    product = value.numerator * value.denominator
    radicand = int(Integer(product).squarefree_part(10**4))
    return Fraction(isqrt(product // radicand), value.denominator), radicand


def with_square_roots(combination: Combination) -> Combination:
    """In a larger number field, a square root would be written in that field's generator."""
    return collected(_square_root_apart(*term) for term in combination.items())


def _square_root_apart(
    atoms: Monomial, value: RationalFunction
) -> tuple[Monomial, RationalFunction]:
    field, number = value.field, algebraic_generator(value.field)
    if number is None or len(number.coefficients) <= 3:
        return atoms, value
    root = field.fraction(leading_coefficient(value.numerator))
    square = (root**2).as_rational()
    if square is None or root.as_rational() is not None or number.name in (value / root).names():
        return atoms, value
    scale, radicand = _square_root(abs(square))
    exact = as_algebraic(root)
    sign = 1 if (exact.real() if square > 0 else exact.imag()) > 0 else -1
    tree = power(radicand if square > 0 else -radicand, HALF)
    return (*atoms, tree), value / root * (sign * scale)


def _part_of_pi(trace: RationalFunction, norm: RationalFunction) -> _Family | None:
    field, real, square = trace.field, (trace / 2).as_rational(), norm.as_rational()
    if real is None or square is None or square < 0 or real**2 / square not in ANGLES:
        return None
    acute = Fraction(1, ANGLES[real**2 / square])
    angle, n = (acute if real >= 0 else 1 - acute) * PI, symbol(field.names[0])
    scale, modulus = _square_root(square)
    height, radicand = _square_root((square - real**2) / scale**2)

    def wave(head: str, s: int, *others: Tree) -> list[Tree]:
        trees = [power(modulus, (n + s) / 2), call(head, angle * (n + s)), *others]
        return [tree for tree in trees if tree != ONE]

    return _Family(
        field(scale),
        trace / scale,
        field(modulus),
        lambda s: (field(2), wave("cos", s)),
        lambda s: (field(1 / (height * radicand)), wave("sin", s, power(radicand, HALF))),
    )


def _symbolic_angle(trace: RationalFunction, norm: RationalFunction) -> _Family | None:
    field = trace.field
    names = {meaning: name for name, meaning in field.meanings.items()}
    for meaning, name in names.items():
        if isinstance(meaning, Tree) and meaning.head == "cos":
            cosine, sine = field.generator(name), call("sin", *meaning.arguments)
            if sine in names and trace**2 == 4 * cosine**2 * norm:
                return _waves(trace, cosine, field.generator(names[sine]), meaning.arguments[0])
    return None


def _waves(
    trace: RationalFunction, cosine: RationalFunction, sine: RationalFunction, angle: Tree
) -> _Family:
    field, n = trace.field, symbol(trace.field.names[0])
    return _Family(
        trace / (2 * cosine),
        2 * cosine,
        field.one,
        lambda s: (field(2), [call("cos", angle * (n + s))]),
        lambda s: (1 / sine, [call("sin", angle * (n + s))]),
    )


def real_form(
    first: tuple[RationalFunction, Combination], second: tuple[RationalFunction, Combination]
) -> tuple[RationalFunction, Combination] | None:
    """Two bases with the multipliers of their powers, as one; ``None`` if they are no pair."""
    (x, of_x), (y, of_y) = first, second
    trace, norm = x + y, x * y
    family = _fibonacci(trace, norm) or _part_of_pi(trace, norm) or _symbolic_angle(trace, norm)
    if family is None:
        return None
    of_v = scaled(added(of_x, of_y), x.field(HALF))
    of_u = scaled(added(of_x, scaled(of_y, -1)), (x - y) / (2 * family.scale * family.stride))
    return family.scale, _shortest(family, of_v, of_u)


def _linear(*terms: tuple[Combination, RationalFunction | int]) -> Combination:
    return added(*(scaled(combination, weight) for combination, weight in terms))


def _shortest(family: _Family, of_v: Combination, of_u: Combination) -> Combination:
    trace, norm = family.trace, family.norm
    discriminant = trace**2 - 4 * norm

    @cache
    def multipliers(s: int) -> tuple[Combination, Combination]:
        """Those of ``V`` and ``U`` when the index is shifted by ``s``."""
        if s == 0:
            return of_v, of_u
        sign, weight = (-1, 1 / (2 * norm)) if s > 0 else (1, trace.field(HALF))
        v, u = (scaled(each, weight) for each in multipliers(s + sign))
        return _linear((v, trace), (u, sign)), _linear((u, trace), (v, sign * discriminant))

    def candidates(s: int) -> Iterator[Combination]:
        v, u = multipliers(s)
        yield _joined((v, family.v(s)), (u, family.u(s)))
        yield _joined((_linear((u, 1), (v, -trace)), family.u(s)), (scaled(v, 2), family.u(s + 1)))
        u = scaled(u, 1 / discriminant)
        yield _joined((_linear((v, 1), (u, -trace)), family.v(s)), (scaled(u, 2), family.v(s + 1)))

    @cache
    def best(s: int) -> tuple[int, Combination]:
        return min(((_cost(each), each) for each in candidates(s)), key=lambda pair: pair[0])

    def nearby(s: int) -> list[int]:
        return [s + step for step in (1, -1, 2, -2, 3, -3)]

    # Sizes are too coarse to lead to a distant shift; the digits of the multipliers do.
    distant = descended(0, nearby, lambda s: sum(len(repr(each)) for each in multipliers(s)))
    shifts = [descended(s, nearby, lambda s: best(s)[0]) for s in dict.fromkeys((0, distant))]
    return best(min(shifts, key=lambda s: best(s)[0]))[1]


def _joined(*terms: tuple[Combination, Spelling]) -> Combination:
    return collected(
        ((*monomial, *trees), value * scale)
        for combination, (scale, trees) in terms
        for monomial, value in combination.items()
    )


def _cost(combination: Combination) -> int:
    """Harmonic sums have no trees yet, and count as one letter."""
    terms = ({tuple(a for a in m if isinstance(a, Tree)): v} for m, v in combination.items())
    return sum(size(term_by_term(term)) + 1 for term in terms)
