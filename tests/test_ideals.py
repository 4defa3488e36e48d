"""Ideals as Sage parents, their closure properties, and what is saved."""

import pickle
import pickletools
from contextlib import suppress
from pathlib import Path

import pytest
from sage.all import QQ, TestSuite, dumps, gcd, latex, load, loads
from support import parse, same

from sage_redct import annihilator, declare_function, operator_algebra, telescoping_ideal

IDEALS = {
    "sum": lambda: telescoping_ideal(parse("legendre_P(n, x)*z^n"), "n", "Dx Dz"),
    "integral": lambda: telescoping_ideal(
        parse("exp(I*t*x)/sqrt(1 - x^2)"), integrate_over="x", operators="Dt"
    ),
    "constants": lambda: telescoping_ideal(parse("binomial(n, k)*sin(k*t)*sqrt(2)^k"), "k", "Sn"),
    "operators": lambda: telescoping_ideal(["(k + 1)*Sk + k - n", "(n - k + 1)*Sn - n - 1"], "k"),
    "stopped": lambda: telescoping_ideal(
        parse("binomial(n, k)*binomial(m, k)"), "k", "Sn Sm", first_only=True
    ),
    "ansatz": lambda: telescoping_ideal(parse("binomial(n, k)^2"), "k", "Sn", algorithm="ansatz"),
    "declared": lambda: telescoping_ideal(
        declare_function("own", "k", ["Sk^2 - k*Sk - a"])(parse("k")) * parse("x^k/factorial(k)"),
        "k",
        "Dx",
    ),
    "no operator": lambda: telescoping_ideal(parse("factorial(k)"), "k"),
    "annihilator": lambda: annihilator(parse("hermite(n, x)"), "Sn Dx"),
}


@pytest.mark.parametrize("name", IDEALS)
def test_sage_conventions(name):
    ideal = IDEALS[name]()
    TestSuite(ideal).run(raise_on_failure=True)
    assert r"\langle" in latex(ideal)


@pytest.mark.parametrize("name", IDEALS)
def test_saving_keeps_everything(name):
    ideal = IDEALS[name]()
    copy = loads(dumps(ideal))
    assert (copy.gens(), repr(copy)) == (ideal.gens(), repr(ideal))
    if name != "annihilator":
        assert copy.verify()
        assert copy.is_complete() == ideal.is_complete()
        for operator in ideal.gens():
            assert str(copy.certificate(operator).function()) == str(
                ideal.certificate(operator).function()
            )


@pytest.mark.parametrize("name", IDEALS)
def test_what_is_saved_is_plain_data(name):
    opcodes = pickletools.genops(pickle.dumps(IDEALS[name](), protocol=2))
    (constructor,) = [argument for opcode, argument, _ in opcodes if opcode.name == "GLOBAL"]
    assert constructor.startswith("sage_redct.")


def test_a_file_of_format_1_opens():
    saved = load(str(Path(__file__).parent / "data" / "format-1.sobj"))
    for name, build in IDEALS.items():
        assert saved[name] == build()
    assert saved["constants"].verify()
    assert saved["definite sum"].terms(4) == [1, 2, 6, 20]
    assert str(saved["certificate"].function()) == "k*binomial(n, k)/(k - n - 1)"
    assert str(saved["reduced function"].lift()) == "1/n"


def test_membership_and_normal_forms():
    ideal = annihilator(parse("binomial(n, k)"), "Sn Sk")
    wider = operator_algebra("Sk Dx Sn", "b")
    assert wider("b*(Sn*Sk - Sk - 1)") in ideal
    assert wider("Dx") not in ideal
    assert "Sn - 2" not in ideal
    assert None not in ideal
    assert str(ideal.reduce("Sk")) == str(ideal.algebra()("(n - k)/(k + 1)"))
    with pytest.raises(ValueError, match="not in the ideal"):
        ideal("Sn")


def test_equality_ignores_the_order_of_operators():
    f = parse("legendre_P(n, x)")
    assert (
        annihilator(f, "Sn Dx") == annihilator(f, "Dx Sn") != annihilator(f * parse("x"), "Sn Dx")
    )
    assert len({annihilator(f, "Sn Dx"), annihilator(f, "Dx Sn")}) == 1


def test_gens_are_normalized():
    for operator in telescoping_ideal(
        parse("legendre_P(n, x)*legendre_P(n, y)*t^n"), "n", "Dx Dy Dt"
    ).gens():
        values = [value.numerator() for value in operator.dict().values()]
        assert all(value.denominator() == 1 for value in operator.dict().values())
        assert gcd(values) in (1, -1)
        assert operator.polynomial().lc().numerator().lc() > 0


