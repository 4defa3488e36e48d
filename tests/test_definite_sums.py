import json
from pathlib import Path

import pytest
import random_sums
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.all import QQ, SR, Infinity, latex
from support import applied, at, cancels, parse, recurrence_residuals, same

from sage_redct import (
    LimitExceededError,
    NotDFiniteError,
    NoTelescoperError,
    UndefinedSumError,
    annihilator,
    definite_integral,
    definite_sum,
    telescoping_ideal,
)
from sage_redct.definite import findings

CASES = json.loads((Path(__file__).parent / "data" / "definite.json").read_text())
ERRORS = {
    "undefined": UndefinedSumError,
    "no-telescoper": NoTelescoperError,
    "not-d-finite": NotDFiniteError,
}
k, n, x = SR.var("k n x")


def build(case):
    if case["kind"] == "ideal":
        return telescoping_ideal(case["ideal"], case["index"], case["operators"])
    function = definite_sum if case["kind"] == "sum" else definite_integral
    parts = (parse(case[key]) for key in ("summand", "index", "lower", "upper"))
    return function(*parts, case["operators"])


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["id"])
def test_known_traps(case):
    if case["expect"] in ERRORS:
        with pytest.raises(ERRORS[case["expect"]]):
            build(case)
        return
    total, point = build(case), case.get("at", {})
    values = [None if value is None else QQ(value) for value in case["values"]]
    assert total.assumptions() == []
    assert not any(recurrence_residuals(total.recurrence(), values, total.valid_from(), **point))
    assert [term if term is None else at(term, **point) for term in total.terms(25)] == values
    if "closed_form" in case:
        expression, start = total.closed_form()
        assert start == case["closed_form_from"]
        for index in range(start, 25):
            assert abs((at(expression, n=index, **point) - values[index]).n(300)) < 1e-50


@settings(max_examples=60)
@given(st.integers(0, 10**6))
def test_random_sums_against_direct_summation(seed):
    assert random_sums.check(seed) in ("proved", "undefined")


def test_the_right_hand_side_is_explicit():
    ((operator, side),) = definite_sum(parse("binomial(2*n, k)"), k, 0, n, "Sn").relations()
    assert same(operator, "Sn - 4")
    assert [at(side - parse("-binomial(2*n + 2, n + 1)/(4*n + 2)"), n=i) for i in range(1, 6)] == [
        0
    ] * 5


def test_no_left_factor_for_a_right_hand_side_that_is_secretly_zero():
    # The boundary terms hold both gamma(2*n) and gamma(n + 1/2).
    f = parse("binomial(n, k)") + parse(
        "(factorial(2*n) - 4^n*factorial(n)*gamma(n + 1/2)/sqrt(pi))*k"
    )
    assert same(definite_sum(f, k, 0, n, "Sn").recurrence(), "Sn - 2")


def test_initial_values_cover_the_zeros_of_the_leading_coefficient():
    total = definite_sum(parse("binomial(n, k)*binomial(k, 20)"), k, 0, n, "Sn")
    assert total.initial_values()[20] == 1
    assert total.terms(23)[19:] == [0, 1, 42, 924]


def test_exceptional_parameters_are_named():
    total = definite_sum(k * x**k, k, 0, n - 1, "Sn")
    assert "x - 1 == 0" in map(str, total.closed_form().exceptions)
    assert "x - 1 == 0" in map(str, total.exceptional_parameters())


@pytest.mark.parametrize(
    "text",
    [
        "binomial(n - k, k)",
        "binomial(n, 3*k)",
        "binomial(n, k)*binomial(a + k, k)*(-1)^k",
        "1/((k + 1)*(k + 3))",
        "(-1)^k*binomial(n, k)^3",
        "abs(n - 2*k)",
    ],
)
def test_closed_forms(text):
    f = parse(text)
    expression, start = definite_sum(f, k, 0, n, "Sn").closed_form()
    for index in range(start, 9):
        expected = sum(at(f, n=index, k=j, a=11) for j in range(index + 1))
        assert abs((at(expression, n=index, a=11) - expected).n(200)) < 1e-40


