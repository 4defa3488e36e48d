"""Vectors whose entries are all written out."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from functools import reduce
from itertools import pairwise
from typing import Any

import numpy as np
from flint import fmpz_mpoly_ctx

from sage_redct.effort import PRODUCT
from sage_redct.interpolation.boxes import System
from sage_redct.interpolation.residues import Array, Residues
from sage_redct.interpolation.tables import Table, Terms, bits_per_degree
from sage_redct.interpolation.workers import Workers

# Seconds to move one term between FLINT and an array.
CONVERSION = 2e-6


class Explicit(System):
    """Each vector is numerators by key and a denominator, in the variables at ``positions``."""

    def __init__(
        self, vectors: Sequence[tuple[Mapping[Hashable, Any], Any]], positions: Sequence[int]
    ) -> None:
        self.count, self.variables = len(vectors), len(positions)
        keys: dict[Hashable, int] = {}
        places = [
            (keys.setdefault(key, len(keys)), index)
            for index, (entries, _) in enumerate(vectors)
            for key in entries
        ]
        self.places = np.array(places)[:, 0], np.array(places)[:, 1]
        rows = [[*entries.values()] for entries, _ in vectors]
        polynomials = [entry for row in rows for entry in row] + [below for _, below in vectors]
        self._table = Table(polynomials, positions)
        self.cost_of_line, self.cost_of_point = 3 * len(self._table.exponents), len(polynomials)
        self.bits_per_degree = bits_per_degree(rows)

    def values(
        self, field: Residues, axis: int, points: Array, nodes: Array
    ) -> tuple[Array, Array]:
        values = field.evaluate(self._table.along(field, axis, points), nodes)
        values = values.reshape(len(values), -1)
        return values[: -self.count], values[-self.count :]

    def cost_of_check(self, terms: int, digits: int) -> float:
        return terms * (CONVERSION + PRODUCT * len(self._table.exponents) / self.count)

    def is_relation(self, coefficients: Sequence[Terms], workers: Workers) -> bool:
        """Each task takes a range of powers of one variable, and the terms that can reach it."""
        exponents = np.concatenate([each.exponents for each in coefficients])
        widths = exponents.max(0) // (1 + self._table.exponents.max(0))
        axis = int(widths.argmax())
        shares = np.linspace(0, 1, max(1, min(workers.parts, widths[axis])) + 1)[1:-1]
        cuts = [0, *(int(each) + 1 for each in np.quantile(exponents[:, axis], shares)), None]
        tasks = ((self, coefficients, axis, low, high) for low, high in pairwise(cuts))
        return all(workers.map(Explicit._vanishes, tasks))

    def _vanishes(
        self, coefficients: Sequence[Terms], axis: int, low: int, high: int | None
    ) -> bool:
        """Whether the combination has no power of a variable from ``low`` to below ``high``."""
        context = fmpz_mpoly_ctx.get(("x", self.variables), "lex")

        def exact(terms: Terms) -> Any:
            return terms.polynomial(context, range(self.variables))

        used = {index: terms for index, terms in enumerate(coefficients) if len(terms.limbs)}
        below = {index: exact(self._table[len(self.places[0]) + index]) for index in used}
        common = reduce(lambda a, b: a * (b / a.gcd(b)), below.values(), context.constant(1))
        totals: dict[int, Any] = defaultdict(int)
        for index, (exponents, limbs) in used.items():
            entries = np.flatnonzero(self.places[1] == index).tolist()
            row = {self.places[0][each]: exact(self._table[each]) for each in entries}
            cofactor, powers = common / below[index], exponents[:, axis]
            reach = sum(
                max((int(each.degrees()[axis]) for each in factors), default=0)
                for factors in ([cofactor], row.values())
            )
            near = (powers >= low - reach) & (high is None or powers < high)
            multiplier = exact(Terms(exponents[near], limbs[near])) * cofactor
            for component, entry in row.items():
                totals[component] += multiplier * entry
        variable = context.gen(axis)
        kept = (total if high is None else total % variable**high for total in totals.values())
        return not any(total // variable**low for total in kept)
