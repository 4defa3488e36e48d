"""q-sums against direct summation, certificates, the ansatz and ore_algebra."""

import pytest
import random_q_sums
from hypothesis import given
from hypothesis import strategies as st
from sage.all import QQ, SR, ZZ, dumps, loads
from support import NAMES, parse

from benchmarks import q_sums
from sage_redct import (
    NotDFiniteError,
    NoTelescoperError,
    annihilator,
    antidifference,
    canonical_form,
    ct,
    definite_integral,
    definite_sum,
    order_bound,
    prove_identity,
    residue,
    telescoping_ideal,
)
from sage_redct.definite.pointwise.cells import Cell
from sage_redct.definite.proofs.claim import Claim
from sage_redct.definite.proofs.routes import decide
from sage_redct.dfinite.symbolic import to_tree
from sage_redct.operators.ore import warmed_up

n, k, q, x = (NAMES[name] for name in "nkqx")
PROBLEMS = {each["id"]: each for each in q_sums.load()}
QUICK = ("jackson-8phi7", "finite-pentagonal", "van-hamme", "jones-5-2", "q-binomial-series")
POINT = {"q": QQ((4, 9)), "a": QQ((3, 5)), "x": QQ((-2, 7))}


def value(expression, **indices):
    return QQ(SR(expression).subs(**indices).subs(**POINT))


def direct(summand, count, lower=0):
    return [sum(value(summand, n=i, k=j) for j in range(lower, i + 1)) for i in range(count)]


@pytest.mark.parametrize(
    "name", [e if e in QUICK else pytest.param(e, marks=pytest.mark.slow) for e in PROBLEMS]
)
def test_published_sums(name):
    problem = PROBLEMS[name]
    total = q_sums.solved(problem)
    assert q_sums.holds(problem, total) and "q is not a root of unity" in total.assumptions()
    if problem["rhs"]:
        verdict = q_sums.proof(problem)
        assert verdict and not verdict.gaps() and "root of unity" in str(verdict)
        sides = (q_sums.expression(problem[side]) for side in ("lhs", "rhs"))
        assert prove_identity(next(sides), next(sides) * (1 + q ** (n + 5))).status == "disproved"


@pytest.mark.parametrize("seed", [0, 1, 2, 4, 5, 6, 7, 9, 10, 11, 36])
def test_random_sums(seed):
    assert random_q_sums.check(seed).startswith(("checked", "undefined"))


FACTORS = [
    "q_binomial(n, k, q)",
    "q_pochhammer(k, a, q)",
    "1/q_pochhammer(k, q, q)",
    "q_pochhammer(k, q^(-n), q)",
    "1/q_pochhammer(n + k, x, q)",
    "q_pochhammer(k, -q, q^2)",
    "q^(k*(k - 1)/2)",
    "q^(-n*k)",
    "1/(1 - q^(k + 1))",
    "(1 + q^k)",
    "(-q)^k",
]


@given(st.lists(st.sampled_from(FACTORS), min_size=2, max_size=3, unique=True))
def test_the_reduction_and_the_ansatz_agree(factors):
    term = parse("*".join(factors) + "*q_int(n + 1, q)")
    ideal, bound = telescoping_ideal(term, k, "Sn"), order_bound(term, k, "Sn")
    assert ideal.verify() and ideal.rank() <= bound.bound
    found = telescoping_ideal(term, k, "Sn", algorithm="ansatz")
    assert found.verify() and found.gen() in ideal


@pytest.mark.parametrize(
    "text",
    [
        "q_binomial(n, k, q)*q^(k*(k - 1)/2)*x^k",
        "q_binomial(n, k, q)*(k + 1)",
        "q_binomial(n, k, q)*(q_pochhammer(k, a, q) + q^(k/2))",
        "q_binomial(n, k, 1/2)*q_int(k, 4)",
    ],
)
def test_certificates_against_values(text):
    term = parse(text)
    ideal = loads(dumps(telescoping_ideal(term, k, "Sn")))
    certificate = ideal.certificate().function()
    for top, index in ((7, 2), (8, 5)):
        values = [value(term, n=i, k=index) if i >= top else None for i in range(top + 9)]
        names = ideal.gen().base_ring().variable_names()
        point = [value(ideal.constants().get(each, SR.var(each)), n=top) for each in names]
        image = sum(c(*point) * values[top + step] for step, c in ideal.gen().dict().items())
        assert image == value(certificate, n=top, k=index + 1) - value(certificate, n=top, k=index)
    assert value(ideal.certificate().value(2), n=7) == value(certificate, n=7, k=2)


