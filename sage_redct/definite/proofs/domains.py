"""The integer points for which a claim is made."""

from collections.abc import Mapping, Sequence
from itertools import product

import ppl

from sage_redct.definite.numerics.estimates import estimate
from sage_redct.definite.pointwise.cells import Cell, row_of
from sage_redct.definite.pointwise.conditions import Condition, Kind
from sage_redct.definite.proofs.claim import Claim
from sage_redct.dfinite.trees import Tree, add, number, symbol

# How many points a box of samples has at most, and the effort for each.
BOX, EFFORT = 400, 500


def _strictly(form: Tree, names: Sequence[str]) -> Tree:
    """A form that is >= 0 at the integer points where this one is > 0."""
    *slopes, constant = row_of(form, names)
    return add(*(slope * symbol(n) for slope, n in zip(slopes, names, strict=True)), constant - 1)


def cells_of(starts: Mapping[str, int], given: Sequence[Condition]) -> list[Cell]:
    """Disjoint cells that cover the claim. Only linear conditions narrow them."""
    cells, names = [Cell.orthant(starts)], list(starts)
    for kind, value in given:
        if not value.symbols or not value.symbols <= starts.keys() or value.linear() is None:
            continue
        options = {
            Kind.NONNEGATIVE: [[value]],
            Kind.POSITIVE: [[_strictly(value, names)]],
            Kind.RIGHT: [[_strictly(value, names)]],
            Kind.NONZERO: [[_strictly(side * value, names)] for side in (1, -1)],
            Kind.SMALL: [[_strictly(1 + side * value, names) for side in (1, -1)]],
        }.get(kind, [[]])
        cells = [cell.where(forms) for cell in cells for forms in options]
    return cells


def where_sides_exist(claim: Claim) -> list[Condition]:
    """A guess from a box of samples: inequalities that leave out the points without a value."""
    names, starts = list(claim.integers), list(claim.integers.values())
    (sample, *_), width = claim.witnesses([], 1) or [{}], max(int(BOX ** (1 / len(names))), 3)
    hull, missing = ppl.C_Polyhedron(len(names), "empty"), []
    for values in product(*(range(start, start + min(width, 10)) for start in starts)):
        point = sample | {name: number(value) for name, value in zip(names, values, strict=True)}
        if estimate(claim.difference, point, 16, EFFORT).is_finite():
            hull.add_generator(ppl.point(ppl.Linear_Expression(values, 0)))
        elif all(each.holds_at(point) for each in claim.given):
            missing.append(point)
    found = []
    for face in () if hull.is_empty() else hull.minimized_constraints():
        slopes = [int(each) for each in face.coefficients()]
        form = add(
            *(c * symbol(n) for c, n in zip(slopes, names, strict=False)),
            int(face.inhomogeneous_term()),
        )
        wanted = Condition(Kind.NONNEGATIVE, form)
        if max(slopes) > 0 and not all(wanted.holds_at(point) for point in missing):
            found.append(wanted)
    is_enough = all(not all(each.holds_at(point) for each in found) for point in missing)
    return found if is_enough else []
