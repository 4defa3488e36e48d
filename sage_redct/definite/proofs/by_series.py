"""Proof by a differential equation, and by the series at one point."""

from dataclasses import replace

from sage_redct.definite.asymptotics.enclosures import enclosure_at
from sage_redct.definite.asymptotics.intervals import reach_of
from sage_redct.definite.asymptotics.series import Approach
from sage_redct.definite.asymptotics.singularities import loci, without_idle_roots
from sage_redct.definite.boundary.equations import Equation
from sage_redct.definite.pointwise.cells import Cell
from sage_redct.definite.pointwise.condition_text import statements_of
from sage_redct.definite.pointwise.conditions import Condition, Kind, Ledger, UnknownError
from sage_redct.definite.pointwise.context import Context
from sage_redct.definite.pointwise.implications import essential
from sage_redct.definite.proofs.claim import (
    Claim,
    Decide,
    Outcome,
    Progress,
    not_known_to_vanish,
    undecided,
)
from sage_redct.definite.solving.series_zero_test import Germ, Term, germ_at
from sage_redct.definite.solving.zero_test import is_zero
from sage_redct.dfinite.symbolic import describe
from sage_redct.dfinite.trees import ZERO, Tree, number, polynomial_tree
from sage_redct.operators.generators import Generator

# The points of expansion, and the sides from which they are approached.
APPROACHES = ((0, 1), (1, 1), (-1, 1), (0, -1), (1, -1), (-1, -1))
_ADVICE = "Narrow the claim with assuming=, or change the variable."


class _BySeries:
    def __init__(self, claim: Claim, generator: Generator, decide: Decide) -> None:
        self.claim, self.name, self.decide = claim, generator.variable, decide
        self.context = claim.assuming_nothing_of(self.name).context()
        self.context.favoured = [each for each in claim.given if self.name in each.symbols]
        self.equation: Equation = claim.equation(generator, self.context)
        self.difference = self.equation.support.formulas[0]

    def outcome(self) -> Outcome:
        if not self.equation.order:
            return self.claim.proof(self.equation, "", [], self.context.ledger)
        reason = f"No series of the two sides is known at {self.name} = 0, 1 or -1."
        best = undecided(reason, Progress.NO_SERIES, _ADVICE)
        for point, side in APPROACHES:
            # The other side of a point is for claims that the first does not reach.
            if side < 0 and best.progress > Progress.NO_SERIES:
                break
            best = max(
                best, self._beside(Approach(self.name, number(point), side)), key=lambda o: o.merit
            )
            if best.is_final:
                break
        return best

    def _reach(self, ledger: Ledger, approach: Approach) -> list[Condition]:
        """The conditions along the way, which must leave some point of the claim."""
        equation, context = self.equation, self.context
        leading = polynomial_tree(
            equation.operator.entries[equation.order,], equation.algebra.field
        )
        region = equation.support.chambers[0]
        found = loci(without_idle_roots(self.difference, self.name, region), self.name, region)
        conditions = reach_of(ledger, found, leading, approach, context.knowledge)
        if not self.claim.witnesses(conditions, 1):
            texts = " and ".join(each.text for each in statements_of(essential(conditions)))
            raise UnknownError(f"a proof by series at {self.name} = {approach.point} needs {texts}")
        return [each for each in conditions if each.symbols]

    def _beside(self, approach: Approach) -> Outcome:
        near, ledger = f"{self.name} = {approach.point}", Ledger()
        ledger.absorb(self.context.ledger)
        try:
            self._reach(ledger, approach)
            germ = germ_at(self.difference, self.equation, approach, self.context, self._vanishes)
            if germ is None:
                return undecided("", Progress.NOTHING, "")
            ledger.absorb(germ.ledger)
            ledger.conditions = dict.fromkeys(self._reach(ledger, approach))
        except UnknownError as error:
            return undecided(f"With D{self.name}: {error}.", Progress.NO_SERIES, _ADVICE)
        if germ.term is not None:
            return self._unequal(germ.term, ledger, approach)
        return self.claim.proof(self.equation, "", self._steps(germ, near), ledger)

    @staticmethod
    def _steps(germ: Germ, near: str) -> list[str]:
        orders = "".join(f", {describe(order)}" for order in germ.orders)
        return [
            f"The series at {near} agree up to the last local exponent{orders}.",
            f"So the identity holds beside {near}, and further by analytic continuation.",
        ]

    def _vanishes(self, value: Tree, context: Context) -> bool:
        """Whether a coefficient of a series is zero, as a claim in the other derived variables."""
        with context.apart() as ledger:
            found = is_zero(value, context)
        if not found:
            derivations = [each for each in self.claim.moving if each.is_derivation]
            given = context.knowledge.conditions
            claim = Claim(value, ZERO, derivations, {}, Cell.orthant({}), given)
            # Only fewer symbols make this end.
            is_smaller = value.symbols and value.symbols < self.claim.symbols
            if not (is_smaller and (outcome := self.decide(claim))):
                return False
            ledger = outcome.ledger
        context.ledger.absorb(ledger)
        return True

    def _unequal(self, term: Term, ledger: Ledger, approach: Approach) -> Outcome:
        """A refutation, if at some point the term is not zero and no other is as large."""
        name, order = self.name, describe(term.exponent)
        step = f"At {name} = {approach.point} the coefficients of order {order} differ by"
        dominates = [Condition(Kind.RIGHT, rival - term.exponent) for rival in term.rivals]
        is_open = not any(name in each.symbols for each in self.claim.given)
        for point in (
            self.claim.witnesses([*ledger.conditions, *dominates], 3) if not ledger.gaps else ()
        ):
            ball = enclosure_at(term.coefficient, point, self.context)
            exceptions = (Condition(Kind.NONZERO, each) for each in ledger.exceptions)
            is_generic = all(e.holds_at(point) for e in exceptions if e.symbols <= point.keys())
            if ball.is_finite() and not ball.contains(0) and is_generic:
                # An analytic function that is not zero here is not zero on any part of its range.
                where = point | {name: approach.point} if is_open else point
                return Outcome("disproved", [f"{step} {describe(term.coefficient)}."], point=where)
        outcome = undecided(
            not_known_to_vanish(step, term.coefficient),
            Progress.LAST_STEP,
            "Prove that separately, or rewrite the constant.",
        )
        return replace(outcome, progress=Progress.NO_SERIES) if ledger.gaps else outcome


def by_series(claim: Claim, generator: Generator, decide: Decide) -> Outcome:
    return _BySeries(claim, generator, decide).outcome()
