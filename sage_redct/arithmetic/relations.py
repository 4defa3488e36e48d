"""Exact linear relations among vectors. A modular image chooses the equations to solve."""

from collections.abc import Sequence
from functools import cache
from random import Random
from typing import Any

from sage_redct.arithmetic.dense import DenseField
from sage_redct.arithmetic.field import Field, RationalFunction
from sage_redct.arithmetic.interpolated import ExplicitPlans, Plan, run_plans
from sage_redct.arithmetic.modular import Span
from sage_redct.arithmetic.polynomials import announce_product
from sage_redct.arithmetic.vectors import Vector, combine
from sage_redct.effort import Job, cheapest
from sage_redct.interpolation.tables import Terms
from sage_redct.luck import UnluckyPointError, with_lucky_point
from sage_redct.progress import report


def _eliminate(row: Vector, pivot_row: Vector, key: Any) -> Vector:
    """A primitive combination of two polynomial rows that is zero at ``key``."""
    first, second = pivot_row.entries[key], row.entries[key]
    common, unit = first.gcd(second), row.field.unit
    terms = [(first / common, unit, row), (-second / common, unit, pivot_row)]
    return combine(row.field, terms).primitive()


def _triangular(equations: list[Vector]) -> dict[int, Vector]:
    """
    Fraction-free elimination of the unknowns ``0, 1, ...``, one for each equation.

    Returns each unknown's equation, which is free of the unknowns listed before it.
    """
    size = len(equations)
    pending = [equation.primitive() for equation in equations]
    done: dict[int, Vector] = {}
    while pending:
        # Small pivots keep the minors small.
        _, position, unknown = min(
            (len(entry) * len(row.entries), position, key)
            for position, row in enumerate(pending)
            for key, entry in row.entries.items()
            if key < size
        )
        pivot_row = pending.pop(position)
        if pivot_row.field.moduli:
            pivot_row = pivot_row.monic(unknown).primitive()
        pending = [
            _eliminate(r, pivot_row, unknown) if unknown in r.entries else r for r in pending
        ]
        done[unknown] = pivot_row
        report("solving")
    return done


def _back_substitute(field: Field, rows: dict[int, Vector], target: int) -> Vector:
    """The solution for one right-hand side, kept over its least common denominator."""
    values = {target: -field.unit}
    for unknown, row in reversed(rows.items()):
        announce_product(row.entries[unknown], values.values())
        products = (entry * values[key] for key, entry in row.entries.items() if key in values)
        if total := field.reduce(sum(products, 0 * field.unit)):
            value = field.fraction(-total, row.entries[unknown])
            if not value.denominator.is_one():
                values = {key: entry * value.denominator for key, entry in values.items()}
            values[unknown] = value.numerator
    denominator = -values.pop(target)
    return Vector(field, values, denominator)


def _solutions(basis: list[Vector], targets: list[Vector], pivots: list[Any]) -> list[Vector]:
    """Solve the equations at ``pivots``, and check the others."""
    field, used = targets[0].field, set(pivots)
    vectors = [vector.entries for vector in basis + targets]
    rows = _triangular(
        [
            Vector(field, {i: v[pivot] for i, v in enumerate(vectors) if pivot in v})
            for pivot in pivots
        ]
    )

    def unused(vector: Vector) -> Vector:
        return Vector(field, {key: e for key, e in vector.entries.items() if key not in used})

    remaining = [unused(vector) for vector in basis]
    results = []
    for index, target in enumerate(targets, len(basis)):
        solution = _back_substitute(field, rows, index)
        if solution.times(remaining) != unused(target):
            raise UnluckyPointError
        entries = {i: entry * basis[i].denominator for i, entry in solution.entries.items()}
        results.append(Vector.reduced(field, entries, solution.denominator * target.denominator))
    return results


def _by_elimination(span: Span, targets: Sequence[Vector]) -> list[Vector]:
    dense = DenseField.suited_to([*span.vectors, *targets])
    if dense is None:
        return _solutions(span.vectors, list(targets), span.pivots)
    found = _solutions([*map(dense.enter, span.vectors)], [*map(dense.enter, targets)], span.pivots)
    return [dense.leave(solution) for solution in found]


def _by_interpolation(plans: ExplicitPlans, size: int) -> Job | None:
    def solution(plan: Plan, coefficients: list[Terms]) -> Vector:
        others = -plan.vector(range(size), coefficients[:size])
        return Vector.reduced(others.field, others.entries, plan.polynomial(coefficients[size]))

    def run() -> list[Vector]:
        return list(map(solution, plans, run_plans(list(plans))))

    return Job(sum(plan.cost for plan in plans), run) if plans.apply else None


def coordinates_in(span: Span, targets: Sequence[Vector]) -> list[Vector]:
    """The exact coordinates of ``targets``, which ``span`` found dependent on its vectors."""
    if not targets:
        return []
    size = len(span.vectors)

    @cache
    def plans() -> ExplicitPlans:
        systems = [[*span.vectors, target] for target in targets]
        return ExplicitPlans(systems, [size + 1] * len(targets), True, span.random)

    return cheapest(
        lambda: _by_elimination(span, targets), [lambda _: _by_interpolation(plans(), size)]
    )


def dependencies(vectors: Sequence[Vector]) -> dict[int, Vector]:
    """Each vector that is not needed to span them all, as a combination of those that are."""

    def attempt(random: Random) -> dict[int, Vector]:
        span = Span(vectors[0].field, random)
        independent = [index for index, vector in enumerate(vectors) if span.add(vector)]
        others = sorted(set(range(len(vectors))) - set(independent))
        solutions = coordinates_in(span, [vectors[index] for index in others])
        result = {
            index: solution.rekeyed(independent.__getitem__)
            for index, solution in zip(others, solutions, strict=True)
        }
        if any(key > index for index, solution in result.items() for key in solution.entries):
            raise UnluckyPointError
        return result

    return with_lucky_point(attempt) if vectors else {}


def express(basis: Sequence[Vector], targets: Sequence[Vector]) -> list[Vector]:
    """Write each target as a combination of ``basis``; an ``ArithmeticError`` if it is none."""
    found = dependencies([*basis, *targets])
    indices = range(len(basis), len(basis) + len(targets))
    if any(index not in found for index in indices):
        raise ArithmeticError("a vector is not in the span")
    return [found[index] for index in indices]


def determinant(field: Field, rows: Sequence[Vector]) -> RationalFunction:
    """The determinant, up to sign, of a square matrix."""
    result, pending = field.one, list(rows)
    while pending:
        pending.sort(key=lambda row: -len(row.entries))
        pivot_row = pending.pop()
        if not pivot_row:
            return field.zero
        key = min(pivot_row.entries, key=lambda key: len(pivot_row.entries[key]))
        result *= pivot_row[key]
        monic = pivot_row.monic(key)
        pending = [
            combine(field, [row.term(), monic.term(-row[key])]) if key in row.entries else row
            for row in pending
        ]
    return result
