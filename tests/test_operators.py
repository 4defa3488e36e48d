import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sage.all import QQ, ZZ, TestSuite, dumps, loads
from support import applied, parse, same

from sage_redct import annihilator, operator_algebra, telescoping_ideal
from sage_redct.operators.builtin import OperatorAlgebra

A = operator_algebra("Sn Dx", parameters="a")
BUILT_IN = OperatorAlgebra(ZZ["n,x,a"].fraction_field(), ("Sn", "Dx"))
texts = st.lists(
    st.sampled_from(["n*Sn", "x^2*Dx", "Sn*Dx", "a", "(1/(n+x))*Dx", "-3", "Dx^2"]),
    min_size=1,
    max_size=3,
).map(" + ".join)


@pytest.mark.parametrize("algebra", [A, BUILT_IN])
@given(texts, texts)
def test_the_product_is_composition(algebra, first, second):
    f = parse("x^3/(n + x^2 + 1)")
    inner = sum(applied(algebra(second), f))
    difference = sum(applied(algebra(first) * algebra(second), f)) - sum(
        applied(algebra(first), inner)
    )
    assert difference.normalize().expand().is_trivial_zero()


def test_the_built_in_algebra():
    TestSuite(BUILT_IN).run(raise_on_failure=True)
    operator = BUILT_IN("n*Sn + x*Dx")
    assert loads(dumps(operator)) == operator
    assert operator(parse("n*x^2")).expand() == parse("n*(n + 3)*x^2").expand()
    n, x, _ = BUILT_IN.base_ring().gens()
    assert operator(n / x) == n**2 / x


def test_dict_keys_are_as_in_ore_algebra():
    assert list(operator_algebra("Snu")("nu*Snu^2").dict()) == [2]
    assert [tuple(key) for key in A("Sn^2*Dx").dict()] == [(2, 1)]


@pytest.mark.parametrize(
    ("operators", "message"),
    [
        ("Sn Dn", "both shifted and derived"),
        ("Tn", "unknown operator 'Tn'"),
        ("Sn Sn", "twice"),
        ("S", "unknown"),
    ],
)
def test_bad_operator_names(operators, message):
    with pytest.raises(ValueError, match=message):
        operator_algebra(operators)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Sn - 0.5", "not exact"),
        ("Sn +", "end"),
        ("1/Sn", "divide"),
        ("Sn^n", "integers"),
        ("print('Sn')", "not rational"),
        ("Sn - Dn", "not among"),
    ],
)
def test_bad_operator_texts(text, message):
    with pytest.raises(ValueError, match=message):
        annihilator(parse("2^n"), "Sn").reduce(text)


def test_generators_need_not_be_a_groebner_basis():
    algebra = operator_algebra("Sn Sk")
    first, second = algebra("(k + 1)*Sk + k - n"), algebra("(n - k + 1)*Sn - n - 1")
    mixed = [
        first + algebra("Sk") * second,
        algebra("n*Sn") * first + second + algebra("n*Sn*Sk") * second,
    ]
    assert annihilator(mixed) == annihilator(parse("binomial(n, k)"), "Sn Sk")


def test_inconsistent_generators_give_the_unit_ideal():
    assert annihilator(["Sn - k", "Sk - 2"]).rank() == 0


def test_an_unusable_ore_algebra_gives_one_warning(tmp_path):
    (tmp_path / "ore_algebra.py").write_text("raise ImportError('broken')")
    script = (
        f"import sys, warnings; sys.path.insert(0, {str(tmp_path)!r}); import sage_redct\n"
        "with warnings.catch_warnings(record=True) as seen:\n"
        "    warnings.simplefilter('always')\n"
        "    found = [sage_redct.operator_algebra(name) for name in ('Sn', 'Dx')]\n"
        "print(sum('unusable' in str(each.message) for each in seen), found[0])"
    )
    output = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert output.startswith("1 Operator algebra in Sn")


def test_operators_are_ore_algebras_own(ore_algebra):
    ideal = telescoping_ideal(parse("binomial(n, k)^2"), "k", "Sn")
    assert ideal.algebra() is ore_algebra.OreAlgebra(QQ["n"].fraction_field(), "Sn")
    assert ideal.gen().to_list([1], 4) == [1, 2, 6, 20]


@pytest.mark.parametrize(
    "base", [ZZ["n,k"], QQ["n,k"].fraction_field(), QQ["a"].fraction_field()["n,k"]]
)
def test_ore_algebra_ideals_are_input(ore_algebra, base):
    from sage_redct.operators.ore import warmed_up

    algebra = warmed_up(ore_algebra.OreAlgebra(base, "Sn", "Sk"))
    (shift_n, shift_k), (n, k) = algebra.gens(), base.gens()
    ideal = algebra.ideal([(k + 1) * shift_k + k - n, (n - k + 1) * shift_n - n - 1])
    assert same(telescoping_ideal(ideal, sum_over=k).gen(), "Sn - 2")


def test_other_kinds_of_generator_are_refused(ore_algebra):
    euler = ore_algebra.OreAlgebra(QQ["x"], "Tx").gen()
    with pytest.raises(NotImplementedError, match="neither a shift nor a derivation"):
        annihilator([euler - 1])
