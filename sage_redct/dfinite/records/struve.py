"""Struve's functions (DLMF chapter 11)."""

from dataclasses import dataclass
from typing import Any

from flint import acb

from sage_redct.dfinite.definition import Definition
from sage_redct.dfinite.records.coefficients import hypergeometric_term
from sage_redct.dfinite.records.equations import SecondOrder, inhomogeneous
from sage_redct.dfinite.records.record import (
    LONGEST_FORMULA,
    Facts,
    Locus,
    Majorant,
    Ray,
    Record,
    Singularity,
    cut_from_above,
    hypergeometric_series,
    power_series,
    require_positive,
    slope_of,
)
from sage_redct.dfinite.trees import (
    HALF,
    ONE,
    PI,
    ZERO,
    Tree,
    add,
    call,
    gamma,
    power,
)


def _source(n: Tree, x: Tree) -> Tree:
    """The elementary term of the recurrences."""
    return power(2, -n) * x**n / (PI**HALF * gamma(n + 3 * HALF))


@dataclass(frozen=True)
class _Struve:
    """``sign`` is -1 for H, and +1 for the modified function L."""

    name: str
    sign: int

    def equations(self) -> Definition:
        sign = self.sign
        entry = SecondOrder(
            "n x",
            lambda n, x: (n**2 / x**2 + sign, -1 / x, (2 * n + 1) / x),
            (lambda n, x: (-sign * n / x, sign, -sign),),
            lambda n, x: call(self.name, n - 1, x) - n * call(self.name, n, x) / x,
        )
        return inhomogeneous(self.name, entry, _source, lambda n, x: (x / (2 * n + 3), n / x))

    def ball(self, n: Any, x: Any) -> Any:
        lower = [acb(3) / 2, n + acb(3) / 2]
        return (x / 2) ** (n + 1) * (self.sign * x**2 / 4).hypgeom([1], lower, regularized=True)

    def _cylinder(self, n: Tree, x: Tree) -> Tree:
        """What it is at the orders -1/2, -3/2, and so on."""
        if self.sign > 0:
            return call("bessel_I", -n, x)
        return power(-1, n + HALF) * call("bessel_J", -n, x)

    def special(self, n: Tree, x: Tree) -> Tree | None:
        if x == ZERO and n.rational is not None and n.rational >= -1:
            return 2 / PI if n == -ONE else ZERO
        count = (n + HALF).integer
        if count is None or count > LONGEST_FORMULA:
            return None
        if count <= 0:
            return self._cylinder(n, x)
        # The series at infinity ends.
        small = self.sign * 4 * x**-2
        terms = (hypergeometric_term([ONE, HALF, HALF - n], [], k) * small**k for k in range(count))
        return self._cylinder(n, x) - self.sign * _source(n - 1, x) * add(*terms)

    def value(self, facts: Facts, n: Tree, x: Tree) -> Tree | None:
        if facts.is_integer(n + HALF) and not facts.is_positive(n):
            return self._cylinder(n, x)
        if x != ZERO:
            return self.special(n, x)
        if facts.is_linear(n) and facts.is_zero(n + 1):
            return 2 / PI
        require_positive(facts, n + 1)
        return ZERO

    def parity(self, facts: Facts, n: Tree, x: Tree) -> int | None:
        if not facts.is_integer(n):
            return None
        return -1 if facts.is_integer(n / 2) else 1 if facts.is_integer((n + 1) / 2) else None

    def singularities(self, facts: Facts, n: Tree, x: Tree) -> list[Locus]:
        if not facts.is_integer(n):
            return cut_from_above(facts, x)
        return [] if facts.is_nonnegative(n + 1) else [Locus(x, Singularity.POLE)]

    def near(self, facts: Facts, point: Tree, depth: int, n: Tree, x: Tree) -> Tree | None:
        if point != ZERO:
            return None
        series = power_series(
            self.sign * x**2 / 4,
            lambda k: 1 / (gamma(k + 3 * HALF) * gamma(n + k + 3 * HALF)),
            (depth + 1) // 2,
        )
        return power(2, -n - 1) * x ** (n + 1) * series

    def far(self, facts: Facts, ray: Ray, n: Tree, x: Tree) -> Tree:
        """11.6.1 and 11.6.2; elsewhere from ``x^(-n - 1)`` times it being even."""
        side = ray.side()
        if side < 0:
            return x ** (n + 1) * (-x) ** (-n - 1) * call(self.name, n, -x)
        if side == 0 and self.sign > 0:
            # As a function of the square of x, it is the other one.
            root = (-(x**2)) ** HALF
            return x ** (n + 1) * root ** (-n - 1) * call("struve_H", n, root)
        series = hypergeometric_series([ONE, HALF, HALF - n], [], self.sign * 4 * x**-2, ray.depth)
        cylinder = call("bessel_I" if self.sign > 0 else "bessel_Y", n, x)
        return cylinder - self.sign * _source(n - 1, x) * series

    def mellin(self, s: Tree, n: Tree) -> Tree | None:
        if self.sign > 0:
            return None
        mean = (s + n) / 2
        below = gamma(1 - mean) * gamma(1 + (n - s) / 2)
        return power(2, s - 1) * gamma(HALF + mean) * gamma(HALF - mean) / below

    def growth(self, facts: Facts, steps: list[Tree], n: Tree, x: Tree) -> list[Majorant] | None:
        """The first term of its series."""
        return [Majorant((x / 2) ** n / gamma(n + 3 * HALF))] if slope_of(steps[0]) > 0 else None

    def record(self) -> Record:
        return Record(
            self.name,
            2,
            self.ball,
            special=self.special,
            equations=self.equations,
            value=self.value,
            parity=self.parity,
            singularities=self.singularities,
            near=self.near,
            far=self.far,
            mellin=self.mellin,
            growth=self.growth,
        )


RECORDS = [_Struve("struve_H", -1).record(), _Struve("struve_L", 1).record()]
