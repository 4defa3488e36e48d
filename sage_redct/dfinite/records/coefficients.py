"""The coefficients of which the series of special functions are made."""

from collections.abc import Sequence
from fractions import Fraction
from math import factorial

from flint import fmpq

from sage_redct.dfinite.trees import ONE, PI, Operand, Tree, as_tree, multiply


def rising(start: Operand, count: int) -> Tree:
    return multiply(*(as_tree(start) + step for step in range(count)))


def choose(top: Operand, count: int) -> Tree:
    return rising(as_tree(top) - count + 1, count) / factorial(count)


def bernoulli(index: int) -> Fraction:
    value = fmpq.bernoulli(index)
    return Fraction(int(value.p), int(value.q))


def even_zeta(count: int) -> Tree:
    return (2 * PI) ** count * abs(bernoulli(count)) / (2 * factorial(count))


def hypergeometric_term(upper: Sequence[Operand], lower: Sequence[Operand], index: int) -> Tree:
    """The coefficient of ``x^index`` in a hypergeometric series."""
    above = multiply(*(rising(each, index) for each in upper))
    return above / multiply(*(rising(each, index) for each in (*lower, ONE)))
