"""Reading a certificate from its log: in full, by its poles alone, or near one place."""

from collections import Counter
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from sage_redct.arithmetic.field import RationalFunction
from sage_redct.arithmetic.partial_fractions import truncate
from sage_redct.arithmetic.places import Place, Places
from sage_redct.arithmetic.polynomials import degree, shift
from sage_redct.arithmetic.vectors import Vector, combine
from sage_redct.arithmetic.witness import Witness
from sage_redct.dfinite.module import Matrix, Module
from sage_redct.operators.generators import Generator, Shift
from sage_redct.telescoping.quotient import Applied


class Original(NamedTuple):
    """The leaf of a witness for a vector of the original module, not of the prepared one."""

    vector: Vector


class Replay:
    """Evaluates witnesses in ``module``. Their plain leaves are coordinates on ``basis``."""

    def __init__(self, module: Module, basis: Matrix, places: Places) -> None:
        self._module, self._basis, self._places, self._field = module, basis, places, module.field
        self._split: Callable[[Witness], tuple[Vector, list[tuple[Applied, RationalFunction]]]]
        self._split = cache(self._split_once)
        self._applied = cache(self._apply)
        self.poles: Callable[[Witness], Counter[Place]] = cache(self._poles)
        self.near: Callable[[Witness, Place, int], Vector] = cache(self._near)

    def _split_once(self, witness: Witness) -> tuple[Vector, list[tuple[Applied, RationalFunction]]]:
        """The part that is an explicit vector, and the weights of the applications."""
        prepared, original, applied = [], [], []
        for node, weight in witness.leaves(self._field).items():
            if isinstance(node.leaf, Applied):
                applied.append((node.leaf, weight))
            elif isinstance(node.leaf, Original):
                original.append(node.leaf.vector.term(weight))
            else:
                prepared.append((node.leaf() if callable(node.leaf) else node.leaf).term(weight))
        original.append(combine(self._field, prepared).times(self._basis).term())
        return combine(self._field, original), applied

    def _apply(self, applied: Applied) -> Vector:
        return self._module.apply(applied.generator, self.value(applied.witness))

    def value(self, witness: Witness) -> Vector:
        explicit, applied = self._split(witness)
        terms = [self._applied(each).term(weight) for each, weight in applied]
        return combine(self._field, [explicit.term(), *terms])

    def _matrix_poles(self, generator: Generator) -> Counter[Place]:
        poles: Counter[Place] = Counter()
        for row in self._module.matrices[generator]:
            poles |= Counter(self._places.factor(row.denominator))
        return poles

    def _moved(self, place: Place, generator: Generator, amount: int) -> Place:
        if not isinstance(generator, Shift):
            return place
        index = self._field.index[generator.variable]
        (moved,) = self._places.factor(shift(place.polynomial, index, amount))
        return moved

    def _loss(self, place: Place, generator: Generator) -> int:
        """By how much a generator can raise the pole order at a place."""
        depends = degree(place.polynomial, self._field.index[generator.variable]) > 0
        deepens = depends and not isinstance(generator, Shift)
        return max(self._matrix_poles(generator)[place], int(deepens))

    def _poles(self, witness: Witness) -> Counter[Place]:
        """Bounds on the pole orders."""
        explicit, applied = self._split(witness)
        poles = Counter(self._places.factor(explicit.denominator))
        for (generator, inner), _ in applied:
            moved = Counter({self._moved(p, generator, 1): e for p, e in self.poles(inner).items()})
            raised = {p: moved[p] + self._loss(p, generator) for p in moved | self._matrix_poles(generator)}
            poles |= Counter(raised)
        return poles

    def _near(self, witness: Witness, place: Place, precision: int) -> Vector:
        """The expansion at a place, up to but not including ``place^precision``."""
        explicit, applied = self._split(witness)
        terms = [truncate(explicit, place, precision).term()]
        for (generator, inner), weight in applied:
            source = self._moved(place, generator, -1)
            local = self.near(inner, source, precision + self._loss(place, generator))
            terms.append(truncate(self._module.apply(generator, local), place, precision).term(weight))
        return combine(self._field, terms)
