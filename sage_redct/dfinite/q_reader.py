"""From the trees of q-terms to formulas. This is where those without equations are refused."""

from collections.abc import Callable
from contextlib import suppress

from sage_redct.arithmetic.bases import Base, Step
from sage_redct.arithmetic.field import RationalFunction
from sage_redct.arithmetic.powers import split_power
from sage_redct.dfinite.formulas import Formula, FormulaRing
from sage_redct.dfinite.q_bases import base_step, bases_of_powers, is_quadratic
from sage_redct.dfinite.records import record_of
from sage_redct.dfinite.records.q_analogues import ENDLESS, pochhammer
from sage_redct.dfinite.symbolic import describe
from sage_redct.dfinite.trees import ZERO, Tree
from sage_redct.errors import NotDFiniteError


def _refusal(tree: Tree, reason: str) -> NotDFiniteError:
    return NotDFiniteError(f"{describe(tree)} is not known to be q-D-finite: {reason}")


def _as_products(top: Tree, bottom: Tree, base: Tree) -> Tree:
    for count in (bottom.integer, (top - bottom).integer):
        if count is not None:
            above = pochhammer(count, base ** (top - count + 1), base)
            return above / pochhammer(count, base, base) if count >= 0 else ZERO
    return pochhammer(bottom, base ** (top - bottom + 1), base) / pochhammer(bottom, base, base)


class QReader:
    def __init__(
        self,
        ring: FormulaRing,
        read: Callable[[Tree], Formula],
        scalar: Callable[[Tree, Tree], RationalFunction],
    ) -> None:
        self._ring, self._read, self._scalar = ring, read, scalar

    def _may_use(self, base: Base) -> bool:
        """Two numbers could be powers of each other, or have a common power."""
        constants = self._ring.constants
        if isinstance(base, str):
            return base not in self._ring.moving
        return all(each == base or isinstance(each, str) for each in constants.bases)

    def use_bases_in(self, tree: Tree) -> None:
        """For a part that has no equations unless its powers are coefficients."""
        takes_numbers = self._ring.constants.requests.takes_numbers
        for base in bases_of_powers(tree, self._ring.shifted):
            if self._may_use(base) and (takes_numbers or isinstance(base, str)):
                self._ring.q.use(base)

    def power(
        self, tree: Tree, value: RationalFunction, exponent: RationalFunction
    ) -> tuple[Formula, RationalFunction] | None:
        """The part of a power that is in a base, and what is left of its own base."""
        ring = self._ring
        if is_quadratic(tree.arguments[1], ring.shifted):
            self.use_bases_in(tree)
        found = ring.q.factored(value, exponent) if value else None
        if found is None or (value.as_rational() and exponent.as_rational()):
            return None
        base, own, rest = found
        if own.names() & (ring.moving - ring.shifted):
            raise _refusal(tree, "its exponent may hold shifted variables and constants only")
        for name in own.names() & ring.shifted:
            if not ring.q.is_step(own.shift(name) - own):
                raise _refusal(
                    tree,
                    f"its exponent must be at most quadratic in {name}, with rational coefficients",
                )
        return ring.q.power(base, own), rest

    def check_start(self, tree: Tree, start: RationalFunction, step: Step) -> None:
        """Each operator must multiply an argument by a power of the base."""
        ring = self._ring
        ring.q.use(step.base)
        for each in (g for g in ring.generators if g.variable in start.names()):
            rest, exponent = split_power(each.twisted(start) / start, step.base)
            if each.is_derivation or rest != 1 or exponent.keys() - {""}:
                raise _refusal(
                    tree, f"{each.name} does not multiply its argument by a power of the base"
                )

    def _step(self, tree: Tree) -> Step:
        step = base_step(tree)
        if not self._may_use(step.base):
            raise _refusal(tree, "its base must be a constant, and all numbers powers of one")
        self._ring.q.use(step.base)
        return step

    def call(self, tree: Tree) -> Formula:
        ring = self._ring
        if tree.symbols.isdisjoint(ring.moving):
            with suppress(NotImplementedError, NotDFiniteError):
                return self._call(tree)
            return ring.atom(("constant", tree), ring.field.one)
        return self._call(tree)

    def _call(self, tree: Tree) -> Formula:
        ring, step, arguments = self._ring, self._step(tree), tree.arguments
        if rewrite := record_of(tree.head).rewrite:
            return self._read(rewrite(*arguments))
        if tree.head == "q_binomial":
            return self._read(_as_products(*arguments))
        start = self._scalar(arguments[-2], tree)
        self.check_start(tree, start, step)
        if tree.head == ENDLESS:
            if step.exponent < 0:
                raise _refusal(tree, "an infinite product needs a base of modulus below 1")
            ring.q.is_endless = True
            return ring.q.endless(start, step)
        length = self._scalar(arguments[0], tree)
        if length.as_exponent() is None or length.names() & (ring.moving - ring.shifted):
            raise _refusal(tree, "its length must be linear in the shifted variables")
        return ring.q.pochhammer(length, start, step)
