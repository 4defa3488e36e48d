"""A function and its images under the free operators, modulo differences or derivatives."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from sage_redct.arithmetic.vectors import Vector, combine
from sage_redct.arithmetic.witness import Witness
from sage_redct.operators.algebra import Monomial, raised
from sage_redct.operators.generators import Generator
from sage_redct.progress import report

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

    def __init__(self, start: Callable[[], Reduced], step: Step, free: Sequence[Generator]) -> None:
        self._start, self.step, self._free = start, step, free
        self._images: dict[Monomial, Reduced] = {}
        self._applied: dict[Vector, Reduced] = {}

    def _next(self, generator: Generator, reduced: Reduced) -> Reduced:
        image, added = self.step(generator, reduced[0])
        carried = Witness(leaf=Applied(generator, reduced[1]))
        return image, Witness.sum(image.field, [carried, added])

    def reduced(self, monomial: Monomial) -> Reduced:
        if not self._images:
            self._images[(0,) * len(monomial)] = self._start()
        if monomial not in self._images:
            lower = [(raised(monomial, i, -1), i) for i, power in enumerate(monomial) if power]
            previous, index = next((p for p in lower[::-1] if p[0] in self._images), lower[-1])
            self._images[monomial] = self._next(self._free[index], self.reduced(previous))
        return self._images[monomial]

    def image(self, monomial: Monomial) -> Vector:
        return self.reduced(monomial)[0]

    def knows(self, operator: Vector) -> bool:
        """Whether the images of all its monomials have been computed."""
        return operator.entries.keys() <= self._images.keys()

    def kills(self, operator: Vector) -> bool:
        """Whether the images known so far show that it is a telescoper."""
        return self.knows(operator) and not operator.times(
            {m: self.image(m) for m in operator.entries}
        )

    def by_horner(self, operator: Vector) -> Reduced:
        """Apply an operator in one generator. The partial sums of a telescoper stay small."""
        if operator not in self._applied:
            start, offset = self.reduced((0,))
            total = Vector(start.field, {}), Witness()
            for coefficient in reversed(self._free[0].on_the_right(operator)):
                report("checking")
                normal, witness = self._next(self._free[0], total)
                total = (
                    combine(start.field, [normal.term(), start.term(coefficient)]),
                    Witness.sum(start.field, [witness, offset.scaled(coefficient)]),
                )
            self._applied[operator] = total
        return self._applied[operator]

    def witness(self, operator: Vector) -> Witness:
        if len(self._free) == 1 and not self.knows(operator):
            return self.by_horner(operator)[1]
        terms = operator.entries.items()
        return Witness([(e, operator.denominator, self.reduced(m)[1]) for m, e in terms])
