"""Published identities are proved, and their falsifications are not."""

import pytest
from claims import meets
from identities import ENTRIES, check, evaluate, known_point, parse

from sage_redct import prove_identity
from sage_redct.definite.numerics.estimates import estimate
from sage_redct.dfinite.symbolic import to_tree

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
# With some operators these versions need not end. identities.py runs them under a cap.
LONG = {
    "airy-cosine": {"high power"},
    "cm-5-32": {"true"},
    "hermite-double-gf-integral": {"scaled", "zero", "other solution", "high power"},
    "monthly-11914": {"true"},
    "weber-second": {"scaled", "other solution"},
}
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
    check(BY_ID[name], LONG.get(name, ()))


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


def test_a_terminating_series_without_its_integer_gets_the_numbers_and_a_hint():
    entry = BY_ID["whipple-7f6-4f3"]
    verdict = prove_identity(parse(entry["lhs"]), parse(entry["rhs"]))
    assert verdict.status == "undecided"
    assert "seems false" in str(verdict) and 'integers="n"' in str(verdict)


@pytest.mark.parametrize("b", ["2/5", "-2/5", "2/3"])
def test_an_estimate_of_a_series_at_one_is_dixons_product(b):
    point = {"a": "1/3", "b": b, "c": "3/7"}
    series = parse("hypergeometric([a, b, c], [1 + a - b, 1 + a - c], 1)")
    product = (
        "gamma(1 + a/2)*gamma(1 + a/2 - b - c)*gamma(1 + a - b)*gamma(1 + a - c)"
        "/(gamma(1 + a)*gamma(1 + a - b - c)*gamma(1 + a/2 - b)*gamma(1 + a/2 - c))"
    )
    numbers = {name: to_tree(parse(value)) for name, value in point.items()}
    value = estimate(to_tree(series), numbers, 60, 3000)
    assert float(value.real) == pytest.approx(float(evaluate(product, point)), rel=1e-12)


def test_a_divergent_hypergeometric_series_has_no_estimate():
    series = to_tree(parse("hypergeometric([4/3, 7/5, 3/7], [5/4, 7/6], 1)"))
    assert not estimate(series, {}, 60, 3000).is_finite()


def test_a_late_misprint_is_refuted_at_its_first_index():
    entry = BY_ID["whipple-7f6-4f3"]
    right = parse(entry["rhs"] + " + binomial(n, 9)")
    verdict = prove_identity(parse(entry["lhs"]), right, integers="n")
    assert verdict.status == "disproved" and verdict.point[parse("n")] == 9
