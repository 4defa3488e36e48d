"""
The constants and radicals that an expression needs, as generators of its field.

The field is fixed while an expression is read. A request that it cannot meet is recorded and
raises :class:`FieldGrewError`; the reading then starts again in a larger field.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from dataclasses import field as dataclass_field
from fractions import Fraction
from functools import lru_cache
from itertools import combinations
from math import lcm, prod
from typing import Any, NamedTuple
from zlib import crc32

from sage.rings.integer import Integer
from sage.rings.qqbar import QQbar

from sage_redct.arithmetic.bases import Base, Power
from sage_redct.arithmetic.field import Exponent, Field, RationalFunction
from sage_redct.arithmetic.numbers import (
    IMAGINARY,
    AlgebraicInteger,
    as_algebraic,
    exact_value,
    express_number,
    primitive_element,
    to_rational,
)
from sage_redct.arithmetic.polynomials import irreducible_factors
from sage_redct.dfinite.symbolic import describe, exact_number
from sage_redct.dfinite.trees import (
    IMAGINARY_UNIT,
    ONE,
    PI,
    Tree,
    base_tree,
    call,
    multiply,
    polynomial_tree,
    tree_of,
)
from sage_redct.settings import check_limit


class FieldGrewError(Exception):
    """A constant was recorded that the current field lacks."""


class Request(NamedTuple):
    """
    A family of constants, of which the field holds one for a large enough denominator ``d``.

    By ``kind``: ``power`` is ``base^(unit/d)``, ``exp`` is ``exp(unit/d)``, ``angle`` is the
    cosine and sine of ``unit/d``, ``radical`` is ``base^(1/d)``, ``opaque`` is ``base``.
    """

    kind: str
    base: Tree = ONE
    unit: Tree = ONE

    def meanings(self, denominator: int) -> list[Tree]:
        part = self.unit / denominator
        if self.kind == "angle":
            return [call("sin", part), call("cos", part)]
        return [call("exp", part) if self.kind == "exp" else self.base**part]


@dataclass
class Requests:
    """All that has been asked for so far."""

    denominators: dict[Request, int] = dataclass_field(default_factory=dict)
    number: AlgebraicInteger | None = None
    # For each base of q-terms, the denominators of its exponents by variable.
    bases: dict[Base, dict[str, int]] = dataclass_field(default_factory=dict)
    # Whether a term such as 2^(k^2) makes a number a base.
    takes_numbers: bool = True


def _name_for(meaning: Tree, taken: Sequence[str]) -> str:
    """A readable name, which no other constant gets."""
    text = describe(meaning)
    name = "_".join(re.findall(r"[^\W_]+", text.replace("^", " to ")))[:32]
    if not re.fullmatch(r"[a-z]+(\([^\W_]+\))?|[^\W_]+\^[^\W_]+", text):
        name += f"_{crc32(repr(meaning).encode()):08x}"
    name = name if name[0].isalpha() else "power_" + name
    while name in taken:
        name += "_"
    return name


def prime_factors(value: Fraction) -> list[tuple[int, int]]:
    """The sign and the small primes of a nonzero rational, and what is left, with exponents."""
    factors = [(-1, 1)] if value < 0 else []
    for part, sign in ((abs(value.numerator), 1), (value.denominator, -1)):
        factors += [(int(p), sign * int(e)) for p, e in Integer(part).factor(limit=10**4)]
    return factors


@lru_cache(maxsize=1024)
def _located(
    number: AlgebraicInteger | None, make: Callable[..., Any], arguments: tuple[Any, ...]
) -> RationalFunction | AlgebraicInteger:
    """A value in the field of ``number``, or else a generator for both. ``QQbar`` is slow."""
    value = make(*arguments)
    result = express_number(value, number.field() if number else Field(()))
    if result is not None:
        return result
    known = [exact_value(number)] if number else []
    size = prod(int(each.degree()) for each in [*known, value])
    check_limit("rank", size, "a bound on the degree of the algebraic constants")
    return primitive_element([*known, value])


def _radical(base: Tree, exponent: Fraction) -> Any:
    return exact_number(base) ** to_rational(exponent)


def _part_of_turn(turns: Fraction, is_sine: bool) -> Any:
    turn = _root_of_unity(turns)
    return QQbar(turn.imag() if is_sine else turn.real())


class Constants:
    """
    The field for ``variables`` and all ``requests``, and the constants in it.

    Radicals of the ``moving`` variables, or of ``variables[0]``, come first; then that one.
    ``read(constants, tree)`` is the value of a tree that has been read before.
    """

    def __init__(
        self,
        variables: Sequence[str],
        moving: frozenset[str],
        requests: Requests,
        read: Callable[["Constants", Tree], RationalFunction],
    ) -> None:
        self.requests, self._read = requests, read
        self._names: dict[Request, list[str]] = {}
        meanings: dict[str, Any] = {}
        for request, denominator in requests.denominators.items():
            for meaning in request.meanings(denominator):
                name = _name_for(meaning, [*variables, *meanings])
                self._names.setdefault(request, []).append(name)
                meanings[name] = meaning
        self.bases = requests.bases
        powers = (Power(b, *pair) for b, own in self.bases.items() for pair in own.items())
        meanings |= {each.name: each for each in powers if each.exponent or each.denominator > 1}
        if clash := meanings.keys() & variables:
            raise ValueError(f"rename the variable {min(clash)}: a power has that name")
        variables = [*variables, *(base for base in self.bases if isinstance(base, str))]
        algebraic = [r for r in reversed(self._names) if r.kind in ("radical", "angle")]
        self.moving_radicals = [self._names[r][0] for r in algebraic if r.base.symbols & moving]
        # A radical comes before all that it depends on, or its modulus would reduce the wrong one.
        early = [self._names[r][0] for r in algebraic if r.base.symbols & {*moving, *variables[:1]}]
        names = [*early, *variables[:1], *(self._names[r][0] for r in algebraic)]
        ground = requests.number.field() if requests.number else Field(())
        if clash := set(ground.names) & set(variables):
            raise ValueError(
                f"rename the variable {min(clash)}: an algebraic constant has that name"
            )
        names += [*variables[1:], *meanings, *ground.names]
        self.field = Field(tuple(dict.fromkeys(names)), ground.moduli, ground.meanings | meanings)
        self._ground = ground.names
        self._scales: dict[Request, RationalFunction] = {}
        for request in reversed(algebraic):
            self._impose_modulus(request)

    def _impose_modulus(self, request: Request) -> None:
        field, name = self.field, self._names[request][0]
        root, meanings = field.generator(name).numerator, field.meanings
        if request.kind == "angle":
            modulus = root**2 + field.generator(self._names[request][1]).numerator ** 2 - 1
        else:
            # The generator is the radical times a denominator, which makes it integral.
            degree, radicand = self.requests.denominators[request], self._read(self, request.base)
            modulus = root**degree - radicand.numerator * radicand.denominator ** (degree - 1)
            self._scales[request] = field.fraction(radicand.denominator)
            meanings = meanings | {
                name: request.meanings(degree)[0] * tree_of(self._scales[request])
            }
        self.field = Field(field.names, field.moduli | {name: modulus}, meanings)

    def _generators(self, request: Request, multiple: Fraction) -> tuple[list[Any], int]:
        """The generators for a request, and how many of their units make ``multiple``."""
        denominator = self.requests.denominators.get(request)
        if denominator is None or denominator % multiple.denominator:
            self.requests.denominators[request] = lcm(denominator or 1, multiple.denominator)
            raise FieldGrewError
        count = int(multiple * denominator)
        check_limit("degree", abs(count), "the exponent of a constant")
        return [self.field.generator(name) for name in self._names[request]], count

    def _power(self, request: Request, exponent: Fraction) -> RationalFunction:
        (generator,), count = self._generators(request, exponent)
        if request in self._scales:
            generator /= RationalFunction(
                self.field, self._scales[request].numerator, self.field.unit
            )
        result: RationalFunction = generator**count
        return result

    def power_of(self, base: Base, exponent: Exponent) -> RationalFunction:
        """A power of a base of q-terms, which that is from now on."""
        own, wanted = self.bases.get(base, {}), {"": 1} | self.bases.get(base, {})
        for name, slope in exponent.items():
            wanted[name] = lcm(wanted.get(name, 1), slope.denominator)
        # A shift multiplies each of the others by a power of the base itself.
        wanted[""] = lcm(*wanted.values())
        check_limit("rank", wanted[""], "the degree of a root of a base")
        if isinstance(base, Fraction) and wanted[""] > 1:
            raise NotImplementedError("a q-term whose base is a number needs whole exponents")
        if wanted != own:
            self.bases[base] = wanted
            self.requests.denominators = {
                request: count
                for request, count in self.requests.denominators.items()
                if request.kind not in ("power", "radical") or request.base != base_tree(base)
            }
            raise FieldGrewError
        check_limit("degree", int(max(map(abs, exponent.values()), default=0)), "an exponent")
        return self.field.power(base, exponent)

    def variable(self, name: str) -> RationalFunction:
        if name in self.bases:
            return self.field.power(name, {"": Fraction(1)})
        return self.field.generator(name)

    def _units(self, value: RationalFunction) -> Iterator[tuple[Tree, Fraction]]:
        """``value`` as a rational combination of monomials over one denominator."""
        scale, denominator = value.denominator.primitive()
        below = polynomial_tree(denominator, self.field)
        for powers, coefficient in value.numerator.terms():
            monomial = polynomial_tree(self.field.context.from_dict({powers: 1}), self.field)
            yield monomial / below, Fraction(int(coefficient), int(scale))

    def algebraic(self, value: Any) -> RationalFunction:
        """An element of ``QQbar``."""
        return self._number(QQbar, value, remember=False)

    def _number(
        self, make: Callable[..., Any], *arguments: Any, remember: bool = True
    ) -> RationalFunction:
        """The element ``make(*arguments)`` of ``QQbar``."""
        found = (_located if remember else _located.__wrapped__)(
            self.requests.number, make, arguments
        )
        if isinstance(found, AlgebraicInteger):
            self.requests.number = found
            raise FieldGrewError
        rational = found.as_rational()
        return self.field(found if rational is None else rational)

    @property
    def has_real_number(self) -> bool:
        """Whether the field may hold real irrational numbers."""
        return self.requests.number not in (None, IMAGINARY)

    def named_number(self, number: AlgebraicInteger) -> RationalFunction:
        if self.requests.number is None:
            self.requests.number = number
            raise FieldGrewError
        if self.requests.number == number:
            return self.field.generator(number.name)
        return self._number(exact_value, number)

    def opaque(self, tree: Tree) -> RationalFunction:
        return self._power(Request("opaque", tree), Fraction(1))

    def pi(self, exponent: Fraction = Fraction(1)) -> RationalFunction:
        return self._power(Request("power", PI), exponent)

    def has_radical(self, base: RationalFunction) -> bool:
        return bool(self._scales) and Request("radical", tree_of(base)) in self._scales

    def root(self, base: RationalFunction, exponent: Fraction) -> RationalFunction:
        """The principal value of a rational power."""
        if exponent.denominator == 1:
            check_limit("degree", abs(exponent.numerator), "an exponent")
            return base**exponent.numerator
        check_limit("rank", exponent.denominator, "the degree of a radical")
        if base.names() <= set(self._ground):
            return self._number(_radical, tree_of(base), exponent)
        tree = tree_of(base)
        return self.pi(exponent) if tree == PI else self._power(Request("radical", tree), exponent)

    def power(self, base: RationalFunction, exponent: RationalFunction) -> RationalFunction:
        result = self.field.one
        for unit, multiple in self._units(exponent):
            if unit == ONE:
                result *= self.root(base, multiple)
            else:
                result *= self._power(Request("power", tree_of(base), unit), multiple)
        return result

    def _turns(self, value: RationalFunction) -> Fraction | None:
        """The rational ``r`` with ``value = 2 pi i r``, if there is one."""
        if Request("power", PI) not in self._names or not value:
            return None
        ratio = as_algebraic(value / self.pi())
        if ratio is None or (turns := ratio / (2 * QQbar.gen())).degree() > 1:
            return None
        return (express_number(turns, self.field) or self.field.zero).as_rational()

    def exp(self, argument: RationalFunction) -> RationalFunction:
        result, numeric = self.field.one, self.field.zero
        if not self.field.names_in([argument.denominator]) & set(self.field.variables):
            others = set(self.field.names) - {
                *self._names.get(Request("power", PI), ()),
                *self._ground,
            }
            part = self.field.fraction(
                self.field.subs(argument.numerator, dict.fromkeys(others, 0)), argument.denominator
            )
            numeric = part - part.constant_term()
        if (turns := self._turns(numeric)) is not None:
            result, argument = self._number(_root_of_unity, turns), argument - numeric
        for unit, multiple in self._units(argument):
            if unit.head == "log":
                result *= self.root(self._read(self, unit.arguments[0]), multiple)
            else:
                result *= self._power(Request("exp", unit=unit), multiple)
        return result

    def log(self, argument: RationalFunction) -> RationalFunction:
        value = argument.as_rational()
        if value is None or value <= 0:
            return self.opaque(call("log", tree_of(argument)))
        terms = (self.opaque(call("log", prime)) * power for prime, power in prime_factors(value))
        return sum(terms, self.field.zero)

    def cos_sin(self, angle: RationalFunction) -> tuple[RationalFunction, RationalFunction]:
        cosine, sine = self.field.one, self.field.zero
        for unit, multiple in self._units(angle):
            if unit == PI:
                turns = multiple / 2
                step = (
                    self._number(_part_of_turn, turns, False),
                    self._number(_part_of_turn, turns, True),
                )
                count = 1
            elif unit.head == "arcsin" and multiple.denominator == 1:
                count, up = int(multiple), self._read(self, unit.arguments[0])
                step = self.root(1 - up**2, Fraction(1, 2)), up if count > 0 else -up
            else:
                (up, along), count = self._generators(Request("angle", unit=unit), multiple)
                step = along, up if count > 0 else -up
            for _ in range(abs(count)):
                cosine, sine = cosine * step[0] - sine * step[1], sine * step[0] + cosine * step[1]
        return cosine, sine


def _root_of_unity(turns: Fraction) -> Any:
    check_limit("rank", turns.denominator, "the order of a root of unity")
    return QQbar.zeta(turns.denominator) ** turns.numerator


def _is_surely_transcendental(constant: Tree) -> bool:
    """Over the parameters: by Lindemann's theorem, or since an argument varies."""
    if constant.head == "^":
        base, exponent = constant.arguments
        return base == PI or (bool(exponent.symbols) and exponent.is_rational_function())
    if constant.head in ("exp", "cos", "log") or (constant.head == "gamma" and constant.symbols):
        argument = constant.arguments[0]
        if argument.symbols:
            scales = (PI, IMAGINARY_UNIT)
            argument = multiply(*(each for each in argument.operands("*") if each not in scales))
        return argument.is_rational_function()
    return constant == PI


def _may_be_related(constants: list[Tree]) -> bool:
    pairs = combinations(constants, 2)
    return any(
        one.symbols & other.symbols or not (one.symbols or other.symbols) for one, other in pairs
    )


def independence_assumptions(field: Field, names: set[str]) -> list[str]:
    """What treating the constants among ``names`` as unrelated takes for granted."""
    used = {n: m for n, m in field.meanings.items() if n in names and isinstance(m, Tree)}
    free = [meaning for name, meaning in used.items() if name not in field.moduli]
    radicals = [meaning for name, meaning in used.items() if name in field.moduli]
    assumptions = []
    if _may_be_related(free) or not all(map(_is_surely_transcendental, free)):
        listed = ", ".join(map(describe, free))
        assumptions.append(f"no algebraic equation over the parameters holds for {listed}")
    is_reducible = (
        any(power > 1 for _, power in irreducible_factors(field.subs(modulus, {name: 0})))
        for name, modulus in field.moduli.items()
        if name in used
    )
    if _may_be_related(radicals) or any(is_reducible):
        listed = ", ".join(map(describe, radicals))
        assumptions.append(f"only their own equations hold for {listed}")
    return assumptions