def test_no_closed_form():
    assert definite_sum(1 / (k**2 + 1), k, 0, n, "Sn").closed_form() is None


@pytest.mark.parametrize(
    ("text", "operators", "assumed"),
    [
        ("bessel_J(k, x)^2", "Dx", []),
        ("hermite(k, x)*t^k/factorial(k)", "Dx Dt", []),
        ("binomial(n + k, k)/2^k", "Sn", []),
        ("(-1)^k/(k + n + 1)", "Sn", []),
        ("harmonic_number(k)/((k + 1)*(k + n + 1))", "Sn", []),
        ("binomial(n + k, k)*x^k", "Sn", ["abs(x) < 1"]),
        ("gamma(k + a)/gamma(k + b + 1)", "", ["Re(a - b) < 0"]),
    ],
)
def test_convergence_is_proved_or_assumed(text, operators, assumed):
    total = definite_sum(parse(text), k, 0, Infinity, operators)
    assert total.assumptions() == assumed
    assert all(each in repr(total) and each in latex(total) for each in assumed)


@pytest.mark.parametrize(("argument", "radius"), [("1/2", "1"), ("5/4", "1/2")])
def test_the_radius_of_a_generating_function(argument, radius):
    conditions = definite_sum(parse("legendre_P(k, x)*t^k"), k, 0, Infinity, "Dt").conditions()
    for factor, converges in (("99/100", True), ("101/100", False)):
        value = parse(f"{radius}*{factor}")
        assert all(bool(at(each, x=argument, t=value)) for each in conditions) == converges


def test_a_certificate_with_a_nonzero_limit():
    total = definite_sum(parse("gamma(k + 1/2)^2/(gamma(k + 1)*gamma(k + 2))"), k, 0, Infinity)
    ((_, value),) = total.relations()
    assert value == 4


@pytest.mark.parametrize(
    "text",
    [
        "1/(k + 1)",
        "2^k + 3^k",
        "k + (-1)^k",
        "fibonacci(k)",
        "harmonic_number(k)/(k + 1)",
        "2^k*(n + 1)",
        "factorial(k)",
        "(-1)^k",
    ],
)
def test_divergence(text):
    for operators in ("", "Sn"):
        with pytest.raises(UndefinedSumError, match="diverges"):
            definite_sum(parse(text), k, 0, Infinity, operators)


def test_a_bilateral_sum():
    total = definite_sum(parse("bessel_J(k, x)*t^k"), k, -Infinity, Infinity, "Dx")
    assert same(total.differential_equation(), "2*t*Dx - t^2 + 1")
    assert total.assumptions() == []


def test_a_differential_equation_with_a_shifted_variable():
    f = parse("x^k/factorial(k)")
    operator = definite_sum(f, k, 0, n, "Sn Dx").differential_equation()
    polynomial = sum(at(f, k=index) for index in range(6))
    assert cancels([at(term, n=5, x=3) for term in applied(operator, polynomial)])


def test_several_shifted_variables_come_with_a_region():
    f = parse("binomial(n, k)*binomial(m, k)*2^k")
    total = definite_sum(f, k, 0, parse("m"), "Sn Sm")
    inside = [r for r in total.relations() if all(at(c, n=11, m=5) for c in r.region)]
    assert len(inside) == 2
    for relation in inside:
        terms = applied(relation.operator, f)
        values = [sum(at(term, n=11, m=5, k=index) for index in range(12)) for term in terms]
        assert sum(values) == at(relation.right_hand_side, n=11, m=5)
    with pytest.raises(ValueError, match="exactly one shifted"):
        total.valid_from()


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ((k, k, 0, n / 2, "Sn"), ValueError, "use floor"),
        ((k, k, 0, n**2, "Sn"), ValueError, "not linear"),
        ((k, k, 0, x, "Sn"), ValueError, "x, which is not taken as an integer"),
        ((k, k, 0, k, "Sn"), ValueError, "free of k"),
        ((k, k, 0, 2.5, "Sn"), TypeError, "floating-point"),
        ((k, k), TypeError, "both bounds"),
        (
            (parse("factorial(n - 2*k)"), k, 0, n, "Sn"),
            UndefinedSumError,
            r"factorial\(-2\*k \+ n\)",
        ),
    ],
)
def test_bad_sums(arguments, error, message):
    with pytest.raises(error, match=message):
        definite_sum(*arguments)


