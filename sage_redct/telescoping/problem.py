"""A telescoping problem as plain data, and the choice of the algorithm that solves it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from sage_redct.arithmetic.field import Field
from sage_redct.arithmetic.places import Places
from sage_redct.arithmetic.vectors import Vector, combine, gathered
from sage_redct.arithmetic.witness import Witness
from sage_redct.dfinite.constants import independence_assumptions
from sage_redct.dfinite.definition import defined_by
from sage_redct.dfinite.module import Module, Presentation
from sage_redct.dfinite.symbolic import describe
from sage_redct.dfinite.trees import Tree, add, factored_tree, fresh_symbol, polynomial_tree, symbol
from sage_redct.errors import NoTelescoperError
from sage_redct.operators.algebra import Algebra
from sage_redct.operators.generators import Generator, Shift
from sage_redct.operators.groebner import Divisors
from sage_redct.progress import report
from sage_redct.reduction.cyclic import CyclicReduction
from sage_redct.reduction.existence import obstruction
from sage_redct.reduction.preparation import Prepared, in_better_basis, prepare
from sage_redct.reduction.system import SystemReduction
from sage_redct.telescoping.ansatz import ansatz_quotient
from sage_redct.telescoping.quotient import Quotient, Reduced, Step, step_by_rows
from sage_redct.telescoping.replay import Original, Replay
from sage_redct.telescoping.search import Cutoff, Found, search

ALGORITHMS = ("system", "cyclic", "ansatz")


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
        field = field or presentation.module.field
        ordered = field.with_names([bound.variable, *field.names])
        return Problem(presentation.over(ordered), bound, free, algorithm)

    @property
    def module(self) -> Module:
        return self.presentation.module

    @cached_property
    def algebra(self) -> Algebra:
        """The algebra of the telescopers."""
        field = self.module.field
        return Algebra(field.with_names(field.names[1:]), self.free)

    @cached_property
    def places(self) -> Places:
        return Places(self.module.field)

    @cached_property
    def prepared(self) -> Prepared:
        report("preparing")
        prepared = prepare(self.module, self.presentation.vector, self.bound)
        is_staircase = self.presentation.functions is None
        return in_better_basis(prepared, self.bound, self.free) if is_staircase else prepared

    @cached_property
    def reduction(self) -> SystemReduction:
        return SystemReduction(self.prepared.module, self.bound, self.places)

    def _start_and_step(self) -> tuple[Reduced, Step]:
        module, vector = self.prepared.module, self.prepared.vector
        if self.algorithm == "cyclic" and module.rank:
            cyclic = CyclicReduction(module, vector, self.bound, self.free)
            return cyclic.start, cyclic.step
        return self.reduction.reduce(vector), step_by_rows(
            lambda free, column: self.reduction.reduce(
                module.apply(free, column.vector(module.field))
            )
        )

    @cached_property
    def quotient(self) -> Quotient:
        if self.algorithm == "ansatz":
            return ansatz_quotient(self.presentation, self.bound, self.free)
        (normal, witness), step = self._start_and_step()
        offset = Witness(leaf=Original(self.prepared.offset))
        return Quotient(
            (normal, Witness.sum(self.module.field, [witness, offset])), step, self.free
        )

    @cached_property
    def replay(self) -> Replay:
        basis = self.module.identity() if self.algorithm == "ansatz" else self.prepared.basis
        return Replay(self.module, basis, self.places)

    def obstructions(self) -> dict[Generator, NoTelescoperError]:
        """The free operators that have no telescoper of their own, and why."""
        module, vector, errors = self.prepared.module, self.prepared.vector, {}
        kind = "difference" if isinstance(self.bound, Shift) else "derivative"
        for free in self.free:
            if place := obstruction(module, vector, self.bound, free, self.places):
                pole = describe(polynomial_tree(place.polynomial, module.field))
                fate = (
                    "moves it for ever" if isinstance(free, Shift) else "raises its order for ever"
                )
                errors[free] = NoTelescoperError(
                    f"there is no telescoper in {free.name}: the pole at {pole} = 0 "
                    f"is not removed by any {kind}, and {free.name} {fate}"
                )
        return errors

    def solve(self, cutoff: Cutoff | None = None) -> Found:
        cutoff = cutoff or Cutoff()
        if cutoff.max_order is None and cutoff.max_support is None and self.algorithm != "ansatz":
            errors = self.obstructions()
            if errors and not (cutoff.first_only and len(errors) < len(self.free)):
                raise next(iter(errors.values()))
        return search(self.algebra, self.quotient.image, cutoff)

    def witness(self, telescoper: Vector) -> Witness:
        return self.quotient.witness(telescoper.over(self.module.field))

    def certificate(self, telescoper: Vector) -> Vector:
        """The ``G`` with ``telescoper(f) = Delta(G)``."""
        return self.replay.value(self.witness(telescoper))

    def summands(self, telescoper: Vector) -> list[Vector]:
        """The certificate as a sum that is not brought to a common denominator."""
        return self.replay.summands(self.witness(telescoper))

    def check(self, telescoper: Vector, certificate: list[Vector]) -> bool:
        """Whether ``telescoper(f) = Delta(G)``. This uses only the module's own matrices."""
        module, zero = self.module, Vector(self.module.field, {})
        terms = module.image_summands(
            telescoper.over(module.field), self.free, self.presentation.vector
        )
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


def module_assumptions(presentation: Presentation) -> list[str]:
    field = presentation.module.field
    if not field.meanings:
        return []
    rows = [row for matrix in presentation.module.matrices.values() for row in matrix]
    used = field.names_in(p for row in [presentation.vector, *rows] for p in row.polynomials())
    return independence_assumptions(field, used)
