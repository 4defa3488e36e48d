"""Entries of a matrix as formulas that stay holomorphic when the indices leave the integers."""

from functools import partial
from itertools import chain, product
from typing import NamedTuple

from sage_redct.definite.pointwise.denominators import avoid_zeros
from sage_redct.definite.pointwise.evaluation import UndefinedTermError, regular
from sage_redct.definite.pointwise.integer_regions import (
    Chamber,
    CutError,
    PeriodError,
    Region,
    Segment,
    sweep,
)
from sage_redct.determinants.setting import WIDEST_MARGIN, AnsatzError, Setting
from sage_redct.dfinite.generated_module import present
from sage_redct.dfinite.symbolic import describe
from sage_redct.dfinite.trees import ZERO, Tree, add, gamma, multiply, number
from sage_redct.operators.generators import Shift


class Split(NamedTuple):
    """A row is ``smooth``, plus the terms of ``spikes`` in the columns that are their keys."""

    smooth: Tree
    spikes: dict[Tree, Tree]


def split(entry: Tree, column: str) -> Split:
    def is_spike(part: Tree) -> bool:
        return part.head == "kronecker_delta" and column in part.symbols

    def terms(tree: Tree) -> list[Tree]:
        for first, second in (tree.arguments, tree.arguments[::-1]) if is_spike(tree) else ():
            if first.head == "abs" and second.integer is not None and second.integer >= 0:
                sides = dict.fromkeys([second, -second])
                return [Tree(tree.head, (first.arguments[0], each)) for each in sides]
        if tree.head not in ("+", "*") or not tree.contains(is_spike):
            return [tree]
        parts = list(map(terms, tree.arguments))
        return [*chain(*parts)] if tree.head == "+" else [multiply(*p) for p in product(*parts)]

    smooth, spikes = [], dict[Tree, Tree]()
    for term in terms(entry):
        delta = next(filter(is_spike, term.operands("*")), None)
        form = delta and delta.arguments[0] - delta.arguments[1]
        slope = (form.linear() or {}).get(column) if form else None
        if delta and form and slope in (1, -1):
            position = -slope * form.at({column: 0})
            rest = multiply(*(each for each in term.operands("*") if each != delta))
            spikes[position] = spikes.get(position, ZERO) + rest.at({column: position})
        else:
            smooth.append(term)
    return Split(add(*smooth), spikes)


def _changes_sign(form: Tree, region: Region) -> bool:
    """Along a line that goes through the inside of the matrix."""
    slopes = [slope for name, slope in (region.linear(form) or {}).items() if name]
    return bool(slopes) and min(slopes) < 0 < max(slopes)


def _holomorphic(tree: Tree, region: Region) -> Tree:
    """Unlike ``regular``, this keeps the inverse of a gamma function where only some are poles."""
    head, arguments = tree.head, tree.arguments
    if head in ("+", "*"):
        return tree.mapped(lambda part: _holomorphic(part, region))
    if head == "^" and (count := arguments[1].integer):
        base = arguments[0]
        if count > 0:
            return _holomorphic(base, region) ** count
        if base.head in ("gamma", "factorial") and _changes_sign(base.arguments[0], region):
            return gamma(base.arguments[0] + int(base.head == "factorial")) ** count
    if head == "binomial":
        top, bottom = arguments
        if _changes_sign(bottom, region) or _changes_sign(top - bottom, region):
            is_whole = region.is_integer(top) and region.is_integer(bottom)
            if is_whole and not region.is_nonnegative(top):
                other = Tree("binomial", (bottom - top - 1, bottom))
                return number(-1) ** bottom * _holomorphic(other, region)
            return regular(gamma(top + 1), region) / (gamma(bottom + 1) * gamma(top - bottom + 1))
    return regular(tree, region)


def _special_functions(form: Tree) -> list[Tree]:
    if form.head in ("+", "*", "^"):
        return [found for each in form.arguments for found in _special_functions(each)]
    return [form] if form.arguments and form.head != "gamma" else []


def holomorphic(entry: Tree, rows: Chamber, column: str) -> tuple[Tree, int]:
    """A formula, and the first column for which it holds."""
    first = 0
    while first <= WIDEST_MARGIN:
        region = Segment(rows, column, number(first), None)
        try:
            form = _holomorphic(entry, region)
            # Recurrences without singularities carry such functions off the integers.
            if functions := _special_functions(form):
                found, guards = present(add(*functions), region.generators, region.integers)
                own = (row.denominator for m in found.module.matrices.values() for row in m)
                avoid_zeros(own, found.module.field, region)
                avoid_zeros(guards.polynomials, guards.field, region)
            return form, first
        except (PeriodError, UndefinedTermError):
            break
        except CutError as cut:
            if cut.position.integer is None:
                break
            first = cut.position.integer
    raise AnsatzError(f"the formula {describe(entry)} changes along a line inside the matrix")


def require_recurrences(entry: Tree, setting: Setting) -> None:
    """No guess is worth making for entries without them."""
    shifts = Shift(setting.row), Shift(setting.column)
    smooth = split(entry, setting.column).smooth
    form, _ = holomorphic(smooth, Chamber(setting.context, shifts[:1]), setting.column)
    present(form, shifts, [setting.row, setting.column])


def require_existence(entry: Tree, setting: Setting) -> None:
    """Of every entry, where the proof itself would look at a few columns only."""

    def in_row(tree: Tree, parent: Region) -> object:
        return sweep(
            Segment(parent, setting.column, ZERO, setting.n - 1),
            partial(regular, tree),
            lambda column: regular(tree, parent, {setting.column: column}),
        )

    sweep(
        Segment(setting.sizes, setting.row, ZERO, setting.n - 1),
        partial(in_row, entry),
        lambda row: in_row(entry.at({setting.row: row}), setting.sizes),
    )
