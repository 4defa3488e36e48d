"""The q-analogues. They are read, and given values at integers, by code of their own."""

from functools import partial
from typing import Any

from flint import acb, arb, ctx
from sage.rings.infinity import Infinity

from sage_redct.dfinite import q_functions
from sage_redct.dfinite.records.record import Record
from sage_redct.dfinite.trees import Operand, Tree, call

# The head of a product of infinite length, whose arguments are the other two.
ENDLESS = "q_pochhammer_endless"
Q_HEADS = ("q_pochhammer", ENDLESS, "q_binomial", "q_factorial", "q_int")
MOST_FACTORS = 10**5


def pochhammer(length: Operand, start: Operand, base: Operand) -> Tree:
    return call("q_pochhammer", length, start, base)


def _whole(ball: Any) -> int | None:
    is_whole = ball.is_exact() and ball.contains_integer() and abs(ball) < MOST_FACTORS
    return int(ball.unique_fmpz()) if is_whole else None


def _endless_ball(start: Any, base: Any) -> Any:
    product, gap = acb(1), 1 - abs(base)
    for _ in range(MOST_FACTORS if gap > 0 else 0):
        # The sum of the remaining terms bounds the logarithm of their product.
        if (rest := abs(start) / gap) < arb(2) ** -ctx.prec:
            return product * acb(arb(1, 2 * rest.upper()), arb(0, 2 * rest.upper()))
        product, start = product * (1 - start), start * base
    return acb(arb.nan())


def pochhammer_ball(length: Any, start: Any, base: Any, sign: int = 1) -> Any:
    """For the sign -1 its inverse, which is 0 at a pole."""
    if (count := _whole(length)) is None:
        return (_endless_ball(start, base) / _endless_ball(start * base**length, base)) ** sign
    if count < 0:
        count, start, sign = -count, start * base**count, -sign
    product = acb(1)
    for power in range(count):
        product *= 1 - start * base**power
    return product**sign


def _binomial_ball(top: Any, bottom: Any, base: Any) -> Any:
    if _whole(bottom) is None and _whole(top - bottom) is not None:
        bottom = top - bottom
    whole, count = _whole(top), _whole(bottom)
    if count is not None and (count < 0 or (whole is not None and 0 <= whole < count)):
        return acb(0)
    above = pochhammer_ball(bottom, base ** (top - bottom + 1), base)
    return above / pochhammer_ball(bottom, base, base)


RECORDS = [
    Record("q_pochhammer", 3, pochhammer_ball, sage=lambda: q_functions.q_pochhammer),
    Record(ENDLESS, 2, _endless_ball, sage=lambda: partial(q_functions.q_pochhammer, Infinity)),
    Record("q_binomial", 3, _binomial_ball, sage=lambda: q_functions.q_binomial),
    Record(
        "q_factorial",
        2,
        sage=lambda: q_functions.q_factorial,
        rewrite=lambda n, q: pochhammer(n, q, q) / (1 - q) ** n,
    ),
    Record("q_int", 2, sage=lambda: q_functions.q_int, rewrite=lambda n, q: (1 - q**n) / (1 - q)),
]
