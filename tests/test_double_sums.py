"""Double sums by continuation, against direct summation."""

from fractions import Fraction
from math import comb

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.all import QQ
from support import parse, recurrence_residuals

from sage_redct import definite_sum, prove_identity
from sage_redct.definite.boundary.continuation import ContinuedSum

FORMS = {
    "n": lambda n, i, j: n,
    "i": lambda n, i, j: i,
    "j": lambda n, i, j: j,
    "i + j": lambda n, i, j: i + j,
    "n + j": lambda n, i, j: n + j,
    "2*j": lambda n, i, j: 2 * j,
    "j + 2": lambda n, i, j: j + 2,
    "n - i": lambda n, i, j: n - i,
    "n - j": lambda n, i, j: n - j,
    "i - j": lambda n, i, j: i - j,
    "i - 1": lambda n, i, j: i - 1,
    "0": lambda n, i, j: 0,
}
WEIGHTS = {
    "1": lambda i, j: 1,
    "(-1)^(i + j)": lambda i, j: (-1) ** (i + j),
    "2^j*(i - 2)": lambda i, j: 2**j * (i - 2),
    "1/(j + 1)": lambda i, j: Fraction(1, j + 1),
}
TOPS, BOTTOMS = ["n", "i + j", "n + j", "j + 2"], ["i", "j", "n - i", "i - j", "i - 1"]


def check(binomials, weight, lower, upper):
    def value(n):
        total = 0
        for j in range(n + 1):
            for i in range(FORMS[lower](n, 0, j), FORMS[upper](n, 0, j) + 1):
                term = WEIGHTS[weight](i, j)
                for pair in binomials:
                    top, bottom = (FORMS[each](n, i, j) for each in pair)
                    term *= comb(top, bottom) if bottom >= 0 else 0
                total += term
        return QQ(total)

    term = "*".join([weight, *(f"binomial({top}, {bottom})" for top, bottom in binomials)])
    total = definite_sum(parse(f"Sum(Sum({term}, i, {lower}, {upper}), j, 0, n)"))
    values = [value(n) for n in range(32)]
    assert not any(recurrence_residuals(total.recurrence(), values, int(total.valid_from())))
    assert total.valid_from() < 6 and total.terms(32) == values
    return total


@settings(max_examples=4)
@given(
    st.sampled_from(TOPS),
    st.sampled_from(BOTTOMS),
    st.sampled_from(list(WEIGHTS)),
    st.sampled_from([("0", "n"), ("0", "j"), ("j", "n")]),
)
def test_random_double_sums(top, bottom, weight, bounds):
    check([("n", "j"), (top, bottom)], weight, *bounds)


def test_schmidts_sum_of_order_four():
    pairs = [("2*j", "j")] * 3 + [("n", "j"), ("i + j", "i - j"), ("j", "n - i"), ("i", "j")]
    total = check([*pairs, ("2*j", "i - j")], "1", "0", "n")
    assert isinstance(total._findings.single[0].quantity, ContinuedSum)


@pytest.mark.parametrize("order", ["i, 0, n), j", "j, 0, n), i"])
def test_strehls_identity_in_both_orders(order):
    left = parse(f"Sum(Sum(binomial(n, j)*binomial(n + j, j)*binomial(j, i)^3, {order}, 0, n)")
    assert prove_identity(left, parse("Sum(binomial(n, k)^2*binomial(n + k, k)^2, k, 0, n)"))
