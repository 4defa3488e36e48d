"""
The choice between exact elimination and interpolation.

Costs are estimates, in seconds of one ordinary core, made from the sizes of the operands before an
operation starts. No clock is read, so a problem takes the same route on every machine.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

Result = TypeVar("Result")

# The cost of the product of two terms with small coefficients.
PRODUCT = 1e-8
# Exact elimination runs this long before anything else is considered.
FIRST_ALLOWANCE = 0.6
# An interpolation cannot see that an answer is sparse, so elimination gets a part of its cost.
SHARE, LAST_ALLOWANCE, DENSE_ALLOWANCE = 0.05, 30.0, 4.0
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


@dataclass
class _Allowance:
    left: float
    # Known once all the vectors are, and only their elimination is left.
    count_variables: Callable[[], int] | None = None


_current: ContextVar[_Allowance | None] = ContextVar("allowance", default=None)


def spend(seconds: float) -> None:
    """Announce an operation. The caller's objects must stay usable if this raises."""
    if (allowance := _current.get()) is not None:
        allowance.left -= seconds
        if allowance.left < 0:
            raise _ExhaustedError


def reach_last_step(count_variables: Callable[[], int]) -> None:
    if (allowance := _current.get()) is not None:
        allowance.count_variables = count_variables


def _patience(job: Job, variables: int | None) -> float:
    """The allowance from which elimination is given up. In many variables it often wins late."""
    if variables is None:
        return min(SHARE * job.cost, LAST_ALLOWANCE)
    return min(job.cost, LAST_ALLOWANCE if variables > 2 else DENSE_ALLOWANCE)


@contextmanager
def _within(allowance: _Allowance) -> Iterator[None]:
    token = _current.set(allowance)
    try:
        with suppress(_ExhaustedError):
            yield
    finally:
        _current.reset(token)


def finishes_within(seconds: float, action: Callable[[], object]) -> bool:
    with _within(_Allowance(seconds)):
        action()
        return True
    return False


def cheapest(exact: Callable[[], Result], planners: Sequence[Planner]) -> Result:
    """
    The result of ``exact``, or that of the cheapest job if ``exact`` swells.

    Each gets a growing allowance in turn, and should keep what it has done.
    """
    seconds, pending, best = FIRST_ALLOWANCE, list(planners), None
    while (pending or best) and _current.get() is None:
        with _within(own := _Allowance(seconds)):
            return exact()
        variables = own.count_variables() if own.count_variables else None
        is_too_early = variables is not None and seconds == FIRST_ALLOWANCE
        for planner in [] if is_too_early else list(pending):
            if best is None or seconds < PLANNING_SHARE * best.cost:
                with _within(_Allowance(2 * seconds)):
                    job = planner(best)
                    pending.remove(planner)
                    if job and (best is None or job.cost < best.cost):
                        best = job
        seconds *= 2
        if best and seconds >= _patience(best, variables):
            return best.run()
    return exact()
