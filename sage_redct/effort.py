"""
The choice between exact elimination and interpolation.

Costs are estimates, in seconds of one ordinary core, made from the sizes of the operands before an
operation starts. No clock is read, so a problem takes the same route on every machine.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any, NamedTuple, TypeVar

Result = TypeVar("Result")

# The cost of the product of two terms with small coefficients.
PRODUCT = 1e-8
# Exact elimination runs this long before anything else is considered. Planning takes as long.
FIRST_ALLOWANCE = 0.6
# An interpolation cannot see that an answer is sparse, so elimination gets a part of its cost.
SHARE, LAST_ALLOWANCE = 0.05, 30.0
# So does the search for a cheaper job.
PLANNING_SHARE = 0.2


class Job(NamedTuple):
    """A computation whose degrees are known. Its result has about so many ``terms``."""

    cost: float
    run: Callable[[], Any]
    terms: int = 0


# It gets the best job so far, and returns ``None`` if its method does not apply or cannot win.
Planner = Callable[[Job | None], Job | None]


class _ExhaustedError(Exception):
    """The next operation costs more than what is left of the allowance."""


_left: ContextVar[list[float] | None] = ContextVar("allowance", default=None)


def spend(seconds: float) -> None:
    """Announce an operation. The caller's objects must stay usable if this raises."""
    if (left := _left.get()) is not None:
        left[0] -= seconds
        if left[0] < 0:
            raise _ExhaustedError


@contextmanager
def _within(allowance: float) -> Iterator[None]:
    token = _left.set([allowance])
    try:
        with suppress(_ExhaustedError):
            yield
    finally:
        _left.reset(token)


def cheapest(exact: Callable[[], Result], planners: Sequence[Planner]) -> Result:
    """
    The result of ``exact``, or that of the cheapest job if ``exact`` swells.

    Each gets a growing allowance in turn, so little is lost to the routes that are not taken.
    """
    allowance, pending, best = FIRST_ALLOWANCE, list(planners), None
    while (pending or best) and _left.get() is None:
        with _within(allowance):
            return exact()
        for planner in list(pending):
            if best is None or allowance < PLANNING_SHARE * best.cost:
                with _within(2 * allowance):
                    job = planner(best)
                    pending.remove(planner)
                    if job and (best is None or job.cost < best.cost):
                        best = job
        allowance *= 2
        if best and allowance >= min(SHARE * best.cost, LAST_ALLOWANCE):
            return best.run()
    return exact()
