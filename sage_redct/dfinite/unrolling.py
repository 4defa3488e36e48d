"""The values of a sequence in one or several indices, from recurrences and initial values."""

from collections.abc import Iterator, Mapping, Sequence
from math import comb

from sage_redct.arithmetic.field import RationalFunction
from sage_redct.arithmetic.polynomials import irreducible_factors
from sage_redct.arithmetic.vectors import Vector, combine
from sage_redct.dfinite.reader import Reader, with_reader
from sage_redct.dfinite.trees import Tree, polynomial_tree, tree_of
from sage_redct.operators.algebra import Algebra, degrevlex
from sage_redct.settings import check_limit

Index = tuple[int, ...]
# The key of the constant term of an equation.
CONSTANT = ()
# The first check goes so far beyond the last index at which anything special happens.
MARGIN = 4


def _with_sum(total: int, size: int) -> Iterator[Index]:
    if size == 1:
        yield (total,)
        return
    for last in reversed(range(total + 1)):
        yield from ((*rest, last) for rest in _with_sum(total - last, size - 1))


class Unrolling:
    """
    The ``operators`` have polynomial coefficients, and hold at every index from ``origin`` on.

    Their equations are solved by increasing sum of the index, so initial values may be anywhere.
    """

    def __init__(
        self, name: str, algebra: Algebra, operators: Sequence[Vector], given: Mapping[Index, Tree]
    ) -> None:
        self.name, self.algebra, self.operators, self.given = name, algebra, operators, given
        self.variables = [each.variable for each in algebra.generators]
        self.origin: Index = tuple(map(min, zip(*given, strict=True)))
        self.order = max(sum(monomial) for each in operators for monomial in each.entries)
        symbols = frozenset[str]().union(*(each.symbols for each in given.values()))
        self.parameters = symbols.union(algebra.field.variables).difference(self.variables)
        self._known: dict[Index, RationalFunction] = {}
        self._own = with_reader(self._read, [*self.variables, *sorted(self.parameters)])
        self._field = self._own[0].field
        # Equations in several unknown values, by the last of these.
        self._pending: dict[Index, Vector] = {}
        self._reached = -1

    def _read(self, reader: Reader) -> list[Vector]:
        field = self.algebra.field
        self._known = {index: reader.scalar(tree) for index, tree in self.given.items()}
        rows = (
            {m: reader.scalar(polynomial_tree(entry, field)) for m, entry in each.entries.items()}
            for each in self.operators
        )
        return [Vector.of(reader.field, each) for each in rows]

    def _text(self, index: Index) -> str:
        return f"{self.name}({', '.join(map(str, index))})"

    def _add(self, equation: Vector, last: Index) -> None:
        field, known, todo = self._field, self._known, [equation]
        while todo:
            row = todo.pop()
            constant = Vector.unit(field, CONSTANT)
            images = {
                key: constant.scaled(known[key]) if key in known else Vector.unit(field, key)
                for key in row.entries
            }
            row = row.times(images)
            if not (unknown := row.entries.keys() - {CONSTANT}):
                if row:
                    raise ValueError(
                        f"the initial values contradict the equations at {self._text(last)}"
                    )
            elif len(unknown) == 1:
                (index,) = unknown
                waiting = [key for key, each in self._pending.items() if index in each.entries]
                known[index] = -row[CONSTANT] / row[index]
                todo += map(self._pending.pop, waiting)
            elif (pivot := max(unknown, key=degrevlex)) in self._pending:
                todo.append(combine(field, [row.term(), self._pending[pivot].term(-row[pivot])]))
            else:
                self._pending[pivot] = row.monic(pivot)

    def _layer(self, total: int) -> Iterator[Index]:
        for steps in _with_sum(total, len(self.origin)) if total >= 0 else ():
            yield tuple(map(sum, zip(steps, self.origin, strict=True)))

    def _solve_up_to(self, total: int) -> None:
        size = len(self.origin)
        check_limit("degree", comb(total + size, size), f"the number of values of {self.name}", 100)
        while self._reached < total:
            # An interruption or a contradiction must not leave half a step behind.
            count, pending = len(self._known), dict(self._pending)
            try:
                self._solve_layer(self._reached + 1)
            except BaseException:
                self._known, self._pending = dict(list(self._known.items())[:count]), pending
                raise
            self._reached += 1

    def _solve_layer(self, total: int) -> None:
        for operator in self._own:
            top = max(operator.entries, key=degrevlex)
            for index in self._layer(total - sum(top)):
                point = dict(zip(self.variables, index, strict=True))

                def moved(monomial: Index, index: Index = index) -> Index:
                    return tuple(map(sum, zip(index, monomial, strict=True)))

                entries = {
                    moved(m): self._field.subs(entry, point)
                    for m, entry in operator.entries.items()
                }
                self._add(Vector.reduced(self._field, entries, self._field.unit), moved(top))

    def is_inside(self, index: Index) -> bool:
        return all(own >= least for own, least in zip(index, self.origin, strict=True))

    def value(self, index: Index) -> Tree:
        """For an index from the origin on."""
        total = sum(index) - sum(self.origin)
        for extra in range(self.order + MARGIN):
            self._solve_up_to(total + extra)
            if index in self._known:
                return tree_of(self._known[index])
        raise ValueError(
            f"an initial value is missing: the equations do not determine {self._text(index)}"
        )

    def _last_special_layer(self) -> int:
        """Of the given values, and of where the integer-linear factors of the equations begin."""
        found, field = [sum(each) - sum(self.origin) for each in self.given], self.algebra.field
        start = dict(zip(self.variables, self.origin, strict=True))
        for entry in (entry for each in self.operators for entry in each.entries.values()):
            for factor, _ in irreducible_factors(entry):
                terms = polynomial_tree(factor, field).linear()
                if terms and terms.keys() <= {"", *start}:
                    offset = terms[""] + sum(terms.get(name, 0) * start[name] for name in start)
                    steps = (-offset / terms[name] for name in start if name in terms)
                    found += (
                        int(each) for each in steps if len(start) > 1 or each.denominator == 1
                    )
        return max(found)

    def check(self) -> None:
        """Raise for a missing or a contradictory initial value."""
        last = self._last_special_layer() + self.order + MARGIN
        check_limit("pole_distance", last, f"the last special index of {self.name}")
        self._solve_up_to(last + self.order)
        for total in range(last + 1):
            for index in self._layer(total):
                self.value(index)
