"""The function that users call to have an identity decided."""

from math import ceil
from numbers import Integral
from typing import Any

from sage_redct.definite.pointwise.condition_text import read_assuming
from sage_redct.definite.pointwise.conditions import UnknownError
from sage_redct.definite.pointwise.implications import Knowledge
from sage_redct.definite.premises import Premises
from sage_redct.definite.proofs.claim import Claim, Outcome, Progress, undecided
from sage_redct.definite.proofs.comparison import Comparison
from sage_redct.definite.proofs.routes import decide
from sage_redct.definite.proofs.verdict import Verdict
from sage_redct.definite.solving.terms import to_value
from sage_redct.dfinite.symbolic import to_symbolic, to_tree
from sage_redct.dfinite.trees import number, symbol
from sage_redct.operators.generators import Shift
from sage_redct.operators.interface import read_generators
from sage_redct.progress import showing_progress


def _least(name: str, start: int, premises: Premises) -> int:
    """Where the claim starts, given what is assumed."""
    low, _ = Knowledge(premises.conditions).range_of(symbol(name))
    first = start if low is None else max(start, ceil(low))
    own = (each for each in premises.conditions if each.symbols == {name})
    return first + (
        low == first and any(each.holds_at({name: number(first)}) is False for each in own)
    )


def _outcome(claim: Claim, premises: Premises) -> Outcome:
    comparison = Comparison(claim)
    if (refutation := comparison.before_proof()) is not None:
        return refutation
    outcome = decide(claim)
    if outcome.status == "disproved":
        # A base case may lie outside what the user claims.
        if all(each.holds_at(outcome.point) for each in claim.given):
            return comparison.illustrated(outcome)
        outcome = undecided(
            f"Outside the claim, the sides differ: {' '.join(outcome.steps)}",
            Progress.LAST_STEP,
            "Change the variables, so that the claim starts at a fixed index.",
        )
    if outcome:
        try:
            premises.witness(outcome.ledger.conditions)
        except UnknownError as error:
            advice = "Try an operator in another variable."
            outcome = undecided(f"No proof was found: {error}.", Progress.LAST_STEP, advice)
    return comparison.after_proof(outcome) if outcome else comparison.after_failure(outcome)


def _verdict(outcome: Outcome, premises: Premises) -> Verdict:
    if outcome.status == "undecided":
        return Verdict(outcome.status, [*outcome.steps, outcome.advice])
    conditions = {
        each.text: each.relation for each in premises.statements(outcome.ledger.conditions)
    }
    point = {to_symbolic(symbol(name)): to_value(value) for name, value in outcome.point.items()}
    gaps = list(outcome.ledger.gaps)
    return Verdict(
        outcome.status,
        outcome.steps,
        outcome.operator,
        None if outcome else point,
        conditions,
        gaps,
    )


def prove_identity(
    left: Any,
    right: Any,
    operators: Any = None,
    *,
    start: int = 0,
    assuming: Any = None,
    progress: bool | None = None,
) -> Verdict:
    """
    Prove or refute that two expressions, which may hold sums and integrals, are equal.

    The claim is for all integers from ``start`` on in a shifted variable, and for generic values of
    the other symbols at which the relations in ``assuming`` hold. A proof may add conditions.

    EXAMPLES::

        sage: n, k = var("n k")
        sage: squares = sum(binomial(n, k)^2, k, 0, n, hold=True)
        sage: prove_identity(squares, binomial(2*n, n), "Sn")
        Proved.
          (n + 1)*Sn - 2*(2*n + 1) annihilates sum(binomial(n, k)^2, k, 0, n) for n >= ...
          (n + 1)*Sn - 2*(2*n + 1) annihilates the difference of the two sides for n >= ...
          At n = 0: Both sides are 1.
          ...
          So the identity holds for all integers n >= 0.
    """
    if not isinstance(start, Integral):
        raise TypeError(f"start must be an integer, not {start!r}")
    generators, sides = read_generators(operators), [to_tree(left), to_tree(right)]
    integers = {each.variable: int(start) for each in generators if isinstance(each, Shift)}
    premises = Premises(read_assuming(assuming), sides[0].symbols | sides[1].symbols, integers)
    integers = {name: _least(name, first, premises) for name, first in integers.items()}
    first, second = map(premises.apart_from_indices, sides)
    with showing_progress(progress):
        claim = Claim(first, second, generators, integers, premises.conditions)
        return _verdict(_outcome(claim, premises), premises)
