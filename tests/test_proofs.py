import pytest
from support import parse

from sage_redct import prove_identity


def apery(index):
    return f"Sum(binomial({index}, k)^2*binomial({index} + k, k)^2, k, 0, {index})"


TRUE = {
    "Apery": (
        f"(n + 2)^3*{apery('n + 2')} + (n + 1)^3*{apery('n')}",
        f"(2*n + 3)*(17*n^2 + 51*n + 39)*{apery('n + 1')}",
        "Sn",
    ),
    "Strehl": (
        apery("n"),
        "Sum(binomial(n, k)*binomial(n + k, k)*Sum(binomial(k, j)^3, j, 0, k), k, 0, n)",
        "Sn",
    ),
    "Dixon": (
        "Sum((-1)^k*binomial(2*n, k)^3, k, 0, 2*n)",
        "(-1)^n*factorial(3*n)/factorial(n)^3",
        "Sn",
    ),
    "Dixon in general": (
        "Sum((-1)^k*binomial(a + b, a + k)*binomial(b + c, b + k)"
        "*binomial(c + a, c + k), k, -a, a)",
        "factorial(a + b + c)/factorial(a)/factorial(b)/factorial(c)",
        "Sa",
    ),
    "half a row": ("Sum(binomial(2*n, k), k, 0, n)", "4^n/2 + binomial(2*n, n)/2", "Sn"),
    "Fibonacci": ("Sum(binomial(n - k, k), k, 0, floor(n/2))", "fibonacci(n + 1)", "Sn"),
    "floors": ("Sum((-1)^k*k, k, 0, n)", "(-1)^n*floor((n + 1)/2)", "Sn"),
    "partial rows": ("Sum(Sum(binomial(n, j), j, 0, k), k, 0, n)", "(n + 2)*2^(n - 1)", "Sn"),
    "Christoffel-Darboux": (
        "(x - y)*Sum((2*k + 1)*legendre_P(k, x)*legendre_P(k, y), k, 0, n)",
        "(n + 1)*(legendre_P(n + 1, x)*legendre_P(n, y) - legendre_P(n, x)*legendre_P(n + 1, y))",
        "Sn",
    ),
    "Neumann": ("1", "bessel_J(0, x)^2 + 2*Sum(bessel_J(k, x)^2, k, 1, oo)", "Dx"),
    "multiplication theorem": (
        "bessel_J(nu, l*z)",
        "l^nu*Sum((-1)^n*(l^2 - 1)^n*(z/2)^n/factorial(n)*bessel_J(nu + n, z), n, 0, oo)",
        "Dl",
    ),
    "Bessel and Legendre": (
        "Sum((4*n + 1)*factorial(2*n)/factorial(n)^2/2^(2*n)/sqrt(x)"
        "*bessel_J(2*n + 1/2, x)*legendre_P(2*n, u), n, 0, oo)",
        "sqrt(2/pi)*bessel_J(0, x*sqrt(1 - u^2))",
        "Dx Du",
    ),
    "sum and integral": (
        "Sum(binomial(n, k)*Integral(x^k, x, 0, 1), k, 0, n)",
        "Integral(Sum(binomial(n, k)*x^k, k, 0, n), x, 0, 1)",
        "Sn",
    ),
    "error function": ("Integral(exp(-x^2), x, 0, t)", "sqrt(pi)/2*erf(t)", "Dt"),
}


@pytest.mark.parametrize("name", TRUE)
def test_proved_without_gaps(name):
    left, right, operators = TRUE[name]
    verdict = prove_identity(parse(left), parse(right), operators)
    assert verdict
    assert (verdict.status, verdict.gaps()) == ("proved", [])
    # Only a branch cut calls for a condition here.
    assert bool(verdict.conditions()) == (name in ("multiplication theorem", "Bessel and Legendre"))
    assert "So the identity holds" in repr(verdict)


@pytest.mark.parametrize("name", TRUE)
def test_a_small_change_is_never_proved(name):
    left, right, operators = TRUE[name]
    variable = operators.split()[0]
    change = f"binomial({variable[1:]}, 9)" if variable[0] == "S" else f"{variable[1:]}^9"
    assert (
        prove_identity(parse(left), parse(f"{right} + {change}"), operators).status == "disproved"
    )


def test_with_assumptions():
    left = "Integral((1 - x^2)^(nu - 1/2)*exp(I*a*x)*gegenbauer(n, nu, x), x, -1, 1)"
    right = "pi*2^(1 - nu)*I^n*gamma(2*nu + n)/factorial(n)/gamma(nu)*a^(-nu)*bessel_J(nu + n, a)"
    verdict = prove_identity(parse(left), parse(right), "Sn Da")
    assert verdict
    assert "assuming that Re(nu) > -1/2" in repr(verdict)


