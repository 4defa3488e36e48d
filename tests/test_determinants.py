"""The holonomic ansatz, against determinants that Sage computes."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.all import QQ, SR, matrix
from support import NAMES, parse

from benchmarks import determinants
from sage_redct import declare_function, prove_determinant

i, j, k, n = (NAMES[name] for name in "ijkn")
PUBLISHED = {each["id"]: each for each in determinants.load()}
SUPERFACTORIAL = "product(factorial(k), k, 0, n - 1, hold=True)"


def decided(entry, value, **options):
    return prove_determinant(parse(entry), i, j, n, parse(value), **options)


@pytest.mark.parametrize(
    "name",
    [
        "hilbert",
        "macmahon-box",
        "mills-robbins-rumsey",
        "andrews-descending-plane-partitions",
        pytest.param("di-francesco", marks=pytest.mark.slow),
    ],
)
def test_published_determinants(name):
    verdict = determinants.verdict(PUBLISHED[name])
    assert verdict and not verdict.assumptions()
    assert determinants.has_stored_values(PUBLISHED[name])


@pytest.mark.parametrize(
    ("entry", "value"),
    [
        ("binomial(2*i + 2*j, i + j)", "2^(n - 1)"),
        ("catalan_number(i + j + 2)", "n + 1"),
        ("gamma(a + i + j)", "product(factorial(k)*gamma(a + k), k, 0, n - 1, hold=True)"),
        ("binomial(2*i, j)", "2^(n*(n - 1)/2)"),
        ("hermite(i + j, x)", f"(-2)^(n*(n - 1)/2)*{SUPERFACTORIAL}"),
        (
            "2*kronecker_delta(i, j) - kronecker_delta(i, j + 1) - kronecker_delta(i + 1, j)",
            "n + 1",
        ),
        ("1 + x*kronecker_delta(i, j)", "x^(n - 1)*(x + n)"),
        ("kronecker_delta(i, j)*(i + 1)", "factorial(n)"),
        ("abs(i - j) + 1", "(-1)^(n - 1)*(n + 1)*2^(n - 2)"),
        ("x^abs(i - j)", "(1 - x^2)^(n - 1)"),
        ("1/(i + j + 1)", f"{SUPERFACTORIAL}^4/product(factorial(k), k, 0, 2*n - 1, hold=True)"),
    ],
)
def test_true_values(entry, value):
    verdict = decided(entry, value)
    assert verdict and not verdict.gaps()
    point = {"a": QQ((2, 3)), "x": QQ((5, 7))}
    direct = matrix(5, lambda row, column: parse(entry).subs(i=row, j=column, **point)).det()
    assert abs((direct / parse(value).subs(n=5, **point).unhold()).n() - 1) < 1e-9


@pytest.mark.parametrize(
    ("entry", "value", "first"),
    [
        ("binomial(2*i + 2*j, i + j)", "n", 3),
        ("binomial(i + j, i)", "1 + kronecker_delta(n, 20)", 20),
        ("binomial(i + j, i)", "1 + product(n - k, k, 1, 15, hold=True)", 16),
        ("binomial(i + j + a, 2*i - j)", "1", 2),
        ("fibonacci(i + j + 1)", "1", 3),
        ("i + j", "n - 1", 2),
        # The ranges for two sizes do not meet, and are empty only from n = 9 on.
        (
            "binomial(i + j, i)",
            "product((-1)^(k^2*binomial(n - 1, 6)), k, 10*n, 9*n + 8, hold=True)",
            7,
        ),
        ("binomial(i + j, i)", "2^binomial(n, 16)", 16),
        ("binomial(i + j, i) + kronecker_delta(i + j, 40)", "1", 21),
        # The entries change only beyond the sizes from which the cofactors are guessed.
        ("binomial(i + j, i) + kronecker_delta(i, 17)*kronecker_delta(j, 17)", "1", 18),
        ("binomial(i + j, i)*(1 + kronecker_delta(i, 19))", "1", 20),
        ("binomial(i + j, i)*(1 + kronecker_delta(j, 16))", "1", 17),
        ("kronecker_delta(i, j)*max_symbolic(1, i - 30)", "1", 33),
    ],
)
def test_a_wrong_value_is_refuted_at_its_first_size(entry, value, first):
    verdict = decided(entry, value)
    assert (verdict.status, verdict.point[n]) == ("disproved", first)


@pytest.mark.parametrize(
    ("entry", "value", "reason"),
    [
        ("abs(i - j)", "(-1)^(n - 1)*(n - 1)*2^(n - 2)", "minor of size 1 vanishes"),
        ("(i + 1)^j", SUPERFACTORIAL, "not D-finite"),
        (PUBLISHED["di-francesco"]["entry"], PUBLISHED["di-francesco"]["value"], "fit no system"),
    ],
)
def test_undecided_with_the_reason(entry, value, reason):
    verdict = decided(entry, value, max_size=14)
    assert verdict.status == "undecided" and reason in str(verdict)


def test_a_guess_that_fails_later_proves_nothing():
    # A change above the diagonal of a triangular matrix, far from the corner.
    entry = "binomial(i, j) + kronecker_delta(i, 2)*kronecker_delta(j, 35)"
    assert decided(entry, "1").status != "proved"
    assert matrix(QQ, 36, lambda row, column: parse(entry).subs(i=row, j=column)).det() != 1


def test_entries_from_a_declared_sequence():
    motzkin = declare_function("motzkin", "n", ["(n + 4)*Sn^2 - (2*n + 5)*Sn - 3*n - 3"], [1, 1])
    assert prove_determinant(motzkin(i + j), i, j, n, 1)
    assert prove_determinant(motzkin(i + j + 2), i, j, n, n + 1).status == "disproved"


@settings(max_examples=12)
@given(st.integers(1, 3), st.integers(0, 4), st.integers(1, 4))
def test_a_family_of_binomial_determinants(step, start, shift):
    # Column j is a polynomial of degree j, so this is Vandermonde's determinant.
    entry, value = f"binomial({step}*i + {start} + j, j)", f"{step}^(n*(n - 1)/2)"
    assert decided(entry, value)
    assert decided(entry, f"{value}*(1 + kronecker_delta(n, {shift}))").point == {n: shift}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("1/(i - j)", i, j, n, 1), "does not exist at i = 0, j = 0"),
        (("100*binomial(i, j)/(100 - i + j)", i, j, n, 1), "does not exist"),
        (("kronecker_delta(i, j)*factorial(50 - i)/factorial(50 - j)", i, j, n, 1), "not exist"),
        (("n + i", i, j, n, 1), "must not depend on the size"),
        (("i + j", i, j, n, i), "must not depend on the index"),
        (("i + j", i, i, n, 1), "must differ"),
        (("binomial(i + j, i)", i, j, n, 1 / SR(n - 1)), "does not exist at n = 1"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(ValueError, match=message):
        prove_determinant(parse(arguments[0]), *arguments[1:])
