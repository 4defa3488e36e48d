"""
Associated Legendre functions (DLMF chapter 14).

Sage's are those of Ferrers, with cuts beyond 1 and -1. Divided by ``(1 - x^2)^(m/2)``, they have
relations with rational coefficients.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from flint import acb, arb

from sage_redct.dfinite.definition import Definition
from sage_redct.dfinite.records.equations import SecondOrder, second_order
from sage_redct.dfinite.records.record import (
    Facts,
    Locus,
    Record,
    Rule,
    cuts,
    off_cuts,
    require_positive,
)
from sage_redct.dfinite.trees import HALF, ONE, PI, ZERO, Tree, add, call, gamma, power

# Up to this order the second kind is spelled out; its formula doubles in length with each one.
LARGEST_ORDER = 6
_EQUATION = SecondOrder(
    "n m x",
    lambda n, m, x: ((n - m) * (n + m + 1) / (x**2 - 1), 2 * (m + 1) * x / (1 - x**2)),
    (
        lambda n, m, x: ((n + m + 1) * x / (n - m + 1), (x**2 - 1) / (n - m + 1)),
        lambda n, m, x: (0, -1),
    ),
)


def _weight(m: Tree, x: Tree) -> Tree:
    return (1 - x**2) ** (m / 2)


def _definition(name: str) -> Definition:
    def basis(arguments: Sequence[Tree]) -> list[Tree]:
        n, m, x = arguments
        return [(-1) ** k * _weight(-m - k, x) * call(name, n, m + k, x) for k in (0, 1)]

    plain = second_order(name, _EQUATION)
    return replace(plain, basis=basis, factor=lambda arguments: _weight(*arguments[1:]))


def _is_whole(ball: Any) -> bool:
    return bool(ball.is_exact() and ball.contains_integer())


def _first_ball(n: Any, m: Any, x: Any) -> Any:
    if not _is_whole(n):
        return off_cuts(lambda x: x.legendre_p(n, m), lambda x: [1 + x])(x)
    if _is_whole(m) and -m.real > n.real and -m.real > -n.real - 1:
        return acb(arb.nan())
    return x.legendre_p(n, m)


def _polynomial(facts: Facts, n: Tree, m: Tree, x: Tree) -> Tree:
    """The first kind at a whole degree and order."""
    if not facts.is_nonnegative(n):
        return _polynomial(facts, -n - 1, m, x)
    if not facts.is_nonnegative(n + m):
        # Sage's formula gives 0, and its numerical value is not 0.
        raise NotImplementedError("a whole order below minus the degree is not supported")
    if not facts.is_nonnegative(m):
        scale = power(-1, m) * gamma(n + m + 1) / gamma(n - m + 1)
        return scale * call("gen_legendre_P", n, -m, x)
    if not facts.is_nonnegative(n - m):
        return ZERO
    scale = power(-1, m) * power(2, -m) * gamma(2 * m + 1) / gamma(m + 1)
    return scale * _weight(m, x) * call("gegenbauer", n - m, m + HALF, x)


def _first_value(facts: Facts, n: Tree, m: Tree, x: Tree) -> Tree | None:
    if m == ZERO:
        return call("legendre_P", n, x)
    whole = facts.is_integer(n), facts.is_integer(m)
    if all(whole):
        return _polynomial(facts, n, m, x)
    if None in whole and False not in whole:
        # It may be a polynomial on some residue classes.
        facts.floor(n if whole[0] is None else m)
    if x == ZERO:
        return power(2, m) * PI**HALF / (gamma((n - m) / 2 + 1) * gamma((1 - n - m) / 2))
    if x == ONE:
        if whole[1]:
            return ONE if facts.is_zero(m) else ZERO
        require_positive(facts, -m)
        return ZERO
    if x == -ONE:
        raise NotImplementedError("a value at -1 is known only for a whole degree and order")
    return None


def _first_by_gauss(facts: Facts, n: Tree, m: Tree, x: Tree) -> Tree | None:
    """14.3.1, and its limit at whole orders."""
    whole, place = facts.is_integer(m), (1 - x) / 2
    if whole is False or not facts.is_positive(m):
        series = call("hypergeometric_2_1", -n, n + 1, 1 - m, place)
        return (1 + x) ** (m / 2) * (1 - x) ** (-m / 2) * series / gamma(1 - m)
    if whole is None:
        return None
    scale = power(-1, m) * power(2, -m) * gamma(n + m + 1) / (gamma(m + 1) * gamma(n - m + 1))
    return scale * _weight(m, x) * call("hypergeometric_2_1", m - n, n + m + 1, m + 1, place)


def _second_by_legendre(n: Tree, order: int, x: Tree) -> Tree:
    """By the recurrence that lowers the order and raises the degree."""
    functions = [call("legendre_Q", n + k, x) for k in range(order + 1)]
    for m in range(order):
        functions = [
            add((n + k - m + 1) * functions[k + 1], -(n + k + m + 1) * x * functions[k])
            for k in range(order - m)
        ]
    return functions[0] * _weight(-ONE * order, x)


def _second_value(facts: Facts, n: Tree, m: Tree, x: Tree) -> Tree | None:
    if facts.is_integer(n + m) is not False and not facts.is_nonnegative(n + m):
        if facts.is_integer(n + m) is None:
            facts.floor(n + m)
        if facts.is_integer(n + HALF):
            raise NotImplementedError("a negative whole sum of degree and order is not supported")
        raise ZeroDivisionError
    if x.rational in (1, -1):
        if facts.is_integer(m) and (x == ONE or facts.is_integer(n)):
            raise ZeroDivisionError
        raise NotImplementedError("a value at 1 or -1 is not supported")
    has_legendre = facts.is_integer(n) is False or facts.is_nonnegative(n)
    if m.integer is not None and 0 <= m.integer <= LARGEST_ORDER and has_legendre:
        return _second_by_legendre(n, m.integer, x)
    if x == ZERO:
        scale = -power(2, m - 1) * PI**HALF * call("sin", PI * (n + m) / 2)
        return scale * gamma((n + m + 1) / 2) / gamma((n - m) / 2 + 1)
    return None


def _second_by_first(facts: Facts, n: Tree, m: Tree, x: Tree) -> Tree | None:
    """14.3.2."""
    if facts.is_integer(m) is not False:
        return None
    plus, minus = (call("gen_legendre_P", n, sign * m, x) for sign in (1, -1))
    difference = call("cos", PI * m) * plus - gamma(n + m + 1) / gamma(n - m + 1) * minus
    return gamma(m) * gamma(1 - m) * difference / 2


def _singularities(facts: Facts, n: Tree, m: Tree, x: Tree) -> list[Locus]:
    return cuts(1 - x, 1 + x)


def _record(kind: str, ball: Rule, value: Rule, formula: Rule) -> Record:
    name = f"gen_legendre_{kind}"

    def near(facts: Facts, point: Tree, depth: int, n: Tree, m: Tree, x: Tree) -> Tree | None:
        return formula(facts, n, m, x) if point.rational in (1, -1) else None

    return Record(
        name,
        3,
        ball,
        special=lambda n, m, x: call(f"legendre_{kind}", n, x) if m == ZERO else None,
        equations=lambda: _definition(name),
        value=value,
        singularities=_singularities,
        near=near,
        far=lambda facts, ray, *arguments: formula(facts, *arguments),
    )


RECORDS = [
    _record("P", _first_ball, _first_value, _first_by_gauss),
    _record(
        "Q",
        off_cuts(lambda n, m, x: x.legendre_q(n, m), lambda n, m, x: [1 - x, 1 + x]),
        _second_value,
        _second_by_first,
    ),
]
