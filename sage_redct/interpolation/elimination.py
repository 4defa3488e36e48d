"""Gaussian elimination, recorded at one point and replayed on arrays of points."""

from typing import Any, NamedTuple

import numpy as np

from sage_redct.interpolation.residues import TERMS, Array, Residues
from sage_redct.luck import UnluckyPointError

# The pivot is sought in this many of the sparsest columns.
CANDIDATES = 8


class _Pivot(NamedTuple):
    """``equation`` gives ``unknown`` in terms of ``others``; the equations ``rest`` lose it."""

    equation: int
    unknown: int
    others: Array
    rest: Array


def _pivots(field: Residues, matrix: Array) -> list[_Pivot]:
    """Markowitz's choice, for all the unknowns that occur, but the last."""
    matrix, pivots = matrix.copy(), []
    in_row, in_column = (np.count_nonzero(matrix, axis) for axis in (1, 0))
    pending = np.flatnonzero(in_column[:-1])
    while len(pending):
        sparsest = pending[np.argsort(in_column[pending], kind="stable")[:CANDIDATES]]
        if not in_column[sparsest[0]]:
            raise UnluckyPointError
        rows, columns = np.nonzero(matrix[:, sparsest])
        best = np.argmin((in_row[rows] - 1) * (in_column[sparsest[columns]] - 1))
        equation, unknown = rows[best], sparsest[columns[best]]
        touched = np.flatnonzero(matrix[:, unknown]), np.flatnonzero(matrix[equation])
        row = field.over(matrix[equation, touched[1]], matrix[equation, [unknown]])
        before = matrix[np.ix_(*touched)]
        after = field.reduce(before - np.outer(matrix[touched[0], unknown], row))
        matrix[np.ix_(*touched)] = after
        filled = (after != 0).astype(int) - (before != 0)
        in_row[touched[0]] += filled.sum(1)
        in_column[touched[1]] += filled.sum(0)
        others, rest = touched[1][touched[1] != unknown], touched[0][touched[0] != equation]
        pivots.append(_Pivot(equation, unknown, others, rest))
        pending = pending[pending != unknown]
    if in_column[-1]:
        raise UnluckyPointError
    return pivots


def _run(indices: Array) -> Any:
    """A slice where that is possible, since NumPy then copies nothing."""
    is_run = len(indices) and (np.diff(indices) == 1).all()
    return slice(int(indices[0]), int(indices[-1]) + 1) if is_run else indices


class _Step(NamedTuple):
    """The same as a pivot, by places in the work array."""

    unknown: int
    others: Array
    pivot: int
    row: Any
    column: Array
    updates: list[Any]


class Elimination:
    """
    How to solve the homogeneous systems that look like ``matrix``, with the last unknown 1.

    ``places`` are the equation and the unknown of each entry that :meth:`solve` gets. An
    :class:`UnluckyPointError` says that ``matrix`` has no such solution, or several.
    """

    def __init__(self, field: Residues, matrix: Array, places: tuple[Array, Array]) -> None:
        if np.isnan(matrix).any():
            raise UnluckyPointError
        pivots, self._count = _pivots(field, matrix), matrix.shape[1]
        # Slots follow the order of elimination, so that those of a dense part are consecutive.
        rank = np.full(self._count, self._count)
        rank[[pivot.unknown for pivot in pivots]] = range(len(pivots))
        is_used = np.isin(range(len(matrix)), [pivot.equation for pivot in pivots])
        pivots = [
            _Pivot(equation, unknown, others[np.argsort(rank[others])], rest[is_used[rest]])
            for equation, unknown, others, rest in pivots
        ]
        is_slot, by_rank = np.zeros(matrix.shape, bool), np.argsort(rank, kind="stable")
        for equation, unknown, others, rest in pivots:
            is_slot[np.ix_([equation, *rest], [unknown, *others])] = True
        slots = np.empty(matrix.shape, int)
        slots[:, by_rank] = np.cumsum(is_slot[:, by_rank]).reshape(matrix.shape) - 1
        self._entries = np.flatnonzero(is_slot[places])
        self._slots = slots[places][self._entries]
        self._steps = [
            _Step(
                unknown,
                others,
                slots[equation, unknown],
                _run(slots[equation, others]),
                slots[rest, unknown],
                [_run(slots[each, others]) for each in rest],
            )
            for equation, unknown, others, rest in pivots
        ]
        self.size = int(is_slot.sum())
        # In products of residues, for one point.
        self.operations = sum((len(each.rest) + 4) * (len(each.others) + 4) for each in pivots)

    def __len__(self) -> int:
        return len(self._steps)

    def solve(self, field: Residues, entries: Array) -> Array:
        """One row for each unknown, from one row for each entry; columns are points."""
        work = np.zeros((self.size, entries.shape[1]))
        work[self._slots] = entries[self._entries]
        for done, step in enumerate(self._steps, 1):
            pivot = field.reduce(work[step.pivot])
            row = work[step.row] = field.over(field.reduce(work[step.row]), -pivot)
            for slots, factor in zip(step.updates, field.reduce(work[step.column]), strict=True):
                work[slots] += factor * row
            if not done % TERMS:
                field.reduce(work)
        solution = np.zeros((self._count, entries.shape[1]))
        solution[-1] = 1
        for step in reversed(self._steps):
            solution[step.unknown] = field.inner(work[step.row], solution[step.others])
        return solution
