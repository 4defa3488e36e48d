"""Each analytic fact in a record, against the balls, and these against Sage's own values."""

import random
from itertools import product

import mpmath
import pytest
from flint import acb, ctx
from sage.all import QQ, I
from support import parse

from sage_redct.definite.asymptotics.expand import expand
from sage_redct.definite.asymptotics.series import Approach, UndecidedError
from sage_redct.definite.asymptotics.singularities import loci
from sage_redct.definite.boundary.inner_sums import new_context
from sage_redct.definite.numerics.balls import Evaluator
from sage_redct.definite.numerics.estimates import estimate
from sage_redct.definite.pointwise.conditions import UnknownError
from sage_redct.definite.pointwise.evaluation import RegionFacts, UndefinedTermError, regular
from sage_redct.definite.pointwise.integer_regions import Chamber, Segment
from sage_redct.dfinite import records
from sage_redct.dfinite.records import all_records, record_of, special_form
from sage_redct.dfinite.records.record import Record, Singularity, Slack
from sage_redct.dfinite.symbolic import to_symbolic, to_tree
from sage_redct.dfinite.trees import (
    IMAGINARY_UNIT,
    INFINITY,
    MINUS_INFINITY,
    ONE,
    ZERO,
    call,
    number,
    symbol,
    tree_of,
)

X = symbol("x")
OF_INDICES = (
    "factorial",
    "beta",
    "catalan_number",
    "gamma_quotient",
    "laguerre",
    "q_factorial",
    "q_int",
)
# Functions of a continuous last argument, with fractions for their other arguments.
CALLS = {
    name: call(name, *(number(1) / each for each in (3, 5, 7)[: record.arity - 1]), X)
    for name, record in all_records().items()
    if (record.singularities or (record.rewrite and name not in OF_INDICES))
    and name not in ("psi", "polylog")
}
for text in [
    *(
        f"{kind}({order}, x)"
        for kind in ("bessel_J", "bessel_Y", "bessel_K", "spherical_bessel_Y")
        for order in (2, -1)
    ),
    "legendre_Q(2, x, hold=True)",
    "hypergeometric([1/3, 1/5], [1/7], x)",
    "hypergeometric([1/2, 1/2], [1], x)",
    "hypergeometric([1/2, 1/2], [3], x)",
    "hypergeometric([1/3], [1/5], x)",
    "hypergeometric([1/2, 5/2], [1/5], x)",
    "hypergeometric([5/2, 1/2], [1/5], x)",
    "hypergeometric([], [3/2], x)",
    "hypergeometric([], [2], x)",
    "hypergeometric([1/3], [1/5, 1/7], x)",
    "hypergeometric([1/3, 1/2], [1/5, 1/7], x)",
    *(f"polylog({order}, x)" for order in (-2, 3, 4)),
    *(f"gamma_inc({order}, x)" for order in ("3", "-2", "-5/2")),
    *(f"hypergeometric_U(1/3, {b}, x)" for b in (-1, 1, 3)),
    *(f"struve_{kind}({order}, x)" for kind in "HL" for order in ("1", "-2", "5/2")),
    *(f"gen_legendre_P(1/3, {order}, x)" for order in (2, -1)),
    "gen_legendre_P(2, 1/3, x)",
    "gen_legendre_Q(3, 2, x, hold=True)",
]:
    CALLS[text] = to_tree(parse(text))


def value(tree, place):
    ball = estimate(tree, {"x": place}, 100, 1000)
    return ball if ball.is_finite() else None


def region():
    return Chamber(new_context())


@pytest.mark.parametrize("name", CALLS)
@pytest.mark.parametrize("place", ["2/7", "-2/7 + I/3", "3 - 2*I", "-3", "3", "2*I"])
def test_balls_are_the_values_of_sage(name, place):
    ball = value(CALLS[name], to_tree(parse(place)))
    if ball is None:
        # Only on a cut may a record decline.
        assert "I" not in place or place == "2*I"
        return
    try:
        expected = complex(to_symbolic(CALLS[name]).subs(x=parse(place)).n(80))
    except (TypeError, ValueError, RuntimeError):
        expected = complex("nan")
    if expected != expected:
        pytest.skip("Sage has no value here")
    assert abs(complex(ball) - expected) < 1e-10 * max(1, abs(expected))


