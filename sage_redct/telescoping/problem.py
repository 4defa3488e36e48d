"""A telescoping problem as plain data, and the choice of the algorithm that solves it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from random import Random

from sage_redct.arithmetic.field import Field
from sage_redct.arithmetic.places import Places
from sage_redct.arithmetic.polynomials import degree
from sage_redct.arithmetic.sizes import digits_in_telescoper
from sage_redct.arithmetic.vectors import Vector, combine, gathered
from sage_redct.arithmetic.witness import Witness
from sage_redct.dfinite.constants import independence_assumptions
from sage_redct.dfinite.definition import defined_by
from sage_redct.dfinite.module import Module, Presentation
from sage_redct.dfinite.q_bases import generic_bases
from sage_redct.dfinite.symbolic import describe
from sage_redct.dfinite.trees import Tree, add, factored_tree, fresh_symbol, polynomial_tree, symbol
from sage_redct.effort import Planner, cheapest
from sage_redct.errors import NoTelescoperError
from sage_redct.luck import with_lucky_point
from sage_redct.operators.algebra import Algebra
from sage_redct.operators.generators import Generator
from sage_redct.operators.groebner import Divisors
from sage_redct.progress import report
from sage_redct.reduction.cyclic import CyclicReduction
from sage_redct.reduction.existence import obstruction
from sage_redct.reduction.main_variable import in_main_variable, without_own_names
from sage_redct.reduction.preparation import Prepared, in_better_basis, prepare
from sage_redct.reduction.system import SystemReduction
from sage_redct.settings import check_size
from sage_redct.telescoping.ansatz import ansatz_quotient
from sage_redct.telescoping.by_connection import ByConnection, QuotientMatrix
from sage_redct.telescoping.by_relations import ByRelations, Unreduced
from sage_redct.telescoping.chyzak import growing_support, rational_solution
from sage_redct.telescoping.koutschan import Heuristic
from sage_redct.telescoping.quotient import Quotient, Reduced, Step, step_by_rows
from sage_redct.telescoping.replay import Original, Replay
from sage_redct.telescoping.search import Cutoff, Found, Search, search

ALGORITHMS = ("system", "cyclic", "ansatz", "chyzak", "koutschan")


@dataclass(frozen=True, eq=False)
class Problem:
    """
    Telescope a function with respect to ``bound``, whose variable is the main one.

    The system reduction is the default: it meets only true singularities, where a cyclic vector
    adds apparent ones of high degree (see docs/performance.md).
    """

    presentation: Presentation
    bound: Generator
    free: tuple[Generator, ...]
    algorithm: str = "system"

    @staticmethod
    def of(
        presentation: Presentation,
        bound: Generator,
        free: tuple[Generator, ...],
        algorithm: str = "system",
        field: Field | None = None,
    ) -> Problem:
        """The problem over ``field``, by default the function's own, with the variable first."""
        ordered = in_main_variable(presentation, bound, field or presentation.module.field)
        return Problem(ordered, bound, free, algorithm)

    @property
    def module(self) -> Module:
        return self.presentation.module

    @cached_property
    def algebra(self) -> Algebra:
        """The algebra of the telescopers."""
        return Algebra(without_own_names(self.bound, self.module.field), self.free)

    @cached_property
    def places(self) -> Places:
        return self.bound.places(self.module.field)

    @cached_property
    def prepared(self) -> Prepared:
        report("preparing")
        prepared = prepare(self.module, self.presentation.vector, self.bound)
        is_staircase = self.presentation.functions is None
        return in_better_basis(prepared, self.bound, self.free) if is_staircase else prepared

    @cached_property
    def reduction(self) -> SystemReduction:
        return SystemReduction(self.prepared.module, self.bound, self.places)

    def _quotient_from(self, start: Callable[[Vector], Reduced], step: Step) -> Quotient:
        def with_offset() -> Reduced:
            normal, witness = start(self.prepared.vector)
            offset = Witness(leaf=Original(self.prepared.offset))
            return normal, Witness.sum(self.module.field, [witness, offset])

        return Quotient(with_offset, step, self.free)

    @cached_property
    def quotient(self) -> Quotient:
        if self.algorithm == "ansatz":
            return ansatz_quotient(self.presentation, self.bound, self.free)
        module = self.prepared.module
        if self.algorithm == "cyclic" and module.rank:
            cyclic = CyclicReduction(module, self.prepared.vector, self.bound, self.free)
            return self._quotient_from(lambda vector: cyclic.start, cyclic.step)
        if self.algorithm == "chyzak":
            solve = partial(rational_solution, self.reduction)
            return self._quotient_from(*growing_support(module, solve))
        if self.algorithm == "koutschan":
            heuristic = Heuristic(module, self.bound, self.places)
            return self._quotient_from(*growing_support(module, heuristic))
        reduce = self.reduction.reduce
        return self._quotient_from(
            reduce,
            step_by_rows(lambda free, at: reduce(module.apply(free, at.vector(module.field)))),
        )

    @cached_property
    def _unreduced(self) -> Unreduced:
        closer, module = self.reduction.shifted_closer, self.prepared.module
        images = self._quotient_from(
            closer, lambda free, vector: closer(module.apply(free, vector))
        )
        return Unreduced(self.algebra, self.reduction, images)

    @cached_property
    def replay(self) -> Replay:
        basis = self.module.identity() if self.algorithm == "ansatz" else self.prepared.basis
        return Replay(self.module, basis, self.places)

    def obstructions(self) -> dict[Generator, NoTelescoperError]:
        """The free operators that have no telescoper of their own, and why."""
        module, vector, errors = self.prepared.module, self.prepared.vector, {}
        kind = "difference" if self.bound.is_discrete else "derivative"
        for free in self.free:
            if place := obstruction(module, vector, self.bound, free, self.places):
                pole = describe(polynomial_tree(place.polynomial, module.field))
                fate = "moves it for ever" if free.is_discrete else "raises its order for ever"
                errors[free] = NoTelescoperError(
                    f"there is no telescoper in {free.name}: the pole at {pole} = 0 "
                    f"is not removed by any {kind}, and {free.name} {fate}"
                )
        return errors

    def _check_size(self) -> None:
        """A first estimate from the degrees of the equations. It is rough, so it is divided."""
        matrices, index = self.module.matrices, self.module.field.index

        def highest(generator: Generator) -> int:
            polynomials = (p for row in matrices[generator] for p in row.polynomials())
            # A sparse polynomial of high degree is no sign of a large answer.
            own = index[generator.variable]
            return max((min(degree(p, own), len(p)) for p in polynomials), default=0)

        growth = min(map(highest, self.free), default=0)
        check_size(digits_in_telescoper(highest(self.bound), growth) // 10)

    def solve(self, cutoff: Cutoff | None = None, proof: bool = True) -> Found:
        cutoff = cutoff or Cutoff()
        is_unbounded = cutoff.max_order is None and cutoff.max_support is None
        if is_unbounded and self.algorithm != "ansatz":
            self._check_size()
            errors = self.obstructions()
            if errors and not (cutoff.first_only and len(errors) < len(self.free)):
                raise next(iter(errors.values()))
        exact = Search(self.algebra, self.quotient.image, cutoff)

        def attempt(random: Random) -> Found:
            planners: list[Planner] = []
            if self._has_parameters:
                planners.append(ByRelations(self._unreduced, cutoff, proof, random))
            if is_unbounded and len(self.free) == 1:
                matrix = QuotientMatrix(self.quotient, self.free[0])
                # In few variables the matrix is small, and its job nearly always the cheaper one.
                position = 0 if len(self.algebra.field.names) <= 3 else 1
                planners.insert(position, ByConnection(self.algebra, matrix, proof, random))
            return cheapest(exact, planners)

        return with_lucky_point(attempt) if self._may_interpolate else exact()

    def has_reduced(self, operators: list[Vector]) -> bool:
        """Whether exact elimination found these, so that it does not swell."""
        return all(map(self.quotient.knows, operators))

    @property
    def _may_interpolate(self) -> bool:
        """Not with algebraic constants; the other algorithms leave it to their linear algebra."""
        return self.algorithm == "system" and not self.module.field.moduli

    @property
    def _has_parameters(self) -> bool:
        """In one variable the reduction does not swell much beyond its result."""
        return len(self.algebra.field.names) > 1 or len(self.free) > 1

    def has_witness(self, telescoper: Vector) -> bool:
        """Whether its certificate was interpolated with it."""
        return self.algorithm == "system" and telescoper in self._unreduced.witnesses

    def witness_planners(self, telescoper: Vector, random: Random) -> list[Planner]:
        """Their jobs interpolate the certificate of a generator."""
        if not (self._may_interpolate and self._has_parameters):
            return []
        cutoff = Cutoff(max(map(sum, telescoper.entries), default=0))
        return [ByRelations(self._unreduced, cutoff, True, random, telescoper)]

    def witness(self, telescoper: Vector) -> Witness:
        telescoper = telescoper.over(self.module.field)
        exact = partial(self.quotient.witness, telescoper)
        if not (self.quotient.knows(telescoper) or self.has_witness(telescoper)):
            with_lucky_point(lambda r: cheapest(exact, self.witness_planners(telescoper, r)))
        return self._unreduced.witnesses[telescoper] if self.has_witness(telescoper) else exact()

    def certificate(self, telescoper: Vector) -> Vector:
        """The ``G`` with ``telescoper(f) = Delta(G)``."""
        return self.replay.value(self.witness(telescoper))

    def summands(self, telescoper: Vector) -> list[Vector]:
        """The certificate as a sum that is not brought to a common denominator."""
        return self.replay.summands(self.witness(telescoper))

    def check(self, telescoper: Vector, certificate: list[Vector]) -> bool:
        """Whether ``telescoper(f) = Delta(G)``. This uses only the module's own matrices."""
        module, function = self.module, self.presentation.vector
        terms = module.image_summands(telescoper.over(module.field), self.free, function)
        return self.is_difference(terms, certificate)

    def is_difference(self, summands: list[Vector], certificate: list[Vector]) -> bool:
        """Whether one sum is ``Delta`` of the other."""
        module, zero, terms = self.module, Vector(self.module.field, {}), list(summands)
        for summand in certificate:
            terms += [-module.apply(self.bound, summand), -self.bound.telescoped(summand, zero)]
        return not combine(module.field, [term.term() for term in gathered(terms)])

    @cached_property
    def functions(self) -> tuple[Tree, ...]:
        """The basis of the module; for an ideal, its staircase applied to an abstract function."""
        presentation, algebra = self.presentation, self.module.algebra
        if presentation.functions is not None:
            return presentation.functions
        found = search(algebra, self.module.orbit(presentation.vector).__getitem__)
        name = fresh_symbol("f", set(algebra.field.names)).value
        definition = defined_by(name, Divisors(algebra, found.operators))
        return tuple(definition.basis([symbol(each.variable) for each in algebra.generators]))

    def tree(self, vector: Vector) -> Tree:
        return add(*(factored_tree(value) * self.functions[i] for i, value in vector.items()))

    def assumptions(self) -> list[str]:
        return module_assumptions(self.presentation)


def generic_bases_of(algebra: Algebra) -> list[str]:
    steps = (step for each in algebra.generators for step in each.dilations(algebra.field).values())
    return generic_bases(step.base for step in steps)


def module_assumptions(presentation: Presentation) -> list[str]:
    field = presentation.module.field
    if not field.meanings:
        return []
    rows = [row for matrix in presentation.module.matrices.values() for row in matrix]
    used = field.names_in(p for row in [presentation.vector, *rows] for p in row.polynomials())
    return independence_assumptions(field, used)
