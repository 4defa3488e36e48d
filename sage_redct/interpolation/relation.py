"""From a system to its relation over the integers: probe, sample, interpolate and lift."""

from collections.abc import Generator, Iterator
from contextlib import closing
from functools import cache, cached_property, reduce
from itertools import islice, tee
from math import inf
from random import Random
from time import monotonic

import numpy as np
from flint import nmod_poly

from sage_redct.interpolation.boxes import Box, System
from sage_redct.interpolation.lifting import Lifting
from sage_redct.interpolation.lines import Line, on_one_line
from sage_redct.interpolation.residues import PRIME_BITS, Array, Residues, primes
from sage_redct.interpolation.shapes import Fibres, Shape
from sage_redct.interpolation.tables import Terms, residues_of
from sage_redct.interpolation.workers import Workers
from sage_redct.luck import UnluckyPointError
from sage_redct.progress import report, report_time_left
from sage_redct.settings import check_size

# The seconds of one task, where the size of a fibre allows.
TASK_COST = 0.3
# So many primes in a row are not lost by chance.
LOST_PRIMES = 5
FINAL_CHECKS = 2

# A prime, and a range of the rows of its image.
Block = tuple[int, int, int]
Image = tuple[Residues, Array]


def _sample(shape: Shape, blocks: list[Block]) -> list[Array]:
    return [shape.sample(*block) for block in blocks]


class Relation:
    """
    The last ``wanted`` coefficients of a system's relation, as polynomials without a common factor.

    Probing is done on demand, and goes on where it was interrupted. The result of :meth:`compute`
    has passed random checks only.
    """

    def __init__(self, system: System, wanted: int, random: Random) -> None:
        self.system, self._random, self._primes = system, random, primes(random)
        self._field = field = Residues(next(self._primes))
        self._base = base = field.random(system.variables)
        self._box = box = Box(system, wanted, field, base)
        self._on_line = cache(lambda axis: on_one_line(box, field, axis, base))

    def degrees(self, count: int) -> list[int]:
        """In each variable, of the last ``count`` coefficients without their common factor."""
        result = []
        for axis in range(len(self._base)):
            rows = self._on_line(axis)[-count:].astype(int).tolist()
            found = [nmod_poly(row, self._field.prime) for row in rows]
            result.append(max(p.degree() for p in found) - reduce(nmod_poly.gcd, found).degree())
        return result

    @cached_property
    def shape(self) -> Shape:
        field, axes = self._field, range(len(self._base))
        on_any = self._on_line(None if len(axes) > 1 else 0)
        fibres = Fibres(self._box, [Line(field, axis, self._on_line(axis)) for axis in axes])
        return Shape(fibres, field, self._base, self._on_line(fibres.main.axis), on_any)

    @cached_property
    def _image_cost(self) -> float:
        return self.shape.cost()

    @property
    def _expected(self) -> int:
        """The number of primes."""
        return int((1.1 * self.shape.bits + self.shape.terms.bit_length()) / PRIME_BITS) + 1

    @property
    def cost(self) -> float:
        return self._expected * self._image_cost

    def _tasks(self) -> Iterator[list[Block]]:
        rows = self.shape.row_count
        size = max(1, round(rows / max(1, round(self._image_cost / TASK_COST))))
        blocks = (
            (p, at, min(at + size, rows)) for p in self._primes for at in range(0, rows, size)
        )
        together = max(1, int(min(TASK_COST, self.cost / 8) / self._image_cost))
        return iter(lambda: list(islice(blocks, together)), [])

    def _images(self, workers: Workers, then: float) -> Generator[Image, None, None]:
        """Endlessly. ``then`` is the cost of what follows, for the display."""
        shape, start, done, lost = self.shape, monotonic(), 0.0, 0
        sent, kept = tee(self._tasks())
        report("sampling")
        with closing(workers.map(_sample, ((shape, blocks) for blocks in sent))) as results:
            for blocks, parts in zip(kept, results, strict=True):
                for (prime, low, high), part in zip(blocks, parts, strict=True):
                    if not low:
                        image = np.empty((shape.row_count, len(shape.entries)), np.float32)
                    image[low:high] = part
                    done += (high - low) / shape.row_count
                    if high < shape.row_count:
                        continue
                    lost = lost + 1 if np.isnan(image).any() else 0
                    if lost == LOST_PRIMES:
                        raise UnluckyPointError
                    if not lost:
                        report("interpolating")
                        shape.interpolate(prime, image)
                        yield Residues(prime), image
                        report("sampling")
                left = max(self._expected - done, done / 10) + then / self._image_cost
                report_time_left(left * (monotonic() - start) / done)

    def compute(self, workers: Workers, then: float = 0) -> list[Terms]:
        check_size(self.shape.digits)
        with closing(self._images(workers, then)) as images:
            # One wrong image would spoil all the others, so a run that is too long starts anew.
            found = self._lifted(islice(images, 4 * self._expected + 20), checked=1)
            found = found or self._lifted(images, checked=inf)
        if found is None:
            raise UnluckyPointError
        return found

    def _lifted(self, images: Iterator[Image], checked: float) -> list[Terms] | None:
        """The first ``checked`` images are tried at a point: probing can miss a monomial."""
        shape, tried, refuted = self.shape, 0, None
        lifting = Lifting((shape.row_count, len(shape.entries)), self._random.getrandbits(32))
        for field, image in images:
            if len(lifting) < checked and not shape.agrees(Residues(field.prime, 1), image):
                raise UnluckyPointError
            lifting.add(field, image)
            check_size(shape.digits * len(lifting) // self._expected)
            if len(lifting) <= 1.05 * tried:
                continue
            tried = len(lifting)
            if factor := lifting.factor():
                if found := self._checked(*lifting.integers(factor)):
                    return found
                if factor == refuted:
                    raise UnluckyPointError
                refuted = factor
        return None

    def _checked(self, rows: Array, columns: Array, limbs: Array) -> list[Terms] | None:
        shape = self.shape
        for prime in islice(self._primes, FINAL_CHECKS):
            field, image = Residues(prime), np.zeros((shape.row_count, len(shape.entries)), "f4")
            image[rows, columns] = residues_of(limbs, [field])[0]
            if not shape.agrees(field, image):
                return None
        ends = np.searchsorted(shape.entries[columns], np.arange(1, shape.fibres.box.wanted))
        pieces = np.split(shape.exponents(rows, columns), ends), np.split(limbs, ends)
        return list(map(Terms, *pieces))
