"""
The value of a hypergeometric series, by letting a parameter grow.

If the shift gives a recurrence of order one, the series is its limit times a product of gamma
functions. The limit is taken term by term where the lower parameters outgrow the upper ones: the
terms then have a bound that falls faster than any power of the index.
"""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import product, zip_longest
from math import prod

from sage_redct.arithmetic.polynomials import degree, irreducible_factors, leading_coefficient
from sage_redct.definite.asymptotics.series import UndecidedError
from sage_redct.definite.asymptotics.under_the_sign import FAILURES
from sage_redct.definite.boundary.common_telescopers import Telescopers
from sage_redct.definite.boundary.equations import Analysis, quantity_of
from sage_redct.definite.known_values.poles import roots_of
from sage_redct.definite.known_values.series import Hypergeometric, by_euler
from sage_redct.definite.pointwise.constant_signs import compare_modulus
from sage_redct.definite.pointwise.integer_regions import Region
from sage_redct.definite.pointwise.residue_classes import simplified
from sage_redct.definite.pointwise.witnesses import points
from sage_redct.dfinite.reader import scalar_of
from sage_redct.dfinite.trees import (
    INFINITY,
    ONE,
    ZERO,
    Tree,
    add,
    call,
    fresh_symbol,
    gamma,
    multiply,
    symbol,
    tree_of,
)
from sage_redct.operators.generators import Shift

STEPS = (1, -1, 2, -2)


def _slopes(parameters: tuple[Tree, ...], name: str) -> list[Fraction] | None:
    found = [simplified(each.at({name: 1}) - each.at({name: 0})).integer for each in parameters]
    is_linear = all(
        each.is_rational_function() and scalar_of(each).derivative(name).as_rational() is not None
        for each in parameters
        if name in each.symbols
    )
    return (
        [Fraction(each or 0) for each in found]
        if is_linear and all(each is not None and each >= 0 for each in found)
        else None
    )


def _shifted(
    series: Hypergeometric, index: Tree
) -> Iterator[tuple[Hypergeometric, list[Fraction], list[Fraction]]]:
    names = sorted(frozenset().union(*(each.symbols for each in series.lower)) - series.z.symbols)
    for step, name in product(STEPS, names):
        values = {name: symbol(name) + step * index}
        upper, lower = (
            tuple(each.at(values) for each in part) for part in (series.upper, series.lower)
        )
        above, below = _slopes(upper, index.value), _slopes(lower, index.value)
        if above is None or below is None or sum(below) <= sum(above):
            continue
        pairs = zip_longest(sorted(above, reverse=True), sorted(below, reverse=True), fillvalue=0)
        if all(first <= second for first, second in pairs):
            yield (
                series._replace(weight=series.weight.at(values), upper=upper, lower=lower),
                above,
                below,
            )


def _limit(
    series: Hypergeometric, above: list[Fraction], below: list[Fraction], name: str, region: Region
) -> Tree:
    """For a weight that is 1 at the index 0."""
    weight = scalar_of(series.weight, [Shift(name)])
    excess = degree(weight.numerator) - degree(weight.denominator)
    if excess > 0:
        raise UndecidedError
    if sum(map(bool, below)) > sum(map(bool, above)):
        return ONE
    leading = tree_of(
        weight.field.fraction(*map(leading_coefficient, (weight.numerator, weight.denominator)))
    )
    upper, lower = (
        tuple(each for each, slope in zip(part, slopes, strict=True) if not slope)
        for part, slopes in ((series.upper, above), (series.lower, below))
    )
    z = series.z * prod(filter(None, above)) / prod(filter(None, below))
    return by_euler(Hypergeometric(series.name, leading, upper, lower, z), region)


def _may_have_order_one(series: Hypergeometric, name: str) -> bool:
    """Tried at numbers, because a longer recurrence in many parameters takes very long to find."""
    parameters = series.symbols - {name, series.name}
    term = series.term().at(next(points([], parameters, {}, 1)))
    found = Telescopers([term], Shift(series.name), [Shift(name)], term.symbols)
    return all(max(operator.entries) <= (1,) for operator in found.basis.operators)


def _product(series: Hypergeometric, name: str, region: Region) -> Tree:
    """The quotient of the series at 0 and at infinity."""
    if not _may_have_order_one(series, name):
        raise UndecidedError
    held, shift = call("sum", series.term(), symbol(series.name), 0, INFINITY), [Shift(name)]
    ((operator, right),) = Analysis(
        quantity_of(held, (name,)), region.context, shift, shift
    ).relations
    if operator.entries.keys() != {(0,), (1,)} or not right.is_zero() or right.threshold(name):
        raise UndecidedError
    ratio = scalar_of(tree_of(-operator[0,] / operator[1,]), shift)
    above, below = (
        [
            -root
            for factor, count in irreducible_factors(part)
            for root in roots_of(factor, ratio.field) * count
        ]
        for part in (ratio.numerator, ratio.denominator)
    )
    is_monic = leading_coefficient(ratio.numerator) == leading_coefficient(ratio.denominator)
    if len(above) != len(below) or not is_monic or simplified(add(*above) - add(*below)) != ZERO:
        raise UndecidedError
    return multiply(*map(gamma, above)) / multiply(*map(gamma, below))


def by_parameter_shift(series: Hypergeometric, region: Region) -> Tree:
    if len(series.upper) != len(series.lower) or compare_modulus(series.z) not in (0, -1):
        raise UndecidedError
    index, first = fresh_symbol("N", series.symbols), series.weight.at({series.name: 0})
    normalized = series._replace(weight=simplified(series.weight / first))
    for shifted, above, below in _shifted(normalized, index):
        with suppress(*FAILURES), region.context.trying():
            limit = _limit(shifted, above, below, index.value, region)
            return first * limit * _product(shifted, index.value, region)
    raise UndecidedError
