"""
Helpers on FLINT's integer polynomials. No function changes its arguments.

Contexts are lexicographic. The *main variable* is the first one, so FLINT's own division is
division with respect to it.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from functools import reduce
from operator import mul, sub
from typing import Any, TypeAlias

from flint import fmpq_mpoly, fmpz_poly
from flint.utils.flint_exceptions import DomainError

from sage_redct.effort import PRODUCT, spend

# An ``fmpz_mpoly``. Its stubs cannot express the mixed arithmetic with ``int`` used throughout.
Polynomial: TypeAlias = Any

# Above this degree, shifting in one variable pays for the conversion to a dense polynomial.
DENSE_DEGREE = 40


SPLITTING_DEGREE = 15


def _bits(polynomial: Polynomial) -> int:
    """Those of a typical coefficient."""
    if isinstance(polynomial, fmpz_poly):
        return int(polynomial.height_bits())
    return int(polynomial.coefficient(len(polynomial) // 2).bit_length()) if polynomial else 0


def announce_product(factor: Polynomial, polynomials: Collection[Polynomial]) -> None:
    """Spend the cost of multiplying each of the polynomials by ``factor``."""
    _announce(len(factor), factor, polynomials)


def announce_division(factor: Polynomial, polynomials: Collection[Polynomial]) -> None:
    """Likewise for the search for a common factor, which ends early or uses faster methods."""
    _announce(min(len(factor) // 10, 200), factor, polynomials)


def _announce(length: int, factor: Polynomial, polynomials: Collection[Polynomial]) -> None:
    products = sum(map(len, polynomials)) * (length + 10)
    if products > 2000:
        products *= 1 + (_bits(factor) + _bits(max(polynomials, key=len))) // 150
    spend(PRODUCT * products)


def degree(polynomial: Polynomial, index: int = 0) -> int:
    """The degree in one variable; negative for zero."""
    return int(polynomial.degrees()[index])


def coefficients(polynomial: Polynomial, index: int = 0) -> list[Polynomial]:
    """The coefficients in one variable, from the constant one up."""
    variable = polynomial.context().gen(index)
    if (half := degree(polynomial, index) // 2) > 8:
        high, low = (coefficients(part, index) for part in divmod(polynomial, variable**half))
        return low + [0 * variable] * (half - len(low)) + high
    result = []
    while polynomial:
        polynomial, coefficient = divmod(polynomial, variable)
        result.append(coefficient)
    return result


def coefficients_by_powers(
    polynomial: Polynomial, is_kept: Sequence[bool]
) -> dict[tuple[int, ...], Polynomial]:
    """As a polynomial in the variables that are not kept, by their exponents."""
    parts: dict[tuple[int, ...], dict[tuple[int, ...], int]] = {}
    for powers, value in polynomial.terms():
        inner = tuple(map(mul, powers, is_kept))
        parts.setdefault(tuple(map(sub, powers, inner)), {})[inner] = value
    return {powers: polynomial.context().from_dict(terms) for powers, terms in parts.items()}


def leading_coefficient(polynomial: Polynomial) -> Polynomial:
    """The leading coefficient in the main variable."""
    return polynomial // polynomial.context().gen(0) ** degree(polynomial)


def _slices(polynomial: Polynomial, index: int) -> dict[tuple[Any, Any], Any]:
    """Dense polynomials in one variable, by the exponents before and after it."""
    size = degree(polynomial, index) + 1
    slices: dict[tuple[Any, Any], list[Any]] = defaultdict(lambda: [0] * size)
    for exponents, coefficient in zip(polynomial.monoms(), polynomial.coeffs(), strict=True):
        slices[exponents[:index], exponents[index + 1 :]][exponents[index]] = coefficient
    return {rest: fmpz_poly(values) for rest, values in slices.items()}


def shift(polynomial: Polynomial, index: int, amount: int) -> Polynomial:
    """Add ``amount`` to one variable."""
    top = polynomial.degrees()[index]
    if not amount or top <= 0:
        return polynomial
    if top > DENSE_DEGREE:
        image = fmpz_poly([amount, 1])
        return polynomial.context().from_dict(
            {
                (*before, power, *after): value
                for (before, after), part in _slices(polynomial, index).items()
                for power, value in enumerate(part(image).coeffs())
            }
        )
    images = list(polynomial.context().gens())
    images[index] += amount
    return polynomial.compose(*images)


def dilated(
    polynomials: Sequence[Polynomial], index: int, up: Polynomial, down: Polynomial
) -> list[Polynomial]:
    """Multiply one variable by ``up/down``, and all the polynomials by one power of ``down``."""
    images = list(up.context().gens())
    images[index] *= up
    if down.is_one():
        return [each.compose(*images) for each in polynomials]
    top = max(degree(each, index) for each in polynomials)
    powers = [images[index] ** power * down ** (top - power) for power in range(top + 1)]
    return [sum(map(mul, coefficients(each, index), powers), 0 * up) for each in polynomials]


def without_common_term(polynomials: Sequence[Polynomial]) -> list[Polynomial]:
    """Divided by a monomial with its coefficient, which leaves the first a positive leading one."""
    common = content(each.term_content() for each in polynomials if each)
    if polynomials[0].leading_coefficient() < 0:
        common = -common
    return [each if common.is_one() else each / common for each in polynomials]


def exact_quotient(dividend: Polynomial, divisor: Polynomial) -> Polynomial | None:
    """The quotient, or ``None`` if the division leaves a remainder."""
    try:
        return dividend / divisor
    except DomainError:
        return None


def remove_factor(polynomial: Polynomial, factor: Polynomial) -> tuple[Polynomial, int]:
    """What is left of a nonzero polynomial without ``factor``, and the multiplicity."""
    multiplicity = 0
    while (quotient := exact_quotient(polynomial, factor)) is not None:
        polynomial, multiplicity = quotient, multiplicity + 1
    return polynomial, multiplicity


def content(polynomials: Iterable[Polynomial]) -> Polynomial:
    """The gcd of one or more nonzero polynomials, with a positive leading coefficient."""
    result, *others = sorted(polynomials, key=len)
    for polynomial in others:
        if result.is_one():
            break
        result = result.gcd(polynomial)
    return -result if result.leading_coefficient() < 0 else result


def lcm(first: Polynomial, second: Polynomial) -> Polynomial:
    if first.is_one():
        return second
    if second.is_one() or first == second:
        return first
    return first * (second / first.gcd(second))


def used_indices(polynomials: Iterable[Polynomial]) -> set[int]:
    """The indices of the variables that occur."""
    patterns = {tuple(power > 0 for power in each.degrees()) for each in polynomials}
    return {index for pattern in patterns for index, used in enumerate(pattern) if used}


def factorization(
    polynomial: Polynomial, method: str = "factor"
) -> tuple[int, list[tuple[Polynomial, int]]]:
    """The constant, and the factors with multiplicities, by ``factor`` or ``factor_squarefree``."""
    large = [index for index, size in enumerate(polynomial.degrees()) if size >= SPLITTING_DEGREE]
    if (
        len(large) == 2 == len(used_indices([polynomial]))
        and method == "factor"
        and len(polynomial) > 100
    ):
        # FLINT tries the value 0 first, where ours often split into so many factors that it stalls.
        moved = shift(shift(polynomial, large[0], 101), large[1], 103)
        unit, found = _factorization(moved, method)
        return unit, [(shift(shift(f, large[0], -101), large[1], -103), m) for f, m in found]
    return _factorization(polynomial, method)


def _factorization(polynomial: Polynomial, method: str) -> tuple[int, list[tuple[Polynomial, int]]]:
    try:
        unit, factors = getattr(polynomial, method)()
    except OverflowError:
        # python-flint 0.9 cannot sort integer factors with large coefficients.
        unit, rational = getattr(fmpq_mpoly(polynomial), method)()
        factors = [
            (polynomial.context().from_dict({e: c.p for e, c in f.terms()}), m) for f, m in rational
        ]
    return int(unit), [(factor, int(multiplicity)) for factor, multiplicity in factors]


def irreducible_factors(polynomial: Polynomial) -> list[tuple[Polynomial, int]]:
    """The nonconstant irreducible factors, with multiplicities."""
    return factorization(polynomial)[1]


def integer_roots(polynomial: Polynomial, index: int = 0) -> list[int]:
    """The integer values of one variable at which a nonzero polynomial vanishes identically."""
    common = reduce(fmpz_poly.gcd, _slices(polynomial, index).values())
    return sorted(int(root) for root, _ in common.roots())


def to_dense(polynomial: Polynomial, index: int) -> fmpz_poly:
    """A polynomial in one variable alone as a dense one, which is faster at high degree."""
    return next(iter(_slices(polynomial, index).values()), fmpz_poly())


def from_dense(values: Sequence[Any], context: Any, index: int) -> Polynomial:
    """The polynomial in one variable of ``context`` with these coefficients."""
    before, after = (0,) * index, (0,) * (context.nvars() - index - 1)
    return context.from_dict(
        {(*before, power, *after): value for power, value in enumerate(values) if value}
    )
