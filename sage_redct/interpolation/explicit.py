"""Vectors whose entries are all written out."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from functools import reduce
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
    """Each vector is its numerators by key, and its denominator, in the variables at ``positions``."""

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
        components, vectors = self.places
        work = np.bincount(components, np.array([len(c.limbs) for c in coefficients])[vectors])
        # Neighbouring components share their vectors, which a task then converts only once.
        parts = (np.cumsum(work) - work) * workers.parts // (work.sum() + 1)
        tasks = []
        for part in np.unique(parts):
            entries = np.flatnonzero(parts[components] == part)
            used = {int(index): coefficients[index] for index in np.unique(vectors[entries])}
            tasks.append((self, entries, used))
        return all(workers.map(Explicit._vanishes, tasks))

    def _vanishes(self, entries: Array, coefficients: dict[int, Terms]) -> bool:
        """Whether the components that these entries make up are zero."""
        context = fmpz_mpoly_ctx.get(("x", self.variables), "lex")

        def exact(terms: Terms) -> Any:
            return terms.polynomial(context, range(self.variables))

        used = {index: terms for index, terms in coefficients.items() if len(terms.limbs)}
        below = {index: exact(self._table[len(self.places[0]) + index]) for index in used}
        common = reduce(lambda a, b: a * (b / a.gcd(b)), below.values(), context.constant(1))
        totals: dict[int, Any] = defaultdict(int)
        for index, terms in used.items():
            multiplier = exact(terms) * (common / below[index])
            for entry in entries[self.places[1][entries] == index]:
                totals[self.places[0][entry]] += multiplier * exact(self._table[entry])
        return not any(totals.values())
