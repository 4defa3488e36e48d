"""Certificates, as users see them."""

from __future__ import annotations

from contextlib import suppress
from functools import cached_property
from math import gcd
from operator import index
from typing import Any

from sage.structure.sage_object import SageObject

from sage_redct.arithmetic.field import RationalFunction
from sage_redct.arithmetic.partial_fractions import digits
from sage_redct.arithmetic.places import Place
from sage_redct.arithmetic.polynomials import coefficients, remove_factor
from sage_redct.arithmetic.powers import split_power
from sage_redct.arithmetic.vectors import Vector
from sage_redct.dfinite.calculus import apply_operator, finite_value
from sage_redct.dfinite.q_formulas import exponent_tree
from sage_redct.dfinite.reader import scalar_of
from sage_redct.dfinite.symbolic import to_symbolic
from sage_redct.dfinite.trees import (
    ZERO,
    Tree,
    multiply,
    polynomial_tree,
    symbol,
    tree_of,
)
from sage_redct.operators.algebra import Algebra
from sage_redct.operators.generators import indices_of
from sage_redct.operators.interface import read_operators, to_sage
from sage_redct.saving import saved_as
from sage_redct.telescoping import storage
from sage_redct.telescoping.problem import Problem
from sage_redct.telescoping.saved_values import read_value, write_value
from sage_redct.telescoping.search import as_operators

# How far from a singular point to look for a regular one.
MOST_STEPS = 100


