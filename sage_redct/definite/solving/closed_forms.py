"""Writing a sequence with a recurrence as a combination of hypergeometric terms."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from sage_redct.arithmetic.field import RationalFunction
from sage_redct.arithmetic.polynomials import Polynomial, integer_roots, irreducible_factors
from sage_redct.arithmetic.relations import express
from sage_redct.arithmetic.vectors import Vector
from sage_redct.definite.boundary.equations import Equation
from sage_redct.definite.pointwise.residue_classes import in_class, period_index
from sage_redct.definite.solving.petkovsek import Term, hypergeometric_solutions, may_interlace
from sage_redct.definite.solving.sections import SectionRecurrence, section_recurrences
from sage_redct.dfinite.formulas import Formula, FunctionProduct
from sage_redct.dfinite.reader import Reader, with_reader
from sage_redct.dfinite.trees import Tree, add, factored_tree, polynomial_tree, tree_of

Values = Callable[[int], Tree | None]


class Solved(NamedTuple):
    """``tree`` gives the sequence from ``start`` on, where none of ``exceptions`` is zero."""

    tree: Tree
    start: int
    exceptions: list[Tree]


def closed_form(equation: Equation, start: int, values: Values) -> Solved | None:
    """For the sequence ``values``, which obeys ``equation`` from ``start`` on."""
    name, order = equation.variable, equation.order
    start = max([start, *(index - order + 1 for index in equation.free_indices(start)[order:])])
    field = equation.algebra.field.with_names([name, *equation.algebra.field.names])
    coefficients = [field(equation.operator[power,]) for power in range(order + 1)]
    # Terms interlaced with period m span m dimensions, and periods 2 and 3 together need 6.
    for period in [*range(1, max(order, 1) + 1), *([6] if order == 5 else [])]:
        if period > 1 and not may_interlace(coefficients, period):
            continue
        parts = []
        for residue, recurrence in enumerate(section_recurrences(equation, start, period)):
            section = _Section(name, period, residue, values)
            symbols = [*recurrence.operator.field.variables, *section.symbols(start, order)]
            found = with_reader(partial(section.solve, recurrence), [*field.variables, *symbols])
            if found is None:
                break
            parts.append(found)
        else:
            terms = (
                part.tree.at({name: period_index(name, period)}) * in_class(name, residue, period)
                for residue, part in enumerate(parts)
            )
            exceptions = list(dict.fromkeys(each for part in parts for each in part.exceptions))
            return Solved(add(*terms), max(part.start for part in parts), exceptions)
    return None


class _Section(NamedTuple):
    """The terms of index ``period * m + residue``, as a sequence in ``m``."""

    name: str
    period: int
    residue: int
    values: Values

    def symbols(self, start: int, order: int) -> list[str]:
        trees = filter(None, map(self.values, range(start, start + order + 1)))
        return sorted({name for tree in trees for name in tree.symbols})

    def _value(self, reader: Reader, index: int) -> Formula | None:
        tree = self.values(self.period * index + self.residue)
        return None if tree is None else reader.read(tree)

    def _coefficients(self, reader: Reader, operator: Vector) -> tuple[int, list[RationalFunction]]:
        """The lowest power of the shift, and the polynomial operator that is left without it."""
        field = reader.field
        values = {power: reader.scalar(tree_of(value)) for (power,), value in operator.items()}
        low, high = min(values), max(values)
        entries = Vector.of(field, values).shift(self.name, -low).entries
        return low, [field.fraction(entries.get(p, 0 * field.unit)) for p in range(low, high + 1)]

    def solve(self, recurrence: SectionRecurrence, reader: Reader) -> Solved | None:
        field, name = reader.field, self.name
        low, operator = self._coefficients(reader, recurrence.operator)
        factors = [self._coefficients(reader, factor)[1] for factor in recurrence.factors]
        terms = hypergeometric_solutions(operator, reader, factors)
        singular = [operator[-1].numerator, *(term.rational.denominator for term in terms)]
        roots = (root + 1 for polynomial in singular for root in integer_roots(polynomial))
        first = max([recurrence.start + low, *roots])
        indices = range(first, first + len(operator) - 1)
        weights = self._weights(reader, terms, indices)
        if weights is None:
            return None
        while first > 0 and self._agrees(reader, terms, weights, first - 1):
            first -= 1
        parts: dict[tuple[Tree, FunctionProduct], RationalFunction] = {}
        for monomial, vector in weights.items():
            for position, weight in vector.items():
                key = terms[position].tree(name), monomial
                parts[key] = parts.get(key, field.zero) + weight * terms[position].rational
        tree = add(*(factored_tree(v) * t * reader.ring.tree(m) for (t, m), v in parts.items()))
        risky = [operator[-1].numerator, *(value.denominator for value in parts.values())]
        risky += [term.ratio.denominator for term in terms]
        least = self.period * (first - 1) + self.residue + 1
        return Solved(tree, max(least, 0), self._exceptions(reader, risky))

    def _weights(
        self, reader: Reader, terms: list[Term], indices: range
    ) -> dict[FunctionProduct, Vector] | None:
        """For each constant in the initial values, the weights of the terms."""
        field, targets = reader.field, dict[FunctionProduct, dict[int, RationalFunction]]()
        for index in indices:
            if (value := self._value(reader, index)) is None:
                return None
            for monomial, coefficient in value.terms.items():
                targets.setdefault(monomial, {})[index] = coefficient
        basis = [Vector.of(field, {i: term.at(self.name, i) for i in indices}) for term in terms]
        try:
            found = express(basis, [Vector.of(field, target) for target in targets.values()])
        except ArithmeticError:
            return None
        return dict(zip(targets, found, strict=True))

    def _agrees(
        self, reader: Reader, terms: list[Term], weights: dict[FunctionProduct, Vector], index: int
    ) -> bool:
        value = self._value(reader, index)
        try:
            found = reader.ring.collect(
                (monomial, weight * terms[position].at(self.name, index))
                for monomial, vector in weights.items()
                for position, weight in vector.items()
            )
        except ZeroDivisionError:
            return False
        return value is not None and not found - value

    def _exceptions(self, reader: Reader, polynomials: list[Polynomial]) -> list[Tree]:
        factors = (f for each in polynomials for f, _ in irreducible_factors(each))
        trees = (polynomial_tree(factor, reader.field) for factor in factors)
        index = {self.name: period_index(self.name, self.period)}
        return [tree.at(index) for tree in trees if tree.symbols - {self.name}]
