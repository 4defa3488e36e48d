"""Airy functions (DLMF chapter 9)."""

from fractions import Fraction

from sage_redct.dfinite.records.equations import SecondOrder, second_order
from sage_redct.dfinite.records.record import Facts, Ray, Record, big_o, entire
from sage_redct.dfinite.trees import HALF, IMAGINARY_UNIT, ONE, Tree, add, call


def _airy(name: str, is_derivative: bool) -> Record:
    def far(facts: Facts, ray: Ray, x: Tree) -> Tree:
        """The leading sizes in 9.7.5 to 9.7.12."""
        side = ray.side() or 1
        size = (side * x) ** Fraction(1 if is_derivative else -1, 4)
        exponent = (side * x) ** (3 * HALF) * Fraction(2, 3) * (ONE if side > 0 else IMAGINARY_UNIT)
        signs = (-1,) if side > 0 and name == "airy_ai" else (1, -1)
        return add(*(big_o(call("exp", sign * exponent) * size) for sign in signs))

    position = 2 * (name == "airy_bi") + is_derivative
    equation = SecondOrder("x", lambda x: (x, 0), derivative=lambda x: call(f"{name}_prime", x))
    return Record(
        name + "_prime" * is_derivative,
        1,
        lambda x: x.airy()[position],
        equations=None if is_derivative else lambda: second_order(name, equation),
        derivative_of=name if is_derivative else None,
        singularities=entire,
        far=far,
    )


RECORDS = [_airy(name, each) for name in ("airy_ai", "airy_bi") for each in (False, True)]
