"""Guessed equations against known ones, and against data that have none."""

from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sage.all import QQ, ZZ, binomial, dumps, floor, loads, matrix, primes_first_n, sqrt
from support import NAMES, parse, recurrence_residuals, same

from sage_redct import annihilator, definite_sum, diagonal, guess_ideal

n, k, x, y = (NAMES[name] for name in "nkxy")
APERY = [
    sum(binomial(m, i) ** 2 * binomial(m + i, i) ** 2 for i in range(m + 1)) for m in range(60)
]


def test_the_recurrence_of_apery():
    found = guess_ideal(APERY[:20], "Sn")
    assert same(found.gen(), "(n + 2)^3*Sn^2 - (2*n + 3)*(17*n^2 + 51*n + 39)*Sn + (n + 1)^3")
    assert "guess" in repr(found) and not found.is_proved()
    assert loads(dumps(found)) == found and repr(loads(dumps(found))) == repr(found)


def test_too_few_values_never_give_a_false_operator():
    whole = guess_ideal(APERY, "Sn")
    found = [guess_ideal(APERY[:count], "Sn") for count in range(1, 26)]
    assert found[0] is None and all(each is None or each == whole for each in found)


@pytest.mark.parametrize(
    "values",
    [
        primes_first_n(120),
        [Random(seed).randrange(100) for seed in range(120)],
        [int(ZZ(m).is_prime()) for m in range(120)],
        [floor(sqrt(m)) for m in range(120)],
        [m**m for m in range(60)],
        [1] + [0] * 40,
        [2**m for m in range(8)] + [255],
    ],
)
def test_nothing_is_found_where_there_is_nothing(values):
    assert all(guess_ideal(values[:count], "Sn") is None for count in (9, 14, 25, 40, None))


@pytest.mark.parametrize(
    ("values", "operators", "function"),
    [
        (binomial, "Sn Sk", "binomial(n, k)"),
        (
            [[binomial(a, b) ** 2 for b in range(a + 1)] for a in range(14)],
            "Sn Sk",
            "binomial(n, k)^2",
        ),
        (matrix(QQ, 12, lambda a, b: 1 / QQ(a + b + 1)), "Sn Sk", "1/(n + k + 1)"),
        ({m: ZZ(m).factorial() for m in range(5, 20)}, "Sn", "factorial(n)"),
        ([parse(f"hermite({m}, x)") for m in range(16)], "Sn", "hermite(n, x)"),
        ([binomial(20, m) for m in range(40)], "Sn", "1/gamma(n + 1)/gamma(21 - n)"),
        (x.exp().series(x, 20), "Dx", "exp(x)"),
        ([sqrt(2) ** m for m in range(10)], "Sn", "sqrt(2)^n"),
        (QQ[["x"]].gen().exp(20) / (1 - QQ[["x"]].gen()), "Dx", "exp(x)/(1 - x)"),
        (lambda a, b: parse(f"hermite({a}, x)").coefficient(x, b), "Sn Dx", "hermite(n, x)"),
    ],
)
def test_known_functions(values, operators, function):
    assert guess_ideal(values, operators) == annihilator(parse(function), operators)


def test_a_misprint_in_the_last_coefficient_is_seen():
    values = [1 / ZZ(m).factorial() ** 2 for m in range(20)]
    assert guess_ideal(values, "Dx").rank() == 2 and guess_ideal([*values, 999], "Dx") is None


def test_exceptional_first_terms_stay_in_the_operator():
    values = [5, 7] + [3**m for m in range(24)]
    found = guess_ideal(values, "Sn")
    assert found.rank() == 1 and not any(recurrence_residuals(found.gen(), values, 0))


def test_no_false_relation_on_a_triangle():
    t = QQ["t"].gen()
    rows = [t**0, t - 1]
    for _ in range(16):
        rows.append((t - 1) * rows[-1] - rows[-2])
    assert guess_ideal([each.list() for each in rows], "Sn Sk").rank() == 2


def test_the_cofactors_of_di_francesco():
    whole = matrix(
        QQ, 34, lambda i, j: 2**i * binomial(i + 2 * j + 1, 2 * j + 1) - binomial(i - 1, 2 * j + 1)
    )
    rows = [[*whole[:m, :m].solve_right(-whole[:m, m].column(0)), 1] for m in range(1, 34)]
    table = {(m, j): each for m, row in enumerate(rows, 2) for j, each in enumerate(row)}
    found = guess_ideal({key: each for key, each in table.items() if key[0] <= 30}, "Sn Sj")
    below = {(0, 0), (0, 1), (1, 0)}
    supports = [set(map(tuple, each.dict())) for each in found.gens()]
    assert supports == [below | {top} for top in ((0, 2), (1, 1), (2, 0))]
    for operator in found.gens():
        terms = operator.dict().items()
        assert sum(c(n=32, j=9) * table[32 + a, 9 + b] for (a, b), c in terms) == 0


@given(st.lists(st.tuples(st.integers(1, 9), st.integers(-9, 9)), min_size=3, max_size=3))
def test_random_recurrences(pairs):
    first, second, leading = ((lambda m, a=a, b=b: a * m + abs(b) + 1) for a, b in pairs)
    values = [QQ(1), QQ(pairs[0][1])]
    for m in range(60):
        values.append((first(m) * values[-2] + second(m) * values[-1]) / leading(m))
    assert not any(recurrence_residuals(guess_ideal(values[:30], "Sn").gen(), values, 0))


@pytest.mark.parametrize(("variable", "operator"), [("n", "Sn"), ("x", "Dx")])
def test_ore_algebra_guesses_the_same(variable, operator):
    package = pytest.importorskip("ore_algebra")
    theirs = package.guess(APERY, package.OreAlgebra(ZZ[variable], operator))
    assert guess_ideal(APERY, operator) == annihilator([theirs])


@pytest.mark.parametrize(
    ("values", "operators", "error", "message"),
    [
        ([], "Sn", ValueError, "no values"),
        ([1.5, 2.5], "Sn", TypeError, "floating-point"),
        ([[1, 2]], "Sn", ValueError, "more levels"),
        ([1, 2], "Sn Sk", TypeError, "one level for each"),
        ([n, 1], "Sn", ValueError, "must not hold n"),
        ({(1, 2): 3}, "Sn", ValueError, "one integer for each"),
        (2**n, "Sn", TypeError, "not an expression"),
        ([1, 2], "Qx", NotImplementedError, "q-shifts"),
    ],
)
def test_bad_input(values, operators, error, message):
    with pytest.raises(error, match=message):
        guess_ideal(values, operators)


@pytest.mark.parametrize("step", [3, 4])
def test_a_shorter_recurrence_of_a_sum(step):
    total = definite_sum((-1) ** k * binomial(n, k) * binomial(step * k, n), k, 0, n)
    assert max(total.recurrence().dict()) == step - 1
    assert same(total.shorter_equation().operator, f"Sn + {step}")
    assert definite_sum(binomial(n, k) ** 3, k, 0, n).shorter_equation() is None


def test_a_shorter_equation_of_a_diagonal():
    found = diagonal(1 / (1 - x - y) + 1 / (1 - x - y**2) - 1 / (1 - x**2 - y), x, y)
    assert found.rank() > 1 and same(found.shorter_equation(), "(4*x - 1)*Dx + 2")
    # Its image begins only at x^30.
    assert found.satisfies("(4*x - 1)*Dx + 2 + x^30").status == "disproved"
