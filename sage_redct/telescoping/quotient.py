"""A function and its images under the free operators, modulo differences or derivatives."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from sage_redct.arithmetic.vectors import Vector, combine
from sage_redct.arithmetic.witness import Witness
from sage_redct.operators.algebra import Monomial, raised
from sage_redct.operators.generators import Generator

# A normal form, and what was subtracted to reach it.
Reduced = tuple[Vector, Witness]
Step = Callable[[Generator, Vector], Reduced]


class Applied(NamedTuple):
    """The leaf of a witness that stands for a generator applied to another witness."""

    generator: Generator
    witness: Witness


def step_by_rows(reduce_image: Callable[[Generator, Any], Reduced]) -> Step:
    """Act on normal forms through their basis, reducing each of its vectors at first use."""
    known: dict[tuple[Generator, Any], Reduced] = {}

    def step(generator: Generator, normal: Vector) -> Reduced:
        for column in normal.entries:
            if (generator, column) not in known:
                known[generator, column] = reduce_image(generator, column)
        twisted = generator.twist(normal)
        image = twisted.times({column: known[generator, column][0] for column in normal.entries})
        if rest := generator.remainder(normal):
            image = combine(normal.field, [image.term(), rest.term()])
        terms = twisted.entries.items()
        return image, Witness([(e, twisted.denominator, known[generator, c][1]) for c, e in terms])

    return step


class Quotient:
    """For each monomial ``X``: ``X f`` is a normal form plus the difference of a witness."""

    def __init__(self, start: Reduced, step: Step, free: Sequence[Generator]) -> None:
        self._step, self._free, self._field = step, free, start[0].field
        self._images = {(0,) * len(free): start}

    def _reduced(self, monomial: Monomial) -> Reduced:
        if monomial not in self._images:
            lower = [(raised(monomial, i, -1), i) for i, power in enumerate(monomial) if power]
            previous, index = next((p for p in lower[::-1] if p[0] in self._images), lower[-1])
            normal, witness = self._reduced(previous)
            image, added = self._step(self._free[index], normal)
            carried = Witness(leaf=Applied(self._free[index], witness))
            self._images[monomial] = image, Witness.sum(self._field, [carried, added])
        return self._images[monomial]

    def image(self, monomial: Monomial) -> Vector:
        return self._reduced(monomial)[0]

    def witness(self, operator: Vector) -> Witness:
        terms = operator.entries.items()
        return Witness([(e, operator.denominator, self._reduced(m)[1]) for m, e in terms])
