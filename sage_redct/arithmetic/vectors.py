"""Sparse immutable vectors over a field, kept as polynomials over one denominator."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

from sage_redct.arithmetic.field import Field, RationalFunction
from sage_redct.arithmetic.polynomials import (
    Polynomial,
    announce_division,
    announce_product,
    content,
    degree,
    exact_quotient,
    lcm,
)

# The terms from which a polynomial is worth a more careful gcd.
LONG = 100

# A vector times a numerator over a denominator, which need not be in lowest terms.
Term = tuple[Polynomial, Polynomial, "Vector"]


class Vector:
    """Nonzero ``entries`` by key, over ``denominator``. The constructor trusts its data."""

    __slots__ = ("denominator", "entries", "field")

    def __init__(
        self, field: Field, entries: dict[Any, Polynomial], denominator: Polynomial = None
    ) -> None:
        self.field, self.entries = field, entries
        self.denominator = field.unit if denominator is None else denominator

    @staticmethod
    def unit(field: Field, key: Any) -> Vector:
        return Vector(field, {key: field.unit})

    @staticmethod
    def of(field: Field, values: Mapping[Any, RationalFunction]) -> Vector:
        denominator = field.unit
        for value in values.values():
            denominator = lcm(denominator, value.denominator)
        entries = {
            key: value.numerator * (denominator / value.denominator)
            for key, value in values.items()
            if value
        }
        return Vector(field, entries, denominator)

    @staticmethod
    def reduced(field: Field, entries: dict[Any, Polynomial], denominator: Polynomial) -> Vector:
        """The vector in lowest terms; zero entries are allowed here."""
        if field.moduli:
            entries = {key: field.reduce(entry) for key, entry in entries.items()}
        entries = {key: entry for key, entry in entries.items() if entry}
        if not entries:
            return Vector(field, {})
        if denominator.is_one():
            return Vector(field, entries, denominator)
        announce_division(denominator, entries.values())
        entries, common = _divide_by_content(entries, denominator)
        denominator = denominator / common
        if denominator.leading_coefficient() < 0:
            return Vector(field, {key: -entry for key, entry in entries.items()}, -denominator)
        return Vector(field, entries, denominator)

    def __repr__(self) -> str:
        return f"Vector({dict(self.items())})"

    def __bool__(self) -> bool:
        return bool(self.entries)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Vector)
            and self.entries == other.entries
            and self.denominator == other.denominator
        )

    def __hash__(self) -> int:
        return hash(frozenset(self.entries))

    def __getitem__(self, key: Any) -> RationalFunction:
        entry = self.entries.get(key)
        return self.field.zero if entry is None else self.field.fraction(entry, self.denominator)

    def items(self) -> Iterator[tuple[Any, RationalFunction]]:
        return ((key, self[key]) for key in self.entries)

    def polynomials(self) -> list[Polynomial]:
        return [self.denominator, *self.entries.values()]

    def term(self, scalar: RationalFunction | None = None) -> Term:
        """This vector, times ``scalar``, as a summand for :func:`combine`."""
        if scalar is None:
            return self.field.unit, self.field.unit, self
        return scalar.numerator, scalar.denominator, self

    def __add__(self, other: Vector) -> Vector:
        return combine(self.field, [self.term(), other.term()])

    def __sub__(self, other: Vector) -> Vector:
        return self + -other

    def __neg__(self) -> Vector:
        return Vector(self.field, {key: -e for key, e in self.entries.items()}, self.denominator)

    def scaled(self, scalar: RationalFunction) -> Vector:
        return combine(self.field, [self.term(scalar)])

    def times(self, rows: Sequence[Vector] | Mapping[Any, Vector]) -> Vector:
        """The product of this row vector and the matrix with these rows."""
        unit = self.field.unit
        terms = [(entry, unit, rows[key]) for key, entry in self.entries.items()]
        return combine(self.field, terms, self.denominator)

    def primitive(self) -> Vector:
        """A multiple with coprime polynomial entries."""
        if not self.entries:
            return self
        smallest = min(self.entries.values(), key=len)
        announce_division(smallest, self.entries.values())
        common = content([smallest])
        if len(smallest) > LONG:
            # One gcd with a combination nearly always finds the content.
            common = common.gcd(sum(i * e for i, e in enumerate(self.entries.values(), 1)))
        return Vector(self.field, _divide_by_content(self.entries, common)[0])

    def monic(self, key: Any) -> Vector:
        """The multiple whose entry at ``key`` is 1."""
        cofactor, norm = self.field.rationalize(self.entries[key])
        if cofactor.is_one():
            return Vector.reduced(self.field, self.entries, norm)
        return Vector.reduced(self.field, {k: e * cofactor for k, e in self.entries.items()}, norm)

    def rekeyed(self, rename: Callable[[Any], Any]) -> Vector:
        entries = {rename(key): entry for key, entry in self.entries.items()}
        return Vector(self.field, entries, self.denominator)

    def tagged(self, tag: Any) -> Vector:
        """The vector as one summand of a direct sum."""
        return self.rekeyed(lambda key: (tag, key))

    def restricted(self, keep: Callable[[Any], bool]) -> Vector:
        entries = {key: entry for key, entry in self.entries.items() if keep(key)}
        return Vector.reduced(self.field, entries, self.denominator)

    def over(self, field: Field) -> Vector:
        """The same vector in a field that has namesakes of all the generators in use."""
        if field.context is self.field.context:
            return self
        denominator = field.embed(self.denominator)
        vector = Vector(
            field, {key: field.embed(e) for key, e in self.entries.items()}, denominator
        )
        if denominator.leading_coefficient() < 0:
            return Vector(field, (-vector).entries, -denominator)
        return vector

    def substitute(self, field: Field, images: Sequence[RationalFunction]) -> Vector:
        """The value in ``field``, with one image for each generator."""
        scale = field.evaluate(self.denominator, images).inverse()
        values = {key: field.evaluate(entry, images) for key, entry in self.entries.items()}
        return Vector.of(field, values).scaled(scale)

    def composed(self, images: Sequence[Polynomial]) -> Vector:
        """With a polynomial for each generator."""
        if not (denominator := self.denominator.compose(*images)):
            raise ZeroDivisionError("a denominator vanishes identically")
        entries = {key: entry.compose(*images) for key, entry in self.entries.items()}
        return Vector.reduced(self.field, entries, denominator)

    def shift(self, name: str, amount: int = 1) -> Vector:
        return self.with_polynomials(self.field.shifted(self.polynomials(), name, amount))

    def with_polynomials(self, polynomials: Sequence[Polynomial]) -> Vector:
        """With others in the places of :meth:`polynomials`."""
        entries = dict(zip(self.entries, polynomials[1:], strict=True))
        return Vector(self.field, entries, polynomials[0])

    def derivative(self, name: str) -> Vector:
        """The derivative of each entry, perhaps not in lowest terms: for use in ``combine``."""
        index = self.field.index[name]
        slope = self.denominator.derivative(index)
        if not slope:
            entries = {key: entry.derivative(index) for key, entry in self.entries.items()}
            return Vector(self.field, entries, self.denominator)
        common = self.denominator.gcd(slope)
        radical, slope = self.denominator / common, slope / common
        entries = {k: e.derivative(index) * radical - e * slope for k, e in self.entries.items()}
        return Vector(self.field, entries, self.denominator * radical)


def _divide_by_content(
    entries: dict[Any, Polynomial], common: Polynomial
) -> tuple[dict[Any, Polynomial], Polynomial]:
    """Divide the entries by their gcd with ``common``; return them and that gcd."""
    quotients: dict[Any, Polynomial] = {}
    # A trial division costs much less than a gcd, and most entries share the same factor.
    for key in sorted(entries, key=lambda key: len(entries[key])):
        if common.is_one():
            return entries, common
        quotient = exact_quotient(entries[key], common)
        if quotient is None:
            smaller = common.gcd(entries[key])
            if smaller.is_one():
                return entries, smaller
            excess, common = common / smaller, smaller
            quotients = {done: value * excess for done, value in quotients.items()}
            quotient = entries[key] / common
        quotients[key] = quotient
    return quotients, common


def gathered(vectors: Iterable[Vector]) -> list[Vector]:
    """
    Vectors with the same sum whose denominators are coprime in the main variable.

    Adding up vectors with different poles cancels nothing, and can be very much larger.
    """
    groups: list[Vector] = []
    for vector in sorted(filter(None, vectors), key=lambda each: degree(each.denominator)):
        polynomial, related = degree(vector.denominator) == 0, [vector]
        others: list[Vector] = []
        for group in groups:
            shares = polynomial or degree(group.denominator.gcd(vector.denominator)) > 0
            (related if shares else others).append(group)
        total = combine(vector.field, [each.term() for each in related]) if related[1:] else vector
        groups = [*others, total] if total else others
    return groups


def combine(field: Field, terms: Iterable[Term], divisor: Polynomial = None) -> Vector:
    """The sum of the terms over ``divisor``, with a single cancellation at the end."""
    scaled = []
    common = field.unit
    for numerator, denominator, vector in terms:
        if not (numerator and vector.entries):
            continue
        denominator = denominator * vector.denominator
        if not (numerator.is_one() or denominator.is_one()):
            shared = numerator.gcd(denominator)
            if not shared.is_one():
                numerator, denominator = numerator / shared, denominator / shared
        scaled.append((numerator, denominator, vector.entries))
        common = lcm(common, denominator)
    total: dict[Any, Polynomial] = {}
    for numerator, denominator, entries in scaled:
        factor = numerator if denominator == common else numerator * (common / denominator)
        trivial = factor.is_one()
        announce_product(factor, entries.values())
        for key, entry in entries.items():
            product = entry if trivial else entry * factor
            total[key] = total[key] + product if key in total else product
    return Vector.reduced(field, total, common if divisor is None else common * divisor)
