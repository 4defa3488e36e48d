"""Closed forms against direct summation, their spellings, and their exceptions."""

from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.all import QQ, SR, ComplexField
from support import NAMES, at, parse

from sage_redct import definite_integral, definite_sum

n, k, x = (NAMES[name] for name in "nkx")
GENERIC = {"a": QQ(17) / 3, "b": QQ(31) / 7, "r": QQ(2) / 5, "t": 2, "x": 3, "y": 5}


def total(text):
    """For ``summand; lower; upper``, where the bounds are 0 and ``n`` if they are left out."""
    summand, *bounds = map(parse, text.split(";"))
    return summand, *(bounds or (SR(0), n))


def form_of(text):
    summand, lower, upper = total(text)
    return definite_sum(summand, k, lower, upper, "Sn").closed_form()


def direct(text, index, **point):
    summand, lower, upper = total(text)
    steps = range(at(lower, n=index), at(upper, n=index) + 1)
    return sum((at(summand, n=index, k=step, **point) for step in steps), SR(0))


def agrees(form, text, index, **point):
    difference = at(form.expression, n=index, **point) - direct(text, index, **point)
    return abs(ComplexField(300)(difference.n(300))) < 1e-40


def check(text, count=8):
    form = form_of(text)
    assert "sum(" not in str(form)
    for index in range(form.valid_from, form.valid_from + count):
        assert agrees(form, text, index, **GENERIC)
    return form


@pytest.mark.parametrize(
    ("text", "expected", "start"),
    [
        ("1/k; 1; n", "harmonic_number(n)", 0),
        ("1/k^2; 1; n", "harmonic_number(n, 2)", 0),
        ("1/k; 1; n - 3", "harmonic_number(n - 3)", 3),
        ("1/(2*k + 1)", "harmonic_number(2*n + 1) - harmonic_number(n)/2", 0),
        ("(-1)^k/k; 1; 2*n", "harmonic_number(n) - harmonic_number(2*n)", 0),
        ("1/(k + a)", "psi(n + a + 1) - psi(a)", 0),
        ("1/(k + a + 5)", "psi(n + a + 6) - psi(a + 5)", 0),
        ("harmonic_number(k); 1; n", "(n + 1)*harmonic_number(n) - n", 0),
        ("harmonic_number(k)/k; 1; n", "(harmonic_number(n)^2 + harmonic_number(n, 2))/2", 0),
        ("(-1)^(k - 1)*binomial(n, k)/k; 1; n", "harmonic_number(n)", 0),
        ("(-1)^k*binomial(n, k)*harmonic_number(k)", "-1/n", 1),
        ("binomial(n - k, k)", "fibonacci(n + 1)", 0),
        ("binomial(n, k)*fibonacci(k)", "fibonacci(2*n)", 0),
        ("binomial(n, k)*2^k*lucas(k)", "lucas(3*n)", 0),
        ("k*fibonacci(k)", "n*fibonacci(n + 2) - fibonacci(n + 3) + 2", 0),
        ("fibonacci(k + 20)", "fibonacci(n + 22) - 10946", 0),
        ("cos(k*pi/3)*binomial(n, k)", "3^(n/2)*cos(pi*n/6)", 0),
        ("binomial(n, 3*k)", "(2^n + 2*cos(pi*n/3))/3", 0),
        ("binomial(a, k)*binomial(b, n - k)", "binomial(a + b, n)", 0),
        ("(-1)^k*binomial(2*n, k)^3; 0; 2*n", "(-1)^n*factorial(3*n)/factorial(n)^3", 0),
        ("binomial(n, k)^2", "binomial(2*n, n)", 0),
        ("binomial(n, 2*k)", "2^(n - 1)", 1),
        ("k*binomial(n, k)", "n*2^(n - 1)", 0),
        ("k^2", "n*(n + 1)*(2*n + 1)/6", 0),
        ("binomial(r + k, k)", "binomial(n + r + 1, n)", 0),
        ("(-1)^k*binomial(a, k)", "(-1)^n*binomial(a - 1, n)", 0),
        ("binomial(a, k)*binomial(b, 2*n - k); 0; 2*n", "binomial(a + b, 2*n)", 0),
        ("binomial(n + 12, k)*binomial(n, k)", "binomial(2*n + 12, n)", 0),
        ("binomial(r + k + 12, k)", "binomial(n + r + 13, n)", 0),
        ("k*factorial(k)", "factorial(n + 1) - 1", 0),
        ("binomial(n, k)/(k + 1)", "(2^(n + 1) - 1)/(n + 1)", 0),
    ],
)
def test_spellings(text, expected, start):
    form = check(text)
    assert (str(form.expression), form.valid_from) == (str(parse(expected)), start)


