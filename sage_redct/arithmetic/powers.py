"""The powers of a base in rational functions: exponents, and the indices at which one vanishes."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from itertools import combinations

from flint import fmpz

from sage_redct.arithmetic.bases import Base, Step
from sage_redct.arithmetic.field import Exponent, Field, RationalFunction
from sage_redct.arithmetic.polynomials import Polynomial, coefficients, degree, integer_roots


@cache
def _prime_of(base: Fraction) -> tuple[int, int]:
    """A prime of the denominator, and its exponent in the base."""
    prime, count = fmpz(base.denominator).factor()[0]
    return int(prime), -int(count)


def _order(polynomial: Polynomial, index: int) -> int:
    return degree(polynomial.term_content(), index)


def valuation(polynomial: Polynomial, field: Field, base: Base) -> Fraction:
    """The order in the base itself. That of a sum is the least, if only one term has it."""
    if isinstance(base, str):
        name, denominator = field.root_of(base)
        return Fraction(_order(polynomial, field.index[name]), denominator)
    (prime, unit), content, count = _prime_of(base), int(polynomial.content()), 0
    while content % prime == 0:
        content, count = content // prime, count + 1
    return Fraction(count, unit)


def split_power(value: RationalFunction, base: Base) -> tuple[RationalFunction, Exponent]:
    """What is left of a nonzero value without the powers of a base, and their exponent."""
    field, top, bottom = value.field, value.numerator, value.denominator
    exponent = {"": valuation(top, field, base) - valuation(bottom, field, base)}
    if isinstance(base, Fraction):
        exponent[""] = Fraction(exponent[""].__floor__())
    for name, power in field.powers.items():
        if power.base == base and power.exponent:
            order = _order(top, field.index[name]) - _order(bottom, field.index[name])
            exponent[power.exponent] = Fraction(order, power.denominator)
    exponent = {name: slope for name, slope in exponent.items() if slope}
    return value / field.power(base, exponent), exponent


def steps_in(value: RationalFunction, step: Step) -> int | None:
    """The integer ``h`` for which a nonzero value is ``step^h``, if there is one."""
    rest, exponent = split_power(value, step.base)
    count = exponent.get("", 0) / step.exponent
    return int(count) if rest == 1 and exponent.keys() <= {""} and count.denominator == 1 else None


def _collisions(polynomial: Polynomial, field: Field, index: int, step: Step) -> set[int]:
    """The ``s`` at which two terms have one valuation, if a variable stands for ``step^s``."""
    parts = enumerate(coefficients(polynomial, index))
    orders = [(power, valuation(part, field, step.base)) for power, part in parts if part]
    found = ((a - b) / (j - i) / step.exponent for (i, a), (j, b) in combinations(orders, 2))
    return {int(each) for each in found if each.denominator == 1}


def power_roots(polynomial: Polynomial, field: Field, step: Step) -> list[int]:
    """The integers ``s`` for which a nonzero polynomial is zero at main variable ``step^s``."""

    def vanishes(count: int) -> bool:
        images = [field.generator(name) for name in field.names]
        images[0] = field.power(step.base, {"": step.exponent * count})
        return not field.evaluate(polynomial, images)

    return sorted(filter(vanishes, _collisions(field.rationalize(polynomial)[1], field, 0, step)))


def _candidates(polynomial: Polynomial, field: Field, name: str) -> Iterator[int]:
    powers = (n for n in field.powers_in(name) if degree(polynomial, field.index[n]) > 0)
    if (own := next(powers, None)) is None:
        yield from integer_roots(polynomial, field.index[name])
        return
    base, _, denominator = field.powers[own]
    step = Step(base, Fraction(1, denominator))
    yield from _collisions(polynomial, field, field.index[own], step)
    # Elsewhere the term of least valuation stands alone, unless its own lowest part vanishes.
    for part in filter(None, coefficients(polynomial, field.index[own])):
        if isinstance(base, str):
            lowest = next(filter(None, coefficients(part, field.index[field.root_of(base)[0]])))
            yield from _candidates(lowest, field, name)
        elif name in field.names_in([part]):
            raise NotImplementedError(
                f"the integer zeros of a polynomial in both {name} and ({base})^{name} are unknown"
            )


def index_roots(polynomial: Polynomial, field: Field, name: str) -> list[int]:
    """The integer values of an index at which a nonzero polynomial vanishes identically."""
    if not field.powers_in(name):
        return integer_roots(polynomial, field.index[name])
    found = set(_candidates(field.rationalize(polynomial)[1], field, name))
    return sorted(root for root in found if not field.fraction(polynomial).at({name: root}))
