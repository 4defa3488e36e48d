"""The telescoping ideal: special cases, existence, and the agreement of three algorithms."""

import logging

import pytest
from cysignals.alarm import AlarmInterrupt
from hypothesis import given
from hypothesis import strategies as st
from sage.all import Infinity
from support import applied, at, cancels, parse, same

from sage_redct import (
    LimitExceededError,
    NotDFiniteError,
    NoTelescoperError,
    annihilator,
    order_bound,
    progress,
    telescoping_ideal,
)

SUMMANDS = st.tuples(
    st.sampled_from(
        [
            "binomial(n, k)",
            "binomial(2*n, k + 1)",
            "binomial(n + k, 2*k)",
            "1/factorial(n - k)",
            "gamma(k + n)/gamma(k + n + 7/2)",
        ]
    ),
    st.sampled_from(
        [
            "1",
            "(-1)^k",
            "a^k",
            "1/factorial(k)",
            "fibonacci(k)",
            "harmonic_number(k)",
            "gamma(k + 1/2)/gamma(k + 4)",
        ]
    ),
    st.sampled_from(
        [
            "1",
            "k^2 + n",
            "1/(k + 3)",
            "1/(k^2 + 1)",
            "1/(2*k - n + 1/2)",
            "(1/(k + 1)^2 - 1/(k + 4))",
        ]
    ),
).map(lambda factors: parse("*".join(f"({factor})" for factor in factors)))
INTEGRANDS = st.tuples(
    st.sampled_from(
        [
            "exp(t*x)",
            "exp(t/x - x)",
            "sqrt(x^2 + t)",
            "(1 - t*x)^(1/3)",
            "bessel_J(2, t*x)",
            "log(x + t)",
        ]
    ),
    st.sampled_from(["1", "x^(1/2)", "exp(-x^2)", "(x^2 + 1)^(-1/2)", "x^a"]),
    st.sampled_from(["1", "x^3 + t", "1/x^3", "1/(x - 1)^2", "1/(x^2 + 2)"]),
).map(lambda factors: parse("*".join(f"({factor})" for factor in factors)))


@given(SUMMANDS)
def test_both_reductions_agree_on_sums(f):
    system, cyclic = (telescoping_ideal(f, "k", "Sn", algorithm=a) for a in ("system", "cyclic"))
    assert system.gens() == cyclic.gens()
    assert system.verify()
    assert cyclic.verify()


@given(INTEGRANDS)
def test_both_reductions_agree_on_integrals(f):
    system, cyclic = (
        telescoping_ideal(f, integrate_over="x", operators="Dt", algorithm=algorithm)
        for algorithm in ("system", "cyclic")
    )
    assert system.gens() == cyclic.gens()
    assert system.verify()
    assert cyclic.verify()


@given(SUMMANDS)
def test_adding_a_difference_changes_nothing(f):
    k = parse("k")
    g = f * (k**3 + 2) / (k + 5)
    assert telescoping_ideal(f + g.subs({k: k + 1}) - g, k, "Sn") == telescoping_ideal(f, k, "Sn")


@pytest.mark.parametrize(
    "text",
    [
        "2^k/factorial(k) + n*2^k/factorial(k)*2^n",
        "(1 + 2^n + 3^n)*binomial(n, k)",
        "bessel_J(n, x)/factorial(k)/factorial(n - k)",
    ],
)
def test_the_function_need_not_be_a_cyclic_vector(text):
    f = parse(text)
    assert annihilator(f, "Sk").rank() < annihilator(f, "Sk Sn").rank()
    cyclic = telescoping_ideal(f, "k", "Sn", algorithm="cyclic")
    assert cyclic == telescoping_ideal(f, "k", "Sn")
    assert cyclic.verify()


@given(SUMMANDS, st.sampled_from(["1 + 2^n", "fibonacci(n)", "n + (-1)^n*k"]))
def test_random_summands_that_are_not_cyclic(f, factor):
    f *= parse(factor)
    if annihilator(f, "Sk Sn").rank() <= 2:
        assert telescoping_ideal(f, "k", "Sn", algorithm="cyclic") == telescoping_ideal(
            f, "k", "Sn"
        )


@given(SUMMANDS, st.sampled_from(["1", "k^3 + n^2*k + 1"]), st.sampled_from(["Sn Sk", "Sk Sn"]))
def test_the_staircase_basis_gives_the_same_ideal(f, factor, order):
    f *= parse(factor)
    ideal = telescoping_ideal(annihilator(f, order).gens(), "k")
    assert ideal == telescoping_ideal(f, "k", "Sn")
    assert ideal.verify()


