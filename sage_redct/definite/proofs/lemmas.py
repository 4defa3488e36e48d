"""
Generating functions under an integral, replaced by their closed forms.

As a D-finite function, such a series has no known size at the ends of the range. Its closed form
is guessed from an equation of order 1, and then proved like any other claim.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from sage_redct.definite.asymptotics.under_the_sign import FAILURES
from sage_redct.definite.known_values.poles import partial_fractions
from sage_redct.definite.pointwise.cells import Cell
from sage_redct.definite.pointwise.conditions import Ledger
from sage_redct.definite.pointwise.integer_regions import Chamber
from sage_redct.definite.proofs.claim import Claim, Decide, Outcome, Progress, undecided
from sage_redct.dfinite.rewriting import multiplied_out
from sage_redct.dfinite.symbolic import describe
from sage_redct.dfinite.trees import (
    BINDERS,
    INFINITY,
    ZERO,
    Tree,
    add,
    call,
    multiply,
    symbol,
    tree_of,
)
from sage_redct.operators.generators import Derivation


def _is_series(tree: Tree) -> bool:
    return tree.head == "sum" and tree.arguments[3] == INFINITY


def has_series_under_integral(tree: Tree) -> bool:
    return tree.contains(lambda part: part.head == "integrate" and part.contains(_is_series))


def _solution(rate: Tree, name: str, region: Chamber) -> Tree:
    """The function with this logarithmic derivative that is 1 at 0."""
    z, (polynomial, poles) = symbol(name), partial_fractions(rate, name, region)
    monomials = [each for each in multiplied_out(polynomial) if each != ZERO]
    exponents = [each * z / (1 + _degree(each, z)) for each in monomials]
    exponents += (
        c * ((z - root) ** (1 - order) - (-root) ** (1 - order)) / (1 - order)
        for root, order, c in poles
        if order > 1
    )
    powers = ((1 - z / root) ** c for root, order, c in poles if order == 1)
    return multiply(call("exp", add(*exponents)), *powers)


def _degree(monomial: Tree, z: Tree) -> Tree:
    powers = (each for each in monomial.operands("*") if z.value in each.symbols)
    return add(*(each.arguments[1] if each.head == "^" else 1 for each in powers))


def _guesses(series: Tree) -> Iterator[Claim]:
    body, index, lower, _ = series.arguments
    bases = (each.arguments[0] for each in body.operands("*") if each.head == "^")
    for name in (each.value for each in bases if each.head == "symbol" and each != index):
        claim = Claim(series, ZERO, [Derivation(name)], {}, Cell.orthant({}))
        with suppress(*FAILURES):
            context = claim.context()
            equation = claim.equation(Derivation(name), context)
            if equation.order == 1:
                terms = {order: tree_of(value) for (order,), value in equation.operator.items()}
                solution = _solution(-terms.get(0, ZERO) / terms[1], name, Chamber(context))
                yield replace(claim, right=body.at({index.value: lower}) * solution)


def by_lemmas(claim: Claim, decide: Decide) -> Outcome:
    steps, ledger = list[str](), Ledger()

    def closed(series: Tree, bound: frozenset[str]) -> Tree:
        for guess in _guesses(series):
            proof = decide(guess)
            needs = (*(each.value for each in proof.ledger.conditions), *proof.ledger.exceptions)
            if proof and proof.is_final and all(bound.isdisjoint(each.symbols) for each in needs):
                steps.append(f"{describe(series)} is {describe(guess.right)}, by a series at 0.")
                ledger.absorb(proof.ledger)
                return guess.right
        return series

    def visit(tree: Tree, bound: frozenset[str], is_inside: bool) -> Tree:
        own = tree.arguments[1].symbols if tree.head in BINDERS else frozenset()
        is_below = is_inside or tree.head == "integrate"
        tree = tree.mapped(lambda part: visit(part, bound | own, is_below))
        if not (is_inside and _is_series(tree)):
            return tree
        body, *rest = tree.arguments
        outer = [each for each in body.operands("*") if own.isdisjoint(each.symbols)]
        inner = multiply(*(each for each in body.operands("*") if each not in outer))
        series = call("sum", inner, *rest)
        found = closed(series, bound) if series.symbols.isdisjoint(claim.integers) else series
        return tree if found == series else multiply(*outer, found)

    left, right = (visit(side, frozenset(), False) for side in (claim.left, claim.right))
    outcome = decide(replace(claim, left=left, right=right)) if steps else None
    if not outcome:
        return undecided("", Progress.NOTHING, "")
    outcome.steps[:0] = steps
    outcome.ledger.absorb(ledger)
    return outcome
