"""Special functions written out, where their index is a fixed integer."""

from collections.abc import Callable, Sequence
from math import factorial

from sage_redct.dfinite.trees import HALF, ONE, Operand, Tree, add, as_tree, multiply


def rising(start: Operand, count: int) -> Tree:
    return multiply(*(as_tree(start) + step for step in range(count)))


def choose(top: Operand, count: int) -> Tree:
    return rising(as_tree(top) - count + 1, count) / factorial(count)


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


def _laguerre(n: int, a: Operand, x: Tree) -> Tree:
    return add(*(choose(as_tree(a) + n, n - j) * (-x) ** j / factorial(j) for j in range(n + 1)))


# By name, the polynomial of a nonnegative degree.
POLYNOMIALS: dict[str, Callable[..., Tree]] = {
    "legendre_P": lambda n, x: _gegenbauer(n, HALF, x),
    "chebyshev_T": lambda n, x: _gegenbauer(n, 1, x) - x * _gegenbauer(n - 1, 1, x),
    "chebyshev_U": lambda n, x: _gegenbauer(n, 1, x),
    "gegenbauer": _gegenbauer,
    "jacobi_P": _jacobi,
    "hermite": _hermite,
    "laguerre": lambda n, x: _laguerre(n, 0, x),
    "gen_laguerre": _laguerre,
}


def hypergeometric_term(upper: Sequence[Tree], lower: Sequence[Tree], index: int) -> Tree:
    """The coefficient of ``x^index`` in a hypergeometric series."""
    above = multiply(*(rising(each, index) for each in upper))
    return above / multiply(*(rising(each, index) for each in (*lower, ONE)))
