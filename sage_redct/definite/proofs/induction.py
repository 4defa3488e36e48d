"""Proof by a recurrence, and by the values that it does not determine."""

from dataclasses import replace

from sage_redct.definite.proofs.claim import Claim, Decide, Outcome, Progress
from sage_redct.dfinite.trees import number
from sage_redct.operators.generators import Generator, Shift


def by_induction(claim: Claim, generator: Generator, decide: Decide) -> Outcome:
    name, start = generator.variable, claim.integers[generator.variable]
    claim = claim.assuming_nothing_of(name)
    context = claim.context(start)
    equation = claim.equation(generator, context)
    first = max(start, equation.support.threshold(name))
    steps, derivations = [], [each for each in claim.generators if not isinstance(each, Shift)]
    for index in [*range(start, first), *equation.free_indices(first)]:
        # The recurrence is for generic values of other shifted variables; so is each case.
        fixed = claim.fixed | {name: number(index)}
        case = decide(replace(claim, generators=derivations, fixed=fixed))
        if case.status == "disproved":
            return case
        text = f"At {name} = {index}: {' '.join(case.steps)}"
        if not case:
            progress = max(case.progress, Progress.LAST_STEP)
            return replace(case, steps=[text], point=fixed | case.point, progress=progress)
        steps.append(text)
        context.ledger.absorb(replace(case.ledger, lemmas={}))
    steps.append(f"So the identity holds for all integers {name} >= {start}.")
    return claim.proof(equation, f" for {name} >= {first}", steps, context.ledger)
