"""Samples of the random integrals and series, and the oracle that judges them."""

from collections import Counter

import pytest
import random_integrals
import random_series
from claims import compare, meets
from oracle import Oracle
from random_analysis import Case, check_case
from support import parse


@pytest.mark.parametrize(
    ("generator", "seeds"),
    [(random_integrals, range(2, 12)), (random_series, range(24))],
    ids=["integrals", "series"],
)
def test_sample(generator, seeds):
    outcomes = Counter(map(generator.check, seeds))
    # Refusing everything, or stating conditions that never hold, must not pass.
    assert outcomes["checked"] + outcomes["checked with gaps"] >= len(seeds) / 3, outcomes


@pytest.mark.parametrize(
    ("body", "lower", "upper", "operators"),
    [
        # The limit at an end on a cut depends on the side from which it is reached.
        ("arccosh(t*x)", "0", "1", "Dt"),
        ("(sqrt(t^2 + x^2) - t)*exp(x)/x^2", "0", "1", "Dt"),
        # Sage moves (-1)^(-a) to another branch.
        ("x^n/(x/2)^a", "-2", "-1", "Sn"),
        ("exp(-t*x)/(1 + x^2)", "oo", "0", "Dt"),
    ],
)
def test_awkward_ends(body, lower, upper, operators):
    case = Case("integrate", body, lower, upper, operators)
    assert {check_case(case, seed) for seed in range(3)} <= {"checked", "refused"}


@pytest.mark.parametrize(
    ("held", "value", "answer"),
    [
        ("integrate(x^(-9/10)*exp(-x), x, 0, oo)", "gamma(1/10)", "equal"),
        ("integrate(x^(-9/10)*exp(-x), x, 0, oo)", "gamma(1/10) + 1/10^4", "different"),
        ("integrate((1 - cos(x))/x^2, x, 0, oo)", "pi/2", "equal"),
        ("integrate(log(x), x, -1 - I, -1 + I)", "I*(log(2) - 2 + pi/2)", "equal"),
        ("integrate(1/(x - 1/3), x, 0, 1)", "log(2)", "divergent"),
        ("integrate(sin(x), x, 0, oo)", "1", "divergent"),
        ("integrate(sin(x)^2/x, x, 0, oo)", "0", "divergent"),
        ("sum(harmonic_number(k)/k^2, k, 1, oo)", "2*zeta(3)", "equal"),
        ("sum(sin(k)/k, k, 1, oo)", "(pi - 1)/2", "equal"),
        ("sum((-1)^k, k, 0, oo)", "1/2", "divergent"),
        ("sum(legendre_P(k, 2)/2^k, k, 0, oo)", "0", "divergent"),
    ],
)
def test_oracle(held, value, answer):
    assert compare(held, value, {})[0] == answer


def test_oracle_sees_slow_convergence_under_logarithms():
    assert Oracle().converges("integrate(log(x)^2/x^(69/70), x, 0, 1)", {}) is not False


def test_order_relations_need_real_sides():
    assert meets([parse("t > 0"), parse("abs(t) < 1")], {"t": "1/2"})
    assert not meets([parse("t > 0")], {"t": "1 + I"})
