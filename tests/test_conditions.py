"""Conditions, gaps, ``assuming``, and numerical values."""

import mpmath
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sage.all import QQ, SR, I, RealField, dumps, loads, pi
from support import parse

from sage_redct import UndefinedSumError, definite_integral, definite_sum, prove_identity
from sage_redct.definite.pointwise.conditions import Condition, Kind
from sage_redct.definite.pointwise.implications import Knowledge
from sage_redct.definite.pointwise.ranges import RangeError, along
from sage_redct.definite.pointwise.witnesses import points
from sage_redct.dfinite.symbolic import to_tree
from sage_redct.dfinite.trees import INFINITY, ONE, ZERO, number

a, b, k, n, t, x = SR.var("a b k n t x")


def definite(text, operators=None, **options):
    function = definite_sum if text.startswith("Sum") else definite_integral
    return function(parse(text), operators=operators, **options)


@pytest.mark.parametrize(
    ("text", "operators", "expected"),
    [
        ("Sum(binomial(2*k, k)*x^k, k, 0, oo)", "Dx", ["abs(x) < 1/4"]),
        ("Sum(k/(3*x)^k, k, 0, oo)", "Dx", ["abs(x) > 1/3"]),
        ("Sum(exp(-k*t), k, 0, oo)", "", ["Re(t) > 0"]),
        ("Sum(cos(k*a)*x^k, k, 0, oo)", "Dx", ["a is real", "abs(x) < 1"]),
        ("Integral(x^(a - 1)*(1 - x)^(b - a - 1), x, 0, 1)", "", ["Re(a) > 0", "Re(a - b) < 0"]),
        ("Integral(x^n/(1 - t*x), x, 0, 1)", "Sn", ["abs(arg(-t + 1)) < pi"]),
        ("Integral(exp(-a*x)*cos(b*x), x, 0, oo)", "Db", ["abs(Im(b)) < Re(a)"]),
        ("Integral(exp(-x^2)*cos(t*x), x, 0, oo)", "Dt", []),
        ("Integral(sin(t*x)/x, x, 0, oo)", "Dt", ["t is real", "t != 0"]),
        ("Integral(bessel_J(0, t*x), x, 0, oo)", "Dt", ["t > 0"]),
        ("Integral(x^n*exp(I*t*x), x, 0, oo)", "Sn", ["Im(t) > 0"]),
        ("Integral(x^n/(1 + x)^a, x, 0, oo)", "Sn", ["Re(a - n) > 2"]),
    ],
)
def test_conditions_read_as_in_a_book(text, operators, expected):
    total = definite(text, operators)
    assert (total.assumptions(), total.gaps()) == (expected, [])
    assert len(total.conditions()) == len(expected)
    assert all(str(total).count(each) == 1 for each in expected)


def test_conditions_can_be_evaluated():
    (condition,) = definite("Integral(x^n/(x + a), x, 0, 1)", "Sn").conditions()
    values = [1, -2, I, -QQ(1) / 2 + I / 100, -QQ(1) / 2]
    assert [bool(condition.subs(a=value)) for value in values] == [True] * 4 + [False]


SHAPES = [
    "1 - a*x",
    "x^2 + a",
    "x^4 + 2*a*x^2 + 1",
    "1 - 2*a*x + a^2",
    "(x - a)/(x + b)",
    "a*x^3 + b*x + 1",
]
SHAPES += [
    "a*x*(1 - x)",
    "1 + sqrt(1 + a*x)",
    "(x - a)^3",
    "I*x + a",
    "a*(x - 1/2) + 1",
    "a/(1 + x^2)",
]


@given(
    st.sampled_from(SHAPES),
    st.sampled_from([Kind.OFF_CUT, Kind.NONZERO, Kind.RIGHT, Kind.SMALL]),
    st.booleans(),
)
def test_a_condition_along_a_range_holds_at_its_points(text, kind, is_finite):
    wanted = Condition(kind, to_tree(parse(text)))
    try:
        found = along(wanted, "x", ZERO, ONE if is_finite else INFINITY, Knowledge())
    except RangeError:
        return
    for point in points(found, "ab", {}, 6, is_bold=True):
        for step in range(1, 40):
            place = number(step) / (40 if is_finite else 40 - step)
            assert wanted.holds_at(point | {"x": place}) is not False


@given(
    st.lists(
        st.tuples(
            st.sampled_from(list(Kind)),
            st.sampled_from(SHAPES + ["a", "1 - a", "a^2", "2*a", "a*x", "I*a"] * 2),
        ),
        min_size=2,
        max_size=3,
    )
)
def test_what_is_said_to_follow_does(pairs):
    *known, wanted = (Condition(kind, to_tree(parse(text))) for kind, text in pairs)
    answer = Knowledge(known).decide(wanted)
    for point in points(known, "abx", {}, 8, is_bold=True):
        assert answer is None or wanted.holds_at(point) in (answer, None)


def test_assuming_is_listed_used_and_saved():
    total = definite("Integral(x^n*exp(-a*x), x, 0, oo)", "Sn", assuming=[a > 2])
    assert total.assumptions() == loads(dumps(total)).assumptions() == ["a > 2"]
    with pytest.raises(UndefinedSumError, match="diverges"):
        definite("Integral(x^n*exp(-a*x), x, 0, oo)", "Sn", assuming=a < 0)


def test_assuming_says_nothing_of_a_bound_variable():
    verdict = prove_identity(x * parse("Integral(sqrt(x^2), x, -1, 0)"), -x / 2, assuming=x > 0)
    assert not verdict


