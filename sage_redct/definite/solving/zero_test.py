"""Exact values at integer points, and the test whether such a value is zero."""

from collections.abc import Callable, Mapping
from contextlib import suppress

from sage_redct.definite.asymptotics.under_the_sign import FAILURES
from sage_redct.definite.boundary.parameter_shift import by_parameter_shift
from sage_redct.definite.known_values.constants import with_fewest_gammas, with_plain_constants
from sage_redct.definite.known_values.series import Hypergeometric, by_euler
from sage_redct.definite.pointwise.branches import under_conditions
from sage_redct.definite.pointwise.constant_signs import enclosure, is_surely_nonzero
from sage_redct.definite.pointwise.context import Context
from sage_redct.definite.pointwise.evaluation import UndefinedTermError, regular
from sage_redct.definite.pointwise.integer_regions import Chamber
from sage_redct.definite.pointwise.residue_classes import simplified
from sage_redct.definite.pointwise.witnesses import points
from sage_redct.definite.solving.functional_equations import (
    with_collected_numbers,
    with_elementary_bessel,
    with_finest_arguments,
    with_independent_logarithms,
    with_psi,
    with_reflections,
    without_complex_waves,
)
from sage_redct.dfinite.records.hypergeometric import hypergeometric_shape
from sage_redct.dfinite.rewriting import mapped_calls, with_sines
from sage_redct.dfinite.trees import (
    BINDERS,
    ONE,
    ZERO,
    Operand,
    Tree,
    add,
    as_tree,
    call,
    fresh_symbol,
    multiply,
)


def value_at(
    tree: Tree, point: Mapping[str, Operand], context: Context, normal: bool = True
) -> Tree | None:
    """The value, in ``normal`` form if asked, or ``None`` if there is none. Symbols are generic."""
    values = {name: as_tree(value) for name, value in point.items()}
    try:
        value = regular(tree, Chamber(context), values)
        return simplified(value) if normal else value
    except (UndefinedTermError, ZeroDivisionError):
        return None


def _with_summed_functions(value: Tree, context: Context) -> Tree:
    """Hypergeometric functions of numbers, where their series has a closed form."""

    def rule(part: Tree) -> Tree | None:
        shape, z = hypergeometric_shape(part.head), part.arguments[-1]
        if not shape or z.symbols or shape[0] > shape[1] + 1:
            return None
        if shape[0] > shape[1] and not enclosure(call("abs", z)).real <= 1:
            return None
        upper, lower = part.arguments[: shape[0]], (*part.arguments[shape[0] : -1], ONE)
        series = Hypergeometric(
            fresh_symbol("k", part.symbols).value, ONE, upper, lower, z
        ).cancelled()
        for method in (by_euler, by_parameter_shift):
            with suppress(*FAILURES), context.trying():
                return method(series, Chamber(context))
        return None

    return mapped_calls(value, rule)


def _rewritings(context: Context) -> list[Callable[[Tree], Tree]]:
    """Each is applied on top of those before it. The last may need conditions."""
    return [
        lambda value: with_finest_arguments(with_psi(with_sines(value))),
        lambda value: _with_summed_functions(value, context),
        lambda value: with_finest_arguments(with_reflections(with_elementary_bessel(value))),
        lambda value: with_collected_numbers(with_fewest_gammas(with_plain_constants(value))),
        with_independent_logarithms,
        without_complex_waves,
        lambda value: under_conditions(value, context),
    ]


def _is_visibly_nonzero(value: Tree, context: Context) -> bool:
    point = next(points(context.so_far().conditions, value.symbols, {}, 1), None)
    with suppress(ZeroDivisionError):
        return point is not None and is_surely_nonzero(value.at(point))
    return False


def _rewritten(value: Tree, context: Context) -> Tree:
    """As simple as our functional equations make it. Conditions are kept only for a zero."""
    if value == ZERO or _is_visibly_nonzero(value, context):
        return value
    current = value
    with context.apart() as ledger:
        for rewrite in _rewritings(context):
            with suppress(*FAILURES), context.trying():
                if (changed := rewrite(current)) != current:
                    current = simplified(regular(changed, Chamber(context)))
            if current == ZERO:
                break
    if current == ZERO:
        context.ledger.absorb(ledger)
    return current if current == ZERO else value


def is_zero(value: Tree, context: Context) -> bool:
    """``True`` only if a value is proved zero. Tails and integrals over one range are merged."""
    value = _rewritten(simplified(value), context)
    groups: dict[tuple[object, ...], list[tuple[Tree, Tree]]] = {}
    rest = []
    for term in value.operands("+"):
        factors = list(term.operands("*"))
        held = next((factor for factor in factors if factor.head in BINDERS), None)
        if held is None:
            rest.append(term)
            continue
        factors.remove(held)
        lower, upper = held.arguments[2:]
        start = None if held.head == "sum" and lower.integer is not None else lower
        groups.setdefault((held.head, start, upper), []).append((multiply(*factors), held))
    if all(len(terms) == 1 for terms in groups.values()):
        return value == ZERO
    merged = value_at(
        add(*rest, *(_merged(terms, value.symbols) for terms in groups.values())), {}, context
    )
    return merged is not None and _rewritten(merged, context) == ZERO


def _merged(terms: list[tuple[Tree, Tree]], taken: frozenset[str]) -> Tree:
    first = terms[0][1]
    index, (lower, upper) = fresh_symbol(first.arguments[1].value, taken), first.arguments[2:]
    aligns = first.head == "sum" and lower.integer is not None
    if aligns:
        lower = max((held.arguments[2] for _, held in terms), key=lambda bound: bound.value)
    bodies, heads = [], []
    for factor, held in terms:
        body, own, start, _ = held.arguments
        bodies.append(factor * body.at({own.value: index}))
        if aligns:
            heads.append(factor * call("sum", body, own, start, lower - 1))
    return add(call(first.head, add(*bodies), index, lower, upper), *heads)
