"""
Algorithm 1 of Brochet and Salvy: visit monomials in order until all further ones depend on those.

It only sees the vector of each monomial, so it serves sums, integrals and annihilators alike.
"""

from collections.abc import Callable
from random import Random
from typing import NamedTuple

from sage_redct.arithmetic.modular import Span
from sage_redct.arithmetic.relations import Coordinates, coordinates_in
from sage_redct.arithmetic.vectors import Vector
from sage_redct.luck import UnluckyPointError, with_lucky_point
from sage_redct.operators.algebra import Algebra, Monomial, degrevlex, divides, normalized, raised
from sage_redct.progress import report


class Found(NamedTuple):
    """
    Elements of the reduced Gröbner basis in increasing order, and whether these are all.

    If they are not ``proved``, they have passed random checks only.
    """

    operators: list[Vector]
    finished: bool
    proved: bool = True


class Cutoff(NamedTuple):
    """Reasons to stop early: a total degree, a first relation, a size of the staircase."""

    max_order: int | None = None
    first_only: bool = False
    max_support: int | None = None


def walk(
    algebra: Algebra, image: Callable[[Monomial], Vector], span: Span, cutoff: Cutoff
) -> tuple[list[Monomial], list[Monomial], bool]:
    """The staircase, the leading monomials, and whether the walk came to its end."""
    staircase: list[Monomial] = []
    leading: list[Monomial] = []
    pending = {algebra.identity}
    while pending and not (cutoff.first_only and leading) and len(staircase) != cutoff.max_support:
        monomial = min(pending, key=degrevlex)
        if cutoff.max_order is not None and sum(monomial) > cutoff.max_order:
            break
        pending.remove(monomial)
        if span.add(image(monomial)):
            staircase.append(monomial)
            pending.update(raised(monomial, index) for index in range(len(monomial)))
            report("searching", len(staircase))
        else:
            leading.append(monomial)
        pending = {each for each in pending if not any(divides(m, each) for m in leading)}
    return staircase, leading, not pending


class Search:
    """
    A call gives the relations among the vectors ``image(monomial)``, as operators.

    After an interruption, the next call goes on from there.
    """

    def __init__(
        self, algebra: Algebra, image: Callable[[Monomial], Vector], cutoff: Cutoff
    ) -> None:
        self._algebra, self._image, self._cutoff = algebra, image, cutoff
        self._walked: tuple[list[Monomial], list[Monomial], bool, Coordinates] | None = None

    def __call__(self) -> Found:
        return with_lucky_point(self._attempt)

    def _attempt(self, random: Random) -> Found:
        algebra, image = self._algebra, self._image
        if self._walked is None:
            span = Span(image(algebra.identity).field, random)
            staircase, leading, finished = walk(algebra, image, span, self._cutoff)
            self._walked = staircase, leading, finished, Coordinates(span, [*map(image, leading)])
        staircase, leading, finished, coordinates = self._walked
        report("solving", len(staircase))
        try:
            operators = [
                _relation(algebra, monomial, solution.rekeyed(staircase.__getitem__))
                for monomial, solution in zip(leading, coordinates(), strict=True)
            ]
        except UnluckyPointError:
            self._walked = None
            raise
        return Found(operators, finished)


def search(algebra: Algebra, image: Callable[[Monomial], Vector]) -> Found:
    return Search(algebra, image, Cutoff())()


def _relation(algebra: Algebra, monomial: Monomial, combination: Vector) -> Vector:
    if any(degrevlex(other) > degrevlex(monomial) for other in combination.entries):
        raise UnluckyPointError
    entries = (-combination).entries | {monomial: combination.denominator}
    return normalized(Vector(combination.field, entries).over(algebra.field))


def as_operators(
    algebra: Algebra, image: Callable[[Monomial], Vector], vectors: list[Vector]
) -> list[Vector]:
    """Operators under the staircase whose images are ``vectors``."""

    def attempt(random: Random) -> list[Vector]:
        span = Span(image(algebra.identity).field, random)
        staircase, _, _ = walk(algebra, image, span, Cutoff())
        solutions = coordinates_in(span, vectors)
        return [solution.rekeyed(staircase.__getitem__) for solution in solutions]

    return with_lucky_point(attempt)
