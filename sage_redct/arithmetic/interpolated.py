"""Relations by interpolation: from our vectors to the engine's plain data, and back."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from random import Random

from sage_redct.arithmetic.field import Field
from sage_redct.arithmetic.polynomials import Polynomial, used_indices
from sage_redct.arithmetic.vectors import Vector
from sage_redct.effort import spend
from sage_redct.interpolation.boxes import System
from sage_redct.interpolation.explicit import CONVERSION, Explicit
from sage_redct.interpolation.relation import Relation
from sage_redct.interpolation.tables import Terms
from sage_redct.interpolation.workers import on_one_thread, workers_for
from sage_redct.luck import UnluckyPointError
from sage_redct.progress import report


def variables_in(field: Field, polynomials: Iterable[Polynomial]) -> list[int]:
    """The positions of the variables that occur; none if an algebraic number does."""
    positions = sorted(used_indices(polynomials))
    return [] if any(field.names[each] in field.moduli for each in positions) else positions


class Plan:
    """
    The last ``wanted`` coefficients of a system's relation.

    Its variables are at ``positions`` in ``field``. If ``checked``, the system proves the result.
    """

    def __init__(
        self,
        system: System,
        field: Field,
        positions: Sequence[int],
        random: Random,
        wanted: int,
        checked: bool,
    ) -> None:
        self.relation = Relation(system, wanted, random)
        self._field, self._positions, self._checked = field, positions, checked

    @property
    def _check_cost(self) -> float:
        shape = self.relation.shape
        return self._checked * self.relation.system.cost_of_check(shape.terms, shape.digits)

    @property
    def cost(self) -> float:
        report("probing")
        with on_one_thread():
            return self.relation.cost + self._check_cost

    def degrees(self, count: int) -> dict[str, int]:
        """Those of the last ``count`` coefficients, without their common factor."""
        report("probing")
        with on_one_thread():
            pairs = zip(self._positions, self.relation.degrees(count), strict=True)
        return {self._field.names[position]: degree for position, degree in pairs}

    def polynomial(self, terms: Terms) -> Polynomial:
        return terms.polynomial(self._field.context, self._positions)

    def vector(self, keys: Sequence[object], coefficients: Sequence[Terms]) -> Vector:
        pairs = zip(keys, coefficients, strict=True)
        return Vector(self._field, {key: self.polynomial(c) for key, c in pairs if len(c.limbs)})


def run_plans(plans: Sequence[Plan], then: float = 0) -> list[list[Terms]]:
    """The coefficients of each relation. ``then`` is the cost of what follows, for the display."""
    results, left = [], sum(plan.cost for plan in plans)
    with on_one_thread(), workers_for(left) as workers:
        for plan in plans:
            left -= plan.cost
            results.append(plan.relation.compute(workers, plan._check_cost + left + then))
            if plan._checked:
                report("checking")
                if not plan.relation.system.is_relation(results[-1], workers):
                    raise UnluckyPointError
    report("converting")
    return results


class ExplicitPlans:
    """A plan for each list of vectors, each made once, when it is first needed."""

    def __init__(
        self,
        systems: Sequence[Sequence[Vector]],
        wanted: Sequence[int],
        checked: bool,
        random: Random,
    ) -> None:
        self._systems, self._wanted, self._checked, self._random = systems, wanted, checked, random
        self._field = systems[0][0].field
        polynomials = (p for vectors in systems for each in vectors for p in each.polynomials())
        self._positions = variables_in(self._field, polynomials)
        self.apply = bool(self._positions) and all(map(any, systems))
        self._plan = cache(self._new_plan)

    def _new_plan(self, index: int) -> Plan:
        vectors, positions = self._systems[index], self._positions
        spend(CONVERSION * sum(len(p) for vector in vectors for p in vector.polynomials()))
        system = Explicit([(vector.entries, vector.denominator) for vector in vectors], positions)
        return Plan(
            system, self._field, positions, self._random, self._wanted[index], self._checked
        )

    def __iter__(self) -> Iterator[Plan]:
        return map(self._plan, range(len(self._systems)))
