"""
The vectors ``v, X v, ..., X^order v``, where a shift or a derivation ``X`` acts by a matrix.

They are never written out over the integers. ``X`` acts on the first variable. The vector and the
matrix are given by numerators over one denominator ``d``; the denominator of ``X^j v`` is then a
product of ``j + 1`` shifts of ``d``, or its power.
"""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import closing
from copy import copy
from itertools import count, islice
from math import log2
from random import Random
from typing import Any, Self

import numpy as np
from flint import fmpz_poly, nmod_mat

from sage_redct.effort import spend
from sage_redct.interpolation.boxes import OPERATION, PRIME, WORK_SIZE, System
from sage_redct.interpolation.residues import TERMS, Array, Residues, primes
from sage_redct.interpolation.tables import Table, Terms, bits_per_degree, integers_of, residues_of
from sage_redct.interpolation.workers import Workers

# The degree and the size of the zero polynomial.
NOTHING = -(2**40)
PRIMES_IN_A_TASK, SEGMENTS = 16, 16


class Connection(System):
    """``rows`` are the numerators of the matrix, and last those of the vector."""

    main = 0

    def __init__(self, rows: Sequence[Sequence[Any]], denominator: Any, positions: Sequence[int]):
        self.dimension, self.variables = len(rows) - 1, len(positions)
        polynomials = [*(entry for row in rows for entry in row), denominator]
        self._table = Table(polynomials, positions)
        self._length = int(self._table.exponents[:, 0].max()) + 1
        self._bits_per_degree = bits_per_degree([[*row, denominator] for row in rows[:-1]])

    def up_to(self, order: int) -> Self:
        result = copy(self)
        result.count = order + 1
        vectors, components = np.divmod(np.arange(result.count * self.dimension), self.dimension)
        result.places = components, vectors
        result._estimate()
        return result

    def up_to_first_relation(self, field: Residues, point: Array) -> Self:
        """Independence at a point proves that there is no relation of lower order."""
        order = 4
        while True:
            system = self.up_to(min(order, self.dimension))
            spend(OPERATION * system.cost_of_line)
            matrix = system.matrix_at(field, point)[0].astype(int)
            echelon, rank = nmod_mat(matrix.tolist(), field.prime).rref()
            if rank < system.count:
                return self.up_to(next(i for i in count() if i == rank or not int(echelon[i, i])))
            order *= 3

    def values(
        self, field: Residues, axis: int, points: Array, nodes: Array
    ) -> tuple[Array, Array]:
        step = max(1, WORK_SIZE // self.cost_of_line)
        pieces = (slice(start, start + step) for start in range(0, len(points), step))
        parts = [
            self._vectors(
                field,
                self._table.along(field, 0, points[piece]),
                nodes[piece] if nodes.ndim == 2 else nodes,
            )
            for piece in pieces
        ]
        entries, below = (np.concatenate(each, -2) for each in zip(*parts, strict=True))
        return entries.reshape(len(self.places[0]), -1), below.reshape(self.count, -1)

    @abstractmethod
    def _estimate(self) -> None:
        """Set the costs and ``bits_per_degree``."""

    @abstractmethod
    def _vectors(self, field: Residues, table: Array, nodes: Array) -> tuple[Array, Array]:
        """Numerators by vector, component, line and node; denominators by vector, line and node."""

    @abstractmethod
    def _growth(self, polynomials: list[Any]) -> tuple[Array, Array]:
        """Bounds on what each polynomial adds to a degree, and to the bits of a 1-norm."""

    def _bounds(self, coefficients: Sequence[Terms]) -> Iterator[int]:
        """The degree and the bits of the numerator of a combination, in one variable."""
        table = [_dense(self._table[index]) for index in range(self._table.count)]
        own = _sizes([_dense(each) for each in coefficients], 1)
        # A sum of several terms has a few bits more than the largest.
        for sizes, given, carry in zip(self._growth(table), own, (0, 1), strict=True):
            rows, below = sizes[:-1].reshape(-1, self.dimension), sizes[-1]
            vector, largest = rows[-1], NOTHING
            for index, size in enumerate(given):
                largest = max(largest, size + vector.max() + (self.count - 1 - index) * below)
                vector = (vector[:, None] + rows[:-1]).max(0) + carry * self.dimension.bit_length()
            yield int(largest) + carry * self.count.bit_length()

    def cost_of_check(self, terms: int, digits: int) -> float:
        primes_needed, nodes = digits // terms // 2, 2 * terms // self.count
        return primes_needed * (
            PRIME + OPERATION * (self.cost_of_line + nodes * self.cost_of_point)
        )

    def is_relation(self, coefficients: Sequence[Terms], workers: Workers) -> bool:
        """
        For one variable.

        The numerator is zero if it vanishes at more nodes than its degree, modulo primes whose
        product exceeds its coefficients.
        """
        degree, bits = self._bounds(coefficients)
        fresh, modulus = primes(Random(0)), 1
        batches = iter(lambda: list(islice(fresh, PRIMES_IN_A_TASK)), [])
        tasks = ((self, coefficients, degree + 1, batch) for batch in batches)
        with closing(workers.map(Connection._vanishing_primes, tasks)) as results:
            for passed in results:
                if passed is None:
                    return False
                for prime in passed:
                    modulus *= prime
                if modulus.bit_length() > bits + 1:
                    return True
        return False

    def _vanishing_primes(
        self, coefficients: Sequence[Terms], nodes_needed: int, batch: list[int]
    ) -> list[int] | None:
        """The primes at which the combination is seen to vanish; ``None`` if it does not."""
        fields, passed = [Residues(prime) for prime in batch], []
        length = max(int(each.exponents.max(initial=0)) for each in coefficients) + 1
        dense = np.zeros((len(batch), self.count, length))
        for index, terms in enumerate(coefficients):
            dense[:, index, terms.exponents[:, 0]] = residues_of(terms.limbs, fields)
        for field, rows in zip(fields, dense, strict=True):
            nodes = field.consecutive(nodes_needed)
            entries, below = self.values(field, 0, np.zeros((1, 1)), nodes)
            if below.all() and nodes_needed < field.prime:
                weights = field.over(field.evaluate(rows, nodes), below)
                if field.inner(entries.reshape(self.count, -1, len(nodes)), weights[:, None]).any():
                    return None
                passed.append(field.prime)
        return passed


def _dense(terms: Terms) -> Any:
    """The polynomial in one variable, with the absolute values of its coefficients."""
    values = dict(zip(terms.exponents[:, 0].tolist(), integers_of(terms.limbs), strict=True))
    return fmpz_poly([abs(values.get(power, 0)) for power in range(max(values, default=0) + 1)])


def _sizes(polynomials: list[Any], reach: int) -> tuple[Array, Array]:
    """The degrees, and bounds on the bits of the 1-norms after any shift below ``reach``."""
    pairs = [(p.degree(), p(reach).bit_length()) if p else (NOTHING, NOTHING) for p in polynomials]
    return np.array(pairs)[:, 0], np.array(pairs)[:, 1]


class Shifts(Connection):
    """``(X v)(n) = v(n + 1) M(n)``, so neighbouring nodes share their work."""

    def _estimate(self) -> None:
        self.cost_of_point = self.dimension**2 * (2 + self.count // 15) + 60 * self.count
        self.cost_of_point += self._length * (3 + self.dimension**2 // 40)
        self.cost_of_line = 3 * len(self._table.exponents) + self.count * self.cost_of_point
        self.bits_per_degree = self._bits_per_degree + log2(self.count + 1)

    def _vectors(self, field: Residues, table: Array, nodes: Array) -> tuple[Array, Array]:
        size, lines, length = self.dimension, table.shape[1], nodes.shape[-1]
        # All vectors at a node are one product of matrices, from those at the next node. That is a
        # loop over the nodes, so a long line is cut into segments, which are done side by side.
        segments = max(1, min(SEGMENTS // lines, length // (4 * self.count)))
        step = -(-length // segments)
        reached = field.reduce(nodes[..., :1] + np.arange(segments * step + self.count - 1))
        powers = np.moveaxis(field.powers(reached, self._length), 0, -1)
        values = field.product(powers, np.ascontiguousarray(table.transpose(1, 2, 0)))
        rows = values[..., :-1].reshape(lines, -1, size + 1, size)
        vectors = np.zeros((lines, segments, self.count, size))
        entries = np.empty((lines, segments, step, self.count, size))
        for node in reversed(range(step + self.count - 1)):
            here = rows[:, node::step][:, :segments]
            vectors[:, :, 1:] = field.product(vectors[:, :, :-1], here[:, :, :-1])
            vectors[:, :, 0] = here[:, :, -1]
            if node < step:
                entries[:, :, node] = vectors
        denominators = np.empty((self.count, lines, length))
        below = np.ones((lines, length))
        for index in range(self.count):
            below = denominators[index] = field.times(below, values[:, index : index + length, -1])
        found = entries.reshape(lines, -1, self.count, size)[:, :length]
        return found.transpose(2, 3, 0, 1), denominators

    def _growth(self, polynomials: list[Any]) -> tuple[Array, Array]:
        return _sizes(polynomials, self.count)


class Derivatives(Connection):
    """The numerators ``N`` of ``X^j v`` go to ``d N' - (j + 1) d' N + N M``, as polynomials."""

    def _estimate(self) -> None:
        size, length = self.dimension, self.count * self._length
        self.cost_of_point = self.count * size * (3 + length // 40)
        steps = self.count * self._length * (length * size * (1 + size // 20) + 300)
        self.cost_of_line = 3 * len(self._table.exponents) + steps // 2
        self.bits_per_degree = self._bits_per_degree + 1

    def _vectors(self, field: Residues, table: Array, nodes: Array) -> tuple[Array, Array]:
        size, lines = self.dimension, table.shape[1]
        rows = table[:-1].transpose(1, 2, 0).reshape(lines, -1, size + 1, size)
        below, diagonal = table[-1], np.arange(size)
        slope = field.times(np.roll(below, -1, 1), (np.arange(self._length) + 1.0) % self._length)
        # By line and power, the matrix that acts on a vector beside its derivative.
        blocks = np.zeros((lines, self._length, 2 * size, size))
        blocks[:, :, :size] = rows[:, :, :-1]
        blocks[:, :, size + diagonal, diagonal] = below[..., None]
        vector, entries = rows[:, :, -1], np.empty((self.count, size, lines, nodes.shape[-1]))
        powers = np.moveaxis(field.powers(nodes, self.count * self._length), 0, -2)
        for index in range(self.count):
            if index:
                blocks[:, :, diagonal, diagonal] = field.reduce(
                    blocks[:, :, diagonal, diagonal] - slope[..., None]
                )
                vector = self._next(field, vector, blocks)
            vector = vector[:, : np.flatnonzero(vector.any((0, 2))).max(initial=0) + 1]
            values = field.product(vector.transpose(0, 2, 1), powers[..., : vector.shape[1], :])
            entries[index] = values.transpose(1, 0, 2)
        return entries, field.powers(field.evaluate(below, nodes), self.count + 1)[1:]

    def _next(self, field: Residues, vector: Array, blocks: Array) -> Array:
        lines, length, size = vector.shape
        pairs = np.concatenate([vector, np.zeros(vector.shape)], 2)
        pairs[:, :-1, size:] = field.times(vector[:, 1:], np.arange(1, length)[:, None])
        result = np.zeros((lines, length + self._length - 1, size))
        # So many products can be added before a reduction.
        unreduced = TERMS // (2 * size)
        for power in range(self._length):
            block = blocks[:, power]
            product = pairs @ block if unreduced else field.product(pairs, block)
            result[:, power : power + length] += product
            if unreduced and not (power + 1) % unreduced:
                field.reduce(result)
        return field.reduce(result)

    def _growth(self, polynomials: list[Any]) -> tuple[Array, Array]:
        degrees, bits = _sizes(polynomials, 1)
        diagonal = np.arange(self.dimension) * (self.dimension + 1)
        # Differentiating multiplies a 1-norm by at most the degree.
        derived = bits[-1] + (2 * self.count * self._length).bit_length()
        degrees[diagonal] = np.maximum(degrees[diagonal], degrees[-1] - 1)
        bits[diagonal] = np.maximum(bits[diagonal], derived) + 1
        return degrees, bits
