"""Writing a sequence with a recurrence in ``q^n`` as a combination of q-products."""

from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from math import prod
from typing import NamedTuple

from sage_redct.arithmetic.field import Field, RationalFunction
from sage_redct.arithmetic.polynomials import (
    Polynomial,
    coefficients,
    degree,
    irreducible_factors,
    used_indices,
)
from sage_redct.arithmetic.powers import index_roots, split_power
from sage_redct.arithmetic.relations import express
from sage_redct.arithmetic.vectors import Vector
from sage_redct.definite.boundary.equations import Equation
from sage_redct.definite.pointwise.residue_classes import in_class, period_index
from sage_redct.definite.solving.closed_forms import Solved, Values
from sage_redct.definite.solving.exceptional_values import of_form
from sage_redct.definite.solving.q_petkovsek import may_interlace, q_solutions
from sage_redct.definite.solving.sections import SectionRecurrence, first_in_class, in_steps_of
from sage_redct.dfinite.formulas import FunctionProduct
from sage_redct.dfinite.q_formulas import exponent_tree
from sage_redct.dfinite.reader import Reader, with_reader
from sage_redct.dfinite.records.q_analogues import pochhammer
from sage_redct.dfinite.trees import (
    Tree,
    add,
    base_tree,
    call,
    factored_tree,
    fresh_symbol,
    generator_tree,
    multiply,
    polynomial_tree,
    symbol,
    tree_of,
)
from sage_redct.operators.generators import Shift

# Longer periods are not tried.
MOST_PERIOD = 3


class _Term(NamedTuple):
    """``multiplier`` times the product of ``ratio`` over the indices from 0 to the one before."""

    ratio: RationalFunction
    multiplier: RationalFunction

    def _factors(self, value: RationalFunction) -> Iterator[tuple[RationalFunction, int]]:
        """Those in the main variable that are 1 at 0, with their exponents."""
        for polynomial, sign in ((value.numerator, 1), (value.denominator, -1)):
            for factor, count in irreducible_factors(polynomial):
                if degree(factor) and (constant := coefficients(factor)[0]):
                    yield value.field.fraction(factor, constant), sign * count

    def _moved(self, factor: RationalFunction, count: int, steps: int, shift: Shift) -> "_Term":
        """A constant multiple of this term, with one factor of the ratio shifted."""
        between = (shift.twisted(factor, j) for j in range(min(steps, 0), max(steps, 0)))
        absorbed = prod(between, start=factor.field.one) ** (count if steps > 0 else -count)
        return _Term(self.ratio * shift.twisted(absorbed) / absorbed, self.multiplier / absorbed)

    def _roots(self, value: RationalFunction, name: str) -> list[int]:
        return [root for root in index_roots(value.numerator, value.field, name) if root >= 0]

    def tidied(self, shift: Shift) -> "_Term":
        """With no zero or pole of the ratio at an index >= 0, and with a short multiplier."""
        term, name = self, shift.variable
        for factor, count in self._factors(self.ratio):
            if roots := self._roots(factor, name):
                term = term._moved(factor, count, max(roots) + 1, shift)
        main = term.ratio.field.generator(term.ratio.field.names[0])
        order = degree(term.multiplier.numerator.term_content()) - degree(
            term.multiplier.denominator.term_content()
        )
        term = term._moved(main, order, 1, shift)

        def cost(each: _Term) -> int:
            return degree(each.multiplier.numerator) + degree(each.multiplier.denominator)

        while True:
            options = (
                term._moved(factor, 1 if count > 0 else -1, steps, shift)
                for factor, count in self._factors(term.ratio)
                for steps in (1, -1)
                if not self._roots(shift.twisted(factor, steps), name)
            )
            if (best := min([term, *options], key=cost)) is term:
                return term
            term = best

    def at(self, name: str, index: int) -> RationalFunction:
        ratios = (self.ratio.at({name: each}) for each in range(index))
        return prod(ratios, start=self.multiplier.at({name: index}))

    def _product(self, factor: RationalFunction, name: str) -> Tree:
        field, n = factor.field, symbol(name)
        step = generator_tree(field, field.names[0]).at({name: 1})
        parts = {
            i: field.fraction(c, factor.denominator)
            for i, c in enumerate(coefficients(factor.numerator))
            if c
        }
        if len(parts) == 2:
            return pochhammer(n, factored_tree(-parts[max(parts)]), step ** max(parts))
        # A geometric sum is a quotient of two binomials.
        gap = sorted(parts)[1]
        below = 1 - parts[gap] * field.generator(field.names[0]) ** gap
        if len((factor * below).numerator) == 2:
            return self._product(factor * below, name) / self._product(below, name)
        index = fresh_symbol("j", factor.names())
        return call("product", tree_of(factor).at({name: index}), index, 0, n - 1)

    def tree(self, name: str) -> Tree:
        field, n, factors = self.ratio.field, symbol(name), list(self._factors(self.ratio))
        base = field.powers[field.names[0]].base
        rest, exponent = split_power(
            self.ratio / prod((f**e for f, e in factors), start=field.one), base
        )
        slope = exponent.get(name, Fraction(0))
        constant = exponent_tree({key: value for key, value in exponent.items() if key != name})
        products = (self._product(factor, name) ** count for factor, count in factors)
        power = base_tree(base) ** (slope * n * (n - 1) / 2 + constant * n)
        return multiply(factored_tree(self.multiplier), factored_tree(rest) ** n, power, *products)


