"""The common telescopers of the regular formulas that a summand or an integrand takes."""

from collections.abc import Iterable, Sequence
from functools import reduce

from sage_redct.arithmetic.conversion import convert, join
from sage_redct.arithmetic.field import Field, RationalFunction
from sage_redct.arithmetic.vectors import Vector, combine
from sage_redct.definite.pointwise.denominators import avoid_zeros
from sage_redct.definite.pointwise.integer_regions import Region
from sage_redct.dfinite.generated_module import present
from sage_redct.dfinite.trees import ZERO, Tree, add, factored_tree
from sage_redct.operators.algebra import Algebra, Monomial
from sage_redct.operators.generators import Generator, Shift
from sage_redct.operators.groebner import Divisors
from sage_redct.telescoping.problem import Problem
from sage_redct.telescoping.search import search


class Telescopers:
    """``basis`` generates the operators that telescope all of ``forms``."""

    def __init__(
        self,
        forms: Iterable[Tree],
        bound: Generator,
        free: Sequence[Generator],
        symbols: Iterable[str],
    ) -> None:
        self.bound, self.free = bound, tuple(free)
        integers = [each.variable for each in (bound, *free) if isinstance(each, Shift)]
        found = {form: present(form, (bound, *free), integers) for form in forms if form != ZERO}
        names = [bound.variable, *(each.variable for each in free), *sorted(symbols)]
        start = Field(tuple(dict.fromkeys(names)))
        field = reduce(join, (each.module.field for each, _ in found.values()), start)
        self.problems = {
            form: Problem.of(presentation, bound, self.free, field=field)
            for form, (presentation, _) in found.items()
        }
        self._guards = {form: guards for form, (_, guards) in found.items()}
        self._certificates: dict[tuple[Tree, Vector], Vector] = {}
        self._field, self.algebra = field, Algebra(field.with_names(field.names[1:]), self.free)
        for problem in self.problems.values():
            for error in problem.obstructions().values():
                raise error
        self.basis = Divisors(self.algebra, search(self.algebra, self._image).operators)

    def _image(self, monomial: Monomial) -> Vector:
        images = (
            problem.quotient.image(monomial).tagged(tag).term()
            for tag, problem in enumerate(self.problems.values())
        )
        return combine(self._field, images)

    def reach(self, operator: Vector) -> dict[str, int]:
        """How far an operator shifts each integer variable."""
        return {
            generator.variable: max(monomial[index] for monomial in operator.entries)
            for index, generator in enumerate(self.free)
            if isinstance(generator, Shift)
        }

    def certificate(self, form: Tree, operator: Vector, region: Region) -> Vector:
        """The certificate. Its identity holds for values at each point of ``region``."""
        problem = self.problems[form]
        if (form, operator) not in self._certificates:
            self._certificates[form, operator] = problem.certificate(
                convert(operator, self.algebra.field)
            )
        certificate, module = self._certificates[form, operator], problem.module
        region.context.leave_gap(*problem.assumptions())
        rows = [
            problem.presentation.vector,
            *(row for rows in module.matrices.values() for row in rows),
        ]
        thick = region.thickened(self.reach(operator))
        own = [certificate.denominator]
        if isinstance(self.bound, Shift):
            own.append(certificate.shift(self.bound.variable).denominator)
        guards = self._guards[form]
        if not (
            avoid_zeros(own, module.field, region)
            and avoid_zeros((row.denominator for row in rows), module.field, thick)
            and avoid_zeros(guards.polynomials, guards.field, thick)
        ):
            raise ArithmeticError("a denominator is the zero polynomial")
        return certificate

    def tree(self, form: Tree, vector: Vector, values: dict[str, Tree] | None = None) -> Tree:
        """A vector as an expression; ``values`` go into the coefficients only."""
        problem = self.problems[form]
        if values is None:
            return problem.tree(vector)
        field = vector.field
        point = {name: _linear_value(value, field) for name, value in values.items()}
        return add(*(factored_tree(c.at(point)) * problem.functions[i] for i, c in vector.items()))


def _linear_value(form: Tree, field: Field) -> RationalFunction:
    terms = (form.linear() or {}).items()
    return sum((field.generator(name) * c if name else field(c) for name, c in terms), field.zero)
