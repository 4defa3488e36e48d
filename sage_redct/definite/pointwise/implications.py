"""
What follows from some conditions.

Real and imaginary parts are linear in those of the monomials, so most questions are about an exact
polyhedron. Signs of products and powers are then read off the tree.
"""

from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property
from math import lcm
from typing import Any

import ppl

from sage_redct.definite.pointwise.conditions import Condition, Kind, condition, leading_number
from sage_redct.definite.pointwise.constant_signs import enclosure, is_real, real_sign
from sage_redct.dfinite.trees import IMAGINARY_UNIT, ONE, Tree, add, multiply

# A monomial, and whether its imaginary part is meant.
Part = tuple[Tree, bool]
Form = dict[Part, Fraction]
# A form, and ``>``, ``>=`` or ``==`` for how it compares with 0.
Constraint = tuple[Form, str]

UNIT: Part = (ONE, False)


def _combined(*terms: tuple[Fraction | int, Form]) -> Form:
    total: Form = defaultdict(Fraction)
    for weight, form in terms:
        for part, value in form.items():
            total[part] += weight * value
    return {part: value for part, value in total.items() if value}


def _negated(form: Form) -> Form:
    return _combined((-1, form))


def parts_of(tree: Tree) -> tuple[Form, Form]:
    """The real and the imaginary part."""
    reals, imaginaries = [], []
    for term in tree.operands("+"):
        factors = [each for each in term.operands("*") if each.rational is None]
        weight = leading_number(term) if term.rational is None else term.rational
        is_turned = IMAGINARY_UNIT in factors
        if is_turned:
            factors.remove(IMAGINARY_UNIT)
        monomial = multiply(*factors)
        real: Form = {(monomial, False): Fraction(1)}
        imaginary: Form = {(monomial, True): Fraction(1)}
        if monomial.head in ("real_part", "imag_part"):
            real, imaginary = parts_of(monomial.arguments[0])[monomial.head == "imag_part"], {}
        elif monomial.head == "+":
            real, imaginary = parts_of(monomial)
        elif monomial.head in ("abs", "arg") or is_real(monomial):
            imaginary = {}
        if is_turned:
            real, imaginary = _negated(imaginary), real
        reals.append((weight, real))
        imaginaries.append((weight, imaginary))
    return _combined(*reals), _combined(*imaginaries)


def without_unit(tree: Tree) -> Tree | None:
    """The quotient by the imaginary unit, if that is a factor of every term."""
    terms = [list(term.operands("*")) for term in tree.operands("+")]
    for factors in terms:
        if IMAGINARY_UNIT in factors:
            factors.remove(IMAGINARY_UNIT)
            continue
        inner = next((each for each in factors if each.head == "+" and without_unit(each)), None)
        if inner is None:
            return None
        factors[factors.index(inner)] = without_unit(inner) or inner
    return add(*(multiply(*factors) for factors in terms))


def _within_one(form: Form) -> list[Constraint]:
    return [(_combined((sign, form), (1, {UNIT: Fraction(1)})), ">") for sign in (1, -1)]


def _constraints(condition: Condition) -> list[Constraint]:
    real, imaginary = parts_of(condition.value)
    return {
        Kind.RIGHT: [(real, ">")],
        Kind.REAL: [(imaginary, "==")],
        Kind.POSITIVE: [(real, ">"), (imaginary, "==")],
        Kind.NONNEGATIVE: [(real, ">="), (imaginary, "==")],
        Kind.SMALL: _within_one(real) + _within_one(imaginary),
    }.get(condition.kind, [])


def _bounds_of_constant(part: Part) -> list[Constraint]:
    ball = enclosure(part[0])
    if not ball.is_finite():
        return []
    interval = ball.imag if part[1] else ball.real
    low, high = (Fraction(*map(int, (end.p, end.q))) for end in _ends(interval))
    own = {part: Fraction(1)}
    return [(own | {UNIT: -low}, ">="), (_negated(own) | {UNIT: high}, ">=")]


def _ends(interval: Any) -> tuple[Any, Any]:
    return interval.lower().fmpq(), interval.upper().fmpq()


def _polyhedron(
    constraints: list[Constraint], parts: Iterable[Part] = ()
) -> tuple[Any, list[Part]]:
    order = list(dict.fromkeys([*parts, *(part for form, _ in constraints for part in form)]))
    order = [part for part in order if part != UNIT]
    known = (each for part in order if not part[0].symbols for each in _bounds_of_constant(part))
    polyhedron = ppl.NNC_Polyhedron(len(order))
    for form, relation in [*constraints, *known]:
        scale = lcm(*(value.denominator for value in form.values()))
        row = [int(form.get(part, 0) * scale) for part in order]
        side = ppl.Linear_Expression(row, int(form.get(UNIT, 0) * scale))
        polyhedron.add_constraint(
            side > 0 if relation == ">" else side >= 0 if relation == ">=" else side == 0
        )
    return polyhedron, order


