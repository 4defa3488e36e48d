"""Writing a sequence with a recurrence in hypergeometric terms and harmonic numbers."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import NamedTuple

from sage_redct.arithmetic.field import RationalFunction
from sage_redct.arithmetic.polynomials import degree, integer_roots, irreducible_factors
from sage_redct.arithmetic.relations import express
from sage_redct.arithmetic.vectors import Vector
from sage_redct.definite.boundary.equations import Equation
from sage_redct.definite.pointwise.residue_classes import in_class, period_index
from sage_redct.definite.solving.combinations import added, scaled
from sage_redct.definite.solving.dalembertian import Solution, harmonic_solutions, plain_solutions
from sage_redct.definite.solving.exceptional_values import fewest, of_form, of_sum
from sage_redct.definite.solving.petkovsek import (
    Term,
    TermSolutions,
    hypergeometric_solutions,
    may_interlace,
)
from sage_redct.definite.solving.product_spelling import without_symbolic_bottoms
from sage_redct.definite.solving.sections import SectionRecurrence, section_recurrences
from sage_redct.definite.solving.spelling import spelled
from sage_redct.dfinite.formulas import Formula, FunctionProduct
from sage_redct.dfinite.reader import Reader, with_reader
from sage_redct.dfinite.trees import BINDERS, Tree, add, polynomial_tree, symbol, tree_of

Values = Callable[[int], Tree | None]
# Solutions, each with the constant that multiplies it.
Parts = list[tuple[FunctionProduct, Solution]]


class Solved(NamedTuple):
    """
    ``tree`` gives the sequence in ``name`` from ``start`` on, for generic parameters.

    It may be discontinuous at the zeros of ``singular``, and anywhere if that holds ``None``. At
    those of ``degenerate`` the recurrence does not determine the sequence.
    """

    tree: Tree
    name: str
    start: int
    singular: list[Tree | None]
    degenerate: list[Tree]

    def formula(self, held: Tree) -> Tree:
        """``tree``, in which Sage can substitute whatever it can in ``held``."""
        return without_symbolic_bottoms(self.tree, self.name, _symbols_in_bottoms(held))

    def exceptions(self, held: Tree, noted: Iterable[Tree], is_unconditional: bool) -> list[Tree]:
        """The derivation for ``held`` left out the zeros of ``noted``."""
        parameters = held.symbols - {self.name}
        if not parameters:
            return []
        found = [*self.singular, *of_sum(held, self.name, self.start)]
        # Under conditions, the generic parameters need not be dense.
        if None in found or not is_unconditional:
            found += [*self.degenerate, *(each for each in noted if each.symbols <= parameters)]
        return fewest(filter(None, found), self.name)


def _symbols_in_bottoms(tree: Tree) -> frozenset[str]:
    own = tree.arguments[1].symbols if tree.head == "binomial" else frozenset()
    return own.union(*map(_symbols_in_bottoms, tree.arguments))


class _Fit(NamedTuple):
    """A section from the index ``first`` on. Its formula is finite from ``finite_from`` on."""

    parts: Parts
    reader: Reader
    first: int
    finite_from: int
    degenerate: list[Tree]


def closed_form(equation: Equation, start: int, values: Values) -> Solved | None:
    """For the sequence ``values``, which obeys ``equation`` from ``start`` on."""
    name, order = equation.variable, equation.order
    start = equation.past_singularities(start)
    field = equation.algebra.field.with_names([name, *equation.algebra.field.names])
    coefficients = [field(equation.operator[power,]) for power in range(order + 1)]
    # Terms interlaced with period m span m dimensions, and periods 2 and 3 together need 6.
    for period in [*range(1, max(order, 1) + 1), *([6] if order == 5 else [])]:
        if period > 1 and not may_interlace(coefficients, period):
            continue
        fits = []
        for residue, recurrence in enumerate(section_recurrences(equation, start, period)):
            section = _Section(name, period, residue, values)
            symbols = [*recurrence.operator.field.variables, *section.symbols(start, order)]
            found = with_reader(partial(section.solve, recurrence), [*field.variables, *symbols])
            if found is None:
                break
            fits.append(found)
        else:
            return _interlaced(fits, name)
    return None


def _interlaced(fits: list[_Fit], name: str) -> Solved:
    period = len(fits)
    start = max(0, *(period * (fit.first - 1) + residue + 1 for residue, fit in enumerate(fits)))
    trees, singular = [], []
    for residue, fit in enumerate(fits):
        # Each formula is also evaluated in the other classes, where it must not have a pole.
        ahead = period - 1 - residue if fit.finite_from > start // period else 0
        least = (start + ahead) // period
        tree = spelled(fit.parts, fit.reader, least)
        singular += of_form(tree, name, least)
        index = period_index(name, period).at({name: symbol(name) + ahead})
        trees.append(tree if period == 1 else tree.at({name: index}))
    if len(set(trees)) > 1:
        trees = [add(*(tree * in_class(name, r, period) for r, tree in enumerate(trees)))]
    degenerate = [each for fit in fits for each in fit.degenerate]
    return Solved(trees[0], name, start, singular, degenerate)


def _finite_from(solutions: Iterable[Solution]) -> int:
    values = (value for solution in solutions for value in solution.multiplier.values())
    return max([0, *(root + 1 for value in values for root in integer_roots(value.denominator))])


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
        field, own = reader.field, operator.field
        # Constants may have other names in the reader's field, so they go by way of trees.
        is_plain = own.names_in(operator.polynomials()).isdisjoint(own.meanings)
        values = {
            power: field(value) if is_plain else reader.scalar(tree_of(value))
            for (power,), value in operator.items()
        }
        low, high = min(values), max(values)
        entries = Vector.of(field, values).shift(self.name, -low).entries
        return low, [field.fraction(entries.get(p, 0 * field.unit)) for p in range(low, high + 1)]

    def solve(self, recurrence: SectionRecurrence, reader: Reader) -> _Fit | None:
        low, operator = self._coefficients(reader, recurrence.operator)
        factors = [self._coefficients(reader, factor)[1] for factor in recurrence.factors]
        found = hypergeometric_solutions(operator, reader, factors)
        roots = (root + 1 for root in integer_roots(operator[-1].numerator))
        start, order = max([recurrence.start + low, *roots]), len(operator) - 1
        for basis in self._bases(found, range(start, start + order)):
            first = max(start, _finite_from(basis))
            parts = self._matched(reader, basis, range(first, first + order))
            if parts is not None:
                return self._fit(reader, parts, first, operator[-1])
        return None

    def _bases(self, found: list[TermSolutions], indices: range) -> Iterator[list[Solution]]:
        """The hypergeometric solutions, and then those with harmonic numbers too."""
        plain = [solution for each in found for solution in plain_solutions(each)]
        yield plain
        # With held sums for its constants, such a formula would only restate the recurrence.
        values = (self.values(self.period * index + self.residue) for index in indices)
        if not any(v and v.contains(lambda part: part.head in BINDERS) for v in values):
            basis = [solution for each in found for solution in harmonic_solutions(each)]
            if len(basis) > len(plain):
                yield basis

    def _fit(self, reader: Reader, parts: Parts, first: int, leading: RationalFunction) -> _Fit:
        finite_from = _finite_from(solution for _, solution in parts)
        while first > finite_from and self._agrees(reader, parts, first - 1):
            first -= 1
        below = (f for _, solution in parts for f, e in solution.term.factors if e < 0)
        # The factors that stay in a held product are not seen in the formula's denominators.
        risky = [leading.numerator, *(f.numerator for f in below if degree(f.numerator) > 1)]
        risky += [f.denominator for _, solution in parts for f, _ in solution.term.factors]
        factors = (
            factor
            for each in risky
            if reader.field.names_in([each]) - {self.name}
            for factor, _ in irreducible_factors(each)
        )
        degenerate = [polynomial_tree(factor, reader.field) for factor in factors]
        return _Fit(parts, reader, first, finite_from, degenerate)

    def _matched(self, reader: Reader, basis: list[Solution], indices: range) -> Parts | None:
        """The combination with the right values at these indices, which determine the rest."""
        field, targets = reader.field, dict[FunctionProduct, dict[int, RationalFunction]]()
        for index in indices:
            if (value := self._value(reader, index)) is None:
                return None
            for monomial, coefficient in value.terms.items():
                targets.setdefault(monomial, {})[index] = coefficient
        columns = [Vector.of(field, {i: solution.at(i) for i in indices}) for solution in basis]
        try:
            found = express(columns, [Vector.of(field, target) for target in targets.values()])
        except ArithmeticError:
            return None
        return [
            (constant, solution)
            for constant, weights in zip(targets, found, strict=True)
            for solution in _combined(basis, weights)
        ]

    def _agrees(self, reader: Reader, parts: Parts, index: int) -> bool:
        value = self._value(reader, index)
        found = reader.ring.collect((constant, solution.at(index)) for constant, solution in parts)
        return value is not None and not found - value


def _combined(basis: list[Solution], weights: Vector) -> list[Solution]:
    """One solution for each term."""
    totals: dict[Term, Solution] = {}
    for position, weight in weights.items():
        term, multiplier = basis[position]
        earlier = totals[term].multiplier if term in totals else {}
        totals[term] = Solution(term, added(earlier, scaled(multiplier, weight)))
    return list(totals.values())
