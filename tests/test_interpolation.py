"""Interpolation against exact elimination, with good luck and with bad."""

import multiprocessing
import os
import signal
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from itertools import chain
from math import comb
from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sage.all import dumps, loads
from support import parse

from benchmarks import large, problems
from sage_redct import (
    LimitExceededError,
    annihilator,
    definite_sum,
    effort,
    progress,
    telescoping_ideal,
)
from sage_redct.arithmetic import modular, relations
from sage_redct.arithmetic.field import Field
from sage_redct.arithmetic.vectors import Vector
from sage_redct.interpolation import relation, residues, workers
from sage_redct.interpolation.explicit import Explicit
from sage_redct.interpolation.residues import Residues
from sage_redct.interpolation.tables import Table
from sage_redct.telescoping import by_connection, problem, verification
from sage_redct.telescoping.by_connection import ByConnection, QuotientMatrix
from sage_redct.telescoping.by_relations import ByRelations
from sage_redct.telescoping.entry import bound_generator, pose

SUITE = {each["id"]: each for each in problems.load("sums", "integrals")}
LARGE = {each["id"]: each for each in large.load()}
ROUTES = ("connection", "relations", "vectors")
PRIME = 16777213


@contextmanager
def taking(route):
    """Take a route wherever it applies. The list that this gives counts how often that was."""
    taken, kind = [], {"connection": ByConnection, "relations": ByRelations}.get(route, object)

    def choose(exact, planners):
        for planner in planners:
            if isinstance(planner, kind) and (job := planner(None)):
                taken.append(job)
                return job.run()
        return exact()

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(problem, "cheapest", lambda exact, planners: exact())
        module = {"vectors": relations, "steps": verification}.get(route, problem)
        patch.setattr(module, "cheapest", choose)
        yield taken


def solved(route, text, operators="Sn", **options):
    options = options if "integrate_over" in options else {"sum_over": "k", **options}
    with taking(route) as taken:
        ideal = telescoping_ideal(parse(text), operators=operators, **options)
    assert taken
    return ideal


def exactly(text, operators="Sn", **options):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(problem, "cheapest", lambda exact, planners: exact())
        options = options if "integrate_over" in options else {"sum_over": "k", **options}
        return telescoping_ideal(parse(text), operators=operators, **options)


QUICK = ("easy-02", "easy-05", "easy-18", "sum-31", "deep-degree", "grz-6", "int-beukers", "int-1")


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize(
    "name",
    [name if name in QUICK else pytest.param(name, marks=pytest.mark.slow) for name in SUITE],
)
def test_the_suite_on_each_route(name, route):
    entry = SUITE[name]
    with taking(route):
        ideal = telescoping_ideal(problems.function(entry), **problems.options(entry))
    assert problems.fingerprint(ideal.gens(), entry["operators"]) == entry["fingerprint"]
    assert ideal.verify()


FACTORS = [
    *("binomial(n, k)", "binomial(n, k)^2", "binomial(n + k, k)", "binomial(2*n, k + 1)", "x^k"),
    *("binomial(a, k)", "1/(k + a)", "(k^2 + 3*n + x)", "legendre_P(k, x)", "1/factorial(n - k)"),
    *("(1000003*x^2)^k", "harmonic_number(k)", "1/(2*k + n + 1)"),
]
INTEGRANDS = [
    *("t^n", "exp(x*t)", "(1 - t)^a", "1/(t^2 + x^2)", "bessel_J(0, x*t)", "1/sqrt(t^3 + x*t + 1)"),
    *("exp(-t^2)", "hermite(n, t)", "log(t)", "(1 - x^3*t)^n"),
]


@given(
    st.lists(st.sampled_from(FACTORS), min_size=1, max_size=3, unique=True),
    st.lists(st.sampled_from(INTEGRANDS), min_size=1, max_size=3, unique=True),
    st.booleans(),
    st.sampled_from(["Sn", "Dx", "Sn Dx"]),
    st.sampled_from(ROUTES),
)
def test_random_input_on_both_routes(factors, integrands, is_sum, operators, route):
    text = "*".join(factors if is_sum else integrands)
    options = {"sum_over": "k"} if is_sum else {"integrate_over": "t"}
    with taking(route):
        ideal = telescoping_ideal(parse(text), operators=operators, **options)
    assert ideal.gens() == exactly(text, operators, **options).gens()
    assert ideal.verify()


