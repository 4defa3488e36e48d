"""Living beside Sage and ore_algebra."""

from multiprocessing import get_context

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sage.all import (
    QQ,
    SR,
    ZZ,
    NumberField,
    airy_ai,
    arctanh,
    binomial,
    cos,
    latex,
    legendre_P,
    legendre_Q,
    log,
    pi,
    polygen,
    sqrt,
)
from sage.functions.log import logb
from sage.symbolic.function import BuiltinFunction
from sage.symbolic.function_factory import function_factory
from support import NAMES, parse, same

from sage_redct import (
    LimitExceededError,
    NotDFiniteError,
    annihilator,
    definite_sum,
    ore_operator,
    prove_identity,
    telescoping_ideal,
)
from sage_redct.dfinite.records import all_records
from sage_redct.dfinite.symbolic import to_symbolic, to_tree
from sage_redct.operators import ore

a, k, n, x, Sum = (NAMES[name] for name in ("a", "k", "n", "x", "Sum"))


def row(factor):
    return definite_sum(factor * binomial(n, k), k, 0, n)


def in_a_fork(test):
    """Sage's tables keep every function that is made, and Maxima's results are read by name."""

    def run():
        process = get_context("fork").Process(target=test)
        process.start()
        process.join()
        assert process.exitcode == 0

    return run


@in_a_fork
def test_no_namesake_of_a_known_function_is_known():
    heads = [(name, record.arity) for name, record in all_records().items() if record.arity > 0]
    heads += [("psi", 1), ("sum", 4), ("abs", 1), ("hypergeometric", 3), ("number", 1)]
    for name, arity in heads:
        call = function_factory(name)(*(x + index for index in range(arity)))
        assert to_symbolic(to_tree(call)).is_trivially_equal(call), name
        with pytest.raises(NotDFiniteError, match="does not know"):
            annihilator(call, "Dx")


@in_a_fork
def test_nothing_is_proved_of_a_namesake():
    class Own(BuiltinFunction):
        def __init__(self):
            super().__init__("erfi", nargs=2)

    psi, gamma, zeta = map(function_factory, ("psi", "gamma", "zeta"))
    assert not prove_identity(psi(n + 1) - psi(n), 1 / n, "Sn", start=1)
    assert not prove_identity(gamma(n + 1), parse("factorial(n)"), "Sn")
    assert not prove_identity(function_factory("f", 1)(a), function_factory("f")(a))
    for constant in (zeta(2), Own()(a, 0), function_factory("hankel_det")(a, 0)):
        assert (row(constant).terms(2)[1] - 2 * constant).is_trivial_zero()


def test_functions_with_another_number_of_arguments():
    assert not prove_identity(logb(x, 2, hold=True), log(x), "Dx")
    assert annihilator(airy_ai(2, x), "Dx") == annihilator(x * airy_ai(x), "Dx")
    assert (row(airy_ai(2, a)).terms(1)[0] - a * airy_ai(a)).is_trivial_zero()


def test_legendre_q_of_a_fixed_degree():
    left = legendre_P(n, x) * legendre_Q(n + 1, x) - legendre_P(n + 1, x) * legendre_Q(n, x)
    assert prove_identity(left, -1 / (n + 1), "Sn")
    assert prove_identity(Sum(legendre_Q(k, x), k, 0, 0), arctanh(x), "Dx").status != "disproved"


@pytest.mark.parametrize("function", [pi**n, sqrt(a) ** n, cos(a) ** n * n, (sqrt(a) + pi) ** n])
def test_constants_keep_their_meaning(function):
    ideal = annihilator(function, "Sn")
    element = ideal(ideal.gen())
    assert element == ideal.gen() == element and hash(element) == hash(ideal.gen())
    assert abs(element(function).subs(n=2, a=3).n()) < 1e-9
    again = annihilator(list(ideal.gens()))
    assert again == ideal and again.constants().keys() == ideal.constants().keys()
    assert "_" not in latex(ideal.gen())


def test_a_power_in_superscript():
    assert "Sn - q\N{SUPERSCRIPT LATIN SMALL LETTER N}" in annihilator(
        parse("q^(n*(n - 1)/2)"), "Sn"
    )


def test_a_sum_reads_the_text_of_its_own_recurrence():
    total = row(pi**k)
    assert total.satisfies(str(total.recurrence())) and not total.satisfies("Sn - pi")


