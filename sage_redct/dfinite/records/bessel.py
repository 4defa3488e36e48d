"""Bessel, Hankel and spherical Bessel functions (DLMF chapter 10)."""

from dataclasses import dataclass
from fractions import Fraction
from math import factorial
from typing import Any

from flint import acb, arb

from sage_redct.dfinite.records.coefficients import hypergeometric_term
from sage_redct.dfinite.records.equations import SecondOrder, second_order
from sage_redct.dfinite.records.record import (
    Facts,
    Locus,
    Majorant,
    Ray,
    Record,
    Singularity,
    big_o,
    power_series,
    slope_of,
)
from sage_redct.dfinite.trees import (
    HALF,
    IMAGINARY_UNIT,
    ONE,
    PI,
    ZERO,
    Operand,
    Tree,
    add,
    as_tree,
    call,
    gamma,
    power,
)


@dataclass(frozen=True)
class _Bessel:
    """
    ``kind`` is ``J``, ``Y``, ``I`` or ``K``, or ``1`` or ``2`` for Hankel's functions.

    A ``spherical`` one is ``sqrt(pi/2) x^(-1/2)`` times that of the order ``n + 1/2``.
    """

    kind: str
    spherical: bool = False

    @property
    def offset(self) -> Fraction:
        return HALF if self.spherical else Fraction(0)

    @property
    def name(self) -> str:
        plain = f"hankel{self.kind}" if self.kind in "12" else f"bessel_{self.kind}"
        return "spherical_" * self.spherical + plain

    def equation(self) -> SecondOrder:
        sign, extra = (-1 if self.kind in "IK" else 1), int(self.spherical)
        step = (lambda n, x: (-n / x, 1)) if self.kind == "I" else (lambda n, x: (n / x, -1))
        return SecondOrder(
            "n x", lambda n, x: (n * (n + extra) / x**2 - sign, (-1 - extra) / x), (step,)
        )

    def ball(self, n: Any, x: Any) -> Any:
        order = n + arb(1) / 2 if self.spherical else n
        if self.kind in "12":
            value = x.bessel_j(order) + acb(0, 1 if self.kind == "1" else -1) * x.bessel_y(order)
        else:
            value = getattr(x, f"bessel_{self.kind.lower()}")(order)
        return value * (arb.pi() / 2).sqrt() / x.sqrt() if self.spherical else value

    def value(self, facts: Facts, n: Tree, x: Tree) -> Tree | None:
        if x != ZERO:
            return None
        if self.kind == "Y" and self.spherical and facts.is_integer(n) and facts.is_positive(-n):
            return power(-1, n + 1) * call("spherical_bessel_J", -n - 1, x)
        if self.kind not in "JI":
            raise ZeroDivisionError
        if not facts.is_linear(n):
            facts.require_positive_real_part(n)
        elif facts.is_zero(n):
            return ONE
        elif not (facts.is_positive(n) or (facts.is_integer(n) and not self.spherical)):
            raise ZeroDivisionError
        return ZERO

    def parity(self, facts: Facts, n: Tree, x: Tree) -> int | None:
        if self.kind not in "JI" or not facts.is_integer(n):
            return None
        return 1 if facts.is_integer(n / 2) else -1 if facts.is_integer((n + 1) / 2) else None

    def singularities(self, facts: Facts, n: Tree, x: Tree) -> list[Locus]:
        whole = facts.is_integer(n)
        if whole and self.spherical:
            is_entire = self.kind == "J" and facts.is_nonnegative(n)
            return [] if is_entire else [Locus(x, Singularity.POLE)]
        return [] if whole and self.kind in "JI" else [Locus(x, Singularity.CUT, from_above=True)]

    def near(self, facts: Facts, point: Tree, depth: int, n: Tree, x: Tree) -> Tree | None:
        if point != ZERO:
            return None
        series = _AtZero(x, depth, self.offset)
        if n.symbols and facts.is_integer(n) and not self.spherical:
            size = n if facts.is_nonnegative(n) else -n
            if self.kind not in "JI":
                # The number of terms before the logarithm depends on the order.
                return big_o(x**-size)
            parity = power(-1, n) if self.kind == "J" and size != n else ONE
            return parity * series.of(self.kind, size)
        return series.of(self.kind, n + self.offset) * (PI / 2) ** self.offset

    def far(self, facts: Facts, ray: Ray, n: Tree, x: Tree) -> Tree:
        """Hankel's series (10.17.5, 10.17.6, 10.40.2, 10.40.5)."""
        order, size = n + self.offset, x ** (-HALF - self.offset)

        def wave(unit: Tree) -> Tree:
            series = power_series(
                1 / (2 * unit * x),
                lambda i: hypergeometric_term([HALF + order, HALF - order], [], i),
                ray.depth,
            )
            return call("exp", unit * x) * size * series

        if self.kind == "K":
            return (PI / 2) ** HALF * wave(-ONE)
        unit = ONE if self.kind == "I" else IMAGINARY_UNIT
        if not ray.is_precise or ray.side() < 0:
            # These bounds hold in every direction.
            return add(*(big_o(call("exp", sign * unit * x) * size) for sign in (1, -1)))
        if self.kind == "I":
            return wave(ONE) / (2 * PI) ** HALF + big_o(call("exp", -x) * size)
        weights = {
            "1": [ONE, ZERO],
            "2": [ZERO, ONE],
            "J": [ONE / 2] * 2,
            "Y": [-unit / 2, unit / 2],
        }
        phase = PI * (order / 2 + Fraction(1, 4))
        terms = (
            weight * (call("cos", phase) - sign * unit * call("sin", phase)) * wave(sign * unit)
            for sign, weight in zip((1, -1), weights[self.kind], strict=True)
        )
        return add(*terms) * (2 / PI) ** (HALF - self.offset)

    def mellin(self, s: Tree, n: Tree) -> Tree | None:
        """10.22.43, 10.22.44 and 10.43.19."""
        order, s = n + self.offset, s - self.offset
        scale = (PI / 2) ** self.offset * power(2, s - 1)
        above, below = gamma((s + order) / 2), gamma((s - order) / 2)
        first = scale * above / gamma(1 + (order - s) / 2)
        second = -scale * above * below * call("cos", PI * (s - order) / 2) / PI
        return {
            "J": first,
            "Y": second,
            "K": scale * above * below / 2,
            "1": first + IMAGINARY_UNIT * second,
            "2": first - IMAGINARY_UNIT * second,
        }.get(self.kind)

    def growth(self, facts: Facts, steps: list[Tree], n: Tree, x: Tree) -> list[Majorant]:
        """10.19.1, 10.19.2 and 10.41.1."""
        order, slope = n + self.offset, slope_of(steps[0])
        size = order if slope > 0 else -order
        if self.kind in "JI" and (slope > 0 or facts.is_integer(order)):
            return [Majorant((x / 2) ** size / gamma(size + 1))]
        return [Majorant((x / 2) ** -size * gamma(size))]

    def record(self) -> Record:
        return Record(
            self.name,
            2,
            self.ball,
            equations=lambda: second_order(self.name, self.equation()),
            value=self.value,
            parity=self.parity,
            singularities=self.singularities,
            near=self.near,
            far=self.far,
            mellin=self.mellin,
            growth=self.growth,
        )


