"""Series and integrals that are in no list of identities, against mpmath and against books."""

import re

import pytest
from identities import evaluate
from support import parse

from sage_redct import UndefinedSumError, definite_integral, definite_sum, prove_identity
from sage_redct.definite.numerics.sage_numbers import numerical_value
from sage_redct.dfinite.symbolic import to_tree

POINT = {"a": "2/7", "b": "3/5", "c": "19/7", "x": "1/9", "t": "3/2"}


@pytest.mark.parametrize(
    "text",
    [
        "Sum(k^2/factorial(k), k, 0, oo)",
        "Sum((-1)^k/(3*k + 1), k, 0, oo)",
        "Sum(1/(2*k + 1)^4, k, 0, oo)",
        "Sum(1/((k + a)*(k + b)), k, 0, oo)",
        "Sum(harmonic_number(k)/2^k, k, 1, oo)",
        "Sum(binomial(2*k, k)*x^k/(k + 2), k, 0, oo)",
        "Sum(fibonacci(k)*x^k, k, 0, oo)",
        "Sum(x^k/k^3, k, 2, oo)",
        "Sum(gamma(a + k)*gamma(b + k)/gamma(c + k)/factorial(k), k, 0, oo)",
        "Integral(sqrt(1 - u^2), u, 0, 1)",
        "Integral(u^a*log(u)^2*exp(-t*u^2), u, 0, oo)",
        "Integral(u^a/(1 + u^3), u, 0, oo)",
        "Integral(sin(u)^a*cos(u)^3, u, 0, pi/2)",
        "Integral(u*exp_integral_e1(u), u, 0, oo)",
        "Integral(1/(u^2 + u + 1), u, -oo, oo)",
        "Integral(1/((u + 1)*(u + 2)*(u^2 + 4)), u, 0, oo)",
        "Integral(airy_ai(u), u, 0, oo)",
        "Integral(1/cosh(u), u, -oo, oo)",
        "Integral(u^b*(-log(u))^a, u, 0, 1)",
        "Integral((u^a - u^b)/log(u), u, 0, 1)",
        "Integral(log(log(u))/u^3, u, 1, oo)",
        "Integral(u^a*exp(-b*u^2 - t/u^2), u, 0, oo)",
        "Integral(u^2/sqrt(1 + u^2), u, 0, 1)",
    ],
)
def test_closed_form_without_a_shift(text):
    held = parse(text)
    form = (definite_sum if text.startswith("Sum") else definite_integral)(held).closed_form()
    point = {name: POINT[name] for name in map(str, held.variables()) if name in POINT}
    assert abs(evaluate(form.expression, point) / evaluate(held, point) - 1) < 1e-9
    assert all(set(map(str, each.variables())) <= {*point, "k"} for each in form.exceptions)


TRUE = [
    ("Sum(x^k/k^2, k, 1, oo)", "dilog(x)", "", ["abs(x) < 1"]),
    ("Sum(1/(k + x)^2, k, -oo, oo)", "pi^2/sin(pi*x)^2", "", []),
    ("Integral(sin(u)/u, u, 0, oo)", "pi/2", "", []),
    ("Integral(cos(u)^(2*n), u, 0, pi)", "pi*binomial(2*n, n)/4^n", "n", []),
    ("Integral(u*sin(2*pi*(n + 1)*u), u, 0, 1)", "-1/(2*pi*(n + 1))", "n", []),
    ("Integral(exp(z*cos(u)), u, 0, pi)", "pi*bessel_I(0, z)", "", []),
    ("Integral(u^a*log(u)^n, u, 0, 1)", "(-1)^n*factorial(n)/(a + 1)^(n + 1)", "n", ["Re(a) > -1"]),
    ("Integral(exp(-z*cosh(u))*cosh(a*u), u, 0, oo)", "bessel_K(a, z)", "", ["Re(z) > 0"]),
    ("Integral(cos(a*u)/cosh(u), u, 0, oo)", "pi/2/cosh(pi*a/2)", "", ["abs(Im(a)) < 1"]),
    ("Integral(sin(a*u)/sinh(pi*u), u, 0, oo)", "tanh(a/2)/2", "", ["abs(Im(a)) < pi"]),
    ("Integral(u^(-5/2)*exp(-u - 1/u), u, 0, oo)", "3*sqrt(pi)*exp(-2)/2", "", []),
    ("Integral(sqrt(log(u))/u^2, u, oo, 1)", "-sqrt(pi)/2", "", []),
    ("Integral(log(u)^b, u, 0, 1)", "exp(I*pi*b)*gamma(b + 1)", "", ["Re(b) > -1"]),
    ("Integral(exp(u^2), u, 0, x)", "sqrt(pi)*erfi(x)/2", "", []),
    (
        "Integral(exp(-u^2)*Sum(hermite(k, u)*t^k/factorial(k), k, 0, oo), u, -oo, oo)",
        "sqrt(pi)",
        "",
        [],
    ),
]


