"""Reading a certificate from its log: in full, by its poles alone, or near one place."""

from collections import Counter
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from sage_redct.arithmetic.field import RationalFunction
from sage_redct.arithmetic.partial_fractions import truncate
from sage_redct.arithmetic.places import Place, Places
from sage_redct.arithmetic.polynomials import degree
from sage_redct.arithmetic.vectors import Vector, combine, gathered
from sage_redct.arithmetic.witness import Witness
from sage_redct.dfinite.module import Matrix, Module
from sage_redct.operators.generators import Generator
from sage_redct.telescoping.quotient import Applied


class Original(NamedTuple):
    """The leaf of a witness for a vector of the original module, not of the prepared one."""

    vector: Vector


# The explicit summands of a witness, and the applications in it with their weights.
Split = tuple[list[Vector], list[tuple[Applied, RationalFunction]]]


class Replay:
    """Evaluates witnesses in ``module``. Their plain leaves are coordinates on ``basis``."""

    def __init__(self, module: Module, basis: Matrix, places: Places) -> None:
        self._module, self._basis, self._places, self._field = module, basis, places, module.field
        self._split: Callable[[Witness], Split] = cache(self._split_once)
        self.summands: Callable[[Witness], list[Vector]] = cache(self._summands)
        self.poles: Callable[[Witness], Counter[Place]] = cache(self._poles)
        self.near: Callable[[Witness, Place, int], Vector] = cache(self._near)

    def _split_once(self, witness: Witness) -> Split:
        prepared, original, applied = [], [], []
        for node, weight in witness.leaves(self._field).items():
            if isinstance(node.leaf, Applied):
                applied.append((node.leaf, weight))
            elif isinstance(node.leaf, Original):
                original.append(node.leaf.vector.scaled(weight))
            else:
                prepared.append((node.leaf() if callable(node.leaf) else node.leaf).scaled(weight))
        return original + [vector.times(self._basis) for vector in gathered(prepared)], applied

    def _summands(self, witness: Witness) -> list[Vector]:
        """The value, as vectors with different poles."""
        explicit, applied = self._split(witness)
        vectors = list(explicit)
        # Horner's rule: a shift is applied once, to the sum of all that it acts on.
        shifted: dict[Generator, list[Witness]] = {}
        for (generator, inner), weight in applied:
            if generator.is_discrete:
                shifted.setdefault(generator, []).append(
                    inner.scaled(generator.twisted(weight, -1))
                )
            else:
                vectors += (
                    self._module.apply(generator, v).scaled(weight) for v in self.summands(inner)
                )
        for generator, witnesses in shifted.items():
            total = self._summands(Witness.sum(self._field, witnesses))
            vectors += (self._module.apply(generator, vector) for vector in total)
        return gathered(vectors)

    def value(self, witness: Witness) -> Vector:
        return combine(self._field, [vector.term() for vector in self.summands(witness)])

    def _poles_of(self, vectors: Matrix) -> Counter[Place]:
        poles: Counter[Place] = Counter()
        for vector in vectors:
            poles |= Counter(self._places.factor(vector.denominator))
        return poles

    def _matrix_poles(self, generator: Generator) -> Counter[Place]:
        return self._poles_of(self._module.matrices[generator])

    def _moved(self, place: Place, generator: Generator, amount: int) -> Place:
        return generator.moved_place(place, self._places, amount)

    def _loss(self, place: Place, generator: Generator) -> int:
        """By how much a generator can raise the pole order at a place."""
        depends = degree(place.polynomial, self._field.index[generator.variable]) > 0
        deepens = depends and generator.is_derivation
        return max(self._matrix_poles(generator)[place], int(deepens))

    def _poles(self, witness: Witness) -> Counter[Place]:
        """Bounds on the pole orders."""
        explicit, applied = self._split(witness)
        poles = self._poles_of(explicit)
        for (generator, inner), _ in applied:
            moved = Counter({self._moved(p, generator, 1): e for p, e in self.poles(inner).items()})
            raised = {
                p: moved[p] + self._loss(p, generator)
                for p in moved | self._matrix_poles(generator)
            }
            poles |= Counter(raised)
        return poles

    def _near(self, witness: Witness, place: Place, precision: int) -> Vector:
        """The expansion at a place, up to but not including ``place^precision``."""
        explicit, applied = self._split(witness)
        terms = [truncate(vector, place, precision).term() for vector in explicit]
        for (generator, inner), weight in applied:
            source = self._moved(place, generator, -1)
            local = self.near(inner, source, precision + self._loss(place, generator))
            terms.append(
                truncate(self._module.apply(generator, local), place, precision).term(weight)
            )
        return combine(self._field, terms)