@pytest.mark.parametrize("name", [each for each in CALLS if each != "gamma"])
def test_a_function_jumps_only_on_its_cuts(name):
    cuts = [
        each.locus.vanishing
        for each in loci(CALLS[name], "x", region())
        if each.locus.kind is Singularity.CUT
    ]
    step = to_tree((1 + 2 * I) / 10**9)
    for centre in (
        to_tree(unit * size) for unit in (1, -1, I, -I) for size in (QQ(1) / 2, QQ(7) / 3)
    ):
        above, below = (complex(value(CALLS[name], centre + sign * step)) for sign in (1, -1))
        on_cut = any(
            value(cut, centre).imag.contains(0) and value(cut, centre).real < 0 for cut in cuts
        )
        assert on_cut or abs(above - below) < 1e-6 * max(1, abs(above))


def agree(first, second, digits=15):
    return not abs(first - second) > (1 + abs(second)) / 10**digits


def at_indices(name, choices, count=40):
    """Calls of a function, with a sample of all ways to choose its other arguments."""
    indices = [to_tree(parse(each)) for each in choices.split()]
    ways = list(product(indices, repeat=record_of(name).arity - 1))
    return [call(name, *each, X) for each in random.Random(0).sample(ways, min(count, len(ways)))]


def having(*fields):
    names = [*all_records(), "hypergeometric_0_1", "hypergeometric_1_1", "hypergeometric_2_1"]
    return [name for name in names if any(getattr(record_of(name), each) for each in fields)]


SPECIAL_INDICES = "-3 -2 -3/2 -1 -1/2 0 1/3 1/2 1 3/2 2 3"
PLACES = [to_tree(parse(each)) for each in ("-2/7 + I/3", "3 - 2*I", "1/2", "-1/2", "3", "-3")]


@pytest.mark.parametrize("name", [each for each in having("rewrite") if record_of(each).ball])
def test_rewriting_keeps_the_branches(name):
    compared = 0
    for tree, place in product(at_indices(name, SPECIAL_INDICES), PLACES):
        expected, found = value(tree, place), value(record_of(name).rewrite(*tree.arguments), place)
        if expected is not None and found is not None:
            assert agree(found, expected), (tree, place)
            compared += 1
    assert compared


@pytest.mark.parametrize("name", having("value", "special"))
def test_values(name):
    """Where a ball is not finite, a value is the limit from the right, or towards 0."""
    tiny = ONE / 10**60
    for tree, place in product(at_indices(name, SPECIAL_INDICES), [ZERO, ONE, -ONE, *PLACES]):
        point = tree.at({"x": place})
        try:
            simpler = [regular(point, region()), special_form(point) or point]
        except (UndefinedTermError, ZeroDivisionError, NotImplementedError):
            continue
        expected = value(tree, place)
        if expected is None and place.integer in (0, 1, -1):
            expected = value(tree, place + (-tiny if place == ONE else tiny))
        for found in (value(each, place) for each in simpler):
            assert expected is None or found is None or agree(found, expected, 8), point


@pytest.mark.parametrize("name", [each for each in having("value") if record_of(each).arity > 1])
def test_values_at_symbolic_indices(name):
    calls = at_indices(name, "k -k k+1/2 -k-1/2 2*k 2 -1 1/3", 25)
    for tree, place in product(calls, [ZERO, ONE, PLACES[0]]):
        point = tree.at({"x": place})
        try:
            simpler = regular(point, Segment(region(), "k", number(4), None))
        except (UndefinedTermError, NotImplementedError):
            continue
        for index in (number(8), number(9)):
            expected, found = (value(each.at({"k": index}), place) for each in (point, simpler))
            assert expected is None or found is None or agree(found, expected), point


@pytest.mark.parametrize("name", having("parity"))
def test_parity(name):
    signs = {
        tree: record_of(name).parity(RegionFacts(region()), *tree.arguments)
        for tree in at_indices(name, SPECIAL_INDICES)
    }
    for (tree, sign), place in product(signs.items(), PLACES):
        assert sign is None or agree(value(tree, -place), sign * value(tree, place)), tree


