"""Adjoints and Lagrange's identity, for operators in one generator given as coefficient lists."""

from collections.abc import Sequence
from math import comb

from sage_redct.arithmetic.field import RationalFunction
from sage_redct.operators.generators import Generator

Coefficients = Sequence[RationalFunction]


def divide_by_delta(
    generator: Generator, operator: Coefficients
) -> tuple[RationalFunction, list[RationalFunction]]:
    """
    The function ``R`` and the operator ``P`` with ``operator = R + Delta P``.

    For ``u L`` this is Lagrange's identity: ``R`` is ``L*(u)`` and ``P`` is ``P_L(u)``.
    """
    carried, quotient = operator[-1], []
    for coefficient in reversed(operator[:-1]):
        if generator.is_index:
            quotient.append(carried.shift(generator.variable, -1))
            carried = coefficient + quotient[-1]
        else:
            quotient.append(carried)
            carried = coefficient - carried.derivative(generator.variable)
    return carried, quotient[::-1]


def remainder_terms(generator: Generator, operator: Coefficients) -> list[RationalFunction]:
    """Summands of the ``R`` of :func:`divide_by_delta`, each with few poles."""
    if generator.is_index:
        return adjoint(generator, operator)
    return [divide_by_delta(generator, operator)[0]]


def adjoint(generator: Generator, operator: Coefficients) -> list[RationalFunction]:
    """The coefficients of the adjoint, by powers of the inverse shift or of the derivation."""
    if generator.is_index:
        return [value.shift(generator.variable, -power) for power, value in enumerate(operator)]
    result = [operator[0].field.zero] * len(operator)
    for power, value in enumerate(operator):
        for lower in range(power, -1, -1):
            result[lower] += value * ((-1) ** power * comb(power, lower))
            value = value.derivative(generator.variable)
    return result


def from_adjoint(generator: Generator, operator: Coefficients) -> list[RationalFunction]:
    """The operator that has this adjoint."""
    if generator.is_index:
        return [value.shift(generator.variable, power) for power, value in enumerate(operator)]
    return adjoint(generator, operator)