class Knowledge:
    """Answers are ``True`` only if they follow from ``conditions``."""

    def __init__(self, conditions: Iterable[Condition] = ()) -> None:
        self.conditions = tuple(conditions)
        self._answers: dict[Condition, bool | None] = {}

    @cached_property
    def _constraints(self) -> list[Constraint]:
        return [each for condition in self.conditions for each in _constraints(condition)]

    def is_contradictory(self) -> bool:
        return bool(_polyhedron(self._constraints)[0].is_empty())

    def range_of(self, name: Tree) -> tuple[Fraction | None, Fraction | None]:
        """Bounds on the real part of a symbol."""
        polyhedron, _ = _polyhedron(self._constraints, [(name, False)])
        low, high = (
            each(ppl.Linear_Expression([1], 0))
            for each in (polyhedron.minimize, polyhedron.maximize)
        )
        return (
            Fraction(int(low["inf_n"]), int(low["inf_d"])) if low["bounded"] else None,
            Fraction(int(high["sup_n"]), int(high["sup_d"])) if high["bounded"] else None,
        )

    def _follows(self, form: Form, is_strict: bool) -> bool:
        """Whether the form is above 0, or at least 0."""
        if form.keys() <= {UNIT}:
            return form.get(UNIT, 0) > 0 or (not form and not is_strict)
        facts = [each for part in form for each in self._facts_about(part)]
        opposite = _negated(form), ">=" if is_strict else ">"
        return bool(_polyhedron([*self._constraints, *facts, opposite])[0].is_empty())

    def _facts_about(self, part: Part) -> list[Constraint]:
        monomial, own = part[0], {part: Fraction(1)}
        if not (monomial.arguments and monomial.symbols):
            return []
        facts = _within_one(own) if self._has_small_factors(monomial) else []
        if part[1]:
            return [*facts, (own, "==")] if self._is_real_monomial(monomial) else facts
        sign, is_strict = self._sign_of_monomial(monomial)
        return [*facts, (_combined((sign, own)), ">" if is_strict else ">=")] if sign else facts

    def _has_small_factors(self, monomial: Tree) -> bool:
        is_power = monomial.head == "^" and (monomial.arguments[1].rational or 0) > 0
        factors = monomial.arguments[: 1 if is_power else None]
        is_product = is_power or monomial.head == "*"
        return is_product and all(self.decide(Condition(Kind.SMALL, each)) for each in factors)

    def _is_real_monomial(self, tree: Tree) -> bool:
        if tree.head == "^" and tree.arguments[1].integer is None:
            return self.is_positive(tree.arguments[0]) and self.is_real(tree.arguments[1])
        if tree.head == "log":
            return self.is_positive(tree.arguments[0])
        keeps_reals = ("*", "^", "exp", "cos", "sin", "cosh", "sinh", "gamma")
        return tree.head in keeps_reals and all(map(self.is_real, tree.arguments))

    def _sign_of_monomial(self, tree: Tree) -> tuple[int, bool]:
        """The sign of the real part, or 0 if it is unknown; and whether it is never zero."""
        first = tree.arguments[0]
        if tree.head == "abs":
            return 1, False
        if tree.head == "exp":
            return int(self.is_real(first)), True
        if tree.head == "^":
            exponent = tree.arguments[1]
            if self.is_positive(first):
                return int(self.is_real(exponent)), True
            if exponent.integer is None:
                is_root = abs(exponent.rational or Fraction(1)) * 2 <= 1
                return int(is_root and bool(self.decide(Condition(Kind.OFF_CUT, first)))), True
            if exponent.integer == -1 or self.is_real(first):
                sign = self.sign(first)
                if exponent.integer % 2 == 0:
                    return 1, sign is not None
                return sign or 0, True
        if tree.head == "*" and sum(not self.is_real(each) for each in tree.arguments) <= 1:
            product = 1
            for each in tree.arguments:
                product *= self.sign(each) or 0
            return product, True
        return 0, False

    def sign(self, tree: Tree) -> int | None:
        """The sign of the real part, if it is never zero."""
        if not tree.symbols:
            return real_sign(tree) or None
        real = parts_of(tree)[0]
        return (
            1 if self._follows(real, True) else -1 if self._follows(_negated(real), True) else None
        )

    def is_real(self, tree: Tree) -> bool:
        if not tree.symbols:
            return is_real(tree)
        imaginary = parts_of(tree)[1]
        return self._follows(imaginary, False) and self._follows(_negated(imaginary), False)

    def has_no_real_part(self, tree: Tree) -> bool:
        if not tree.symbols:
            return real_sign(tree) == 0
        real = parts_of(tree)[0]
        return self._follows(real, False) and self._follows(_negated(real), False)

    def is_positive(self, tree: Tree) -> bool:
        return self.is_real(tree) and self.sign(tree) == 1

    def decide(self, condition: Condition) -> bool | None:
        if condition not in self._answers:
            self._answers[condition] = self._decide(condition)
        return self._answers[condition]

    def _decide(self, condition: Condition) -> bool | None:
        kind, value = condition
        if not value.symbols:
            return condition.holds()
        if condition in self.conditions:
            return True
        real, imaginary = parts_of(value)
        is_unreal = self._follows(imaginary, True) or self._follows(_negated(imaginary), True)
        is_left = self._follows(_negated(real), kind is Kind.NONNEGATIVE)
        if kind is Kind.SMALL:
            return self._is_small(value, real)
        if kind is Kind.NONZERO:
            return is_unreal or self._is_nonzero(value) or None
        is_right = self._follows(real, kind is not Kind.NONNEGATIVE)
        if kind is Kind.RIGHT:
            return is_right or (False if is_left else None)
        if kind is Kind.OFF_CUT:
            if is_right or is_unreal or self._is_square_off_cut(value):
                return True
            return False if is_left and self.is_real(value) else None
        if is_unreal or (is_left and kind is not Kind.REAL):
            return False
        return (self.is_real(value) and (is_right or kind is Kind.REAL)) or None

    def _is_nonzero(self, value: Tree) -> bool:
        if self.sign(value) or value.head == "exp":
            return True
        if any(Condition(Kind.OFF_CUT, each) in self.conditions for each in (value, -value)):
            return True
        factors = value.arguments[: {"*": None, "^": 1}.get(value.head, 0)]
        return bool(factors) and all(self.decide(Condition(Kind.NONZERO, f)) for f in factors)

    def _is_square_off_cut(self, value: Tree) -> bool:
        if value.head == "*":
            rest = [factor for factor in value.arguments if not self.is_positive(factor)]
            if len(rest) == 1:
                return bool(self.decide(Condition(Kind.OFF_CUT, rest[0])))
            return len(rest) == 2 and all(self.sign(factor) == 1 for factor in rest)
        is_square = value.head == "^" and value.arguments[1].integer in (2, -2)
        return is_square and self.sign(value.arguments[0]) is not None

    def _is_small(self, value: Tree, real: Form) -> bool | None:
        inside = [form for form, _ in _within_one(real)]
        if any(self._follows(_negated(form), False) for form in inside):
            return False
        if self.is_real(value) and all(self._follows(form, True) for form in inside):
            return True
        scale = leading_number(value)
        for kind, other in self.conditions:
            larger = leading_number(other)
            if kind is Kind.SMALL and other / larger == value / scale and abs(larger) >= abs(scale):
                return True
            if kind is Kind.SMALL and other.symbols == value.symbols:
                ratio = condition(Kind.SMALL, value / other)
                if not ratio.symbols and ratio.holds():
                    return True
        return (abs(scale) <= 1 and self._has_small_factors(value / scale)) or None


def essential(conditions: Iterable[Condition], given: Iterable[Condition] = ()) -> list[Condition]:
    """The conditions without those that follow from the others and from ``given``."""
    kept, fixed = list(dict.fromkeys(conditions)), list(given)
    whole = Knowledge(fixed + kept)
    kept = [
        each._replace(kind=Kind.POSITIVE)
        if each.kind in (Kind.RIGHT, Kind.OFF_CUT) and whole.is_real(each.value)
        else each
        for each in kept
    ]
    for position, each in enumerate(kept):
        if each.kind is not Kind.SMALL and each.value.head == "*":
            known = Knowledge([*fixed, *kept[:position], *kept[position + 1 :]])
            factors = [part for part in each.value.arguments if not known.is_positive(part)]
            kept[position] = condition(each.kind, multiply(*factors)) if factors else each
    kept = list(dict.fromkeys(kept))
    for candidate in kept[::-1]:
        others = [each for each in kept if each != candidate]
        if Knowledge(fixed + others).decide(candidate):
            kept = others
    return kept
