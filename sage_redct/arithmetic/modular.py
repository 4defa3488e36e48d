"""
Linear independence, decided by Sage's matrices over a prime field at a random point.

Independence at a point proves independence. Dependence at a point is only a hint, which the
caller must confirm exactly, or else raise ``UnluckyPointError``.
"""

from copy import copy
from functools import cache
from random import Random
from typing import Any

from flint import nmod_poly
from sage.matrix.matrix_space import MatrixSpace
from sage.rings.finite_rings.finite_field_constructor import GF

from sage_redct.arithmetic.field import Field
from sage_redct.arithmetic.polynomials import coefficients
from sage_redct.arithmetic.vectors import Vector
from sage_redct.effort import spend

# The largest primes for which Sage has its fast dense matrices.
PRIMES = (8388593, 8388587, 8388581, 8388571, 8388547, 8388539, 8388473, 8388461)
FIRST_SIZE = 8
# Seconds for one entry of such a matrix, for the value of one term, and for a polynomial's roots.
ENTRY, TERM, ROOTS = 1e-8, 3e-7, 1e-4


def random_point(field: Field, random: Random, prime: int) -> tuple[int, list[int]]:
    """This prime or a smaller one, and values modulo it that satisfy the minimal polynomials."""
    from sage.arith.misc import previous_prime

    while True:
        spend(ROOTS * len(field.moduli))
        point = [random.randrange(prime) for _ in range(field.context.nvars())]
        for name, modulus in reversed(field.moduli.items()):
            index = field.index[name]
            values = [int(part(*point) % prime) for part in coefficients(modulus, index)]
            roots = nmod_poly(values, prime).roots()
            if not roots:
                break
            point[index] = int(roots[0][0])
        else:
            return prime, point
        prime = int(previous_prime(prime))


@cache
def _matrix_space(prime: int, size: int) -> Any:
    return MatrixSpace(GF(prime), size, size)


class Span:
    """A growing list of independent ``vectors``, with ``pivots``: keys on which they are so."""

    def __init__(self, field: Field, random: Random) -> None:
        self.random = random
        self._prime, self._point = random_point(field, random, random.choice(PRIMES))
        # The images in echelon form. Spare rows and columns save Sage the making of new parents.
        self._echelon = _matrix_space(self._prime, FIRST_SIZE).zero_matrix()
        self._columns: dict[Any, int] = {}
        self.vectors: list[Vector] = []
        self.pivots: list[Any] = []

    def add(self, vector: Vector) -> bool:
        """Append ``vector`` and return ``True`` if it is independent of the others."""
        keys, rank = list(self._columns | vector.entries), len(self.vectors)
        if not vector or rank == len(keys):
            return False
        columns, size = {key: index for index, key in enumerate(keys)}, self._echelon.nrows()
        while size < len(keys):
            size *= 2
        spend(ENTRY * size**2 + TERM * sum(map(len, vector.entries.values())))
        matrix = copy(self._echelon)
        if size > matrix.nrows():
            matrix = copy(_matrix_space(self._prime, size).zero_matrix())
            matrix.set_block(0, 0, self._echelon)
        for key, entry in vector.entries.items():
            matrix[rank, columns[key]] = int(entry(*self._point) % self._prime)
        # All rows but one are reduced already, which the plain algorithm makes use of.
        matrix.echelonize(algorithm="gauss")
        if len(pivots := matrix.pivots()) == rank:
            return False
        self._echelon, self._columns = matrix, columns
        self.vectors.append(vector)
        self.pivots = [keys[pivot] for pivot in pivots]
        return True
