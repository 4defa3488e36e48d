"""
Koutschan's heuristic: guess the denominator of the certificate, and solve for its numerator.

A guess that is too small only makes the telescoper larger. The guesses grow with the support.
"""

from collections import Counter
from collections.abc import Sequence
from functools import reduce
from math import prod
from random import Random

from sage_redct.arithmetic.modular import Span
from sage_redct.arithmetic.places import Place, Places
from sage_redct.arithmetic.polynomials import degree, lcm
from sage_redct.arithmetic.vectors import Vector
from sage_redct.dfinite.module import Module
from sage_redct.operators.generators import Generator
from sage_redct.telescoping.ansatz import by_coefficients, degree_at_infinity
from sage_redct.telescoping.chyzak import by_ansatz

System = tuple[list[Vector], list[Vector], list[Vector]]


class Heuristic:
    """A call is a ``Solve``."""

    def __init__(self, module: Module, bound: Generator, places: Places) -> None:
        self._module, self._bound, self._places = module, bound, places

    def _poles(self, vectors: Sequence[Vector]) -> Counter[Place]:
        found = (Counter(self._places.factor(each.denominator)) for each in vectors)
        return reduce(Counter.__or__, found, Counter())

    def _denominator(self, vectors: Sequence[Vector]) -> Counter[Place]:
        """From those of the targets, and from the leading coefficients of the module."""
        module, bound = self._module, self._bound
        own = self._poles(module.inverse(bound) if bound.is_discrete else module.matrices[bound])
        return (
            self._poles(vectors) + Counter({p: e * (len(vectors) // 4) for p, e in own.items()})
            | own
        )

    def _system(self, vectors: Sequence[Vector], poles: Counter[Place], excess: int) -> System:
        module, field = self._module, self._module.field
        below = prod((p.polynomial**e for p, e in poles.items()), start=field.unit)
        unknowns = [
            Vector.reduced(field, {component: field.context.gen(0) ** power}, below)
            for power in range(degree(below) + excess + 1)
            for component in range(module.rank)
        ]
        images = [*(module.telescoped(self._bound, each) for each in unknowns), *vectors]
        common = field.fraction(reduce(lcm, (each.denominator for each in images)))
        rows = [by_coefficients(each.scaled(common)) for each in images]
        return unknowns, rows[: len(unknowns)], rows[len(unknowns) :]

    def _seems_solvable(self, system: System) -> bool:
        span = Span(self._module.field, Random(0))
        return not [span.add(each) for each in (*system[1], *system[2])][-1]

    def __call__(self, vectors: Sequence[Vector]) -> tuple[Vector, Vector] | None:
        poles, excess = self._denominator(vectors), degree_at_infinity(vectors) + len(vectors) + 1
        if not self._seems_solvable(system := self._system(vectors, poles, excess)):
            return None
        # Tests modulo a prime make the ansatz small before the exact solution.
        while excess > 0 and self._seems_solvable(
            smaller := self._system(vectors, poles, excess // 2)
        ):
            system, excess = smaller, excess // 2
        for place in list(poles):
            fewer = poles - Counter([place])
            if self._seems_solvable(smaller := self._system(vectors, fewer, excess)):
                system, poles = smaller, fewer
        return by_ansatz(*system)
