"""Operators from text, by recursive descent. Nothing is passed to ``eval``."""

import re
from importlib import import_module

from flint import fmpz

from sage_redct.arithmetic.bases import Power, Step
from sage_redct.arithmetic.field import RationalFunction
from sage_redct.arithmetic.vectors import Vector, combine
from sage_redct.operators.algebra import Algebra
from sage_redct.operators.generators import indices_of
from sage_redct.operators.tokens import Token, tokens_of
from sage_redct.settings import check_limit


class MissingPowerError(ValueError):
    """A text has ``q^n``, and the field has no generator for it."""

    def __init__(self, power: Power) -> None:
        super().__init__(f"the algebra needs the parameter {power.name} for such a power")
        self.power = power


def _is_function(name: str) -> bool:
    return len(name) > 1 and hasattr(import_module("sage.functions.all"), name)


def parse(text: str, algebra: Algebra) -> Vector:
    """The operator that ``text`` spells with the algebra's names, integers and ``+ - * / ^``."""
    parser = _Parser(text, algebra)
    try:
        result = parser.sum()
    except RecursionError:
        raise ValueError("an operator is nested too deeply") from None
    if parser.tokens:
        raise parser.unexpected(parser.next.text)
    return result


class _Parser:
    def __init__(self, text: str, algebra: Algebra) -> None:
        self.text, self.algebra, self.field = text, algebra, algebra.field
        self.tokens, self.last = tokens_of(text)[::-1], ""
        self.operators = {
            name: algebra.monomial(index)
            for index, each in enumerate(algebra.generators)
            for name in (each.name, f"{each.letter}_{each.variable}")
            if name not in self.field.index
        }
        variables = {name: algebra.scalar(self.field.generator(name)) for name in self.field.names}
        self.atoms = variables | self.operators

    def unexpected(self, token: str) -> ValueError:
        if "." in token or re.match(r"[0-9]+[eE]", token):
            return ValueError(f"{token} is not exact; write it as a fraction")
        kind = "unknown name" if token.isidentifier() and token not in self.atoms else "unexpected"
        return ValueError(f"{kind} {token or 'end'!r} in the operator {self.text[:60]!r}")

    def ambiguous(self, reason: str) -> ValueError:
        return ValueError(f"the operator {self.text[:60]!r} is ambiguous: {reason}")

    @property
    def next(self) -> Token:
        return self.tokens[-1] if self.tokens else Token("")

    def take(self) -> str:
        self.last = self.tokens.pop().text if self.tokens else ""
        return self.last

    def accept(self, *tokens: str) -> str | None:
        return self.take() if self.next.text in tokens else None

    def sum(self) -> Vector:
        terms = [self.product()]
        while sign := self.accept("+", "-"):
            terms.append(self.product() if sign == "+" else -self.product())
        return combine(self.field, [term.term() for term in terms])

    def product(self) -> Vector:
        result, is_divisor = self.power(), False
        while (symbol := self.accept("*", "/")) or self.is_implicit_product():
            factor = self.power()
            if not symbol and is_divisor and not any(self.algebra.used_by(factor)):
                raise self.ambiguous("a factor may belong to the denominator before it; write *")
            is_divisor = symbol == "/"
            result = self.algebra.product(result, self.invert(factor) if is_divisor else factor)
        return result

    def is_implicit_product(self) -> bool:
        last, following = self.last, self.next.text
        if following != "(" and not following.isidentifier():
            return False
        if last in self.operators and following == "(":
            raise self.ambiguous(f"{last}(...) may be a product or an application; write *")
        is_variable = last in {each.variable for each in self.algebra.generators}
        if last.isidentifier() and not is_variable and (following == "(" or _is_function(last)):
            raise ValueError(
                f"{self.text[:60]!r} is not rational if {last} is a function; "
                "write constants by their names, and * for a product"
            )
        if last in ("S", "D", "Q") and following != "(":
            raise self.ambiguous(f"{last} {following} may be an operator or a product")
        return True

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
        exponent, (following, is_spaced) = self.power(), self.next
        is_name = following.isidentifier() and following not in self.operators
        if is_name and self.last.isdigit() and not is_spaced:
            raise self.ambiguous(f"{following} may belong to the exponent; write * or brackets")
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

    def step_of(self, value: RationalFunction) -> Step | None:
        if (number := value.as_rational()) is not None:
            return Step.of_number(number) if abs(number) not in (0, 1) else None
        moving = {each.variable for each in self.algebra.generators}
        names = (name for name in self.field.variables if name not in moving)
        return next((Step(name) for name in names if value == self.field.generator(name)), None)

    def power_of_base(self, base: Vector, exponent: Vector) -> RationalFunction | None:
        """``q^n``, for a parameter or a number, and an exponent that is linear in the indices."""
        algebra, field = self.algebra, self.field
        if any(algebra.used_by(base)) or any(algebra.used_by(exponent)):
            return None
        terms = exponent[algebra.identity].as_exponent() or {}
        indices = sorted(terms.keys() - {""})
        if not indices or not set(indices) <= set(indices_of(algebra.generators)):
            return None
        if (step := self.step_of(base[algebra.identity])) is None:
            return None
        terms = {name: slope * step.exponent for name, slope in terms.items()}
        if any(slope.denominator > 1 for slope in terms.values()):
            return None
        for index in indices:
            if not any(field.powers[each].base == step.base for each in field.powers_in(index)):
                raise MissingPowerError(Power(step.base, index))
        check_limit("degree", int(max(map(abs, terms.values()))), "an exponent")
        return field.power(step.base, terms)

    def atom(self) -> Vector:
        token = self.take()
        if token in self.atoms:
            return self.atoms[token]
        if token.isascii() and token.isdigit():
            return self.algebra.scalar(self.field(int(fmpz(token))))
        if token == "(":
            result = self.sum()
            if self.accept(")"):
                return result
            token = self.next.text
        raise self.unexpected(token)