def test_a_singular_factor_of_degree_two():
    f = parse("binomial(n, k)/(k^2 + 1)")
    ideal = telescoping_ideal(f, "k", "Sn")
    assert ideal.rank() == 3
    values = [sum(at(term, n=6, k=k) for k in range(-1, 12)) for term in applied(ideal.gen(), f)]
    assert cancels(values)


@pytest.mark.parametrize("algorithm", ["system", "cyclic"])
def test_a_singular_shift_matrix(algorithm):
    # The solutions are 3^n at k = 0 alone, and binomial(n, k).
    delta, binomial = (
        annihilator(["Sk", "Sn - 3"], "Sk Sn"),
        annihilator(parse("binomial(n, k)"), "Sk Sn"),
    )
    ideal = telescoping_ideal(
        list(delta.annihilator_of_sum(binomial).gens()), "k", algorithm=algorithm
    )
    assert same(ideal.gen(), "Sn - 2")
    assert ideal.verify()
    assert telescoping_ideal(delta, "k", algorithm=algorithm).rank() == 0


@pytest.mark.parametrize("algorithm", ["system", "cyclic"])
@pytest.mark.parametrize(
    "text", ["0", "n", "factorial(n)", "(-1)^k*binomial(n, k)", "1/((k + n^2)*(k + n^2 + 1))"]
)
def test_the_unit_ideal(text, algorithm):
    ideal = telescoping_ideal(parse(text), "k", "Sn", algorithm=algorithm)
    assert [str(each) for each in ideal.gens()] == ["1"]
    assert ideal.verify()


def test_no_free_operator():
    assert telescoping_ideal(parse("k*factorial(k)"), "k").rank() == 0
    ideal = telescoping_ideal(parse("factorial(k)"), "k")
    assert (ideal.gens(), ideal.rank(), 1 in ideal, 0 in ideal) == ((), 1, False, True)


@pytest.mark.parametrize("algorithm", ["system", "cyclic"])
@pytest.mark.parametrize("as_ideal", [False, True])
@pytest.mark.parametrize(
    ("text", "bound", "free"),
    [
        ("1/(n^2 + k^2)", "Sk", "Sn"),
        ("(k^2 + k)/(k + n^3)", "Sk", "Sn"),
        ("fibonacci(k)/(n*k + 1)", "Sk", "Sn"),
        ("2^k/(k + x)", "Sk", "Dx"),
        ("exp(x)/(x + n)", "Dx", "Sn"),
        ("exp(x)/(x^2 + n)^2", "Dx", "Sn"),
    ],
)
def test_no_telescoper(text, bound, free, as_ideal, algorithm):
    f = list(annihilator(parse(text), [bound, free]).gens()) if as_ideal else parse(text)
    over = {"sum_over" if bound[0] == "S" else "integrate_over": bound[1:]}
    with pytest.raises(NoTelescoperError, match=f"no telescoper in {free}: the pole at"):
        telescoping_ideal(f, operators=free, algorithm=algorithm, **over)


@pytest.mark.parametrize("as_ideal", [False, True])
def test_a_moving_pole_without_a_residue_is_harmless(as_ideal):
    k, x = parse("k"), parse("x")
    g, h = parse("binomial(n, k)/(n^2 + k^2)"), parse("exp(-x)*x^n/(x + n)")
    summand, integrand = (
        parse("binomial(n, k)") + g.subs({k: k + 2}) - g,
        parse("exp(-x)*x^n") + h.diff(x),
    )
    if as_ideal:
        summand, integrand = (
            list(annihilator(summand, "Sk Sn").gens()),
            list(annihilator(integrand, "Dx Sn").gens()),
        )
    assert same(telescoping_ideal(summand, k, "Sn").gen(), "Sn - 2")
    assert same(telescoping_ideal(integrand, integrate_over=x, operators="Sn").gen(), "Sn - n - 1")


def test_an_ideal_of_positive_dimension():
    with pytest.raises(NotDFiniteError, match=r"positive dimension.*Sn"):
        telescoping_ideal(annihilator(["Sk - 2"], "Sk Sn"), "k")


def test_stopping_early():
    f = parse("binomial(n, k)*binomial(m + n - k, n)")
    whole = telescoping_ideal(f, "k", "Sm Sn")
    first = telescoping_ideal(f, "k", "Sm Sn", first_only=True)
    assert (first.gens(), first.is_complete(), first.rank()) == (whole.gens()[:1], False, Infinity)
    assert first.verify()
    assert not telescoping_ideal(f, "k", "Sm Sn", max_order=0).gens()
    assert telescoping_ideal(f, "k", "Sm Sn", max_order=2).is_complete()
    assert telescoping_ideal(parse("binomial(n, k)"), "k", "Sn", first_only=True).is_complete()


def test_stopping_early_where_one_operator_has_no_telescoper():
    ideal = telescoping_ideal(parse("2^m/(n^2 + k^2)"), "k", "Sn Sm", first_only=True)
    assert same(ideal.gen(), "Sm - 2")
    assert not ideal.is_complete()


