"""The error functions (DLMF chapter 7)."""

from flint import acb

from sage_redct.dfinite.records.coefficients import rising
from sage_redct.dfinite.records.record import Facts, Ray, Record, entire, power_series
from sage_redct.dfinite.trees import HALF, PI, Tree, call


def _erf_far(facts: Facts, ray: Ray, x: Tree) -> Tree:
    """7.12.1, which holds beyond the imaginary axis."""
    series = power_series(-(x**-2), lambda index: rising(HALF, index), ray.depth)
    return (ray.side() or 1) - call("exp", -(x**2)) * series / (x * PI**HALF)


RECORDS = [
    Record(
        "erf",
        1,
        acb.erf,
        derivative=lambda x: 2 * PI**-HALF * call("exp", -(x**2)),
        parity=lambda facts, x: -1,
        singularities=entire,
        far=_erf_far,
    ),
    Record("erfc", 1, acb.erfc, rewrite=lambda x: 1 - call("erf", x)),
]
