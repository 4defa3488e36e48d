"""Published identities are proved, and their falsifications are not."""

import pytest
from claims import meets
from identities import ENTRIES, check, evaluate, known_point, parse

from sage_redct import prove_identity

# These take a second or more.
SLOW = {
    "airy-cosine",
    "andrews-paule",
    "bessel-i-integral",
    "bessel-integral",
    "chebyshev-laplace",
    "cm-5-32",
    "dixon-three",
    "gegenbauer-fourier",
    "laguerre-hankel",
    "neumann-product",
    "poisson-kernel-coefficients",
    "weber-schafheitlin-j0j1",
    "weber-second",
    "calkin",
    "double-sum-fourth-powers",
    "fibonacci-double",
    "graf-j0",
    "hermite-fourier",
    "hirschhorn",
    "petkovsek-wilf-zeilberger",
    "whipple-7f6-4f3",
}
LEFT = {"beukers-diagonal", "brent-osborn", "doetsch-contour", "guillera-pi2", "monthly-11914"}
SAMPLE = ["central-convolution", "frullani", "gamma-laplace"]
BY_ID = {entry["id"]: entry for entry in ENTRIES}
PROVED = [
    pytest.param(name, marks=[pytest.mark.slow] * (name in SLOW))
    for name, entry in BY_ID.items()
    if entry["release"] == "proved"
]


@pytest.mark.parametrize("name", PROVED)
def test_proved_without_gap(name):
    entry = BY_ID[name]
    sides = parse(entry["lhs"]), parse(entry["rhs"])
    verdict = prove_identity(*sides, entry["operators"] or None, start=entry["start"])
    assert verdict, verdict
    assert verdict.gaps() == []


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=[pytest.mark.slow] * (name in SLOW or position % 3 > 0))
        for position, name in enumerate(BY_ID)
        if name not in LEFT
    ],
)
def test_proved_as_printed(name):
    entry = BY_ID[name]
    sides = parse(entry["lhs"]), parse(entry["rhs"])
    verdict = prove_identity(*sides, integers=entry["integers"], start=entry["start"])
    assert verdict, verdict
    assert verdict.gaps() == []
    assert meets(verdict.conditions(), known_point(entry))


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.slow] * (name not in SAMPLE)) for name in BY_ID]
)
def test_no_false_verdict(name):
    check(BY_ID[name])


@pytest.mark.parametrize("name", SAMPLE)
def test_oracle_confirms_the_identity(name):
    entry = BY_ID[name]
    left, right = (evaluate(parse(entry[side]), known_point(entry)) for side in ("lhs", "rhs"))
    assert abs(left - right) < abs(right) / 10**8


@pytest.mark.parametrize("name", ["dougall-5f4", "dougall-7f6"])
def test_a_misprint_in_dougalls_sum_is_refuted_at_a_point_where_the_sides_differ(name):
    entry = BY_ID[name]
    right = entry["rhs"].replace("1+a-b-c,n", "2+a-b-c,n")
    verdict = prove_identity(parse(entry["lhs"]), parse(right), integers="n")
    assert verdict.status == "disproved"
    point = verdict.point
    assert abs(evaluate(entry["lhs"], point) / evaluate(right, point) - 1) > 1e-3
