"""Estimates of the number of digits in a result, which are made before it is computed."""

from math import comb, log2, log10, prod

from sage_redct.arithmetic.polynomials import Polynomial
from sage_redct.arithmetic.vectors import Vector


def digits_in(vector: Vector) -> int:
    bits = sum(value.bit_length() for each in vector.polynomials() for value in each.coeffs())
    return int(bits * log10(2)) + 1


def digits_in_power(polynomial: Polynomial, exponent: int, offset: int = 0) -> int:
    """Of the expanded power of ``polynomial + offset``."""
    length = len(polynomial) + bool(offset and not polynomial[(0,) * len(polynomial.degrees())])
    in_box = prod(exponent * int(each) + 1 for each in polynomial.degrees())
    terms = min(in_box, comb(exponent + length - 1, exponent))
    return terms * int(exponent * log10(int(sum(map(abs, polynomial.coeffs()))) + offset) + 1)


def digits_in_telescoper(order: int, growth: int) -> int:
    """Of one whose degree rises by ``growth`` with each order, in one variable."""
    return int(order * (order * growth) ** 2 * log10(order + 1))


def extrapolated(first: int, second: int, ratio: float) -> int:
    """From sizes at an index and at twice that, the size at ``ratio`` times the second index."""
    return int(second * ratio ** min(max(log2(second / first), 0), 3))
