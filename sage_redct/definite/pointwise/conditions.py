"""What a statement rests on, collected while it is derived."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from sage_redct.dfinite.symbolic import describe
from sage_redct.dfinite.trees import Tree, multiply


@dataclass
class Ledger:
    """
    ``statements`` and ``lower_bounds`` on real parts are assumed. ``exceptions`` are polynomials
    in the parameters that must not vanish. ``lemmas`` are facts proved about inner sums.
    """

    statements: dict[str, None] = field(default_factory=dict)
    lower_bounds: dict[Tree, Fraction] = field(default_factory=dict)
    exceptions: dict[Tree, None] = field(default_factory=dict)
    lemmas: dict[str, None] = field(default_factory=dict)
    cache: dict[Any, Any] = field(default_factory=dict)

    def assume(self, *statements: str) -> None:
        self.statements.update(dict.fromkeys(statements))

    def assume_above(self, value: Tree, bound: Fraction) -> None:
        """Assume that the real part of ``value`` exceeds ``bound``."""
        constant = sum(term.value for term in value.operands("+") if term.head == "number")
        value, bound = value - constant, bound - constant
        self.lower_bounds[value] = max(bound, self.lower_bounds.get(value, bound))

    def assume_real(self, value: Tree) -> None:
        factors = (factor for factor in value.operands("*") if factor.rational is None)
        self.assume(f"{describe(multiply(*factors))} is real")

    def absorb(self, other: "Ledger") -> None:
        self.assume(*other.statements)
        for value, bound in other.lower_bounds.items():
            self.assume_above(value, bound)

    def assumptions(self) -> list[str]:
        return [*map(_inequality, self.lower_bounds.items()), *self.statements]


def _inequality(pair: tuple[Tree, Fraction]) -> str:
    value, bound = pair
    scale = value.operands("+")[0].operands("*")[0].rational or Fraction(1)
    return f"Re({describe(value / scale)}) {'>' if scale > 0 else '<'} {bound / scale}"