def test_a_module_of_higher_rank_from_an_ideal():
    ideal = annihilator(parse("q_binomial(n, k, q)*(q_pochhammer(k, a, q) + x^k)"), "Sn Sk")
    found = telescoping_ideal(list(ideal.gens()), k)
    assert ideal.rank() == 2 and found.verify() and found == telescoping_ideal(ideal, k)


@pytest.mark.parametrize(
    "text", ["1/(q^n + q^k + 1)", "1/(n + q^k)", "q_binomial(n, k, q)/(q^k + p^n)"]
)
def test_no_telescoper(text):
    with pytest.raises(NoTelescoperError, match="moves it for ever"):
        telescoping_ideal(parse(text), k, "Sn")


def test_a_moving_pole_that_cancels():
    pole = parse("1/(q^n + q^k + 1)")
    assert telescoping_ideal(pole.subs(k=k + 2) - pole, k, "Sn").rank() == 0


def test_antidifferences():
    term = parse("q^k*q_pochhammer(k, a, q)/q_pochhammer(k, q, q)")
    found = antidifference(term, k)
    assert all(value(found, k=j + 1) - value(found, k=j) == value(term, k=j) for j in range(5))
    assert antidifference(parse("q_factorial(k, q)"), k) is None
    assert antidifference(parse("q^k/(1 - q^k)"), k) is None


def test_the_q_binomial_theorem_has_its_closed_form():
    total = definite_sum(parse("q_binomial(n, k, q)*q^(k*(k - 1)/2)*x^k"), k, 0, n)
    for each in (total, loads(dumps(total))):
        assert str(each.closed_form().expression) == "q_pochhammer(n, -x, q)"
        assert each.constants() == {"q_to_n": q**n} and "root of unity" in str(each)


@pytest.mark.parametrize(
    "text",
    [
        "(-1)^k*q_binomial(n, k, q)",
        "q_binomial(n, k, q)*q^(k/2)",
        "q_binomial(n, k, q^3)*q^(3*k*(k + 1)/2)*(-1)^k/q_pochhammer(n, q, q)",
        "q_binomial(n, k, 1/q)^2*q^(-k^2)",
        "q_binomial(n, k, 2)*2^(k*(k - 1)/2)",
        "q^k*q_int(k, q)^2",
        "q_pochhammer(k, q^(-n), q)*q_pochhammer(k, a, q)*q^k/q_pochhammer(k, q, q)^2",
        "q^k*q_pochhammer(k, a, q)/q_pochhammer(k, x, q)",
    ],
)
def test_closed_forms(text):
    form = definite_sum(parse(text), k, 0, n).closed_form()
    assert form.valid_from == 0
    assert [value(form.expression, n=i) for i in range(9)] == direct(parse(text), 9)


@pytest.mark.parametrize(
    ("left", "right", "conditions"),
    [
        ("x^k/q_pochhammer(k, q, q)", "1/q_pochhammer(oo, x, q)", {"abs(q) < 1", "abs(x) < 1"}),
        ("x^k*q^(k*(k - 1)/2)/q_pochhammer(k, q, q)", "q_pochhammer(oo, -x, q)", {"abs(q) < 1"}),
        ("q^k/q_pochhammer(k, q, q)", "1/q_pochhammer(oo, q, q)", {"abs(q) < 1"}),
    ],
)
def test_infinite_sums(left, right, conditions):
    total = parse(f"Sum({left}, k, 0, oo)")
    verdict = prove_identity(total, parse(right))
    assert verdict and not verdict.gaps() and set(map(str, verdict.conditions())) == conditions
    assert prove_identity(total, parse(right) * (1 + q**9)).status == "disproved"


def test_a_false_series_with_the_right_equation():
    """No sample is taken here, so the value at 0 must tell."""
    left = to_tree(parse("Sum(x^k/q_pochhammer(k, q, q), k, 0, oo)"))
    for factor in ("2", "(1 + x)", "q_pochhammer(oo, x, q)^2*q_pochhammer(oo, q/x, q)"):
        right = to_tree(parse(f"{factor}/q_pochhammer(oo, x, q)"))
        assert not decide(Claim(left, right, [], {}, Cell.orthant({})))


def test_a_sum_in_a_q_shift():
    total = definite_sum(parse("Sum(q^(k^2)*x^k/q_pochhammer(k, q, q), k, 0, oo)"), operators="Qx")
    base, point = QQ((1, 3)), QQ((5, 7))
    terms = (
        SR(each).subs(q=base, x=point) * total.numerical_value(q=base, x=point * base**step)
        for step, each in total.recurrence().dict().items()
    )
    assert abs(sum(terms)) < 1e-14 and "abs(q) < 1" in total.assumptions()


