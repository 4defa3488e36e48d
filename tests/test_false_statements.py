"""Input on which a careless analysis says something false, by the kind of mistake."""

import mpmath
import pytest
from sage.all import QQ, SR, I, Infinity, assume, exp, forget
from support import at, parse

from sage_redct import (
    TelescopingError,
    UndefinedSumError,
    definite_integral,
    definite_sum,
    prove_identity,
)

REFUSALS = (TelescopingError, NotImplementedError)
PHI = "((1 + sqrt(5))/2)"
a, k, n, t, x = SR.var("a k n t x")


def definite(text, operators):
    return (definite_sum if text.startswith("Sum") else definite_integral)(
        parse(text), operators=operators
    )


FALSE = [
    # The ends of the range add a scale that an expansion under the sign does not have.
    ("Integral(x^(5/2)*exp(-t/x), x, 0, 1)", "2*hypergeometric([-7/2], [-5/2], -t)/7", "Dt"),
    ("Integral(x^(-9/2)*exp(-t*x), x, 1, oo)", "2*hypergeometric([-7/2], [-5/2], -t)/7", "Dt"),
    ("Integral(x^a*exp(-x), x, t, oo)", "gamma(a + 1)", "Dt"),
    ("Integral(cos(a*x)/(x^2 + 1), x, 0, oo)", "pi/2*cosh(a)", "Da"),
    ("Integral(x*sin(a*x)/(x^2 + 1)^2, x, 0, oo)", "pi/4*a*cosh(a)", "Da"),
    ("Integral(exp(-x^2 - t^2/x^2), x, 0, oo)", "sqrt(pi)/2*cosh(2*t)", "Dt"),
    ("Sum(binomial(a, k)*(t - 1)^k, k, 0, oo)", "0", "Dt"),
    # Its terms diverge one by one.
    ("Integral((exp(-t) - exp(-2*t))/t, t, 0, oo)", "0", ""),
    ("Integral((exp(-t^2) - exp(-2*t^2))/t, t, 0, oo)", "0", ""),
    ("Integral((1 - (1 - x)^(1/2))/x, x, 0, 1)", "0", ""),
    # Conditions that hold nowhere.
    ("Integral(x^(a - 1)*exp(-t*x), x, 0, oo)", "0", "Dt"),
    (
        "(1 + (-1)^n)*(sqrt((1 - t)^2) - 1 + t) + (1 - (-1)^n)*exp(1/t)*(sqrt((1 - t)^2) + 1 - t)",
        "0",
        "Sn Dt",
    ),
    # A boundary term that is not zero.
    ("Integral(x*arctanh(x), x, 0, 1)", "0", ""),
    ("Integral(x*arctanh(x), x, -1, 0)", "0", ""),
    # A wall in a second integer.
    ("binomial(10 - j, 10 - j - n)", "binomial(10 - j, n)", "Sn Sj"),
    ("sage.functions.log.logb(x, 2, hold=True)", "log(x)", "Dx"),
    ("Integral(Integral(x/(1 + x^2*y^2)^(3/2), y, 0, oo), x, -1, 1)", "2", ""),
]


@pytest.mark.parametrize(("left", "right", "operators"), FALSE)
def test_false_identities_are_not_proved(left, right, operators):
    assert not prove_identity(parse(left), parse(right), operators)


@pytest.mark.parametrize(
    ("left", "right", "operators"),
    [
        (
            "Integral(x^(5/2)*exp(-t/x), x, 0, 1)",
            "2*hypergeometric([-7/2], [-5/2], -t)/7 + gamma(-7/2)*t^(7/2)",
            "Dt",
        ),
        ("legendre_Q(0, t, hold=True)", "arctanh(t)", "Dt"),
        ("Sum(binomial(a, k)*(t - 1)^k, k, 0, oo)", "t^a", "Dt"),
        ("Integral((exp(-t) - exp(-2*t))/t, t, 0, oo)", "log(2)", ""),
        ("Integral(cos(a*x)/(x^2 + 1), x, 0, oo)", "pi/2*exp(-a)", "Da"),
        ("Sum(legendre_P(k, x)*t^k, k, 0, oo)", "1/sqrt(1 - 2*x*t + t^2)", "Dx"),
        ("Integral(exp(-t)*t^(a/2)*bessel_J(a, 2*sqrt(t*x)), t, 0, oo)", "exp(-x)*x^(a/2)", ""),
    ],
)
def test_true_identities_are_not_disproved(left, right, operators):
    assert prove_identity(parse(left), parse(right), operators).status != "disproved"


