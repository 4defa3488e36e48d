"""
The log of a reduction: a graph of linear combinations that is only evaluated on request.

A witness stands for a module element. Building one does no arithmetic.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count
from typing import Any

from sage_redct.arithmetic.field import Field, RationalFunction
from sage_redct.arithmetic.polynomials import Polynomial

_serials = count()


class Witness:
    """A sum of ``numerator / denominator * witness`` over ``terms``, or else a ``leaf``."""

    __slots__ = ("leaf", "serial", "terms")

    def __init__(
        self, terms: Sequence[tuple[Polynomial, Polynomial, Witness]] = (), leaf: Any = None
    ) -> None:
        self.terms, self.leaf = terms, leaf
        # Terms are older than their sum, so serials order the graph.
        self.serial = next(_serials)

    @staticmethod
    def sum(field: Field, witnesses: Sequence[Witness]) -> Witness:
        return Witness([(field.unit, field.unit, witness) for witness in witnesses])

    def scaled(self, scalar: RationalFunction) -> Witness:
        return Witness([(scalar.numerator, scalar.denominator, self)])

    def nodes(self) -> list[Witness]:
        """This witness and all that it is made of, each before its terms."""
        seen, pending = {self}, [self]
        while pending:
            for _, _, witness in pending.pop().terms:
                if witness not in seen:
                    seen.add(witness)
                    pending.append(witness)
        return sorted(seen, key=lambda witness: -witness.serial)

    def leaves(self, field: Field) -> dict[Witness, RationalFunction]:
        """The coefficient of each leaf, found by one pass from the top down."""
        weights = {self: field.one}
        result = {}
        for witness in self.nodes():
            weight = weights.pop(witness, None)
            if not weight:
                continue
            if witness.leaf is not None:
                result[witness] = weight
            for numerator, denominator, child in witness.terms:
                share = field.fraction(
                    weight.numerator * numerator, weight.denominator * denominator
                )
                weights[child] = weights[child] + share if child in weights else share
        return result
