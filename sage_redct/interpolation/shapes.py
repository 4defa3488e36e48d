"""
The monomials that a relation can have, found from a few lines, and its image modulo a prime.

A *fibre* is a line along the main variable. An *output* is the coefficient of one power of that
variable in one entry; it is a monomial times a polynomial in powers of the other variables. An
*image* has a row for each exponent of these polynomials, and a column for each output.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import log10

import numpy as np

from sage_redct.interpolation.boxes import OPERATION, PRIME, Box
from sage_redct.interpolation.lines import Line, Nodes, pattern
from sage_redct.interpolation.lower_sets import LowerSet
from sage_redct.interpolation.residues import Array, Residues
from sage_redct.luck import UnluckyPointError


class Fibres:
    """Fibres with a common scale: the last entry is 1 at a base point."""

    def __init__(self, box: Box, lines: Sequence[Line]) -> None:
        self.box = box
        self.main, *self.others = sorted(
            lines, key=lambda line: (line.axis != box.system.main, -line.degree)
        )

    def through(self, field: Residues, base: Array, points: Array) -> Array:
        """The coefficients by entry, point and power; points are taken at the base's main value."""
        found = self.main.fit(self.box, field, points)
        if not self.others:
            return found
        own = self.main.last_at(field, found[-1], points[:, self.main.axis])
        scale = field.over(self._last_at(field, base, points, self.others), own)
        return field.times(found, scale[:, None])

    def _last_at(self, field: Residues, base: Array, points: Array, lines: list[Line]) -> Array:
        """The last entry, by a path from the base that changes one coordinate at a time."""
        if not lines:
            return np.ones(len(points))
        line, feet = lines[0], points.copy()
        feet[:, line.axis] = base[line.axis]
        feet, where = np.unique(feet, axis=0, return_inverse=True)
        result = self._last_at(field, base, feet, lines[1:])[where.ravel()]
        moved = np.flatnonzero(points[:, line.axis] != base[line.axis])
        if len(moved):
            needed, own = np.unique(where.ravel()[moved], return_inverse=True)
            (found,) = line.fit(self.box, field, feet[needed], [-1])
            ratios = field.over(
                line.last_at(field, found[own], points[moved, line.axis]),
                line.last_at(field, found, feet[needed, line.axis])[own],
            )
            result[moved] = field.times(result[moved], ratios)
        return result