class Certificate(SageObject):
    r"""
    The function `G` with `L(f) = \Delta(G)`, or `L(f) = G'` for an integral.

    It is a combination of :meth:`basis` with rational coefficients, and stays a log of the
    reduction until it is asked for.

    EXAMPLES::

        sage: n, k = var("n k")
        sage: T = telescoping_ideal(binomial(n, k), sum_over=k, operators="Sn")
        sage: T.certificate("Sn - 2")
        Certificate of Sn - 2
    """

    def __init__(self, ideal: Any, problem: Problem, telescoper: Vector) -> None:
        self._ideal, self._problem, self._telescoper = ideal, problem, telescoper
        self._field, self._variable = problem.module.field, problem.bound.variable

    def __reduce__(self) -> tuple[Any, ...]:
        expanded = vars(self).get("_vector")
        written = None if expanded is None else storage.write_vector(expanded)
        return saved_as("certificate", self._ideal, write_value(self.telescoper()), written)

    def _identity(self) -> tuple[Any, ...]:
        saved = self._ideal._saved()
        return saved["source"], saved["bound"], saved["algorithm"], self.telescoper()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Certificate) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._telescoper)

    def _repr_(self) -> str:
        return f"Certificate of {self._ideal(self.telescoper())}"

    def _latex_(self) -> str:
        return str(self.function()._latex_())

    @cached_property
    def _witness(self) -> Any:
        return self._problem.witness(self._telescoper)

    @cached_property
    def _vector(self) -> Vector:
        return self._problem.replay.value(self._witness)

    def telescoper(self) -> Any:
        """
        The operator `L`.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: T = telescoping_ideal(binomial(n, k), sum_over=k, operators="Sn")
            sage: T.certificate("Sn^2 - 4").telescoper()
            Sn^2 - 4
        """
        return to_sage(self._telescoper, self._problem.algebra)

    def basis(self) -> list[Any]:
        """
        The functions that `G` is a combination of; for an ideal, in terms of an abstract ``f``.

        EXAMPLES::

            sage: n, x = var("n x")
            sage: T = telescoping_ideal(bessel_J(n, x), sum_over=n, operators="Dx")
            sage: T.certificate("Dx").basis()
            [bessel_J(n, x), n*bessel_J(n, x)/x - bessel_J(n + 1, x)]
        """
        return [to_symbolic(function) for function in self._problem.functions]

    def function(self) -> Any:
        """
        The function `G` as a symbolic expression.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: T = telescoping_ideal(binomial(n, k), sum_over=k, operators="Sn")
            sage: T.certificate("Sn - 2").function()
            k*binomial(n, k)/(k - n - 1)
        """
        return to_symbolic(self._problem.tree(self._vector))

    def operator(self) -> Any:
        """
        The operator `Q` with `G = Q(f)`, reduced modulo the annihilator of `f`.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: T = telescoping_ideal(binomial(n, k), sum_over=k, operators="Sn")
            sage: T.certificate("Sn - 2").operator()
            k/(k - n - 1)
        """
        return to_sage(*self._operator())

    def _operator(self) -> tuple[Vector, Algebra]:
        module = self._problem.module
        orbit = module.orbit(self._problem.presentation.vector)
        return as_operators(module.algebra, orbit.__getitem__, [self._vector])[0], module.algebra

    def denominator(self) -> Any:
        """
        A multiple of the denominators of the coefficients of `G`, found without expanding it.

        Factors that are free of the summation or integration variable are left out.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: T = telescoping_ideal(binomial(n, k)^2, sum_over=k, operators="Sn")
            sage: T.certificate(T.gen()).denominator()
            (k - n - 1)^2
        """
        poles = self._problem.replay.poles(self._witness).items()
        factors = (polynomial_tree(place.polynomial, self._field) ** e for place, e in poles)
        return to_symbolic(multiply(*factors))

    def _root(self, place: Place) -> RationalFunction:
        constant, slope = coefficients(place.polynomial)
        return self._field.fraction(-constant, slope)

    def _position(self, place: Place) -> Tree | None:
        """The value of the variable at a place of degree 1; for ``q^k``, if that is linear."""
        root, power = self._root(place), self._field.powers.get(self._field.names[0])
        if power is None or not root:
            return None if power else tree_of(root)
        rest, exponent = split_power(root, power.base)
        return exponent_tree(exponent) * power.denominator if rest == 1 else None

    def _has_pole(self, place: Place) -> bool:
        return bool(self._problem.replay.near(self._witness, place, 0))

    def integer_poles(self) -> list[Any]:
        """
        The poles of the coefficients of `G` that are integers for some integer values of the
        shifted variables.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: f = binomial(n, k)^2 * binomial(n + k, k)^2
            sage: T = telescoping_ideal(f, sum_over=k, operators="Sn")
            sage: T.certificate(T.gen()).integer_poles()
            [n + 1, n + 2]
        """
        shifted, roots = set(indices_of(self._problem.free)), []
        for place in self._problem.replay.poles(self._witness):
            position = self._position(place) if place.degree == 1 else None
            if (
                position is not None
                and position.symbols <= shifted
                and self._may_be_integer(position)
                and self._has_pole(place)
            ):
                roots.append(scalar_of(position))
        roots.sort(key=lambda root: (repr(root - root.constant_term()), root.constant_term()))
        return [to_symbolic(tree_of(root)) for root in roots]

    def _may_be_integer(self, position: Tree) -> bool:
        if not position.is_rational_function():
            return False
        difference = scalar_of(symbol(self._variable) - position).numerator
        return gcd(*(int(c) for powers, c in difference.terms() if any(powers))) == 1

    def _place_at(self, point: Any) -> Place:
        _algebra, (vector,) = read_operators([point], Algebra(self._field, ()))
        value = vector[()]
        if not value.names() <= set(self._problem.algebra.field.names) - self._field.moduli.keys():
            raise ValueError(f"the point {point} must be rational in the other variables")
        main = self._field.generator(self._field.names[0])
        difference = main - main.at({self._variable: self._field(value)})
        (place,) = self._problem.places.factor(difference.numerator)
        return place

    def laurent(self, point: Any, precision: int = 1) -> dict[int, Any]:
        """
        The expansion of the coefficients of `G` at a point, found without expanding `G`.

        OUTPUT: a dictionary that maps `j <` ``precision`` to the factor of `(k - point)^j`, in
        which the :meth:`basis` is left as it is; for a q-term, to that of `(q^k - q^{point})^j`

        EXAMPLES::

            sage: n, k = var("n k")
            sage: T = telescoping_ideal(binomial(n, k), sum_over=k, operators="Sn")
            sage: T.certificate("Sn - 2").laurent(n + 1)
            {-1: (n + 1)*binomial(n, k), 0: binomial(n, k)}
        """
        terms = self._laurent(self._place_at(point), index(precision))
        return {power: to_symbolic(tree) for power, tree in terms.items()}

    def _laurent(self, place: Place, precision: int) -> dict[int, Tree]:
        local = self._problem.replay.near(self._witness, place, precision)
        cofactor, order = remove_factor(local.denominator, place.polynomial)
        expansion = digits(Vector(self._field, local.entries, cofactor), place, order)
        terms = {}
        for order in sorted({column.order for column in expansion.entries}, reverse=True):
            part = {c.component: e for c, e in expansion.entries.items() if c.order == order}
            vector = Vector(self._field, part, expansion.denominator)
            scale = self._field.fraction(place.leading) ** -order
            terms[-order] = self._problem.tree(vector.scaled(scale))
        return terms

    def value(self, point: Any) -> Any:
        """
        The value of `G` at a point, found without expanding `G`.

        Where a pole meets a zero, the value of the certificate of a sum comes from
        the nearest regular point by `G(k + 1) = G(k) + L(f)(k)`.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: T = telescoping_ideal(binomial(n, k), sum_over=k, operators="Sn")
            sage: certificate = T.certificate("Sn - 2")
            sage: certificate.value(2), certificate.value(n + 1).subs(n=7)
            (-n, -1)
        """
        place = self._place_at(point)
        summand, is_sum = (
            self._problem.presentation.expression,
            self._problem.bound.is_index,
        )
        with suppress(ZeroDivisionError):
            return to_symbolic(self._regular_value(place))
        for direction in (-1, 1) if summand and is_sum else ():
            with suppress(ZeroDivisionError):
                return to_symbolic(self._value_from_side(place, direction, summand or ZERO))
        raise ValueError(f"the certificate is singular at {point}; see laurent()")

    def _regular_value(self, place: Place) -> Tree:
        if self._has_pole(place):
            raise ZeroDivisionError
        values = {self._variable: self._position(place) or ZERO}
        for function in self._problem.functions:
            finite_value(function, values)
        return finite_value(self._laurent(place, 1).get(0, ZERO), values)

    def _value_from_side(self, place: Place, direction: int, summand: Tree) -> Tree:
        problem, point, total = self._problem, self._position(place) or ZERO, ZERO
        image = apply_operator(self._telescoper, problem.free, summand)
        for distance in range(1, MOST_STEPS):
            position = point - distance if direction < 0 else point + distance - 1
            total -= direction * finite_value(image, {self._variable: position})
            with suppress(ZeroDivisionError):
                return (
                    self._regular_value(problem.places.shifted(place, -direction * distance))
                    + total
                )
        raise ZeroDivisionError


def read_certificate(ideal: Any, telescoper: Any, expanded: Any) -> Certificate:
    certificate = Certificate(ideal, *ideal._posed_for(read_value(telescoper)))
    if expanded is not None:
        certificate._vector = storage.read_vector(expanded, certificate._field)
    return certificate


def _certificate_of(element: Any) -> Any:
    """Files of format 1 name this function: it must stay here."""
    return element.certificate()