@pytest.mark.parametrize("field", ["mellin", "mellin_of_negative"])
@pytest.mark.parametrize("name", having("mellin", "mellin_of_negative"))
def test_mellin_transforms(name, field):
    """
    By Parseval's formula against ``x^4 exp(-x)``, so that oscillations cost nothing.

    It holds on a line inside the strip of convergence, which one of a few lines is.
    """
    record, s = record_of(name), symbol("s")
    indices = [number(2), number(3) / 7] if name == "polylog" else [ONE / 3, ONE / 5, ONE / 7]
    indices = indices[: record.arity - 1]
    transform = getattr(record, field) and getattr(record, field)(s, *indices)
    if transform is None:
        return
    evaluate = Evaluator(10**6)

    def at(tree, place):
        return complex(evaluate(tree, {"x": acb(place), "s": acb(place)}).mid())

    damped = call(name, *indices, X if field == "mellin" else -X) * X**4 * call("exp", -X)
    paired = transform * call("gamma", 5 - s)
    with ctx.workprec(150), mpmath.workdps(9):
        # The pieces are short enough for the waves of Fresnel's integrals.
        ends = [square**0.5 for square in (0, 0.01, 1, *range(4, 800, 8), 1600)]
        expected = mpmath.quad(
            lambda x: at(damped, float(x)), ends, method="gauss-legendre", maxdegree=3
        )
        lines = (
            sum(at(paired, complex(line, step / 32)) for step in range(-800, 801))
            / (64 * mpmath.pi)
            for line in (1 / 2, -1 / 2, 1 / 10, 5 / 3)
        )
        assert any(abs(found - expected) < 1e-6 * abs(expected) for found in lines)


APPROACHES = [Approach("x", number(point), side) for point in (0, 1, -1) for side in (1, -1)]
APPROACHES += [Approach("x", INFINITY, -1), Approach("x", MINUS_INFINITY, 1)]


# Each direction at infinity takes another branch of a rule.
TURNED = [
    (turn * X, Approach("x", INFINITY, -1))
    for turn in (IMAGINARY_UNIT, -IMAGINARY_UNIT, 1 + IMAGINARY_UNIT, -1 - 2 * IMAGINARY_UNIT)
]


def has_its_errors(series, tree, approach, distance, slack, indices):
    """``None`` if the function has no ball there."""

    def scale_of(scale, order, logarithms=0):
        growth = sum((tree_of(rate) * X**power for power, rate in scale.growth), ZERO)
        size = X ** (tree_of(scale.symbolic) + order) * call("log", X) ** logarithms
        return (call("exp", growth) * size).at(indices)

    rest = tree.at({"x": approach.position(X)})
    rest -= sum((c.tree() * scale_of(*key) for key, c in series.terms.items()), ZERO)
    bound = sum(abs(value(scale_of(*error), distance)) for error in series.errors.items())
    found = value(rest.at(indices), distance)
    return None if found is None else not abs(found) > slack * bound


SLOW_SERIES = ("gen_legendre_Q", "gen_legendre_P(1/3, 2, x)")


@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=[pytest.mark.slow] * (n in SLOW_SERIES)) for n in CALLS]
)
def test_series_have_the_errors_that_they_state(name):
    known = 0
    # High roots of complex numbers are slow. These functions also come with other indices.
    turned = [] if name.startswith(("gen_legendre", "struve")) and "(" not in name else TURNED
    for argument, approach in [*((X, each) for each in APPROACHES), *turned]:
        tree = CALLS[name].at({"x": argument})
        where = region()
        try:
            series = expand(regular(tree, where), approach, where, 3, is_precise=True)
        except UndecidedError:
            continue
        assert not any(
            c.tree().contains(lambda part: part.head == "big_o") for c in series.terms.values()
        )
        distance = ONE / (200 if approach.is_infinite else 10**6)
        verdict = has_its_errors(series, tree, approach, distance, 2000, {})
        assert verdict is not False, (argument, approach)
        known += bool(verdict)
    assert known