def test_assuming_chooses_the_side_and_the_start():
    assert prove_identity(parse("sqrt(t^2)"), -t, "Dt", assuming=t < 0).assumptions() == ["t < 0"]
    assert prove_identity(parse("sqrt(t^2)"), -t, "Dt").status == "disproved"
    assert prove_identity(
        parse("Sum(binomial(n, 2*k), k, 0, n)"), 2 ** (n - 1), "Sn", assuming=n > 0
    )


@pytest.mark.parametrize(
    ("assuming", "error", "message"),
    [
        ("a > 0", TypeError, "relations such as"),
        ([a > 1, a < 0], ValueError, "no point satisfies"),
        ([a == 5], ValueError, "substitute"),
        ([b > 0], ValueError, "b is not a free symbol"),
    ],
)
def test_bad_assumptions(assuming, error, message):
    with pytest.raises(error, match=message):
        definite("Integral(exp(-a*x), x, 0, 1)", assuming=assuming)


def test_a_gap_is_kept_apart_and_named_in_the_first_line():
    # Nothing here shows that the denominator has no integer zero.
    denominator = "(n^3 - 2*k^3 - 5*n*k - 11)"
    left = parse(f"Sum(1/{denominator.replace('k', '(k + 1)')} - 1/{denominator}, k, 0, n)")
    right = parse(f"1/{denominator.replace('k', '(n + 1)')} - 1/(n^3 - 11)")
    verdict = prove_identity(left, right, "Sn")
    assert verdict and not verdict.conditions() and verdict.assumptions() == verdict.gaps() != []
    assert "gap" in str(verdict).splitlines()[0]


def test_undecided_gives_the_most_useful_reason():
    verdict = prove_identity(parse("Integral(exp(-x - t/x)/(1 + x), x, 0, oo)*tan(a)"), t, "Dt Da")
    assert verdict.status != "proved" and "Numerically the sides are" in str(verdict)
    assert "misprint" in verdict.steps[-1]


@pytest.mark.parametrize(
    ("text", "point", "value"),
    [
        ("Sum(1/k^2, k, 1, oo)", {}, lambda: mpmath.zeta(2)),
        ("Sum(sin(k)/k, k, 1, oo)", {}, lambda: (mpmath.pi - 1) / 2),
        ("Sum(x^k/factorial(k), k, 0, oo)", {"x": -300}, lambda: mpmath.exp(-300)),
        ("Sum(x^k, k, 0, oo)", {"x": QQ(99) / 100}, lambda: 100),
        ("Sum(binomial(k, 70)/2^k, k, 0, oo)", {}, lambda: 2),
        ("Sum(bessel_J(k, x)*t^k, k, -oo, oo)", {"x": 1, "t": I}, lambda: mpmath.exp(1j)),
        ("Sum(binomial(n, k)^2, k, 0, n)", {"n": 10}, lambda: 184756),
        (
            "Integral(x^(-9/10)*(1 - x)^(-1/2), x, 0, 1)",
            {},
            lambda: mpmath.beta(mpmath.mpf(1) / 10, 0.5),
        ),
        ("Integral(cos(x^2), x, 0, oo)", {}, lambda: mpmath.sqrt(mpmath.pi / 8)),
        ("Integral(cos(a*x)/(1 + x^2), x, -oo, oo)", {"a": 2.0}, lambda: mpmath.pi / mpmath.e**2),
        ("Integral((exp(-x) - exp(-2*x))/x, x, 0, oo)", {}, lambda: mpmath.log(2)),
        ("Integral(sin(x)/x, x, -1, 1)", {}, lambda: 2 * mpmath.si(1)),
        (
            "Integral(exp(-x^2), x, 0, t)",
            {"t": I},
            lambda: mpmath.erf(1j) * mpmath.sqrt(mpmath.pi) / 2,
        ),
        (
            "Integral(Sum(x^k/factorial(k), k, 0, oo), x, t, 0)",
            {"t": pi},
            lambda: 1 - mpmath.exp(mpmath.pi),
        ),
    ],
)
def test_numerical_values(text, point, value):
    found = definite(text, "Sn" * ("n" in point)).numerical_value(60, **point)
    with mpmath.workdps(30):
        assert abs(mpmath.mpmathify(found) / value() - 1) < 1e-17


def test_a_numerical_value_has_the_precision_asked_for():
    found = definite("Sum((-1)^k/(2*k + 1), k, 0, oo)").numerical_value(200)
    assert found.parent() is RealField(200) and abs(4 * found - pi.n(200)) < 1e-58


@pytest.mark.parametrize(
    ("text", "point", "error", "message"),
    [
        ("Sum(x^k, k, 0, oo)", {"x": -1}, NotImplementedError, "may not exist"),
        ("Sum(x^k/k, k, 1, oo)", {"x": 1}, NotImplementedError, "may not exist"),
        ("Integral(x^a, x, 0, 1)", {"a": -1}, NotImplementedError, "may not exist"),
        ("Integral(x^a*sin(x), x, 1, oo)", {"a": 0}, NotImplementedError, "may not exist"),
        ("Integral(x^a, x, 0, 1)", {}, ValueError, "give a value for a"),
        ("Integral(x^a, x, 0, 1)", {"a": 1, "b": 1}, ValueError, "no free symbol b"),
        ("Integral(x^a, x, 0, 1)", {"a": b}, ValueError, "must be a number"),
        ("Integral(x^a, x, 0, 1)", {"a": 1, "prec": 0}, ValueError, "number of bits"),
    ],
)
def test_no_numerical_value(text, point, error, message):
    with pytest.raises(error, match=message):
        definite(text).numerical_value(**point)


def test_a_true_assumption_without_symbols():
    assert prove_identity(parse("Sum(k, k, 0, n)"), parse("n*(n + 1)/2"), assuming=parse("pi > 3"))
    assert prove_identity(parse("gamma(a + 1)"), parse("a*gamma(a)"), assuming=parse("pi > 3"))
