"""Bases ``q``, and the powers ``q^n`` that are generators of a field."""

import re
from fractions import Fraction
from math import gcd
from typing import NamedTuple

from flint import fmpz

# The name of a variable, or a rational number of modulus below 1 that is no perfect power.
Base = str | Fraction

_NAME = re.compile(
    r"(?:power_(?P<sign>minus_)?(?P<top>\d+)_over_(?P<bottom>\d+)|(?P<base>\w+?))"
    r"_to_(?P<index>\w+?)(?:_over_(?P<denominator>\d+))?"
)


class Power(NamedTuple):
    """``base^(exponent/denominator)``. The exponent is a variable, or empty for 1."""

    base: Base
    exponent: str
    denominator: int = 1

    @property
    def name(self) -> str:
        """It says all, since Sage's rings keep nothing but the names of their generators."""
        base = self.base
        if isinstance(base, Fraction):
            base = f"power_{'minus_' * (base < 0)}{abs(base.numerator)}_over_{base.denominator}"
        below = f"_over_{self.denominator}" * (self.denominator > 1)
        return f"{base}_to_{self.exponent or 1}{below}"

    @staticmethod
    def named(name: str) -> "Power | None":
        if not (found := _NAME.fullmatch(name)) or not int(found["bottom"] or 1):
            return None
        sign = -1 if found["sign"] else 1
        base = found["base"] or Fraction(sign * int(found["top"]), int(found["bottom"]))
        exponent = "" if found["index"] == "1" else found["index"]
        result = Power(base, exponent, int(found["denominator"] or 1))
        return result if result.name == name else None


class Step(NamedTuple):
    """The factor ``base^exponent``."""

    base: Base
    exponent: Fraction = Fraction(1)

    @staticmethod
    def of_number(value: Fraction) -> "Step":
        """For a rational number other than 0, 1 and -1."""
        factors = [*fmpz(value.numerator).factor(), *fmpz(value.denominator).factor()]
        count = gcd(*(int(exponent) for _, exponent in factors))
        while value < 0 and count % 2 == 0:
            count //= 2
        top, bottom = (int(fmpz(abs(part)).root(count)) for part in value.as_integer_ratio())
        root = Fraction(top if value > 0 else -top, bottom)
        return Step(root, Fraction(count)) if abs(root) < 1 else Step(1 / root, Fraction(-count))
