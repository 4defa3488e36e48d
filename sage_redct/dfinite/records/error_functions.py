"""The error functions and Fresnel's integrals (DLMF chapter 7)."""

from flint import acb

from sage_redct.dfinite.records.coefficients import rising
from sage_redct.dfinite.records.record import Facts, Ray, Record, entire, power_series
from sage_redct.dfinite.trees import HALF, IMAGINARY_UNIT, PI, Tree, call, gamma


def _erf_far(facts: Facts, ray: Ray, x: Tree) -> Tree:
    """7.12.1, which holds beyond the imaginary axis."""
    series = power_series(-(x**-2), lambda index: rising(HALF, index), ray.depth)
    return (ray.side() or 1) - call("exp", -(x**2)) * series / (x * PI**HALF)


def _fresnel(wave: str, weight: Tree) -> Record:
    """Not rewritten in ``erf``, whose derivative would not be known for the same wave."""

    def far(facts: Facts, ray: Ray, x: Tree) -> Tree:
        first, second = (
            call("erf", PI**HALF * x * (1 + sign * IMAGINARY_UNIT) / 2) for sign in (1, -1)
        )
        return weight * first + (HALF - weight) * second

    def mellin(s: Tree) -> Tree:
        half = (s + 1) / 2
        return -((2 / PI) ** half) * gamma(half) * call(wave, PI * half / 2) / (2 * s)

    return Record(
        f"fresnel_{wave}",
        1,
        getattr(acb, f"fresnel_{wave[0]}"),
        derivative=lambda x: call(wave, PI * x**2 / 2),
        parity=lambda facts, x: -1,
        singularities=entire,
        far=far,
        mellin=mellin,
    )


RECORDS = [
    Record(
        "erf",
        1,
        acb.erf,
        derivative=lambda x: 2 * PI**-HALF * call("exp", -(x**2)),
        parity=lambda facts, x: -1,
        singularities=entire,
        far=_erf_far,
        mellin=lambda s: -gamma((s + 1) / 2) / (s * PI**HALF),
    ),
    Record("erfc", 1, acb.erfc, rewrite=lambda x: 1 - call("erf", x)),
    Record(
        "erfi", 1, acb.erfi, rewrite=lambda x: -IMAGINARY_UNIT * call("erf", IMAGINARY_UNIT * x)
    ),
    _fresnel("cos", (1 - IMAGINARY_UNIT) / 4),
    _fresnel("sin", (1 + IMAGINARY_UNIT) / 4),
]
