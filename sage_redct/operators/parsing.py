"""Operators from text, by recursive descent. Nothing is passed to ``eval``."""

import re

from flint import fmpz

from sage_redct.arithmetic.bases import Power
from sage_redct.arithmetic.field import RationalFunction
from sage_redct.arithmetic.vectors import Vector, combine
from sage_redct.operators.algebra import Algebra
from sage_redct.operators.generators import indices_of
from sage_redct.settings import check_limit

_TOKEN = re.compile(r"[0-9]*\.[0-9]*|[0-9]+|[A-Za-z_]\w*|\*\*|\S")


class MissingPowerError(ValueError):
    """A text has ``q^n``, and the field has no generator for it."""

    def __init__(self, power: Power) -> None:
        super().__init__(f"the algebra needs the parameter {power.name} for such a power")
        self.power = power


def names_in(text: str) -> list[str]:
    return list(dict.fromkeys(token for token in _TOKEN.findall(text) if token.isidentifier()))


def parse(text: str, algebra: Algebra) -> Vector:
    """The operator that ``text`` spells with the algebra's names, integers and ``+ - * / ^``."""
    parser = _Parser(text, algebra)
    try:
        result = parser.sum()
    except RecursionError:
        raise ValueError("an operator is nested too deeply") from None
    if parser.tokens:
        raise parser.unexpected(parser.tokens[-1])
    return result


class _Parser:
    def __init__(self, text: str, algebra: Algebra) -> None:
        self.text, self.algebra, self.field = text, algebra, algebra.field
        self.tokens = _TOKEN.findall(text)[::-1]
        self.atoms = {name: algebra.scalar(self.field.generator(name)) for name in self.field.names}
        self.atoms |= {g.name: algebra.monomial(i) for i, g in enumerate(algebra.generators)}

    def unexpected(self, token: str) -> ValueError:
        if "." in token:
            return ValueError(f"{token} is not exact; write it as a fraction")
        if token == "(":
            return ValueError(f"{self.text[:60]!r} is not rational; write constants by their names")
        kind = "unknown name" if token.isidentifier() and token not in self.atoms else "unexpected"
        return ValueError(f"{kind} {token or 'end'!r} in the operator {self.text[:60]!r}")

    def accept(self, *tokens: str) -> str | None:
        return self.tokens.pop() if self.tokens and self.tokens[-1] in tokens else None

    def sum(self) -> Vector:
        terms = [self.product()]
        while sign := self.accept("+", "-"):
            terms.append(self.product() if sign == "+" else -self.product())
        return combine(self.field, [term.term() for term in terms])

    def product(self) -> Vector:
        result = self.power()
        while symbol := self.accept("*", "/"):
            factor = self.power()
            result = self.algebra.product(result, factor if symbol == "*" else self.invert(factor))
        return result

    def invert(self, operator: Vector) -> Vector:
        if operator.entries.keys() != {self.algebra.identity}:
            raise ValueError(f"cannot divide by zero or by an operator in {self.text[:60]!r}")
        return self.algebra.scalar(operator[self.algebra.identity].inverse())

    def power(self) -> Vector:
        if sign := self.accept("+", "-"):
            return self.power() if sign == "+" else -self.power()
        base = self.atom()
        if not self.accept("^", "**"):
            return base
        exponent = self.power()
        value = exponent[self.algebra.identity].as_rational()
        if (found := self.power_of_base(base, exponent)) is not None:
            return self.algebra.scalar(found)
        if value is None or value.denominator > 1 or any(self.algebra.used_by(exponent)):
            raise ValueError(f"exponents must be integers in {self.text[:60]!r}")
        check_limit("degree", abs(value.numerator), "an exponent")
        if value < 0:
            base = self.invert(base)
        if not any(self.algebra.used_by(base)):
            return self.algebra.scalar(base[self.algebra.identity] ** abs(value.numerator))
        result = self.algebra.scalar(self.field.one)
        for _ in range(value.numerator):
            result = self.algebra.product(base, result)
        return result

    def power_of_base(self, base: Vector, exponent: Vector) -> RationalFunction | None:
        """``q^n``, for a parameter and an exponent that is linear in the shifted variables."""
        algebra, field = self.algebra, self.field
        value, terms = base[algebra.identity], exponent[algebra.identity].as_exponent()
        moving = {each.variable for each in algebra.generators}
        name = next(
            (n for n in field.variables if n not in moving and value == field.generator(n)), None
        )
        if not (name and terms) or any(algebra.used_by(base)) or any(algebra.used_by(exponent)):
            return None
        indices = sorted(terms.keys() - {""})
        if not indices or not set(indices) <= set(indices_of(algebra.generators)):
            return None
        if any(slope.denominator > 1 for slope in terms.values()):
            return None
        for index in indices:
            if not any(field.powers[each].base == name for each in field.powers_in(index)):
                raise MissingPowerError(Power(name, index))
        check_limit("degree", int(max(map(abs, terms.values()))), "an exponent")
        return field.power(name, terms)

    def atom(self) -> Vector:
        token = self.tokens.pop() if self.tokens else ""
        if token in self.atoms:
            return self.atoms[token]
        if token.isascii() and token.isdigit():
            return self.algebra.scalar(self.field(int(fmpz(token))))
        if token == "(":
            result = self.sum()
            if self.accept(")"):
                return result
            token = self.tokens[-1] if self.tokens else ""
        raise self.unexpected(token)
