"""The function that users call to have an identity decided."""

import operator
from collections.abc import Sequence
from numbers import Integral
from typing import Any

from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from sage_redct.definite.pointwise.cells import Cell
from sage_redct.definite.pointwise.condition_text import read_assuming
from sage_redct.definite.pointwise.spelling import as_in_books, bound_symbols
from sage_redct.definite.premises import Premises, require_generic
from sage_redct.definite.proofs.claim import Claim
from sage_redct.definite.proofs.judging import judged, verdict_of
from sage_redct.definite.proofs.verdict import Verdict
from sage_redct.dfinite.q_bases import length_symbols
from sage_redct.dfinite.symbolic import to_tree
from sage_redct.dfinite.trees import Tree
from sage_redct.operators.generators import Generator, split_names, variable_name
from sage_redct.operators.interface import read_generators
from sage_redct.progress import showing_progress


def _sides(left: Any, right: Any, operators: Any) -> tuple[list[Tree], Any]:
    """After an equation, the second argument is the operators."""
    if isinstance(left, Expression) and left.is_relational():
        if left.operator() is not operator.eq:
            raise TypeError(f"expected an equation, not {left}")
        if right is not None and operators is not None:
            raise TypeError("give an equation or two sides, not both")
        return [to_tree(left.lhs()), to_tree(left.rhs())], right if operators is None else operators
    if isinstance(left, bool):
        raise TypeError(f"the equation was evaluated to {left} on the way; give its two sides")
    if right is None:
        raise TypeError("give an equation, or two sides")
    return [to_tree(left), to_tree(right)], operators


def _integer_names(sides: list[Tree], generators: Sequence[Generator], integers: Any) -> list[str]:
    symbols = sides[0].symbols | sides[1].symbols
    declared = [variable_name(each) for each in split_names(integers)]
    found = [
        *(each.variable for each in generators if each.is_index),
        *declared,
        *(name for side in sides for name in bound_symbols(side)),
        *(name for side in sides for name in length_symbols(side)),
        *(name for name in sorted(symbols) if SR.symbol(name).is_integer()),
    ]
    for each in generators:
        if not each.is_index and each.variable in found:
            raise ValueError(f"{each.variable} is an integer here, so {each.name} cannot act")
    return list(dict.fromkeys(found))


def prove_identity(
    left: Any,
    right: Any = None,
    operators: Any = None,
    *,
    start: int = 0,
    integers: Any = None,
    assuming: Any = None,
    progress: bool | None = None,
) -> Verdict:
    """
    Prove or refute that two expressions, which may hold sums and integrals, are equal.

    INPUT:

    - ``left``, ``right`` -- the two sides; or one equation
    - ``operators`` -- optional: those to try first, such as ``"Sn"`` or ``"Dx"``
    - ``integers`` -- such as ``"m n"``. Symbols in the bounds of sums and in the lengths of
      q-products, shifted ones, and those declared with ``domain="integer"`` are integers anyway.
      All others are generic.
    - ``start`` -- the least value of every integer
    - ``assuming`` -- relations that restrict the claim, such as ``[m <= n, a > 0]``
    - ``progress`` -- as for :func:`telescoping_ideal`

    A proof may add conditions of its own.

    EXAMPLES::

        sage: n, k, m = var("n k m")
        sage: prove_identity(sum(binomial(n, k)^2, k, 0, n, hold=True) == binomial(2*n, n))
        Proved.
          (n + 1)*Sn - 2*(2*n + 1) annihilates sum(binomial(n, k)^2, k, 0, n) for n >= ...
          (n + 1)*Sn - 2*(2*n + 1) annihilates the difference of the two sides for n >= ...
          At n = 0: Both sides are 1.
          ...
          So the identity holds for all integers n >= 0.
        sage: hockey_stick = sum(binomial(k, m), k, 0, n, hold=True) == binomial(n + 1, m + 1)
        sage: prove_identity(hockey_stick, integers="m")
        Proved.
          ...
          So the identity holds for all integers m >= 0, n >= 0.
    """
    if not isinstance(start, Integral):
        raise TypeError(f"start must be an integer, not {start!r}")
    sides, operators = _sides(left, right, operators)
    generators, given = read_generators(operators), read_assuming(assuming)
    names = _integer_names(sides, generators, integers)
    sides = [as_in_books(side, frozenset(names)) for side in sides]
    symbols = sides[0].symbols | sides[1].symbols
    require_generic(given, names)
    premises = Premises(given, symbols, dict.fromkeys(names, int(start)))
    symbols = symbols.union(*(each.symbols for each in premises.conditions))
    starts = {name: int(start) for name in names if name in symbols}
    first, second = map(premises.apart_from_indices, sides)
    claim = Claim(first, second, generators, starts, Cell.orthant(starts), premises.conditions)
    with showing_progress(progress):
        return verdict_of(judged(claim, premises), claim, premises)
