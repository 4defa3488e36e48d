"""Fibonacci, Lucas and Catalan numbers."""

from collections.abc import Callable
from typing import Any

from flint import acb, arb

from sage_redct.dfinite import sequences
from sage_redct.dfinite.records.equations import fibonacci_like
from sage_redct.dfinite.records.record import Facts, Majorant, Record
from sage_redct.dfinite.trees import HALF, Tree, gamma, number, power

_ROOT = power(5, HALF)


def _fibonacci_like(name: str, exact: Callable[[int], int], sign: int) -> Record:
    """Binet's formula, with ``sign`` between its two terms."""

    def ball(n: Any) -> Any:
        if not (n.is_exact() and n.contains_integer()):
            return acb(arb.nan())
        golden, index = (1 + arb(5).sqrt()) / 2, n.unique_fmpz()
        return acb(golden**index + sign * (1 - golden) ** index) / (2 * golden - 1) ** (sign < 0)

    def growth(facts: Facts, steps: list[Tree], n: Tree) -> Tree | list[Majorant]:
        first, second = ((1 + _ROOT) / 2) ** n, ((1 - _ROOT) / 2) ** n
        if facts.is_integer(n):
            return (first + sign * second) / _ROOT ** int(sign < 0)
        return [Majorant(first), Majorant(second)]

    return Record(
        name,
        1,
        ball,
        sage=lambda: getattr(sequences, name),
        equations=lambda: fibonacci_like(name),
        value=lambda facts, n: None if n.integer is None else number(exact(n.integer)),
        growth=growth,
    )


RECORDS = [
    _fibonacci_like("fibonacci", sequences.fibonacci_value, -1),
    _fibonacci_like("lucas", sequences.lucas_value, 1),
    Record(
        "catalan_number",
        1,
        sage=lambda: sequences.catalan_number,
        rewrite=lambda n: gamma(2 * n + 1) / (gamma(n + 1) * gamma(n + 2)),
    ),
]
