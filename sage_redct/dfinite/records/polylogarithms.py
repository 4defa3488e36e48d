"""Polylogarithms (DLMF 25.12). They are D-finite for a fixed integer order."""

from math import comb, factorial

from sage_redct.dfinite.records.record import (
    LONGEST_FORMULA,
    Facts,
    Locus,
    Ray,
    Record,
    cut_from_above,
    power_series,
    require_positive,
)
from sage_redct.dfinite.trees import HALF, ONE, PI, ZERO, Tree, add, call, gamma, power
from sage_redct.settings import check_limit


def _special(order: Tree, x: Tree) -> Tree | None:
    """A logarithm for the order 1, and below it a rational function with Eulerian numbers."""
    if order.integer is None or order.integer > 1:
        return None
    if order == ONE:
        return -call("log", 1 - x)
    n = -order.integer
    check_limit("degree", n, "the order of polylog")
    eulerian = (
        sum((-1) ** j * comb(n + 1, j) * (k - j) ** n for j in range(k)) * x**k
        for k in range(1, max(n, 1) + 1)
    )
    return add(*eulerian) / (1 - x) ** (n + 1)


def _polylog(order: Tree, x: Tree) -> Tree:
    return _special(order, x) or call("polylog", order, x)


def _value(facts: Facts, order: Tree, x: Tree) -> Tree | None:
    if x == ONE:
        require_positive(facts, order - 1)
        return call("zeta", order)
    if x == -ONE and (facts.is_integer(order) is False or facts.is_positive(order - 1)):
        return (power(2, 1 - order) - 1) * call("zeta", order)
    if x.rational == HALF and order.integer in (2, 3):
        log = call("log", 2)
        if order.integer == 2:
            return PI**2 / 12 - log**2 / 2
        return 7 * call("zeta", 3) / 8 - PI**2 * log / 12 + log**3 / 6
    return ZERO if x == ZERO else _special(order, x)


def _is_small(order: Tree) -> bool:
    """Series at regular points go through all lower orders."""
    return order.integer is not None and order.integer <= LONGEST_FORMULA


def _singularities(facts: Facts, order: Tree, x: Tree) -> list[Locus] | None:
    return cut_from_above(facts, 1 - x) if _is_small(order) else None


def _near(facts: Facts, point: Tree, depth: int, order: Tree, x: Tree) -> Tree | None:
    if special := _special(order, x):
        return special
    if point == ZERO:
        return x * power_series(x, lambda k: power(k + 1, -order), depth)
    if point != ONE:
        return None
    last, log = int(order.value) - 1, call("log", x)

    def coefficient(k: int) -> Tree:
        value = call("harmonic_number", k, 1) if k == last else call("zeta", order - k)
        return value / factorial(k)

    # The logarithm of -log(x), with the cut of the function.
    singular = call("log", 1 - x) + call("log", power_series(1 - x, lambda k: ONE / (k + 1), depth))
    return power_series(log, coefficient, depth) - log**last * singular / factorial(last)


def _far(facts: Facts, ray: Ray, order: Tree, x: Tree) -> Tree | None:
    """The inversion formula."""
    if not _is_small(order):
        return None
    if special := _special(order, x):
        return special
    n, log = int(order.value), call("log", -x)
    terms = (
        2 * call("polylog", k, -1) * log ** (n - k) / factorial(n - k) for k in range(0, n + 1, 2)
    )
    return add(*terms) - (-1) ** n * call("polylog", order, 1 / x)


RECORDS = [
    Record(
        "polylog",
        2,
        lambda order, x: x.polylog(order),
        special=_special,
        derivative=lambda order, x: _polylog(order - 1, x) / x,
        value=_value,
        singularities=_singularities,
        near=_near,
        far=_far,
        mellin_of_negative=lambda s, order: gamma(s) * gamma(1 - s) * (-s) ** -order,
    ),
    Record("dilog", 1, rewrite=lambda x: call("polylog", 2, x)),
]