@pytest.mark.slow
def test_a_double_sum():
    factors = "binomial(n, r)*binomial(n, s)*binomial(n + r, r)*binomial(n + s, s)"
    left = f"Sum(Sum((-1)^(n + r + s)*{factors}*binomial(2*n - r - s, n), s, 0, n), r, 0, n)"
    assert prove_identity(parse(left), parse("Sum(binomial(n, k)^4, k, 0, n)"), "Sn")


def test_an_identity_that_holds_for_twenty_values():
    verdict = prove_identity(parse("Sum(binomial(n, k), k, 0, 19)"), parse("2^n"), "Sn")
    assert not verdict
    assert (verdict.status, verdict.point) == ("disproved", {parse("n"): 20})


def test_the_start():
    left, right = parse("Sum(binomial(n, 2*k), k, 0, n)"), parse("2^(n - 1)")
    assert prove_identity(left, right, "Sn").point == {parse("n"): 0}
    assert prove_identity(left, right, "Sn", start=1)


@pytest.mark.parametrize(
    ("left", "right", "operators", "reason"),
    [
        (
            "Sum(1/(n^2 + k^2 + 1), k, 0, n)",
            "Sum(1/(n^2 + (n - k)^2 + 1), k, 0, n)",
            "Sn",
            "no telescoper",
        ),
        (
            "Sum(1/(k^3*binomial(2*k, k))*(-1)^k, k, 1, oo)",
            "-2*zeta(3)/5",
            "",
            "not known to be zero",
        ),
        (
            "Sum(1/(k*(k + n)), k, 1, oo)",
            "harmonic_number(n)/n",
            "Sn",
            "n = 0: A side does not exist",
        ),
    ],
)
def test_undecided(left, right, operators, reason):
    verdict = prove_identity(parse(left), parse(right), operators)
    assert not verdict
    assert verdict.status == "undecided"
    assert reason in repr(verdict)


@pytest.mark.parametrize(
    ("left", "right", "allowed"),
    [
        ("sin(1/x)", "0", ["disproved"]),
        ("bessel_J(0, 1/x)", "0", ["disproved"]),
        ("Integral(1/y, y, x, 2*x)", "0", ["disproved"]),
        (
            "Integral(exp(y)/y, y, x, 2*x)",
            "log(2) + Integral((exp(y) - 1)/y, y, x, 2*x)",
            ["proved", "undecided"],
        ),
        ("log(-1 - I*x)", "log(1 + I*x) + I*pi", ["disproved"]),
        ("Integral(exp(x*y), y, 0, oo)", "-1/sqrt(x^2)", ["disproved"]),
        ("Integral(exp(x*y), y, 0, oo)", "1/sqrt(x^2)", ["proved"]),
        ("Integral(1/(x^2 + y^2), y, 0, x)", "pi/4/x", ["proved", "undecided"]),
    ],
)
def test_series_at_awkward_points(left, right, allowed):
    assert prove_identity(parse(left), parse(right), "Dx").status in allowed


@pytest.mark.parametrize(
    ("left", "right", "operators"),
    [
        ("binomial(n, m + 1)", "0", "Sn Sm"),
        ("Sum(binomial(k, m + 3), k, 0, n)", "0", "Sn Sm"),
        ("Sum(binomial(-k/2, k/2), k, 1, n)", "0", "Sn"),
        ("2*hypergeometric([1, 1, 1], [2, 2], 1)", "hypergeometric([1, 1, 1], [2, 3], 1)", ""),
        (
            "Sum(hypergeometric([1, 1, 1], [2, k + 2], 1), k, 0, n)",
            "(n + 1)*(n + 2)/2*hypergeometric([1, 1, 1], [2, 2], 1)",
            "Sn",
        ),
    ],
)
def test_false_identities_are_not_proved(left, right, operators):
    assert not prove_identity(parse(left), parse(right), operators)


def test_a_second_shifted_variable_is_an_integer_too():
    left = parse("Sum(binomial(m, k)*binomial(r, n - k), k, 0, n)")
    verdict = prove_identity(left, parse("binomial(m + r, n)"), "Sn Sm")
    assert verdict
    assert verdict.assumptions() == []
    assert set(map(str, verdict.integers)) == {"n", "m"}


def test_a_floor_in_the_summand():
    assert prove_identity(
        parse("Sum(binomial(floor(n/2), k), k, 0, n)"), parse("2^floor(n/2)"), "Sn"
    )
