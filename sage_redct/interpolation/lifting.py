"""
Integers from their residues, when these are known only up to a factor for each prime.

The factor comes from a few small combinations of all the integers: they form a short vector of a
lattice. That needs a twelfth more primes than the integers have bits for, where the reconstruction
of fractions would need twice as many.
"""

from math import prod

import numpy as np
from flint import fmpz_mat

from sage_redct.interpolation.residues import Array, Residues
from sage_redct.interpolation.tables import LIMB_BITS, limbs_of

COMBINATIONS = 12
# The combinations can have a small common factor that the integers do not have.
SPARE_FACTOR = 12
# Integers are assembled in groups of about this many limbs.
GROUP_SIZE = 500_000


def _assembled(primes: list[int], scaled: Array) -> Array:
    """The limbs of the least residues of the sums of ``scaled[i] * modulus / primes[i]``."""
    modulus = prod(primes)
    basis = limbs_of([*(modulus // prime for prime in primes), modulus]).T.astype(float)
    result = np.empty((scaled.shape[1], len(basis)), "<u2")
    width = max(256, GROUP_SIZE // len(basis))
    for start in range(0, len(result), width):
        part = scaled[:, start : start + width]
        excess = np.rint(1 / np.array(primes, float) @ part)
        digits = (basis @ np.vstack([part, -excess])).astype(np.int64)
        for low in range(len(digits) - 1):
            digits[low + 1] += digits[low] >> LIMB_BITS
        result[start : start + width] = digits.T & 2**LIMB_BITS - 1
    return result


class Lifting:
    """Collects the images of a matrix of integers with this ``shape``."""

    def __init__(self, shape: tuple[int, int], seed: int) -> None:
        generator = np.random.default_rng(seed)
        self._left = generator.integers(-4, 5, (COMBINATIONS, shape[0])).astype(float)
        self._right = generator.integers(-4, 5, (shape[1], COMBINATIONS)).astype(float)
        # One row or one column must not make a combination vanish.
        self._left[:, 0], self._right[0, 0] = 1, 1
        self._modulus, self._combinations = 1, [0] * COMBINATIONS
        self._is_term = np.zeros(shape[::-1], bool)
        # For each prime: which entries are nonzero, as bits, and their values.
        self._images: dict[int, tuple[Array, Array]] = {}

    def __len__(self) -> int:
        return len(self._images)

    def add(self, field: Residues, image: Array) -> None:
        combinations = field.inner(field.product(self._left, image).T, self._right)
        if not combinations[0]:
            return
        inverse, prime = field.inverse(combinations[:1]), field.prime
        lift = pow(self._modulus, -1, prime)
        self._combinations = [
            known + self._modulus * ((int(new) - known) * lift % prime)
            for known, new in zip(
                self._combinations, field.times(combinations, inverse), strict=True
            )
        ]
        self._modulus *= prime
        is_term = image.T != 0
        self._is_term |= is_term
        values = field.times(image.T[is_term].astype(float), inverse)
        self._images[prime] = np.packbits(is_term), values.astype(np.float32)

    def factor(self) -> int | None:
        """The value of the first combination, if the lattice has an uncommonly short vector."""
        size, modulus = COMBINATIONS, self._modulus
        multiples = [[modulus * (i == j) for j in range(size)] for i in range(1, size)]
        shortest = fmpz_mat([self._combinations, *multiples]).lll(delta=0.8).tolist()[0]
        is_short = (16 * sum(each**2 for each in shortest)) ** size < modulus ** (2 * size - 2)
        return abs(int(shortest[0])) if is_short and shortest[0] else None

    def integers(self, factor: int) -> tuple[Array, Array, Array]:
        """The rows, the columns and the limbs of the nonzero entries, column by column."""
        columns, rows = np.nonzero(self._is_term)
        scaled = np.zeros((len(self), len(rows)), np.float32)
        for row, (prime, (bits, values)) in zip(scaled, self._images.items(), strict=True):
            field = Residues(prime)
            weight = SPARE_FACTOR * factor * pow(self._modulus // prime, -1, prime)
            is_own = np.unpackbits(bits, count=self._is_term.size)[self._is_term.ravel()]
            row[is_own == 1] = field.times(values.astype(float), field.array([weight]))
        return rows, columns, _assembled(list(self._images), scaled)