@dataclass(frozen=True)
class _AtZero:
    """The series of cylinder functions of ``x`` at 0, divided by ``x^offset``."""

    x: Tree
    depth: int
    offset: Fraction

    def _even(self, exponent: Tree, terms: list[Operand]) -> Tree:
        series = power_series(self.x**2 / 4, terms.__getitem__, len(terms))
        return power(2, -exponent) * self.x ** (exponent - self.offset) * series

    def _first_kind(self, order: Tree, sign: int) -> Tree:
        """J for the sign -1, and I for +1."""
        # At a negative integer order, the first terms vanish.
        count = (self.depth + 1) // 2 - min(order.integer or 0, 0)
        return self._even(
            order,
            [gamma(order + j + 1) ** -1 * Fraction(sign**j, factorial(j)) for j in range(count)],
        )

    def _logarithmic(self, order: int, sign: int) -> Tree:
        """``-pi/2 Y`` for the sign -1, and K for +1, at an order >= 0 (10.8.1, 10.31.1)."""
        outer, index, count = (-sign) ** order, as_tree(order), (self.depth + 1) // 2
        regular: list[Operand] = [
            (call("psi", 0, j + 1) + call("psi", 0, order + j + 1) + 2 * call("log", 2))
            * Fraction(outer * sign**j, 2 * factorial(j) * factorial(order + j))
            for j in range(count)
        ]
        polar: list[Operand] = [
            Fraction((-sign) ** j * factorial(order - j - 1), 2 * factorial(j)) if j < order else 0
            for j in range(count)
        ]
        logarithm = -outer * call("log", self.x) * self._first_kind(index, sign)
        return logarithm + self._even(index, regular) + self._even(-index, polar)

    def of(self, kind: str, order: Tree) -> Tree:
        if kind in "12":
            unit = IMAGINARY_UNIT if kind == "1" else -IMAGINARY_UNIT
            return self.of("J", order) + unit * self.of("Y", order)
        sign = 1 if kind in "IK" else -1
        if kind in "JI":
            return self._first_kind(order, sign)
        if order.integer is not None:
            parity = (-1) ** abs(min(order.integer, 0))
            scale = ONE if sign > 0 else -2 * parity / PI
            return scale * self._logarithmic(abs(order.integer), sign)
        plus, minus = self._first_kind(order, sign), self._first_kind(-order, sign)
        if sign > 0:
            return gamma(order) * gamma(1 - order) * (minus - plus) / 2
        return gamma(order) * gamma(1 - order) * (call("cos", PI * order) * plus - minus) / PI


RECORDS = [
    *(_Bessel(kind).record() for kind in "JYIK12"),
    *(_Bessel(kind, spherical=True).record() for kind in "JY12"),
]
