"""
Canonical forms of rational functions modulo the image of an adjoint ``L*``.

This holds what the recurrence and the differential case share: the reduction of polynomials
(Algorithm 3 of Brochet and Salvy), the echelon of exceptional relations (Algorithm 4) and their
assembly (Algorithm 5). Subclasses reduce poles.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any

from sage_redct.arithmetic.echelon import Echelon
from sage_redct.arithmetic.field import RationalFunction
from sage_redct.arithmetic.partial_fractions import (
    Column,
    inverse_modulo,
    polar_parts,
    recompose,
    remainder,
)
from sage_redct.arithmetic.places import Place, Places
from sage_redct.arithmetic.polynomials import (
    Polynomial,
    degree,
    integer_roots,
    leading_coefficient,
    remove_factor,
)
from sage_redct.arithmetic.vectors import Term, Vector, combine
from sage_redct.arithmetic.witness import Witness
from sage_redct.operators.generators import Generator
from sage_redct.progress import report
from sage_redct.reduction.lagrange import Coefficients, adjoint
from sage_redct.settings import check_limit

# The coordinates of a function, by place. Summing them would only bring resultants.
Parts = dict[Place | None, Vector]
# A function after one step, and the u whose image that step subtracted.
Step = tuple[Parts, RationalFunction]


def indicial_at_infinity(terms: Coefficients) -> tuple[int, RationalFunction]:
    """
    ``sigma`` and ``p``, in the main variable, that take ``n^s`` to about ``p(s) n^(s + sigma)``.

    The operator is given by powers of a derivation or a difference.
    """
    field = terms[0].field
    offset = max(degree(term.numerator) - power for power, term in enumerate(terms) if term)
    indicial, falling = field.zero, field.one
    for power, term in enumerate(terms):
        if term and degree(term.numerator) - power == offset:
            indicial += falling * field.fraction(
                leading_coefficient(term.numerator), term.denominator
            )
        falling *= field.generator(field.names[0]) - power
    return offset, indicial


def splitting_error(place: Place) -> NotImplementedError:
    return NotImplementedError(
        f"the algebraic constants may tell the roots of the singular factor {place} apart; "
        "only the system reduction handles that"
    )


class ScalarReduction(ABC):
    """For an operator with polynomial coefficients in the main variable, nonzero at both ends."""

    def __init__(self, generator: Generator, operator: Coefficients) -> None:
        self.generator, self.field = generator, operator[0].field
        self.adjoint = adjoint(generator, operator)
        self.order = len(operator) - 1
        self.places = Places(self.field)
        self.variable = self.field.generator(generator.variable)
        self._powers: dict[int, Vector] = {}
        self._inverses: dict[tuple[str, Place, int], RationalFunction] = {}
        self.offset, self.indicial = indicial_at_infinity(self.lowering_coefficients())

    @abstractmethod
    def image_terms(self, function: RationalFunction) -> list[RationalFunction]:
        """Summands of ``L*(function)``, each with few poles."""

    @abstractmethod
    def pole_steps(self, parts: Parts) -> Iterator[Step]:
        """The weak reduction of poles, one subtraction at a time."""

    @abstractmethod
    def exceptional_poles(self) -> Iterator[tuple[Place, int]]:
        """The places and orders of the ``u`` whose images the weak reduction may not kill."""

    @abstractmethod
    def lowering_coefficients(self) -> list[RationalFunction]:
        """``L*`` by powers of an operator that acts on powers as the derivation does at first."""

    def singular_places(self, coefficient: RationalFunction) -> dict[Place, int]:
        _, norm = self.field.rationalize(coefficient.numerator)
        orders = {
            p: remove_factor(coefficient.numerator, p.polynomial) for p in self.places.factor(norm)
        }
        for place, (cofactor, _) in orders.items():
            if remove_factor(self.field.rationalize(cofactor)[1], place.polynomial)[1]:
                raise splitting_error(place)
        return {place: order for place, (_, order) in orders.items()}

    def parts(self, summands: Iterable[RationalFunction], start: Parts | None = None) -> Parts:
        """The sum of ``start`` and of some functions."""
        terms: dict[Place | None, list[Term]] = {}
        for summand in summands:
            poles = self.places.factor(summand.denominator)
            for place, part in polar_parts(Vector.of(self.field, {0: summand}), poles).items():
                terms.setdefault(place, []).append(part.term())
        total = dict(start or {})
        for place, found in terms.items():
            total[place] = combine(
                self.field, [*found, total[place].term()] if place in total else found
            )
        return {place: part for place, part in total.items() if part}

    def coordinates(self, parts: Parts) -> Vector:
        return combine(self.field, [part.term() for part in parts.values()])

    def divided_modulo(
        self, numerator: Vector, divisor: Polynomial, place: Place, order: int
    ) -> RationalFunction:
        key = str(divisor), place, order
        if key not in self._inverses:
            self._inverses[key] = inverse_modulo(self.field, divisor, place, order)
        return remainder(numerator.scaled(self._inverses[key]), place, order)[0]

    @cached_property
    def _roots(self) -> set[int]:
        return {root for root in integer_roots(self.indicial.numerator) if root >= 0}

    def _power_image(self, exponent: int) -> Vector:
        if exponent not in self._powers:
            self._powers[exponent] = self.parts(self.image_terms(self.variable**exponent))[None]
        return self._powers[exponent]

    def reduce_polynomial_part(self, parts: Parts) -> tuple[Parts, list[Witness]]:
        """The weak reduction of polynomials."""
        polynomial, witnesses = parts.get(None, Vector(self.field, {})), []
        top = max((column.order for column in polynomial.entries), default=-1)
        for power in range(top, max(self.offset, 0) - 1, -1):
            column, exponent = Column(None, power, 0), power - self.offset
            if column in polynomial.entries and exponent not in self._roots:
                image = self._power_image(exponent)
                scale = polynomial[column] / image[column]
                polynomial = combine(self.field, [polynomial.term(), image.term(-scale)])
                witnesses.append(Witness(leaf=self.variable**exponent).scaled(scale))
        return parts | {None: polynomial}, witnesses

    def weak_form(self, summands: Iterable[RationalFunction]) -> tuple[Vector, Witness]:
        """Coordinates after both weak reductions, and the ``u`` whose image was subtracted."""
        parts, witnesses = self.parts(summands), []
        for step in self.pole_steps(parts):
            parts = step[0]
            witnesses.append(Witness(leaf=step[1]))
        parts, more = self.reduce_polynomial_part(parts)
        return self.coordinates(parts), Witness.sum(self.field, witnesses + more)

    def exceptional_functions(self) -> Iterator[RationalFunction]:
        """The ``u`` whose weakly reduced images span all that the weak reduction misses."""
        for place, order in self.exceptional_poles():
            check_limit("degree", order, f"the order of an exceptional pole at {place}")
            for digit in range(place.degree):
                yield Column(place, order, 0, digit).vector(self.field)[0]
        for root in sorted(self._roots):
            check_limit("degree", root, "the degree of an exceptional polynomial")
            yield self.variable**root

    @cached_property
    def echelon(self) -> Echelon:
        """The bases for the strong reduction; poles are eliminated before polynomials."""

        def priority(column: Column) -> tuple[Any, ...]:
            place = column.place
            if place is None:
                return 0, column.order
            return 1, place.orbit, column.order, place.position, column.digit

        echelon, unit = Echelon(self.field, priority), self.field.unit
        for function in self.exceptional_functions():
            report("exceptional relations")
            coordinates, subtracted = self.weak_form(self.image_terms(function))
            terms = [(unit, unit, Witness(leaf=function)), (-unit, unit, subtracted)]
            echelon.insert(coordinates, Witness(terms))
        return echelon

    def reduce(self, summands: Iterable[RationalFunction]) -> tuple[Vector, Witness]:
        """The coordinates of the canonical form, and ``u`` with sum = form + ``L*(u)``."""
        echelon = self.echelon
        coordinates, weak = self.weak_form(summands)
        coordinates, strong = echelon.reduce(coordinates)
        return coordinates, Witness.sum(self.field, [weak, strong])

    def function(self, coordinates: Vector) -> RationalFunction:
        return recompose(coordinates)[0]

    def expand(self, witness: Witness) -> RationalFunction:
        leaves = witness.leaves(self.field).items()
        terms = [Vector.of(self.field, {0: leaf.leaf}).term(weight) for leaf, weight in leaves]
        return combine(self.field, terms)[0]
