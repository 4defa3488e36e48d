"""The module that some formulas span under the operators."""

from collections import Counter
from collections.abc import Sequence
from functools import partial
from math import comb, prod
from typing import NamedTuple

from sage_redct.arithmetic.bases import Base
from sage_redct.arithmetic.field import Field, RationalFunction
from sage_redct.arithmetic.polynomials import Polynomial, coefficients
from sage_redct.arithmetic.vectors import Vector
from sage_redct.dfinite.formulas import Formula, FormulaRing, FunctionProduct, Member, Shell
from sage_redct.dfinite.module import Matrix, Module, Presentation
from sage_redct.dfinite.q_bases import has_q_function
from sage_redct.dfinite.reader import Reader, with_reader
from sage_redct.dfinite.trees import ONE, Tree, factored_tree, multiply, tree_of
from sage_redct.errors import NotDFiniteError
from sage_redct.operators.generators import Generator
from sage_redct.settings import check_limit

# A monomial, and the exponents of the radicals that depend on a derived variable.
Element = tuple[FunctionProduct, tuple[int, ...]]


class Guards(NamedTuple):
    """Polynomials off whose zeros the relations of a module hold for values."""

    field: Field
    polynomials: list[Polynomial]


class Action:
    """The shifts and derivatives of monomials, each computed once."""

    def __init__(self, ring: FormulaRing) -> None:
        self.ring = ring
        self._cache: dict[tuple[object, ...], Formula] = {}
        self._families: dict[tuple[int, Generator, int], list[Formula]] = {}

    def _member(self, member: Member, generator: Generator, amount: int) -> Formula:
        """A member shifted by ``amount``, or its derivative."""
        key = (member[0], generator, amount)
        if key not in self._families:
            family = self.ring.families[member[0]]
            if generator.is_derivation:
                self._families[key] = family.derived(generator.variable)
            else:
                self._families[key] = family.shifted(generator, amount)
        return self._families[key][member[1]]

    def _shifted_shell(self, shell: Shell, generator: Generator, amount: int) -> Formula:
        ring, factors, moved = self.ring, [], partial(generator.twisted, amount=amount)
        for (kind, data), exponent in shell:
            if kind == "gamma":
                image = ring.gamma(moved(data)) ** int(exponent.constant_term())
            elif kind == "product":
                image = ring.q.endless(moved(data.start), data.step) ** int(
                    exponent.constant_term()
                )
            else:
                image = ring.atom((kind, data), moved(exponent))
                if kind == "power" and not generator.is_index and moved(data) != data:
                    image *= ring.q.dilation_factor(moved(data) / data, exponent)
            factors.append(image)
        return ring.product(factors)

    def shifted(self, monomial: FunctionProduct, generator: Generator, amount: int) -> Formula:
        key = (monomial, generator, amount)
        if key not in self._cache:
            shell, members = monomial
            if members:
                rest = self.shifted((shell, members[:-1]), generator, amount)
                self._cache[key] = rest * self._member(members[-1], generator, amount)
            else:
                self._cache[key] = self._shifted_shell(shell, generator, amount)
        return self._cache[key]

    def _logarithmic_derivative(self, shell: Shell, variable: str) -> RationalFunction:
        total = self.ring.field.zero
        for (kind, data), exponent in shell:
            if kind == "exp":
                total += exponent.derivative(variable)
            elif kind == "power":
                total += exponent * data.derivative(variable) / data
                if slope := exponent.derivative(variable):
                    total += slope * self.ring.constants.log(data)
        return total

    def derived(self, monomial: FunctionProduct, generator: Generator) -> Formula:
        ring, (shell, members), variable = self.ring, monomial, generator.variable
        if (shell, variable) not in self._cache:
            self._cache[shell, variable] = ring.scalar(
                self._logarithmic_derivative(shell, variable)
            )
        terms = [self._cache[shell, variable] * Formula(ring, {monomial: ring.field.one})]
        for member, count in Counter(members).items():
            position = members.index(member)
            others = (shell, members[:position] + members[position + 1 :])
            terms.append(
                Formula(ring, {others: ring.field(count)}) * self._member(member, generator, 1)
            )
        return ring.sum(terms)


