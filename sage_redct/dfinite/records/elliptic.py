"""The complete elliptic integrals, as functions of the parameter ``m = k^2`` (DLMF chapter 19)."""

from flint import acb

from sage_redct.dfinite.records.record import Record, Rule
from sage_redct.dfinite.trees import HALF, PI, Operand, call


def _complete(name: str, ball: Rule, upper: Operand) -> Record:
    return Record(
        name, 1, ball, rewrite=lambda m: PI / 2 * call("hypergeometric_2_1", upper, HALF, 1, m)
    )


RECORDS = [
    _complete("elliptic_kc", acb.elliptic_k, HALF),
    _complete("elliptic_ec", acb.elliptic_e, -HALF),
]
