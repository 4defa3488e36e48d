"""Orthogonal polynomials, their continuations in the degree, and Legendre's Q (DLMF 14, 18)."""

from collections.abc import Callable
from fractions import Fraction
from math import factorial

from sage_redct.dfinite.records.coefficients import choose, hypergeometric_term, rising
from sage_redct.dfinite.records.equations import SecondOrder, second_order
from sage_redct.dfinite.records.record import (
    Facts,
    Locus,
    Majorant,
    Ray,
    Record,
    Rule,
    Slack,
    big_o,
    cuts,
    entire,
    off_cuts,
    power_series,
    slope_of,
)
from sage_redct.dfinite.trees import HALF, ONE, ZERO, Operand, Tree, add, call, gamma, power
from sage_redct.settings import check_limit


def _gegenbauer(n: int, a: Operand, x: Tree) -> Tree:
    terms = (
        (-1) ** j
        * rising(a, n - j)
        * (2 * x) ** (n - 2 * j)
        / (factorial(j) * factorial(n - 2 * j))
        for j in range(n // 2 + 1)
    )
    return add(*terms)


def _hermite(n: int, x: Tree) -> Tree:
    terms = (
        (-1) ** j * (2 * x) ** (n - 2 * j) * factorial(n) / (factorial(j) * factorial(n - 2 * j))
        for j in range(n // 2 + 1)
    )
    return add(*terms)


def _jacobi(n: int, a: Tree, b: Tree, x: Tree) -> Tree:
    terms = (
        choose(a + n, n - j) * choose(b + n, j) * ((x - 1) / 2) ** j * ((x + 1) / 2) ** (n - j)
        for j in range(n + 1)
    )
    return add(*terms)


def _laguerre(n: int, a: Tree, x: Tree) -> Tree:
    return add(*(choose(a + n, n - j) * (-x) ** j / factorial(j) for j in range(n + 1)))


def _undefined(facts: Facts, *arguments: Tree) -> Tree:
    raise ZeroDivisionError


def _unsupported(facts: Facts, *arguments: Tree) -> Tree:
    raise NotImplementedError("Laguerre functions of negative degree are not supported")


def _is_polynomial(facts: Facts, n: Tree) -> bool:
    return bool(facts.is_integer(n)) and facts.is_nonnegative(n)


def _polynomial(
    name: str,
    equation: SecondOrder,
    ball: Rule,
    explicit: Callable[..., Tree],
    negative: Rule = _undefined,
    **rules: Rule,
) -> Record:
    """``explicit`` spells it out for a degree >= 0, and ``negative`` gives it for the others."""

    def value(facts: Facts, n: Tree, *rest: Tree) -> Tree | None:
        if facts.is_integer(n) is False:
            if name == "legendre_P" and rest[0].rational == -1:
                raise ZeroDivisionError
            return None
        if not facts.is_nonnegative(n):
            reflected: Tree = negative(facts, n, *rest)
            return reflected
        if n.integer is None:
            return None
        check_limit("degree", n.integer, f"the degree of {name}")
        return explicit(n.integer, *rest)

    def far(facts: Facts, ray: Ray, n: Tree, *rest: Tree) -> Tree | None:
        return big_o(rest[-1] ** n) if _is_polynomial(facts, n) else None

    def growth(facts: Facts, steps: list[Tree], n: Tree, *rest: Tree) -> list[Majorant] | None:
        if not facts.is_integer(n) or slope_of(steps[0]) < 0:
            return None
        if any(step != ZERO for step in steps[1:]):
            # The explicit sum then has linearly many terms, each of exponential size.
            return [Majorant(ONE, Slack.EXPONENTIAL)]
        return [Majorant(size, Slack.SUBEXPONENTIAL) for size in rules["sizes"](n, rest[-1])]

    return Record(
        name,
        len(equation.variables.split()),
        ball,
        equations=lambda: second_order(name, equation),
        value=value,
        singularities=rules.get("singularities", entire),
        near=rules.get("near"),
        far=far,
        growth=growth,
    )


def _jacobi_type(
    name: str,
    equation: SecondOrder,
    ball: Rule,
    explicit: Callable[..., Tree],
    at_one: Rule,
    negative: Rule = _undefined,
) -> Record:
    """``at_one(side, n, ...)`` gives Jacobi's two parameters and the value at 1, or mirrored."""

    def singularities(facts: Facts, n: Tree, *rest: Tree) -> list[Locus]:
        return [] if facts.is_integer(n) else cuts(1 + rest[-1])

    def near(facts: Facts, point: Tree, depth: int, n: Tree, *rest: Tree) -> Tree | None:
        side = point.integer
        if side != 1 and not (side == -1 and _is_polynomial(facts, n)):
            return None
        a, b, value = at_one(side, n, *rest[:-1])
        series = power_series(
            (1 - point * rest[-1]) / 2,
            lambda i: hypergeometric_term([-n, n + a + b + 1], [a + 1], i),
            depth,
        )
        return power(point, n) * value * series

    def sizes(n: Tree, x: Tree) -> list[Tree]:
        """From the singularities of the generating function."""
        return [(x + sign * (x**2 - 1) ** HALF) ** n for sign in (1, -1)]

    return _polynomial(
        name,
        equation,
        ball,
        explicit,
        negative,
        singularities=singularities,
        near=near,
        sizes=sizes,
    )


def _gegenbauer_at_one(n: Tree, weight: Operand) -> tuple[Operand, Operand, Tree]:
    return weight - HALF, weight - HALF, call("binomial", n + 2 * weight - 1, n)


def _laguerre_near(facts: Facts, point: Tree, depth: int, n: Tree, a: Tree, x: Tree) -> Tree | None:
    if point != ZERO:
        return None
    return power_series(
        x, lambda i: call("binomial", n + a, n - i) * Fraction((-1) ** i, factorial(i)), depth
    )


def _legendre_q_value(facts: Facts, n: Tree, x: Tree) -> None:
    if x.rational in (1, -1) or (facts.is_integer(n) is not False and not facts.is_nonnegative(n)):
        raise ZeroDivisionError


def _legendre_q_near(facts: Facts, point: Tree, depth: int, n: Tree, x: Tree) -> Tree | None:
    if point.rational not in (1, -1) or not facts.is_integer(n):
        return None
    logarithm = call("arctanh", x) - point * call("harmonic_number", n, 1)
    rest = power_series(
        (1 - point * x) / 2,
        lambda i: hypergeometric_term([-n, n + 1], [ONE], i) * call("harmonic_number", i, 1),
        depth,
    )
    return call("legendre_P", n, x) * logarithm + power(point, n + 1) * rest


_LEGENDRE = SecondOrder(
    "n x",
    lambda n, x: (n * (n + 1) / (x**2 - 1), 2 * x / (1 - x**2)),
    (lambda n, x: (x, (x**2 - 1) / (n + 1)),),
)

RECORDS = [
    _jacobi_type(
        "legendre_P",
        _LEGENDRE._replace(derivative=lambda n, x: call("gegenbauer", n - 1, 3 * HALF, x)),
        lambda n, x: x.legendre_p(n),
        lambda n, x: _gegenbauer(n, HALF, x),
        lambda side, n: (0, 0, 1),
        lambda facts, n, x: call("legendre_P", -n - 1, x),
    ),
    _jacobi_type(
        "chebyshev_T",
        SecondOrder(
            "n x",
            lambda n, x: (n**2 / (x**2 - 1), x / (1 - x**2)),
            (lambda n, x: (x, (x**2 - 1) / n),),
            lambda n, x: n * call("chebyshev_U", n - 1, x),
        ),
        lambda n, x: x.chebyshev_t(n),
        lambda n, x: _gegenbauer(n, 1, x) - x * _gegenbauer(n - 1, 1, x),
        lambda side, n: (-HALF, -HALF, 1),
        lambda facts, n, x: call("chebyshev_T", -n, x),
    ),
    _jacobi_type(
        "chebyshev_U",
        SecondOrder(
            "n x",
            lambda n, x: (n * (n + 2) / (x**2 - 1), 3 * x / (1 - x**2)),
            (lambda n, x: ((n + 2) * x / (n + 1), (x**2 - 1) / (n + 1)),),
            lambda n, x: 2 * call("gegenbauer", n - 1, 2, x),
        ),
        lambda n, x: x.chebyshev_u(n),
        lambda n, x: _gegenbauer(n, 1, x),
        lambda side, n: (HALF, HALF, n + 1),
        lambda facts, n, x: ZERO if facts.is_zero(n + 1) else -call("chebyshev_U", -n - 2, x),
    ),
    _jacobi_type(
        "gegenbauer",
        SecondOrder(
            "n a x",
            lambda n, a, x: (n * (n + 2 * a) / (x**2 - 1), (2 * a + 1) * x / (1 - x**2)),
            (
                lambda n, a, x: ((n + 2 * a) * x / (n + 1), (x**2 - 1) / (n + 1)),
                lambda n, a, x: ((n + 2 * a) / (2 * a), x / (2 * a)),
            ),
            lambda n, a, x: 2 * a * call("gegenbauer", n - 1, a + 1, x),
        ),
        lambda n, a, x: x.gegenbauer_c(n, a),
        _gegenbauer,
        lambda side, n, a: _gegenbauer_at_one(n, a),
    ),
    _jacobi_type(
        "jacobi_P",
        SecondOrder(
            "n a b x",
            lambda n, a, b, x: (
                n * (n + a + b + 1) / (x**2 - 1),
                (a - b + (a + b + 2) * x) / (1 - x**2),
            ),
            (
                lambda n, a, b, x: (
                    (a - b + (2 * n + a + b + 2) * x) / (2 * (n + 1)),
                    (2 * n + a + b + 2) * (x**2 - 1) / (2 * (n + 1) * (n + a + b + 1)),
                ),
                lambda n, a, b, x: (1, (x + 1) / (n + a + b + 1)),
                lambda n, a, b, x: (1, (x - 1) / (n + a + b + 1)),
            ),
            lambda n, a, b, x: (n + a + b + 1) / 2 * call("jacobi_P", n - 1, a + 1, b + 1, x),
        ),
        lambda n, a, b, x: x.jacobi_p(n, a, b),
        _jacobi,
        lambda side, n, a, b: (*(a, b)[::side], call("binomial", n + (a, b)[::side][0], n)),
    ),
    _polynomial(
        "hermite",
        SecondOrder("n x", lambda n, x: (-2 * n, 2 * x), (lambda n, x: (2 * x, -1),)),
        lambda n, x: x.hermite_h(n),
        _hermite,
        sizes=lambda n, x: [power(2, n) * gamma(n / 2 + 1)],
    ),
    _polynomial(
        "gen_laguerre",
        SecondOrder(
            "n a x",
            lambda n, a, x: (-n / x, (x - a - 1) / x),
            (lambda n, a, x: ((n + a + 1 - x) / (n + 1), x / (n + 1)), lambda n, a, x: (1, -1)),
            lambda n, a, x: call("gen_laguerre", n, a, x) - call("gen_laguerre", n, a + 1, x),
        ),
        lambda n, a, x: x.laguerre_l(n, a),
        _laguerre,
        _unsupported,
        near=_laguerre_near,
        sizes=lambda n, x: [ONE],
    ),
    Record("laguerre", 2, rewrite=lambda n, x: call("gen_laguerre", n, 0, x)),
    Record(
        "legendre_Q",
        2,
        off_cuts(lambda n, x: x.legendre_q(n), lambda n, x: [1 - x, 1 + x]),
        equations=lambda: second_order("legendre_Q", _LEGENDRE),
        value=_legendre_q_value,
        singularities=lambda facts, n, x: cuts(1 - x, 1 + x),
        near=_legendre_q_near,
        growth=lambda facts, steps, n, x: (
            [Majorant((x + s * (x**2 - 1) ** HALF) ** n, Slack.SUBEXPONENTIAL) for s in (1, -1)]
            if facts.is_integer(n)
            else None
        ),
    ),
]
