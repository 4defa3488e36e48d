"""
Telescopers without the quotient, for problems whose reduction swells.

The function's images are not reduced. They and the differences that would reduce them are written
in partial fractions, and a telescoper with its certificate is one relation among all of these.
"""

from functools import cache, cached_property, partial
from random import Random
from typing import NamedTuple

from sage_redct.arithmetic.interpolated import ExplicitPlans, Plan, run_plans
from sage_redct.arithmetic.modular import Span
from sage_redct.arithmetic.partial_fractions import Column
from sage_redct.arithmetic.places import Place
from sage_redct.arithmetic.relations import express
from sage_redct.arithmetic.vectors import Vector
from sage_redct.arithmetic.witness import Witness
from sage_redct.effort import Job
from sage_redct.interpolation.tables import Terms
from sage_redct.luck import UnluckyPointError
from sage_redct.operators.algebra import Algebra, Monomial, degrevlex, normalized
from sage_redct.progress import report_answer
from sage_redct.reduction.system import SystemReduction
from sage_redct.telescoping.quotient import Quotient
from sage_redct.telescoping.search import Cutoff, Found, walk


class Unreduced:
    """``images`` are the function's own, up to differences. Found witnesses are kept here."""

    def __init__(self, algebra: Algebra, reduction: SystemReduction, images: Quotient) -> None:
        self.algebra, self.reduction, self.images = algebra, reduction, images
        self.field = reduction.module.field
        self.coordinates = cache(lambda monomial: reduction.coordinates(images.image(monomial)))
        self.difference = cache(self._difference)
        self.witnesses: dict[Vector, Witness] = {}

    def _difference(self, column: Column) -> tuple[Vector, Vector]:
        """The coordinates of a difference, made coprime polynomials, and what it is that of."""
        coordinates, vector = self.reduction.difference(column)
        if not coordinates:
            return coordinates, vector
        primitive, key = coordinates.primitive(), next(iter(coordinates.entries))
        return primitive, vector.scaled(primitive[key] / coordinates[key])


class _Walk(NamedTuple):
    """What a random point shows: differences, and for each telescoper its monomials."""

    independent: list[Column]
    dependent: list[Column]
    supports: list[list[Monomial]]
    finished: bool


class ByRelations:
    """A planner for the search; or for its part for the telescoper ``only``, if it has one."""

    def __init__(
        self,
        source: Unreduced,
        cutoff: Cutoff,
        proof: bool,
        random: Random,
        only: Vector | None = None,
    ) -> None:
        self._source, self._cutoff, self._proof = source, cutoff, proof
        self._random, self._only = random, only

    @cached_property
    def _walk(self) -> _Walk:
        source, span = self._source, Span(self._source.field, self._random)
        met: set[Column] = set()
        is_independent: dict[Column, bool] = {}

        def image(monomial: Monomial) -> Vector:
            coordinates = source.coordinates(monomial)
            met.update(coordinates.entries)
            for column in source.reduction.generators_for(met):
                if column not in is_independent:
                    is_independent[column] = span.add(source.difference(column)[0])
            return coordinates

        staircase, leading, finished = walk(source.algebra, image, span, self._cutoff)
        if self._only is not None:
            leading = [m for m in leading if self._only.entries.keys() - set(staircase) == {m}]
        return _Walk(
            [column for column, flag in is_independent.items() if flag],
            [column for column, flag in is_independent.items() if not flag],
            [[*(m for m in staircase if degrevlex(m) < degrevlex(top)), top] for top in leading],
            finished,
        )

    def _differences(self, columns: list[Column]) -> list[Vector]:
        return [self._source.difference(column)[0] for column in columns]

    @cached_property
    def _plans(self) -> ExplicitPlans:
        rows, supports = self._differences(self._walk.independent), self._walk.supports
        systems = [[*rows, *map(self._source.coordinates, each)] for each in supports]
        wanted = [len(each) + self._proof * len(rows) for each in supports]
        return ExplicitPlans(systems, wanted, self._proof, self._random)

    def __call__(self, rival: Job | None) -> Job | None:
        supports = self._walk.supports
        if not (supports and self._plans.apply):
            return None
        found = [plan.degrees(len(each)) for plan, each in zip(self._plans, supports, strict=True)]
        largest = {name: max(each[name] for each in found) for name in found[0]}
        report_answer(sum(supports[-1][-1]), largest)
        cost, last = sum(plan.cost for plan in self._plans), list(self._plans)[-1].relation.shape
        return Job(cost, self._run, int(last.terms_by_entry[-len(supports[-1]) :].sum()))

    def _run(self) -> Found:
        found, plans = self._walk, list(self._plans)
        # The staircase is independent only if the differences have no higher rank.
        try:
            if found.dependent:
                express(self._differences(found.independent), self._differences(found.dependent))
        except ArithmeticError:
            raise UnluckyPointError from None
        results = zip(plans, found.supports, run_plans(plans), strict=True)
        return Found([self._telescoper(*each) for each in results], found.finished, self._proof)

    def _telescoper(self, plan: Plan, support: list[Monomial], coefficients: list[Terms]) -> Vector:
        source, field, top = self._source, self._source.field, support[-1]
        found = plan.vector(support, coefficients[-len(support) :])
        operator = normalized(found.over(source.algebra.field))
        own = operator.over(field)

        columns = self._walk.independent

        @cache
        def certificate_at(place: Place | None) -> Vector:
            own_indices = [index for index, column in enumerate(columns) if column.place == place]
            weights = plan.vector(own_indices, [coefficients[index] for index in own_indices])
            vectors = {index: source.difference(columns[index])[1] for index in own_indices}
            return weights.times(vectors).scaled(-own[top] / found[top])

        if self._proof:
            # A common denominator of different places would be very large.
            places = dict.fromkeys(column.place for column in columns)
            parts = [Witness(leaf=partial(certificate_at, place)) for place in places]
            source.witnesses[own] = Witness.sum(field, [source.images.witness(own), *parts])
        return operator
