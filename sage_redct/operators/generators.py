"""
The shift, the q-shift and the derivation, as three implementations of one protocol.

Code elsewhere asks a generator what it is or does, and never infers one kind from another.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import comb, floor
from typing import Any, ClassVar

from sage_redct.arithmetic.bases import Step
from sage_redct.arithmetic.field import Field, RationalFunction
from sage_redct.arithmetic.places import Place, Places
from sage_redct.arithmetic.polynomials import Polynomial
from sage_redct.arithmetic.powers import split_power
from sage_redct.arithmetic.vectors import Vector, combine

Rows = Sequence[Vector] | Mapping[Any, Vector]


@dataclass(frozen=True)
class Generator(ABC):
    """An operator ``X`` on ``variable``, with ``X c = twist(c) X + remainder(c)``."""

    variable: str

    # Each kind sets all of these.
    letter: ClassVar[str]
    # Whether its variable runs over the integers.
    is_index: ClassVar[bool]
    # Whether it substitutes for its variable, and so moves poles.
    is_discrete: ClassVar[bool]
    # Whether it obeys Leibniz's rule, and so deepens poles.
    is_derivation: ClassVar[bool]

    @property
    def name(self) -> str:
        return self.letter + self.variable

    @property
    def full_name(self) -> str:
        """What :func:`generator_named` turns back into this generator."""
        return self.name

    @abstractmethod
    def moved(
        self, field: Field, polynomials: Sequence[Polynomial], amount: int
    ) -> list[Polynomial]:
        """A denominator and its numerators after so many twists."""

    @abstractmethod
    def dilations(self, field: Field) -> dict[str, Step]:
        """The generators of a field that the twist multiplies by a constant."""

    @abstractmethod
    def stepped(self, argument: RationalFunction, amount: int) -> RationalFunction:
        """What so many twists make of the variable, where that has some value."""

    @abstractmethod
    def position(self, argument: RationalFunction) -> int:
        """A number that each such step raises by 1, or 0 if there are no steps."""

    @abstractmethod
    def remainder(self, vector: Vector) -> Vector:
        """A summand for ``combine``; it need not be in lowest terms."""

    @abstractmethod
    def telescoped(self, vector: Vector, image: Vector) -> Vector:
        """The difference or the derivative of ``vector``, given its ``image`` under ``X``."""

    @abstractmethod
    def on_the_right(self, operator: Vector) -> list[RationalFunction]:
        """The ``b`` with ``operator = b[0] + X b[1] + ...``; its keys are ``(power,)``."""

    def twist(self, vector: Vector, amount: int = 1) -> Vector:
        return vector.with_polynomials(self.moved(vector.field, vector.polynomials(), amount))

    def twisted(self, value: RationalFunction, amount: int = 1) -> RationalFunction:
        below, above = self.moved(value.field, [value.denominator, value.numerator], amount)
        return RationalFunction(value.field, above, below)

    def main_step(self, field: Field) -> Step | None:
        """What the twist multiplies the main variable by, if it does."""
        return self.dilations(field).get(field.names[0])

    def places(self, field: Field) -> Places:
        """Those of a field whose main variable is this generator's, in its orbits."""
        return Places(field, self.main_step(field))

    def moved_place(self, place: Place, places: Places, amount: int) -> Place:
        """For a generator that leaves the main variable alone."""
        if self.variable not in places.field.names_in([place.polynomial]):
            return place
        (result,) = places.factor(self.moved(places.field, [place.polynomial], amount)[0])
        return result

    def act(self, vector: Vector, rows: Rows) -> Vector:
        """Apply ``X`` to a vector, given its images ``rows`` of the basis."""
        product, rest = self.twist(vector).times(rows), self.remainder(vector)
        return combine(vector.field, [product.term(), rest.term()]) if rest else product


class _Substitution(Generator):
    is_discrete, is_derivation = True, False

    def remainder(self, vector: Vector) -> Vector:
        return Vector(vector.field, {})

    def telescoped(self, vector: Vector, image: Vector) -> Vector:
        return image - vector

    def on_the_right(self, operator: Vector) -> list[RationalFunction]:
        return [self.twisted(c, -power) for power, c in enumerate(_on_the_left(operator))]


class Shift(_Substitution):
    """It adds 1 to ``n``, and so multiplies ``q^n`` by ``q``."""

    letter, is_index = "S", True

    def moved(
        self, field: Field, polynomials: Sequence[Polynomial], amount: int
    ) -> list[Polynomial]:
        return field.shifted(polynomials, self.variable, amount)

    def stepped(self, argument: RationalFunction, amount: int) -> RationalFunction:
        return argument + amount

    def position(self, argument: RationalFunction) -> int:
        return floor(argument.constant_term())

    def dilations(self, field: Field) -> dict[str, Step]:
        powers = ((name, field.powers[name]) for name in field.powers_in(self.variable))
        return {name: Step(each.base, Fraction(1, each.denominator)) for name, each in powers}