def test_several_integers_and_an_equation_of_the_user():
    assert prove_identity(
        parse("Sum(q_binomial(k, m, q)*q^(k - m), k, 0, n) == q_binomial(n + 1, m + 1, q)")
    )
    total = definite_sum(parse("q_binomial(n, k, q)*x^k"), k, 0, n)
    assert total.satisfies("Sn^2 - (1 + x)*Sn + x*(1 - q^(n + 1))")
    assert total.satisfies("Sn^2 - (1 + x)*Sn + x*(1 - q^n)").status == "disproved"


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda f: definite_sum(f.subs(q=-1), k, 0, n), ValueError, "root of unity"),
        (lambda f: prove_identity(f.subs(q=1), 1), ValueError, "root of unity"),
        (lambda f: definite_sum(f / (k + 1), k, 0, n), NotDFiniteError, r"both k and q\^k"),
        (lambda f: definite_sum(f * f.subs(q=x), k, 0, n), NotDFiniteError, "both"),
        (
            lambda f: definite_sum(q ** (-(k**2)), k, 0, SR("oo")),
            NotImplementedError,
            "diverges if",
        ),
        (
            lambda f: telescoping_ideal(f, k, "Sn", algorithm="cyclic"),
            NotImplementedError,
            "q-shift",
        ),
        (lambda f: canonical_form("Qx - q"), NotImplementedError, "q-shift"),
        (lambda f: residue(f.subs(k=n) / (1 + q**n) / x, x, "Sn"), NotImplementedError, "q-shift"),
        (lambda f: definite_integral(x * k, k, 0, 1, "Qx"), NotImplementedError, "q-shift"),
    ],
)
def test_what_is_refused(call, error, message):
    with pytest.raises(error, match=message):
        call(parse("q_binomial(n, k, q)"))


@pytest.mark.parametrize("base", ["q", "q^2", "2"])
def test_q_operators_of_ore_algebra(ore_algebra, base):
    ring = ZZ["q"].fraction_field()["x"]
    algebra = ore_algebra.OreAlgebra(ring, "Qx", q=ring.base_ring()(base))
    first, second = algebra("Qx^2 + x*Qx - 1"), algebra("Qx - x")
    ideal = annihilator(first).annihilator_of_sum([second])
    assert first.lclm(second) in ideal and ideal.rank() == 3 and loads(dumps(ideal)) == ideal
    assert ideal.algebra().gen() * ideal.algebra()("x") == ideal.algebra()(f"({base})*x*Qx")


def test_q_ideals_of_ore_algebra(ore_algebra):
    ring = QQ["q"].fraction_field()["x", "y"]
    algebra = warmed_up(ore_algebra.OreAlgebra(ring.fraction_field(), "Qx", "Qy"))
    (own_x, own_y), (first, second), base = ring.gens(), algebra.gens(), ring("q")
    ideal = algebra.ideal(
        [
            own_x * (1 - base * own_x) * first - (own_x - own_y),
            (own_x - base * own_y) * second - own_x * (1 - base * own_y),
        ]
    )
    (telescoper,), (certificate,) = ct(ideal, first - 1)
    difference = algebra(str(telescoper)) - (first - 1) * certificate
    assert telescoper.order() == 2 and not difference.reduce(ideal.groebner_basis())


@pytest.mark.parametrize(
    ("left", "right", "status"),
    [
        ("product(1 - q^k, k, 1, n, hold=True)", "q_pochhammer(n, q, q)", "proved"),
        ("product(1 - q^k, k, 1, n, hold=True)", "(1 - q^k)^n", "disproved"),
        ("product(1 + 2^k, k, 1, n, hold=True)", "q_pochhammer(n, -2, 2)", "proved"),
        ("product(sin(k*x), k, 1, n, hold=True)", "sin(k*x)^n", "disproved"),
        ("product(factorial(k), k, 1, n, hold=True)", "factorial(n)", "disproved"),
        (
            "Sum(q_binomial(n, k, q)*q^(k*(k - 1)/2)*x^k, k, 0, n)",
            "product(1 + x*q^j, j, 0, n - 1, hold=True)",
            "proved",
        ),
        (
            "Sum(x^k/product(1 - q^j, j, 1, k, hold=True), k, 0, oo)",
            "product(1/(1 - x*q^j), j, 0, oo, hold=True)",
            "proved",
        ),
    ],
)
def test_a_product_binds_its_index(left, right, status):
    assert prove_identity(parse(left), parse(right)).status == status


def test_the_poles_of_a_closed_form_are_listed():
    total = definite_sum(parse("q_binomial(n - 3, k, q)*q^(k*(k - 1)/2)*x^k"), k, 0, n)
    form = total.closed_form()
    assert any(each.lhs().subs(x=-(q**3)).is_trivial_zero() for each in form.exceptions)
