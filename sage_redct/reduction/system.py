"""
Normal forms of vectors modulo differences or derivatives, on the first-order system.

Vectors are written in partial fractions. The images of all coordinate vectors in a proved region
form an echelon, and what survives reduction by it is independent modulo all images.
"""

from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any

from sage_redct.arithmetic.echelon import Echelon
from sage_redct.arithmetic.partial_fractions import Column, decompose
from sage_redct.arithmetic.places import Places
from sage_redct.arithmetic.polynomials import remove_factor, shift
from sage_redct.arithmetic.vectors import Vector, combine
from sage_redct.arithmetic.witness import Witness
from sage_redct.dfinite.module import Module, independent_among
from sage_redct.operators.generators import Generator, Shift
from sage_redct.progress import report
from sage_redct.reduction.growth import bound_at_infinity
from sage_redct.reduction.regions import DerivativeRegion, DifferenceRegion, Poles, Region
from sage_redct.settings import check_limit

MOST_SHIFTS = 32


class SystemReduction:
    """The reduction for ``generator``, whose variable is the main one; a shift is invertible."""

    def __init__(self, module: Module, generator: Generator, places: Places) -> None:
        self.module, self.generator, self._places = module, generator, places
        self._field, self._matrix = module.field, module.matrices[generator]
        self._step = 1 if isinstance(generator, Shift) else 0
        region_type = DifferenceRegion if self._step else DerivativeRegion
        self._region: Region = region_type(module, generator, places)
        self._infinity = bound_at_infinity(module.field, generator, self._matrix)
        self._echelon = Echelon(module.field, cache(self._priority))
        self._inserted: set[Column] = set()
        # The relations are complete for vectors within these degrees and pole orders.
        self._covered: tuple[list[int], Poles] | None = None

    def _priority(self, column: Column) -> tuple[Any, ...]:
        """Poles go first, the far and the high ones before others; low degrees survive."""
        place, order, component, digit = column
        if place is None:
            return 0, order - self._infinity.weight(component), order, component
        distance = abs(self._region.offset(place))
        return 1, distance, order, place.orbit, place.position, digit, component

    def reduce(self, vector: Vector) -> tuple[Vector, Witness]:
        """The coordinates of the normal form, and ``g`` with vector = normal form + Delta(g)."""
        vector, witnesses = self._shifted_closer(vector) if self._step else (vector, [])
        normal = decompose(vector, self._places.factor(vector.denominator))
        while True:
            normal, witness = self._echelon.reduce(normal)
            witnesses.append(witness)
            if not self._cover(normal.entries):
                self._echelon.kept.update(normal.entries)
                return normal, Witness.sum(self._field, witnesses)

    def _shifted_closer(self, vector: Vector) -> tuple[Vector, list[Witness]]:
        """Shift a vector as a whole while that brings its poles nearer: cheaper than row by row."""

        def offsets(candidate: Vector) -> list[int]:
            poles = self._places.factor(candidate.denominator).items()
            return [self._region.offset(place) * place.degree * order for place, order in poles]

        witnesses: list[Witness] = []
        while total := sum(current := offsets(vector)):
            if total < 0:
                moved, subtracted = self.module.apply(self.generator, vector), -vector
            else:
                back = vector.times(self.module.inverse(self.generator))
                moved = subtracted = back.shift(self.generator.variable, -1)
            # Far poles are left to the rows, which check the limit on their distance.
            if len(witnesses) == MOST_SHIFTS or sum(map(abs, offsets(moved))) >= sum(
                map(abs, current)
            ):
                break
            vector = moved
            witnesses.append(Witness(leaf=subtracted))
        return vector, witnesses

    def kernel(self) -> list[Vector]:
        """A basis of the vectors with ``Delta(g) = 0``."""
        self._cover([])
        solutions = [
            combine(self._field, [w.leaf.term(c) for w, c in witness.leaves(self._field).items()])
            for witness in self._echelon.kernel
        ]
        return independent_among(solutions)

    def _cover(self, columns: Iterable[Column]) -> bool:
        """Complete the relations among these columns and the earlier ones, if needed."""
        rank = self.module.rank
        known_degrees, known_poles = self._covered or ([-1] * rank, {})
        degrees, poles = list(known_degrees), {p: list(orders) for p, orders in known_poles.items()}
        for place, order, component, _ in columns:
            sizes = degrees if place is None else poles.setdefault(place, [0] * rank)
            sizes[component] = max(sizes[component], order)
        if (degrees, poles) == self._covered or not rank:
            return False
        for column in list(self._generators(degrees, poles)):
            if column not in self._inserted:
                report("reducing")
                self._insert(column)
                self._inserted.add(column)
        self._covered = degrees, poles
        return True

    def _generators(self, degrees: list[int], poles: Poles) -> Iterator[Column]:
        """Coordinates that span every ``h`` whose image has at most these degrees and poles."""
        bounds = self._infinity.sizes(dict(enumerate(degrees)))
        check_limit("degree", max(bounds.values()), "the degree bound for a certificate")
        powers = [Column(None, power, i) for i, top in bounds.items() for power in range(top + 1)]
        yield from sorted(
            powers, key=lambda each: (each.order - bounds[each.component], each.component)
        )
        for place, orders in self._region.poles(poles):
            check_limit("degree", max(orders), f"the order bound for a certificate at {place}")
            for order in range(1, max(orders) + 1):
                for component in (i for i, top in enumerate(orders) if order <= top):
                    yield from (Column(place, order, component, d) for d in range(place.degree))

    def _insert(self, column: Column) -> None:
        # With the row's denominator as a factor, the image has poles in one orbit only.
        factor = shift(self._matrix[column.component].denominator, 0, -self._step)
        vector = column.vector(self._field).scaled(self._field.fraction(factor))
        image = self.module.telescoped(self.generator, vector)
        place = column.place
        candidates = [place, self._places.shifted(place, self._step)] if place else []
        orders = {each: remove_factor(image.denominator, each.polynomial)[1] for each in candidates}
        coordinates = decompose(image, {each: order for each, order in orders.items() if order})
        self._echelon.insert(coordinates, Witness(leaf=vector))
