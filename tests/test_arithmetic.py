from math import prod

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sage.all import GF, QQ, RR, QQbar

from sage_redct import shiftless_decomposition
from sage_redct.arithmetic.conversion import field_of, from_sage, vector_to_sage
from sage_redct.arithmetic.modular import Span
from sage_redct.arithmetic.numbers import as_algebraic, express_number, primitive_element
from sage_redct.arithmetic.partial_fractions import decompose, recompose
from sage_redct.arithmetic.places import Places
from sage_redct.arithmetic.polynomials import factorization
from sage_redct.arithmetic.relations import dependencies
from sage_redct.arithmetic.vectors import Vector

RING = QQ["n,a"]
n, a = RING.gens()
FIELD = field_of(RING)
FACTORS = [n, 2 * n + 1, n + a, a * n - 1, n**2 + 1, n**2 + a, 3 * n**3 - a * n + 1]
small = st.integers(-4, 4)
polynomials = st.lists(small, min_size=6, max_size=6).map(
    lambda c: sum(x * m for x, m in zip(c, [1, n, a, n**2, a * n, n**5], strict=True))
)
products = st.lists(st.tuples(st.sampled_from(FACTORS), small, st.integers(1, 3)), max_size=3).map(
    lambda found: prod((f(n + h, a) ** e for f, h, e in found), start=RING.one())
)
fractions = st.builds(lambda top, bottom: RING(top) / bottom, polynomials, products)


def own(value):
    return from_sage(value, FIELD)


@given(fractions, fractions)
def test_rational_functions_agree_with_sage(first, second):
    assert own(first) + own(second) == own(first + second)
    assert own(first) * own(second) == own(first * second)
    assert own(first).derivative("n") == own(first.derivative(n))
    assert own(first).shift("n", -3) == own(first(n - 3, a))
    assert vector_to_sage(Vector.of(FIELD, {0: own(first)})).get(0, 0) == first


def test_shift_at_high_degree():
    polynomial = (3 * n + a + 1) ** 45
    assert own(polynomial).shift("n", 2) == own(polynomial(n + 2, a))


@given(st.lists(small, min_size=3, max_size=3).filter(any))
def test_inverses_in_a_number_field(coefficients):
    root = QQbar(2) ** QQ("1/3")
    value = sum(c * root**power for power, c in enumerate(coefficients))
    element = express_number(value, primitive_element([root]).field())
    assert as_algebraic(1 / element) == 1 / value


@given(fractions, fractions)
def test_partial_fractions_add_up(first, second):
    vector = Vector.of(FIELD, {0: own(first), 1: own(second)})
    coordinates = decompose(vector, Places(FIELD).factor(vector.denominator))
    assert recompose(coordinates) == vector
    assert all("n" not in value.names() for _, value in coordinates.items())


@given(st.lists(fractions, min_size=8, max_size=8))
def test_a_planted_relation_is_found(values):
    first, second = (Vector.of(FIELD, dict(enumerate(map(own, values[i : i + 3])))) for i in (0, 3))
    vectors = [first, second, first.scaled(own(values[6])) + second.scaled(own(values[7]))]
    assert dependencies(vectors)[2].times(vectors) == vectors[2]


def test_an_unlucky_point_costs_only_time():
    from random import Random

    point = Span(FIELD, Random(0))._point
    vanishing = Vector.of(FIELD, {0: FIELD.generator("n") - point[0]})
    assert not Span(FIELD, Random(0)).add(vanishing)
    assert dependencies([vanishing]) == {}


@given(products, products)
def test_shiftless_decomposition(polynomial, other):
    unit, parts = shiftless_decomposition(5 * polynomial, n, refine=[other])
    shifts = [q(n + h, a) ** e for q, pattern in parts for h, e in pattern]
    assert unit * prod(shifts) == 5 * polynomial
    for index, (q, _) in enumerate(parts):
        assert q.gcd(q.derivative(n)).degree(n) == 0
        for h in range(-9, 10):
            moved, rest = q(n + h, a), other
            for position, (p, _) in enumerate(parts):
                assert (position, h) == (index, 0) or moved.gcd(p).degree(n) == 0
            while moved.divides(rest):
                rest //= moved
            assert moved.gcd(rest).degree(n) == 0


def test_shiftless_decomposition_over_a_fraction_field():
    ground = QQ["a"].fraction_field()
    x, b = ground["x"].gen(), ground.gen()
    assert shiftless_decomposition((x + b) * (x + b + 4) ** 2) == (1, [(x + b, [(0, 1), (4, 2)])])


@pytest.mark.parametrize(
    ("value", "error", "message"),
    [
        (RING.zero(), ValueError, "name the variable"),
        (QQ["n"].zero(), ValueError, "zero polynomial"),
        (3, TypeError, "polynomial ring"),
        (RR["n"].gen(), TypeError, "exact"),
        (GF(5)["n"].gen(), TypeError, "characteristic"),
    ],
)
def test_shiftless_decomposition_refuses(value, error, message):
    with pytest.raises(error, match=message):
        shiftless_decomposition(value)


def test_factors_with_large_coefficients():
    polynomial = own(-6 * (10**12 * n + 1) * (10**13 * n + 3) * (n + 10**11) ** 2).numerator
    unit, factors = factorization(polynomial)
    assert len(factors) == 3
    assert unit * prod(factor**power for factor, power in factors) == polynomial