def test_a_parameter_is_not_taken_for_an_earlier_constant():
    annihilator(parse("exp(n)"), "Sn").gens()
    assert annihilator(list(annihilator(SR.var("e") ** n, "Sn").gens())).constants() == {}


def test_generated_names_of_a_sum_are_explained():
    total = row((pi + 1) ** (a * k))
    assert set(map(str, SR(total.recurrence()[0]).variables())) - {"n", "a"} <= set(
        total.constants()
    )


def test_generators_are_read_by_all_that_they_do(ore_algebra):
    ring = ZZ["n", "y"]
    m, y = ring.gens()
    for action in (("Sn", {m: m + 1, y: 2 * y}, {}), ("Dn", {}, {m: ring(1), y: y})):
        with pytest.raises(NotImplementedError, match="neither"):
            annihilator([ore.warmed_up(ore_algebra.OreAlgebra(ring, action)).gen() - y])
    t = ZZ["x"].gen()
    with pytest.raises(NotImplementedError, match="neither"):
        annihilator(2**x, ore_algebra.OreAlgebra(t.parent(), ("Sx", {t: t + 2}, {})).gen())
    misnamed = ore_algebra.OreAlgebra(t.parent(), ("Dx", {t: t + 1}, {})).gen()
    assert "Sx - 2" in annihilator(2**x, [misnamed])


def test_relative_number_fields(ore_algebra):
    t = polygen(QQ)
    field = NumberField([t**2 - 2, t**2 - 3], "u,v")
    shift = ore_algebra.OreAlgebra(field["n"], "Sn").gen()
    operator = shift - field.gen() - field.base_field().gen()
    ideal = annihilator([operator])
    assert operator in ideal and "Sn^4 - 10*Sn^2 + 1" in ideal and shift - field.gen() not in ideal


def test_ore_operator_needs_ore_algebra(monkeypatch):
    monkeypatch.setattr(ore, "package", lambda: None)
    with pytest.raises(ImportError, match="ore_algebra"):
        ore_operator("Sn - 2")


def test_ore_operator_has_the_univariate_methods(ore_algebra):
    (solution,) = ore_operator(annihilator(parse("exp(a*x)"), "Dx")).power_series_solutions(5)
    assert SR(solution[2]) == a**2 / 2
    equation = annihilator(parse("hermite(n, x)"), "Sn Dx").gen(1)
    assert len(ore_operator(equation).power_series_solutions(3)) == 2
    assert "8^n" in str(ore_operator(row(binomial(n, k) ** 2)).generalized_series_solutions(1))
    with pytest.raises(ValueError, match="one generator"):
        ore_operator(annihilator(parse("hermite(n, x)"), "Sn Dx").gen(0))


def test_ore_operator_has_true_constants(ore_algebra):
    ideal = annihilator((pi * cos(a)) ** n, "Sn")
    operator = ore_operator(ideal.gen())
    assert (operator.to_list([1], 3)[2] - (pi * cos(a)) ** 2).is_trivial_zero()
    assert "cos_a" not in repr(operator) and operator in ideal
    for total in (row(k.exp()), definite_sum(parse("q_binomial(n, k, q)*pi^k"), k, 0, n)):
        operator, terms = ore_operator(total), total.terms(4)
        last = operator.to_list(terms[: operator.order()], 4)[3]
        assert abs((last - terms[3]).subs(q=3).n()) < 1e-9
    assert ore_operator(ideal, symbolic=False).polynomial_solutions() == []


@pytest.mark.parametrize(
    "summand",
    [
        "binomial(n, k)^2*x^k",
        "binomial(n, k)^3",
        "q_binomial(n, k, q)",
        "binomial(n + k, k)*sqrt(2)^k",
    ],
)
def test_terms_agree_with_those_of_ore_algebra(ore_algebra, summand):
    total = definite_sum(parse(summand), k, 0, n)
    operator, ours = ore_operator(total), total.terms(7)
    ground = operator.base_ring().base_ring()
    theirs = operator.to_list([ground(each) for each in ours[: operator.order()]], 7)
    assert [ground(each) for each in ours] == theirs


