"""Many terms of a sequence, from its recurrence."""

from collections.abc import Callable, Mapping
from numbers import Integral
from typing import Any

from sage.rings.integer import Integer

from sage_redct.arithmetic.numbers import to_rational
from sage_redct.arithmetic.polynomials import to_dense
from sage_redct.definite.boundary.equations import Equation
from sage_redct.dfinite.formulas import Formula
from sage_redct.dfinite.reader import Reader, with_reader
from sage_redct.dfinite.symbolic import to_symbolic
from sage_redct.dfinite.trees import Tree, tree_of


def checked_count(count: Any) -> int:
    if not isinstance(count, Integral) or count < 0:
        raise ValueError(f"the number of terms must be a nonnegative integer, not {count!r}")
    return int(count)


def to_value(tree: Tree | None) -> Any:
    """A Sage rational if possible, else a symbolic expression."""
    if tree is None:
        return None
    return to_symbolic(tree) if tree.rational is None else to_rational(tree.rational)


def _unrolled(
    given: Mapping[int, Any], count: int, order: int, step: Callable[[int, list[Any]], Any]
) -> list[Any]:
    terms: list[Any] = []
    for index in range(count):
        terms.append(
            given[index] if index in given else step(index - order, terms[index - order :])
        )
    return terms


def unroll(equation: Equation, given: Mapping[int, Tree | None], count: int) -> list[Any]:
    """The first terms; ``given`` has all those that the recurrence does not determine."""
    field, name, order = equation.algebra.field, equation.variable, equation.order
    entries = {power: entry for (power,), entry in equation.operator.entries.items()}
    known = [tree for tree in given.values() if tree is not None]
    if field.names_in(entries.values()) <= {name} and all(
        tree.rational is not None for tree in known
    ):
        dense = {power: to_dense(entry, field.index[name]) for power, entry in entries.items()}
        leading = dense.pop(order)

        def step(index: int, last: list[Any]) -> Any:
            total = sum(
                (last[power] * Integer(int(p(index))) for power, p in dense.items()), to_rational(0)
            )
            return total / Integer(-int(leading(index)))

        return _unrolled(
            {index: to_value(tree) for index, tree in given.items()}, count, order, step
        )

    def action(reader: Reader) -> list[Any]:
        trees = {power: tree_of(field.fraction(entry)) for power, entry in entries.items()}
        values = {power: reader.scalar(tree) for power, tree in trees.items()}
        leading = values.pop(order)

        def step(index: int, last: list[Formula]) -> Formula:
            terms = (last[power].scaled(value.at({name: index})) for power, value in values.items())
            return reader.ring.sum(terms).scaled(-1 / leading.at({name: index}))

        start = {
            index: None if tree is None else reader.read(tree) for index, tree in given.items()
        }
        return [
            None if term is None else to_value(term.tree())
            for term in _unrolled(start, count, order, step)
        ]

    return with_reader(
        action,
        [*field.variables, *sorted({s for tree in known for s in tree.symbols})],
        bases=field.bases,
    )