class GeneratedModule:
    """The smallest ``module`` with a basis of monomials that holds ``formulas`` as ``vectors``."""

    def __init__(self, ring: FormulaRing, formulas: Sequence[Formula]) -> None:
        self.ring, self._action = ring, Action(ring)
        self._radicals = ring.constants.moving_radicals
        if any(ring.dilated & ring.field.names_in([ring.field.moduli[r]]) for r in self._radicals):
            raise NotDFiniteError("a radical in an argument has no known equation in a q-shift")
        self.field = ring.field
        if self._radicals:
            self.field = ring.field.with_names(ring.field.names[len(self._radicals) :])
        self._positions: dict[Element, int] = {}
        self._elements: list[Element] = []
        for formula in formulas:
            self._check_rank(formula)
        self.vectors = [self._coordinates(formula) for formula in formulas]
        matrices: dict[Generator, Matrix] = {generator: [] for generator in ring.generators}
        for element in self._elements:
            for generator, rows in matrices.items():
                rows.append(self._coordinates(self._image(element, generator)))
            check_limit("rank", len(self._elements), "a lower bound for the rank of the module")
        self.module = Module(self.field, len(self._elements), matrices, self._inverse)

    def _check_rank(self, formula: Formula) -> None:
        """Refuse at once what would take long to expand."""
        for _, members in formula.terms:
            powers = Counter(self.ring.families[family] for family, _ in members)
            rank = prod(
                comb(family.size + power - 1, power)
                for family, power in powers.items()
                if family.trees()[0].symbols & self.ring.moving
            )
            check_limit("rank", rank, f"the rank of a product of {len(members)} special functions")

    def _radical(self, exponents: tuple[int, ...]) -> RationalFunction:
        field = self.ring.field
        powers = zip(self._radicals, exponents, strict=True)
        return prod((field.generator(name) ** power for name, power in powers), start=field.one)

    def _image(self, element: Element, generator: Generator) -> Formula:
        monomial, radical, variable = element[0], self._radical(element[1]), generator.variable
        if generator.is_discrete:
            image = self._action.shifted(monomial, generator, 1)
        else:
            image = self._action.derived(monomial, generator)
        if not any(element[1]):
            return image
        slope = Formula(self.ring, {monomial: self.ring.field.one}).scaled(
            radical.derivative(variable)
        )
        return image.scaled(radical) + slope

    def _inverse(self, generator: Generator) -> Matrix:
        rank = self.module.rank
        images = [
            self._action.shifted(monomial, generator, -1).scaled(self._radical(exponents))
            for monomial, exponents in self._elements[:rank]
        ]
        rows = [generator.twist(self._coordinates(image)) for image in images]
        if any(position >= rank for row in rows for position in row.entries):
            raise ArithmeticError("the inverse shift leaves the module")
        return rows

    def _coordinates(self, formula: Formula) -> Vector:
        values = {}
        for monomial, value in formula.terms.items():
            parts: dict[tuple[int, ...], Polynomial] = {(): value.numerator}
            for index in range(len(self._radicals)):
                parts = {
                    (*exponents, power): coefficient
                    for exponents, part in parts.items()
                    for power, coefficient in enumerate(coefficients(part, index))
                    if coefficient
                }
            for exponents, part in parts.items():
                if (monomial, exponents) not in self._positions:
                    self._positions[monomial, exponents] = len(self._elements)
                    self._elements.append((monomial, exponents))
                if self._radicals:
                    coefficient = self.field(self.ring.field.fraction(part, value.denominator))
                values[self._positions[monomial, exponents]] = (
                    coefficient if self._radicals else value
                )
        return Vector.of(self.field, values)

    def functions(self) -> tuple[Tree, ...]:
        """The basis of the module."""
        return tuple(
            self.ring.tree(monomial) * tree_of(self._radical(exponents))
            for monomial, exponents in self._elements[: self.module.rank]
        )


def _remember_spelling(reader: Reader, tree: Tree) -> None:
    """Let the basis use the binomials and factorials that the user wrote."""
    for term in tree.operands("+"):
        factors = []
        for factor in term.operands("*"):
            terms = reader.read(factor).terms
            if len(terms) == 1 and all(shell and not members for shell, members in terms):
                factors.append(factor)
        (((shell, _), ratio),) = reader.read(multiply(*factors)).terms.items()
        if shell:
            reader.ring.spellings.setdefault(shell, multiply(*factors) * factored_tree(1 / ratio))


def present(
    tree: Tree,
    generators: Sequence[Generator],
    integers: Sequence[str] = (),
    bases: Sequence[Base] = (),
) -> tuple[Presentation, Guards]:
    """A function as a vector of the module that it spans."""
    moving = {generator.variable for generator in generators}
    factors = tree.operands("*")
    varying = multiply(*(factor for factor in factors if factor.symbols & moving))
    constant = multiply(*(factor for factor in factors if not factor.symbols & moving))
    if constant.rational is not None:
        varying, constant = tree, ONE

    def action(reader: Reader) -> tuple[Presentation, Guards]:
        formula = reader.read(varying)
        _remember_spelling(reader, varying)
        generated = GeneratedModule(reader.ring, [formula])
        functions = tuple(constant * function for function in generated.functions())
        presentation = Presentation(generated.module, generated.vectors[0], functions, tree)
        return presentation, Guards(reader.field, reader.ring.guards)

    # In an ideal, a term such as 2^(k^2) is taken for a q-term only beside others.
    takes_numbers = bool(integers) or has_q_function(tree)
    return with_reader(action, sorted(tree.symbols), generators, integers, bases, takes_numbers)