@pytest.mark.parametrize(
    "summand",
    [
        "binomial(2*n, k)",
        "binomial(n, k)^3",
        "(-1)^k*binomial(n, k)*binomial(3*k, n)",
        "binomial(n, k)^2*binomial(n + k, k)^2",
        "k*binomial(n, k)^2",
    ],
)
def test_closed_forms_agree_with_the_first_order_factors_of_ore_algebra(ore_algebra, summand):
    total = definite_sum(parse(summand), k, 0, n)
    factors = [each for group in ore_operator(total).right_factors() for each in group]
    values, start = total.terms(14), 3
    # It is a combination of their solutions exactly if their least common multiple kills it.
    multiple = factors[0].lclm(*factors[1:]) if factors else None
    is_combination = bool(factors) and not any(
        sum(c(m) * values[m + i] for i, c in enumerate(multiple.list())) for m in range(start, 10)
    )
    assert (total.closed_form() is not None) == is_combination


def test_variables_with_greek_names():
    order, index = SR.var("\N{GREEK SMALL LETTER NU} \N{GREEK SMALL LETTER KAPPA}")

    def results(order, index):
        summand = binomial(order, index) ** 2 * cos(a) ** index
        integral = NAMES["Integral"](x ** (order - 1) * (-index * x).exp(), x, 0, parse("oo"))
        return [
            telescoping_ideal(summand, sum_over=index, operators=f"S{order}").rank(),
            definite_sum(summand, index, 0, order).terms(4),
            annihilator(
                parse("bessel_J(n, x)").subs(n=order, x=index), f"S{order} D{index}"
            ).rank(),
            prove_identity(integral, order.gamma() / index**order).status,
        ]

    assert results(order, index) == results(n, k)
    assert same(annihilator(order**n, "Sn").gen(), f"Sn - {order}")


@pytest.mark.parametrize(
    "text",
    [
        "S_n \N{MINUS SIGN} 2\N{MIDDLE DOT}(n + 1)",
        "Sn - 2n - 2",
        "S\N{LATIN SUBSCRIPT SMALL LETTER N} - 2(n + 1)",
        "(n+1) Sn - 2(n+1)\N{SUPERSCRIPT TWO}",
        "S_{n} - 2 (n + 1)",
        "1/(n + 1) Sn - 2",
        "n(n+1)Sn - 2n(n+1)^{2}",
    ],
)
def test_operators_as_people_type_them(text):
    assert annihilator([text]) == annihilator(parse("2^n*factorial(n)"), "S_n")


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("Sn - 1/2n", "denominator"),
        ("Sn - 2^2n", "exponent"),
        ("Sn(n + 1)", "application"),
        ("nSn - 1", "one name or a product"),
        ("S_n - nS_n", "one name or a product"),
        ("Sn - 2nx", "one name or a product"),
        ("S n - 2", "an operator or a product"),
        ("Sn - n\N{SUPERSCRIPT TWO}^3", "brackets"),
        ("Sn - 2nk - k", "one name or a product"),
        ("Sn - a(n + 1)", "if a is a function"),
        ("Sn - cos a", "if cos is a function"),
        ("Sn - 2e3", "not exact"),
    ],
)
def test_ambiguous_texts_say_why(text, reason):
    with pytest.raises(ValueError, match=reason):
        annihilator(2**n, "Sn").reduce(text)


WIDE = annihilator(["Sn^9 - 1"])
FACTORS = st.sampled_from(["n", "Sn", "(n + 1)", "(a - 2*n)", "Sn^2", "n^3"])
TIMES = st.sampled_from(["*", " * ", "\N{MIDDLE DOT}", " \N{MULTIPLICATION SIGN} ", " "])


@given(
    st.lists(
        st.tuples(st.integers(1, 9), st.lists(FACTORS, max_size=3), TIMES), min_size=1, max_size=3
    )
)
def test_every_spelling_gives_the_plain_operator_or_a_reason(terms):
    plain = " - ".join("*".join([str(number), *factors]) for number, factors, _ in terms)
    typed = " \N{MINUS SIGN} ".join(
        times.join([str(number), *factors]).replace("Sn", "S_n") for number, factors, times in terms
    )
    if "S_n (" in typed:
        with pytest.raises(ValueError, match="ambiguous"):
            WIDE.reduce(typed)
    else:
        assert WIDE.reduce(typed) == WIDE.reduce(plain)


@given(
    st.text(
        "Sn_k{}()+-*/^ 12.e\N{MINUS SIGN}\N{SUPERSCRIPT TWO}\N{GREEK SMALL LETTER NU}", max_size=9
    )
)
def test_any_text_gives_an_operator_or_a_clear_error(text):
    try:
        found = WIDE.reduce(text)
    except (ValueError, LimitExceededError) as error:
        assert len(str(error)) > 15
    else:
        assert WIDE.reduce(found) == found
