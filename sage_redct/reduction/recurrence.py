"""
The generalized Abramov-Petkovsek reduction of poles (Brochet and Salvy, section 4).

``L* = p_0 + p_1 S^-1 + ... + p_r S^-r``. Each orbit has an *anchor* ``Q``, and weakly reduced
functions have their poles in the window ``Q(n), ..., Q(n - r + 1)``.
"""

from collections.abc import Iterator
from math import comb, floor

from sage_redct.arithmetic.field import RationalFunction
from sage_redct.arithmetic.partial_fractions import recompose
from sage_redct.arithmetic.places import Place, by_orbit
from sage_redct.arithmetic.polynomials import coefficients, remove_factor
from sage_redct.arithmetic.vectors import Vector
from sage_redct.operators.generators import Generator
from sage_redct.reduction.lagrange import Coefficients
from sage_redct.reduction.scalar import Parts, ScalarReduction, Step


class RecurrenceReduction(ScalarReduction):
    def __init__(self, generator: Generator, operator: Coefficients) -> None:
        super().__init__(generator, operator)
        self._first = self.singular_places(self.adjoint[0])
        self._last = self.singular_places(self.adjoint[-1])
        # The window lies next to the zeros of p_0, or else of p_r, which keeps the moves short.
        self._anchors = {
            orbit: max(place.position for place in found) + self.order
            for orbit, found in by_orbit(list(self._last)).items()
        } | {
            orbit: min(place.position for place in found) - 1
            for orbit, found in by_orbit(list(self._first)).items()
        }

    def anchor(self, place: Place) -> Place:
        """The anchor of a place's orbit. It depends on nothing but the orbit and the operator."""
        if place.orbit not in self._anchors:
            second, first = coefficients(place.polynomial)[-2:]
            mean = self.field.fraction(second, first * place.degree).constant_term()
            self._anchors[place.orbit] = place.position - floor(mean)
        return self.places.shifted(place, self._anchors[place.orbit] - place.position)

    def image_terms(self, function: RationalFunction) -> list[RationalFunction]:
        name = self.generator.variable
        return [p * function.shift(name, -power) for power, p in enumerate(self.adjoint) if p]

    def lowering_coefficients(self) -> list[RationalFunction]:
        """By powers of the backward difference."""
        return [
            sum((p * comb(i, power) for i, p in enumerate(self.adjoint)), self.field.zero)
            * (-1) ** power
            for power in range(self.order + 1)
        ]

    def pole_steps(self, parts: Parts) -> Iterator[Step]:
        """Algorithm 2: remove the outermost pole, on one side of the window and then the other."""
        for found in by_orbit([place for place in parts if place]).values():
            anchor = self.anchor(found[0])
            span = self.places.span([anchor, *found])
            above = [(place, 0) for place in reversed(span) if place.position > anchor.position]
            below = [(p, self.order) for p in span if p.position <= anchor.position - self.order]
            for place, end in above + below:
                if place in parts:
                    polar = recompose(parts[place])
                    constant, order = remove_factor(polar.denominator, place.polynomial)
                    cofactor, excess = remove_factor(self.adjoint[end].numerator, place.polynomial)
                    numerator = Vector(self.field, polar.entries, constant)
                    top = self.divided_modulo(numerator, cofactor, place, order)
                    bottom = self.field.fraction(place.polynomial) ** (order + excess)
                    subtracted = (top / bottom).shift(self.generator.variable, end)
                    parts = self.parts(self.image_terms(-subtracted), parts)
                    yield parts, subtracted

    def exceptional_poles(self) -> Iterator[tuple[Place, int]]:
        """Corollary 1: an extreme coefficient hides the pole by which ``u`` would be found."""
        for place, multiplicity in self._first.items():
            if place.position > self.anchor(place).position:
                yield from ((place, order + 1) for order in range(multiplicity))
        for place, multiplicity in self._last.items():
            source = self.places.shifted(place, self.order)
            if source.position <= self.anchor(place).position:
                yield from ((source, order + 1) for order in range(multiplicity))
