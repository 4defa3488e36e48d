"""From a claim to a verdict: samples, a proof for each of its cells, and samples again."""

from contextlib import suppress
from dataclasses import replace

from sage_redct.definite.pointwise.condition_text import statements_for
from sage_redct.definite.pointwise.conditions import Ledger, UnknownError
from sage_redct.definite.pointwise.substitutions import with_algebraic_integrands
from sage_redct.definite.premises import Premises
from sage_redct.definite.proofs.claim import Claim, Outcome, Progress, undecided
from sage_redct.definite.proofs.comparison import Comparison
from sage_redct.definite.proofs.domains import cells_of, where_sides_exist
from sage_redct.definite.proofs.induction import failure_at
from sage_redct.definite.proofs.routes import decide, index_symbols
from sage_redct.definite.proofs.verdict import Verdict
from sage_redct.definite.solving.terms import to_value
from sage_redct.dfinite.q_bases import exponent_symbols, generic_bases, has_q_function, q_bases
from sage_redct.dfinite.records.hypergeometric import hypergeometric_shape
from sage_redct.dfinite.symbolic import to_symbolic
from sage_redct.dfinite.trees import Tree, symbol
from sage_redct.errors import UndefinedSumError


def _on_all_cells(claim: Claim) -> Outcome:
    cells = cells_of(claim.integers, claim.given)
    steps, ledger, operator = list[str](), Ledger(), None
    for part in (part for cell in cells for part in cell.parts()):
        if not (outcome := decide(replace(claim, cell=part))):
            return failure_at(outcome, part) if part.values else outcome
        steps += outcome.steps
        operator = outcome.operator if operator is None else operator
        ledger.absorb(outcome.ledger)
    if claim.integers:
        where = (
            ", ".join(sorted(each.text for each in statements_for(cell)))
            for cell in cells
            if any(cell.parts())
        )
        steps.append(f"So the identity holds for all integers {', and for '.join(where)}.")
    return Outcome("proved", steps, ledger, operator)


def _where_defined(claim: Claim) -> Outcome:
    """With several integers, a side may exist on a part of the orthant only."""
    error = None
    try:
        outcome = _on_all_cells(claim)
        if outcome.progress is not Progress.NO_VALUE:
            return outcome
    except UndefinedSumError as raised:
        error = raised
    if len(claim.integers) > 1 and (conditions := where_sides_exist(claim)):
        with suppress(UndefinedSumError):
            narrower = _on_all_cells(replace(claim, given=[*claim.given, *conditions]))
            narrower.ledger.conditions.update(dict.fromkeys(conditions if narrower else ()))
            return narrower
    if error is not None:
        raise error
    return outcome


def judged(claim: Claim, premises: Premises) -> Outcome:
    # This refuses a base that is a root of unity.
    q_bases(claim.difference, claim.integers)
    comparison = Comparison(claim)
    if (refutation := comparison.before_proof()) is not None:
        return refutation
    # The numbers are those of the sides as typed, so they check the substitutions too.
    sides, notes = with_algebraic_integrands(
        Tree("sides", (claim.left, claim.right)), frozenset(claim.integers)
    )
    outcome = _where_defined(replace(claim, left=sides.arguments[0], right=sides.arguments[1]))
    outcome.steps[:0] = (f"The substitution {note}." for note in notes)
    if outcome.status == "disproved":
        # A base case may lie outside what the user claims.
        if all(each.holds_at(outcome.point) for each in claim.given):
            return comparison.illustrated(outcome)
        outcome = undecided(
            f"Outside the claim, the sides differ: {' '.join(outcome.steps)}",
            Progress.LAST_STEP,
            "State the range of the integers by linear inequalities.",
        )
    if outcome:
        try:
            premises.witness(outcome.ledger.conditions)
        except UnknownError as error:
            advice = "Try an operator in another variable."
            outcome = undecided(f"No proof was found: {error}.", Progress.LAST_STEP, advice)
    return comparison.after_proof(outcome) if outcome else comparison.after_failure(outcome)


def _index_like(tree: Tree) -> frozenset[str]:
    """The symbols that a book might mean as integers."""
    if tree.head in ("cos", "sin") or (tree.head == "^" and tree.arguments[0].rational == -1):
        return tree.symbols
    if has_q_function(tree):
        return exponent_symbols(tree)
    return index_symbols(tree).union(*map(_index_like, tree.arguments)) & tree.symbols


def _remarks(outcome: Outcome, claim: Claim) -> list[str]:
    """Which symbols were taken as integers, and which perhaps should be."""
    remarks, named = [], {each.variable for each in claim.generators}
    if not claim.integers.keys() <= named:
        remarks.append(f"Taken as integers: {', '.join(claim.integers)}.")
    # A series in a generic symbol is often meant to end, as it does at the integers.
    has_sum = claim.difference.contains(
        lambda part: part.head == "sum" or hypergeometric_shape(part.head) is not None
    )
    is_false = outcome.status == "disproved" or outcome.progress is Progress.SIDES_DIFFER
    if is_false or (has_sum and not claim.integers):
        names = sorted(_index_like(claim.difference) - claim.integers.keys() - named)
        if names:
            usual = next((name for name in "nmkl" if name in names), names[0])
            remarks.append(
                f'If {" or ".join(names)} is meant as an integer, say so, as in integers="{usual}".'
            )
    if outcome.status == "disproved" and not claim.integers and not claim.given and outcome.point:
        remarks.append("If it is meant for a part of the values only, give that in assuming=.")
    return remarks


def verdict_of(outcome: Outcome, claim: Claim, premises: Premises) -> Verdict:
    steps = outcome.steps if outcome else [*outcome.steps, *_remarks(outcome, claim)]
    verdict = plain_verdict(replace(outcome, steps=steps), premises)
    bases = generic_bases(q_bases(claim.difference, claim.integers)) if outcome else []
    integers = [to_symbolic(symbol(name)) for name in claim.integers]
    return replace(verdict, integers=integers, _bases=bases)


def plain_verdict(outcome: Outcome, premises: Premises) -> Verdict:
    steps, integers = outcome.steps, [to_symbolic(symbol(name)) for name in premises.integers]
    if outcome.status == "undecided":
        return Verdict(outcome.status, [*steps, outcome.advice], integers=integers)
    conditions = {
        each.text: each.relation for each in premises.statements(outcome.ledger.conditions)
    }
    point = {to_symbolic(symbol(name)): to_value(value) for name, value in outcome.point.items()}
    return Verdict(
        outcome.status,
        steps,
        outcome.operator,
        None if outcome else point,
        conditions,
        list(outcome.ledger.gaps),
        integers,
    )
