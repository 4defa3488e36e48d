"""
Special functions at their singular points (DLMF chapters 10, 16 and 18).

An expansion at ``z0`` is a list of branches ``w^exponent * log(w)^j * sum(coefficient(i) w^i)``
in ``w = z - z0``.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from math import factorial
from typing import NamedTuple

from flint import fmpq

from sage_redct.definite.pointwise.explicit import hypergeometric_term
from sage_redct.dfinite.table import hypergeometric_shape, is_bessel
from sage_redct.dfinite.trees import (
    HALF,
    IMAGINARY_UNIT,
    ONE,
    PI,
    ZERO,
    Operand,
    Tree,
    add,
    as_tree,
    call,
    gamma,
    power,
)


class Branch(NamedTuple):
    exponent: Tree
    logarithms: int
    coefficient: Callable[[int], Tree]

    def times(self, factor: Operand, exponent: Operand = 0) -> "Branch":
        return Branch(
            self.exponent + exponent, self.logarithms, lambda i: self.coefficient(i) * factor
        )


def _even(exponent: Tree, logarithms: int, term: Callable[[int], Tree]) -> Branch:
    """The branch ``(w/2)^exponent * sum(term(j) (w/2)^(2 j))``."""
    return Branch(
        exponent, logarithms, lambda i: ZERO if i % 2 else term(i // 2) * power(2, -exponent - i)
    )


def _first_kind(order: Tree, sign: int) -> Branch:
    """J for the sign -1, and I for +1."""
    return _even(order, 0, lambda j: sign**j / (gamma(order + j + 1) * factorial(j)))


def _logarithmic(order: int, sign: int) -> list[Branch]:
    """``-pi/2 Y`` for the sign -1, and K for +1, at an integer order >= 0 (10.8.1, 10.31.1)."""
    outer, index = (-sign) ** order, as_tree(order)

    def regular(j: int) -> Tree:
        weight = call("psi", 0, j + 1) + call("psi", 0, order + j + 1) + 2 * call("log", 2)
        return weight * Fraction(outer * sign**j, 2 * factorial(j) * factorial(order + j))

    def polar(j: int) -> Tree:
        return as_tree(
            Fraction((-sign) ** j * factorial(order - j - 1), 2 * factorial(j)) if j < order else 0
        )

    logarithm = _first_kind(index, sign)._replace(logarithms=1).times(-outer)
    return [logarithm, _even(index, 0, regular), _even(-index, 0, polar)]


def _bessel(name: str, order: Tree) -> list[Branch]:
    if name.startswith("spherical_"):
        branches = _bessel(name.removeprefix("spherical_"), order + HALF)
        return [branch.times((PI / 2) ** HALF, -HALF) for branch in branches]
    if name.startswith("hankel"):
        unit = IMAGINARY_UNIT if name == "hankel1" else -IMAGINARY_UNIT
        return _bessel("bessel_J", order) + [
            each.times(unit) for each in _bessel("bessel_Y", order)
        ]
    sign = 1 if name in ("bessel_I", "bessel_K") else -1
    if name in ("bessel_J", "bessel_I"):
        return [_first_kind(order, sign)]
    if order.integer is not None:
        parity = (-1) ** abs(min(order.integer, 0))
        scale = ONE if sign > 0 else -2 * parity / PI
        return [branch.times(scale) for branch in _logarithmic(abs(order.integer), sign)]
    scale = gamma(order) * gamma(1 - order)
    if sign > 0:
        return [_first_kind(-order, 1).times(scale / 2), _first_kind(order, 1).times(-scale / 2)]
    cosine = call("cos", PI * order)
    return [
        _first_kind(order, -1).times(scale * cosine / PI),
        _first_kind(-order, -1).times(-scale / PI),
    ]


def _jacobi_like(name: str, indices: Sequence[Tree], side: int) -> Branch:
    """A polynomial of Jacobi's type at 1 or -1, from its hypergeometric form."""
    n = indices[0]
    if name == "jacobi_P":
        a, b = indices[1:][::side]
        value = call("binomial", n + a, n)
    elif name == "chebyshev_T":
        a, b, value = as_tree(-HALF), as_tree(-HALF), ONE
    else:
        weight = as_tree({"legendre_P": HALF, "chebyshev_U": Fraction(1)}.get(name) or indices[1])
        a, b, value = weight - HALF, weight - HALF, call("binomial", n + 2 * weight - 1, n)
    value *= power(side, n)
    return Branch(
        ZERO,
        0,
        lambda i: (
            value * hypergeometric_term([-n, n + a + b + 1], [a + 1], i) * Fraction(-side, 2) ** i
        ),
    )


