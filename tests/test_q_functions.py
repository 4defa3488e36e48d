"""The symbolic q-analogues against Sage's own, and their equations against their values."""

from math import prod

import mpmath
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sage.all import QQ, SR, ZZ, latex, oo
from sage.combinat import q_analogues
from support import NAMES, parse, terms_of

from sage_redct import NotDFiniteError, annihilator, declare_function, functions, operator_algebra
from sage_redct.definite.numerics.estimates import estimate
from sage_redct.dfinite.symbolic import to_tree

n, k, q, a, x = (NAMES[name] for name in "nkqax")
POINT = {"q": QQ((4, 9)), "a": QQ((3, 5)), "x": QQ((-2, 7))}


@given(st.integers(-4, 7), st.integers(0, 8))
def test_values_are_those_of_sage(top, bottom):
    base, start, variable = POINT["q"], POINT["a"], ZZ["q"].gen()
    for name, arguments in [
        ("q_binomial", (top, bottom)),
        ("q_int", (top,)),
        ("q_factorial", (bottom,)),
        ("q_pochhammer", (top, start)),
    ]:
        ours, theirs = getattr(functions, name), getattr(q_analogues, name)
        if name == "q_binomial" and top < 0:
            # SageMath 9.5 refuses a negative upper entry, and is wrong at a negative length.
            expected = prod((1 - base ** (top - i)) / (1 - base ** (i + 1)) for i in range(bottom))
        elif name == "q_pochhammer" and top < 0:
            expected = 1 / theirs(-top, start * base**top, base)
        else:
            expected = theirs(*arguments, base)
        held = ours(n, *arguments[1:], q)
        assert ours(*arguments, base) == expected == QQ(held.subs(n=arguments[0]).subs(q=base))
        point = {"n": to_tree(arguments[0]), "q": to_tree(base)}
        assert abs(float(estimate(to_tree(held), point, 60, 100).real) - expected) < 1e-9 * (
            1 + abs(expected)
        )
    assert functions.q_binomial(4, 2, variable) == q_analogues.q_binomial(4, 2)


def test_an_infinite_product():
    expected = complex(mpmath.qp(mpmath.mpc(2, 1), -0.75))
    product = parse("q_pochhammer(oo, 2 + I, -3/4)")
    assert abs(complex(product.n()) - expected) < 1e-12
    assert abs(complex(estimate(to_tree(product), {}, 60, 100)) - expected) < 1e-12
    with pytest.raises(ValueError, match="abs"):
        functions.q_pochhammer(oo, 2, 3).n()


def test_they_typeset_as_in_books():
    assert latex(functions.q_pochhammer(n + 1, a * q, q)) == r"\left(a q; q\right)_{n + 1}"
    assert latex(functions.q_binomial(n, k)) == r"\genfrac{[}{]}{0pt}{}{n}{k}_{q}"


def image(operator, function, constants, **point):
    total = 0
    for powers, coefficient in terms_of(operator, constants):
        moved = {
            SR.var(name[1:]): SR.var(name[1:]) + e if name[0] == "S" else SR.var(name[1:]) * q**e
            for name, e in powers.items()
        }
        total += (coefficient * function.subs(moved)).subs(**point).subs(**POINT)
    return total


@pytest.mark.parametrize(
    ("text", "operators", "rank"),
    [
        ("q_binomial(2*n + 1, n - k, q^2)", "Sn Sk", 1),
        ("q_pochhammer(k, a*q^n, q^2)", "Sn Sk", 2),
        ("q_pochhammer(n - k, x, 1/q)*x^k", "Sn Sk Qx", 1),
        ("q^(n*k + k^2/2)/q_factorial(k, q)", "Sn Sk", 1),
        ("q_int(n, q^2) + n*q_pochhammer(n, sqrt(q), q)", "Sn", 2),
        ("q_pochhammer(k, q^(-n), q)*(a*q^n)^k", "Sn Sk", 1),
        ("q_pochhammer(n, a*x^2, q)/(1 - x) + x", "Sn Qx", 2),
        ("q_binomial(n, k, 3)*9^k/(1 + 3^n)", "Sn Sk", 1),
        ("q_pochhammer(n, a, -1/2)", "Sn", 1),
    ],
)
def test_annihilators_against_values(text, operators, rank):
    function = parse(text)
    ideal = annihilator(function, operators)
    assert ideal.rank() == rank
    for operator in ideal.gens():
        assert not image(operator, function, ideal.constants(), n=6, k=2)
        assert not image(operator, function, ideal.constants(), n=9, k=4)


def test_closures_and_declared_functions():
    first, second = parse("q_pochhammer(n, a, q)"), parse("q_factorial(n, q^2) + 1")
    product = annihilator(first, "Sn").annihilator_of_product(annihilator(second, "Sn"))
    assert product == annihilator(first * second, "Sn")
    assert not image(product.gen(), first * second, product.constants(), n=3)
    declared = declare_function("euler_q", "x", ["(x - 1)*Qx + 1"])
    assert annihilator(declared(a * x * q**n), "Sn Qx") == annihilator(
        parse("q_pochhammer(oo, a*x*q^n, q)"), "Sn Qx"
    )


def test_operators_know_their_powers():
    algebra = operator_algebra("Sn Qx", "q_to_n")
    shift, dilation = algebra.gens()
    power, variable, base = map(algebra, ("q_to_n", "x", "q"))
    assert (
        shift * power == base * power * shift and dilation * variable == base * variable * dilation
    )
    ideal = annihilator(parse("q_pochhammer(n, q, q)"), "Sn")
    assert "Sn - 1 + q^(n + 1)" in ideal and "Sn - 1 + q*q_to_n" in ideal
    assert "Sn - 1 + q^n" not in ideal and ideal.constants() == {"q_to_n": q**n}


@pytest.mark.parametrize(
    ("text", "operators", "error", "message"),
    [
        (
            "q_binomial(n, 2, q, hold=True)*q_pochhammer(n, a, -1)",
            "Sn",
            ValueError,
            "root of unity",
        ),
        ("q_int(n, exp(2*pi*I/5))", "Sn", ValueError, "root of unity"),
        ("q_pochhammer(n, a, 1 + q)", "Sn", NotImplementedError, "power of a symbol"),
        ("q_pochhammer(n^2, a, q)", "Sn", NotDFiniteError, "linear"),
        ("q_pochhammer(n, n, q)", "Sn", NotDFiniteError, "does not multiply"),
        ("q_pochhammer(n, x, q)", "Sn Dx", NotDFiniteError, "does not multiply"),
        ("q_int(n, q)", "Sn Dq", NotDFiniteError, "constant"),
        ("q_int(n, q)*q^(n^3)", "Sn", NotDFiniteError, "its exponent"),
        ("q_int(n, 2)*q_int(n, 6)", "Sn", NotDFiniteError, "powers of one"),
        ("sin(x)", "Qx", NotDFiniteError, "Qx"),
        ("sqrt(1 + x)", "Qx", NotDFiniteError, "monomial"),
        ("x", "Qx Dx", ValueError, "both shifted and derived"),
        ("x", "Qx Sq", ValueError, "must stay fixed"),
    ],
)
def test_what_is_refused(text, operators, error, message):
    with pytest.raises(error, match=message):
        annihilator(parse(text), operators)