def test_what_does_not_diverge_and_what_does():
    assert definite_sum(parse("sin(pi*n)*k"), k, 1, Infinity, "Sn").terms(2) == [0, 0]
    with pytest.raises(UndefinedSumError, match="diverges"):
        definite_sum(x**k, k, -Infinity, Infinity)


def test_limits_of_harmonic_numbers():
    f = parse("harmonic_number(k + n) - harmonic_number(k) - n/k")
    assert definite_sum(f, k, 1, Infinity, "Sn").terms(3) == [0, -1, parse("-5/2")]
    g = parse("k*psi(1, k) + harmonic_number(k, 3)*(k + 1)/k")
    total = definite_sum(g.subs({k: k + 1}) - g, k, 1, Infinity)
    assert cancels([total.relations()[0][1], parse("1 + pi^2/6 - zeta(3)")])
    assert total.assumptions() == []


@pytest.mark.parametrize(
    ("text", "upper"),
    [
        ("binomial(n, (k + 1)^2 - k^2)", "n"),
        ("hypergeometric([-k, n], [2], 1)", "n"),
        ("Sum(binomial(k, j), j, 0, n - k)", "n"),
        ("Sum(1/j, j, 1, k)", "floor(n/2)"),
    ],
)
def test_awkward_summands(text, upper):
    f, upper = parse(text), parse(upper)
    found = definite_sum(f, k, 0, upper, "Sn").terms(12)
    for index in (3, 10, 11):
        terms = (at(f, n=index, k=j) for j in range(int(at(upper, n=index)) + 1))
        assert found[index] == sum(map(expanded, terms))


def expanded(term):
    name = getattr(term.operator(), "name", str)()
    if name == "sum":
        body, index, lower, upper = term.operands()
        return sum(body.subs({index: j}) for j in range(int(lower), int(upper) + 1))
    return sum(term.terms()) if name == "hypergeometric" else term


def test_a_zero_factor_hides_no_undefined_one():
    with pytest.raises(NotDFiniteError, match="inverse"):
        definite_sum(parse("binomial(n, k)/(1 + (-1)^k)"), k, n + 1, 2 * n + 1, "Sn")


@pytest.mark.parametrize(
    ("summand", "upper", "cause"),
    [
        ("1/(k + 1)", "2000", "the number of terms to add is 2001"),
        ("factorial(k + 5000)", "0", "an argument of gamma is 5001"),
        ("2^(k + 5000)", "0", "an exponent is 5000"),
    ],
)
def test_a_limit_names_its_cause(own_limits, summand, upper, cause):
    own_limits.pole_distance = own_limits.degree = 10
    with pytest.raises(LimitExceededError, match=cause):
        definite_sum(parse(summand), "k", 0, parse(upper))


def test_a_limit_names_a_constant_argument_of_gamma(own_limits):
    own_limits.pole_distance = 10
    with pytest.raises(LimitExceededError, match="the argument of gamma is 5000"):
        annihilator(parse("gamma(k*(k + 1) - k^2 - k + 5000)"), "Sk")


def test_a_range_is_not_widened_at_the_price_of_a_gap(monkeypatch):
    summand, value_at = parse("binomial(n, k)^3"), findings.value_at
    assert definite_sum(summand, k, 0, n).valid_from() == 0

    def doubtful_at_zero(tree, point, context):
        if tree.symbols and point == {"n": 0}:
            context.leave_gap("the first term exists")
        return value_at(tree, point, context)

    monkeypatch.setattr(findings, "value_at", doubtful_at_zero)
    result = definite_sum(summand, k, 0, n)
    assert (result.valid_from(), result.gaps()) == (1, [])
    # A value that is asked for still brings its gap.
    assert result.terms(2) == [1, 2] and result.gaps() == ["the first term exists"]
