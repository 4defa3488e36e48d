"""Guess the cofactors, prove the three identities, and check the initial values."""

from functools import reduce
from math import inf

from sage_redct.arithmetic.conversion import convert, join
from sage_redct.arithmetic.field import RationalFunction
from sage_redct.definite.pointwise.cells import Cell
from sage_redct.definite.pointwise.residue_classes import Piecewise
from sage_redct.definite.premises import Premises
from sage_redct.definite.proofs.claim import Claim, Outcome
from sage_redct.definite.proofs.judging import judged
from sage_redct.definite.solving.zero_test import is_zero, value_at
from sage_redct.determinants.cofactors import MOST_STARTS, Cofactors, field_for
from sage_redct.determinants.entries import require_existence, require_recurrences
from sage_redct.determinants.identities import Identities
from sage_redct.determinants.minors import Minors
from sage_redct.determinants.quotients import quotient_of_values
from sage_redct.determinants.setting import AnsatzError, Setting
from sage_redct.dfinite.constants import independence_assumptions
from sage_redct.dfinite.symbolic import describe
from sage_redct.dfinite.trees import Tree, factored_tree, number
from sage_redct.errors import NotDFiniteError
from sage_redct.guessing.fitting import Index, Table
from sage_redct.guessing.search import Bounds, fitted
from sage_redct.operators.algebra import Algebra
from sage_redct.operators.generators import Shift
from sage_redct.operators.groebner import Divisors
from sage_redct.progress import report
from sage_redct.telescoping.display import operator_text

# So many sizes are compared before anything else is tried.
FIRST_SIZES = 6
FIRST_GUESS, MOST_UNKNOWNS = 14, 2500
# The direct check may go so many times as far as the guess may.
LONGEST_CHECK = 3


class Decided(Exception):
    """A small size settles the matter."""

    def __init__(self, outcome: Outcome) -> None:
        self.outcome = outcome


class VanishingMinorError(AnsatzError):
    """The cofactors end there."""