def test_a_huge_operator_is_summarised():
    ideal = telescoping_ideal(parse("binomial(n, k)^10"), "k", "Sn")
    assert len(repr(ideal)) < 200
    assert len(latex(ideal)) < 300


def test_the_telescoper_in_one_operator():
    f = parse("2^(-n)*binomial(n, k)^2*(x + 1)^k*(x - 1)^(n - k)")
    assert same(
        telescoping_ideal(f, "k", "Sn Dx").telescoper("Sn"), "(n + 2)*Sn^2 - (2*n + 3)*x*Sn + n + 1"
    )


FIRST, SECOND = parse("bessel_J(n, x)"), parse("x^n*exp(x)/factorial(n)")


def ideal_of(f):
    return annihilator(list(annihilator(f, "Sn Dx").gens()))


def test_closures_agree_with_expressions():
    first, second, n, x = ideal_of(FIRST), ideal_of(SECOND), parse("n"), parse("x")
    assert first.annihilator_of_sum(second) == ideal_of(FIRST + SECOND)
    assert first.annihilator_of_product(second) == ideal_of(FIRST * SECOND)
    assert first.annihilator_of_associate("x*Dx + 1") == ideal_of(x * FIRST.diff(x) + FIRST)
    values = {"n": 2 * n + 1, "x": (x + 1).sqrt()}
    assert first.annihilator_of_composition(**values) == ideal_of(FIRST.subs(**values))
    assert first.eliminate("Sn") == annihilator(FIRST, "Dx")


def retried(method, *arguments, **keywords):
    """Some versions of ore_algebra fail on the first use of each algebra that they build."""
    for _ in range(5):
        with suppress(IndexError, NotImplementedError):
            return method(*arguments, **keywords)
    return method(*arguments, **keywords)


def test_closures_agree_with_ore_algebra(ore_algebra):
    first, second = ideal_of(FIRST), ideal_of(SECOND)
    left, right = first.ore_ideal(), second.ore_ideal()
    shift, derivation = left.ring().gens()
    assert annihilator(left.intersection(right)) == first.annihilator_of_sum(second)
    assert annihilator(left.symmetric_product(right)) == first.annihilator_of_product(second)
    assert annihilator(
        left.annihilator_of_associate(derivation + shift**2)
    ) == first.annihilator_of_associate(derivation + shift**2)
    assert annihilator(left.eliminate([shift])) == first.eliminate(shift)
    plane = annihilator(parse("bessel_J(0, x*y) + exp(x)"), "Dx Dy")
    x, y = QQ["x,y"].fraction_field().gens()
    values = {"x": x**2, "y": 1 / (x - y)}
    assert annihilator(
        retried(plane.ore_ideal().annihilator_of_composition, **values)
    ) == plane.annihilator_of_composition(**values)


def test_sister_celine():
    ideal = annihilator(parse("(-1)^k*binomial(2*n, n + k)^2"), "Sn Sk")
    assert ideal.find_relation({"Sn": 1, "Sk": 4}, free_of="k") == []
    (relation,) = ideal.find_relation({"Sn": 2, "Sk": 4}, free_of="k")
    outer, middle = "(n + 1)*(2*n + 1)*(4*n + 7)", "(4*n + 5)*(4*n^2 + 10*n + 5)"
    assert same(
        relation,
        f"{outer}*(Sk + 1)^4 + {middle}*Sn*(Sk + Sk^3) - 4*(4*n + 5)*(6*n^2 + 15*n + 8)*Sn*Sk^2"
        "+ (n + 2)*(2*n + 3)*(4*n + 3)*Sn^2*Sk^2",
    )


def test_the_relation_for_finite_elements():
    f = parse("(1 - x)^i*jacobi_P(j, 2*i + 1, 0, 2*x - 1)*legendre_P(i, 2*y/(1 - x) - 1)")
    ideal = annihilator(f, "Si Sj Dx Dy")
    (relation,) = ideal.find_relation({"Si": 1, "Sj": 3, "Dx": 1}, free_of="x y")
    assert same(
        relation,
        "(2*i+j+3)*(2*i+2*j+7)*Dx*Sj + 2*(2*i+1)*(i+j+3)*Dx*Sj^2 - (j+3)*(2*i+2*j+5)*Dx*Sj^3"
        "+ (j+1)*(2*i+2*j+7)*Dx*Si - 2*(2*i+3)*(i+j+3)*Dx*Si*Sj - (2*i+j+5)*(2*i+2*j+5)*Dx*Si*Sj^2"
        "+ 2*(i+j+3)*(2*i+2*j+5)*(2*i+2*j+7)*(Sj^2 + Si*Sj)",
    )