@dataclass(frozen=True)
class QShift(_Substitution):
    """It multiplies its variable by ``step``."""

    step: Step = Step("q")  # noqa: RUF009

    letter, is_index = "Q", False

    @property
    def full_name(self) -> str:
        is_plain = self.step == Step("q")
        return self.name if is_plain else f"{self.name}:{self.step.base}:{self.step.exponent}"

    def moved(
        self, field: Field, polynomials: Sequence[Polynomial], amount: int
    ) -> list[Polynomial]:
        return field.dilated(polynomials, self.variable, self.step, amount)

    def dilations(self, field: Field) -> dict[str, Step]:
        return {self.variable: self.step}

    def stepped(self, argument: RationalFunction, amount: int) -> RationalFunction:
        return argument * argument.field.power(self.step.base, {"": self.step.exponent * amount})

    def position(self, argument: RationalFunction) -> int:
        exponent = split_power(argument, self.step.base)[1] if argument else {}
        return floor(exponent.get("", 0) / self.step.exponent)


class Derivation(Generator):
    letter, is_index, is_discrete, is_derivation = "D", False, False, True

    def moved(
        self, field: Field, polynomials: Sequence[Polynomial], amount: int
    ) -> list[Polynomial]:
        return list(polynomials)

    def dilations(self, field: Field) -> dict[str, Step]:
        return {}

    def stepped(self, argument: RationalFunction, amount: int) -> RationalFunction:
        return argument

    def position(self, argument: RationalFunction) -> int:
        return 0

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


def variables_of(generators: Iterable[Generator]) -> list[str]:
    """Those that a field needs for them to act: their own, and then the bases of q-shifts."""
    own = [each.variable for each in generators]
    bases = (each.step.base for each in generators if isinstance(each, QShift))
    return list(dict.fromkeys([*own, *(each for each in bases if isinstance(each, str))]))


def indices_of(generators: Iterable[Generator]) -> tuple[str, ...]:
    return tuple(each.variable for each in generators if each.is_index)


def require_ordinary(generators: Iterable[Generator], field: Field, subject: str) -> None:
    """For a method that knows shifts and derivations only."""
    for each in generators:
        if each.dilations(field):
            raise NotImplementedError(f"{subject} does not take q-shifts, and {each.name} is one")


def _on_the_left(operator: Vector) -> list[RationalFunction]:
    return [operator[power,] for power in range(max(operator.entries, default=(-1,))[0] + 1)]


def variable_name(variable: object) -> str:
    """The name of a symbol, of a ring generator, or given as text."""
    name = str(variable).strip()
    if not (name.isidentifier() and name[0].isalpha()):
        raise TypeError(f"{variable!r} is not a variable")
    return name


def split_names(names: Any) -> list[str]:
    """Names given in one string, as one object or in a list."""
    if isinstance(names, str):
        return names.replace(",", " ").split()
    if isinstance(names, list | tuple):
        return [str(name).strip() for name in names]
    return [] if names is None else [str(names)]


def generator_named(text: str) -> Generator:
    name, *step = text.split(":")
    name = name[0] + name[2:] if name[1:2] == "_" else name
    kind = {each.letter: each for each in (Shift, QShift, Derivation)}.get(name[:1])
    if kind is None or not (name[1:].isidentifier() and name[1].isalpha()):
        raise ValueError(
            f"unknown operator {text!r}: write Sv for the shift, Qv for the q-shift "
            "and Dv for the derivation in v"
        )
    if kind is QShift and len(step) == 2:
        base = step[0] if step[0].isidentifier() else Fraction(step[0])
        return QShift(name[1:], Step(base, Fraction(step[1])))
    if step or name == "Qq":
        raise ValueError(f"there is no operator {text!r}")
    return kind(name[1:])


def checked(generators: Sequence[Generator]) -> tuple[Generator, ...]:
    """The generators, if no variable has two."""
    seen: dict[str, Generator] = {}
    for generator in generators:
        if seen.get(generator.variable) == generator:
            raise ValueError(f"the operator {generator.name} occurs twice")
        if generator.variable in seen:
            is_mixed = generator.is_derivation or seen[generator.variable].is_derivation
            fate = "is both shifted and derived" if is_mixed else "has two kinds of shift"
            raise ValueError(f"the variable {generator.variable} {fate}")
        seen[generator.variable] = generator
    for each in generators:
        if isinstance(each, QShift) and each.step.base in seen:
            raise ValueError(f"{each.step.base} is the base of {each.name}, and must stay fixed")
    return tuple(generators)
