"""
Where a solution ``g`` of ``Delta(g) = t`` can have poles, given those of ``t``.

Write each component of ``g`` as ``h`` times the denominator of the matrix's row (shifted back, for
a difference). Both classes give a proved bound on the poles of ``h``, by place and component.
"""

from collections.abc import Iterator
from typing import Any, Protocol

from sage_redct.arithmetic.places import FIXED, Place, Places, by_orbit
from sage_redct.arithmetic.polynomials import remove_factor
from sage_redct.dfinite.module import Matrix, Module
from sage_redct.operators.generators import Generator
from sage_redct.reduction.growth import GrowthBound, bound_at_fixed_point, bound_at_place

# The pole order of each component, by place.
Poles = dict[Place, list[int]]


class Region(Protocol):
    def poles(self, target: Poles) -> Iterator[tuple[Place, list[int]]]:
        """The bounds, starting near the singularities."""

    def offset(self, place: Place) -> int:
        """How far, and on which side, a place is from where poles should survive."""


def singular_places(places: Places, matrix: Matrix) -> list[Place]:
    return list(dict.fromkeys(p for row in matrix for p in places.factor(row.denominator)))


class _Transport:
    """How multiplying by a matrix changes pole orders."""

    def __init__(self, matrix: Matrix, singular: set[Place]) -> None:
        self._matrix, self._singular = matrix, singular
        self._orders: dict[Place | None, list[dict[int, int]]] = {
            None: [dict.fromkeys(row.entries, 0) for row in matrix]
        }

    def _orders_at(self, place: Place) -> list[dict[int, int]]:
        if place not in self._singular:
            return self._orders[None]
        if place not in self._orders:

            def multiplicity(polynomial: Any) -> int:
                return remove_factor(polynomial, place.polynomial)[1]

            tops = [multiplicity(row.denominator) for row in self._matrix]
            self._orders[place] = [
                {column: top - multiplicity(entry) for column, entry in row.entries.items()}
                for top, row in zip(tops, self._matrix, strict=True)
            ]
        return self._orders[place]

    def __call__(self, orders: list[int], place: Place) -> list[int]:
        found: list[list[int]] = [[] for _ in orders]
        for order, row in zip(orders, self._orders_at(place), strict=True):
            for column, added in row.items():
                found[column].append(order + added)
        return list(map(max, found))


class DifferenceRegion:
    """
    For ``sigma(g) A - g = t``. Far along an orbit ``g`` has no pole, on either side.

    From one side ``g = sigma(g) A - t`` bounds each order by the previous one, and from the other
    ``sigma(g) = (g + t) / A`` does. Both bounds hold.
    """

    def __init__(self, module: Module, generator: Generator, places: Places) -> None:
        self._rank, self._places = module.rank, places
        matrices = module.matrices[generator], module.inverse(generator)
        found = (place for matrix in matrices for place in singular_places(places, matrix))
        singular = [place for place in found if place.orbit != FIXED]
        # A q-shift leaves 0 where it is, as it does infinity.
        self._at_origin = generator.main_step(module.field) and bound_at_fixed_point(
            module.field, generator, matrices[0], -1
        )
        self._forward, self._backward = (_Transport(each, set(singular)) for each in matrices)
        self._poles = [places.factor(row.denominator) for row in matrices[0]]
        self._singular = by_orbit(singular)
        self._windows = {
            orbit: (min(p.position for p in found), max(p.position for p in found))
            for orbit, found in self._singular.items()
        }

    def offset(self, place: Place) -> int:
        first, last = self._windows.setdefault(place.orbit, (place.position, place.position))
        return place.position - min(max(place.position, first), last)

    def poles(self, target: Poles) -> Iterator[tuple[Place, list[int]]]:
        targeted = by_orbit([place for place in target if place.orbit != FIXED])
        if self._at_origin:
            orders = target.get(self._places.origin, [0] * self._rank)
            sizes = self._at_origin.sizes(dict(enumerate(orders)))
            yield self._places.origin, [sizes[component] for component in range(self._rank)]
        for orbit in self._singular | targeted:
            ends = self._singular.get(orbit, []) + targeted.get(orbit, [])
            bounds = self._along(self._places.span(ends), target)
            yield from sorted(bounds, key=lambda pair: abs(self.offset(pair[0])))

    def _along(self, span: list[Place], target: Poles) -> Iterator[tuple[Place, list[int]]]:
        none = [0] * self._rank
        rising = [none]
        for place in span:
            rising.append(list(map(max, self._forward(rising[-1], place), target.get(place, none))))
        orders = none
        for place, before in zip(reversed(span), reversed(rising[:-1]), strict=True):
            orders = self._backward(list(map(max, orders, target.get(place, none))), place)
            orders = list(map(min, orders, before))
            cleared = [
                order + poles.get(place, 0)
                for order, poles in zip(orders, self._poles, strict=True)
            ]
            yield self._places.shifted(place, -1), cleared


class DerivativeRegion:
    """For ``g' + g A = t``. Where ``A`` has no pole, deriving raises an order by exactly one."""

    def __init__(self, module: Module, generator: Generator, places: Places) -> None:
        matrix = module.matrices[generator]
        self._rank = module.rank
        self._bounds: dict[Place, GrowthBound] = {
            place: bound_at_place(module.field, generator, matrix, place)
            for place in singular_places(places, matrix)
        }

    def offset(self, place: Place) -> int:
        return 0 if place in self._bounds else 1

    def poles(self, target: Poles) -> Iterator[tuple[Place, list[int]]]:
        for place in self._bounds | target:
            orders = target.get(place, [0] * self._rank)
            if place in self._bounds:
                sizes = self._bounds[place].sizes(dict(enumerate(orders)))
                yield place, [sizes[component] for component in range(self._rank)]
            else:
                yield place, [max(orders) - 1] * self._rank
