"""Sequences with initial values, against their own unrolling by other means."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.all import QQ, binomial, dumps, loads, oo
from support import NAMES, parse, recurrence_residuals

from sage_redct import UndefinedSumError, declare_function, definite_sum, prove_identity

n, k, m, x, Sum = (NAMES[name] for name in ("n", "k", "m", "x", "Sum"))
PASCAL = ["(n - k + 1)*Sn - n - 1", "(k + 1)*Sk - n + k"]


@pytest.fixture(scope="module")
def pell():
    return declare_function("pell_number", "n", ["Sn^2 - 2*Sn - 1"], {0: 0, 1: 1})


def test_values(pell):
    assert [pell(index) for index in range(6)] == [0, 1, 2, 5, 12, 29]
    assert loads(dumps(pell(n + 1))).subs(n=4) == 29
    assert declare_function("by_ends", "n", ["Sn^2 - Sn - 1"], {0: 1, 5: 8})(1) == 1


def test_identities(pell):
    assert prove_identity(pell(n + m + 1) == pell(n + 1) * pell(m + 1) + pell(n) * pell(m))
    assert prove_identity(Sum(pell(k) * x**k, k, 0, oo) == x / (1 - 2 * x - x**2))
    assert prove_identity(pell(n) == n).point == {n: 3}
    with pytest.raises(UndefinedSumError, match="k = 0"):
        definite_sum(pell(k - 1), k, 0, n)


def test_a_parameter_is_never_substituted_in_silence():
    power = declare_function("power_of_x", "n", ["Sn - x"], [1])
    assert power(n).subs(x=2, n=3) == 8
    with pytest.raises(ValueError, match="declare it with its value"):
        power(n).subs(x=2)


def test_a_later_declaration_leaves_a_sequence_alone():
    first, second = (declare_function("twin", "n", [f"Sn - {base}"], [1]) for base in (2, 3))
    assert prove_identity(first(n) == 2**n) and prove_identity(second(n) == 3**n)


def test_a_value_at_a_zero_of_the_leading_coefficient():
    jump = declare_function("jump", "n", ["(n - 30)*Sn - n + 30"], {0: 1, 31: 7})
    assert prove_identity(jump(n) == 1).point == {n: 31}
    expected = [sum(binomial(a, b) * (1 + 6 * (b > 30)) for b in range(a + 1)) for a in range(36)]
    assert definite_sum(binomial(n, k) * jump(k), k, 0, n).terms(36) == expected


def test_two_indices():
    pascal = declare_function("pascal", "n k", PASCAL, {(0, 0): 1})
    assert prove_identity(pascal(n, k) == binomial(n, k))
    assert prove_identity(Sum(pascal(m, k) * pascal(n, k), k, 0, n) == pascal(m + n, n))
    equations = ["Sn*Sk - Sn - Sk - 1", "(n + 1)*Sn - (k + 1)*Sk + n - k"]
    delannoy = declare_function("delannoy", "n k", equations, {(0, 0): 1, (0, 1): 1})
    assert prove_identity(
        delannoy(n, n) == parse("Sum(binomial(n, k)*binomial(n + k, k), k, 0, n)")
    )
    assert definite_sum(delannoy(n - k, k), k, 0, n).terms(6) == [1, 2, 5, 12, 29, 70]


def test_a_singular_line_with_values_of_its_own():
    # Below the diagonal it is 1 and above it 0, and the factor lets the diagonal be 2^n.
    equations = [
        "(n - k + 1)*(n - k)*(Sn - 1)",
        "(n - k - 1)*(n - k)*(Sk - 1)",
        "(n - k)*(Sn*Sk - 1)",
        "(Sn*Sk - 1)*(Sn*Sk - 2)",
    ]
    values = {(0, 0): 1, (1, 1): 2, (1, 0): 1, (0, 1): 0}
    ridge = declare_function("ridge", "n k", equations, values)
    assert [ridge(4, index) for index in range(6)] == [1, 1, 1, 1, 16, 0]
    assert prove_identity(Sum(ridge(n, k), k, 0, n + 3) == n + 2**n)
    assert prove_identity(Sum(ridge(n, k), k, 0, n) == n + 1).status == "disproved"


@settings(max_examples=10)
@given(st.integers(0, 6), st.integers(-3, 3), st.integers(-5, 5), st.integers(1, 2))
def test_random_sums(root, ratio, restart, step):
    equation = f"(n - {root})*((n + 1)*Sn - ({ratio})*n - 1)"
    own = declare_function("drawn", "n", [equation], {0: 1, root + 1: restart})
    values = [QQ(1)]
    for index in range(30):
        values.append(
            QQ(restart) if index == root else values[-1] * (ratio * index + 1) / (index + 1)
        )
    direct = [sum(binomial(a, b) * values[step * b] for b in range(a + 1)) for a in range(15)]
    total = definite_sum(binomial(n, k) * own(step * k), k, 0, n)
    assert total.terms(15) == direct
    assert not any(recurrence_residuals(total.recurrence(), direct, total.valid_from()))


@pytest.mark.parametrize(
    ("variables", "equations", "values", "message"),
    [
        ("n", ["Sn^2 - Sn - 1"], {0: 1}, r"missing.*bad\(1\)"),
        ("n", ["(n - 40)*Sn - n + 40"], {0: 1}, r"missing.*bad\(41\)"),
        ("n", ["Sn^2 - Sn - 1"], {0: 1, 1: 1, 5: 9}, r"contradict.*bad\(5\)"),
        ("n", ["(n - 3)*Sn - 1"], {0: 1, 4: 2}, r"contradict.*bad\(4\)"),
        ("n k", PASCAL, {(0, 0): 1, (2, 1): 3}, r"contradict.*bad\(2, 1\)"),
        ("n k", ["(n - k)*(Sn - 1)", "(n - k)*(Sk - 1)"], {(0, 0): 1}, r"missing.*bad\(0, 1\)"),
        ("n", ["Sn - 1"], {}, "missing"),
        ("n", ["Sn - 1"], {(0, 0): 1}, "one integer for each"),
        ("n", ["Sn - 1"], {0: n}, "free of n"),
    ],
)
def test_bad_initial_values(variables, equations, values, message):
    with pytest.raises(ValueError, match=message):
        declare_function("bad", variables, equations, initial_values=values)