def _in_main_variable(
    operator: Vector, index: Tree, reader: Reader, name: str
) -> tuple[int, list[RationalFunction]] | None:
    """At a new index: the lowest power of the shift, and the polynomial operator without it."""
    field = reader.field
    values = {p: reader.scalar(tree_of(each).at({name: index})) for (p,), each in operator.items()}
    vector, low, powers = Vector.of(field, values).primitive(), min(values), field.powers_in(name)
    if len(powers) != 1 or field.index[name] in used_indices(vector.polynomials()):
        return None
    entries = vector.shift(name, -low).over(field.with_names([*powers, *field.names])).primitive()
    return low, [entries[power] for power in range(low, max(values) + 1)]


class _Section(NamedTuple):
    """The terms of index ``period * m + residue``, which obey ``recurrence``."""

    recurrence: SectionRecurrence
    name: str
    period: int
    residue: int
    values: Values

    def _value(
        self, reader: Reader, field: Field, index: int
    ) -> dict[FunctionProduct, RationalFunction] | None:
        tree = self.values(self.period * index + self.residue)
        if tree is None:
            return None
        return {key: field(value) for key, value in reader.read(tree).terms.items()}

    def solve(self, reader: Reader) -> tuple[Tree, int] | None:
        """A formula in ``m``, and the ``m`` from which it holds."""
        name, shift, (whole, start, factors) = self.name, Shift(self.name), self.recurrence
        position = self.period * symbol(name) + self.residue
        found = [_in_main_variable(each, position, reader, name) for each in (whole, *factors)]
        if found[0] is None:
            return None
        (low, operator), known = found[0], [each[1] for each in found[1:] if each and all(found)]
        field, order = operator[0].field, len(operator) - 1
        basis = [_Term(*each).tidied(shift) for each in q_solutions(operator, shift, known)]

        def after_roots(polynomials: list[Polynomial]) -> int:
            return max(
                [0, *(r + 1 for each in polynomials for r in index_roots(each, field, name))]
            )

        finite_from = after_roots([term.multiplier.denominator for term in basis])
        first = max(start + low, finite_from, after_roots([operator[-1].numerator]))
        indices, targets = (
            range(first, first + order),
            dict[FunctionProduct, dict[int, RationalFunction]](),
        )
        for index in indices:
            if (value := self._value(reader, field, index)) is None:
                return None
            for key, coefficient in value.items():
                targets.setdefault(key, {})[index] = coefficient
        columns = [Vector.of(field, {i: term.at(name, i) for i in indices}) for term in basis]
        try:
            weights = dict(
                zip(
                    targets,
                    express(columns, [Vector.of(field, t) for t in targets.values()]),
                    strict=True,
                )
            )
        except ArithmeticError:
            return None
        parts = [(key, basis[i], c) for key, each in weights.items() for i, c in each.items()]

        def agrees(index: int) -> bool:
            own = reader.ring.collect(
                (key, reader.field(c * term.at(name, index))) for key, term, c in parts
            )
            return {key: field(c) for key, c in own.terms.items()} == self._value(
                reader, field, index
            )

        finite_from = after_roots([term.multiplier.denominator for _, term, _ in parts])
        while first > finite_from and agrees(first - 1):
            first -= 1
        return _spelled(parts, reader, name), first


def _spelled(
    parts: list[tuple[FunctionProduct, _Term, RationalFunction]], reader: Reader, name: str
) -> Tree:
    """With the terms of one ratio added up."""
    totals: dict[tuple[FunctionProduct, RationalFunction], RationalFunction] = {}
    for key, (ratio, multiplier), weight in parts:
        totals[key, ratio] = totals.get((key, ratio), ratio.field.zero) + weight * multiplier
    return add(
        *(
            reader.ring.tree(key) * _Term(ratio, each).tree(name)
            for (key, ratio), each in totals.items()
            if each
        )
    )


def q_closed_form(equation: Equation, start: int, values: Values) -> Solved | None:
    """For the sequence ``values``, which obeys ``equation`` from ``start`` on."""
    name, order, field = equation.variable, equation.order, equation.algebra.field
    start = equation.past_singularities(start)
    known = filter(None, map(values, range(start, start + order + 1)))
    symbols = [*field.variables, *sorted({each for tree in known for each in tree.symbols})]
    read = partial(with_reader, variables=symbols, generators=[Shift(name)], bases=field.bases)

    def is_worth_trying(period: int, reader: Reader) -> bool:
        found = _in_main_variable(equation.operator, symbol(name), reader, name)
        return found is not None and may_interlace(found[1], Shift(name), period)

    for period in range(1, min(max(order, 1), MOST_PERIOD) + 1):
        if period > 1 and not read(partial(is_worth_trying, period)):
            continue
        operator, factors = (
            (equation.operator, equation.factors)
            if period == 1
            else (in_steps_of(equation, period), ())
        )
        fits = []
        for residue in range(period):
            recurrence = SectionRecurrence(
                operator, first_in_class(start, period, residue), factors
            )
            if (found := read(_Section(recurrence, name, period, residue, values).solve)) is None:
                break
            fits.append(found)
        else:
            leading = irreducible_factors(equation.operator.entries[order,])
            degenerate = [polynomial_tree(factor, field) for factor, _ in leading]
            tree, first = _interlaced(fits, name)
            return Solved(tree, name, first, [None, *of_form(tree, name, first)], degenerate)
    return None


def _interlaced(fits: list[tuple[Tree, int]], name: str) -> tuple[Tree, int]:
    period, latest = len(fits), max(first for _, first in fits)
    index = {name: period_index(name, period)}
    trees = (
        tree.at(index) * in_class(name, residue, period) for residue, (tree, _) in enumerate(fits)
    )
    return add(*trees), period * latest
