"""One spelling for the values of gamma, psi, zeta and the logarithm at numbers."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import cache
from math import factorial, floor, lcm

from sage.matrix.constructor import matrix
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from sage_redct.arithmetic.numbers import to_fraction, to_rational
from sage_redct.definite.pointwise.constant_signs import (
    algebraic_value,
    enclosure,
    with_plain_numbers,
)
from sage_redct.definite.pointwise.evaluation import regular
from sage_redct.definite.pointwise.integer_regions import Region
from sage_redct.definite.pointwise.residue_classes import simplified
from sage_redct.dfinite.calculus import derivative
from sage_redct.dfinite.records.coefficients import even_zeta, rising
from sage_redct.dfinite.rewriting import calls_in, mapped_calls
from sage_redct.dfinite.symbolic import algebraic_tree
from sage_redct.dfinite.trees import (
    EULER_GAMMA,
    HALF,
    IMAGINARY_UNIT,
    ONE,
    PI,
    ZERO,
    Tree,
    add,
    call,
    gamma,
    multiply,
    number,
    symbol,
)

# Relations are sought among the fractions of at most this denominator.
LARGEST_DENOMINATOR = 24

# A rational combination of the values at fractions, and of constants.
Combination = dict[Fraction | Tree, Fraction]


def cotangent_derivative(order: int, argument: Tree) -> Tree:
    """That of ``pi cot(pi x)``."""
    x = symbol("x")
    polynomial = PI * x
    for _ in range(order):
        polynomial = simplified(-PI * (1 + x**2) * derivative(polynomial, "x"))
    return polynomial.at({"x": call("cos", PI * argument) / call("sin", PI * argument)})


def _relations(order: int, size: int) -> Iterator[list[tuple[Fraction | Tree, Fraction]]]:
    """Reflection and multiplication for a derivative of ``log(gamma)``; 0 is that itself."""
    one = Fraction(1)
    for x in (Fraction(step, size) for step in range(1, size // 2 + 1)):
        if order:
            cotangent = simplified(cotangent_derivative(order - 1, number(x)))
            yield [(x, one), (1 - x, one * (-1) ** order), (cotangent, one)]
        else:
            yield [(x, one), (1 - x, one), (PI, -one), (call("sin", PI * x), one)]
    for count in (each for each in range(2, size + 1) if size % each == 0):
        for x in (Fraction(step, size) for step in range(1, size // count + 1)):
            terms: list[tuple[Fraction | Tree, Fraction]] = [
                (x + Fraction(r, count), one) for r in range(count)
            ]
            constants = [(2 * PI, Fraction(1 - count, 2)), (number(count), count * x - HALF)]
            yield [*terms, (count * x, -one * count**order), *(constants if not order else ())]


@cache
def _reduced(order: int, size: int) -> dict[Fraction, Combination]:
    """The values at fractions in (0, 1] that follow from those with smaller denominators."""
    relations = list(_relations(order, size))
    fractions = sorted(
        (Fraction(step, size) for step in range(1, size + 1)), key=lambda x: (-x.denominator, -x)
    )
    columns = list(dict.fromkeys([*fractions, *(key for each in relations for key, _ in each)]))
    rows = [
        [sum(to_rational(c) for key, c in each if key == column) for column in columns]
        for each in relations
    ]
    found = {}
    for row in matrix(QQ, len(rows), len(columns), rows).rref():
        (pivot, _), *others = [
            (key, to_fraction(c)) for key, c in zip(columns, row, strict=True) if c
        ] or [(ONE, Fraction(0))]
        if isinstance(pivot, Fraction):
            found[pivot] = {key: -c for key, c in others}
    return found


def _denominator(calls: Iterable[Tree]) -> int:
    size = lcm(*((each.arguments[-1].rational or ONE.value).denominator for each in calls))
    return size if size <= LARGEST_DENOMINATOR else 1


def _in_unit_range(x: Fraction) -> tuple[Fraction, int]:
    steps = -floor(-x) - 1
    return x - steps, steps


def with_fewest_gammas(tree: Tree) -> Tree:
    size = _denominator(calls_in(tree, ["gamma"]))

    def rule(part: Tree) -> Tree | None:
        if part.head != "gamma" or part.arguments[0].rational is None:
            return None
        x, steps = _in_unit_range(part.arguments[0].value)
        if x not in _reduced(0, size) or abs(steps) > 1000:
            return None
        scale = rising(x, steps) if steps >= 0 else 1 / rising(x + steps, -steps)
        found = _reduced(0, size)[x].items()
        return scale * multiply(
            *((gamma(key) if isinstance(key, Fraction) else key) ** c for key, c in found)
        )

    return mapped_calls(tree, rule)


def _zeta(count: int) -> Tree:
    return call("zeta", count) if count % 2 else even_zeta(count)


def _digamma(x: Fraction) -> Tree:
    """Gauss's theorem, for ``0 < x <= 1``."""
    size = x.denominator
    if size == 1:
        return -EULER_GAMMA
    terms = (
        2 * call("cos", 2 * PI * step * x) * _logarithm(simplified(call("sin", PI * step / size)))
        for step in range(1, (size + 1) // 2)
    )
    return add(
        -EULER_GAMMA, -call("log", 2 * size), -cotangent_derivative(0, number(x)) / 2, *terms
    )


def _polygamma(order: int, x: Fraction, size: int) -> Tree:
    if not order:
        return _digamma(x) if x.denominator <= 12 else call("psi", 0, x)
    if x == 1:
        return (-1) ** (order + 1) * factorial(order) * _zeta(order + 1)
    if (order, x) == (1, Fraction(1, 4)):
        return PI**2 + 8 * Tree("catalan")
    found = _reduced(order + 1, size).get(x)
    if found is None:
        return call("psi", order, x)
    return add(
        *(
            c * (_polygamma(order, key, size) if isinstance(key, Fraction) else key)
            for key, c in found.items()
        )
    )


def _logarithm(argument: Tree) -> Tree:
    """Of an algebraic number: a real logarithm and an angle."""
    value = algebraic_value(argument)
    if value is None or not value:
        return call("log", argument)
    modulus = abs(value)
    count = next(
        (c for c in (1, 2, 3) if (modulus**c).degree() == 1), 1 if value.imag() == 0 else 2
    )
    size = call("log", algebraic_tree(QQbar(modulus**count))) / count if modulus != 1 else ZERO
    if value.imag() == 0:
        return size + (IMAGINARY_UNIT * PI if value.real() < 0 else ZERO)
    turns = Fraction(float(enclosure(call("arg", argument) / PI).real)).limit_denominator(120)
    if (value / value.conjugate()) ** turns.denominator == 1:
        return size + IMAGINARY_UNIT * PI * turns
    angle = call("arctan", algebraic_tree(QQbar(abs(value.imag() / value.real()))))
    return size + IMAGINARY_UNIT * int(value.imag().sign()) * (
        angle if value.real() > 0 else PI - angle
    )


def with_plain_constants(tree: Tree) -> Tree:
    """Values of psi, zeta and the logarithm as a book would give them."""
    size = _denominator(calls_in(tree, ["psi"]))

    def rule(part: Tree) -> Tree | None:
        last = part.arguments[-1]
        if part.head == "zeta" and (last.integer or 0) > 1:
            return _zeta(int(last.value))
        if part.head == "log" and not last.symbols and (last.rational or 0) <= 0:
            return _logarithm(last)
        order = part.arguments[0].integer
        if part.head != "psi" or order is None or last.rational is None or abs(last.value) > 1000:
            return None
        x, steps = _in_unit_range(last.value)
        passed = (x + step for step in range(min(steps, 0), max(steps, 0)))
        total = sum(-factorial(order) * (-each) ** (-order - 1) for each in passed)
        return _polygamma(order, x, size) + (total if steps > 0 else -total)

    return mapped_calls(tree, rule)


def finished(value: Tree, region: Region) -> Tree:
    """The normal form of a closed form, with plain constants and numbers."""
    value = simplified(regular(with_plain_constants(regular(value, region)), region))
    return mapped_calls(
        value, lambda part: with_plain_numbers(part) if part.head in ("+", "*") else None
    )
