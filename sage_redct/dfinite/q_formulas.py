"""
Powers of a base ``q`` and q-products, in normal form.

A power with a linear exponent is a coefficient; what is quadratic, or too fine a root, is an atom.
The other atom is the formal infinite product ``E(z) = (1 - z) E(p z)``, which is to a finite
product what gamma is to a rising factorial.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from itertools import product
from math import floor, prod
from typing import TYPE_CHECKING, NamedTuple

from sage_redct.arithmetic.bases import Base, Step
from sage_redct.arithmetic.field import Exponent, RationalFunction
from sage_redct.arithmetic.polynomials import degree
from sage_redct.arithmetic.powers import split_power
from sage_redct.dfinite.records.q_analogues import ENDLESS, pochhammer
from sage_redct.dfinite.trees import Tree, add, base_tree, call, factored_tree, symbol
from sage_redct.settings import check_limit

if TYPE_CHECKING:
    from sage_redct.dfinite.formulas import Formula, FormulaRing


class Product(NamedTuple):
    """``E(start)`` in the base ``step``, whose exponent is positive."""

    start: RationalFunction
    step: Step


def exponent_tree(exponent: Exponent) -> Tree:
    return add(*(slope * (symbol(name) if name else 1) for name, slope in exponent.items()))


class QFormulas:
    """The part of a ring of formulas that knows bases."""

    def __init__(self, ring: FormulaRing) -> None:
        self._ring, self._field, self._constants = ring, ring.field, ring.constants
        # The symbols in the lengths of products, and whether one is infinite.
        self.lengths: set[str] = set()
        self.is_endless = False

    @property
    def _integers(self) -> set[str]:
        return {*self._ring.shifted, *self._ring.integers, *self.lengths}

    def use(self, base: Base) -> None:
        """Make the powers of a base coefficients."""
        for name in ("", *sorted({*self._ring.shifted, *self._ring.integers})):
            self._constants.power_of(base, {name: Fraction(1)})

    def _value(self, exponent: Exponent) -> RationalFunction:
        field = self._field
        return sum(
            (field.generator(n) * c if n else field(c) for n, c in exponent.items()), field.zero
        )

    def _is_whole(self, value: RationalFunction) -> bool:
        """Whether it is a polynomial with integer values."""
        names = sorted(value.names())
        if not (value.denominator.is_constant() and self._integers.issuperset(names)):
            return False
        ranges = (range(degree(value.numerator, self._field.index[n]) + 1) for n in names)
        values = (value.at(dict(zip(names, point, strict=True))) for point in product(*ranges))
        return all(each.denominator.is_one() for each in values)

    def factored(
        self, value: RationalFunction, exponent: RationalFunction
    ) -> tuple[Base, RationalFunction, RationalFunction] | None:
        """A base, its exponent in a power of ``value``, and the rest of that, if they split."""
        for base in self._constants.bases:
            rest, own = split_power(value, base)
            is_principal = rest == 1 and own.keys() == {""} and abs(own[""]) <= 1
            if own and (is_principal or self._is_whole(exponent)):
                return base, exponent * self._value(own), rest
        return None

    def _parts(self, exponent: RationalFunction) -> tuple[Exponent, RationalFunction]:
        """The linear terms, and the others."""
        field = self._field
        if not exponent.denominator.is_constant():
            return {}, exponent
        terms = (field.context.from_dict({powers: c}) for powers, c in exponent.numerator.terms())
        found = (field.fraction(term, exponent.denominator).as_exponent() for term in terms)
        linear = {name: slope for each in found for name, slope in (each or {}).items()}
        return linear, exponent - self._value(linear)

    def is_step(self, exponent: RationalFunction) -> bool:
        """Whether a base with this exponent is a coefficient, up to a constant."""
        return self._ring.is_constant(self._parts(exponent)[1])

    def power(self, base: Base, exponent: RationalFunction) -> Formula:
        linear, rest = self._parts(exponent)
        whole = dict(linear)
        for name in linear.keys() & (
            self._ring.shifted if self._ring.moving else linear.keys() - {""}
        ):
            whole[name] -= linear[name] % Fraction(1, self._constants.bases[base].get(name, 1))
        value = self._constants.power_of(base, {"": Fraction(1)})
        scalar = self._ring.scalar(self._constants.power_of(base, whole))
        varying, fixed = self._ring.split(rest)
        if self._ring.moving and fixed:
            scalar, rest = scalar.scaled(self._constants.power(value, fixed)), varying
        rest += self._value(linear) - self._value(whole)
        return scalar * self._ring.shell(("power", value), rest) if rest else scalar

    def dilation_factor(self, ratio: RationalFunction, exponent: RationalFunction) -> Formula:
        """What a q-shift makes of a power, whose base it multiplies by ``ratio``."""
        found = ((base, split_power(ratio, base)[1]) for base in self._constants.bases)
        return self._ring.product(self.power(b, exponent * self._value(e)) for b, e in found)

    def scalar_power(
        self, value: RationalFunction, exponent: RationalFunction
    ) -> RationalFunction | None:
        """An atom as a coefficient, if it is a base with a linear exponent."""
        found = self.factored(value, exponent)
        linear = found[1].as_exponent() if found and found[2] == 1 else None
        return None if not found or linear is None else self._constants.power_of(found[0], linear)

    def _factors(
        self, start: RationalFunction, step: Step, count: int, is_guarded: bool = False
    ) -> RationalFunction:
        """A product of a fixed length."""
        check_limit("pole_distance", abs(count), "the length of a q-product")
        base = self._constants.power_of(step.base, {"": step.exponent})
        factors = [1 - start * base**power for power in range(min(count, 0), max(count, 0))]
        if count < 0 or is_guarded:
            self._ring.guards += (each.numerator for each in factors)
        return prod(factors, start=self._field.one) ** (1 if count >= 0 else -1)

    def _position(self, start: RationalFunction, step: Step) -> tuple[RationalFunction, int]:
        """``start`` as a representative times a power of the step."""
        offset = floor(split_power(start, step.base)[1].get("", 0) / step.exponent)
        return start / self._constants.power_of(step.base, {"": offset * step.exponent}), offset

    def endless(self, start: RationalFunction, step: Step) -> Formula:
        ring = self._ring
        if not start:
            return ring.one
        residue, offset = self._position(start, step)
        if residue == 1 and offset <= 0:
            return ring.sum([])
        first = 1 if residue == 1 else ring.classes.setdefault(Product(residue, step), offset)
        own = residue * self._constants.power_of(step.base, {"": first * step.exponent})
        ratio = self._factors(start, step, first - offset, is_guarded=True)
        return ring.shell(("product", Product(own, step)), self._field.one).scaled(ratio)

    def pochhammer(self, length: RationalFunction, start: RationalFunction, step: Step) -> Formula:
        """For a length that is linear."""
        ring, terms = self._ring, length.as_exponent() or {}
        if terms.keys() <= {""} and length.denominator.is_one():
            return ring.scalar(self._factors(start, step, int(terms.get("", 0))))
        if not start:
            return ring.one
        self.lengths |= length.names()
        base = self._constants.power_of(step.base, {"": step.exponent})
        end = start * self._constants.power_of(
            step.base, {n: c * step.exponent for n, c in terms.items()}
        )
        if step.exponent < 0:
            return self.pochhammer(length, end / base, Step(step.base, -step.exponent))
        if any(
            residue == 1 and offset <= 0
            for residue, offset in (self._position(z, step) for z in (start, end))
        ):
            # The factors in reverse order have no zero of E at either end.
            scale = ring.power(-start, length) * self.power(
                step.base, length * (length - 1) / 2 * step.exponent
            )
            return scale * self.endless(base / end, step) * self.endless(base / start, step) ** -1
        return self.endless(start, step) * self.endless(end, step) ** -1

    def _length(self, first: Product, second: Product, is_strict: bool) -> Exponent | None:
        """The number of steps from one product to another, if it counts as an integer."""
        rest, exponent = split_power(second.start / first.start, first.step.base)
        length = {name: slope / first.step.exponent for name, slope in exponent.items()}
        is_whole = all(each.denominator == 1 for each in length.values())
        is_length = length.keys() <= {"", *self._integers} and (is_whole or not is_strict)
        return length if first.step == second.step and rest == 1 and is_length else None

    def _classes(self, counts: dict[Product, int], is_strict: bool) -> Iterator[dict[Product, int]]:
        classes: dict[Product, dict[Product, int]] = defaultdict(dict)
        for each in sorted(counts, key=repr):
            related = (c for c in classes if self._length(c, each, is_strict) is not None)
            classes[next(related, each)][each] = counts[each]
        unbalanced: dict[Product, int] = {}
        for members in classes.values():
            if is_strict and not self.is_endless and sum(members.values()) != 0:
                unbalanced |= members
            else:
                yield members
        if unbalanced:
            yield from self._classes(unbalanced, False)

    def _class_trees(self, members: dict[Product, int]) -> Iterator[Tree]:
        def lengths(first: Product) -> dict[Product, Exponent]:
            return {e: self._length(first, e, False) or {} for e in members if e != first}

        def cost(first: Product) -> tuple[int, int]:
            slopes = [c for each in lengths(first).values() for n, c in each.items() if n]
            return len(first.start.names() & self._integers), len([c for c in slopes if c < 0])

        first = min(members, key=cost)
        start, base = factored_tree(first.start), base_tree(first.step.base) ** first.step.exponent
        for each, length in lengths(first).items():
            yield pochhammer(exponent_tree(length), start, base) ** -members[each]
        yield call(ENDLESS, start, base) ** sum(members.values())

    def trees(self, counts: dict[Product, int]) -> list[Tree]:
        """Finite products, each between two of the given ones, and the fewest infinite ones."""
        return [tree for each in self._classes(counts, True) for tree in self._class_trees(each)]
