"""Conversions between fields, and between them and Sage's rings."""

from collections.abc import Collection, Sequence
from fractions import Fraction
from functools import cache, singledispatch
from math import lcm
from typing import Any

from sage.rings.fraction_field import FractionField_generic
from sage.rings.integer import Integer
from sage.rings.integer_ring import ZZ
from sage.rings.number_field.number_field_base import NumberField
from sage.rings.polynomial.multi_polynomial_ring_base import MPolynomialRing_base
from sage.rings.polynomial.polynomial_ring import PolynomialRing_commutative
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from sage_redct.arithmetic.bases import Base, Power
from sage_redct.arithmetic.field import Field, RationalFunction
from sage_redct.arithmetic.numbers import (
    AlgebraicInteger,
    algebraic_generator,
    exact_value,
    express_number,
    number_field,
    primitive_element,
    to_fraction,
    to_rational,
)
from sage_redct.arithmetic.polynomials import Polynomial, coefficients, to_dense
from sage_redct.arithmetic.vectors import Vector

_POLYNOMIAL_RINGS = (PolynomialRing_commutative, MPolynomialRing_base)
# Sage's rings keep nothing but names, so this keeps what they stand for in those that we made.
_fields: dict[Any, Field] = {}


def join(first: Field, second: Field) -> Field:
    """A field that holds both. The names of ``first`` come first, as far as they can."""
    numbers = list(dict.fromkeys(filter(None, map(algebraic_generator, (first, second)))))
    if len(numbers) == 2:
        larger = primitive_element([exact_value(number) for number in numbers])
        return join(_with_number(first, larger), _with_number(second, larger))
    for name in set(first.names) & set(second.names):
        is_power = name in first.powers or name in second.powers
        if (
            not is_power
            and name in first.meanings
            and first.meanings[name] != second.meanings.get(name, first.meanings[name])
        ):
            raise ValueError(f"the name {name} stands for two different constants")
    moduli = first.moduli | second.moduli
    finest = _finest_powers([*first.powers.values(), *second.powers.values()])
    coarse = (first.powers | second.powers).keys() - finest.keys()
    names = [n for n in dict.fromkeys([*first.names, *second.names, *finest]) if n not in coarse]
    # Radicals must precede what their minimal polynomials mention.
    late = [name for name in names[1:] if name not in moduli] + [n.name for n in numbers]
    names = [name for name in names if name not in late] + late
    return Field(tuple(dict.fromkeys(names)), moduli, first.meanings | second.meanings | finest)


def _finest_powers(powers: Sequence[Power]) -> dict[str, Power]:
    """One for each base and exponent, of which the others are powers."""
    denominators: dict[tuple[Base, str], int] = {}
    for base, exponent, denominator in powers:
        denominators[base, exponent] = lcm(denominator, denominators.get((base, exponent), 1))
    found = (Power(*key, denominator) for key, denominator in denominators.items())
    return {each.name: each for each in found}


def with_named_powers(field: Field, indices: Collection[str]) -> Field:
    """For the field of a Sage ring: a name such as ``q_to_n`` is a power if ``n`` is shifted."""
    named = filter(None, map(Power.named, field.variables))
    powers = {
        each.name: each
        for each in named
        if each.exponent in ("", *indices)
        and (each.base in field.index or not isinstance(each.base, str))
    }
    return Field(field.names, field.moduli, field.meanings | powers) if powers else field


def _with_finer_powers(vector: Vector, field: Field) -> Vector:
    """Written with the powers of ``field``, if those are roots of its own."""
    source = vector.field
    own = {base: Power(base, "") for base, _, _ in field.powers.values() if base in source.index}
    known = {(each.base, each.exponent): each for each in field.powers.values()}
    replaced = {str(n): e for n, e in (own | source.powers).items() if known.get(e[:2], e) != e}
    if not replaced:
        return vector
    larger = Field(
        tuple(dict.fromkeys(source.names + tuple(field.powers))),
        source.moduli,
        source.meanings | field.powers,
    )
    target = larger.with_names(n for n in larger.names if n in field.index or n not in replaced)
    images = [
        target.power(replaced[n].base, {replaced[n].exponent: Fraction(1, replaced[n].denominator)})
        if n in replaced
        else target.generator(n)
        for n in source.names
    ]
    return vector.substitute(target, images)