@pytest.mark.parametrize(("left", "right", "integers", "conditions"), TRUE)
def test_proved_with_the_conditions_of_a_book(left, right, integers, conditions):
    verdict = prove_identity(parse(left), parse(right), integers=integers)
    assert verdict, verdict
    assert verdict.assumptions() == conditions


@pytest.mark.parametrize(("left", "right", "integers", "conditions"), TRUE[:-1])
def test_a_wrong_factor_is_not_proved(left, right, integers, conditions):
    assert not prove_identity(parse(left), parse(right) * 1001 / 1000, integers=integers)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("Integral(1/(5 + 4*cos(u)), u, 0, 20*pi)", "20*pi/3"),
        ("Integral(sqrt(1 + cos(2*u)), u, 0, pi)", "2*sqrt(2)"),
    ],
)
def test_symmetry_does_not_pass_for_convergence(text, value):
    assert abs(numerical_value(to_tree(parse(text)), 30, {}, ()) - parse(value).n()) < 1e-6


def test_a_product_of_bessel_functions_under_a_gaussian():
    left = parse("Integral(u*bessel_J(nu, u)*bessel_J(nu + 1, u)*exp(-u^2), u, 0, oo)")
    assert not prove_identity(left, 0)


def test_a_refutation_prints_no_digit_that_it_does_not_know():
    verdict = prove_identity(parse("Integral(sqrt(1 + cos(2*u)), u, 0, pi)"), 0)
    assert verdict.status == "disproved"
    assert re.search(r"\+/-|2\*sqrt\(2\)|2\.828427", verdict.steps[0])


@pytest.mark.parametrize("body", ["1/sin(u)", "cos(u)^(-n)/sin(u)", "tan(u)", "sin(u)/cos(u)^2"])
def test_singularities_of_different_half_turns_do_not_cancel(body):
    with pytest.raises((UndefinedSumError, NotImplementedError)):
        definite_integral(parse(f"Integral({body}, u, 0, 2*pi)"), operators="Sn" * ("-n" in body))


def test_a_value_lists_the_poles_of_its_formula_that_the_conditions_leave():
    form = definite_integral(parse("Integral(cos(a*u)/cosh(u)^2, u, 0, oo)")).closed_form()
    assert any(each.subs(a=0, k=0) for each in form.exceptions)
    assert not definite_integral(parse("Integral(u^a/(1 + u), u, 0, oo)")).closed_form().exceptions


def test_the_closed_form_of_an_integral_in_pieces():
    held = parse("Integral(cos(n*u)/(t + cos(u)), u, -pi, pi)")
    form, point = definite_integral(held, operators="Sn").closed_form(), {"n": "2", "t": "3"}
    assert abs(evaluate(form.expression, point) / evaluate(held, point) - 1) < 1e-9


def test_high_roots_are_printed_as_radicals():
    (relation,) = definite_integral(
        parse("u*airy_bi(-u)*exp(-t*u)"), "u", 0, parse("oo"), "Dt"
    ).relations()
    assert "?" not in str(relation.right_hand_side)
