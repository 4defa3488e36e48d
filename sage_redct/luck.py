"""Random choices that can only cost time: a bad one is noticed, and another is made."""

from collections.abc import Callable
from random import Random
from typing import TypeVar

ATTEMPTS = 12

Result = TypeVar("Result")


class UnluckyPointError(ArithmeticError):
    """What was seen at a random point, or modulo a random prime, does not hold in general."""


def with_lucky_point(attempt: Callable[[Random], Result]) -> Result:
    """Run ``attempt`` with seeded generators until it meets no unlucky point."""
    for seed in range(ATTEMPTS):
        try:
            return attempt(Random(seed))
        except UnluckyPointError:
            continue
    raise ArithmeticError("a linear system is singular, perhaps through dependent constants")