def test_an_ideal_is_input_to_a_further_sum():
    inner = telescoping_ideal(parse("binomial(n, k)*binomial(k, j)"), "j", "Sk Sn")
    outer = telescoping_ideal(inner, "k")
    assert same(outer.gen(), "Sn - 3")
    assert outer.verify()


def test_the_limit_on_the_distance_between_poles(own_limits):
    with pytest.raises(LimitExceededError, match=r"limits\.pole_distance"):
        telescoping_ideal(parse("1/(k*(k + 10^9))"), "k")
    assert telescoping_ideal(parse("1/(k*(k + 1000))"), "k").rank() == 0
    own_limits.pole_distance = 500
    with pytest.raises(LimitExceededError):
        telescoping_ideal(parse("1/(k*(k + 1000))"), "k")


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({}, TypeError, "exactly one"),
        ({"sum_over": "k", "integrate_over": "x"}, TypeError, "exactly one"),
        ({"sum_over": parse("k + 1")}, TypeError, "not a variable"),
        ({"sum_over": "k", "operators": "Dk"}, ValueError, "both shifted and derived"),
        ({"sum_over": "k", "operators": "n"}, ValueError, "unknown operator"),
        ({"sum_over": "k", "operators": 3}, TypeError, "operators must be"),
        ({"sum_over": "k", "algorithm": "fast"}, ValueError, "unknown algorithm"),
        ({"sum_over": "k", "max_order": -1}, ValueError, "max_order"),
        ({"sum_over": "k", "operators": "Sn Sm", "algorithm": "ansatz"}, ValueError, "exactly one"),
    ],
)
def test_bad_arguments(options, error, message):
    with pytest.raises(error, match=message):
        telescoping_ideal(parse("binomial(n, k)"), **options)


@pytest.mark.parametrize(
    "text",
    [
        "1/factorial(n - k)/factorial(k)*fibonacci(k)",
        "binomial(n, 2*k)*(k^2 + n)",
        "binomial(n, k)^2/(k + 3)",
        "gamma(k + n)/gamma(k + n + 7/2)",
        "1/(n + 2*k)",
        "binomial(n, k)*harmonic_number(k)",
    ],
)
def test_the_ansatz(text):
    f = parse(text)
    least, found = (
        telescoping_ideal(f, "k", "Sn"),
        telescoping_ideal(f, "k", "Sn", algorithm="ansatz"),
    )
    assert least.rank() <= found.rank() <= order_bound(f, "k", "Sn")
    assert found.gen() in least
    assert found.verify(found.algebra().gen() * found.gen())
    assert "perhaps not minimal" in repr(found)
    assert found.is_complete() == (found == least)


class Interrupter(logging.Handler):
    """Raises as Sage's alarm does, at the report of a given number."""

    def __init__(self, count):
        super().__init__()
        self.count = count

    def emit(self, record):
        self.count -= 1
        if not self.count:
            raise AlarmInterrupt


@pytest.mark.parametrize("count", [1, 2, 3, 5])
def test_an_interruption_leaves_an_ideal_usable(count, caplog):
    f = parse("binomial(n, k)^2*binomial(m, k)")
    ideal, logger, handler = (
        telescoping_ideal(f, "k", "Sn Sm"),
        logging.getLogger("sage_redct"),
        Interrupter(count),
    )
    with caplog.at_level(logging.DEBUG, "sage_redct"), pytest.raises(AlarmInterrupt):
        logger.addHandler(handler)
        try:
            ideal.telescoper("Sn")
        finally:
            logger.removeHandler(handler)
    assert same(ideal.telescoper("Sn"), telescoping_ideal(f, "k", "Sn").gen())


def test_progress_is_shown_only_on_request(capsys, monkeypatch):
    monkeypatch.setattr(progress, "DELAY_SECONDS", 1e-9)
    monkeypatch.setattr(progress, "REFRESH_SECONDS", 0)
    telescoping_ideal(parse("binomial(n, k)^3"), "k", "Sn")
    assert capsys.readouterr().err == ""
    telescoping_ideal(parse("binomial(n, k)^3"), "k", "Sn", progress=True)
    assert "searching, rank 2" in capsys.readouterr().err


@pytest.mark.parametrize("text", ["exp(t*x)/(x - I)", "sin(t*x)/(x - I)", "x - sqrt(2)"])
def test_the_cyclic_algorithm_refuses_a_singular_factor_that_splits(text):
    options = {"integrate_over": "x", "operators": "Dt"}
    assert telescoping_ideal(parse(text), **options).verify()
    with pytest.raises(NotImplementedError, match="only the system reduction"):
        telescoping_ideal(parse(text), algorithm="cyclic", **options)
