"""What the singular orbits of a recurrence say of its hypergeometric and rational solutions."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import reduce
from math import prod
from operator import or_

from sage_redct.arithmetic.field import RationalFunction
from sage_redct.arithmetic.places import FIXED, Place, Places, by_orbit
from sage_redct.arithmetic.polynomials import remove_factor
from sage_redct.arithmetic.vectors import Vector
from sage_redct.dfinite.module import Matrix, Module
from sage_redct.dfinite.records.equations import companion_matrix
from sage_redct.operators.generators import Generator, Shift
from sage_redct.reduction.existence import transported

Recurrence = Sequence[RationalFunction]
Types = list[tuple[RationalFunction, range]]
# One exponent for each orbit.
Choice = tuple[int, ...]
# With more choices of exponents than this, sharper bounds cost less than listing them.
MOST_ROUGH_CHOICES = 10_000


class LocalTypes:
    """
    ``types`` has for each orbit its ``representative``, and its possible exponents.

    The multiplicities in the outer coefficients bound these. Sharper bounds cost much more, most of
    all at the apparent singularities of high degree, so they are computed on demand.
    """

    def __init__(
        self,
        operator: Recurrence,
        shift: Generator,
        places: Places,
        representative: Callable[[Place], RationalFunction],
    ) -> None:
        field, order = operator[0].field, len(operator) - 1
        self._shift = shift
        companion = companion_matrix(field, [-value / operator[-1] for value in operator[:-1]])
        self._module = Module(field, order, {self._shift: companion})
        self._matrices = companion, self._module.inverse(self._shift)
        last, first = (
            reduce(or_, (Counter(places.factor(row.denominator)) for row in matrix))
            for matrix in self._matrices
        )
        self._rough: dict[int, list[Place]] = {}
        self.types: Types = []
        for index, found in enumerate(
            by_orbit([p for p in last | first if p.orbit != FIXED]).values()
        ):
            below, above = (sum(poles[place] for place in found) for poles in (last, first))
            if order == 1:
                exponents = range(above - below, above - below + 1)
            else:
                exponents, self._rough[index] = range(-below, above + 1), places.span(found)
            self.types.append((representative(found[0]), exponents))

    def sharpen(self, index: int) -> bool:
        """
        Narrow the exponents of one orbit; ``False`` if that was done before.

        Across an orbit, no solution gains a higher pole than the product of the companion matrices.
        """
        if index not in self._rough:
            return False
        span, module, shift = self._rough.pop(index), self._module, self._shift
        forward, backward = self._matrices
        below = self._pole_order(lambda row: module.apply(shift, row), forward, span)
        above = self._pole_order(
            lambda row: shift.twist(row, -1).times(backward), backward, span[::-1]
        )
        self.types[index] = self.types[index][0], range(-below, above + 1)
        return True

    def _pole_order(
        self, step: Callable[[Vector], Vector], matrix: Matrix, span: list[Place]
    ) -> int:
        images = (transported(step, matrix, span, row) for row in self._module.identity())
        return max(remove_factor(image.denominator, span[-1].polynomial)[1] for image in images)

    def exponents(
        self, allowed: Callable[[Types], list[Choice]], most: int = MOST_ROUGH_CHOICES
    ) -> list[Choice]:
        """Those of the ``allowed`` choices that remain with sharp bounds."""
        pending = sorted(self._rough, key=lambda index: self._rough[index][0].degree)
        for index in pending:
            if prod(len(span) for _, span in self.types) > most:
                self.sharpen(index)
        choices = allowed(self.types)
        for index in pending:
            if any(choice[index] for choice in choices) and self.sharpen(index):
                choices = [choice for choice in choices if choice[index] in self.types[index][1]]
        return choices


def twisted(
    operator: Recurrence, ratio: RationalFunction, shift: Generator | None = None
) -> list[RationalFunction]:
    """The polynomial operator for the rational multiples of a term that solve ``operator``."""
    field, shift = ratio.field, shift or Shift(ratio.field.names[0])
    values, scale = {}, field.one
    for index, value in enumerate(operator):
        values[index] = value * scale
        scale *= shift.twisted(ratio, index)
    cleared = Vector.of(field, values).primitive()
    return [cleared[index] for index in range(len(operator))]


def denominator_bound(operator: Recurrence, shift: Generator, places: Places) -> RationalFunction:
    """Abramov's, for the rational solutions. It leaves out the place 0 of a q-shift."""
    field, denominator = operator[0].field, operator[0].field.one
    first, last = (
        places.factor(field.rationalize(each.numerator)[1])
        for each in (operator[0], shift.twisted(operator[-1], 1 - len(operator)))
    )
    for found in by_orbit([place for place in (*first, *last) if place.orbit != FIXED]).values():
        span = places.span(found)
        for index, place in enumerate(span):
            below = sum(first.get(each, 0) for each in span[: index + 1])
            above = sum(last.get(each, 0) for each in span[index:])
            denominator *= field.fraction(place.polynomial) ** min(below, above)
    return denominator
