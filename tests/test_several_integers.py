"""Identities and relations in several integers, and input as books print it."""

from collections import Counter
from itertools import product

import pytest
import random_multisums
from sage.all import SR
from support import parse

from sage_redct import definite_sum, prove_identity

k, m, n = SR.var("k m n")
HOCKEY_STICK = "Sum(binomial(k, m), k, 0, n)", "binomial(n + 1, m + 1)"
TRUE = [
    (*HOCKEY_STICK, "m"),
    ("Sum((-1)^k*binomial(n, k), k, 0, m)", "(-1)^m*binomial(n - 1, m)", "n"),
    ("Sum(binomial(n, k)*binomial(k, m), k, 0, n)", "2^(n - m)*binomial(n, m)", "m"),
    ("Sum((-1)^(n - k)*binomial(n, k)*binomial(k, m), k, 0, n)", "kronecker_delta(n, m)", "m"),
    ("Sum(binomial(m, k)*binomial(n, p - k), k, -oo, oo)", "binomial(m + n, p)", "m n p"),
    ("Sum(min_symbolic(k, m), k, 0, n + m)", "m*(m + 1)/2 + m*n", ""),
    ("Sum(abs(k - m), k, 0, n + m)", "m*(m + 1)/2 + n*(n + 1)/2", ""),
    ("Sum(floor(k/2), k, 2*m, 2*m + 2*n - 1)", "n*(2*m + n - 1)", ""),
    ("Sum(ceil(k/2) + max_symbolic(k, n), k, 0, 2*n)", "(7*n^2 + 5*n)/2", ""),
    ("Sum(k*product(j, j, 1, k, hold=True), k, 0, n)", "factorial(n + 1) - 1", ""),
    (
        "Sum(rising_factorial(-n, k)*rising_factorial(b, k)/rising_factorial(c, k)/factorial(k),"
        " k, 0, n)",
        "rising_factorial(c - b, n)/rising_factorial(c, n)",
        "",
    ),
    ("hypergeometric([-n, 1], [-n - m - 1], 1, hold=True)", "(n + m + 2)/(m + 2)", "n m"),
]


@pytest.mark.parametrize(("left", "right", "integers"), TRUE)
def test_proved_without_operators(left, right, integers):
    verdict = prove_identity(parse(left) == parse(right), integers=integers)
    assert verdict, verdict
    assert verdict.assumptions() == []


@pytest.mark.parametrize(("left", "right", "integers"), TRUE[:8])
@pytest.mark.parametrize(
    "fault",
    [
        "kronecker_delta(n, 0)*kronecker_delta(m, 0)",
        "kronecker_delta(n, 31)*kronecker_delta(m, 2)",
        "kronecker_delta(n, m + 17)",
        "kronecker_delta(2*n + 23, m)",
    ],
)
def test_a_fault_at_one_point_or_on_one_wall_is_found(left, right, integers, fault):
    verdict = prove_identity(parse(left), parse(right) + parse(fault), integers=integers + " m")
    assert verdict.status == "disproved", verdict
    assert parse(fault).subs(verdict.point) == 1


@pytest.mark.parametrize("index", [0, 40, 1000])
def test_a_fault_at_one_index_is_found(index):
    verdict = prove_identity(
        parse("Sum(binomial(n, k), k, 0, n)"), parse(f"2^n + kronecker_delta(n, {index})")
    )
    assert (verdict.status, verdict.point) == ("disproved", {n: index})


def test_a_refutation_at_a_fraction_suggests_integers():
    verdict = prove_identity(*map(parse, HOCKEY_STICK))
    assert verdict.status == "disproved"
    assert 'integers="m"' in repr(verdict)
    assert list(verdict.integers) == [n]


def test_a_symbol_declared_in_sage_is_an_integer():
    whole = SR.var("whole", domain="integer")
    try:
        verdict = prove_identity(*(parse(side).subs({m: whole}) for side in HOCKEY_STICK))
    finally:
        SR.var("whole", domain="complex")
    assert verdict
    assert set(verdict.integers) == {n, whole}


def test_assuming_restricts_the_claim():
    sides = parse("Sum(binomial(m, k), k, 0, n)"), parse("2^m")
    assert prove_identity(*sides, integers="m", assuming=[m <= n])
    verdict = prove_identity(*sides, integers="m", assuming=[m <= n + 1])
    assert verdict.status == "disproved"
    assert verdict.point[m] == verdict.point[n] + 1


def test_a_gap_is_not_plainly_false():
    """The inner sum has an equation that is singular where ``n = 2 k^2``."""
    body = "abs(j^2 - k^2)*binomial(2*n, n + j)*binomial(2*n, n + k)"
    left = parse(f"Sum(Sum({body}, j, -n, n), k, -n, n)")
    assert prove_identity(left, parse("2*n^2*binomial(2*n, n)^2")).gaps() == []


def test_a_floor_between_two_bounds():
    total = definite_sum(parse("floor(k/2)"), k, m, n)
    box = list(product(range(8), repeat=2))
    for relation in total.relations():
        points = random_multisums.points_of(relation, ["n", "m"], box)
        fault = random_multisums.fault_of(
            relation, points, ["n", "m"], lambda n, m: sum(k // 2 for k in range(m, n + 1))
        )
        assert fault is None


def test_random_sums_agree_on_a_whole_box():
    outcomes = Counter(map(random_multisums.check, range(2, 10)))
    assert outcomes == {"agrees on the whole box": 8}


def test_the_box_finds_a_wrong_value():
    relation = definite_sum(parse("binomial(k, m)"), k, 0, n, "Sn Sm").relations()[0]
    points = random_multisums.points_of(relation, ["n", "m"], product(range(6), repeat=2))
    assert random_multisums.fault_of(relation, points, ["n", "m"], lambda n, m: n + m)


@pytest.mark.parametrize(
    ("summand", "operator", "start"),
    [
        ("binomial(n, k)^3", "(n + 2)^2*Sn^2 - (7*n^2 + 21*n + 16)*Sn - 8*(n + 1)^2", 0),
        ("binomial(n, 2*k)", "Sn - 2", 1),
        ("binomial(n - k, k)", "Sn^3 - 2*Sn - 1", 0),
        ("(-1)^k*binomial(n, k)*k^4", "Sn", 4),
        ("binomial(n, k)^2", "(n + 1)*Sn - 4*n - 3", None),
        ("binomial(n, k)", "(n - 30)*Sn - 2*(n - 31)", None),
    ],
)
def test_a_recurrence_of_the_user(summand, operator, start):
    verdict = definite_sum(parse(summand), k, 0, n).satisfies(operator)
    assert verdict.status == ("disproved" if start is None else "proved")
    assert verdict.valid_from == start


def test_a_recurrence_of_the_user_in_two_integers():
    total = definite_sum(parse("binomial(k, m)"), k, 0, n, "Sn Sm")
    assert total.satisfies("Sn*Sm - Sm - 1")
    verdict = total.satisfies("Sn*Sm - Sm - 2")
    assert verdict.status == "disproved"
    assert parse(HOCKEY_STICK[1]).subs(verdict.point) != 0
