"""Short input that hides a large problem, and input that is nested deeply."""

import pytest
from sage.all import QQ, binomial, dumps, factorial, floor, harmonic_number, loads, sin
from support import NAMES, at, parse, recurrence_residuals

import sage_redct
from sage_redct import LimitExceededError, annihilator, definite_integral, definite_sum

n, k, i, x = (NAMES[name] for name in "nkix")


def test_triple_sum():
    summand = parse("Sum(Sum(binomial(n - i + j, k), k, j + 1, n - 1), j, 0, n - 2)")
    values = [
        sum(binomial(m - a + b, c) for a in range(m) for b in range(m - 1) for c in range(b + 1, m))
        for m in range(20)
    ]
    assert definite_sum(summand, i, 0, n - 1, "Sn").terms(20) == values


@pytest.mark.parametrize(
    "summand",
    [
        binomial(n, k) / (k + 200),
        binomial(n, k) / (k + 10**6),
        binomial(n, k) / (n + k + 200),
        binomial(n, k) / (n - k + 200),
        binomial(n, k) / (k**2 + 301 * k + 300),
        binomial(n, k) / (k**2 + 1) / ((k + 90) ** 2 + 1),
        binomial(n, k) ** 2 / (k + 200) / (k + 400),
        (-1) ** k * binomial(n, k) / (k + 100) ** 2,
        binomial(n + 200, k),
        binomial(n + 100, k) * binomial(n, k),
        binomial(n, k) * factorial(2 * k + 150) / factorial(k) ** 2,
        binomial(n, k) * harmonic_number(k + 70),
        binomial(n, k) * binomial(40, k),
        1 / (n + k + 100) - 1 / (n + k + 1),
    ],
    ids=str,
)
def test_distant_singularities(summand):
    total = definite_sum(summand, k, 0, n, "Sn")
    values = [sum(QQ(at(summand, n=m, k=j)) for j in range(m + 1)) for m in range(14)]
    assert total.assumptions() == []
    assert "offset" not in str((total, total.relations(), total.exceptional_parameters()))
    assert total.terms(14) == values
    (relation,) = total.relations()
    first = int(relation.region[0].rhs())
    for m, found in enumerate(recurrence_residuals(relation.operator, values, first), first):
        assert found == at(relation.right_hand_side, n=m)


def test_a_distant_pole_inside_the_range_is_still_found():
    with pytest.raises(sage_redct.UndefinedSumError):
        definite_sum(binomial(n, k) / (k - 200), k, 0, n, "Sn")


@pytest.mark.parametrize(
    ("summand", "divisor"),
    [
        (binomial(n, k), 2),
        ((-1) ** k * binomial(n, k), 3),
        ((-1) ** k * binomial(n, k), 5),
        (k * 2**k, 7),
        (binomial(n, k) / (k + 40), 1),
    ],
    ids=str,
)
def test_closed_forms_with_floors(summand, divisor):
    form = definite_sum(summand, k, 0, floor(n / divisor), "Sn").closed_form()
    for m in range(form.valid_from, 24):
        value = sum(QQ(at(summand, n=m, k=j)) for j in range(m // divisor + 1))
        assert abs((at(form.expression, n=m) - value).n(900)) < 1e-40


@pytest.mark.parametrize(("power", "divisor"), [(1, 7), (2, 5)])
def test_floors_without_a_closed_form(power, divisor):
    total = definite_sum(binomial(n, k) ** power, k, 0, floor(n / divisor), "Sn")
    assert total.closed_form() is None


def test_logarithms_without_a_closed_form():
    assert (
        definite_integral(parse("log(x)^2*legendre_P(n, x)"), x, 1, 2, "Sn").closed_form() is None
    )


def nested(step, depth):
    result = k
    for level in range(depth):
        result = step(result, level)
    return result


def horner(inner, level):
    return (inner + 1) * (k + level) + n


ENTRY_POINTS = {
    "annihilator": lambda f: annihilator(f, "Sn"),
    "telescoping_ideal": lambda f: sage_redct.telescoping_ideal(f * 2**n, n, "Sx"),
    "antidifference": lambda f: sage_redct.antidifference(f, n),
    "antiderivative": lambda f: sage_redct.antiderivative(f, n),
    "residue": lambda f: sage_redct.residue(f / x, x, "Sn"),
    "diagonal": lambda f: sage_redct.diagonal(f, n, x),
    "definite_sum": lambda f: definite_sum(f, i, 0, n, "Sn"),
    "definite_integral": lambda f: definite_integral(f, x, 0, 1, "Sn"),
    "prove_identity": lambda f: sage_redct.prove_identity(f, f, "Sn"),
}


@pytest.mark.parametrize("name", ENTRY_POINTS)
@pytest.mark.parametrize("depth", [10, 30, 120])
@pytest.mark.parametrize(
    "step",
    [horner, lambda f, level: 1 / (f + level + 1), lambda f, _: sin(f)],
    ids=["horner", "fraction", "sine"],
)
def test_nesting_gives_an_answer_or_a_limit(name, depth, step):
    try:
        result = ENTRY_POINTS[name](nested(step, depth))
        assert str(loads(dumps(result)))
    except LimitExceededError as error:
        assert "nested" in str(error)


def test_a_deep_polynomial_gets_an_answer():
    polynomial = nested(lambda f, level: (f + level) * k + 1, 600)
    values = [QQ(at(polynomial, k=index)) for index in range(4)]
    assert not any(recurrence_residuals(annihilator(polynomial, "Sk").gen(), values, 0))


@pytest.mark.parametrize("step", [lambda f, _: 1 / (f + 1), lambda f, _: (f + 1) ** 2])
def test_nesting_beyond_the_recursion_limit(step):
    with pytest.raises(LimitExceededError):
        annihilator(nested(step, 600), "Sk")