@pytest.mark.parametrize(
    "text",
    [
        f"{name}({index}, 5/4)"
        for name in all_records()
        if "bessel" in name or "hankel" in name
        for index in ("k", "-k", "1/3 - k")
    ]
    + [
        f"{name}(k, {x})"
        for name in ("legendre_P", "chebyshev_T", "chebyshev_U", "hermite")
        for x in ("x", "I*x")
    ]
    + [
        "legendre_Q(k, I*x)",
        "jacobi_P(k, 1/3, 2, x)",
        "gegenbauer(k, 1/3, x)",
        "gen_laguerre(k, 1/3, -x)",
        "harmonic_number(k)",
        "gamma_inc(k, x)",
        "gamma_inc(-k, x)",
        "gamma_inc(1/3 - k, I*x)",
        "struve_H(k, x)",
        "struve_L(k + 1/3, x)",
    ],
)
def test_majorants(text):
    tree = to_tree(parse(text.replace(", 5/4)", ", x)")))
    steps = [each.at({"k": ONE}) - each.at({"k": ZERO}) for each in tree.arguments]
    facts = RegionFacts(Segment(region(), "k", ZERO, None))
    majorants = record_of(tree.head).growth(facts, steps, *tree.arguments)

    def ratio(index):
        point = {"k": number(index), "x": number(5) / 4}
        sizes = (abs(estimate(each.size, point, 60, 1000)) for each in majorants)
        return abs(estimate(tree, point, 200, 1000)) / sum(sizes)

    is_tight = all(each.slack is Slack.LOGARITHMIC for each in majorants)
    assert ratio(800) / ratio(400) < (1.2 if is_tight else 1.06**400)
    # Of a negative whole order, this one is of the first kind, and far below its majorant.
    assert ratio(800) / ratio(400) > 0.97**400 or text.startswith("spherical_bessel_Y(-k")


@pytest.mark.parametrize(
    "text",
    [
        "gamma_inc(k, x)",
        "gamma_inc(-k, x)",
        "gamma_inc(1/2 - k, x)",
        "exp_integral_e(k, x)",
        "hypergeometric_U(1/3, k, x)",
        "hypergeometric_U(k, -k, x)",
        "hypergeometric_M(-k, 1/3, x)",
        "hypergeometric_M(k, 1/3, -x)",
        "hypergeometric([k, 1/2], [1/3], -x)",
        "struve_H(k, x)",
        "struve_L(-k, x)",
    ],
)
@pytest.mark.parametrize("approach", [Approach("x", ZERO, 1), Approach("x", INFINITY, -1)], ids=str)
def test_series_at_symbolic_indices(text, approach):
    where, tree = Segment(region(), "k", number(4), None), to_tree(parse(text))
    series = expand(regular(tree, where), approach, where, 3, is_precise=True)
    # The balls of Struve's functions come from a power series, which does not reach far.
    distance, slack = (ONE / 200, 2000) if "struve" in text else (ONE / 10**10, 10**7)
    assert has_its_errors(series, tree, approach, distance, slack, {"k": number(5)})


def test_a_series_at_infinity_where_balls_are_not_finite():
    tree = to_tree(parse("hypergeometric([1/3, 1/2, 1/4], [1/5, 1/7], -x)"))
    series = expand(tree, Approach("x", INFINITY, -1), region(), 4)
    found = sum((c.tree() * X**order for (_, order, _), c in series.terms.items()), ZERO)
    expected = mpmath.hyper(["1/3", "1/2", "1/4"], ["1/5", "1/7"], -200)
    assert abs(complex(value(found, ONE / 200)) - expected) < 1e-8


def test_what_a_record_leaves_out_is_unknown(monkeypatch):
    bare = Record("erf", 1, derivative=record_of("erf").derivative)
    monkeypatch.setattr(
        records, "_named", lambda name, own=records._named: bare if name == "erf" else own(name)
    )
    with pytest.raises(UnknownError, match="singularities of erf"):
        loci(call("erf", X), "x", region())
    with pytest.raises(UndecidedError):
        expand(call("erf", X), Approach("x", INFINITY, -1), region(), 2)
