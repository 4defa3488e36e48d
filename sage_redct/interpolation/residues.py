"""
Arrays of residues modulo a prime, as floating-point numbers on which all arithmetic is exact.

A residue is an integer of absolute value at most 2^23 + 2, so a sum of ``TERMS + 1`` products stays
below 2^53. That lets BLAS and the vector units do the work. A division by zero gives NaN, which
marks all that is computed from it.
"""

from collections.abc import Iterator
from random import Random
from typing import Any, TypeAlias

import numpy as np
from flint import fmpz

Array: TypeAlias = np.ndarray[Any, Any]

PRIME_BITS, TERMS = 24, 120
# So many numbers stay in the cache between two passes.
CACHED = 2**14


def primes(random: Random) -> Iterator[int]:
    """Distinct primes, downwards from a random place."""
    for candidate in range(2**PRIME_BITS - 1 - 2 * random.randrange(2**18), 2**20, -2):
        if fmpz(candidate).is_prime():
            yield candidate


class Residues:
    """The field with ``prime`` elements. Its random choices depend on ``seed`` and the prime."""

    def __init__(self, prime: int, seed: int = 0) -> None:
        self.prime, self._reciprocal = prime, 1 / prime
        self._generator = np.random.default_rng([prime, seed])

    def reduce(self, values: Array) -> Array:
        """Reduce in place."""
        if values.size > 2 * CACHED and values.flags.c_contiguous:
            flat = values.reshape(-1)
            for start in range(0, len(flat), CACHED):
                self.reduce(flat[start : start + CACHED])
            return values
        multiple = values * self._reciprocal
        np.rint(multiple, out=multiple)
        multiple *= self.prime
        values -= multiple
        return values

    def array(self, integers: Any) -> Array:
        return self.reduce(np.array([int(each) % self.prime for each in integers], dtype=float))

    def random(self, *shape: int) -> Array:
        """Nonzero residues."""
        return self.reduce(self._generator.integers(1, self.prime, shape).astype(float))

    def consecutive(self, count: int) -> Array:
        """Residues that differ by one, from a random start."""
        return self.reduce(self.random(1) + np.arange(count))

    def times(self, first: Array, second: Array) -> Array:
        return self.reduce(first * second)

    def over(self, numerator: Array, denominator: Array) -> Array:
        return self.times(numerator, self.inverse(denominator))

    def product(self, left: Array, right: Array) -> Array:
        """The product of matrices, or of stacks of them."""
        total = self.reduce(left[..., :TERMS] @ right[..., :TERMS, :])
        for start in range(TERMS, left.shape[-1], TERMS):
            total += left[..., start : start + TERMS] @ right[..., start : start + TERMS, :]
            self.reduce(total)
        return total

    def inner(self, first: Array, second: Array) -> Array:
        """The sum of the products along the first axis."""
        total = np.zeros(first.shape[1:])
        for start in range(0, len(first), TERMS):
            part = slice(start, start + TERMS)
            total = self.reduce(total + np.einsum("i...,i...->...", first[part], second[part]))
        return total

    def inverse(self, values: Array) -> Array:
        is_unit = np.abs(values) > 0
        inverses = self._inverse_of_units(np.where(is_unit, values, 1).ravel())
        return np.where(is_unit, inverses.reshape(values.shape), np.nan)

    def _inverse_of_units(self, units: Array) -> Array:
        """Montgomery's trick: one inverse serves a pair."""
        if len(units) <= 16:
            return self.array(pow(int(unit), -1, self.prime) for unit in units.tolist())
        pairs = (np.append(units, 1) if len(units) % 2 else units).reshape(2, -1)
        inverses = self._inverse_of_units(self.times(pairs[0], pairs[1]))
        return self.times(pairs[::-1], inverses).ravel()[: len(units)]

    def powers(self, values: Array, count: int) -> Array:
        """The powers below ``count``, along a new first axis."""
        result, known = np.ones((count, *values.shape)), 1
        while known < count:
            more = min(known, count - known)
            result[known : known + more] = self.times(result[:more], values)
            values, known = self.times(values, values), known + more
        return result

    def power(self, values: Array, exponents: Any) -> Array:
        """Each value to each exponent; the axes of the exponents come first."""
        return self.powers(values, int(np.max(exponents, initial=0)) + 1)[exponents]

    def monomials(self, points: Array, exponents: Array) -> Array:
        """One row for each row of ``exponents``, and one column for each row of ``points``."""
        result = np.ones((len(exponents), len(points)))
        for values, column in zip(points.T, exponents.T, strict=True):
            if column.any():
                result = self.times(result, self.power(values, column))
        return result

    def evaluate(self, coefficients: Array, nodes: Array) -> Array:
        """
        Replace the coefficients along the last axis by the values at ``nodes``.

        If ``nodes`` is a matrix, it has a row for each index of the axis before.
        """
        length = coefficients.shape[-1]
        if nodes.ndim == 2:
            powers = self.powers(nodes, length).transpose(1, 0, 2)
            return self.product(coefficients[..., None, :], powers)[..., 0, :]
        rows, powers = coefficients.reshape(-1, length), self.powers(nodes, min(length, TERMS + 1))
        total = None
        for start in range(0, length, TERMS)[::-1]:
            block = rows[:, start : start + TERMS]
            values = block @ powers[: block.shape[1]]
            if total is not None:
                total *= powers[TERMS]
                values += total
            total = self.reduce(values)
        assert total is not None
        return total.reshape(*coefficients.shape[:-1], len(nodes))

    def power_sums(self, weights: Array, nodes: Array, count: int) -> Array:
        """Replace the last axis by the sums of ``weights * nodes^k``, for ``k`` below ``count``."""
        rows, powers = weights.reshape(-1, len(nodes)), self.powers(nodes, min(count, TERMS) + 1)
        if count > TERMS:
            rows = self.times(rows[:, None], self.powers(powers[-1], -(-count // TERMS)))
        sums = self.product(rows.reshape(-1, len(nodes)), powers[:-1].T)
        return sums.reshape(*weights.shape[:-1], -1)[..., :count]
