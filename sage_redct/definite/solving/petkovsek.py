"""
The hypergeometric solutions of a recurrence (Petkovsek 1992, with van Hoeij's local types).

A solution is ``base^n``, times rising factorials at the singularities, times a rational function.
Singularities are not split over algebraic extensions.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import combinations, product
from math import ceil, comb, floor, prod
from typing import NamedTuple

from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from sage_redct.arithmetic.field import Field, RationalFunction
from sage_redct.arithmetic.places import Place, Places
from sage_redct.arithmetic.polynomials import (
    Polynomial,
    coefficients,
    degree,
    integer_roots,
    irreducible_factors,
    leading_coefficient,
)
from sage_redct.definite.solving.local_types import (
    LocalTypes,
    Recurrence,
    denominator_bound,
    twisted,
)
from sage_redct.dfinite.reader import Reader
from sage_redct.dfinite.trees import HALF
from sage_redct.operators.generators import Shift
from sage_redct.reduction.scalar import indicial_at_infinity
from sage_redct.settings import check_limit


class Term(NamedTuple):
    """``base^n``, times ``prod(factor(j) for j < n)^exponent`` for each factor."""

    base: RationalFunction
    factors: tuple[tuple[RationalFunction, int], ...]

    @property
    def ratio(self) -> RationalFunction:
        return prod((factor**exponent for factor, exponent in self.factors), start=self.base)

    def at(self, index: int) -> RationalFunction:
        """The value at an index >= 0."""
        field, value = self.base.field, self.base**index
        for factor, exponent in self.factors:
            values = (factor.numerator.subs({0: j}) for j in range(index))
            rising = field.fraction(prod(values, start=field.unit), factor.denominator**index)
            value *= rising**exponent
        return value


class TermSolutions(NamedTuple):
    """``operator`` is for what multiplies ``term``; ``multipliers`` span its rational solutions."""

    term: Term
    operator: Recurrence
    multipliers: list[RationalFunction]


def _roots(polynomial: Polynomial, reader: Reader) -> Iterator[RationalFunction]:
    """The nonzero roots in the main variable: rational, quadratic, or algebraic numbers."""
    field = reader.field
    for factor, _ in irreducible_factors(field.rationalize(polynomial)[1]):
        parts = [field.fraction(part) for part in coefficients(factor)]
        candidates = []
        if len(parts) == 2:
            candidates = [-parts[0] / parts[1]]
        elif len(parts) > 2 and all(part.as_rational() is not None for part in parts):
            numbers = PolynomialRing(QQ, "x")([int(part.constant_term()) for part in parts])
            if numbers.degree() <= 2 or numbers.is_cyclotomic():
                candidates = [
                    reader.constants.algebraic(r)
                    for r in numbers.roots(QQbar, multiplicities=False)
                ]
        elif len(parts) == 3:
            root = reader.constants.root(parts[1] ** 2 - 4 * parts[0] * parts[2], HALF)
            candidates = [(sign * root - parts[1]) / (2 * parts[2]) for sign in (1, -1)]
        value = field.fraction(polynomial)
        yield from (root for root in candidates if root and not value.at({field.names[0]: root}))


def _edges(operator: Recurrence) -> Iterator[tuple[Fraction, Polynomial]]:
    """The slopes of the Newton polygon, with their characteristic polynomials."""
    variable = operator[0].field.context.gen(0)
    degrees = {power: degree(value.numerator) for power, value in enumerate(operator) if value}
    pairs = combinations(degrees.items(), 2)
    for slope in sorted({Fraction(first - second, j - i) for (i, first), (j, second) in pairs}):
        top = max(size + power * slope for power, size in degrees.items())
        edge = [power for power, size in degrees.items() if size + power * slope == top]
        if len(edge) > 1:
            terms = (
                leading_coefficient(operator[p].numerator) * variable ** (p - edge[0]) for p in edge
            )
            yield slope, sum(terms)


def _growth_types(operator: Recurrence, reader: Reader) -> Iterator[tuple[int, RationalFunction]]:
    """The pairs ``(d, base)`` for which a ratio can be asymptotic to ``base * n^d``."""
    for slope, polynomial in _edges(operator):
        if slope.denominator == 1:
            yield from ((int(slope), base) for base in _roots(polynomial, reader))


def may_interlace(operator: Recurrence, period: int) -> bool:
    """
    Whether this period can give terms that none of its divisors gives.

    Terms of least period ``d`` have characteristic roots that differ by a ``d``-th root of unity.
    So the powers of the roots must coincide more often than for each divisor.
    """
    field = operator[0].field
    larger = Field([*field.names, "_"])
    root, image = larger.context.gen(0), larger.context.gens()[-1]
    norms = [larger.embed(field.rationalize(polynomial)[1]) for _, polynomial in _edges(operator)]
    simple = [norm / norm.gcd(norm.derivative(0)) for norm in norms]

    def coincidences(exponent: int) -> int:
        powers = (each.resultant(image - root**exponent, 0) for each in simple)
        return sum(degree(each.gcd(each.derivative("_")), len(field.names)) for each in powers)

    count = coincidences(period)
    return count > 0 and all(coincidences(d) < count for d in range(2, period) if period % d == 0)


def indicial_polynomial(operator: Recurrence) -> RationalFunction:
    """Its roots, in the main variable, are the degrees that rational solutions can have."""
    zero = operator[0].field.zero
    by_differences = [
        sum((c * comb(i, j) for i, c in enumerate(operator)), zero) for j in range(len(operator))
    ]
    return indicial_at_infinity(by_differences)[1]


def rational_solutions(operator: Recurrence, places: Places) -> list[RationalFunction]:
    """A basis, from Abramov's bound on the denominator."""
    shift = Shift(operator[0].field.names[0])
    denominator = denominator_bound(operator, shift, places)
    top = max(integer_roots(indicial_polynomial(operator).numerator), default=0) + degree(
        denominator.numerator
    )
    check_limit("degree", top, "the degree of a rational solution")
    cleared = twisted(operator, denominator / shift.twisted(denominator))
    return [each / denominator for each in _polynomial_solutions(cleared, top)]


