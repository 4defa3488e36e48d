"""The common telescopers of the regular formulas that a summand or an integrand takes."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import reduce
from itertools import product

from sage_redct.arithmetic.bases import Base
from sage_redct.arithmetic.conversion import convert, join
from sage_redct.arithmetic.field import Field, RationalFunction
from sage_redct.arithmetic.polynomials import Polynomial
from sage_redct.arithmetic.vectors import Vector, combine
from sage_redct.definite.boundary.distant_singularities import Offsets, with_general_offsets
from sage_redct.definite.pointwise.denominators import avoid_zeros
from sage_redct.definite.pointwise.integer_regions import Region
from sage_redct.dfinite.generated_module import present
from sage_redct.dfinite.trees import ZERO, Tree, add, factored_tree
from sage_redct.errors import NotDFiniteError, TelescopingError
from sage_redct.operators.algebra import Algebra, Monomial
from sage_redct.operators.generators import Generator, variables_of
from sage_redct.operators.groebner import Divisors
from sage_redct.reduction.main_variable import without_own_names
from sage_redct.telescoping.problem import Problem
from sage_redct.telescoping.restriction import Restriction
from sage_redct.telescoping.search import search


class Telescopers:
    """
    ``basis`` generates the operators that telescope all of ``forms``.

    Where a summand has singularities far apart, it generates those that do so without using the
    distance: see ``distant_singularities.py``.
    """

    def __init__(
        self,
        forms: Iterable[Tree],
        bound: Generator,
        free: Sequence[Generator],
        symbols: Iterable[str],
        bases: Sequence[Base] = (),
    ) -> None:
        self.bound, self.free, self._bases = bound, tuple(free), bases
        self._symbols = sorted(symbols)
        nonzero = [form for form in forms if form != ZERO]
        if free and bound.is_index:
            taken = {bound.variable, *(each.variable for each in free), *self._symbols}
            general, offsets = with_general_offsets(nonzero, bound.variable, taken)
            # These errors may be due to the general offsets, or to putting their values back.
            with suppress(TelescopingError, ZeroDivisionError):
                if offsets:
                    self._solve(general, offsets)
                    return
        try:
            self._solve({form: form for form in nonzero}, {})
        except NotDFiniteError:
            if not bases:
                raise
            # An ordinary sum may stand beside q-terms.
            self._bases = ()
            self._solve({form: form for form in nonzero}, {})

    def _solve(self, general: dict[Tree, Tree], offsets: dict[str, int]) -> None:
        """``general`` gives for each form one that equals it at these values of ``offsets``."""
        bound, free = self.bound, self.free
        integers = [each.variable for each in (bound, *free) if each.is_index]
        found = {
            form: present(tree, (bound, *free), integers, self._bases)
            for form, tree in general.items()
        }
        names = [*variables_of([bound, *free]), *self._symbols]
        start = Field(tuple(dict.fromkeys(names)))
        field = reduce(join, (each.module.field for each, _ in found.values()), start)
        self._general = {
            form: Problem.of(presentation, bound, free, field=field)
            for form, (presentation, _) in found.items()
        }
        self._offsets = Offsets(offsets)
        self.problems = {form: self._offsets.problem(each) for form, each in self._general.items()}
        self._guards = {form: self._offsets.guards(guards) for form, (_, guards) in found.items()}
        self._certificates: dict[tuple[Tree, Vector], Vector] = {}
        self._field = field = self._offsets.field(field)
        self.algebra = Algebra(without_own_names(bound, field), free)
        for problem in self._general.values():
            for error in problem.obstructions().values():
                raise error
        self.basis = Divisors(self.algebra, search(self.algebra, self._image).operators)
        if offsets:
            # A certificate that has a pole at these values must show while there is a way back.
            for form, operator in product(general, self.basis.operators):
                self._certificate(form, operator)

    def _image(self, monomial: Monomial) -> Vector:
        images = (
            self._offsets.vector(problem.quotient.image(monomial))
            .over(self._field)
            .tagged(tag)
            .term()
            for tag, problem in enumerate(self._general.values())
        )
        return combine(self._field, images)

    def _certificate(self, form: Tree, operator: Vector) -> Vector:
        if (form, operator) not in self._certificates:
            general = self._general[form].certificate(convert(operator, self.algebra.field))
            self._certificates[form, operator] = self._offsets.vector(general)
        return self._certificates[form, operator]

    def reach(self, operator: Vector) -> dict[str, int]:
        """How far an operator shifts each integer variable."""
        return {
            generator.variable: max(monomial[index] for monomial in operator.entries)
            for index, generator in enumerate(self.free)
            if generator.is_index
        }

    def certificate(self, form: Tree, operator: Vector, region: Region) -> Vector:
        """The certificate. Its identity holds for values at each point of ``region``."""
        certificate = self._certificate(form, operator)
        own = [certificate.denominator]
        if self.bound.is_index:
            own.append(certificate.shift(self.bound.variable).denominator)
        self.require_identity(form, operator, own, region)
        return certificate

    def require_identity(
        self, form: Tree, operator: Vector, denominators: list[Polynomial], region: Region
    ) -> None:
        """Shrink the region to where a certificate with these denominators holds for values."""
        problem, guards = self.problems[form], self._guards[form]
        module, thick = problem.module, region.thickened(self.reach(operator))
        rows = [
            problem.presentation.vector,
            *(row for rows in module.matrices.values() for row in rows),
        ]
        if not (
            avoid_zeros(denominators, module.field, region)
            and avoid_zeros((row.denominator for row in rows), module.field, thick)
            and avoid_zeros(guards.polynomials, guards.field, thick)
        ):
            raise ArithmeticError("a denominator is the zero polynomial")

    def restriction(self, form: Tree, operator: Vector) -> Restriction | None:
        """The certificate, for use on lines; none if offsets were made general."""
        problem = self.problems[form]
        is_plain = problem is self._general[form]
        return Restriction(problem, convert(operator, self.algebra.field)) if is_plain else None

    def tree(self, form: Tree, vector: Vector, values: dict[str, Tree] | None = None) -> Tree:
        """A vector as an expression; ``values`` go into the coefficients only."""
        problem = self.problems[form]
        if values is None:
            return problem.tree(vector)
        field = vector.field
        point = {name: linear_value(value, field) for name, value in values.items()}
        try:
            found = {index: c.at(point) for index, c in vector.items()}
        except NotImplementedError:
            # The field lacks a root of a power, so the caller's substitution must do.
            return problem.tree(vector)
        return add(*(factored_tree(c) * problem.functions[i] for i, c in found.items()))


def linear_value(form: Tree, field: Field) -> RationalFunction:
    terms = (form.linear() or {}).items()
    return sum((field.generator(name) * c if name else field(c) for name, c in terms), field.zero)
