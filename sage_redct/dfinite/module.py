"""D-finite modules: row vectors, and a matrix for each generator."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from random import Random

from sage_redct.arithmetic.conversion import convert
from sage_redct.arithmetic.field import Field
from sage_redct.arithmetic.modular import Span
from sage_redct.arithmetic.relations import coordinates_in, express
from sage_redct.arithmetic.vectors import Vector, gathered
from sage_redct.dfinite.trees import Tree
from sage_redct.errors import NotDFiniteError
from sage_redct.luck import with_lucky_point
from sage_redct.operators.algebra import Algebra, Orbit, raised
from sage_redct.operators.generators import Generator
from sage_redct.operators.groebner import Divisors

Matrix = list[Vector]


class Module:
    """
    The space with basis ``0, ..., rank - 1``; ``matrices`` hold the images of that basis.

    ``invert`` may offer a quicker way to the inverse of a matrix than elimination.
    """

    def __init__(
        self,
        field: Field,
        rank: int,
        matrices: Mapping[Generator, Matrix],
        invert: Callable[[Generator], Matrix] | None = None,
    ) -> None:
        self.field, self.rank, self.matrices = field, rank, matrices
        self.algebra = Algebra(field, tuple(matrices))
        self._invert = invert
        self._inverses: dict[Generator, Matrix] = {}

    def identity(self) -> Matrix:
        return [Vector.unit(self.field, index) for index in range(self.rank)]

    def apply(self, generator: Generator, vector: Vector) -> Vector:
        return generator.act(vector, self.matrices[generator])

    def step(self, index: int, vector: Vector) -> Vector:
        return self.apply(self.algebra.generators[index], vector)

    def telescoped(self, generator: Generator, vector: Vector) -> Vector:
        """The difference or the derivative of a vector."""
        return generator.telescoped(vector, self.apply(generator, vector))

    def orbit(self, vector: Vector, generators: Sequence[Generator] | None = None) -> Orbit:
        chosen = self.algebra.generators if generators is None else generators
        return Orbit(vector, len(chosen), lambda index, each: self.apply(chosen[index], each))

    def image_summands(
        self, operator: Vector, generators: Sequence[Generator], vector: Vector
    ) -> list[Vector]:
        """An operator applied to a vector, as a sum that is not brought to one denominator."""
        if len(generators) != 1:
            orbit = self.orbit(vector, generators)
            return [orbit[monomial].scaled(value) for monomial, value in operator.items()]
        # Horner's rule multiplies the large partial sum only by the small matrix.
        total: list[Vector] = []
        for coefficient in reversed(generators[0].on_the_right(operator)):
            scaled = vector.scaled(coefficient)
            total = gathered([scaled, *(self.apply(generators[0], each) for each in total)])
        return total

    def blocks(self) -> list[set[int]]:
        """The finest partition of the basis into direct summands."""
        blocks: list[set[int]] = []
        for index in range(self.rank):
            block = {index}.union(*(matrix[index].entries for matrix in self.matrices.values()))
            met = [other for other in blocks if other & block]
            blocks = [*(other for other in blocks if not other & block), block.union(*met)]
        return blocks

    def is_invertible(self, generator: Generator) -> bool:
        return len(independent_among(self.matrices[generator])) == self.rank

    def inverse(self, generator: Generator) -> Matrix:
        """The inverse of a matrix; an ``ArithmeticError`` if it has none."""
        if generator not in self._inverses:
            self._inverses[generator] = self._compute_inverse(generator)
        return self._inverses[generator]

    def _compute_inverse(self, generator: Generator) -> Matrix:
        if self._invert is not None:
            try:
                return self._invert(generator)
            except (ArithmeticError, NotImplementedError):
                pass
        return express(self.matrices[generator], self.identity())

    def over(self, field: Field) -> "Module":
        """The same module over a larger field, or with its variables in another order."""
        if field.names == self.field.names:
            return self

        def moved(matrix: Matrix) -> Matrix:
            return [convert(row, field) for row in matrix]

        matrices = {generator: moved(matrix) for generator, matrix in self.matrices.items()}
        return Module(field, self.rank, matrices, lambda generator: moved(self.inverse(generator)))

    def restricted(self, basis: Matrix, vector: Vector) -> tuple["Module", Vector]:
        """The submodule with this basis, and the coordinates of one of its vectors."""
        images = [self.apply(generator, row) for generator in self.matrices for row in basis]
        *rows, coordinates = express(basis, [*images, vector])
        size = len(basis)
        matrices = {g: rows[i * size : (i + 1) * size] for i, g in enumerate(self.matrices)}
        return Module(self.field, size, matrices), coordinates

    def spanned_by(self, vector: Vector) -> Matrix:
        """A basis of the submodule that a vector generates."""

        def attempt(random: Random) -> Matrix:
            span, dependent = Span(self.field, random), []
            if span.add(vector):
                for current in span.vectors:
                    for generator in self.matrices:
                        if len(span.vectors) == self.rank:
                            return span.vectors
                        if not span.add(image := self.apply(generator, current)):
                            dependent.append(image)
            else:
                dependent.append(vector)
            coordinates_in(span, dependent)
            return span.vectors

        return with_lucky_point(attempt)


def independent_among(vectors: Matrix) -> Matrix:
    """A maximal independent sublist."""

    def attempt(random: Random) -> Matrix:
        span = Span(vectors[0].field, random)
        coordinates_in(span, [vector for vector in vectors if not span.add(vector)])
        return span.vectors

    return with_lucky_point(attempt) if vectors else []


@dataclass(frozen=True)
class Presentation:
    """A function as a ``vector`` of a ``module``, whose basis is ``functions`` if that is known."""

    module: Module
    vector: Vector
    functions: tuple[Tree, ...] | None = None
    expression: Tree | None = None

    def over(self, field: Field) -> "Presentation":
        module = self.module.over(field)
        return Presentation(module, convert(self.vector, field), self.functions, self.expression)


def quotient_by(basis: Divisors) -> Presentation:
    """The class of 1 modulo a Gröbner basis, in the staircase basis."""
    if unbounded := basis.unbounded_generators():
        raise NotDFiniteError(
            f"the ideal is not D-finite: it has positive dimension, and no power of "
            f"{' or '.join(unbounded)} is a leading monomial"
        )
    algebra, staircase = basis.algebra, basis.staircase()
    position = {monomial: index for index, monomial in enumerate(staircase)}
    matrices = {
        generator: [basis.form(raised(m, index)).rekeyed(position.__getitem__) for m in staircase]
        for index, generator in enumerate(algebra.generators)
    }
    one = basis.form(algebra.identity).rekeyed(position.__getitem__)
    return Presentation(Module(algebra.field, len(staircase), matrices), one)
