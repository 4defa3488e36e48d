"""A certificate on a line, from its log. That is far smaller than the certificate in full."""

from collections.abc import Iterator
from functools import cache

from sage_redct.arithmetic.field import RationalFunction
from sage_redct.arithmetic.polynomials import Polynomial
from sage_redct.arithmetic.vectors import Vector, combine
from sage_redct.arithmetic.witness import Witness
from sage_redct.telescoping.problem import Problem
from sage_redct.telescoping.quotient import Applied
from sage_redct.telescoping.replay import Original


class Restriction:
    """For a problem with one free operator, a shift."""

    def __init__(self, problem: Problem, telescoper: Vector) -> None:
        self._problem, self._field = problem, problem.module.field
        (self._shift,), self._witness = problem.free, problem.witness(telescoper)
        self._vector = cache(self._leaf_vector)
        self._values: dict[tuple[Witness, RationalFunction], Vector] = {}

    def _leaf_vector(self, node: Witness) -> Vector:
        if isinstance(node.leaf, Original):
            return node.leaf.vector
        vector: Vector = node.leaf() if callable(node.leaf) else node.leaf
        return vector.times(self._problem.prepared.basis)

    def _denominators(self) -> Iterator[Polynomial]:
        pending, seen = [self._witness], set[Witness]()
        yield from (row.denominator for row in self._problem.module.matrices[self._shift])
        while pending:
            if (node := pending.pop()) not in seen:
                seen.add(node)
                yield from (denominator for _, denominator, _ in node.terms)
                pending += (child for _, _, child in node.terms)
                if isinstance(node.leaf, Applied):
                    pending.append(node.leaf.witness)
                elif node.leaf is not None:
                    yield self._vector(node).denominator

    def denominators(self) -> list[Polynomial]:
        """Every pole is a zero of one of these, or of one of their shifts."""
        return list({str(each): each for each in self._denominators()}.values())

    def _on_line(self, vector: Vector, line: RationalFunction) -> Vector:
        return vector.composed([line.numerator, *self._field.context.gens()[1:]])

    def _node_value(self, node: Witness, line: RationalFunction) -> Vector:
        if isinstance(node.leaf, Applied):
            inner = self.value(line.shift(self._shift.variable, -1), node.leaf.witness)
            rows = self._problem.module.matrices[self._shift]
            return self._shift.act(inner, [self._on_line(row, line) for row in rows])
        if node.leaf is not None:
            return self._on_line(self._vector(node), line)
        return combine(self._field, [(a, b, self._values[each, line]) for a, b, each in node.terms])

    def value(self, line: RationalFunction, witness: Witness | None = None) -> Vector:
        """Where the main variable is ``line``, a polynomial in the others."""
        witness = witness or self._witness
        for node in reversed(witness.nodes()):
            if (node, line) not in self._values:
                self._values[node, line] = self._node_value(node, line)
        return self._values[witness, line]
