"""
The order bound and the algorithm of Chen, Kauers and Koutschan, *A generalized
Apagodu-Zeilberger algorithm*, for one free operator.

With ``u`` and ``v`` the denominators of the free and the bound operator's matrices, all images of
the function up to order ``r`` share the denominator ``(u; r)``. The certificates are those
vectors of bounded degree whose difference has no other denominator.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from math import prod

from sage_redct.arithmetic.places import FIXED, Place, Places, by_orbit
from sage_redct.arithmetic.polynomials import Polynomial, coefficients, degree, lcm
from sage_redct.arithmetic.relations import dependencies
from sage_redct.arithmetic.vectors import Vector
from sage_redct.arithmetic.witness import Witness
from sage_redct.dfinite.module import Matrix, Module, Presentation
from sage_redct.dfinite.symbolic import describe
from sage_redct.dfinite.trees import polynomial_tree
from sage_redct.errors import TelescopingError
from sage_redct.operators.generators import Generator
from sage_redct.reduction.bases import regular_basis
from sage_redct.reduction.existence import moves, slope
from sage_redct.reduction.preparation import Prepared, prepare, without_moving_singularities
from sage_redct.reduction.system import SystemReduction
from sage_redct.telescoping.quotient import Quotient, Reduced, step_by_rows

Factors = Counter[Place]


def _common_denominator(rows: Matrix, unit: Polynomial) -> Polynomial:
    return reduce(lcm, (row.denominator for row in rows), unit)


def degree_at_infinity(rows: Sequence[Vector]) -> int:
    """The degree at infinity of a matrix, or -1 if that is lower."""
    sizes = (degree(e) - degree(row.denominator) for row in rows for e in row.entries.values())
    return max([-1, *sizes])


def _degree(factors: Factors) -> int:
    return sum(place.degree * power for place, power in factors.items())


@dataclass(eq=False)
class ProperModule:
    """A function as a polynomial ``vector``, with ``basis`` written in the original module."""

    module: Module
    vector: Vector
    basis: Matrix
    bound: Generator
    free: Generator
    places: Places

    @staticmethod
    def of(presentation: Presentation, bound: Generator, free: Generator) -> "ProperModule":
        """Divide the basis by the function's denominator, in each direct summand apart."""
        field = presentation.module.field
        prepared = Prepared.unchanged(presentation.module, presentation.vector)
        prepared = without_moving_singularities(prepared, bound, [free])
        mixed = bound.is_discrete and free.is_derivation
        has_poles = any(degree(row.denominator) for row in prepared.module.matrices[free])
        if mixed and has_poles and prepared.module.is_invertible(bound):
            # With each orbit's singularities in one place, no derivation has a pole.
            prepared = prepared.in_basis(
                regular_basis(prepared.module, bound, field, lambda _: True)
            )
        basis = prepared.module.identity()
        for block in prepared.module.blocks():
            scale = prepared.vector.restricted(block.__contains__).denominator
            for index in block:
                basis[index] = Vector(field, {index: field.unit}, scale)
        prepared = prepared.in_basis(basis)
        proper = ProperModule(
            prepared.module, prepared.vector, prepared.basis, bound, free, bound.places(field)
        )
        for place in proper._poles(proper.module.matrices[free]):
            if (mixed and place.orbit != FIXED) or moves(place, free, bound, field):
                raise TelescopingError(
                    f"the input is not proper: the matrix of {free.name} has the denominator "
                    f"{describe(polynomial_tree(place.polynomial, field))}, whose images under "
                    f"{free.name} do not line up under {bound.name}"
                )
        return proper

    def _poles(self, rows: Matrix) -> Factors:
        return Counter(self.places.factor(_common_denominator(rows, self.module.field.unit)))

    def _shifted(self, factors: Factors, amount: int) -> Factors:
        step = amount if self.bound.is_discrete else 0
        return Counter({self.places.shifted(p, step): power for p, power in factors.items()})

    def denominator(self, order: int) -> Factors:
        """``(u; order)``."""
        total = Factors()
        for place, power in self._poles(self.module.matrices[self.free]).items():
            for count in range(order):
                total[self.free.moved_place(place, self.places, count)] += power
        return total

    def allowed(self, denominator: Factors) -> dict[Place, int]:
        """The pole orders (zeros if negative) that keep a difference within ``denominator``."""
        own = self._poles(self.module.matrices[self.bound])
        if self.bound.is_derivation:
            orders = {p: denominator[p] - max(own[p], 1) for p in denominator | own}
            return {place: order for place, order in orders.items() if order}
        before, lost = self._shifted(denominator, -1), self._shifted(own, -1)
        orders = {p: min(denominator[p], before[p] - lost[p]) for p in denominator | lost}
        return {place: order for place, order in orders.items() if order}

    @cached_property
    def _growth(self) -> int:
        """By how much a difference can raise the degree."""
        rows = self.module.matrices[self.bound]
        if self.bound.main_step(self.module.field):
            return max(degree_at_infinity(rows), 0)
        if self.bound.is_discrete:
            rows = [row - unit for row, unit in zip(rows, self.module.identity(), strict=True)]
        return degree_at_infinity(rows)

    def _loss(self, order: int) -> int:
        """How many more coefficients a difference has than its certificate, per component."""
        denominator = self.denominator(order)
        kept = sum(place.degree * power for place, power in self.allowed(denominator).items())
        return _degree(denominator) - kept + self._growth

    @cached_property
    def height(self) -> int:
        """The largest loss. It is periodic in the order once all chains of poles have met."""
        poles = self._poles(self.module.matrices[self.free])
        everything = list(poles | self._poles(self.module.matrices[self.bound]))
        if not (self.bound.is_discrete and self.free.is_discrete):
            return max(
                self._loss(order)
                for order in range(
                    1, max(self._poles(self.module.matrices[self.bound]).values(), default=0) + 3
                )
            )
        slopes = (
            slope(p, self.free, self.bound, self.module.field) for p in poles if p.orbit != FIXED
        )
        periods = [1, *(each.denominator for each in slopes if each)]
        # Factors in different orbits of one direction meet after at most a period.
        reach = list(self.denominator(max(periods))) + everything
        width = max((len(self.places.span(found)) for found in by_orbit(reach).values()), default=0)
        return max(self._loss(order) for order in range(1, (width + 2) * max(periods) + 1))

    @cached_property
    def kernel_dimension(self) -> int:
        """The dimension of the vectors whose difference is zero."""
        prepared = prepare(self.module, None, self.bound)
        return len(SystemReduction(prepared.module, self.bound, self.places).kernel())

    @property
    def order_bound(self) -> int:
        return self.module.rank * max(self.height, 0) + self.kernel_dimension

    def solve(self) -> tuple[Vector, Vector]:
        """A telescoper, by order, and its certificate: one linear system at the bound's order."""
        module, field, order = self.module, self.module.field, self.order_bound
        poles = self.denominator(order)
        common = field.fraction(prod((p.polynomial**e for p, e in poles.items()), start=field.unit))
        orbit = module.orbit(self.vector, [self.free])
        images = [orbit[power,].scaled(common) for power in range(order + 1)]
        top = max((degree(e) for image in images for e in image.entries.values()), default=0)
        factors = (field.fraction(p.polynomial) ** -e for p, e in self.allowed(poles).items())
        scale, variable = prod(factors, start=field.one), field.generator(field.names[0])
        unknowns = [
            Vector.of(field, {component: scale * variable**power})
            for power in range(top - self._loss(order) + 1)
            for component in range(module.rank)
        ]
        differences = [module.telescoped(self.bound, each).scaled(common) for each in unknowns]
        relations = dependencies([by_coefficients(each) for each in differences + images])
        index = min(index for index in relations if index >= len(unknowns))
        relation = Vector.unit(field, index) - relations[index]
        telescoper = relation.restricted(lambda key: key >= len(unknowns))
        certificate = -relation.restricted(lambda key: key < len(unknowns)).times(unknowns)
        return telescoper.rekeyed(lambda key: key - len(unknowns)), certificate.times(self.basis)


def by_coefficients(vector: Vector) -> Vector:
    entries = {
        (component, power): value
        for component, entry in vector.entries.items()
        for power, value in enumerate(coefficients(entry))
        if value
    }
    return Vector(vector.field, entries, vector.denominator)


def ansatz_quotient(
    presentation: Presentation, bound: Generator, free: Sequence[Generator]
) -> Quotient:
    """The function's images modulo the one telescoper that the ansatz finds."""
    if len(free) != 1:
        raise ValueError('algorithm="ansatz" needs exactly one free operator')
    telescoper, certificate = ProperModule.of(presentation, bound, free[0]).solve()
    field, order = telescoper.field, max(telescoper.entries)

    def power(exponent: int) -> Reduced:
        if exponent < order:
            return Vector.unit(field, exponent), Witness()
        return Vector.unit(field, order) - telescoper, Witness(leaf=certificate)

    return Quotient(lambda: power(0), step_by_rows(lambda _, exponent: power(exponent + 1)), free)