def _with_number(field: Field, number: AlgebraicInteger) -> Field:
    old = algebraic_generator(field)
    kept = [name for name in field.names if old is None or name != old.name]
    if old and old.name in field.names_in(m for n, m in field.moduli.items() if n != old.name):
        raise NotImplementedError("radicals of algebraic numbers cannot be combined with others")
    return join(field.with_names(kept), number.field())


def convert(vector: Vector, field: Field) -> Vector:
    """The same vector over a field that holds all that occurs in it."""
    vector = _with_finer_powers(vector, field) if field.powers else vector
    source = vector.field
    number = algebraic_generator(source)
    if number is None or number == algebraic_generator(field):
        moved = vector.over(field)
        if field.moduli.keys() - source.moduli.keys():
            return moved.substitute(field, [field.generator(name) for name in field.names])
        return moved
    images = {name: field.generator(name) for name in source.names if name in field.index}
    images[number.name] = express_number(exact_value(number), field) or field.zero
    return vector.substitute(field, [images.get(name, field.zero) for name in source.names])


@singledispatch
def symbolic_meaning(meaning: Any) -> Any:
    """What a generator stands for, as a Sage expression. Each layer adds its own kinds."""
    raise TypeError(f"{meaning!r} is no meaning of a generator")


@symbolic_meaning.register
def _(meaning: Power) -> Any:
    base, exponent, denominator = meaning
    own = SR.symbol(base) if isinstance(base, str) else SR(to_rational(base))
    return own ** ((SR.symbol(exponent) if exponent else SR(1)) / denominator)


def symbolic_meanings(field: Field) -> dict[Any, Any]:
    """For the variables of :func:`sage_ring` that stand for something else."""
    own = ((n, m) for n, m in field.meanings.items() if not isinstance(m, AlgebraicInteger))
    return {SR.symbol(name): symbolic_meaning(meaning) for name, meaning in own}


def sage_ring(field: Field) -> Any:
    """Sage's polynomial ring whose fractions are the elements of ``field``."""
    ring = _plain_ring(field)
    if isinstance(ring, _POLYNOMIAL_RINGS) and (field.meanings or ring in _fields):
        _remember(ring, field)
    return ring


def _remember(ring: Any, field: Field) -> None:
    # Powers are known by their names, and in a ring of a user's own, e is a parameter.
    meanings = {n: m for n, m in field.meanings.items() if n not in field.powers and n != "e"}
    if ring in _fields and _fields[ring].meanings == meanings:
        return
    _fields[ring], found = Field(field.names, field.moduli, meanings), symbolic_meanings(field)
    shown = (found.get(each, each) for each in map(SR.symbol, ring.variable_names()))
    ring._latex_names = [
        rf"\left({each._latex_()}\right)" if each.operator() else each._latex_() for each in shown
    ]


def _plain_ring(field: Field) -> Any:
    number = algebraic_generator(field)
    names = [name for name in field.names if number is None or name != number.name]
    if number is not None:
        return PolynomialRing(number_field(number), names) if names else number_field(number)
    if not names:
        return QQ
    return PolynomialRing(QQ, names[0]) if len(names) == 1 else PolynomialRing(ZZ, names)


def polynomial_to_sage(polynomial: Polynomial, field: Field, ring: Any) -> Any:
    """A polynomial in ``ring``, which has the variables of :func:`sage_ring` in its order."""
    number = algebraic_generator(field)
    if number is None:
        return _to_ring(polynomial, ring)
    index = field.index[number.name]
    rational = field.with_names(name for name in field.names if name != number.name)
    parts = [_to_ring(rational.embed(part), ring) for part in coefficients(polynomial, index)]
    generator = number_field(number).gen()
    return sum((part * generator**power for power, part in enumerate(parts)), ring.zero())


