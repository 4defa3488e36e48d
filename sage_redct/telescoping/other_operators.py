"""Operators that are not over rational functions: those of an ideal, and symbolic ones."""

from typing import Any

from sage.structure.element import parent
from sage.symbolic.ring import SR

from sage_redct.arithmetic.vectors import Vector
from sage_redct.dfinite.reader import Reader, with_reader
from sage_redct.dfinite.symbolic import to_tree
from sage_redct.operators import ore
from sage_redct.operators.algebra import Algebra
from sage_redct.operators.interface import to_sage
from sage_redct.telescoping.element import IdealElement


def as_operator(value: Any) -> Any:
    """Anything else is left as it is."""
    if isinstance(value, IdealElement):
        return value.operator()
    if (generator := ore.over_symbolic_ring(parent(value))) is None:
        return value
    variable, fractions = SR.symbol(generator.variable), value.base_ring().fraction_field()
    pairs = {power: fractions(each) for power, each in value.dict().items()}
    trees = {
        (power,): to_tree(SR(each.numerator()(variable)) / SR(each.denominator()(variable)))
        for power, each in pairs.items()
    }

    def action(reader: Reader) -> Any:
        operator = Vector.of(reader.field, {m: reader.scalar(each) for m, each in trees.items()})
        return to_sage(operator, Algebra(reader.field, (generator,)))

    symbols = frozenset[str]().union(*(each.symbols for each in trees.values()))
    return with_reader(action, sorted(symbols), [generator])
