"""The range of a residue's relations, against Laurent coefficients."""

from itertools import product

import pytest
from sage.all import QQ, SR, LaurentSeriesRing, binomial, dumps, factorial, loads
from support import NAMES, at, parse, terms_of

from sage_redct import annihilator, residue

y = NAMES["y"]
Y = LaurentSeriesRing(QQ, "Y", default_prec=40).gen()
EXP = sum(Y**power / factorial(power) for power in range(40)).add_bigoh(40)

# The function, and its series where it exists.
ONE_SHIFT = [
    ("(1 + y)^3/y^(n + 1)", lambda n: (1 + Y) ** 3 / Y ** (n + 1), ["n >= 4"]),
    ("y^(n - 6)", lambda n: Y ** (n - 6), ["n >= 6"]),
    ("y^4/(1 - y)/y^(n + 1)", lambda n: Y**3 / (1 - Y) / Y**n, ["n >= 4"]),
    ("(1 + y)^(2*n)/y^(n + 1)", lambda n: (1 + Y) ** (2 * n) / Y ** (n + 1), []),
    ("(1 + y)^(n - 3)/y^(n + 1)", lambda n: (1 + Y) ** (n - 3) / Y ** (n + 1), ["n >= 3"]),
    ("1/(1 - y - y^2)/y^(n + 1)", lambda n: 1 / (1 - Y - Y**2) / Y ** (n + 1), []),
    ("(n - 2)*(1 + y)^2/y^(n + 1)", lambda n: (n - 2) * (1 + Y) ** 2 / Y ** (n + 1), ["n >= 2"]),
    ("exp(y)*binomial(5, n)/y^(n + 1)", lambda n: EXP * binomial(5, n) / Y ** (n + 1), []),
    ("exp(y)*gamma(n - 2)/y^(n + 1)", lambda n: EXP * factorial(n - 3) / Y ** (n + 1), ["n >= 3"]),
]
TWO_SHIFTS = [
    ("y^(m - n)", lambda n, m: Y ** (m - n)),
    ("(1 + y)^2/y^(n + m + 1)", lambda n, m: (1 + Y) ** 2 / Y ** (n + m + 1)),
    ("(1 + y)^m/y^(n + 1)", lambda n, m: (1 + Y) ** m / Y ** (n + 1)),
    ("y^(2*m - n)/(1 - y)", lambda n, m: Y ** (2 * m - n) / (1 - Y)),
    ("(1 + y)^(m - n)/(1 - y)/y^(n + 1)", lambda n, m: (1 + Y) ** (m - n) / (1 - Y) / Y ** (n + 1)),
    ("exp(y)/y^(n + 1)/(n*m - 6)", lambda n, m: EXP / Y ** (n + 1) / (n * m - 6)),
    (
        "(binomial(3 - m, n) - binomial(3 - m, 3 - m - n))/y",
        lambda n, m: (binomial(3 - m, n) - binomial(3 - m, 3 - m - n)) / Y,
    ),
]


def in_range(ideal, point):
    conditions = (parse(text) for text in ideal.assumptions())
    return all(each.operator()(QQ(at(each.lhs() - each.rhs(), **point)), 0) for each in conditions)


def holds(ideal, series, point):
    def term(exponents, coefficient):
        moved = {name: value + exponents["S" + name] for name, value in point.items()}
        return QQ(at(coefficient, **point)) * series(**moved)[-1]

    return not any(sum(term(*pair) for pair in terms_of(each)) for each in ideal.gens())


@pytest.mark.parametrize(("text", "series", "conditions"), ONE_SHIFT)
def test_one_shift(text, series, conditions):
    ideal = residue(parse(text), y, "Sn")
    assert ideal.assumptions() == conditions
    assert all(each in str(ideal) and each in ideal._latex_() for each in conditions)
    points = [{"n": n} for n in range(14)]
    assert all(holds(ideal, series, point) for point in points if in_range(ideal, point))


@pytest.mark.parametrize(("text", "series"), TWO_SHIFTS)
def test_two_shifts(text, series):
    ideal = residue(parse(text), y, "Sn Sm")
    points = [{"n": n, "m": m} for n, m in product(range(9), repeat=2)]
    inside = [point for point in points if in_range(ideal, point)]
    assert inside
    assert all(holds(ideal, series, point) for point in inside)


def test_a_shift_beside_a_derivation():
    assert residue(parse("(x + y)^3/y^(n + 1)"), y, "Sn Dx").assumptions() == ["n >= 4"]
    assert residue(parse("1/sqrt(1 - 2*x*y + y^2)/y^(n + 1)"), y, "Sn Dx").assumptions() == []


def test_an_ideal_as_input():
    source = annihilator(parse("(1 + y)^3/y^(n + 1)"), "Sn Dy")
    assert residue(source, y).assumptions() == residue(source.gens(), y).assumptions() == ["n >= 4"]


def test_the_range_is_saved():
    ideal = residue(SR(1 + y) ** 3 / y ** (NAMES["n"] + 1), y, "Sn")
    assert loads(dumps(ideal)).assumptions() == ["n >= 4"]
    restore, (version, kind, data) = ideal.__reduce__()
    del data["range"]
    assert restore(version, kind, data) == ideal