@pytest.mark.parametrize(
    ("text", "operators"),
    [
        ("Integral(x/(1 + x^2)^2, x, 0, 2*I*(n + 1))", "Sn"),
        ("Integral(1/(x + 1)^2, x, 0, -pi*(n + 1))", "Sn"),
        ("Integral(spherical_bessel_J(-2, x)*exp(t*x), x, -1, 1)", "Dt"),
        ("Integral(spherical_bessel_Y(0, x)*exp(t*x), x, -1, 1)", "Dt"),
        ("Integral(x^n*log(-1 + (x - 1/2)*sqrt(x - 2)), x, 0, 1)", "Sn"),
        ("Integral(x^n*log(-1 + I*(x - 1/2)), x, 0, 1)", "Sn"),
        ("Integral(x^n*Sum(catalan_number(k)*(x*(1 - x))^k, k, 0, oo), x, 0, 1)", "Sn"),
        ("Integral(x^n*Sum((2*x)^k, k, 0, oo), x, 0, 1)", "Sn"),
        ("Integral(x^a*exp(t*x), x, -oo, oo)", "Dt"),
        ("Sum(x^k/(1 + k^2), k, -oo, oo)", "Dx"),
    ],
)
def test_what_is_singular_in_the_range_is_refused(text, operators):
    with pytest.raises(REFUSALS):
        definite(text, operators)


@pytest.mark.parametrize(
    "text",
    [
        f"Sum(fibonacci(-k)*(-1/{PHI})^k/(k + n + 1), k, 0, oo)",
        f"Sum(lucas(k)/{PHI}^k/(k + n + 1), k, 0, oo)",
        "Sum(n*gamma(k + sqrt(2))/gamma(k + 1), k, 1, oo)",
        "Sum(tan(pi*k/2), k, 0, 3)",
        "Sum(zeta(k), k, 0, 3)",
        "Sum(1/bessel_J(1/2, pi*k, hold=True), k, 1, 2)",
        "Integral((n + 1)*x^(-sqrt(2)), x, 0, 1)",
        "Integral(x^n*cos(x), x, 0, oo)",
    ],
)
def test_what_does_not_exist(text):
    with pytest.raises(UndefinedSumError):
        str(definite(text, "Sn"))


@pytest.mark.parametrize(
    ("text", "operators"),
    [
        ("Integral(legendre_P(2*n + 1, x)/x, x, 0, 1)", "Sn"),
        ("Integral(hermite(2*n + 1, x)/x, x, -1, 1)", "Sn"),
        ("Integral((sqrt(x^2 + t^2) - t)/x^2, x, 0, 1)", "Dt"),
        ("Integral((log(t^2) - 2*log(t) + x)/x, x, 0, 1)", "Dt"),
        ("Integral(1/x^2, x, pi, (n + 1)*pi)", "Sn"),
        ("Integral(exp(I*x)/x^(1/pi), x, 1, oo)", ""),
        (f"Sum(fibonacci(-k)*(1/{PHI})^k/(k + n + 1), k, 0, oo)", "Sn"),
        ("Sum(factorial(k)*(sqrt(t^2)^k - t^k), k, 0, oo)", "Sn"),
        ("Sum(sin(pi*n)*k, k, 1, oo)", "Sn"),
    ],
)
def test_what_converges_is_not_called_divergent(text, operators):
    try:
        assert "for" in str(definite(text, operators))
    except NotImplementedError as error:
        assert "diverges" not in str(error)


def test_an_end_on_a_cut_is_left_out():
    total = definite("Integral(log(-t - I*x), x, 0, 1)", "Dt")
    assert not all(bool(at(each, t=1)) for each in total.conditions())
    assert all(bool(at(each, t=-1)) for each in total.conditions())
    ((operator, side),) = total.relations()
    integral = mpmath.quad(lambda x: mpmath.log(1 - 1j * x), [0, 1])
    assert operator == 1 and abs(complex(at(side, t=-1).n()) - integral) < 1e-12


def test_a_proof_by_series_states_its_interval():
    verdict = prove_identity(
        parse("Sum(catalan_number(k)*(t*(1 - t))^k, k, 0, oo)"), 1 / (1 - t), "Dt"
    )
    assert verdict and "t < 1/2" in verdict.assumptions()


def test_a_variable_named_like_the_imaginary_unit():
    total = definite_integral(exp(SR.var("I") * x) / (1 + x) ** (n + 3), x, 0, Infinity, "Sn")
    assert total.assumptions() == ["Re(I) < 0"]
    assert not definite_integral(
        exp(I * x) / (1 + x) ** (n + 3), x, 0, Infinity, "Sn"
    ).assumptions()


@pytest.mark.parametrize("is_early", [True, False])
def test_the_assumptions_of_sage_are_never_used_silently(is_early):
    def build():
        return definite_sum(parse("(-1)^k*binomial(n, k)^2"), k, 0, n, "Sn")

    total = None if is_early else build()
    assume(n, "even")
    try:
        total = total or build()
        form = total.closed_form()
    finally:
        forget()
    assert "n is even" in str(form) and "n is even" in total.assumptions()
    assert [bool(at(each, n=value)) for each in total.conditions() for value in (2, 3)] == [
        True,
        False,
    ]
    assert at(form.expression, n=2) == QQ(-2)
