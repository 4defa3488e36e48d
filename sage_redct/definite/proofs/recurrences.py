"""Whether a sequence is zero from some index on, and from which."""

from dataclasses import replace

from sage_redct.arithmetic.powers import index_roots
from sage_redct.definite.pointwise.conditions import Condition, Kind, UnknownError
from sage_redct.definite.premises import Premises
from sage_redct.definite.proofs.claim import Claim, Outcome, Progress, undecided
from sage_redct.definite.proofs.comparison import Comparison
from sage_redct.definite.proofs.induction import failure_at
from sage_redct.definite.proofs.routes import attempt, decide
from sage_redct.dfinite.trees import number, symbol
from sage_redct.operators.generators import Shift


def _at(claim: Claim, index: int) -> Outcome:
    (name,) = claim.cell.names
    point = claim.at({name: number(index)})
    outcome = decide(point)
    return outcome if outcome else failure_at(outcome, point.cell)


def _from_some_index(claim: Claim) -> Outcome:
    (name,), context = claim.cell.names, claim.context()
    equation = claim.equation(Shift(name), context)
    field, entries = equation.algebra.field, equation.operator.entries
    # Beyond the singularities of both ends, the values at one place decide about all later ones.
    roots = (
        root + 1 for end in (min, max) for root in index_roots(entries[end(entries)], field, name)
    )
    first, ledger = max([equation.support.threshold(name), *roots]), context.ledger
    for index in range(first + min(entries)[0], first + equation.order):
        if not (case := _at(claim, index)):
            return case
        ledger.absorb(replace(case.ledger, lemmas={}))
    start = first + min(entries)[0]
    while start > 0 and (case := _at(claim, start - 1)) and not case.ledger.gaps:
        ledger.absorb(replace(case.ledger, lemmas={}))
        start -= 1
    steps = [
        f"The values that this does not determine are zero, as are all from {name} = {start} on.",
        f"So the recurrence holds for all integers {name} >= {start}.",
    ]
    proof = claim.proof(equation, f" for {name} >= {first}", steps, ledger)
    if start:
        proof.ledger.conditions[Condition(Kind.NONNEGATIVE, symbol(name) - start)] = None
    return replace(proof, point={name: number(start)})


def eventually(claim: Claim, premises: Premises) -> Outcome:
    """A proof has the least index as its ``point``. A refutation is for every start."""
    outcome = attempt(f"S{claim.cell.names[0]}", lambda: _from_some_index(claim))
    if outcome:
        try:
            premises.witness(outcome.ledger.conditions)
        except UnknownError as error:
            advice = "Narrow the claim with assuming=."
            return undecided(f"No proof was found: {error}.", Progress.LAST_STEP, advice)
        return Comparison(claim).after_proof(outcome)
    if outcome.status == "undecided" and outcome.point:
        outcome = Comparison(claim.at(outcome.point)).after_failure(outcome)
    if outcome.status == "disproved":
        outcome.steps.append(
            "It fails for infinitely many indices, since its recurrence leads back here."
        )
    return outcome
