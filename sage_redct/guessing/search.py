"""The ideal that fits a table: Algorithm 1 of Brochet and Salvy, with fits for dependencies."""

from collections.abc import Callable
from itertools import islice
from math import comb, inf
from random import Random
from typing import NamedTuple

from sage.arith.misc import previous_prime

from sage_redct.arithmetic.vectors import Vector
from sage_redct.guessing.fitting import LARGEST_PRIME, Fit, Image, Table, fits
from sage_redct.luck import with_lucky_point
from sage_redct.operators.algebra import degrevlex, divides, leading_monomial, raised
from sage_redct.operators.groebner import Divisors, groebner_basis

# The numbers of unknown coefficients to try in turn, for one index and for several.
UNKNOWNS = (24, 72, 200, 600), (40, 150, 500, 1500)
# The most products of generators in one operator, likewise.
SUPPORTS = 25, 12


class Bounds(NamedTuple):
    """On the total order and the total degree. Without them there are limits on the effort."""

    order: int | None = None
    degree: int | None = None


class Guess(NamedTuple):
    """``operators`` annihilate the whole table, and generate the ideal of ``basis``."""

    operators: list[Vector]
    basis: Divisors
    checks: int

    @property
    def rank(self) -> float:
        return inf if self.basis.unbounded_generators() else len(self.basis.staircase())


def _walk(image: Image, unknowns: int, bounds: Bounds) -> list[Fit]:
    algebra, found = image.table.algebra, list[Fit]()
    size = len(algebra.generators)
    staircase, pending = [algebra.identity], {raised(algebra.identity, i) for i in range(size)}
    while pending and (bounds.order is not None or len(staircase) < SUPPORTS[size > 1]):
        monomial = min(pending, key=degrevlex)
        if bounds.order is not None and sum(monomial) > bounds.order:
            break
        pending.remove(monomial)
        # A second operator of this support leads to a smaller one, for which data are lacking.
        found += islice(fits(image, [*staircase, monomial], unknowns, bounds.degree), 2)
        leading = [leading_monomial(each.operator) for each in found]
        if not any(divides(each, monomial) for each in leading):
            staircase.append(monomial)
            pending.update(raised(monomial, index) for index in range(size))
        pending = {each for each in pending if not any(divides(m, each) for m in leading)}
    return found


def fitted(table: Table, unknowns: int, bounds: Bounds) -> Guess | None:
    """With one number of unknowns."""

    def attempt(random: Random) -> Guess | None:
        image = Image(table, int(previous_prime(LARGEST_PRIME - random.randrange(2**24))), random)
        found = _walk(image, unknowns, bounds)
        operators = [each.operator for each in found]
        basis = groebner_basis(table.algebra, operators)
        if len(table.shape) == 1 and table.algebra.identity in basis.leading:
            # Values that end in zeros satisfy much more than their first equation.
            found, operators = found[:1], operators[:1]
            basis = groebner_basis(table.algebra, operators)
        if not found or table.algebra.identity in basis.leading:
            return None
        is_valid = not any(len(image.failures_of(each)) for each in basis.operators)
        return Guess(
            basis.operators if is_valid else operators, basis, min(f.checks for f in found)
        )

    return with_lucky_point(attempt) if any(table.values.values()) else None


def guess(table_for: Callable[[int], Table], size: int, bounds: Bounds) -> Guess | None:
    """``table_for(count)`` has enough values for so many unknowns, if there are enough."""
    counts, best = list(UNKNOWNS[size > 1]), None
    if bounds.order is not None and bounds.degree is not None:
        most = comb(bounds.order + size, size) * comb(bounds.degree + size, size)
        counts = [*(each for each in counts if each < most), most]
    for position, count in enumerate(counts):
        table, earlier = table_for(count), best
        best = fitted(table, count, bounds)
        # A lower order may need a higher degree, so a cheap success is repeated with more.
        is_settled = best and (position > 1 or (earlier and earlier.rank == best.rank))
        if (best and is_settled and best.rank < inf) or len(table.values) <= count:
            break
    return best
