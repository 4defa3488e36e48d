"""Limits that turn a hopeless computation into a quick error."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from typing import Any

from sage_redct.errors import LimitExceededError


@dataclass(slots=True)
class Limits:
    """
    The type of :data:`limits`. Assign to an attribute to change it.

    - ``rank`` -- the dimension of the module that holds a function
    - ``pole_distance`` -- the distance between singularities that differ by an integer
    - ``degree`` -- an integer exponent, or the degree or pole order of a certificate
    - ``size`` -- the estimated number of digits in an answer with its certificate

    EXAMPLES::

        sage: limits
        Limits(rank=256, pole_distance=10000, degree=10000, size=10000000000)
        sage: limits.rank = 512
        sage: limits.rank = 256
    """

    rank: int = 256
    pole_distance: int = 10_000
    degree: int = 10_000
    size: int = 10**10

    def __setattr__(self, name: str, value: Any) -> None:
        try:
            is_valid = bool(value >= 0)
        except TypeError:
            is_valid = False
        if not is_valid:
            raise ValueError(f"limits.{name} must be a number from 0 on, not {value!r}")
        object.__setattr__(self, name, value)


limits = Limits()


def raised_limits() -> dict[str, int]:
    """Those that are above their defaults."""
    defaults = asdict(Limits())
    return {name: value for name, value in asdict(limits).items() if value > defaults[name]}


@contextmanager
def limits_at_least(values: Mapping[str, int]) -> Iterator[None]:
    earlier = {name: getattr(limits, name) for name in values}
    try:
        for name, value in values.items():
            setattr(limits, name, max(value, earlier[name]))
        yield
    finally:
        for name, value in earlier.items():
            setattr(limits, name, value)


def check_size(digits: int) -> None:
    check_limit("size", digits, "the estimated number of digits in the answer")


def check_limit(name: str, value: int, subject: object, times: int = 1) -> None:
    """Raise if ``value``, which measures ``subject``, is above ``times`` the named limit."""
    limit = getattr(limits, name)
    if value > times * limit:
        bound = f"limits.{name}" if times == 1 else f"{times} * limits.{name}"
        raise LimitExceededError(
            f"{subject} is {value}, above {bound} = {times * limit}; raise that limit to go on"
        )
