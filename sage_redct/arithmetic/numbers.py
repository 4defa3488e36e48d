"""Algebraic numbers: one algebraic integer generates all those that a field needs."""

from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

from sage.rings.complex_interval_field import ComplexIntervalField
from sage.rings.number_field.number_field import GaussianField, NumberField
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.qqbar import AA, QQbar, number_field_elements_from_algebraics
from sage.rings.rational_field import QQ

from sage_redct.arithmetic.field import Field, RationalFunction


class AlgebraicInteger(NamedTuple):
    """A root of a monic irreducible polynomial, by its position in order of (real, imaginary)."""

    coefficients: tuple[int, ...]
    position: int

    @property
    def name(self) -> str:
        if self.position == 1 and self.coefficients[1:] == (0, 1):
            radicand = -self.coefficients[0]
            return "I" if radicand == -1 else f"sqrt{radicand}".replace("-", "_minus_")
        return "alpha_"

    def field(self) -> Field:
        """The number field alone."""
        variable = Field([self.name]).context.gen(0)
        modulus = sum(value * variable**power for power, value in enumerate(self.coefficients))
        return Field([self.name], {self.name: modulus}, {self.name: self})


IMAGINARY = AlgebraicInteger((1, 0, 1), 1)


def to_fraction(value: Any) -> Fraction:
    """A Sage integer or rational as a Python one."""
    value = QQ(value)
    return Fraction(int(value.numerator()), int(value.denominator()))


def to_rational(value: Fraction | int) -> Any:
    return QQ((value.numerator, value.denominator))


@cache
def _roots(coefficients: tuple[int, ...]) -> list[Any]:
    def rounded(root: Any) -> tuple[Any, ...]:
        # Comparing conjugates exactly would build their compositum.
        box = root.interval_diameter(QQ(2) ** -200)
        return tuple((part.center() * 2**100).round() for part in (box.real(), box.imag()))

    return sorted(
        PolynomialRing(QQ, "x")(coefficients).roots(QQbar, multiplicities=False), key=rounded
    )


def _position(value: Any, roots: list[Any]) -> int:
    """Which of some distinct numbers ``value`` is, given that it is one of them."""
    precision = 64
    while True:
        intervals = ComplexIntervalField(precision)
        box = value.interval_fast(intervals)
        near = [i for i, root in enumerate(roots) if root.interval_fast(intervals).overlaps(box)]
        if len(near) == 1:
            return near[0]
        precision *= 2
        for number in (value, *roots):
            number.interval_diameter(QQ(2) ** -precision)


def exact_value(number: AlgebraicInteger) -> Any:
    """The number as an element of ``QQbar``."""
    return _roots(number.coefficients)[number.position]


@cache
def number_field(number: AlgebraicInteger) -> Any:
    """Sage's embedded number field with this generator."""
    if number.name == "I":
        return GaussianField()
    value = exact_value(number)
    embedding = AA(value) if value.imag() == 0 else value
    modulus = PolynomialRing(QQ, "x")(number.coefficients)
    return NumberField(modulus, number.name, embedding=embedding)


def primitive_element(values: list[Any]) -> AlgebraicInteger:
    """A generator of the field of these elements of ``QQbar``, not all rational."""
    field, _, embedding = number_field_elements_from_algebraics(values, minimal=True)
    if field.degree() == 2:
        radicand = QQ(field.polynomial().discriminant()).squarefree_part()
        return AlgebraicInteger((-int(radicand), 0, 1), 1)
    generator = QQbar(embedding(field.gen()))
    generator *= generator.minpoly().denominator()
    coefficients = tuple(int(value) for value in generator.minpoly())
    return AlgebraicInteger(coefficients, _position(generator, _roots(coefficients)))


def algebraic_generator(field: Field) -> AlgebraicInteger | None:
    return next((m for m in field.meanings.values() if isinstance(m, AlgebraicInteger)), None)


def express_number(value: Any, field: Field) -> RationalFunction | None:
    """An element of ``QQbar`` in ``field``, or ``None`` if it does not lie there."""
    minimal = value.minpoly()
    if minimal.degree() == 1:
        return field(to_fraction(-minimal[0]))
    number = algebraic_generator(field)
    if number is None:
        return None
    conjugates = minimal.roots(QQbar, multiplicities=False)
    for root in minimal.roots(number_field(number), multiplicities=False):
        candidate = QQbar(root.polynomial()(exact_value(number)))
        if _position(candidate, conjugates) == _position(value, conjugates):
            generator = field.generator(number.name)
            powers = (generator**power * to_fraction(c) for power, c in enumerate(root.list()))
            return sum(powers, field.zero)
    return None


def as_algebraic(value: RationalFunction) -> Any:
    """The element of ``QQbar`` that ``value`` is, or ``None``."""
    if (rational := value.as_rational()) is not None:
        return QQbar(to_rational(rational))
    number = algebraic_generator(value.field)
    if number is None or value.names() != {number.name}:
        return None
    index, root = value.field.index[number.name], exact_value(number)
    total = sum(int(c) * root ** int(powers[index]) for powers, c in value.numerator.terms())
    return total / int(value.denominator.leading_coefficient())
