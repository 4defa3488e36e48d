"""
The value of a convergent hypergeometric series.

Rational terms give values of psi. Otherwise one quotient of rising factorials is written as a beta
integral, provided that the rest of the series is elementary.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import product
from math import factorial
from typing import NamedTuple

from sage_redct.arithmetic.field import RationalFunction
from sage_redct.arithmetic.polynomials import (
    coefficients,
    irreducible_factors,
    leading_coefficient,
)
from sage_redct.definite.asymptotics.series import UndecidedError
from sage_redct.definite.asymptotics.sum_tails import converges
from sage_redct.definite.asymptotics.under_the_sign import FAILURES
from sage_redct.definite.known_values.integrals import finite_part
from sage_redct.definite.known_values.poles import partial_fractions, roots_of
from sage_redct.definite.pointwise.conditions import leading_number
from sage_redct.definite.pointwise.constant_signs import algebraic_value
from sage_redct.definite.pointwise.evaluation import RegionFacts, regular
from sage_redct.definite.pointwise.integer_regions import Region, Segment
from sage_redct.definite.pointwise.residue_classes import simplified
from sage_redct.dfinite.calculus import derivative
from sage_redct.dfinite.reader import formula_of, scalar_of
from sage_redct.dfinite.records import record_of
from sage_redct.dfinite.records.coefficients import hypergeometric_term, rising
from sage_redct.dfinite.records.hypergeometric import parameter_factor
from sage_redct.dfinite.rewriting import mapped_calls, with_exponentials
from sage_redct.dfinite.trees import (
    HALF,
    ONE,
    ZERO,
    Tree,
    add,
    call,
    fresh_symbol,
    gamma,
    multiply,
    polynomial_tree,
    symbol,
    tree_of,
)
from sage_redct.operators.generators import Derivation, Shift

LARGEST_ROOT_OF_UNITY = 12


class Hypergeometric(NamedTuple):
    """The sum from 0 of ``weight(k) z^k`` times rising factorials; one of 1 stands for ``k!``."""

    name: str
    weight: Tree
    upper: tuple[Tree, ...]
    lower: tuple[Tree, ...]
    z: Tree

    @property
    def symbols(self) -> frozenset[str]:
        return self.weight.symbols.union(
            [self.name], *(each.symbols for each in (*self.upper, *self.lower, self.z))
        )

    def term(self) -> Tree:
        k = symbol(self.name)
        return self.weight * parameter_factor(self.upper, self.lower, k) * self.z**k

    def without(self, upper: Tree, lower: Tree) -> Hypergeometric:
        uppers, lowers = list(self.upper), list(self.lower)
        uppers.remove(upper)
        lowers.remove(lower)
        return self._replace(upper=tuple(uppers), lower=tuple(lowers))

    def cancelled(self) -> Hypergeometric:
        """With the quotients that are polynomials in the weight."""
        steps = {(a, b): simplified(a - b).integer for a, b in product(self.upper, self.lower)}
        pairs = {pair: step for pair, step in steps.items() if step is not None and step >= 0}
        if not pairs:
            return self
        a, b = min(pairs, key=pairs.__getitem__)
        extra = rising(b + symbol(self.name), pairs[a, b]) / rising(b, pairs[a, b])
        return self.without(a, b)._replace(weight=self.weight * extra).cancelled()


def _offsets(value: RationalFunction, side: int) -> list[Tree]:
    polynomial = value.numerator if side > 0 else value.denominator
    found = irreducible_factors(polynomial)
    return [
        simplified(-root)
        for factor, count in found
        for root in roots_of(factor, value.field) * count
    ]


def _hypergeometric(shell: Tree, rational: Tree, name: str, region: Region) -> Hypergeometric:
    k, integers = symbol(name), [name]
    ratio = formula_of(shell.at({name: k + 1}) / shell, [Shift(name)], integers).as_scalar()
    value = scalar_of(rational, [Shift(name)])
    if ratio is None:
        raise UndecidedError
    z = ratio.field.fraction(*map(leading_coefficient, (ratio.numerator, ratio.denominator)))
    poles = _offsets(value, -1)
    denominator = polynomial_tree(value.denominator, value.field)
    weight = polynomial_tree(value.numerator, value.field) * regular(
        shell / denominator, region, {name: ZERO}
    )
    upper, lower = (*_offsets(ratio, 1), *poles), (*_offsets(ratio, -1), *(c + 1 for c in poles))
    return Hypergeometric(name, weight, upper, lower, tree_of(z)).cancelled()


def _elementary(upper: tuple[Tree, ...], lower: tuple[Tree, ...], w: Tree, sign: int) -> Tree:
    """The series without a weight, for a ``w`` that may have this sign."""
    if not (upper or lower):
        return 1 / (1 - w)
    whole = next((each for each in lower if (each.integer or 0) > 0), None)
    if whole is None:
        raise UndecidedError
    count, others = int(whole.value) - 1, list(lower)
    others.remove(whole)
    # It is the tail of a series with k! in its place.
    above, below = ([each - count for each in part] for part in (upper, others))
    if not (above or below):
        function = call("exp", w)
    elif len(above) == 1 and not below:
        function = (1 - w) ** -above[0]
    elif len(below) == 1 and not above:
        function = _bessel(below[0], w, sign)
    else:
        raise UndecidedError
    head = add(*(hypergeometric_term(above, below, j) * w**j for j in range(count)))
    return (function - head) / (hypergeometric_term(above, below, count) * w**count)


def _bessel(b: Tree, w: Tree, sign: int) -> Tree:
    """``0F1(; b; w)``."""
    root, steps = (sign * w) ** HALF, (b - HALF).integer
    if steps is None:
        return (
            gamma(b)
            * root ** (1 - b)
            * call("bessel_I" if sign > 0 else "bessel_J", b - 1, 2 * root)
        )
    function = call("cosh" if sign > 0 else "cos", 2 * root)
    for step in range(steps):
        function = (HALF + step) * derivative(function, w.value)
    for step in range(-steps):
        function += w * derivative(function, w.value) / (-HALF - step)
    return function


def _weighted(series: Hypergeometric, argument: Tree) -> Tree:
    """An elementary series at another argument. The weight acts as ``w d/dw``."""
    w = fresh_symbol("w", series.symbols | argument.symbols)
    function = _elementary(series.upper, series.lower, w, 1 if leading_number(series.z) > 0 else -1)
    weight, terms = scalar_of(series.weight, [Shift(series.name)]), []
    for coefficient in coefficients(weight.numerator):
        terms.append(tree_of(weight.field.fraction(coefficient, weight.denominator)) * function)
        function = w * derivative(function, w.value)
        with suppress(*FAILURES):
            function = formula_of(function, [Derivation(w.value)]).tree()
    return add(*terms).at({w.value: argument})


def _integrated(body: Tree, variable: Tree, region: Region) -> Tree:
    found = finite_part(call("integrate", body, variable, 0, 1), region)
    if found is None:
        raise UndecidedError
    return found


def by_euler(series: Hypergeometric, region: Region) -> Tree:
    """Both sides of Euler's formula are analytic in the parameters, so it needs no condition."""
    with suppress(*FAILURES):
        return regular(_weighted(series, series.z), region)
    t = fresh_symbol("t", series.symbols)
    for a, b in dict.fromkeys(product(series.upper, series.lower)):
        with suppress(*FAILURES), region.context.trying():
            body = (
                t ** (a - 1)
                * (1 - t) ** (b - a - 1)
                * _weighted(series.without(a, b), series.z * t)
            )
            return regular(gamma(b) / gamma(a) / gamma(b - a), region) * _integrated(
                body, t, region
            )
    raise UndecidedError


