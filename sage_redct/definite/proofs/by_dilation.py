"""
Proof by a q-difference equation in one variable, and by the value at 0.

If both sides are analytic in ``z`` at 0, so is their difference, and its order there is a root of
the indicial polynomial. The equation is the recurrence of the difference at ``z q^m``. The sides
are then equal near 0, and so wherever they are meromorphic: their series converge in discs.
"""

from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from sage_redct.arithmetic.bases import Base
from sage_redct.arithmetic.polynomials import coefficients, degree
from sage_redct.arithmetic.powers import index_roots
from sage_redct.definite.boundary.equations import Equation, equation_of
from sage_redct.definite.boundary.inner_sums import new_context
from sage_redct.definite.pointwise.conditions import Kind, condition
from sage_redct.definite.proofs.claim import Claim, Decide, Outcome, Progress, undecided
from sage_redct.dfinite.q_bases import step_of
from sage_redct.dfinite.records.q_analogues import ENDLESS
from sage_redct.dfinite.symbolic import describe
from sage_redct.dfinite.trees import (
    ZERO,
    Tree,
    base_tree,
    fresh_symbol,
    symbol,
)
from sage_redct.operators.generators import Shift


def _is_multiple(tree: Tree, name: str) -> bool:
    """Whether it is a constant times a positive power of a variable."""
    own = [each for each in tree.operands("*") if name in each.symbols]
    if len(own) != 1:
        return False
    base, exponent = own[0].arguments if own[0].head == "^" else (own[0], ZERO + 1)
    return base.head == "symbol" and (exponent.integer or 0) > 0


def _is_nonnegative(form: Tree, indices: frozenset[str]) -> bool:
    if form.head == "max":
        return all(_is_nonnegative(each, indices) for each in form.arguments)
    terms = form.linear()
    return (
        terms is not None
        and form.symbols <= indices
        and all(c >= 0 and c.denominator == 1 for c in terms.values())
    )


class _AtZero(NamedTuple):
    """The variable ``name`` near 0, for ``abs(base) < 1`` and sums over ``indices`` from 0 on."""

    name: str
    base: Tree
    indices: frozenset[str] = frozenset()

    def _is_small(self, tree: Tree) -> bool:
        """Whether it tends to 0 with the variable, uniformly in the indices."""

        def falls(power: Tree) -> bool:
            terms = power.arguments[1].linear() if power.head == "^" else None
            return (
                power.arguments[:1] == (self.base,)
                and terms is not None
                and all(terms.get(n, 0) >= 0 for n in self.indices)
            )

        moving = (each for each in tree.operands("*") if not each.symbols.isdisjoint(self.indices))
        return _is_multiple(tree, self.name) and all(map(falls, moving))

    def is_analytic(self, tree: Tree) -> bool:
        """
        Given that its sums converge absolutely at some value of the variable.

        Near 0, each factor that holds it is then bounded, or else a power that shrinks.
        """
        head, arguments, (name, base, indices) = tree.head, tree.arguments, self
        if name not in tree.symbols or head == "symbol":
            return True
        if head in ("+", "*"):
            # Terms that diverge one by one could cancel at that value.
            is_split = (
                head == "+"
                and bool(indices)
                and not all(self._is_small(e) for e in arguments if name in e.symbols)
            )
            return not is_split and all(map(self.is_analytic, arguments))
        if head == "sum":
            body, index, lower, _ = arguments
            inner = self._replace(indices=indices | index.symbols)
            return _is_nonnegative(lower, indices) and inner.is_analytic(body)
        if head in ("q_pochhammer", ENDLESS):
            *length, start, step = arguments
            own = step_of(step)
            falls = own is not None and base_tree(own.base) == base and own.exponent > 0
            return (
                falls and self._is_small(start) and all(_is_nonnegative(e, indices) for e in length)
            )
        return (
            head == "^" and name not in arguments[1].symbols and self._is_analytic_power(*arguments)
        )

    def _is_analytic_power(self, base: Tree, exponent: Tree) -> bool:
        if (exponent.integer or 0) > 0 or (
            exponent.integer and base.head in ("q_pochhammer", ENDLESS)
        ):
            return self.is_analytic(base)
        if exponent.integer and base.head == "+":
            own = [each for each in base.arguments if self.name in each.symbols]
            rest = [each for each in base.arguments if each not in own]
            is_unit = len(rest) == 1 and rest[0].symbols.isdisjoint(self.indices)
            return is_unit and all(map(self._is_small, own))
        return _is_multiple(base, self.name) and _is_nonnegative(exponent, self.indices)


def _at_zero(tree: Tree, name: str) -> Tree:
    """For an analytic one, so that no zero hides a pole, even inside a sum."""
    if name not in tree.symbols:
        return tree
    return ZERO if tree.head == "symbol" else tree.mapped(lambda part: _at_zero(part, name))


def _orders(equation: Equation, base: Base) -> list[int]:
    """Those that a solution can have at 0."""
    field, name = equation.algebra.field, equation.variable
    power, entries = field.power(base, {name: Fraction(1)}), equation.operator.entries
    (own,) = field.powers_in(name)
    lowest = min(degree(each.term_content(), field.index[own]) for each in entries.values())
    terms = (
        field.fraction(coefficients(entry, field.index[own])[lowest]) * power**steps
        for (steps,), entry in entries.items()
    )
    return [
        root for root in index_roots(sum(terms, field.zero).numerator, field, name) if root >= 0
    ]


def dilation_variables(claim: Claim, base: Base) -> list[str]:
    """Those in which the sides are analytic at 0, with the named ones first."""
    difference, named = (
        claim.difference.at(claim.fixed),
        [each.variable for each in claim.generators],
    )
    names = sorted(claim.symbols - {base}, key=lambda name: (name not in named, name))
    return [name for name in names if _AtZero(name, base_tree(base)).is_analytic(difference)]


def by_dilation(claim: Claim, name: str, base: Base, decide: Decide) -> Outcome:
    q, index = base_tree(base), fresh_symbol("m", claim.difference.symbols)
    context = new_context(claim.assuming_nothing_of(name).given, bases=[base])
    context.require(condition(Kind.SMALL, q))
    values = claim.fixed | {name: symbol(name) * q**index}
    equation = equation_of(claim.difference, Shift(index.value), [index.value], context, (), values)
    field, entries = equation.algebra.field, equation.operator.entries
    is_plain = len(field.powers_in(index.value)) == 1 and not any(
        degree(e, field.index[index.value]) for e in entries.values()
    )
    if equation.order and not is_plain:
        return undecided("", Progress.NOTHING, "")
    orders = _orders(equation, base) if equation.order else []
    if any(orders):
        reason = f"The equation leaves the coefficient of {name}^{max(orders)} open."
        return undecided(reason, Progress.NO_SERIES, "Try the identity for a finite sum.")
    steps = [
        f"Both sides are analytic at {name} = 0, and their difference has no order there but 0."
    ]
    if orders:
        sides = (_at_zero(side, name) for side in (claim.left, claim.right))
        case = decide(replace(claim.assuming_nothing_of(name), left=next(sides), right=next(sides)))
        if not case:
            return undecided(
                f"At {name} = 0: {' '.join(case.steps)}", Progress.LAST_STEP, case.advice
            )
        steps.append(f"At {name} = 0: {' '.join(case.steps)}")
        context.ledger.absorb(replace(case.ledger, lemmas={}))
    where = f", with {describe(values[name])} for {name}"
    return claim.proof(equation, where, steps, context.ledger)
