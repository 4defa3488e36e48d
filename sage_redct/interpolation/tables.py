"""Integer polynomials as arrays, and their values modulo a prime along lines."""

from collections.abc import Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from sage_redct.interpolation.residues import Array, Residues

LIMB_BITS = 16


def limbs_of(integers: Sequence[int]) -> Array:
    """One row for each integer: its digits in two's complement, the lowest first."""
    length = max((each.bit_length() for each in integers), default=0) // LIMB_BITS + 1
    data = b"".join(each.to_bytes(2 * length, "little", signed=True) for each in integers)
    return np.frombuffer(data, "<u2").reshape(-1, length)


def integers_of(limbs: Array) -> list[int]:
    data, size = limbs.tobytes(), 2 * limbs.shape[1]
    starts = range(0, len(data), size)
    return [int.from_bytes(data[at : at + size], "little", signed=True) for at in starts]


def residues_of(limbs: Array, fields: Sequence[Residues]) -> Array:
    """One row for each field."""
    base = np.array(2.0**LIMB_BITS)
    weights = np.array([field.powers(base[None], limbs.shape[1] + 1)[:, 0] for field in fields])
    totals = -weights[:, -1:] * (limbs[:, -1] >> LIMB_BITS - 1)
    for start in range(0, limbs.shape[1], 2**13):
        part = limbs[:, start : start + 2**13]
        totals += weights[:, start : start + part.shape[1]] @ part.T.astype(float)
        for field, row in zip(fields, totals, strict=True):
            field.reduce(row)
    return totals


def bits_per_degree(rows: Sequence[Sequence[Any]]) -> float:
    """The size of the coefficients in a minor with these rows, for each unit of its degree."""
    longest = [max(row, key=len) for row in rows if row]
    bits = sum(max(value.bit_length() for value in each.coeffs()) for each in longest)
    return bits / max(1, sum(int(each.total_degree()) for each in longest))


class Terms(NamedTuple):
    """A polynomial, with one row of each array for each term."""

    exponents: Array
    limbs: Array

    def polynomial(self, context: Any, positions: Sequence[int]) -> Any:
        """FLINT's polynomial, with our variables at these positions of ``context``."""
        exponents = np.zeros((context.nvars(), len(self.limbs)), int)
        exponents[list(positions)] = self.exponents.T
        monomials = zip(*exponents.tolist(), strict=True)
        return context.from_dict(dict(zip(monomials, integers_of(self.limbs), strict=True)))


def _distinct_rows(exponents: Array) -> tuple[Array, Array]:
    """These, and which of them each row is. NumPy is far quicker with numbers than with rows."""
    labels = np.zeros(len(exponents), int)
    for column in exponents.T:
        labels = np.unique(labels * (column.max() + 1) + column, return_inverse=True)[1]
    return exponents[np.unique(labels, return_index=True)[1]], labels


class _Layout(NamedTuple):
    """The terms sorted by polynomial and by the power of one variable: each run is a ``slot``."""

    order: Array
    starts: Array
    slots: Array
    monomials: Array
    monomial_of_term: Array
    length: int


class Table:
    """A list of FLINT's polynomials, in which only the variables at ``positions`` occur."""

    def __init__(self, polynomials: Sequence[Any], positions: Sequence[int]) -> None:
        self.count = len(polynomials)
        self._ends = np.cumsum([0, *map(len, polynomials)])
        monomials = [monomial for each in polynomials for monomial in each.monoms()]
        flat = np.fromiter(map(int, chain.from_iterable(monomials)), int)
        self.exponents = flat.reshape(len(monomials), -1)[:, list(positions)]
        self._limbs = limbs_of([int(value) for each in polynomials for value in each.coeffs()])
        self._layouts: dict[int, _Layout] = {}

    def __getitem__(self, index: int) -> Terms:
        part = slice(*self._ends[index : index + 2])
        return Terms(self.exponents[part], self._limbs[part])

    def _layout(self, axis: int) -> _Layout:
        if axis not in self._layouts:
            powers, others = self.exponents[:, axis], self.exponents.copy()
            others[:, axis], length = 0, int(powers.max()) + 1
            slots = np.repeat(np.arange(self.count), np.diff(self._ends)) * length + powers
            order = np.argsort(slots, kind="stable")
            distinct, starts = np.unique(slots[order], return_index=True)
            monomials, where = _distinct_rows(others[order])
            self._layouts[axis] = _Layout(order, starts, distinct, monomials, where, length)
        return self._layouts[axis]

    def along(self, field: Residues, axis: int, points: Array) -> Array:
        """By polynomial and point, the coefficients in one variable with the others fixed."""
        layout = self._layout(axis)
        terms = field.monomials(points, layout.monomials)[layout.monomial_of_term]
        terms *= residues_of(self._limbs, [field])[0, layout.order, None]
        result = np.zeros((self.count * layout.length, len(points)))
        result[layout.slots] = field.reduce(np.add.reduceat(field.reduce(terms), layout.starts))
        return result.reshape(self.count, layout.length, -1).transpose(0, 2, 1)
