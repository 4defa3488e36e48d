"""Relations for integrals against numerical quadrature."""

import mpmath
import pytest
from sage.all import SR, Infinity
from support import at, parse, same, terms_of

from sage_redct import UndefinedSumError, annihilator, definite_integral

n, t, x = SR.var("n t x")
INFINITE = mpmath.inf


def check_by_quadrature(total, integral, **point):
    """``integral(n, t)`` is numerical; its derivatives in t are taken by differences."""
    assert total.relations()
    with mpmath.workdps(20):
        index, value = point.get("n", 0), mpmath.mpf(float(at(t, **point))) if "t" in point else 0
        for operator, side in total.relations():
            terms = [-complex(at(side, **point).n(80))]
            for exponents, coefficient in terms_of(operator):
                shifted = index + exponents.get("Sn", 0)
                image = mpmath.diff(
                    lambda s, m=shifted: integral(m, s), value, exponents.get("Dt", 0), h=1e-4
                )
                terms.append(complex(at(coefficient, **point).n(80)) * image)
            assert abs(sum(terms)) < 1e-5 * max(1e-3, *map(abs, terms))


@pytest.mark.parametrize(
    ("text", "lower", "upper", "operators", "integrand"),
    [
        ("x^n*exp(t*x)", 0, 1, "Sn Dt", lambda n, t, x: x**n * mpmath.exp(t * x)),
        (
            "x^n*exp(-x^2 + t*x)",
            0,
            INFINITE,
            "Sn Dt",
            lambda n, t, x: x**n * mpmath.exp(t * x - x**2),
        ),
        (
            "legendre_P(n, x)*exp(t*x)",
            0,
            1,
            "Sn Dt",
            lambda n, t, x: mpmath.legendre(n, x) * mpmath.exp(t * x),
        ),
        ("x^n*log(x)/(1 + x)", 0, 1, "Sn", lambda n, t, x: x**n * mpmath.log(x) / (1 + x)),
        (
            "(x*(1 - x))^n/(1 - t*x)^(n + 1)",
            0,
            1,
            "Sn Dt",
            lambda n, t, x: (x * (1 - x)) ** n / (1 - t * x) ** (n + 1),
        ),
        ("1/(1 + x^2)^(n + 1)", 1, INFINITE, "Sn", lambda n, t, x: (1 + x**2) ** (-n - 1)),
        (
            "bessel_Y(1, x)*x^(n + 1)",
            0,
            2,
            "Sn",
            lambda n, t, x: mpmath.bessely(1, x) * x ** (n + 1),
        ),
        (
            "bessel_K(0, x)*exp(t*x)",
            0,
            1,
            "Dt",
            lambda n, t, x: mpmath.besselk(0, x) * mpmath.exp(t * x),
        ),
        ("arctan(t*x)/(1 + x^2)", 0, 1, "Dt", lambda n, t, x: mpmath.atan(t * x) / (1 + x**2)),
        ("arcsin(x)*x^n", 0, 1, "Sn", lambda n, t, x: mpmath.asin(x) * x**n),
        ("erf(t*x)*exp(-x)", 0, INFINITE, "Dt", lambda n, t, x: mpmath.erf(t * x) * mpmath.exp(-x)),
        ("jacobi_P(n, 1, 2, x)*x", -1, 1, "Sn", lambda n, t, x: mpmath.jacobi(n, 1, 2, x) * x),
        (
            "gen_laguerre(n, 2, x)*exp(-2*x)",
            0,
            INFINITE,
            "Sn",
            lambda n, t, x: mpmath.laguerre(n, 2, x) * mpmath.exp(-2 * x),
        ),
        (
            "legendre_Q(n, x)*x",
            0,
            1,
            "Sn",
            lambda n, t, x: x * mpmath.legenq(n, 0, x) if x < 1 else 0,
        ),
        (
            "legendre_Q(n, x)*exp(t*x)",
            -1,
            0,
            "Sn",
            lambda n, t, x: mpmath.exp(t * x) * mpmath.legenq(n, 0, x) if x > -1 else 0,
        ),
        (
            "x^n*hypergeometric([1/2, 1/2], [1], x)",
            0,
            1,
            "Sn",
            lambda n, t, x: x**n * mpmath.hyp2f1(0.5, 0.5, 1, x) if x < 1 else 0,
        ),
        (
            "x^n*hypergeometric([1/2, 1/2], [3], x)",
            0,
            1,
            "Sn",
            lambda n, t, x: x**n * mpmath.hyp2f1(0.5, 0.5, 3, x),
        ),
        (
            "x^n*hypergeometric([1/2, 1/4], [2], x)",
            0,
            1,
            "Sn",
            lambda n, t, x: x**n * mpmath.hyp2f1(0.5, 0.25, 2, x),
        ),
        ("sin(t*x)/x", 2, -1, "Dt", lambda n, t, x: t * mpmath.sinc(t * x)),
    ],
)
def test_fixed_bounds(text, lower, upper, operators, integrand):
    total = definite_integral(
        parse(text), x, lower, Infinity if upper == INFINITE else upper, operators
    )
    check_by_quadrature(
        total, lambda n, t: mpmath.quad(lambda x: integrand(n, t, x), [lower, upper]), n=3, t="1/3"
    )


