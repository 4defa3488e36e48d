"""The shift and the derivation, as two implementations of one protocol."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import comb
from typing import Any

from sage_redct.arithmetic.field import RationalFunction
from sage_redct.arithmetic.vectors import Vector, combine

Rows = Sequence[Vector] | Mapping[Any, Vector]


@dataclass(frozen=True)
class Generator(ABC):
    """An operator ``X`` on ``variable``, with ``X c = twist(c) X + remainder(c)``."""

    variable: str

    @property
    @abstractmethod
    def name(self) -> str: ...

    @abstractmethod
    def twist(self, vector: Vector) -> Vector: ...

    @abstractmethod
    def remainder(self, vector: Vector) -> Vector:
        """A summand for ``combine``; it need not be in lowest terms."""

    @abstractmethod
    def telescoped(self, vector: Vector, image: Vector) -> Vector:
        """The difference or the derivative of ``vector``, given its ``image`` under ``X``."""

    @abstractmethod
    def on_the_right(self, operator: Vector) -> list[RationalFunction]:
        """The ``b`` with ``operator = b[0] + X b[1] + ...``; its keys are ``(power,)``."""

    def act(self, vector: Vector, rows: Rows) -> Vector:
        """Apply ``X`` to a vector, given its images ``rows`` of the basis."""
        product, rest = self.twist(vector).times(rows), self.remainder(vector)
        return combine(vector.field, [product.term(), rest.term()]) if rest else product


class Shift(Generator):
    @property
    def name(self) -> str:
        return "S" + self.variable

    def twist(self, vector: Vector) -> Vector:
        return vector.shift(self.variable)

    def remainder(self, vector: Vector) -> Vector:
        return Vector(vector.field, {})

    def telescoped(self, vector: Vector, image: Vector) -> Vector:
        return image - vector

    def on_the_right(self, operator: Vector) -> list[RationalFunction]:
        return [c.shift(self.variable, -power) for power, c in enumerate(_on_the_left(operator))]


class Derivation(Generator):
    @property
    def name(self) -> str:
        return "D" + self.variable

    def twist(self, vector: Vector) -> Vector:
        return vector

    def remainder(self, vector: Vector) -> Vector:
        return vector.derivative(self.variable)

    def telescoped(self, vector: Vector, image: Vector) -> Vector:
        return image

    def on_the_right(self, operator: Vector) -> list[RationalFunction]:
        result = _on_the_left(operator)
        for power, coefficient in enumerate(list(result)):
            for lower in reversed(range(power)):
                coefficient = -coefficient.derivative(self.variable)
                result[lower] += comb(power, lower) * coefficient
        return result


def _on_the_left(operator: Vector) -> list[RationalFunction]:
    return [operator[power,] for power in range(max(operator.entries, default=(-1,))[0] + 1)]


def variable_name(variable: object) -> str:
    """The name of a symbol, of a ring generator, or given as text."""
    name = str(variable).strip()
    if not (name.isidentifier() and name.isascii() and name[0].isalpha()):
        raise TypeError(f"{variable!r} is not a variable")
    return name


def split_names(names: Any) -> list[str]:
    """Names given in one string, as one object or in a list."""
    if isinstance(names, str):
        return names.replace(",", " ").split()
    if isinstance(names, list | tuple):
        return [str(name).strip() for name in names]
    return [] if names is None else [str(names)]


def generator_named(name: str) -> Generator:
    kind = {"S": Shift, "D": Derivation}.get(name[:1])
    if kind is None or not (name[1:].isidentifier() and name[1].isalpha()):
        raise ValueError(
            f"unknown operator {name!r}: write Sv for the shift and Dv for the derivation in v"
        )
    return kind(name[1:])


def checked(generators: Sequence[Generator]) -> tuple[Generator, ...]:
    """The generators, if no variable has two."""
    seen: dict[str, Generator] = {}
    for generator in generators:
        if seen.get(generator.variable) == generator:
            raise ValueError(f"the operator {generator.name} occurs twice")
        if generator.variable in seen:
            raise ValueError(f"the variable {generator.variable} is both shifted and derived")
        seen[generator.variable] = generator
    return tuple(generators)
