"""Trying the ways to decide a claim, and keeping the best outcome."""

from sage_redct.definite.boundary.summation import BoundError
from sage_redct.definite.pointwise.conditions import UnknownError
from sage_redct.definite.proofs.by_series import by_series
from sage_redct.definite.proofs.claim import Claim, Outcome, Progress, undecided
from sage_redct.definite.proofs.induction import by_induction
from sage_redct.definite.solving.zero_test import is_zero, value_at
from sage_redct.dfinite.symbolic import describe
from sage_redct.errors import NotDFiniteError, NoTelescoperError, UndefinedSumError
from sage_redct.operators.generators import Generator, Shift

_OTHER_OPERATOR = "Try an operator in another variable."
# By the error that ends an attempt: how far that came, and what to try.
_OBSTACLES: dict[type[Exception], tuple[Progress, str]] = {
    BoundError: (Progress.NO_ROUTE, "Name a shift in each variable of the bounds."),
    NotDFiniteError: (Progress.NO_EQUATION, "Change the variable, or try another operator."),
    NoTelescoperError: (Progress.NO_EQUATION, _OTHER_OPERATOR),
    UnknownError: (
        Progress.NO_STATEMENT,
        "Narrow the claim with assuming=, or try another operator.",
    ),
    NotImplementedError: (Progress.NO_STATEMENT, _OTHER_OPERATOR),
}


def _directly(claim: Claim) -> Outcome:
    context = claim.context()
    value = value_at(claim.difference, claim.fixed, context)
    if value is None:
        advice = "Leave such values out, with start= or assuming=."
        return undecided("A side does not exist.", Progress.LAST_STEP, advice)
    if not is_zero(value, context):
        names = sorted(claim.symbols)
        advice = (
            f'Name an operator, such as "D{names[0]}" or "S{names[0]}".'
            if names
            else ("Prove it as a special case of an identity with a variable.")
        )
        reason = f"The difference is {describe(value)}, which is not known to be zero."
        return undecided(reason, Progress.NO_ROUTE, advice)
    shown = value_at(claim.left, claim.fixed, context) or value
    return Outcome("proved", [f"Both sides are {describe(shown)}."], context.ledger)


def _attempt(claim: Claim, generator: Generator | None) -> Outcome:
    try:
        if generator is None:
            return _directly(claim)
        return (by_induction if isinstance(generator, Shift) else by_series)(
            claim, generator, decide
        )
    except tuple(_OBSTACLES) as error:
        progress, advice = next(_OBSTACLES[kind] for kind in _OBSTACLES if isinstance(error, kind))
        reason = f"With {generator.name}: {error}" if generator else f"No proof was found: {error}"
        return undecided(f"{reason}.", progress, advice)


def decide(claim: Claim) -> Outcome:
    """By proofs and by series. Nothing here samples the sides."""
    if not claim.moving:
        return _attempt(claim, None)
    outcomes: list[Outcome] = []
    for generator in claim.moving:
        try:
            outcomes.append(_attempt(claim, generator))
        except UndefinedSumError:
            # This route takes as generic what an earlier one took as an integer.
            if not outcomes:
                raise
        if outcomes[-1].is_final:
            break
    return max(outcomes, key=lambda outcome: outcome.merit)
