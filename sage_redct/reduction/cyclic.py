"""The route of the papers: through a cyclic vector to one scalar operator."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import count
from random import Random

from sage_redct.arithmetic.field import RationalFunction
from sage_redct.arithmetic.modular import Span
from sage_redct.arithmetic.relations import coordinates_in
from sage_redct.arithmetic.vectors import Vector
from sage_redct.arithmetic.witness import Witness
from sage_redct.dfinite.module import Module
from sage_redct.operators.generators import Generator, require_ordinary
from sage_redct.reduction.hermite import HermiteReduction
from sage_redct.reduction.lagrange import Coefficients, divide_by_delta, remainder_terms
from sage_redct.reduction.recurrence import RecurrenceReduction
from sage_redct.reduction.scalar import ScalarReduction


def scalar_reduction(generator: Generator, operator: Coefficients) -> ScalarReduction:
    require_ordinary([generator], operator[0].field, "the reduction of one scalar operator")
    kind = RecurrenceReduction if generator.is_index else HermiteReduction
    return kind(generator, operator)


def _candidates(module: Module, vector: Vector, random: Random) -> Iterator[Vector]:
    """The function itself, then ever larger polynomial vectors, among which some are cyclic."""
    field, rank = module.field, module.rank
    yield vector
    variable = field.context.gen(0)
    for attempt in count():
        length = min(attempt // 3 + 1, rank)
        entries = {
            index: sum(random.randint(0, rank) * variable**power for power in range(length))
            for index in range(rank)
        }
        yield Vector.reduced(field, entries, field.unit)


def cyclic_basis(module: Module, vector: Vector, generator: Generator) -> Span:
    """The images of a cyclic vector under powers of the generator (Proposition 1)."""
    random = Random(0)
    for candidate in _candidates(module, vector, random):
        span, image = Span(module.field, random), candidate
        while span.add(image):
            if len(span.vectors) == module.rank:
                return span
            image = module.apply(generator, image)
    raise AssertionError("the candidates never end")


class CyclicReduction:
    """Reduces module elements to rational multiples of a cyclic vector, and those canonically."""

    def __init__(
        self, module: Module, vector: Vector, generator: Generator, free: Sequence[Generator]
    ) -> None:
        self._field, self._generator, self._rank = module.field, generator, module.rank
        span = cyclic_basis(module, vector, generator)
        self._basis = span.vectors
        images = [module.apply(each, self._basis[0]) for each in free]
        last, own, *rows = coordinates_in(
            span, [module.apply(generator, self._basis[-1]), vector, *images]
        )
        self._rows = dict(zip(free, rows, strict=True))
        minimal = Vector(self._field, (-last).entries | {self._rank: last.denominator})
        self._operator = [minimal[power] for power in range(self._rank + 1)]
        self._scalar = scalar_reduction(generator, self._operator)
        self.start = self._reduce(own)

    def step(self, generator: Generator, normal: Vector) -> tuple[Vector, Witness]:
        """The maps of Proposition 3, followed by the canonical form."""
        function = Vector.of(self._field, {0: self._scalar.function(normal)})
        return self._reduce(generator.act(function, [self._rows[generator]]))

    def _reduce(self, operator: Vector) -> tuple[Vector, Witness]:
        coefficients = [operator[power] for power in range(self._rank)]
        normal, witness = self._scalar.reduce(remainder_terms(self._generator, coefficients))

        @cache
        def certificate() -> Vector:
            # By Lagrange's identity, L*(u) times the cyclic vector is -Delta(P_L(u)).
            multiplier = self._scalar.expand(witness)
            _, boundary = divide_by_delta(self._generator, [multiplier * c for c in self._operator])
            _, quotient = divide_by_delta(self._generator, coefficients)
            return self._element(quotient) - self._element(boundary)

        return normal, Witness(leaf=certificate)

    def _element(self, operator: Sequence[RationalFunction]) -> Vector:
        return Vector.of(self._field, dict(enumerate(operator))).times(self._basis)
