"""Airy functions (DLMF chapter 9)."""

from dataclasses import dataclass
from fractions import Fraction

from sage_redct.dfinite.records.equations import SecondOrder, second_order
from sage_redct.dfinite.records.record import (
    Facts,
    Ray,
    Record,
    big_o,
    entire,
    hypergeometric_series,
)
from sage_redct.dfinite.trees import (
    HALF,
    IMAGINARY_UNIT,
    ONE,
    PI,
    ZERO,
    Tree,
    add,
    call,
    gamma,
    power,
)
from sage_redct.settings import check_limit


def airy_derivative(name: str, order: int, x: Tree) -> Tree:
    """What Sage writes as ``airy_ai(order, x)``, from ``F^(k + 2) = x F^(k) + k F^(k - 1)``."""
    check_limit("degree", order, f"the order of a derivative of {name}")
    # Coefficients by the function, 0 or 1 for its derivative, and the power of x.
    known: list[dict[tuple[int, int], int]] = [{}, {(0, 0): 1}, {(1, 0): 1}]
    for k in range(order - 1):
        step = {(which, exponent + 1): value for (which, exponent), value in known[-2].items()}
        for key, value in known[-3].items():
            step[key] = step.get(key, 0) + k * value
        known = [*known[-2:], step]
    terms = known[-1 if order else -2].items()
    return add(*(c * x**exponent * call(name + "_prime" * i, x) for (i, exponent), c in terms))


@dataclass(frozen=True)
class _Airy:
    """The derivative of the order 0 or 1 of the function ``name``."""

    name: str
    order: int

    @property
    def is_first_kind(self) -> bool:
        return self.name == "airy_ai"

    def value(self, facts: Facts, x: Tree) -> Tree | None:
        if x != ZERO:
            return None
        third = Fraction(2 - self.order, 3)
        scale = (
            (-1) ** self.order * power(3, -third) if self.is_first_kind else power(3, HALF - third)
        )
        return scale / gamma(third)

    def far(self, facts: Facts, ray: Ray, x: Tree) -> Tree:
        """9.7.5 to 9.7.12."""
        side = ray.side() or 1
        size = (side * x) ** Fraction(2 * self.order - 1, 4)
        phase = (side * x) ** (3 * HALF) * Fraction(2, 3)
        unit = ONE if side > 0 else IMAGINARY_UNIT

        def bound(sign: int) -> Tree:
            return big_o(call("exp", sign * unit * phase) * size)

        def wave(sign: int) -> Tree:
            rate, offset = sign * unit, Fraction(1 + self.order, 3)
            upper = [HALF - offset, HALF + offset]
            series = hypergeometric_series(upper, [], 1 / (2 * rate * phase), ray.depth)
            return (
                (side * rate) ** self.order * call("exp", rate * phase) * size * series / PI**HALF
            )

        if side > 0 and self.is_first_kind:
            return wave(-1) / 2 if ray.is_precise else bound(-1)
        if not ray.is_precise:
            return bound(1) + bound(-1)
        if side > 0:
            return wave(1) + bound(-1)
        turn = -1 if self.is_first_kind else 1
        return add(*((1 + turn * sign * unit) * wave(sign) for sign in (1, -1))) / (
            2 * power(2, HALF)
        )

    def _decaying(self, s: Tree) -> Tree:
        """The Mellin transform for the first kind (9.10.17)."""
        third = (s + 2 - self.order) / 3
        return (-1) ** self.order * gamma(s) * power(3, -third) / gamma(third)

    def mellin_of_negative(self, s: Tree) -> Tree:
        """On the negative axis, both are sums of the first kind on the rays of angle ``±pi/3``."""
        turn = (s - self.order) / 3 + (Fraction(-1, 3) if self.is_first_kind else Fraction(1, 6))
        return 2 * (-1) ** self.order * call("cos", PI * turn) * self._decaying(s)

    def record(self) -> Record:
        name, position = self.name, 2 * (not self.is_first_kind) + self.order
        equation = SecondOrder("x", lambda x: (x, 0), derivative=lambda x: call(f"{name}_prime", x))
        return Record(
            name + "_prime" * self.order,
            1,
            lambda x: x.airy()[position],
            equations=None if self.order else lambda: second_order(name, equation),
            derivative_of=name if self.order else None,
            value=self.value,
            singularities=entire,
            far=self.far,
            mellin=self._decaying if self.is_first_kind else None,
            mellin_of_negative=self.mellin_of_negative,
        )


RECORDS = [_Airy(name, order).record() for name in ("airy_ai", "airy_bi") for order in (0, 1)]
