"""Recurrences in ``m`` for the terms of index ``period * m + residue`` of a sequence."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from sage_redct.arithmetic.polynomials import integer_roots
from sage_redct.arithmetic.vectors import Vector, combine
from sage_redct.definite.boundary.equations import Equation
from sage_redct.dfinite.generated_module import GeneratedModule
from sage_redct.dfinite.module import Module, quotient_by
from sage_redct.dfinite.reader import Reader, with_reader
from sage_redct.dfinite.trees import symbol, tree_of
from sage_redct.operators.algebra import leading_monomial, normalized
from sage_redct.operators.groebner import Divisors
from sage_redct.telescoping.search import search


class SectionRecurrence(NamedTuple):
    """``operator`` holds from ``start`` on. It is the product of ``factors``, if any are known."""

    operator: Vector
    start: int
    factors: tuple[Vector, ...] = ()


def section_recurrences(equation: Equation, start: int, period: int) -> Iterator[SectionRecurrence]:
    """One for each residue. From ``start`` on, the equation holds and determines the next term."""
    if period == 1:
        yield SectionRecurrence(equation.operator, start, equation.factors)
        return
    name, field, formulas = equation.variable, equation.algebra.field, equation.support.formulas
    if equation.factors and period % len(formulas) == 0:
        symbols = sorted(set(field.variables).union(*(formula.symbols for formula in formulas)))
        for residue in range(period):
            action = partial(_from_relation, equation, period, residue)
            yield with_reader(action, symbols, equation.algebra.generators, [name])
        return
    operator = in_steps_of(equation, period)
    for residue in range(period):
        index = {name: field.generator(name) * period + residue}
        section = Vector.of(field, {key: value.at(index) for key, value in operator.items()})
        yield SectionRecurrence(section, first_in_class(start, period, residue))


def first_in_class(start: int, period: int, residue: int) -> int:
    return -((residue - start) // period)


def in_steps_of(equation: Equation, period: int) -> Vector:
    """The least multiple of the recurrence that is a polynomial in the period's shift."""
    presentation = quotient_by(Divisors(equation.algebra, [equation.operator]))
    orbit = presentation.module.orbit(presentation.vector)
    return search(equation.algebra, lambda monomial: orbit[monomial[0] * period,]).operators[0]


def _from_relation(
    equation: Equation, period: int, residue: int, reader: Reader
) -> SectionRecurrence:
    """
    Unroll the inhomogeneous relation through one period.

    The homogeneous recurrence also has the solutions whose right-hand sides have their classes
    rotated, which multiplies the order of its sections by the period.
    """
    name, right, telescoper = equation.variable, equation.support, equation.factors[-1]
    order = leading_monomial(telescoper)[0]
    sides, classes = [], len(right.formulas)
    for step in range(period):
        ahead, position = divmod(residue + step, classes)
        side = right.formulas[position].at({name: period // classes * symbol(name) + ahead})
        sides.append(reader.read(side))
    coefficients = {power: reader.scalar(tree_of(value)) for (power,), value in telescoper.items()}
    generated = GeneratedModule(reader.ring, sides)
    field, (shift,) = generated.field, equation.algebra.generators

    def after_terms(vector: Vector) -> Vector:
        return vector.rekeyed(lambda key: key + order)

    terms, guards = [Vector.unit(field, index) for index in range(order)], [*reader.ring.guards]
    for step, side_vector in enumerate(generated.vectors):
        index = {name: field.generator(name) * period + residue + step}
        values = {power: value.at(index) for power, value in coefficients.items()}
        leading = values.pop(order)
        earlier = (terms[step + power].term(-value) for power, value in values.items())
        terms.append(
            combine(field, [after_terms(side_vector).term(), *earlier]).scaled(1 / leading)
        )
        guards += [leading.numerator, side_vector.denominator]
    rows = [*terms[period:], *map(after_terms, generated.module.matrices[shift])]
    module = Module(field, len(rows), {shift: rows})
    algebra, orbit = module.algebra, module.orbit(terms[0])
    (inner,) = search(algebra, lambda m: orbit[m].restricted(lambda key: key < order)).operators
    (outer,) = search(algebra, module.orbit(orbit.apply(inner)).__getitem__).operators
    guards += (row.denominator for row in rows)
    roots = (root + 1 for guard in guards for root in integer_roots(guard, field.index[name]))
    start = max([first_in_class(right.threshold(name), period, residue), *roots])
    return SectionRecurrence(normalized(algebra.product(outer, inner)), start, (outer, inner))
