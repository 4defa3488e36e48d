"""
How far an equality reaches that holds beside one point.

Both sides must be analytic along the straight way from the point. If all that this needs holds
around the point too, the variable may be complex; otherwise it is real.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from sage_redct.arithmetic.polynomials import coefficients, degree, irreducible_factors
from sage_redct.definite.asymptotics.series import Approach
from sage_redct.definite.asymptotics.singularities import Located
from sage_redct.definite.pointwise.condition_text import statement_of
from sage_redct.definite.pointwise.conditions import (
    Condition,
    Kind,
    Ledger,
    UnknownError,
    condition,
)
from sage_redct.definite.pointwise.constant_signs import real_sign
from sage_redct.definite.pointwise.implications import Knowledge
from sage_redct.definite.pointwise.ranges import (
    RangeError,
    along,
    is_real_function,
    radicands,
    rational_between,
    real_tree,
    real_zeros_and_poles,
)
from sage_redct.dfinite.reader import scalar_of
from sage_redct.dfinite.records.record import Singularity
from sage_redct.dfinite.trees import (
    HALF,
    ZERO,
    Tree,
    fresh_symbol,
    polynomial_tree,
    symbol,
    tree_of,
)
from sage_redct.errors import TelescopingError
from sage_redct.operators.generators import Derivation


class _Reach:
    def __init__(self, approach: Approach, knowledge: Knowledge) -> None:
        self.name, self.point, self.side = approach
        self.approach, self.knowledge = approach, knowledge
        self.variable = symbol(self.name)
        self.distance = self.side * (self.variable - self.point)
        self.conditions: list[Condition] = []
        self.is_real = self.is_one_sided = self.has_wedge = False

    def _coefficients(self, tree: Tree) -> list[Tree] | None:
        """Of a polynomial, in the distance."""
        with suppress(TelescopingError, NotImplementedError):
            local = tree.at({self.name: self.approach.position(self.variable)})
            value = scalar_of(local, [Derivation(self.name)])
            if value.field.names[0] == self.name and not degree(value.denominator):
                fraction = value.field.fraction
                return [
                    tree_of(fraction(c, value.denominator)) for c in coefficients(value.numerator)
                ]
        return None

    def add(self, wanted: Condition, may_stay_on_cut: bool = False) -> None:
        if self.name not in wanted.symbols:
            self.conditions.append(wanted)
            return
        self.is_real |= not wanted.kind.is_open
        parts = self._coefficients(wanted.value) or []
        is_ray = len(parts) == 2 and parts[0] == ZERO and self.knowledge.is_positive(parts[1])
        if is_ray and wanted.kind in (Kind.OFF_CUT, Kind.RIGHT):
            self.conditions.append(wanted)
            self.has_wedge = True
            return
        is_binomial = bool(parts) and parts[0] != ZERO and all(each == ZERO for each in parts[1:-1])
        methods: list[Callable[[Condition], bool]] = [self._by_segment, self._by_roots]
        if not is_binomial and not (
            wanted.kind is Kind.SMALL and parts and parts.count(ZERO) == len(parts) - 1
        ):
            methods.reverse()
            methods.insert(1, lambda each: self._by_disc(each, parts))
        if may_stay_on_cut:
            methods.append(lambda each: self._by_roots(Condition(Kind.POSITIVE, -each.value)))
        if not any(method(wanted) for method in methods):
            raise UnknownError(
                f"the proof by series at {self.name} = {self.point} needs "
                f"{statement_of(wanted).text} on the way from there"
            )

    def _note_point(self, wanted: Condition) -> None:
        """Require the condition at the point itself, unless it fails there."""
        with suppress(ZeroDivisionError):
            there = wanted.at({self.name: self.point})
            if self.knowledge.decide(there) or (
                there.symbols and self.knowledge.decide(there) is None
            ):
                self.conditions.append(there)
                return
        self.is_real = self.is_one_sided = True

    def _by_segment(self, wanted: Condition) -> bool:
        moving = fresh_symbol(self.name, wanted.symbols)
        each = Condition(wanted.kind, wanted.value.at({self.name: moving}))
        knowledge = self.knowledge
        with suppress(ZeroDivisionError):
            if wanted.at({self.name: self.point}).holds() is False:
                positive = condition(Kind.POSITIVE, self.distance)
                knowledge = Knowledge([*knowledge.conditions, positive])
        try:
            found = along(each, moving.value, self.point, self.variable, knowledge)
        except RangeError:
            return False
        self.conditions += [*found, condition(*wanted)]
        self._note_point(wanted)
        return True

    def _by_disc(self, wanted: Condition, parts: list[Tree]) -> bool:
        """Inside both roots, each factor of a quadratic has a positive real part."""
        if len(parts) != 3 or parts[0] == ZERO or wanted.kind not in (Kind.OFF_CUT, Kind.NONZERO):
            return False
        if wanted.kind is Kind.OFF_CUT and not self.knowledge.is_positive(parts[0]):
            return False
        mean, product = -parts[1] / parts[0] / 2, parts[2] / parts[0]
        root = tree_of(scalar_of(mean**2 - product)) ** HALF
        self.conditions += (
            condition(Kind.SMALL, self.distance * (mean + s * root)) for s in (1, -1)
        )
        return True

    def _by_roots(self, wanted: Condition) -> bool:
        """For a real algebraic function of the variable alone, the exact interval."""
        kind, value = wanted
        if not is_real_function(value, self.name):
            return False
        value = 1 - value**2 if kind is Kind.SMALL else value
        positive = [
            *radicands(value, self.name),
            *[value] * (kind not in (Kind.NONZERO, Kind.REAL)),
        ]
        ends: list[Any] = []
        for tree in positive + [value] * (kind is Kind.NONZERO):
            found = real_zeros_and_poles(tree, self.name)
            if found is None:
                return False
            ends += (self.side * (each - self.point.integer) for each in found)
        ahead = min((end for end in ends if end > 0), default=None)
        sample = self.approach.position(
            real_tree(1 if ahead is None else rational_between(0 * ahead, ahead))
        )
        if any(real_sign(tree.at({self.name: sample})) != 1 for tree in positive):
            return False
        behind = max((end for end in ends if end <= 0), default=None)
        if ahead is not None:
            self.conditions.append(condition(Kind.POSITIVE, real_tree(ahead) - self.distance))
        if behind is not None:
            self.conditions.append(condition(Kind.POSITIVE, self.distance - real_tree(behind)))
        self.is_real |= bool(ends) or kind is not Kind.REAL
        return True

    def avoid(self, tree: Tree) -> None:
        """Keep the zeros of an algebraic function off the way."""
        value = scalar_of(tree, [Derivation(self.name)])
        for factor, _ in irreducible_factors(value.numerator):
            if self.name in value.field.names_in([factor]):
                self.add(Condition(Kind.NONZERO, polynomial_tree(factor, value.field)))

    def result(self) -> list[Condition]:
        if self.is_one_sided or (self.is_real and self.has_wedge):
            return [condition(Kind.POSITIVE, self.distance), *self.conditions]
        return [condition(Kind.REAL, self.variable)] * self.is_real + self.conditions


def reach_of(
    ledger: Ledger, found: list[Located], leading: Tree, approach: Approach, knowledge: Knowledge
) -> list[Condition]:
    """
    The conditions that take the place of those in the ledger.

    ``found`` are the loci of the difference. Its equation is singular where ``leading`` is zero.
    """
    reach, name = _Reach(approach, knowledge), approach.variable
    for each in ledger.conditions:
        reach.add(each)
    # Then the function is only known to be analytic because it solves the equation.
    is_fragile = bool(ledger.gaps) or any(
        name in each.symbols and not each.kind.is_open for each in ledger.conditions
    )
    for (tree, kind, from_above), region in found:
        if kind in (Singularity.CUT, Singularity.BRANCH) and not tree.symbols.isdisjoint(
            region.integers
        ):
            raise UnknownError(f"the singularities in {name} move with an index")
        if kind is Singularity.CUT:
            reach.add(Condition(Kind.OFF_CUT, tree), from_above)
        elif kind is Singularity.BRANCH or (is_fragile and kind is Singularity.ESSENTIAL):
            reach.avoid(tree)
    if is_fragile:
        reach.avoid(leading)
    return reach.result()