def _polynomial_solutions(operator: Recurrence, top: int) -> list[RationalFunction]:
    """A basis of those up to a degree. Nearly all powers have images of different degrees."""
    field = operator[0].field
    variable = field.generator(field.names[0])
    # By degree, a polynomial and its image.
    echelon: dict[int, tuple[RationalFunction, RationalFunction]] = {}
    solutions = []

    def leading(value: RationalFunction) -> RationalFunction:
        return field.fraction(leading_coefficient(value.numerator), value.denominator)

    for exponent in range(top + 1):
        source, image = variable**exponent, sum(operator, field.zero)
        while image and (size := degree(image.numerator)) in echelon:
            other_source, other_image = echelon[size]
            scale = leading(image) / leading(other_image)
            source, image = source - scale * other_source, image - scale * other_image
        if image:
            echelon[degree(image.numerator)] = source, image
        else:
            solutions.append(source)
        operator = [value * (variable + index) for index, value in enumerate(operator)]
    return solutions


def _representative(place: Place, field: Field) -> RationalFunction:
    """A monic factor without zeros at n >= 0."""
    mean = field.fraction(coefficients(place.polynomial)[-2], place.leading * place.degree)
    offset = floor(mean.constant_term()) if mean.names() else ceil(mean.constant_term()) - 1
    return field.fraction(place.polynomial, place.leading).shift(field.names[0], -offset)


def _exponents(
    types: list[tuple[RationalFunction, range]], slope: int, indicial: RationalFunction
) -> list[tuple[int, ...]]:
    """The choices of one exponent for each orbit that Fuchs's relations allow."""
    field = indicial.field
    count = prod(len(span) for _, span in types)
    check_limit("degree", count, "the number of candidates for a closed form", times=100)
    # Choices with the same degree and the same power of n at infinity stand or fall together.
    groups: dict[tuple[int, RationalFunction], list[tuple[int, ...]]] = {(0, field.zero): [()]}
    for factor, span in types:
        size = degree(factor.numerator)
        second = field.fraction(coefficients(factor.numerator)[-2], factor.denominator)
        groups, earlier = defaultdict(list), groups
        for ((total, offset), choices), exponent in product(earlier.items(), span):
            key = total + size * exponent, offset + second * exponent
            groups[key] += [(*choice, exponent) for choice in choices]
    name = field.names[0]
    return [
        choice
        for (total, offset), choices in groups.items()
        if total == slope
        and integer_roots(indicial.at({name: field.generator(name) + offset}).numerator)
        for choice in choices
    ]


def _candidates(operator: Recurrence, reader: Reader, places: Places) -> Iterator[Term]:
    """Terms of which every hypergeometric solution is a rational multiple."""
    field = reader.field
    growth = list(_growth_types(operator, reader))
    if not growth:
        return
    variable, shift = field.generator(field.names[0]), Shift(field.names[0])
    local = LocalTypes(operator, shift, places, partial(_representative, field=field))
    for slope, base in growth:
        indicial = indicial_polynomial(twisted(operator, base * variable**slope))
        for exponents in local.exponents(partial(_exponents, slope=slope, indicial=indicial)):
            factors = tuple((f, e) for (f, _), e in zip(local.types, exponents, strict=True) if e)
            yield Term(base, factors)


def hypergeometric_solutions(
    operator: Recurrence, reader: Reader, factors: Sequence[Recurrence] = ()
) -> list[TermSolutions]:
    """
    All of them, for polynomial coefficients in the reader's main variable, nonzero at both ends.

    If the operator is the product of ``factors``, each solution is a rational multiple of a
    solution of one of them, and they leave far fewer candidates.
    """
    places, candidates = Places(reader.field), {}
    for factor in factors or [operator]:
        for term in _candidates(factor, reader, places):
            if not factors or rational_solutions(twisted(factor, term.ratio), places):
                candidates[term.ratio] = term
    found = []
    for ratio, term in candidates.items():
        own = twisted(operator, ratio)
        if multipliers := rational_solutions(own, places):
            found.append(TermSolutions(term, own, multipliers))
    return found