def legendre_q_remainder(n: Tree, side: Tree) -> Branch:
    """``Q_n - P_n (arctanh - side * H_n)`` at ``side``, which is 1 or -1."""

    def coefficient(i: int) -> Tree:
        weight = call("harmonic_number", i, 1) * power(side, n + 1) * (-side / 2) ** i
        return hypergeometric_term([-n, n + 1], [ONE], i) * weight

    return Branch(ZERO, 0, coefficient)


def gauss_at_one(a: Tree, b: Tree, c: Tree) -> list[Branch]:
    """Gauss's function at 1, in powers of ``1 - z`` (15.8.4, 15.8.10)."""
    excess = c - a - b
    count = excess.integer
    if count is None:
        return [
            Branch(ZERO, 0, lambda i: hypergeometric_term([a, b], [1 - excess], i)).times(
                gamma(c) * gamma(excess) / gamma(c - a) / gamma(c - b)
            ),
            Branch(excess, 0, lambda i: hypergeometric_term([c - a, c - b], [1 + excess], i)).times(
                gamma(c) * gamma(-excess) / gamma(a) / gamma(b)
            ),
        ]
    if count < 0:
        return [branch.times(1, excess) for branch in gauss_at_one(c - a, c - b, c)]
    scale = -gamma(c) * Fraction((-1) ** count, factorial(count)) / gamma(a) / gamma(b)

    def finite(i: int) -> Tree:
        weight = Fraction((-1) ** i * factorial(count - i - 1)) if i < count else 0
        return hypergeometric_term([a, b], [], i) * weight * gamma(c) / gamma(c - a) / gamma(c - b)

    def logarithmic(i: int) -> Tree:
        return hypergeometric_term([c - a, c - b], [excess + 1], i) * scale

    def regular(i: int) -> Tree:
        above = call("psi", 0, c - a + i) + call("psi", 0, c - b + i)
        return logarithmic(i) * (above - call("psi", 0, i + 1) - call("psi", 0, excess + i + 1))

    return [Branch(ZERO, 0, finite), Branch(excess, 1, logarithmic), Branch(excess, 0, regular)]


def polygamma_at_infinity(order: int, z: Tree, count: int) -> tuple[Tree, Tree]:
    """Some terms of Stirling's series for a derivative of ``psi``, and the size of the next."""
    terms = [call("log", z) if not order else -factorial(order - 1) * (-z) ** -order]
    for i in range(1, count + 1):
        bernoulli = fmpq.bernoulli(i)
        weight = Fraction(
            int(bernoulli.p) * factorial(order + i - 1), int(bernoulli.q) * factorial(i)
        )
        terms.append(-weight * (-z) ** (-order - i))
    return add(*terms), z ** (-order - count - 1)


JACOBI_LIKE = ("legendre_P", "chebyshev_T", "chebyshev_U", "gegenbauer", "jacobi_P")


def expansion_at(name: str, indices: Sequence[Tree], point: Fraction | None) -> list[Branch] | None:
    """The branches at a singular point that we know. Polynomials have integer degrees."""
    if point == 0 and is_bessel(name):
        return _bessel(name, indices[0])
    if point in (1, -1) and name in JACOBI_LIKE:
        return [_jacobi_like(name, indices, 1 if point == 1 else -1)]
    if point == 0 and name == "gen_laguerre":
        n, a = indices
        return [
            Branch(
                ZERO,
                0,
                lambda i: call("binomial", n + a, n - i) * Fraction((-1) ** i, factorial(i)),
            )
        ]
    if point == 0 and (shape := hypergeometric_shape(name)):
        return [
            Branch(
                ZERO, 0, lambda i: hypergeometric_term(indices[: shape[0]], indices[shape[0] :], i)
            )
        ]
    return None
