"""The problems from the literature, against independently computed answers."""

import pytest

from benchmarks import problems
from sage_redct import annihilator, telescoping_ideal

ALL = {problem["id"]: problem for problem in problems.load()}
# The benchmark solves and verifies these; here they would take too long.
HEAVY = {"binomial-power-20", "grz-20"}
HEAVY_CERTIFICATES = HEAVY | {"grz-9", "grz-10", "legendre-4", "apery-harmonic"}
CYCLIC = [name for name in ALL if name.startswith("easy")] + [
    *("sum-30", "sum-31", "sum-32", "sum-39", "deep-degree"),
    *(f"grz-{r}" for r in range(6, 11)),
    *("int-chebyshev", "int-beukers", "int-deep-pole", "int-1"),
    *(pytest.param(name, marks=pytest.mark.slow) for name in ("sum-33", "sum-34", "int-3")),
]


def solved(name, function=None, **options):
    problem = ALL[name]
    function = function or problems.function(problem)
    ideal = telescoping_ideal(function, **problems.options(problem), **options)
    assert problems.fingerprint(ideal.gens(), problem["operators"]) == problem["fingerprint"]
    assert ideal.rank() == problem["rank"]
    assert ideal.is_complete()
    return ideal


@pytest.mark.parametrize("name", [name for name in ALL if name not in HEAVY])
def test_system_reduction(name):
    ideal = solved(name)
    assert name in HEAVY_CERTIFICATES or ideal.verify()


@pytest.mark.parametrize("name", CYCLIC)
def test_cyclic_algorithm(name):
    ideal = solved(name, algorithm="cyclic")
    assert not name.startswith(("easy", "int-b", "int-c")) or ideal.verify()


@pytest.mark.parametrize(
    "name", ["easy-05", "easy-21", "sum-31", "sum-33", "sum-38", "int-1", "int-3", "int-7"]
)
def test_from_the_generators_of_the_annihilator(name):
    problem = ALL[name]
    operators = f"{problem['operators']} {problems.bound_operator(problem)}"
    assert solved(name, list(annihilator(problems.function(problem), operators).gens())).verify()


def test_integral_with_nonlinear_singular_factors():
    integrand = problems.expression(
        "(n^2+x+1)/(n^2+1) * ((x+1)^2/((x-4)*(x-3)^2*(x^2-5)^3))^n * sqrt(x^2-5)"
        "* exp((x^3+1)/(x*(x-3)*(x-4)^2))"
    )
    ideal = telescoping_ideal(integrand, integrate_over="x", operators="Sn")
    assert ideal.rank() == 9
    assert ideal.verify()


@pytest.mark.parametrize(
    "name",
    [*(e for e in ALL if e.startswith("easy")), "int-chebyshev", "int-beukers", "int-deep-pole"],
)
def test_the_algorithms_of_chyzak_and_koutschan(name):
    function, options = problems.function(ALL[name]), problems.options(ALL[name])
    whole, exact, heuristic = (
        telescoping_ideal(function, algorithm=each, **options)
        for each in ("system", "chyzak", "koutschan")
    )
    assert exact.gens() == whole.gens() and exact.verify()
    assert heuristic.gens() and heuristic <= whole and heuristic.verify()
    assert "perhaps not minimal" in repr(heuristic)
    assert heuristic.is_complete() == (heuristic == whole)
