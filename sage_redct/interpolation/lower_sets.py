"""Newton interpolation in several variables, on a set of exponents that is closed downwards."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from sage_redct.interpolation.residues import Array, Residues

# Columns are transformed in groups of about this many entries, which stay in the cache.
GROUP_SIZE = 500_000


def _newton_matrices(field: Residues, nodes: Array) -> tuple[Array, Array]:
    """From values to divided differences, and from those to coefficients; both are triangular."""
    size = len(nodes)
    products, basis = np.ones((size, size)), np.eye(size)
    differences = field.reduce(nodes - nodes[:, None]) + np.eye(size)
    products[0] = differences[0]
    for k in range(1, size):
        products[k] = field.times(products[k - 1], differences[k])
        basis[:, k] = field.reduce(np.roll(basis[:, k - 1], 1) - nodes[k - 1] * basis[:, k - 1])
    return np.tril(field.inverse(products)), basis


class LowerSet:
    """The exponents up to ``degrees`` whose sum, with ``weights``, is at most ``total``."""

    def __init__(self, degrees: Sequence[int], weights: Sequence[int], total: int) -> None:
        self.degrees, self._weights, self._total = degrees, weights, total

    def without_first(self, count: int) -> LowerSet:
        """The projection that forgets some coordinates."""
        return LowerSet(self.degrees[count:], self._weights[count:], self._total)

    @cached_property
    def by_total(self) -> list[int]:
        """How many exponents have each weighted sum. This does not list them."""
        counts = [1] + [0] * self._total
        for degree, weight in zip(self.degrees, self._weights, strict=True):
            reach = degree * weight
            counts = [sum(counts[at::-1][: reach + 1 : weight]) for at in range(len(counts))]
        return counts

    @cached_property
    def exponents(self) -> Array:
        """One in each row; the first coordinate changes fastest."""
        found, left = np.zeros((1, 0), np.int32), np.array([self._total])
        for degree, weight in zip(self.degrees[::-1], self._weights[::-1], strict=True):
            counts = np.minimum(left // weight, degree) + 1
            parents = np.repeat(np.arange(len(found)), counts)
            powers = np.arange(len(parents)) - (np.cumsum(counts) - counts)[parents]
            found = np.column_stack([powers.astype(np.int32), found[parents]])
            left = left[parents] - weight * powers
        return found

    @cached_property
    def _lines(self) -> list[list[Array]]:
        """For each axis, the lines along it as tables of rows, one table for each length."""
        result = []
        for axis, powers in enumerate(self.exponents.T):
            order = np.lexsort([powers, *np.delete(self.exponents, axis, 1).T])
            starts = np.flatnonzero(powers[order] == 0)
            lengths = np.diff(starts, append=len(order))
            result.append(
                [
                    order[np.arange(length)[:, None] + starts[lengths == length]]
                    for length in np.unique(lengths[lengths > 1])
                ]
            )
        return result

    def interpolate(self, field: Residues, nodes: Sequence[Array], values: Array) -> None:
        """Replace each column by coefficients. Row ``e`` was taken at ``nodes[i][e[i]]``."""
        matrices = [_newton_matrices(field, each) for each in nodes]
        width = max(1, GROUP_SIZE // len(values))
        for start in range(0, values.shape[1] if nodes else 0, width):
            group = values[:, start : start + width].astype(float)
            for stage in (0, 1):
                for pair, tables in zip(matrices, self._lines, strict=True):
                    for rows in tables:
                        lines, size = group[rows], len(rows)
                        changed = field.product(pair[stage][:size, :size], lines.reshape(size, -1))
                        group[rows] = changed.reshape(lines.shape)
            values[:, start : start + width] = group