@pytest.mark.parametrize("route", ROUTES)
def test_an_interpolated_certificate_is_right(route):
    ideal = solved(route, "binomial(n, k)^2*x^k/(k + a)")
    assert ideal.verify(ideal.gen(), ideal.certificate())


@pytest.mark.parametrize("options", [{"max_order": 1}, {"first_only": True}])
def test_stopping_early(options):
    text = "binomial(n, k)^2*x^k"
    ideal = solved("relations", text, "Sn Dx", **options)
    assert ideal.gens() == exactly(text, "Sn Dx", **options).gens()
    assert ideal.ngens() == 1 and not ideal.is_complete()


def test_a_sum_with_bounds_interpolates_too():
    with taking("vectors") as taken:
        found = definite_sum(parse("Sum(binomial(n, k)^5, k, 0, n)")).terms(12)
    assert taken
    assert found == [sum(comb(m, j) ** 5 for j in range(m + 1)) for m in range(12)]


def test_a_sparse_problem_of_high_degree_is_not_refused():
    ideal = telescoping_ideal(parse("exp(t^200*x^200)"), integrate_over="x", operators="Dt")
    assert ideal.gen() == ideal.algebra()("t*Dt + 1")


def test_closure_properties_interpolate_too():
    function = parse("bessel_J(n, x)*legendre_P(n, x)")
    with taking("vectors") as taken:
        found = annihilator(function, "Sn Dx").gens()
    assert taken
    assert found == annihilator(function, "Sn Dx").gens()


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("position", range(4))
@pytest.mark.parametrize("factor", ["{p}*x", "x/{p}", "(1 + {p}*x)", "({p}*x - 1)"])
def test_an_unlucky_prime(route, position, factor, monkeypatch):
    """Modulo the prime the order or a degree drops, or a denominator vanishes."""
    text = f"binomial(n, k)^2*({factor.format(p=PRIME)})^k"
    calls = []

    def primes(random):
        good = (each for each in residues.primes(random) if each != PRIME)
        calls.append(None)
        return chain([next(good) for _ in range(position)], [PRIME] * (len(calls) < 3), good)

    for module in (relation, by_connection):
        monkeypatch.setattr(module, "primes", primes)
    with taking(route):
        ideal = telescoping_ideal(parse(text), "k", "Sn")
    assert calls and ideal.gens() == exactly(text).gens()


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("value", [1, -1, 2])
@pytest.mark.parametrize(
    "spoiled", [range(1), range(1, 2), range(2, 5), range(8, 16), range(20, 28)], ids=str
)
def test_an_unlucky_point(route, value, spoiled, monkeypatch):
    """Some random choices are replaced by small numbers, at which the problem degenerates."""
    text, genuine, calls = "binomial(n, k)^2*x^k/(k + a)", Residues.random, iter(range(10**6))
    expected = exactly(text).gens()

    def random(self, *shape):
        return np.full(shape, float(value)) if next(calls) in spoiled else genuine(self, *shape)

    monkeypatch.setattr(Residues, "random", random)
    assert solved(route, text).gens() == expected


@pytest.mark.parametrize("route", ["relations", "vectors"])
def test_a_false_dependence_at_the_first_point(route, monkeypatch):
    text, genuine, seeds = "binomial(n, k)^2*x^k", modular.random_point, []
    expected = exactly(text).gens()

    def point(field, random, prime):
        prime, values = genuine(field, random, prime)
        seeds.append(None)
        return prime, [1] * len(values) if len(seeds) < 5 else values

    monkeypatch.setattr(modular, "random_point", point)
    assert solved(route, text).gens() == expected


@pytest.mark.parametrize("parts", [1, 3])
@pytest.mark.parametrize("power", [None, 0, 13, 26, 27, 40])
def test_the_exact_check_sees_one_wrong_term(parts, power):
    field = Field(["x", "y"])
    x, y = field.context.gens()
    large_one = (x + y + 1) ** 40
    system = Explicit([({0: x + y, 1: y}, x + 1), ({0: x * x + x * y, 1: x * y}, y)], [0, 1])
    error = 0 if power is None else 2**100 * x**power
    table = Table([large_one * x * (x + 1) + error, -large_one * y], [0, 1])
    found = system.is_relation([table[0], table[1]], workers.Workers(None, parts))
    assert found == (power is None)