def _order_of(z: Tree) -> int | None:
    value = algebraic_value(z)
    orders = range(1, LARGEST_ROOT_OF_UNITY + 1) if value is not None else ()
    return next((order for order in orders if value**order == 1), None)


def _lerch(z: Tree, offset: Tree, power: int, name: str, region: Region) -> Tree:
    """The sum of ``z^k / (k + offset)^power``; at 1, up to a constant for the power 1."""
    if order := _order_of(z):
        scale = Fraction((-1) ** power, factorial(power - 1) * order**power)
        return scale * add(
            *(z**r * call("psi", power - 1, (offset + r) / order) for r in range(order))
        )
    if power == 1:
        return by_euler(Hypergeometric(name, 1 / offset, (offset,), (offset + 1,), z), region)
    if offset.integer is None:
        raise UndecidedError
    head = add(*(z**j / j**power for j in range(1, offset.integer)))
    return (call("polylog", power, z) - head) / z**offset


def _rational(rational: Tree, z: Tree, name: str, region: Region) -> Tree:
    polynomial, poles = partial_fractions(rational, name, region)
    total = (
        by_euler(Hypergeometric(name, polynomial, (), (), z), region)
        if polynomial != ZERO
        else ZERO
    )
    return add(
        total, *(c * _lerch(z, simplified(-root), order, name, region) for root, order, c in poles)
    )


