"""Operators as plain data: vectors keyed by exponent tuples, coefficients on the left."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from sage_redct.arithmetic.conversion import convert
from sage_redct.arithmetic.field import Field, RationalFunction
from sage_redct.arithmetic.vectors import Vector, combine
from sage_redct.operators.generators import Generator

Monomial = tuple[int, ...]


def degrevlex(monomial: Monomial) -> tuple[int, Monomial]:
    return sum(monomial), tuple(-power for power in reversed(monomial))


def leading_monomial(operator: Vector) -> Monomial:
    return max(operator.entries, key=degrevlex)


def divides(divisor: Monomial, monomial: Monomial) -> bool:
    return all(low <= high for low, high in zip(divisor, monomial, strict=True))


def raised(monomial: Monomial, index: int, amount: int = 1) -> Monomial:
    return (*monomial[:index], monomial[index] + amount, *monomial[index + 1 :])


def normalized(operator: Vector) -> Vector:
    """The multiple with coprime integer polynomial coefficients and a positive leading one."""
    if not operator:
        return operator
    top = leading_monomial(operator)
    return with_positive_lead(
        (operator.monic(top) if operator.field.moduli else operator).primitive()
    )


def with_positive_lead(operator: Vector) -> Vector:
    # Sage orders the terms of a coefficient by degrevlex too.
    terms = operator.entries[leading_monomial(operator)].terms()
    return operator if max(terms, key=lambda term: degrevlex(term[0]))[1] > 0 else -operator


class Orbit:
    """The images of ``start`` under monomials, each computed once, by ``step(index, vector)``."""

    def __init__(self, start: Vector, size: int, step: Callable[[int, Vector], Vector]) -> None:
        self._images, self._step = {(0,) * size: start}, step

    def __getitem__(self, monomial: Monomial) -> Vector:
        path = []
        while monomial not in self._images:
            indices = [index for index, power in enumerate(monomial) if power]
            known = (i for i in indices if raised(monomial, i, -1) in self._images)
            path.append(next(known, indices[-1]))
            monomial = raised(monomial, path[-1], -1)
        image = self._images[monomial]
        for index in reversed(path):
            monomial = raised(monomial, index)
            image = self._images[monomial] = self._step(index, image)
        return image

    def apply(self, operator: Vector) -> Vector:
        return operator.times({monomial: self[monomial] for monomial in operator.entries})


class Algebra(NamedTuple):
    """The Ore algebra in ``generators`` over ``field``."""

    field: Field
    generators: tuple[Generator, ...]

    @property
    def identity(self) -> Monomial:
        return (0,) * len(self.generators)

    def scalar(self, value: RationalFunction) -> Vector:
        return Vector.of(self.field, {self.identity: value})

    def monomial(self, index: int) -> Vector:
        return Vector.unit(self.field, raised(self.identity, index))

    def step(self, index: int, operator: Vector) -> Vector:
        """One generator times an operator."""
        generator = self.generators[index]
        product = generator.twist(operator).rekeyed(lambda monomial: raised(monomial, index))
        rest = generator.remainder(operator)
        return combine(self.field, [product.term(), rest.term()]) if rest else product

    def multiples(self, operator: Vector) -> Orbit:
        return Orbit(operator, len(self.generators), self.step)

    def product(self, left: Vector, right: Vector) -> Vector:
        return self.multiples(right).apply(left)

    def adopt(self, operator: Vector, source: "Algebra") -> Vector:
        """An operator of ``source``, whose field this one holds, matched by generator."""
        positions = {generator: index for index, generator in enumerate(source.generators)}
        for generator in source.used_by(operator):
            if generator not in self.generators:
                for own in (each for each in self.generators if each.name == generator.name):
                    raise NotImplementedError(
                        f"there are two operators {own.name} here, with different bases"
                    )
                names = ", ".join(each.name for each in self.generators) or "none"
                raise ValueError(f"{generator.name} is not among the operators ({names})")
        # A field with the same names may not know what they stand for.
        moved = convert(operator, self.field)
        return Vector(self.field, moved.entries, moved.denominator).rekeyed(
            lambda powers: tuple(
                powers[positions[each]] if each in positions else 0 for each in self.generators
            )
        )

    def used_by(self, operator: Vector) -> Iterator[Generator]:
        for index, generator in enumerate(self.generators):
            if any(monomial[index] for monomial in operator.entries):
                yield generator
