"""Trigonometric, hyperbolic and logarithmic integrands, made D-finite by a change of variable."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import pairwise
from math import floor, gcd, lcm

from sage_redct.definite.pointwise.branches import taken_apart
from sage_redct.definite.pointwise.constant_signs import enclosure, is_real, real_sign
from sage_redct.definite.pointwise.residue_classes import simplified
from sage_redct.dfinite.reader import formula_of, scalar_of
from sage_redct.dfinite.rewriting import multiplied_out, with_exponentials, with_sines
from sage_redct.dfinite.symbolic import describe
from sage_redct.dfinite.trees import (
    BINDERS,
    HALF,
    IMAGINARY_UNIT,
    INFINITY,
    MINUS_INFINITY,
    ONE,
    PI,
    ZERO,
    Tree,
    add,
    call,
    fresh_symbol,
    polynomial_tree,
)
from sage_redct.errors import NotDFiniteError
from sage_redct.operators.generators import Derivation, Shift

MOST_PIECES = 16


class _NoSubstitutionError(Exception):
    pass


def _is_readable(body: Tree, name: str, integers: frozenset[str]) -> bool:
    def opened(part: Tree) -> Tree:
        return opened(part.arguments[0]) if part.head in BINDERS else part.mapped(opened)

    shifted = sorted(integers & body.symbols)
    try:
        formula_of(opened(body), [Derivation(name), *map(Shift, shifted)], shifted)
    except NotDFiniteError:
        return False
    except (ArithmeticError, NotImplementedError):
        pass
    return True


def _has_antiderivative(body: Tree, name: str) -> bool:
    """Whether it is a polynomial in the variable, and in exponentials and waves of linear forms."""
    if name not in body.symbols or body.head == "symbol":
        return True
    if body.head in ("exp", "cos", "sin"):
        return name not in _slope_and_rest(body.arguments[0], name)[1].symbols
    is_polynomial = body.head in ("+", "*") or (
        body.head == "^" and (body.arguments[1].integer or 0) > 0
    )
    return is_polynomial and all(_has_antiderivative(each, name) for each in body.arguments)


def _has_power_of_logarithm(body: Tree, name: str) -> bool:
    """One that is not D-finite."""

    def is_logarithm(part: Tree) -> bool:
        return part.head == "log" and name in part.symbols

    def is_obstacle(part: Tree) -> bool:
        is_hard = part.head == "log" or (part.head == "^" and (part.arguments[1].integer or 0) <= 0)
        return is_hard and any(map(is_logarithm, part.arguments[0].operands("*")))

    return body.contains(is_obstacle)


def _is_entire(body: Tree, name: str) -> bool:
    def may_be_singular(part: Tree) -> bool:
        is_polynomial = part.head == "^" and (part.arguments[1].integer or 0) > 0
        is_plain = is_polynomial or part.head in ("+", "*", "symbol", "exp", "cos", "sin")
        return name in part.symbols and not is_plain

    return not body.contains(may_be_singular)


def _slope_and_rest(argument: Tree, name: str) -> tuple[Tree, Tree]:
    slopes, rest = [], []
    for term in multiplied_out(argument):
        inner = [each for each in term.operands("*") if name in each.symbols]
        if [each.head for each in inner] == ["symbol"]:
            slopes.append(term.at({name: 1}))
        else:
            rest.append(term)
    return add(*slopes), add(*rest)


def _slopes(tree: Tree, name: str) -> Iterator[tuple[bool, Tree]]:
    """Of the linear parts in waves and exponentials, each with whether it is a frequency."""
    if (
        tree.head in ("cos", "sin", "exp")
        and (slope := _slope_and_rest(tree.arguments[0], name)[0]) != ZERO
    ):
        is_turned = all(IMAGINARY_UNIT in term.operands("*") for term in slope.operands("+"))
        yield (
            (tree.head != "exp" or is_turned),
            simplified(slope / IMAGINARY_UNIT) if tree.head == "exp" and is_turned else slope,
        )
    for argument in tree.arguments:
        yield from _slopes(argument, name)


def _unit(slopes: list[Tree], integers: frozenset[str]) -> Tree:
    """The largest positive constant of which the slopes are whole multiples, but for parameters."""
    terms = [
        term.at(dict.fromkeys(integers, 1)) for slope in slopes for term in multiplied_out(slope)
    ]
    constants = [each for each in terms if not each.symbols] or [ONE]
    ratios = [simplified(each / constants[0]).rational for each in constants]
    if None in ratios or not is_real(constants[0]):
        raise _NoSubstitutionError
    found = [each or Fraction(1) for each in ratios]
    step = Fraction(
        gcd(*(each.numerator for each in found)), lcm(*(each.denominator for each in found))
    )
    return constants[0] * step * (real_sign(constants[0]) or 1)


def _multiple(slope: Tree, unit: Tree) -> Tree:
    value = scalar_of(slope / unit)
    return polynomial_tree(value.numerator, value.field) / polynomial_tree(
        value.denominator, value.field
    )


class _Substitution:
    def __init__(self, held: Tree, integers: frozenset[str]) -> None:
        body, self.t, self.lower, self.upper = held.arguments
        self.name, self.integers, self.body = self.t.value, integers, with_sines(body)
        self.u = fresh_symbol("u", body.symbols | held.symbols)

    def _on_piece(self, tree: Tree, unit: Tree, piece: int, is_inside: bool = False) -> Tree:
        """Where the angle is between ``piece`` half-turns and one more."""
        u, sign = self.u, (-1) ** (piece % 2)
        if self.name not in tree.symbols:
            return tree
        if tree == self.t:
            return (piece * PI + call("arccos", sign * u)) / unit
        slope, rest = (
            _slope_and_rest(tree.arguments[0], self.name)
            if tree.head in ("cos", "sin", "exp")
            else (ZERO, ZERO)
        )
        if slope == ZERO:
            is_inside |= tree.head not in ("+", "*") and not (
                tree.head == "^" and tree.arguments[1].integer
            )
            return tree.mapped(lambda part: self._on_piece(part, unit, piece, is_inside))
        count, rest = (
            _multiple(slope / IMAGINARY_UNIT if tree.head == "exp" else slope, unit),
            self._on_piece(rest, unit, piece, True),
        )
        is_whole = count.linear() is not None and count.symbols <= self.integers
        # Under a root or a function, a complex radical makes the modules far too large.
        if (piece and not is_whole) or (tree.head == "exp" and (is_inside or not is_whole)):
            raise _NoSubstitutionError
        if count.integer in (1, -1):
            cosine, sine = u, count * sign * (1 - u**2) ** HALF
        else:
            cosine = call("chebyshev_T", count, u)
            sine = sign * (1 - u**2) ** HALF * call("chebyshev_U", count - 1, u)
        if tree.head == "exp":
            return (cosine + IMAGINARY_UNIT * sine) * (ONE if rest == ZERO else call("exp", rest))
        along, up = (ONE, ZERO) if rest == ZERO else (call("cos", rest), call("sin", rest))
        return cosine * along - sine * up if tree.head == "cos" else sine * along + cosine * up

    def trigonometric(self, unit: Tree) -> tuple[Tree, Tree]:
        """``u = cos(unit t)`` is monotone between the multiples of a half-turn."""
        first, last = (
            simplified(unit * end / PI) if is_real(end) else None
            for end in (self.lower, self.upper)
        )
        if first is None or last is None or not (direction := real_sign(last - first)):
            raise _NoSubstitutionError
        first, last = (first, last)[::direction]
        low, high = (floor(float(enclosure(end).real.mid())) for end in (first, last))
        if high - low > MOST_PIECES:
            raise _NoSubstitutionError
        signs = {j: (real_sign(j - first), real_sign(last - j)) for j in range(low - 1, high + 2)}
        if any(None in pair for pair in signs.values()):
            raise _NoSubstitutionError
        start = max(j for j, (sign, _) in signs.items() if sign != 1)
        ends = [first, *(ONE * j for j, pair in signs.items() if pair == (1, 1)), last]
        bodies, is_entire = defaultdict(list), _is_entire(self.body, self.name)
        for piece, pair in enumerate(pairwise(ends), start):
            bounds = tuple(simplified(call("cos", PI * end)) for end in pair)
            body = (
                self._on_piece(self.body, unit, piece) * (1 - self.u**2) ** -HALF * direction / unit
            )
            # In one integral, singularities of different pieces could cancel.
            bodies[0 if is_entire else piece, bounds[:: 1 if piece % 2 else -1]].append(body)
        integrals = (
            call("integrate", add(*each), self.u, *bounds) for (_, bounds), each in bodies.items()
        )
        return add(*integrals), call("cos", unit * self.t)

    def _with_powers(self, tree: Tree, unit: Tree) -> Tree:
        if tree == self.t:
            return -call("log", self.u) / unit
        slope, rest = (
            _slope_and_rest(tree.arguments[0], self.name) if tree.head == "exp" else (ZERO, ZERO)
        )
        if slope == ZERO:
            return tree.mapped(lambda part: self._with_powers(part, unit))
        outer = ONE if rest == ZERO else call("exp", self._with_powers(rest, unit))
        return self.u ** -_multiple(slope, unit) * outer

    def _tidy(self, tree: Tree) -> Tree:
        """The new variable is positive."""
        return taken_apart(
            tree, lambda factors: [1 if base == self.u else None for base, _ in factors]
        )

    def hyperbolic(self, unit: Tree) -> tuple[Tree, Tree]:
        u = self.u
        known = {INFINITY: ZERO, MINUS_INFINITY: INFINITY, ZERO: ONE}
        if not all(end in known or is_real(end) for end in (self.lower, self.upper)):
            raise _NoSubstitutionError
        last, first = (
            known.get(end) or simplified(call("exp", -unit * end))
            for end in (self.lower, self.upper)
        )
        body = self._tidy(self._with_powers(self.body, unit) / (u * unit))
        is_essential = body.contains(lambda part: part.head == "exp" and u.value in part.symbols)
        with suppress(NotDFiniteError, NotImplementedError):
            # An even integrand may have a Mellin transform over the whole line only.
            if (
                is_essential
                and (first, last) == (ZERO, ONE)
                and not formula_of(
                    self._tidy(body.at({u.value: 1 / u})) / u**2 - body, [Derivation(u.value)]
                )
            ):
                body, last = body / 2, INFINITY
        return call("integrate", body, u, first, last), call("exp", -unit * self.t)

    def logarithmic(self) -> tuple[Tree, Tree]:
        """For ``log(t)^a`` or ``1/log(t)``, on a range where the logarithm keeps its sign."""
        t, u = self.t, self.u
        ranges, ends = {(ZERO, ONE): -1, (ONE, INFINITY): 1}, (self.lower, self.upper)
        direction = 1 if ends in ranges else -1
        sign = ranges.get(ends if direction == 1 else (self.upper, self.lower))
        if sign is None:
            raise _NoSubstitutionError

        def exponent_of(part: Tree) -> Tree | None:
            base, exponent = part.arguments if part.head == "^" else (part, ONE)
            return sign * exponent if base == t and self.name not in exponent.symbols else None

        def changed(part: Tree) -> Tree:
            if exponent := exponent_of(part):
                return call("exp", exponent * u)
            exponent = exponent_of(part.arguments[0]) if part.head == "log" else None
            return exponent * u if exponent and exponent.rational else part.mapped(changed)

        body = self._tidy(direction * changed(self.body) * call("exp", sign * u))
        if not _is_readable(body, u.value, self.integers):
            raise _NoSubstitutionError
        return call("integrate", body, u, ZERO, INFINITY), sign * call("log", t)

    def result(self) -> tuple[Tree, Tree]:
        """The new expression, and the new variable in terms of the old one."""
        if _has_power_of_logarithm(self.body, self.name):
            return self.logarithmic()
        slopes = list(_slopes(self.body, self.name))
        kinds = {is_frequency for is_frequency, _ in slopes}
        if (
            not kinds
            or _has_antiderivative(self.body, self.name)
            or _is_readable(self.body, self.name, self.integers)
        ):
            raise _NoSubstitutionError
        if kinds == {True}:
            return self.trigonometric(_unit([slope for _, slope in slopes], self.integers))
        # Beside real exponentials, a wave becomes a complex power.
        self.body = with_exponentials(self.body, self.name)
        rates = [slope for is_frequency, slope in slopes if not is_frequency]
        return self.hyperbolic(_unit(rates, self.integers))


def with_algebraic_integrands(tree: Tree, integers: frozenset[str]) -> tuple[Tree, list[str]]:
    """The expression after the substitutions that its integrals need, and those in words."""
    notes: dict[str, None] = {}

    def visit(part: Tree, integers: frozenset[str]) -> Tree:
        if not part.contains(lambda each: each.head == "integrate"):
            return part
        own = part.arguments[1].symbols if part.head in BINDERS else frozenset()
        inner = integers | own if part.head == "sum" else integers - own
        part = part.mapped(lambda each: visit(each, inner))
        if part.head == "integrate":
            with suppress(_NoSubstitutionError, ZeroDivisionError):
                substitution = _Substitution(part, inner)
                found, meaning = substitution.result()
                change = f"{describe(substitution.u)} = {describe(meaning)}"
                notes[f"{change} turns {describe(part)} into {describe(found)}"] = None
                return found
        return part

    return visit(tree, integers), list(notes)
