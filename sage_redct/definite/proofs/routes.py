"""Trying the ways to decide a claim, and keeping the best outcome."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from sage_redct.definite.boundary.summation import BoundError
from sage_redct.definite.pointwise.cells import Cell
from sage_redct.definite.pointwise.conditions import UnknownError
from sage_redct.definite.pointwise.evaluation import UndefinedTermError, regular
from sage_redct.definite.pointwise.integer_regions import Chamber
from sage_redct.definite.pointwise.residue_classes import simplified
from sage_redct.definite.proofs.by_dilation import by_dilation, dilation_variables
from sage_redct.definite.proofs.by_series import by_series
from sage_redct.definite.proofs.claim import (
    Claim,
    Outcome,
    Progress,
    not_known_to_vanish,
    undecided,
)
from sage_redct.definite.proofs.induction import by_induction
from sage_redct.definite.proofs.lemmas import by_lemmas, has_series_under_integral
from sage_redct.definite.proofs.polynomials import is_polynomial_in
from sage_redct.definite.solving.zero_test import is_zero, value_at
from sage_redct.dfinite.q_bases import q_bases
from sage_redct.dfinite.records import record_of
from sage_redct.dfinite.records.q_analogues import ENDLESS, Q_HEADS
from sage_redct.dfinite.symbolic import describe
from sage_redct.dfinite.trees import BINDERS, INFINITY, Tree
from sage_redct.errors import NotDFiniteError, NoTelescoperError, UndefinedSumError
from sage_redct.operators.generators import Derivation

Route = tuple[str, Callable[[], Outcome]]

_CHANGE = "Change the variable, or write it with other functions."
# By the error that ends an attempt: how far that came, and what to try.
_OBSTACLES: dict[type[Exception], tuple[Progress, str]] = {
    BoundError: (Progress.NO_EQUATION, "Write the bounds as linear forms in integers."),
    NotDFiniteError: (Progress.NO_EQUATION, _CHANGE),
    NoTelescoperError: (Progress.NO_EQUATION, _CHANGE),
    UnknownError: (Progress.NO_STATEMENT, "Narrow the claim with assuming=."),
    NotImplementedError: (Progress.NO_STATEMENT, _CHANGE),
}


def _directly(claim: Claim) -> Outcome:
    context = claim.context()
    try:
        value = simplified(regular(claim.difference, Chamber(context), claim.fixed))
    except (UndefinedTermError, ZeroDivisionError) as error:
        advice = (
            "Leave such values out, with start= or assuming=."
            if claim.fixed
            else "Look for a misprint."
        )
        cause = f": {error}" if isinstance(error, UndefinedTermError) else ""
        return undecided(f"A side does not exist{cause}.", Progress.NO_VALUE, advice)
    if not is_zero(value, context):
        advice = "Prove it as a special case of an identity with one more variable."
        reason = not_known_to_vanish("The difference is", value)
        return undecided(reason, Progress.NO_ROUTE, advice)
    shown = value_at(claim.right, claim.fixed, context) or value
    return Outcome("proved", [f"Both sides are {describe(shown)}."], context.ledger)


def index_symbols(tree: Tree) -> frozenset[str]:
    """The symbols in exponents, in gamma functions and in the indices of special functions."""
    head, arguments, record = tree.head, tree.arguments, record_of(tree.head)
    if head == "^":
        own = arguments[1:] if arguments[0].symbols else ()
    elif head in Q_HEADS:
        own = arguments
    elif head in ("+", "*", *BINDERS) or not isinstance(head, str):
        own = ()
    else:
        is_analytic = (record.singularities and head not in ("gamma", "psi")) or (
            record.rewrite
            and not record.rewrite(*arguments).contains(lambda part: part.head == "gamma")
        )
        own = arguments[:-1] if is_analytic else arguments
    return (
        frozenset().union(*(each.symbols for each in own), *map(index_symbols, arguments))
        & tree.symbols
    )


def _depth(tree: Tree, name: str) -> int:
    """How often a symbol occurs under a sum or an integral. Fewer make smaller equations."""
    if tree.head in BINDERS:
        return len(re.findall(rf"\b{name}\b", repr(tree))) if name in tree.symbols else 0
    return sum(_depth(each, name) for each in tree.arguments)


def _is_endless(part: Tree) -> bool:
    return part == INFINITY or part.head == ENDLESS


def _without_integers(claim: Claim) -> Iterator[Route]:
    named = [each for each in claim.moving if each.is_derivation]
    # Without a case to settle, the operator that the user named is the one to report.
    first = [] if claim.fixed else named
    others = claim.symbols - index_symbols(claim.difference) - {each.variable for each in named}
    depths = {name: _depth(claim.difference, name) for name in sorted(others)}
    found = sorted(depths, key=lambda name: (not depths[name], depths[name]))
    if has_series_under_integral(claim.difference):
        yield "", partial(by_lemmas, claim, decide)
    for generator in first:
        yield generator.name, partial(by_series, claim, generator, decide)
    yield "", partial(_directly, claim)
    bases = (
        q_bases(claim.difference, claim.symbols) if claim.difference.contains(_is_endless) else []
    )
    for base, name in ((b, n) for b in bases for n in dilation_variables(claim, b)):
        yield f"Q{name}", partial(by_dilation, claim, name, base, decide)
    for generator in [*named[len(first) :], *map(Derivation, found)]:
        yield generator.name, partial(by_series, claim, generator, decide)


def _generically(claim: Claim, names: list[str], is_proved: bool) -> Outcome:
    """The claim with parameters in place of some integers."""
    starts = {name: claim.cell.least(name) for name in claim.cell.names if name not in names}
    for name in names:
        claim = claim.assuming_nothing_of(name)
    outcome = decide(replace(claim, integers=starts, cell=Cell.orthant(starts)))
    if not outcome:
        return undecided("", Progress.NOTHING, "")
    listed = ", ".join(names)
    if is_proved:
        outcome.steps.append(
            f"Both sides are polynomials in {listed}, so this covers the integers."
        )
    else:
        outcome.ledger.gaps[f"what holds for generic {listed} holds for integers too"] = None
    return outcome


def _with_integers(claim: Claim) -> Iterator[Route]:
    names, loose = claim.cell.names, list[str]()
    is_whole = all(claim.cell.values[name].head == "symbol" for name in claim.cell.values) and len(
        names
    ) == len(claim.cell.values)
    for name in names[::-1] if is_whole and len(names) > 1 else ():
        if is_polynomial_in(claim.difference, name, frozenset(names) - {name, *loose}):
            loose.append(name)
            if not all(
                is_polynomial_in(claim.difference, n, frozenset(names) - set(loose)) for n in loose
            ):
                loose.pop()
    if loose:
        yield "", partial(_generically, claim, sorted(loose), True)
    yield " ".join(f"S{name}" for name in names), partial(by_induction, claim, decide)
    # As a last resort, the first operator that the user named, with a gap.
    if is_whole and claim.moving and (rest := [n for n in names if n != claim.moving[0].variable]):
        yield "", partial(_generically, claim, rest, False)


def attempt(operators: str, route: Callable[[], Outcome]) -> Outcome:
    try:
        return route()
    except tuple(_OBSTACLES) as error:
        progress, advice = next(_OBSTACLES[kind] for kind in _OBSTACLES if isinstance(error, kind))
        opening = f"With {operators}" if operators else "No proof was found"
        return undecided(f"{opening}: {error}.", progress, advice)


def decide(claim: Claim) -> Outcome:
    """For a claim on a wide cell or at a point. Nothing here samples the sides."""
    outcomes: list[Outcome] = []
    undefined = None
    for route in (_with_integers if claim.cell.names else _without_integers)(claim):
        try:
            outcomes.append(attempt(*route))
        except UndefinedSumError as error:
            undefined = undefined or error
            if route[0]:
                break
            continue
        last = outcomes[-1]
        # A formula that is false beside one point may be true beside another, as for b < a.
        is_local = last.status == "disproved" and not claim.cell.names and not claim.moving
        if (last.is_final and not is_local) or last.progress is Progress.NO_VALUE:
            break
    refutations = [each for each in outcomes if each.status == "disproved"]
    if refutations and outcomes[-1] and outcomes[-1].is_final and outcomes[-1].ledger.conditions:
        outcomes[-1].steps.append(f"It needs its conditions. {refutations[0].steps[0]}")
        return outcomes[-1]
    best = max(outcomes, key=lambda outcome: outcome.merit, default=None)
    if undefined and (best is None or best.status == "undecided"):
        raise undefined
    assert best is not None
    return best