# Finds the value of a series that Euler's integral does not give.
Fallback = Callable[[Hypergeometric, Region], Tree]


def _terms(form: Tree, name: str, region: Region) -> Iterator[tuple[Tree, Tree, list[Tree]]]:
    """Each as a shell, a rational function and the special functions of the index."""
    facts = RegionFacts(Segment(region, name, ZERO, None))

    def as_powers(part: Tree) -> Tree | None:
        rule = record_of(part.head).growth if len(part.arguments) == 1 else None
        found = rule(facts, [ONE], *part.arguments) if rule and name in part.symbols else None
        return found if isinstance(found, Tree) else None

    formula = formula_of(
        mapped_calls(with_exponentials(form, name), as_powers), [Shift(name)], [name]
    )
    for (shell, members), value in formula.terms.items():
        trees = [formula.ring.tree((frozenset(), (member,))) for member in members]
        outer = multiply(
            formula.ring.tree((shell, ())), *(t for t in trees if name not in t.symbols)
        )
        yield outer, tree_of(value), [each for each in trees if name in each.symbols]


def _plain(shell: Tree, rational: Tree, name: str, region: Region, fallback: Fallback) -> Tree:
    constant = multiply(*(each for each in shell.operands("*") if name not in each.symbols))
    shell = multiply(*(each for each in shell.operands("*") if name in each.symbols))
    bare = _hypergeometric(shell, ONE, name, region)
    if not (bare.upper or bare.lower):
        return constant * _rational(rational * bare.weight, bare.z, name, region)
    series = _hypergeometric(shell, rational, name, region)
    with suppress(*FAILURES), region.context.trying():
        return constant * by_euler(series, region)
    return constant * fallback(series, region)


def _with_harmonic(
    shell: Tree, rational: Tree, function: Tree, name: str, region: Region, fallback: Fallback
) -> Tree:
    """``H_m`` is the integral of ``(1 - t^m)/(1 - t)``."""
    index, order = function.arguments if function.head == "harmonic_number" else (ZERO, ZERO)
    terms = index.linear() or {}
    if order != ONE or index.symbols != {name} or terms[name] < 0 or terms[""] < 0:
        raise UndecidedError
    t = fresh_symbol("t", shell.symbols | rational.symbols | {name})
    whole, damped = (
        _plain(shell * each, rational, name, region, fallback) for each in (ONE, t**index)
    )
    return _integrated((whole - damped) / (1 - t), t, region)


def series_value(form: Tree, name: str, region: Region, fallback: Fallback) -> Tree:
    """For a regular formula, from 0 on."""
    values, segment = [], Segment(region, name, ZERO, None)
    for shell, rational, functions in _terms(form, name, region):
        # The terms of a convergent series need not converge one by one.
        if len(functions) > 1 or not converges(
            multiply(shell, rational, *functions), name, 1, segment
        ):
            raise UndecidedError
        if functions:
            values.append(_with_harmonic(shell, rational, functions[0], name, region, fallback))
        else:
            values.append(_plain(shell, rational, name, region, fallback))
    return add(*values)