class Ansatz:
    def __init__(self, entry: Tree, value: Tree, setting: Setting, largest: int) -> None:
        self._entry, self._value, self._setting, self._largest = entry, value, setting, largest
        self._minors, self.checked = Minors(entry, setting), 0
        self._quotient: Piecewise | None = None

    def _quotient_agrees(self, size: int) -> bool:
        name, context = self._setting.size, self._setting.context
        if self._quotient is None or size < self._quotient.threshold(name):
            return False
        steps, residue = divmod(size, len(self._quotient.formulas))
        value = value_at(self._quotient.formulas[residue], {name: steps}, context, normal=False)
        pivot = factored_tree(self._minors.steps[size - 1].pivot)
        return value is not None and is_zero(value - pivot, context)

    def _compare(self, size: int) -> None:
        name, context = self._setting.size, self._setting.context
        if (value := value_at(self._value, {name: size}, context, normal=False)) is None:
            raise ValueError(f"the value does not exist at {name} = {size}")
        left = self._minors.determinant(size)
        if not is_zero(left - value, context):
            claim = Claim(left, value, (), {}, Cell.orthant({}))
            outcome = judged(claim, Premises((), claim.symbols, {}))
            outcome.steps[0] = f"At {name} = {size}: {outcome.steps[0]}"
            if not outcome or outcome.ledger.conditions:
                outcome.point = {name: number(size)} | outcome.point
                if outcome:
                    raise AnsatzError(
                        f"at {name} = {size} the sides are equal under conditions only"
                    )
                if context.ledger.gaps:
                    raise AnsatzError(f"at {name} = {size} the sides seem to differ")
                outcome.ledger.absorb(context.ledger)
                raise Decided(outcome)
            context.ledger.absorb(outcome.ledger)

    def check_up_to(self, last: int) -> None:
        """The determinants, directly."""
        self._minors.extend(last)
        for size in range(self.checked + 1, last + 1):
            report("checking")
            if size <= FIRST_SIZES or not self._quotient_agrees(size):
                self._compare(size)
            self.checked = size
            if not self._minors.steps[size - 1].pivot:
                for later in range(size + 1, FIRST_GUESS + 1):
                    self._compare(later)
                    self.checked = later
                raise VanishingMinorError(
                    f"the minor of size {size} vanishes, so there are no cofactors to guess"
                )

    def _table(self) -> Table:
        setting, steps = self._setting, self._minors.steps
        field = field_for(self._minors, [setting.size, setting.column])
        rows = enumerate((convert(each.cofactors, field) for each in steps), 1)
        values: dict[Index, RationalFunction] = {
            (size, column): row[column] for size, row in rows for column in range(size)
        }
        return Table(Algebra(field, (Shift(setting.size), Shift(setting.column))), values)

    def _guessed(self) -> Divisors:
        """The unit ideal, if the cofactors are zero but at the sides."""
        size = FIRST_GUESS
        while True:
            self.check_up_to(size)
            table = self._table()
            inside = range(MOST_STARTS - 2, size - MOST_STARTS + 2)
            if not any(table.values[size, column] for column in inside):
                self.check_up_to(2 * size)
                require_existence(self._entry, self._setting)
                return Divisors(table.algebra, [table.algebra.scalar(table.algebra.field.one)])
            require_recurrences(self._entry, self._setting)
            found = fitted(table, min(len(table.values), MOST_UNKNOWNS), Bounds())
            if found and found.rank < inf:
                return found.basis
            if size == self._largest:
                raise AnsatzError(f"the cofactors up to size {size} fit no system of recurrences")
            size = min(size * 3 // 2, self._largest)

    def _within_reach(self, size: int) -> int:
        """With parameters, large determinants are dear."""
        return max(len(self._minors.steps), FIRST_GUESS if self._minors.parameters else size)

    def outcome(self) -> Outcome:
        self.check_up_to(FIRST_SIZES)
        try:
            return self._proof()
        except VanishingMinorError:
            raise
        except (NotImplementedError, NotDFiniteError):
            # The obstacle may be that the claim is false at a size that is within reach.
            self.check_up_to(self._within_reach(self._largest))
            self.check_up_to(min(self._setting.start + FIRST_SIZES, self._largest))
            raise

    def _proof(self) -> Outcome:
        setting, n = self._setting, self._setting.n
        self._quotient = quotient_of_values(self._value, setting)
        algebra, recurrence = self._quotient.annihilator(Shift(setting.size))
        if algebra.field.powers_in(setting.size):
            raise AnsatzError(
                "the quotient of two values has no recurrence with polynomial factors"
            )
        setting.require(n - self._quotient.threshold(setting.size))
        basis, known = self._guessed(), len(self._minors.steps)
        # A claim that is false for a late size can make a proof slow to fail.
        self.check_up_to(self._within_reach(min(2 * FIRST_GUESS, self._largest)))
        own = field_for(self._minors, [setting.column, setting.size, setting.row])
        cofactors = Cofactors(basis, self._minors, setting, reduce(join, [own, algebra.field]))
        value = cofactors.lines.add_solution("value", Divisors(algebra, [recurrence]), None)
        identities = Identities(self._entry, cofactors, setting)
        last_order = identities.last_cofactor()
        inner_order, margins = identities.inner_rows()
        rows = [*map(number, range(margins.lower)), *(n - k for k in range(2, margins.upper))]
        for row in rows:
            identities.one_row(row)
        value_order = identities.one_row(n - 1, value)
        last = self._check_initial_values(cofactors)
        setting.context.leave_gap(*independence_assumptions(own, set(own.names)))
        steps = self._steps(basis, known, (last_order, inner_order, value_order), rows, last)
        return Outcome("proved", steps, setting.context.ledger)

    def _check_initial_values(self, cofactors: Cofactors) -> int:
        """The last size that is checked."""
        setting = self._setting
        cofactors.sides()
        last = setting.start + setting.order
        if last > LONGEST_CHECK * self._largest:
            self.check_up_to(LONGEST_CHECK * self._largest)
            raise AnsatzError(f"the sizes up to {last} would have to be checked one by one")
        self.check_up_to(last)
        for size in range(setting.start, last + 1):
            report("checking")
            if not cofactors.agree_at(size):
                raise AnsatzError(f"the guess for the cofactors fails at size {size}")
        return last

    def _steps(
        self, basis: Divisors, known: int, orders: tuple[int, int, int], rows: list[Tree], last: int
    ) -> list[str]:
        setting, rank = self._setting, len(basis.staircase())
        i, j, n = setting.row, setting.column, setting.size
        texts = [operator_text(each, basis.algebra) for each in basis.operators]
        ideal = ", ".join(texts) if sum(map(len, texts)) <= 200 else f"an ideal of rank {rank}"
        guessed = f"are annihilated by {ideal}" if rank else "are zero but in a few columns"
        total, others = f"the sum of a({i}, {j})*c({n}, {j})", ", ".join(map(describe, rows))
        return [
            f"Guessed from the sizes up to {known}: the cofactors {guessed}. "
            f"This defines c({n}, {j}) for 0 <= {j} < {n}.",
            f"c({n}, {n} - 1) = 1, {_by(orders[0], n)}.",
            f"For 0 <= {i} < {n} - 1, {total} is 0, {_by(orders[1], i)}"
            + (f", and by recurrences in {n} for {i} = {others}." if rows else "."),
            f"For {i} = {n} - 1, it is the quotient of the values at {n} and at {n} - 1, "
            f"{_by(orders[2], n)}.",
            f"The initial values are right: the cofactors and the determinants were computed "
            f"directly up to {n} = {last}.",
            f"So the determinant has this value for all integers {n} >= 1.",
        ]


def _by(order: int, name: str) -> str:
    return f"by a recurrence of order {order} in {name}" if order else "identically"
