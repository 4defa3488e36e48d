"""
A vector of polynomials on a line, from values of which each is known only up to a factor.

Dividing by a random combination of the entries gives fractions with one denominator. Their weighted
power sums satisfy the recurrence whose characteristic polynomial is that denominator. Several
fractions share the work, so that a line of degree ``d`` needs few more than ``d`` nodes.
"""

from math import prod
from typing import Any

import numpy as np
from flint import fmpz_mod_poly_ctx, nmod_poly
from numpy.lib.stride_tricks import sliding_window_view

from sage_redct.interpolation.boxes import OPERATION, Box
from sage_redct.interpolation.elimination import Elimination
from sage_redct.interpolation.residues import Array, Residues
from sage_redct.luck import UnluckyPointError
from sage_redct.settings import check_size

# Above this degree, Berlekamp and Massey's algorithm on twice the nodes is the cheaper way.
LARGE_DEGREE = 100
FIRST_NODES, RETRIES = 32, 3


def _vanishing(nodes: list[float], prime: int) -> Any:
    if len(nodes) <= 16:
        return prod(nmod_poly([-int(node), 1], prime) for node in nodes)
    return _vanishing(nodes[::2], prime) * _vanishing(nodes[1::2], prime)


class Nodes:
    """Lagrange interpolation along the last axis of arrays."""

    def __init__(self, field: Residues, nodes: Array) -> None:
        self._field, self._nodes = field, nodes
        self._vanishing = field.array(_vanishing(nodes.tolist(), field.prime).coeffs())
        slope = field.times(self._vanishing[1:], np.arange(1, len(nodes) + 1))
        self._weights = field.inverse(field.evaluate(slope, nodes))

    def moments(self, values: Array, count: int) -> Array:
        """For a polynomial of degree ``d``, the first ``len(nodes) - d - 1`` are zero."""
        return self._field.power_sums(self._field.times(values, self._weights), self._nodes, count)

    def coefficients(self, values: Array) -> Array:
        size = len(self._nodes)
        hankel = sliding_window_view(np.append(self._vanishing[1:], np.zeros(size - 1)), size)
        moments = self.moments(values, size).reshape(-1, size)
        return self._field.product(moments, hankel.copy()).reshape(values.shape)


def _recurrence(field: Residues, sequence: Array) -> Array:
    """The least characteristic polynomial."""
    if np.isnan(sequence).any():
        return np.array([np.nan])
    ring = fmpz_mod_poly_ctx(field.prime)
    return field.array(ring.minpoly(sequence.astype(int).tolist()).coeffs())


def _combined(field: Residues, values: Array, count: int) -> tuple[Array, Array]:
    """``count`` random combinations over one more, and the inverse of that one."""
    weights = field.random(count + 1, len(values))
    mixed = field.product(weights, values.reshape(len(values), -1)).reshape(-1, *values.shape[1:])
    inverse = field.inverse(mixed[0])
    return field.times(mixed[1:], inverse), inverse


def _cleared(
    field: Residues, nodes: Array, values: Array, inverse: Array, denominators: Array
) -> Array:
    """The polynomials with these values, times ``inverse`` and the denominators."""
    first = slice(denominators.shape[-1])
    scale = field.times(field.evaluate(denominators, nodes[first]), inverse[:, first])
    return Nodes(field, nodes[first]).coefficients(field.times(values[..., first], scale))


def on_one_line(box: Box, field: Residues, axis: int | None, point: Array) -> Array:
    """
    The coefficients of the coprime polynomials on a line, with no degree known.

    If ``axis`` is ``None``, the line has a random direction.
    """
    count = FIRST_NODES
    while True:
        check_size(count**2)
        nodes = field.consecutive(count)
        if axis is None:
            points = field.reduce(point + nodes[:, None] * field.random(len(point)))
            values = box.at(field, points)[:, None]
        else:
            values = box.on_lines(field, axis, point[None], nodes)
        fractions, inverse = _combined(field, values, 1)
        denominator = _recurrence(field, Nodes(field, nodes).moments(fractions, count - 1).ravel())
        if np.isnan(denominator).any():
            raise UnluckyPointError
        if 2 * len(denominator) < count:
            return _cleared(field, nodes, values, inverse, denominator[None])[:, 0]
        count *= 3


