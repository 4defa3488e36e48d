"""
Linear independence, decided by Sage's matrices over a prime field at a random point.

Independence at a point proves independence. Dependence at a point is only a hint, which the
caller must confirm exactly; :class:`UnluckyPointError` says that it could not.
"""

from collections.abc import Callable
from functools import cache
from random import Random
from typing import Any, TypeVar

from flint import nmod_poly
from sage.matrix.matrix_space import MatrixSpace
from sage.rings.finite_rings.finite_field_constructor import GF

from sage_redct.arithmetic.field import Field
from sage_redct.arithmetic.polynomials import coefficients
from sage_redct.arithmetic.vectors import Vector

# The largest primes for which Sage has its fast dense matrices.
PRIMES = (8388593, 8388587, 8388581, 8388571, 8388547, 8388539, 8388473, 8388461)
ATTEMPTS = 12

Result = TypeVar("Result")


class UnluckyPointError(ArithmeticError):
    """A dependence seen at the random point does not hold exactly."""


def with_lucky_point(attempt: Callable[[Random], Result]) -> Result:
    """Run ``attempt`` with seeded generators until it meets no unlucky point."""
    for seed in range(ATTEMPTS):
        try:
            return attempt(Random(seed))
        except UnluckyPointError:
            continue
    raise ArithmeticError("a linear system is singular, perhaps through dependent constants")


def _random_point(field: Field, random: Random) -> tuple[int, list[int]]:
    """A prime and values modulo it that satisfy the minimal polynomials."""
    from sage.arith.misc import previous_prime

    prime = random.choice(PRIMES)
    while True:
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
def _matrix_space(prime: int, rows: int, columns: int) -> Any:
    return MatrixSpace(GF(prime), rows, columns)


class Span:
    """A growing list of independent ``vectors``, with ``pivots``: keys on which they are so."""

    def __init__(self, field: Field, random: Random) -> None:
        self._prime, self._point = _random_point(field, random)
        self._images: list[dict[Any, int]] = []
        self._keys: dict[Any, None] = {}
        self.vectors: list[Vector] = []
        self.pivots: list[Any] = []

    def add(self, vector: Vector) -> bool:
        """Append ``vector`` and return ``True`` if it is independent of the others."""
        if not vector:
            return False
        image = {key: int(e(*self._point) % self._prime) for key, e in vector.entries.items()}
        images, keys = [*self._images, image], list(self._keys | dict.fromkeys(image))
        if len(images) > len(keys):
            return False
        entries = [row.get(key, 0) for row in images for key in keys]
        pivots = _matrix_space(self._prime, len(images), len(keys))(entries).pivots()
        if len(pivots) < len(images):
            return False
        self._images, self._keys = images, dict.fromkeys(keys)
        self.vectors.append(vector)
        self.pivots = [keys[pivot] for pivot in pivots]
        return True