def _to_ring(polynomial: Polynomial, ring: Any) -> Any:
    if polynomial.is_constant():
        return ring(int(polynomial.leading_coefficient()) if polynomial else 0)
    if isinstance(ring, PolynomialRing_commutative):
        return ring([Integer(int(value)) for value in to_dense(polynomial, 0).coeffs()])
    return ring({tuple(map(int, powers)): Integer(int(c)) for powers, c in polynomial.terms()})


def vector_to_sage(vector: Vector) -> dict[Any, Any]:
    """The entries as elements of the fraction field of :func:`sage_ring`."""
    field, ring = vector.field, sage_ring(vector.field)
    fractions = ring.fraction_field()
    if vector.denominator.is_one():
        entries = vector.entries.items()
        return {key: fractions(polynomial_to_sage(entry, field, ring)) for key, entry in entries}
    return {
        key: fractions(polynomial_to_sage(value.numerator, field, ring))
        / polynomial_to_sage(value.denominator, field, ring)
        for key, value in vector.items()
    }


def field_of(ring: Any) -> Field:
    """The field for a tower of Sage polynomial rings and fraction fields over a number field."""
    if ring is ZZ or ring is QQ:
        return Field(())
    if isinstance(ring, FractionField_generic):
        return field_of(ring.ring())
    if isinstance(ring, _POLYNOMIAL_RINGS):
        return _fields.get(ring) or join(Field(ring.variable_names()), field_of(ring.base_ring()))
    if isinstance(ring, NumberField):
        return primitive_element([_embedded(ring.primitive_element())]).field()
    raise TypeError(f"coefficients must be exact and of characteristic 0, not in {ring}")


def _embedded(number: Any) -> Any:
    """A number field element in ``QQbar``, by the field's embedding or else its last one."""
    parent = number.parent()
    if parent.coerce_embedding() is not None:
        return QQbar(number)
    return _embedding(parent)(number)


@cache
def _embedding(field: Any) -> Any:
    """That of a relative field extends the one of its base."""
    base, found = field.base_field(), field.embeddings(QQbar)
    if base is QQ:
        return found[-1]
    below = base.primitive_element()
    return [each for each in found if each(field(below)) == _embedded(below)][-1]


def from_sage(value: Any, field: Field) -> RationalFunction:
    """An element of a ring that :func:`field_of` accepts, in a field that holds it."""
    ring = value.parent()
    if ring is ZZ or ring is QQ:
        return field(to_fraction(value))
    if isinstance(ring, FractionField_generic):
        numerator = from_sage(value.numerator(), field)
        if value.denominator().is_one():
            return numerator
        return numerator / from_sage(value.denominator(), field)
    if isinstance(ring, _POLYNOMIAL_RINGS):
        return _polynomial_from_sage(value, ring.variable_names(), field)
    result = express_number(_embedded(value), field)
    if result is None:
        raise ValueError(f"{value} is not in the coefficient field")
    return result


def _polynomial_from_sage(value: Any, names: Sequence[str], field: Field) -> RationalFunction:
    own, ground = Field(names), value.base_ring()
    terms = value.dict().items()
    if isinstance(value.parent(), PolynomialRing_commutative):
        terms = [((power,), coefficient) for power, coefficient in terms]
    if ground is ZZ or ground is QQ:
        scale = 1 if ground is ZZ else ZZ(value.denominator())
        numerator = own.context.from_dict({tuple(e): int(c * scale) for e, c in terms})
        return field.fraction(field.embed(numerator), field.context.constant(int(scale)))
    total = field.zero
    for powers, coefficient in terms:
        monomial = field.embed(own.context.from_dict({tuple(powers): 1}))
        total += field.fraction(monomial) * from_sage(coefficient, field)
    return total