class Shape:
    """``on_main`` and ``on_any`` are the coefficients on a fibre, and on a random line."""

    def __init__(
        self, fibres: Fibres, field: Residues, base: Array, on_main: Array, on_any: Array
    ) -> None:
        self.fibres, main = fibres, fibres.main
        self.entries, powers = np.nonzero(on_main)
        self._columns = self.entries, (powers - main.offsets[self.entries]) // main.stride
        self._axes = [line.axis for line in fibres.others]
        # The monomial of each output, and the power of each variable that the polynomials are in.
        self.offsets = np.zeros((len(powers), len(base)), np.int32)
        self.offsets[:, main.axis], self._strides = powers, np.ones(len(self._axes), np.int32)
        degrees = []
        for index, found in enumerate(self._probed(field, base) if self._axes else []):
            self.offsets[:, self._axes[index]], self._strides[index], degree = pattern(found)
            degrees.append(degree)
        totals = on_any.shape[1] - 1 - (on_any[:, ::-1] != 0).argmax(1)
        left = np.maximum(totals[self.entries] - self.offsets.sum(1), 0) * bool(self._axes)
        self.rows = LowerSet(degrees, self._strides.tolist(), int(left.max()))
        below = np.cumsum(np.array(self.rows.by_total, float))
        self.terms_by_entry = np.bincount(self.entries, below[left])
        self.row_count, self.terms = int(below[-1]), int(self.terms_by_entry.sum())
        self.bits = 8 + int(on_any.shape[1] * fibres.box.system.bits_per_degree)

    @property
    def digits(self) -> int:
        """An estimate for the whole relation."""
        return int(self.terms * self.bits * log10(2))

    def _probed(self, field: Residues, base: Array) -> list[Array]:
        """The outputs as polynomials in each other variable alone."""
        nodes = [
            field.consecutive(int(line.offsets.max()) + line.stride * line.degree + 1)
            for line in self.fibres.others
        ]
        points = [np.tile(base, (len(each), 1)) for each in nodes]
        for axis, values, moved in zip(self._axes, nodes, points, strict=True):
            moved[:, axis] = values
        outputs = self._outputs(field, base, np.concatenate(points))
        if np.isnan(outputs).any():
            raise UnluckyPointError
        parts = np.split(outputs, np.cumsum([len(each) for each in nodes[:-1]]), axis=1)
        return [
            Nodes(field, each).coefficients(part) for each, part in zip(nodes, parts, strict=True)
        ]

    def _outputs(self, field: Residues, base: Array, points: Array) -> Array:
        return self.fibres.through(field, base, points)[self._columns[0], :, self._columns[1]]

    def cost(self) -> float:
        """Of one image."""
        fibres, lines = self.fibres, self.row_count
        total = PRIME + fibres.main.cost(fibres.box, lines)
        total += OPERATION * lines * len(self.entries) * 4 * len(self._axes)
        for index, line in enumerate(fibres.others, 1):
            total += line.cost(fibres.box, sum(self.rows.without_first(index).by_total))
        return total

    def _grid(self, prime: int) -> tuple[Residues, Array, list[Array]]:
        """The base point and the nodes of an image. They depend on the prime alone."""
        field = Residues(prime)
        base = field.random(self.offsets.shape[1])
        pairs = zip(self._axes, self.rows.degrees, strict=True)
        return field, base, [field.reduce(base[axis] + np.arange(top + 1)) for axis, top in pairs]

    def sample(self, prime: int, start: int, stop: int) -> Array:
        """Some rows of the values that :meth:`interpolate` needs."""
        _, base, nodes = self._grid(prime)
        field, exponents = Residues(prime, 1 + start), self.rows.exponents[start:stop]
        points = np.tile(base, (len(exponents), 1))
        for axis, values, column in zip(self._axes, nodes, exponents.T, strict=True):
            points[:, axis] = values[column]
        outputs = self._outputs(field, base, points)
        if self.offsets[:, self._axes].any():
            offsets, where = np.unique(self.offsets[:, self._axes], axis=0, return_inverse=True)
            inverses = field.inverse(field.monomials(points[:, self._axes], offsets))
            outputs = field.times(outputs, inverses[where.ravel()])
        return outputs.T.astype(np.float32)

    def interpolate(self, prime: int, values: Array) -> None:
        """Turn the values into the image."""
        field, _, nodes = self._grid(prime)
        powers = [field.power(each, g) for each, g in zip(nodes, self._strides, strict=True)]
        self.rows.interpolate(field, powers, values)

    def exponents(self, rows: Array, columns: Array) -> Array:
        """The monomials at these places of an image."""
        result = self.offsets[columns]
        result[:, self._axes] += self.rows.exponents[rows] * self._strides
        return result

    def agrees(self, field: Residues, image: Array) -> bool:
        """Whether an image is the relation, at one random point."""
        box, point = self.fibres.box, field.random(1, self.offsets.shape[1])
        monomials = field.monomials(point[:, self._axes], self.rows.exponents * self._strides)
        outputs = field.product(monomials.T, image)[0]
        outputs = field.times(outputs, field.monomials(point, self.offsets)[:, 0])
        found = field.reduce(np.bincount(self.entries, outputs, box.wanted))
        true = box.system.relation_at(field, point[0])[-box.wanted :]
        return bool(found[-1]) and not field.reduce(found * true[-1] - true * found[-1]).any()
