"""Each analytic fact in a record, against the balls, and these against Sage's own values."""

import pytest
from sage.all import QQ, I
from support import parse

from sage_redct.definite.asymptotics.expand import expand
from sage_redct.definite.asymptotics.series import Approach, UndecidedError
from sage_redct.definite.asymptotics.singularities import loci
from sage_redct.definite.boundary.inner_sums import new_context
from sage_redct.definite.numerics.estimates import estimate
from sage_redct.definite.pointwise.conditions import UnknownError
from sage_redct.definite.pointwise.evaluation import RegionFacts, regular
from sage_redct.definite.pointwise.integer_regions import Chamber, Segment
from sage_redct.dfinite import records
from sage_redct.dfinite.records import all_records, record_of
from sage_redct.dfinite.records.record import Record, Singularity, Slack
from sage_redct.dfinite.symbolic import to_symbolic, to_tree
from sage_redct.dfinite.trees import (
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
# Functions of a continuous last argument, with fractions for their other arguments.
CALLS = {
    name: call(name, *(number(1) / each for each in (3, 5, 7)[: record.arity - 1]), X)
    for name, record in all_records().items()
    if record.singularities and name != "psi"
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
        assert place in ("-3", "3", "2*I")
        return
    try:
        expected = complex(to_symbolic(CALLS[name]).subs(x=parse(place)).n(80))
    except (TypeError, ValueError, RuntimeError):
        expected = complex("nan")
    if expected != expected:
        pytest.skip("Sage has no value here")
    assert abs(complex(ball) - expected) < 1e-10 * max(1, abs(expected))


@pytest.mark.parametrize("name", CALLS)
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


APPROACHES = [Approach("x", number(point), side) for point in (0, 1, -1) for side in (1, -1)]
APPROACHES += [Approach("x", INFINITY, -1), Approach("x", MINUS_INFINITY, 1)]


@pytest.mark.parametrize("name", CALLS)
def test_series_have_the_errors_that_they_state(name):
    known = 0
    for approach in APPROACHES:
        where = region()
        try:
            series = expand(regular(CALLS[name], where), approach, where, 3, is_precise=True)
        except UndecidedError:
            continue

        def scale_of(scale, order, logarithms=0):
            growth = sum((tree_of(rate) * X**power for power, rate in scale.growth), ZERO)
            return (
                call("exp", growth)
                * X ** (tree_of(scale.symbolic) + order)
                * call("log", X) ** logarithms
            )

        rest = CALLS[name].at({"x": approach.position(X)})
        rest -= sum((c.tree() * scale_of(*key) for key, c in series.terms.items()), ZERO)
        distance = ONE / (200 if approach.is_infinite else 10**6)
        bound = sum(abs(value(scale_of(*error), distance)) for error in series.errors.items())
        if (found := value(rest, distance)) is not None:
            assert not abs(found) > 2000 * bound, approach
            known += 1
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


def test_what_a_record_leaves_out_is_unknown(monkeypatch):
    bare = Record("erf", 1, derivative=record_of("erf").derivative)
    monkeypatch.setattr(
        records, "_named", lambda name, own=records._named: bare if name == "erf" else own(name)
    )
    with pytest.raises(UnknownError, match="singularities of erf"):
        loci(call("erf", X), "x", region())
    with pytest.raises(UndecidedError):
        expand(call("erf", X), Approach("x", INFINITY, -1), region(), 2)