def pattern(coefficients: Array) -> tuple[Array, int, int]:
    """Polynomials as ``x^offset * q(x^stride)``: the offsets, the stride, and the degree."""
    is_term = coefficients != 0
    offsets = is_term.argmax(1)
    rows, powers = np.nonzero(is_term)
    excess = powers - offsets[rows]
    stride = max(1, int(np.gcd.reduce(excess)))
    return offsets, stride, int(excess.max()) // stride


class Line:
    """What the lines along ``axis`` have in common, as seen on one with these ``coefficients``."""

    def __init__(self, field: Residues, axis: int, coefficients: Array) -> None:
        self.axis = axis
        self.offsets, self.stride, self.degree = pattern(coefficients)
        self._spare, self._elimination = self.degree, None
        spare = 1
        while self._elimination is None and 0 < self.degree <= LARGE_DEGREE:
            self._spare, spare = min(spare, self.degree), max(spare + 1, spare * 3 // 2)
            nodes = field.consecutive(self.count)
            values = field.evaluate(coefficients[:, None], nodes)
            matrix = self._equations(field, *self._deflated(field, nodes, values))[0][..., 0]
            try:
                places = np.nonzero(np.ones(matrix.shape))
                self._elimination = Elimination(field, matrix, (places[0], places[1]))
            except UnluckyPointError:
                # The fractions have too few independent equations among them.
                if self._spare == self.degree:
                    raise

    @property
    def count(self) -> int:
        """The nodes on each line."""
        return self.degree + 1 + self._spare

    def cost(self, box: Box, lines: int) -> float:
        solving = (
            self._elimination.operations if self._elimination is not None else 10_000 * self.degree
        )
        transforms = box.wanted * self.count * (6 + self.degree / 10)
        return box.cost(self.axis, lines, self.count) + OPERATION * lines * (solving + transforms)

    def _deflated(self, field: Residues, nodes: Array, values: Array) -> tuple[Array, Array]:
        if self.offsets.any():
            values = field.times(values, field.power(field.inverse(nodes), self.offsets)[:, None])
        return field.power(nodes, self.stride), values

    def _equations(self, field: Residues, nodes: Array, values: Array) -> tuple[Array, Array]:
        """For the denominator, by equation, coefficient and line; and the inverse combination."""
        fractions, inverse = _combined(field, values, -(-self.degree // self._spare))
        moments = Nodes(field, nodes).moments(fractions, self.count - 1)
        windows = sliding_window_view(moments, self.degree + 1, axis=2).transpose(0, 2, 3, 1)
        return windows.reshape(-1, *windows.shape[2:])[: self.degree], inverse

    def _denominators(self, field: Residues, nodes: Array, values: Array) -> tuple[Array, Array]:
        if self._elimination is not None:
            matrix, inverse = self._equations(field, nodes, values)
            return self._elimination.solve(field, matrix.reshape(-1, matrix.shape[2])).T, inverse
        fractions, inverse = _combined(field, values, 1)
        denominators = np.ones((len(inverse), self.degree + 1))
        if self.degree:
            for row, moments in enumerate(
                Nodes(field, nodes).moments(fractions[0], self.count - 1)
            ):
                found = _recurrence(field, moments)
                denominators[row] = found if len(found) == self.degree + 1 else np.nan
        return denominators, inverse

    def fit(self, box: Box, field: Residues, points: Array, rows: Any = slice(None)) -> Array:
        """
        The coefficients of ``q``, by entry among ``rows``, point and power, up to a factor a line.

        They are NaN for a line on which the system or the answer degenerates.
        """
        result = np.empty((len(self.offsets[rows]), len(points), self.degree + 1))
        pending = np.arange(len(points))
        for _ in range(RETRIES):
            nodes = field.consecutive(self.count)
            values = box.on_lines(field, self.axis, points[pending], nodes)
            nodes, values = self._deflated(field, nodes, values)
            denominators, inverse = self._denominators(field, nodes, values)
            found = result[:, pending] = _cleared(field, nodes, values[rows], inverse, denominators)
            pending = pending[np.isnan(found).any((0, 2))]
            if not len(pending):
                break
        return result

    def last_at(self, field: Residues, coefficients: Array, values: Array) -> Array:
        """The last entry on each line, from its coefficients, at one value for each line."""
        powers = field.power(values, self.offsets[-1] + self.stride * np.arange(self.degree + 1))
        return field.inner(coefficients.T, powers)