@pytest.mark.parametrize(
    ("text", "bound", "operator"),
    [("binomial(n, k)^5", ("k", None), "Sn"), ("1/sqrt(x^5 + t*x + 1)", (None, "x"), "Dt")],
)
def test_the_check_by_evaluation_is_not_fooled_by_its_own_primes(text, bound, operator):
    posed = pose(parse(text), bound_generator(*bound), operator)
    field, matrix = posed.module.field, QuotientMatrix(posed.quotient, posed.free[0])
    (true,) = (each.over(field) for each in posed.solve().operators)
    assert matrix.is_killed_by(true)
    primes = residues.primes(Random(0))
    error = np.prod([next(primes) for _ in range(50)], dtype=object) * field.unit
    assert not matrix.is_killed_by(true + Vector(field, {(1,): error}))


@given(st.integers(0, 10**6), st.integers(1, 400))
def test_products_of_the_largest_residues_are_exact(seed, length):
    field, random = Residues(PRIME), Random(seed)
    integers = [
        random.choice([-1, 1, 1, 1]) * (PRIME // 2 - random.randrange(3)) for _ in range(length)
    ]
    row, node = field.array(integers), PRIME // 2 - seed
    assert (
        field.product(row[None], row[:, None])[0, 0] % PRIME == sum(i * i for i in integers) % PRIME
    )
    value = sum(each * pow(node, power, PRIME) for power, each in enumerate(integers))
    assert field.evaluate(row, field.array([node]))[0] % PRIME == value % PRIME


@pytest.mark.parametrize("route", ["connection", "relations"])
def test_without_proof(route):
    text = "binomial(n, k)^3*x^k"
    ideal = solved(route, text, proof=False)
    assert ideal.gens() == exactly(text).gens()
    for each in (ideal, loads(dumps(ideal))):
        assert not each.is_proved()
        assert str(each).startswith("Unproved") and "random points" in each.assumptions()[0]
        assert each.verify() and each.is_proved() and each.assumptions() == []


@pytest.mark.parametrize(
    "derive",
    [
        lambda ideal: ideal.annihilator_of_product(annihilator(parse("2^n"), "Sn")),
        lambda ideal: annihilator(parse("2^n"), "Sn").annihilator_of_sum(ideal),
        lambda ideal: ideal.annihilator_of_associate("Sn"),
        lambda ideal: ideal.certificate(),
        annihilator,
    ],
)
def test_what_is_derived_from_an_unproved_result_proves_it_first(derive):
    ideal = solved("connection", "binomial(n, k)^3", proof=False)
    derive(ideal)
    assert ideal.is_proved()


@pytest.mark.parametrize("allowance", [1e-6, 1e-5, 1e-4, 1e-3])
@pytest.mark.parametrize("share", [0, 10**6])
def test_elimination_goes_on_after_each_interruption(allowance, share, monkeypatch):
    text = "binomial(n, k)^2*binomial(a, k)*x^k"
    expected = exactly(text, "Sn Dx").gens()
    monkeypatch.setattr(effort, "FIRST_ALLOWANCE", allowance)
    monkeypatch.setattr(effort, "SHARE", share)
    ideal = telescoping_ideal(parse(text), "k", "Sn Dx")
    assert ideal.gens() == expected and ideal.verify()


def test_a_small_problem_is_proved_anyway():
    assert telescoping_ideal(parse("binomial(n, k)"), "k", "Sn", proof=False).is_proved()


@pytest.mark.parametrize(
    ("text", "operators"),
    [("binomial(n, k)^3", "Sn"), ("binomial(n, k)^2*x^k", "Sn"), ("binomial(n, k)^2*x^k", "Sn Dx")],
)
def test_verifying_step_by_step(text, operators, monkeypatch):
    ideal = exactly(text, operators)
    with taking("steps") as taken:
        assert ideal.verify() and not ideal.verify(ideal.gens()[-1] + 1)
        monkeypatch.setattr(ideal._problem.replay, "summands", lambda witness: [])
        assert not ideal.verify()
    assert taken


def test_the_display(capsys, monkeypatch):
    monkeypatch.setattr(progress, "DELAY_SECONDS", 1e-9)
    monkeypatch.setattr(progress, "REFRESH_SECONDS", 0)
    solved("connection", "binomial(n, k)^9", progress=True)
    assert "sampling, order 5, degree 32 in n, about " in capsys.readouterr().err


@pytest.mark.parametrize("name", large.TOO_LARGE)
def test_the_degrees_of_a_very_large_answer(name):
    assert large.are_its_degrees(LARGE[name], large.reported_degrees(LARGE[name]))


@pytest.mark.parametrize(
    "name",
    [
        name if name == "lauricella-5" else pytest.param(name, marks=pytest.mark.slow)
        for name in LARGE
        if name not in large.TOO_LARGE
    ],
)
def test_large_problems(name):
    entry = LARGE[name]
    ideal = telescoping_ideal(problems.function(entry), **problems.options(entry))
    assert large.has_fingerprint(entry, ideal)


@pytest.mark.parametrize("text", [*large.HOPELESS, "binomial(n, k)/((k + 1)*(k + 9000))"])
def test_the_limit_on_the_size(text):
    with pytest.raises(LimitExceededError, match=r"limits\.size"):
        telescoping_ideal(parse(text), "k", "Sn")


def test_the_limit_holds_for_measured_degrees(own_limits):
    own_limits.size = 3000
    with pytest.raises(LimitExceededError, match=r"limits\.size"):
        solved("connection", "binomial(n, k)^4*binomial(a, k)*x^k")


@pytest.mark.parametrize("value", [None, "a", -1])
def test_what_is_no_limit(value, own_limits):
    with pytest.raises(ValueError, match="must be a number"):
        own_limits.size = value


@pytest.mark.parametrize("value", [2, "threads", ThreadPoolExecutor])
def test_what_is_no_executor(value):
    with pytest.raises(TypeError, match="executor must be"):
        telescoping_ideal(parse("binomial(n, k)"), "k", "Sn", executor=value)


SPREAD = "binomial(n, k)^4*binomial(a, k)*x^k"


@pytest.fixture
def spread(monkeypatch):
    """Many small tasks, and our own workers for all. The value is the answer."""
    monkeypatch.setattr(relation, "TASK_COST", 0.06)
    monkeypatch.setattr(workers, "LEAST_COST", 1e-6)
    monkeypatch.setenv("SAGE_NUM_THREADS", "2")
    return exactly(SPREAD).gens()


def at_third_report(monkeypatch, action):
    reports = []

    def report(seconds):
        reports.append(seconds)
        if len(reports) == 3:
            action()

    monkeypatch.setattr(relation, "report_time_left", report)
    return reports


@pytest.mark.parametrize("pool", [ThreadPoolExecutor, ProcessPoolExecutor])
def test_pythons_executors(pool, spread, monkeypatch):
    with pool(2) as executor:
        submitted, submit = [], executor.submit
        monkeypatch.setattr(executor, "submit", lambda *task: submitted.append(1) or submit(*task))
        assert solved("relations", SPREAD, executor=executor).gens() == spread
    assert len(submitted) > 3


@pytest.mark.parametrize(("default", "parallel", "count"), [(1, 1, 0), (1, 2, 2), (3, 8, 3)])
def test_the_number_of_workers_is_sages(default, parallel, count, spread, monkeypatch):
    monkeypatch.setenv("SAGE_NUM_THREADS", str(default))
    monkeypatch.setenv("SAGE_NUM_THREADS_PARALLEL", str(parallel))
    seen = []
    at_third_report(monkeypatch, lambda: seen.extend(multiprocessing.active_children()))
    assert solved("connection", SPREAD).gens() == spread
    assert len(seen) == count
    assert not multiprocessing.active_children()


def test_one_of_our_workers_dies(spread, monkeypatch):
    reports = at_third_report(monkeypatch, lambda: multiprocessing.active_children()[0].kill())
    assert solved("relations", SPREAD).gens() == spread
    assert len(reports) > 3


def test_an_interrupt_stops_the_workers(spread, monkeypatch):
    at_third_report(monkeypatch, lambda: signal.raise_signal(signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        solved("relations", SPREAD)
    assert not multiprocessing.active_children()
    assert solved("relations", SPREAD).gens() == spread


@pytest.mark.slow
def test_a_local_cluster_that_loses_a_worker(spread, monkeypatch):
    distributed = pytest.importorskip("distributed")
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.Client(n_workers=2, **options) as client:
        victim = min(client.run(os.getpid).values())
        reports = at_third_report(monkeypatch, lambda: os.kill(victim, signal.SIGKILL))
        own, sample = [], relation.Shape.sample
        monkeypatch.setattr(relation.Shape, "sample", lambda *task: own.append(1) or sample(*task))
        assert solved("relations", SPREAD, executor=client.get_executor()).gens() == spread
    assert len(reports) > 3
    assert not own