def test_bounds_that_depend_on_a_parameter():
    total = definite_integral(parse("exp(t*x^2)*sqrt(t^2 + 1 - x)"), x, t, t**2 + 1, "Dt")

    def integral(n, t):
        return mpmath.quad(
            lambda x: mpmath.exp(t * x**2) * mpmath.sqrt(t**2 + 1 - x), [t, t**2 + 1]
        )

    check_by_quadrature(total, integral, t="1/3")
    assert definite_integral(parse("exp(-x^2)"), x, 0, t, "Dt").relations()[0][1] == parse(
        "exp(-t^2)"
    )


def test_a_boundary_term_from_logarithmic_series():
    f = parse("x*bessel_J(1, a*x)*bessel_I(1, a*x)*bessel_Y(0, x)*bessel_K(0, x)")
    total, a = definite_integral(f, x, 0, Infinity, "Da"), parse("a")
    ((operator, side),) = total.relations()
    value = parse("-log(1 - a^4)/(2*pi*a^2)")
    assert same(operator, "a*Da + 2")
    assert (a * value.diff(a) + 2 * value - side).normalize().expand().is_trivial_zero()
    assert sorted(total.assumptions()) == ["abs(Im(a)) < -Re(a) + 1", "abs(Im(a)) < Re(a) + 1"]


@pytest.mark.parametrize(
    ("left", "right", "operators"),
    [
        (
            "Integral((1 - x^2)^(nu - 1/2)*exp(I*a*x)*gegenbauer(n, nu, x), x, -1, 1)",
            "pi*2^(1 - nu)*I^n*gamma(2*nu + n)/factorial(n)/gamma(nu)*a^(-nu)*bessel_J(nu + n, a)",
            "Sn Da",
        ),
        (
            "Integral(1/(x^4 + 2*a*x^2 + 1)^(m + 1), x, 0, oo)",
            "pi*jacobi_P(m, m + 1/2, -m - 1/2, a)/(2^(m + 3/2)*(a + 1)^(m + 1/2))",
            "Sm Da",
        ),
        (
            "Integral(exp(-t)*t^(a/2 + n)*bessel_J(a, 2*sqrt(t*x)), t, 0, oo)",
            "exp(-x)*x^(a/2)*factorial(n)*gen_laguerre(n, a, x)",
            "Sn Dx",
        ),
        pytest.param(
            "Integral(Sum(Sum(hermite(m, x)*hermite(n, x)*r^m*s^n*exp(-x^2)"
            "/factorial(m)/factorial(n), n, 0, oo), m, 0, oo), x, -oo, oo)",
            "sqrt(pi)*exp(2*r*s)",
            "Dr Ds",
            marks=pytest.mark.slow,
        ),
    ],
)
def test_both_sides_of_the_lectures_identities_have_the_same_equations(left, right, operators):
    relations = definite_integral(parse(left), operators=operators).relations()
    assert all(side.is_trivial_zero() for _, side in relations)
    assert annihilator([operator for operator, _ in relations]) == annihilator(
        parse(right), operators
    )


def test_conditions_on_parameters():
    f = parse("(1 - x^2)^(nu - 1/2)*gegenbauer(n, nu, x)^2")
    assert definite_integral(f, x, -1, 1, "Sn").assumptions() == ["Re(nu) > -1/2"]
    assert definite_integral(parse("x^n*exp(-a*x)"), x, 0, Infinity, "Sn").assumptions() == [
        "Re(a) > 0"
    ]


def test_an_oscillating_boundary_term_averages_out():
    total = definite_integral(parse("cos(t*x)/(1 + x^2)"), x, 0, Infinity, "Dt")
    assert same(total.differential_equation(), "Dt^2 - 1")
    assert total.assumptions() == ["t is real", "t != 0"]


