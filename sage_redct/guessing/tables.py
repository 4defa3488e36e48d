"""From values as users have them to a table."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import count, product
from math import prod
from numbers import Integral
from operator import add
from typing import Any

from sage.rings.infinity import Infinity
from sage.rings.integer import Integer
from sage.rings.laurent_series_ring_element import LaurentSeries
from sage.rings.power_series_ring_element import PowerSeries
from sage.structure.element import Element, Matrix
from sage.structure.element import Vector as SageVector
from sage.symbolic.expression import SymbolicSeries
from sage.symbolic.ring import SR

from sage_redct.arithmetic.conversion import join
from sage_redct.arithmetic.field import Field
from sage_redct.dfinite.reader import Reader, with_reader
from sage_redct.dfinite.symbolic import to_tree
from sage_redct.dfinite.trees import ZERO, Tree
from sage_redct.guessing.fitting import Index, Table
from sage_redct.operators.algebra import Algebra
from sage_redct.operators.generators import Generator
from sage_redct.settings import check_limit

# A function is asked for at most so many times the values that are needed, if most are zero.
MOST_CALLS = 8


def table_of(values: Mapping[Index, Tree], generators: Sequence[Generator]) -> Table:
    if not values:
        raise ValueError("there are no values to guess from")
    variables = [each.variable for each in generators]
    parameters = frozenset[str]().union(*(each.symbols for each in values.values()))
    for name in parameters.intersection(variables):
        raise ValueError(f"the values must not hold {name}, which is the variable of an operator")
    sides = (max(axis) - min(0, *axis) + 1 for axis in zip(*values, strict=True))
    check_limit("degree", prod(sides), "the size of the box around the indices", times=1000)

    def action(reader: Reader) -> Table:
        scalars = {index: reader.scalar(tree) for index, tree in values.items()}
        field = join(Field(variables), reader.field)
        algebra = Algebra(field, tuple(generators))
        return Table(algebra, {index: field(value) for index, value in scalars.items()})

    return with_reader(action, sorted(parameters))


def _checked(key: Any, generators: Sequence[Generator]) -> Index:
    index = key if isinstance(key, tuple) else (key,)
    if len(index) != len(generators) or not all(isinstance(each, Integral) for each in index):
        raise ValueError(f"the index {key!r} must have one integer for each operator")
    if any(own < 0 and each.is_derivation for own, each in zip(index, generators, strict=True)):
        raise ValueError(f"the index {key!r} is no power in a power series")
    return tuple(map(int, index))


def _items(row: Any, generator: Generator) -> Sequence[Any]:
    if isinstance(row, list | tuple | range | Matrix | SageVector):
        return list(row)
    if generator.is_derivation and isinstance(row, SymbolicSeries):
        variable = SR.symbol(generator.variable)
        if row.is_terminating_series() or row.low_degree(variable) < 0:
            raise ValueError("the series needs an order term, and no negative powers")
        return [row.coefficient(variable, power) for power in range(int(row.degree(variable)))]
    if isinstance(row, LaurentSeries):
        if row.valuation() < 0:
            raise ValueError("the series must have no negative powers")
        row = row.power_series()
    if generator.is_derivation and isinstance(row, PowerSeries):
        if row.prec() is Infinity:
            raise ValueError("the power series needs a finite precision; see add_bigoh")
        return list(row.padded_list(row.prec()))
    raise TypeError(
        f"expected a list with one level for each operator, but for {generator.name} "
        f"there is {row!r}"
    )


def _flattened(
    values: Any, generators: Sequence[Generator], start: int
) -> Iterator[tuple[Index, Any]]:
    if values is None or not generators:
        if isinstance(values, list | tuple):
            raise ValueError("the table has more levels than there are operators")
        yield (), values
        return
    for own, row in enumerate(_items(values, generators[0]), start * generators[0].is_index):
        yield from (((own, *rest), each) for rest, each in _flattened(row, generators[1:], start))


class _Calls:
    """The values of a function, by increasing sum of the indices."""

    def __init__(self, function: Callable[..., Any], generators: Sequence[Generator], start: int):
        self._function, self._generators = function, generators
        self._starts = [start * each.is_index for each in generators]
        self._totals, self._values, self._calls = count(), dict[Index, Tree](), 0
        self._nonzero = 0

    def __call__(self, unknowns: int) -> Table:
        # High orders lose equations at the border, and a tenth is kept back.
        needed = unknowns * (4 + len(self._starts)) // 4 + 12
        while self._nonzero < needed and self._calls < MOST_CALLS * needed:
            total = next(self._totals)
            for first in product(range(total + 1), repeat=len(self._starts) - 1):
                if sum(first) <= total:
                    self._ask(tuple(map(add, (*first, total - sum(first)), self._starts)))
        return table_of(self._values, self._generators)

    def _ask(self, index: Index) -> None:
        self._calls += 1
        if (value := self._function(*map(Integer, index))) is not None:
            self._values[index] = to_tree(value)
            self._nonzero += self._values[index] != ZERO


def tables_for(values: Any, generators: Sequence[Generator], start: int) -> Callable[[int], Table]:
    """Gives a table that is large enough for some number of unknowns, if there is one."""
    if (
        isinstance(values, Element)
        and values.parent() is SR
        and not isinstance(values, SymbolicSeries)
    ):
        raise TypeError("expected values, not an expression; annihilator takes those")
    if isinstance(values, Mapping):
        pairs = [(_checked(key, generators), value) for key, value in values.items()]
    elif callable(values) and not isinstance(values, Element):
        return _Calls(values, generators, start)
    else:
        pairs = list(_flattened(values, generators, start))
    table = table_of({i: to_tree(value) for i, value in pairs if value is not None}, generators)
    return lambda _: table
