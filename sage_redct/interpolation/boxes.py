"""Black boxes: the relation among some vectors at many points, up to a factor at each point."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from sage_redct.effort import spend
from sage_redct.interpolation.elimination import Elimination
from sage_redct.interpolation.residues import Array, Residues
from sage_redct.interpolation.tables import Terms
from sage_redct.interpolation.workers import Workers

# Seconds for a product of residues in an array, and for the calls for one unknown and one prime.
OPERATION, CALLS, PRIME = 2e-9, 2e-4, 8e-3
# Work arrays have about this many entries: fewer cost calls, and more cost cache misses.
WORK_SIZE = 8_000_000


class System(ABC):
    """
    ``count`` vectors of rational functions, of which the last depends on the others.

    ``places`` are the component and the vector of each entry. If ``main`` is not ``None``, values
    are cheap only along that variable. The costs count products of residues.
    """

    count: int
    variables: int
    places: tuple[Array, Array]
    main: int | None = None
    cost_of_line: int
    cost_of_point: int
    # The size of coefficients grows with the degree about as it does in the vectors.
    bits_per_degree: float

    @abstractmethod
    def values(
        self, field: Residues, axis: int, points: Array, nodes: Array
    ) -> tuple[Array, Array]:
        """
        The numerators of the entries, and the denominators of the vectors.

        There is a column for each of ``points`` with its coordinate ``axis`` set to each of
        ``nodes``. These are consecutive; they are one row for all points, or a row for each.
        """

    @abstractmethod
    def cost_of_check(self, terms: int, digits: int) -> float:
        """Of :meth:`is_relation`, in seconds, for coefficients of this total size."""

    @abstractmethod
    def is_relation(self, coefficients: Sequence[Terms], workers: Workers) -> bool:
        """Whether the combination of the vectors is zero, exactly."""

    def matrix_at(self, field: Residues, point: Array) -> tuple[Array, Array]:
        """The numerators, with one column for each vector, and the denominators."""
        axis = self.main or 0
        entries, denominators = self.values(field, axis, point[None], point[[axis]])
        matrix = np.zeros((self.places[0].max(initial=0) + 1, self.count))
        matrix[self.places] = entries[:, 0]
        return matrix, denominators[:, 0]

    def relation_at(self, field: Residues, point: Array) -> Array:
        """By a new elimination, which looks at all the components."""
        matrix, denominators = self.matrix_at(field, point)
        solution = Elimination(field, matrix, self.places).solve(
            field, matrix[self.places][:, None]
        )
        return field.times(solution[:, 0], denominators)


class Box:
    """The coefficients of the last ``wanted`` vectors in the relation of a system."""

    def __init__(self, system: System, wanted: int, field: Residues, point: Array) -> None:
        self.system, self.wanted = system, wanted
        spend(2 * CALLS * system.count + OPERATION * system.count**3 / 4)
        matrix = system.matrix_at(field, point)[0]
        # The vectors that take no part need no elimination.
        matrix[:, system.relation_at(field, point) == 0] = 0
        self._elimination = Elimination(field, matrix, system.places)

    def cost(self, axis: int | None, lines: int, nodes: int) -> float:
        system = self.system
        setups = 1 if axis is not None and system.main in (None, axis) else nodes
        line = setups * system.cost_of_line
        line += nodes * (system.cost_of_point + self._elimination.operations)
        return OPERATION * lines * line + CALLS * (5 + len(self._elimination))

    def on_lines(self, field: Residues, axis: int, points: Array, nodes: Array) -> Array:
        """The values by coefficient, point and node, with the coordinate ``axis`` at the nodes."""
        if self.system.main not in (None, axis):
            points = np.repeat(points, len(nodes), 0)
            points[:, axis] = np.resize(nodes, len(points))
            return self.at(field, points).reshape(self.wanted, -1, len(nodes))
        spend(self.cost(axis, len(points), len(nodes)))
        return self._sample(field, axis, points, nodes)

    def at(self, field: Residues, points: Array) -> Array:
        """The values by coefficient and point."""
        spend(self.cost(None, 1, len(points)))
        axis = self.system.main or 0
        return self._sample(field, axis, points, points[:, [axis]])[..., 0]

    def _sample(self, field: Residues, axis: int, points: Array, nodes: Array) -> Array:
        system, length = self.system, nodes.shape[-1]
        result = np.empty((self.wanted, len(points), length))
        size = max(length * self._elimination.size, length * len(system.places[0]), 1)
        step = max(1, WORK_SIZE // size)
        for start in range(0, len(points), step):
            part = slice(start, start + step)
            own = nodes[part] if nodes.ndim == 2 else nodes
            entries, denominators = system.values(field, axis, points[part], own)
            solution = self._elimination.solve(field, entries)[-self.wanted :]
            values = field.times(solution, denominators[-self.wanted :])
            result[:, part] = values.reshape(self.wanted, -1, length)
        return result