def test_singularities_are_reported():
    with pytest.raises(UndefinedSumError, match=r"x = sqrt\(2\), inside"):
        definite_integral(parse("x^n/(x^2 - 2)"), x, 0, 2, "Sn")
    with pytest.raises(NotImplementedError, match="x = 0; split"):
        definite_integral(parse("exp(t*x)*x^(1/3)"), x, -1, 1, "Dt")
    with pytest.raises(UndefinedSumError, match="diverges as x -> 0"):
        definite_integral(parse("x^(-n)"), x, 0, 1, "Sn")


def test_exceptional_indices():
    assert definite_integral(parse("x^2*legendre_P(n, x)"), x, -1, 1, "Sn").terms(5) == [
        parse("2/3"),
        0,
        parse("4/15"),
        0,
        0,
    ]
    assert definite_integral(parse("x^(n - 2)"), x, 0, 1, "Sn").terms(4) == [
        None,
        None,
        1,
        parse("1/2"),
    ]


@pytest.mark.parametrize(
    ("text", "lower", "upper", "value"),
    [
        ("x^n*exp(-x)", 0, Infinity, "factorial(n)"),
        ("hermite(n, x)^2*exp(-x^2)", -Infinity, Infinity, "sqrt(pi)*2^n*factorial(n)"),
        ("x^(2*n)/sqrt(1 - x^2)", -1, 1, "pi*binomial(2*n, n)/4^n"),
        ("x^(n + 1/3)*(2 - x)^(1/2)", 0, 2, "2^(n + 11/6)*beta(n + 4/3, 3/2)"),
        ("1/(2 + x^3)^(n + 1)", 0, Infinity, "beta(1/3, n + 2/3)/3/2^(n + 2/3)"),
        ("x^n*exp(-2*x^3)", 0, Infinity, "gamma((n + 1)/3)/3/2^((n + 1)/3)"),
    ],
)
def test_values_of_eulers_integrals(text, lower, upper, value):
    for index, term in enumerate(definite_integral(parse(text), x, lower, upper, "Sn").terms(5)):
        assert abs(SR(term - at(parse(value), n=index)).n(100)) < 1e-20


def test_a_closed_contour():
    total = definite_integral(parse("exp(x*t)/x^(n + 1)"), x, operators="Sn", closed=True)
    assert same(total.recurrence(), "(n + 1)*Sn - t")
    assert total.assumptions() == []
    branched = definite_integral(parse("sqrt(1 - x)/x^(n + 1)"), x, operators="Sn", closed=True)
    assert "branch" in branched.assumptions()[0]


@pytest.mark.parametrize("text", ["arctan(1/x)", "x*sqrt(1/x^2)", "erf(1/x)"])
def test_a_jump_is_not_removable(text):
    with pytest.raises(NotImplementedError, match="x = 0; split"):
        definite_integral(parse(text) * parse("exp(t*x)"), x, -1, 1, "Dt")


def test_poles_between_shifted_bounds():
    with pytest.raises(UndefinedSumError, match="x = 0"):
        definite_integral(1 / x**2, x, n + 1, -1, "Sn")
    with pytest.raises(UndefinedSumError, match="x = pi"):
        definite_integral(parse("x^n/(x - pi)"), x, 0, 4, "Sn")
    assert definite_integral(parse("1/(2*x - 7)^2"), x, n + 1, n, "Sn").valid_from() == 4
    assert definite_integral(1 / (x - n) ** 2, x, 0, 2, "Sn").terms(4) == [None] * 3 + [
        parse("2/3")
    ]


def test_a_right_hand_side_is_dropped_only_if_it_vanishes_everywhere():
    assert definite_integral(parse("cos(x/t)"), x, 0, 1, "Dt").relations()[0][1] == parse(
        "t*sin(1/t)"
    )
    ((_, side),) = definite_integral(
        parse("(x - t)/(1 - 2*t*x + t^2)^(3/2)"), x, -1, 1, "Dt"
    ).relations()
    assert (at(side, t="1/2"), at(side, t=2)) == (0, parse("-1/2"))


@pytest.mark.parametrize(
    ("argument", "inside", "outside"), [("(x - a)^3", -1, 2), ("1 - a*x^2", -3, 2)]
)
def test_branch_cuts_give_conditions_on_the_whole_argument(argument, inside, outside):
    total = definite_integral(parse(f"x^n*log({argument})"), x, 0, 1, "Sn")
    assert not total.gaps()
    assert [all(bool(at(each, a=a)) for each in total.conditions()) for a in (inside, outside)] == [
        True,
        False,
    ]


def test_an_oscillating_integral_converges_by_dirichlets_test():
    assert definite_integral(parse("exp(I*x)/x^(1/pi)"), x, 1, Infinity).assumptions() == []
