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
from sage_redct.arithmetic.polynomials import remove_factor
from sage_redct.arithmetic.sizes import digits_in, extrapolated
from sage_redct.arithmetic.vectors import Vector, combine
from sage_redct.arithmetic.witness import Witness
from sage_redct.dfinite.module import Module, independent_among
from sage_redct.operators.generators import Generator
from sage_redct.progress import report
from sage_redct.reduction.growth import bound_at_infinity
from sage_redct.reduction.regions import DerivativeRegion, DifferenceRegion, Poles, Region
from sage_redct.settings import check_limit, check_size

MOST_SHIFTS = 32
# So many relations show how the others will grow.
SAMPLE = 128

# A degree for each component, and pole orders.
Extent = tuple[list[int], Poles]


class SystemReduction:
    """The reduction for ``generator``, whose variable is the main one; a shift is invertible."""

    def __init__(self, module: Module, generator: Generator, places: Places) -> None:
        self.module, self.generator, self._places = module, generator, places
        self._field, self._matrix = module.field, module.matrices[generator]
        self._step = 1 if generator.is_discrete else 0
        region_type = DifferenceRegion if self._step else DerivativeRegion
        self._region: Region = region_type(module, generator, places)
        self._infinity = bound_at_infinity(module.field, generator, self._matrix)
        self._echelon = Echelon(module.field, cache(self._priority))
        # The pivot of each difference that is in the echelon.
        self._inserted: dict[Column, Column | None] = {}
        # The relations are complete for vectors within these degrees and pole orders.
        self._covered: Extent | None = None

    def _priority(self, column: Column) -> tuple[Any, ...]:
        """Poles go first, the far and the high ones before others; low degrees survive."""
        place, order, component, digit = column
        if place is None:
            return 0, order - self._infinity.weight(component), order, component
        distance = abs(self._region.offset(place))
        return 1, distance, order, place.orbit, place.position, digit, component

    def reduce(self, vector: Vector) -> tuple[Vector, Witness]:
        """The coordinates of the normal form, and ``g`` with vector = normal form + Delta(g)."""
        vector, witness = self.shifted_closer(vector)
        normal, witnesses = self.coordinates(vector), [witness]
        while True:
            normal, witness = self._echelon.reduce(normal)
            witnesses.append(witness)
            if not self._cover(normal.entries):
                self._echelon.kept.update(normal.entries)
                return normal, Witness.sum(self._field, witnesses)

    def coordinates(self, vector: Vector) -> Vector:
        return decompose(vector, self._places.factor(vector.denominator))

    def shifted_closer(self, vector: Vector) -> tuple[Vector, Witness]:
        """Shift a vector as a whole while that brings its poles nearer: cheaper than row by row."""

        def offsets(candidate: Vector) -> list[int]:
            poles = self._places.factor(candidate.denominator).items()
            return [self._region.offset(place) * place.degree * order for place, order in poles]

        witnesses: list[Witness] = []
        while self._step and (total := sum(current := offsets(vector))):
            if total < 0:
                moved, subtracted = self.module.apply(self.generator, vector), -vector
            else:
                back = vector.times(self.module.inverse(self.generator))
                moved = subtracted = self.generator.twist(back, -1)
            # Far poles are left to the rows, which check the limit on their distance.
            if len(witnesses) == MOST_SHIFTS or sum(map(abs, offsets(moved))) >= sum(
                map(abs, current)
            ):
                break
            vector = moved
            witnesses.append(Witness(leaf=subtracted))
        return vector, Witness.sum(self._field, witnesses)

    def kernel(self) -> list[Vector]:
        """A basis of the vectors with ``Delta(g) = 0``."""
        self._cover([])
        solutions = [
            combine(self._field, [w.leaf.term(c) for w, c in witness.leaves(self._field).items()])
            for witness in self._echelon.kernel
        ]
        return independent_among(solutions)

    def _extent(self, columns: Iterable[Column], known: Extent | None = None) -> Extent:
        """The degrees and pole orders that hold these columns, and the ``known`` ones."""
        rank = self.module.rank
        known_degrees, known_poles = known or ([-1] * rank, {})
        degrees, poles = list(known_degrees), {p: list(orders) for p, orders in known_poles.items()}
        for place, order, component, _ in columns:
            sizes = degrees if place is None else poles.setdefault(place, [0] * rank)
            sizes[component] = max(sizes[component], order)
        return degrees, poles

    def _cover(self, columns: Iterable[Column]) -> bool:
        """Complete the relations among these columns and the earlier ones, if needed."""
        extent = self._extent(columns, self._covered)
        if extent == self._covered or not self.module.rank:
            return False
        generators = list(self._generators(*extent))
        for index, column in enumerate(generators):
            if index == SAMPLE and len(generators) > 4 * SAMPLE:
                self._check_growth(generators)
            if column not in self._inserted:
                report("reducing")
                coordinates, vector = self.difference(column)
                self._inserted[column] = self._echelon.insert(coordinates, Witness(leaf=vector))
        self._covered = extent
        return True

    def _check_growth(self, generators: list[Column]) -> None:
        """Foresee the size of a long reduction from the normal forms at its start."""
        pivots = [self._inserted[generators[index - 1]] for index in (SAMPLE // 2, SAMPLE)]
        if None not in pivots:
            forms = (self._echelon.reduce(Vector.unit(self._field, each))[0] for each in pivots)
            first, second = map(digits_in, forms)
            check_size(len(generators) * extrapolated(first, second, len(generators) / SAMPLE) // 4)

    def generators_for(self, columns: Iterable[Column]) -> list[Column]:
        """Those whose differences give every relation among ``columns``."""
        return list(self._generators(*self._extent(columns))) if self.module.rank else []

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

    def difference(self, column: Column) -> tuple[Vector, Vector]:
        """The coordinates of ``Delta(g)``, and ``g``, a multiple of the column's vector."""
        # With the row's denominator as a factor, the image has poles in one orbit only.
        factor = self._field.fraction(self._matrix[column.component].denominator)
        vector = column.vector(self._field).scaled(self.generator.twisted(factor, -1))
        image = self.module.telescoped(self.generator, vector)
        place = column.place
        candidates = [place, self._places.shifted(place, self._step)] if place else []
        orders = {each: remove_factor(image.denominator, each.polynomial)[1] for each in candidates}
        return decompose(image, {each: order for each, order in orders.items() if order}), vector
