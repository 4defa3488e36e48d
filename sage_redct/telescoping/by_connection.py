"""The telescoper in one operator, interpolated from the matrix of that operator on the quotient."""

from collections.abc import Iterator
from functools import cached_property, partial, reduce
from math import inf
from random import Random
from typing import Any

from sage_redct.arithmetic.field import Field
from sage_redct.arithmetic.interpolated import Plan, run_plans, variables_in
from sage_redct.arithmetic.polynomials import announce_product, lcm, used_indices
from sage_redct.arithmetic.sizes import digits_in
from sage_redct.arithmetic.vectors import Vector
from sage_redct.effort import PRODUCT, Job, spend
from sage_redct.interpolation.connections import Connection, Derivatives, Shifts
from sage_redct.interpolation.explicit import CONVERSION
from sage_redct.interpolation.residues import Residues, primes
from sage_redct.interpolation.tables import Table
from sage_redct.interpolation.workers import on_one_thread, workers_for
from sage_redct.luck import UnluckyPointError
from sage_redct.operators.algebra import Algebra, normalized
from sage_redct.operators.generators import Derivation, Generator, Shift
from sage_redct.progress import report, report_answer
from sage_redct.telescoping.quotient import Quotient
from sage_redct.telescoping.search import Found

CONNECTIONS: dict[type[Generator], type[Connection]] = {Shift: Shifts, Derivation: Derivatives}


class QuotientMatrix:
    """The action of ``generator`` on the part of a quotient that the function reaches."""

    def __init__(self, quotient: Quotient, generator: Generator) -> None:
        self._quotient, self._generator = quotient, generator

    def _walk(self) -> Iterator[tuple[list[Any], Vector]]:
        """The columns met so far, with the image of each column in turn, and last the function."""
        start = self._quotient.image((0,))
        columns = list(start.entries)
        for column in columns:
            row = self._quotient.step(self._generator, Vector.unit(start.field, column))[0]
            columns += [each for each in row.entries if each not in columns]
            spend(CONVERSION * len(columns))
            yield columns, row
        yield columns, start

    @cached_property
    def _rows(self) -> list[Vector]:
        return [row.rekeyed(columns.index) for columns, row in self._walk()]

    @property
    def field(self) -> Field:
        return self._rows[0].field

    @cached_property
    def positions(self) -> list[int]:
        """The variables, with the generator's first; none if interpolation does not apply."""
        used = variables_in(self.field, (p for row in self._rows for p in row.polynomials()))
        is_dilation = self._generator.dilations(self.field)
        if not used or is_dilation or type(self._generator) not in CONNECTIONS:
            return []
        return list(dict.fromkeys([self.field.index[self._generator.variable], *used]))

    @cached_property
    def connection(self) -> Connection:
        rows, zero, numerators = self._rows, 0 * self.field.unit, []
        common = reduce(lcm, (row.denominator for row in rows))
        for row in rows:
            announce_product(cofactor := common / row.denominator, row.entries.values())
            numerators.append([row.entries.get(i, zero) * cofactor for i in range(len(rows) - 1)])
        spend(CONVERSION * sum(len(entry) for row in numerators for entry in row))
        return CONNECTIONS[type(self._generator)](numerators, common, self.positions)

    def cost_of_check(self, terms: int, enough: float = inf) -> float:
        """Of Horner's rule, for an operator with so many terms; or else more than ``enough``."""
        total = 0.0
        for _, row in self._walk():
            total += PRODUCT * terms * sum(map(len, row.entries.values()))
            if total > enough:
                break
        return total

    def is_killed_by(self, operator: Vector) -> bool:
        """In several variables, a check by evaluation would need too many points."""
        used = used_indices(operator.polynomials())
        if len(self.positions) != 1 or not used <= set(self.positions) or not operator:
            return not self._quotient.by_horner(operator)[0]
        report("checking")
        system, zero = self.connection.up_to(max(operator.entries)[0]), 0 * self.field.unit
        table = Table(
            [operator.entries.get((i,), zero) for i in range(system.count)], self.positions
        )
        cost = system.cost_of_check(len(table.exponents), digits_in(operator))
        with on_one_thread(), workers_for(cost) as workers:
            return system.is_relation([table[i] for i in range(system.count)], workers)


class ByConnection:
    """A planner, for a function that has a telescoper."""

    def __init__(
        self, algebra: Algebra, matrix: QuotientMatrix, proof: bool, random: Random
    ) -> None:
        self._algebra, self._matrix, self._proof, self._random = algebra, matrix, proof, random

    @cached_property
    def _plan(self) -> Plan:
        matrix, residues = self._matrix, Residues(next(primes(self._random)))
        point = residues.random(len(matrix.positions))
        system = matrix.connection.up_to_first_relation(residues, point)
        return Plan(system, matrix.field, matrix.positions, self._random, system.count, False)

    def __call__(self, rival: Job | None) -> Job | None:
        if (
            rival
            and self._proof
            and self._matrix.cost_of_check(rival.terms, rival.cost) > rival.cost
        ):
            return None
        if not self._matrix.positions:
            return None
        relation = self._plan.relation
        if relation.system.count <= 2:
            # A relation between two vectors needs no elimination.
            return None
        report_answer(relation.system.count - 1, self._plan.degrees(relation.system.count))
        cost, shape = self._plan.cost, relation.shape
        check_cost = self._proof * (
            relation.system.cost_of_check(shape.terms, shape.digits)
            if len(self._matrix.positions) == 1
            else self._matrix.cost_of_check(shape.terms)
        )
        return Job(cost + check_cost, partial(self._run, check_cost))

    def _run(self, check_cost: float) -> Found:
        (coefficients,) = run_plans([self._plan], check_cost)
        found = self._plan.vector([(power,) for power in range(len(coefficients))], coefficients)
        operator = normalized(found.over(self._algebra.field))
        if self._proof and not self._matrix.is_killed_by(operator.over(found.field)):
            raise UnluckyPointError
        return Found([operator], True, self._proof)
