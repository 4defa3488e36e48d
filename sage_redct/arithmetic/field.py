"""
Fields of rational functions, with algebraic generators where constants need them.

An element is a numerator, reduced by the minimal polynomials, over a denominator that is free
of algebraic generators. That form is unique, and all elements are immutable.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from flint import fmpz_mpoly_ctx

from sage_redct.arithmetic.bases import Base, Power, Step
from sage_redct.arithmetic.polynomials import (
    Polynomial,
    coefficients,
    degree,
    dilated,
    shift,
    used_indices,
    without_common_term,
)

# The coefficients of a linear form by variable, and its constant under the empty name.
Exponent = Mapping[str, Fraction]


class Field:
    """
    The field generated over the rationals by ``names``.

    ``moduli`` gives each algebraic generator its monic minimal polynomial, in which only later
    names occur. ``meanings`` says what the generators that are not plain variables stand for.
    Those that are ``powers``, such as ``q^n``, follow every shift and substitution of ``n``.
    """

    def __init__(
        self,
        names: Sequence[str],
        moduli: Mapping[str, Polynomial] | None = None,
        meanings: Mapping[str, Hashable] | None = None,
    ) -> None:
        self.names = tuple(names)
        # FLINT takes ASCII names only, so its methods are given positions.
        escaped = tuple(name.encode("ascii", "backslashreplace").decode() for name in self.names)
        self.context: Any = fmpz_mpoly_ctx.get(escaped or ("_",), "lex")
        self.index = {name: index for index, name in enumerate(self.names)}
        moduli, meanings = moduli or {}, meanings or {}
        self.moduli = {name: self.embed(moduli[name]) for name in self.names if name in moduli}
        self.meanings = {name: meanings[name] for name in self.names if name in meanings}
        self.powers = {n: m for n, m in self.meanings.items() if isinstance(m, Power)}
        self.unit = self.context.constant(1)
        self.one = RationalFunction(self, self.unit, self.unit)
        self.zero = RationalFunction(self, self.context.constant(0), self.unit)

    @property
    def variables(self) -> tuple[str, ...]:
        """The generators that stand for themselves."""
        return tuple(name for name in self.names if name not in self.meanings)

    def with_names(self, names: Iterable[str]) -> Field:
        """The field on other names; those that it shares with this one keep their meaning."""
        return Field(tuple(dict.fromkeys(names)), self.moduli, self.meanings)

    def names_in(self, polynomials: Iterable[Polynomial]) -> set[str]:
        """The generators that occur, directly, through a minimal polynomial or in a power."""
        names = {self.names[index] for index in used_indices(polynomials)}
        for name, modulus in self.moduli.items():
            if name in names:
                names.update(self.names[index] for index in used_indices([modulus]))
        for name, (base, exponent, denominator) in self.powers.items():
            if name in names:
                root = self.root_of(base)[0] if isinstance(base, str) and denominator > 1 else ""
                names.update(self.index.keys() & {str(base), exponent, root})
        return names

    @property
    def bases(self) -> list[Base]:
        return list(dict.fromkeys(each.base for each in self.powers.values()))

    def powers_in(self, exponent: str) -> list[str]:
        return [name for name, power in self.powers.items() if power.exponent == exponent]

    def root_of(self, base: str) -> tuple[str, int]:
        """The generator of which a base is a power, and that power."""
        roots = (name for name in self.powers_in("") if self.powers[name].base == base)
        return next(((name, self.powers[name].denominator) for name in roots), (base, 1))

    def power(self, base: Base, exponent: Exponent) -> RationalFunction:
        """A ``NotImplementedError`` if the generators do not give it."""
        result = self.one
        for variable, slope in exponent.items():
            found = (n for n in self.powers_in(variable) if self.powers[n].base == base)
            name = next(found, None)
            count = slope * (self.powers[name].denominator if name else 1)
            if count.denominator > 1 or (count and variable and not name):
                raise NotImplementedError(f"{base}^({slope}*{variable or 1}) is not in the field")
            if count:
                unit = name or base
                value = self.generator(unit) if isinstance(unit, str) else self(unit)
                result *= value ** int(count)
        return result

    def dilated(
        self, polynomials: Sequence[Polynomial], name: str, step: Step, amount: int
    ) -> list[Polynomial]:
        """A denominator and its numerators, after a generator is multiplied by ``step^amount``."""
        index = self.index[name]
        if not amount or all(degree(each, index) <= 0 for each in polynomials):
            return list(polynomials)
        factor = self.power(step.base, {"": step.exponent * amount})
        return without_common_term(
            dilated(polynomials, index, factor.numerator, factor.denominator)
        )

    def shifted(
        self, polynomials: Sequence[Polynomial], name: str, amount: int
    ) -> list[Polynomial]:
        """Likewise after ``amount`` is added to a variable."""
        result = [shift(each, self.index[name], amount) for each in polynomials]
        for own, (base, exponent, denominator) in self.powers.items():
            if exponent == name:
                result = self.dilated(result, own, Step(base, Fraction(1, denominator)), amount)
        return result

    def subs(self, polynomial: Polynomial, values: Mapping[str, int]) -> Polynomial:
        """With integers for some generators, which no other follows."""
        return polynomial.subs({self.index[name]: value for name, value in values.items()})

    def embed(self, polynomial: Polynomial) -> Polynomial:
        """Bring over a polynomial whose variables all have namesakes here."""
        if polynomial.context() is self.context:
            return polynomial
        return polynomial.project_to_context(self.context)

    def generator(self, name: str) -> RationalFunction:
        return RationalFunction(self, self.context.gen(self.index[name]), self.unit)

    def __call__(self, value: RationalFunction | Fraction | int) -> RationalFunction:
        if isinstance(value, RationalFunction):
            if value.field.context is self.context:
                return value
            return self.fraction(self.embed(value.numerator), self.embed(value.denominator))
        constant = self.context.constant
        return RationalFunction(self, constant(value.numerator), constant(value.denominator))

    def reduce(self, polynomial: Polynomial) -> Polynomial:
        for modulus in self.moduli.values():
            polynomial %= modulus
        return polynomial

    def fraction(self, numerator: Polynomial, denominator: Polynomial = None) -> RationalFunction:
        """The quotient in lowest terms; the denominator is free of algebraic generators."""
        if self.moduli:
            numerator = self.reduce(numerator)
        if denominator is None or denominator.is_one():
            return RationalFunction(self, numerator, self.unit)
        common = numerator.gcd(denominator)
        if denominator.leading_coefficient() < 0:
            common = -common
        if common.is_one():
            return RationalFunction(self, numerator, denominator)
        return RationalFunction(self, numerator / common, denominator / common)

    def rationalize(self, polynomial: Polynomial) -> tuple[Polynomial, Polynomial]:
        """A cofactor, and its product with ``polynomial``, free of algebraic generators."""
        cofactor = self.unit
        for name in self.moduli:
            if degree(polynomial, self.index[name]) > 0:
                adjugate = self._adjugate(polynomial, name)
                cofactor = self.reduce(cofactor * adjugate)
                polynomial = self.reduce(polynomial * adjugate)
                if not polynomial:
                    raise NotImplementedError(
                        "a radical, such as sqrt(a^2), is rational in the rest"
                    )
        return cofactor, polynomial

    def _adjugate(self, polynomial: Polynomial, name: str) -> Polynomial:
        """The product of the other conjugates, up to sign (Faddeev and LeVerrier)."""
        index = self.index[name]
        size, generator = degree(self.moduli[name], index), self.context.gen(index)
        adjugate = self.unit
        for step in range(1, size):
            product = self.reduce(adjugate * polynomial)
            rows = (coefficients(self.reduce(product * generator**i), index) for i in range(size))
            trace = sum((row[i] for i, row in enumerate(rows) if i < len(row)), 0 * generator)
            adjugate = product - trace / step
        return adjugate

    def evaluate(
        self, polynomial: Polynomial, images: Sequence[RationalFunction]
    ) -> RationalFunction:
        """The value here of a polynomial of any context, with one image for each variable."""
        if polynomial.is_constant():
            return self(int(polynomial.leading_coefficient()) if polynomial else 0)
        for index, image in enumerate(images):
            if not image.denominator.is_one() and degree(polynomial, index) > 0:
                result = self.zero
                for coefficient in reversed(coefficients(polynomial, index)):
                    result = result * image + self.evaluate(coefficient, images)
                return result
        numerators = (image.numerator for image in images)
        return self.fraction(polynomial.compose(*numerators, ctx=self.context))


class RationalFunction:
    """An element of a :class:`Field`. The constructor trusts its data."""

    __slots__ = ("_hash", "denominator", "field", "numerator")

    def __init__(self, field: Field, numerator: Polynomial, denominator: Polynomial) -> None:
        self.field, self.numerator, self.denominator = field, numerator, denominator
        self._hash: int | None = None

    def __repr__(self) -> str:
        if self.denominator.is_one():
            return str(self.numerator)
        return f"({self.numerator})/({self.denominator})"

    def __bool__(self) -> bool:
        return bool(self.numerator)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, RationalFunction):
            return bool(self.numerator == other.numerator and self.denominator == other.denominator)
        return self.as_rational() == other

    def __hash__(self) -> int:
        if self._hash is None:
            self._hash = hash(repr(self))
        return self._hash

    def __neg__(self) -> RationalFunction:
        return RationalFunction(self.field, -self.numerator, self.denominator)

    def __add__(self, value: RationalFunction | Fraction | int) -> RationalFunction:
        other = self.field(value)
        if self.denominator == other.denominator:
            return self.field.fraction(self.numerator + other.numerator, self.denominator)
        common = self.denominator.gcd(other.denominator)
        left, right = other.denominator / common, self.denominator / common
        numerator = self.numerator * left + other.numerator * right
        if common.is_one():
            return RationalFunction(self.field, numerator, self.denominator * left)
        return self.field.fraction(numerator, self.denominator * left)

    __radd__ = __add__

    def __sub__(self, other: RationalFunction | Fraction | int) -> RationalFunction:
        return self + -other

    def __rsub__(self, other: Fraction | int) -> RationalFunction:
        return -self + other

    def __mul__(self, value: RationalFunction | Fraction | int) -> RationalFunction:
        other = self.field(value)
        return self.field.fraction(
            self.numerator * other.numerator, self.denominator * other.denominator
        )

    __rmul__ = __mul__

    def inverse(self) -> RationalFunction:
        if not self.numerator:
            raise ZeroDivisionError("division by zero")
        if self.field.moduli:
            cofactor, norm = self.field.rationalize(self.numerator)
            return self.field.fraction(self.denominator * cofactor, norm)
        if self.numerator.leading_coefficient() < 0:
            return RationalFunction(self.field, -self.denominator, -self.numerator)
        return RationalFunction(self.field, self.denominator, self.numerator)

    def __truediv__(self, other: RationalFunction | Fraction | int) -> RationalFunction:
        return self * self.field(other).inverse()

    def __rtruediv__(self, other: Fraction | int) -> RationalFunction:
        return self.inverse() * other

    def __pow__(self, exponent: int) -> RationalFunction:
        if exponent < 0:
            return self.inverse() ** -exponent
        numerator, denominator = self.numerator**exponent, self.denominator**exponent
        if self.field.moduli:
            return self.field.fraction(numerator, denominator)
        return RationalFunction(self.field, numerator, denominator)

    def names(self) -> set[str]:
        return self.field.names_in((self.numerator, self.denominator))

    def as_rational(self) -> Fraction | None:
        """The value, if it is a rational number."""
        if self.numerator.is_constant() and self.denominator.is_constant():
            return self.constant_term()
        return None

    def constant_term(self) -> Fraction:
        """A rational number that grows by ``c`` when the rational ``c`` is added."""
        return Fraction(
            int(self.numerator[self.denominator.monomial(0)]),
            int(self.denominator.leading_coefficient()),
        )

    def shift(self, name: str, amount: int = 1) -> RationalFunction:
        below, above = self.field.shifted([self.denominator, self.numerator], name, amount)
        return RationalFunction(self.field, above, below)

    def as_exponent(self) -> Exponent | None:
        """The coefficients, if this is rational-linear in plain variables."""
        field = self.field
        if self.numerator.total_degree() > 1 or not self.denominator.is_constant():
            return None
        if not self.names().isdisjoint(field.meanings):
            return None
        below = int(self.denominator.leading_coefficient())
        return {
            field.names[powers.index(1)] if any(powers) else "": Fraction(int(value), below)
            for powers, value in self.numerator.terms()
        }

    def derivative(self, name: str) -> RationalFunction:
        """The derivative, with the chain rule for algebraic generators that depend on ``name``."""
        field, index = self.field, self.field.index[name]
        numerator, denominator = self.numerator, self.denominator
        top = field.fraction(numerator.derivative(index))
        for radical, modulus in field.moduli.items():
            if degree(numerator, field.index[radical]) > 0 and name in field.names_in([modulus]):
                power = field.context.gen(field.index[radical]) ** degree(
                    modulus, field.index[radical]
                )
                slope = field.fraction(power - modulus).derivative(name)
                slope /= field.fraction(modulus.derivative(field.index[radical]))
                top += slope * field.fraction(numerator.derivative(field.index[radical]))
        top -= self * field.fraction(denominator.derivative(index))
        return top * RationalFunction(field, field.unit, denominator)

    def substitute(self, field: Field, images: Sequence[RationalFunction]) -> RationalFunction:
        """The value in ``field``, with one image for each generator."""
        numerator = field.evaluate(self.numerator, images)
        if self.denominator.is_one():
            return numerator
        return numerator / field.evaluate(self.denominator, images)

    def at(self, values: Mapping[str, RationalFunction | Fraction | int]) -> RationalFunction:
        """Replace some variables by values in the same field."""
        field = self.field
        images = [
            field(values[name]) if name in values else field.generator(name) for name in field.names
        ]
        for name, (base, variable, denominator) in field.powers.items():
            if variable in values and name in self.names():
                if (exponent := (field(values[variable]) / denominator).as_exponent()) is None:
                    raise NotImplementedError(f"the exponent of {base} must stay linear")
                images[field.index[name]] = field.power(base, exponent)
        return self.substitute(field, images)
