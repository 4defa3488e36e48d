"""
The solutions of a recurrence that are a hypergeometric term times a polynomial in harmonic numbers.

A leading coefficient of such a polynomial gives a hypergeometric solution. Dividing by one and
taking differences lowers the order (d'Alembert), and keeps the other solutions of this kind.
"""

from collections.abc import Sequence
from typing import NamedTuple

from sage_redct.arithmetic.field import RationalFunction
from sage_redct.arithmetic.places import Places
from sage_redct.arithmetic.polynomials import integer_roots, remove_factor
from sage_redct.arithmetic.vectors import Vector
from sage_redct.definite.solving.combinations import Combination, scaled
from sage_redct.definite.solving.harmonic_sums import HarmonicSums, value_at_index
from sage_redct.definite.solving.local_types import twisted
from sage_redct.definite.solving.petkovsek import (
    Recurrence,
    Term,
    TermSolutions,
    indicial_polynomial,
    rational_solutions,
)


class Solution(NamedTuple):
    """``term`` times ``multiplier``, a polynomial in harmonic numbers."""

    term: Term
    multiplier: Combination

    def at(self, index: int) -> RationalFunction:
        """The value at an index >= 0; a ``ZeroDivisionError`` at a pole."""
        return value_at_index(self.multiplier, self.term.base.field, index) * self.term.at(index)


def plain_solutions(found: TermSolutions) -> list[Solution]:
    return [Solution(found.term, {(): each}) for each in found.multipliers]


def harmonic_solutions(found: TermSolutions) -> list[Solution]:
    """A basis of the solutions with this term, the hypergeometric ones included."""
    field = found.term.base.field
    basis = _multipliers(found.operator, found.multipliers, Places(field), HarmonicSums(field))
    return [Solution(found.term, each) for each in basis]


def _most_solutions(operator: Recurrence) -> int:
    """Each solution has a series at infinity in integer powers of ``n`` and ``log(n)``."""
    indicial = indicial_polynomial(operator).numerator
    variable = indicial.context().gen(0)
    return sum(remove_factor(indicial, variable - root)[1] for root in integer_roots(indicial))


def _multipliers(
    operator: Recurrence, rational: Sequence[RationalFunction], places: Places, sums: HarmonicSums
) -> list[Combination]:
    if not rational or len(rational) == _most_solutions(operator):
        return [{(): each} for each in rational]
    known = min(rational, key=lambda each: len(each.numerator) + len(each.denominator))
    lower = _for_differences(operator, known)
    differences = _multipliers(lower, rational_solutions(lower, places), places, sums)
    return [{(): known}, *(scaled(each, known) for each in sums.of_combinations(differences))]


def _for_differences(operator: Recurrence, solution: RationalFunction) -> Recurrence:
    """The operator for the differences of ``y/solution``, where ``y`` solves ``operator``."""
    field = solution.field
    quotient = twisted(operator, solution.shift(field.names[0]) / solution)
    tails = {power: sum(quotient[power + 1 :], field.zero) for power in range(len(operator) - 1)}
    cleared = Vector.of(field, tails).primitive()
    return [cleared[power] for power in tails]