@pytest.mark.parametrize(
    "text",
    [
        "k*harmonic_number(k)",
        "harmonic_number(k)^2",
        "harmonic_number(k)^3",
        "harmonic_number(2*k)",
        "harmonic_number(k, 2)",
        "harmonic_number(k)*harmonic_number(n - k)",
        "(-1)^(k - 1)*binomial(n, k)/k^2; 1; n",
        "binomial(n, k)^2*harmonic_number(k)",
        "binomial(k, 3)*harmonic_number(k)",
        "(-1)^k/k; 1; n",
        "(-1)^k*harmonic_number(k)",
        "1/(k + 60)",
        "1/(2*k + 41)",
        "1/(2*k - 7)^2",
        "1/(3*k + 1) + 1/(3*k + 2)",
        "1/(4*k + 1) + 1/(4*k + 3)",
        "1/(6*k + 1) + 1/(6*k + 5)",
        "1/(3*k + 1) + 1/(2*k + 1)",
        "1/(a*k + 1)",
        "1/k; 1; floor(n/3)",
        "psi(k + a)",
        "(-1)^k*binomial(n, k)/(k + a)^2",
        "fibonacci(k)^2",
        "fibonacci(k)^3",
        "fibonacci(k)*fibonacci(n - k)",
        "fibonacci(k)*x^k",
        "fibonacci(k) + 1/(k + 1)",
        "(-3)^k*binomial(n, 2*k + 1)",
        "(-5)^k*binomial(n, 2*k)",
        "cos(k*t)",
        "x^k*sin(k*t)",
        "binomial(k - 1/3, k)",
        "gamma(k + 1)/gamma(k - r + 1)",
        "binomial(n, k)*binomial(1/a, k)",
        "(-1)^k*binomial(n, k); 0; floor(n/2)",
    ],
)
def test_values(text):
    form = check(text)
    assert form.valid_from <= 1


def test_a_real_sum_has_a_real_form():
    assert "I" not in str(check("k*sin(2*k*pi/3)"))


@pytest.mark.parametrize(
    "text",
    [
        "1/binomial(n, k)",
        "factorial(k)",
        "binomial(n, k)^3",
        "binomial(n, k)^2*binomial(n + k, k)^2",
        "harmonic_number(k)/k^2; 1; n",
        "2^k/k; 1; n",
        "binomial(n, k)*harmonic_number(k)",
    ],
)
def test_other_sums_are_not_held(text):
    assert form_of(text) is None


@pytest.mark.parametrize(
    ("text", "upper", "expected"),
    [
        ("x^n*exp(-a*x)", "oo", "factorial(n)/a^(n + 1)"),
        ("x^n*(1 - x)^n", "1", "factorial(n)^2/factorial(2*n + 1)"),
        ("x^n*log(1 - x)", "1", "-harmonic_number(n + 1)/(n + 1)"),
    ],
)
def test_integrals(text, upper, expected):
    form = definite_integral(parse(text), x, 0, parse(upper), "Sn").closed_form()
    assert (str(form.expression), form.valid_from) == (str(parse(expected)), 0)


def check_exceptions(form, text, points):
    """At all points that solve no exception, for any index."""
    for point in points:
        sides = [at(each.lhs(), **point) for each in form.exceptions]
        if not any(at(side, n=index).is_trivial_zero() for side in sides for index in range(12)):
            for index in range(form.valid_from, form.valid_from + 4):
                assert agrees(form, text, index, **point)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("binomial(a, k)*binomial(b, n - k)", []),
        ("binomial(n, k)*a^k*b^(n - k)", []),
        ("binomial(a + k, k)", []),
        ("binomial(k, a)", []),
        ("(-1)^k*binomial(n, k)*binomial(a + k, k)", []),
        ("k*a^k", ["a - 1"]),
        ("binomial(n, k)*a^(k - 1)*k", ["a", "a + 1"]),
        ("1/(k + a)", ["a + n"]),
        ("(-1)^k*binomial(n, k)/(k + a)", ["a + n"]),
        ("(-1)^k*binomial(n, k)*binomial(a, k)/binomial(b, k)", ["b - n"]),
    ],
)
def test_exceptions(text, expected):
    form = form_of(text)
    assert sorted(str(each.lhs()) for each in form.exceptions) == expected
    others = (-2, 0, 1) if "b" in map(str, total(text)[0].variables()) else (0,)
    check_exceptions(form, text, ({"a": a, "b": b} for a, b in product(range(-3, 4), others)))


small = st.integers(0, 3)


@settings(max_examples=20)
@given(st.integers(1, 3), st.integers(1, 5), st.integers(1, 2), small, small, st.integers(-2, 2))
def test_random_harmonic_sums(slope, offset, order, degree, shift, end):
    check(f"(k + {shift})^{degree}/({slope}*k + {offset})^{order}; 0; n + {end}", 5)
    check(f"k^{degree}*harmonic_number(k + {shift})^{order}; 1; n + {end}", 5)


@settings(max_examples=15)
@given(st.sampled_from(["fibonacci", "lucas"]), st.integers(1, 3), small, st.integers(-3, 3))
def test_random_fibonacci_sums(name, slope, shift, base):
    form = check(f"({base or 'k'})^{'k' if base else 1}*{name}({slope}*k - {shift})", 5)
    assert "sqrt" not in str(form)


@settings(max_examples=20)
@given(st.lists(st.integers(-2, 2), min_size=3, max_size=3), st.integers(0, 4))
def test_random_parameters(offsets, choice):
    p, q, s = offsets
    text = [
        f"binomial(a + {p}, k + {q})*binomial(2*a, n - k + {s}); {-q}; n + {s}",
        f"(k + {q})*binomial(n + {abs(s)}, k)*binomial(a + {p}, k); 0; n + {abs(s)}",
        f"(-1)^k*binomial(n, k)/binomial(a + k + {p}, k + {abs(q)})",
        f"(-1)^k*binomial(a + {p}, k + {q}); 0; n + {s}",
        f"(k + {q})*(a + {p})^(k + {s})",
    ][choice]
    check_exceptions(check(text, 4), text, ({"a": a} for a in range(-4, 5)))
