"""Whether a sum or an integral satisfies an equation that the user brings."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from typing import Any

from sage_redct.arithmetic.conversion import join
from sage_redct.arithmetic.field import Field
from sage_redct.arithmetic.vectors import Vector
from sage_redct.definite.pointwise.cells import Cell
from sage_redct.definite.pointwise.conditions import Ledger
from sage_redct.definite.premises import Premises
from sage_redct.definite.proofs.claim import Claim, Outcome
from sage_redct.definite.proofs.judging import judged, verdict_of
from sage_redct.definite.proofs.recurrences import eventually
from sage_redct.definite.proofs.verdict import Verdict
from sage_redct.definite.solving.terms import to_value
from sage_redct.dfinite.calculus import apply_operator
from sage_redct.dfinite.trees import ZERO, Tree
from sage_redct.operators.algebra import Algebra
from sage_redct.operators.generators import Generator
from sage_redct.operators.groebner import groebner_basis
from sage_redct.operators.interface import read_operators
from sage_redct.telescoping.other_operators import as_operator


def _follows(algebra: Algebra, operator: Vector, known: list[tuple[Algebra, Vector]]) -> bool:
    basis = groebner_basis(algebra, [algebra.adopt(each, source) for source, each in known])
    return not operator.times({monomial: basis.form(monomial) for monomial in operator.entries})


def satisfies(
    held: Tree,
    generators: Sequence[Generator],
    given: Any,
    premises: Premises,
    known: list[tuple[Algebra, Vector]],
    ledger: Ledger,
) -> Verdict:
    """The operators ``known`` annihilate the quantity, which rests on ``ledger``."""
    if not generators:
        raise ValueError("this sum or integral has no operators; name some when you make it")
    field = reduce(join, (algebra.field for algebra, _ in known), Field(sorted(held.symbols)))
    algebra, (operator,) = read_operators([as_operator(given)], Algebra(field, tuple(generators)))
    image = apply_operator(operator, generators, held)
    if foreign := image.symbols - held.symbols - {each.variable for each in generators}:
        raise ValueError(f"the operator holds {min(foreign)}, which the sum or integral does not")
    starts = {each.variable: 0 for each in generators if each.is_index}
    premises = Premises(premises.given, image.symbols | held.symbols, starts)
    claim = Claim(image, ZERO, generators, starts, Cell.orthant(starts), premises.conditions)
    if len(starts) == 1:
        outcome = eventually(claim.assuming_nothing_of(*starts), premises)
        start = to_value(outcome.point[min(starts)]) if outcome else None
        return replace(verdict_of(outcome, claim, premises), valid_from=start)
    # Derivatives under the sign need not exist, so the known equations come first.
    if not starts and known and not ledger.gaps and _follows(algebra, operator, known):
        steps = ["The operator is a combination of those in relations()."]
        return verdict_of(Outcome("proved", steps, ledger), claim, premises)
    return verdict_of(judged(claim, premises), claim, premises)
