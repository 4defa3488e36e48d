"""
The special functions that we know.

An entry gives a differential equation in the last argument, and for each index the next function
as a combination of ``F`` and ``F'``. The basis ``(F, F')`` keeps singular factors linear.
"""

import re
from collections.abc import Callable, Sequence
from functools import cache
from math import prod
from typing import Any, NamedTuple

from sage_redct.arithmetic.field import Field, RationalFunction
from sage_redct.arithmetic.relations import express
from sage_redct.arithmetic.vectors import Vector
from sage_redct.dfinite.definition import Definition
from sage_redct.dfinite.module import Matrix, Module
from sage_redct.dfinite.trees import HALF, PI, Tree, add, call, gamma, multiply
from sage_redct.operators.generators import Derivation, Generator, Shift

# Written once, and evaluated both on rational functions and on trees.
Rule = Callable[..., Any]


class Entry(NamedTuple):
    """``F'' = p F + q F'`` for ``(p, q) = equation(...)``; each step is ``u F + v F'`` likewise."""

    variables: str
    equation: Rule
    steps: tuple[Rule, ...] = ()
    # F' where the first step does not give it.
    derivative: Rule | None = None


def _bessel(square_sign: int, step: Rule) -> Entry:
    return Entry("n x", lambda n, x: (n**2 / x**2 - square_sign, -1 / x), (step,))


_CYLINDER = _bessel(1, lambda n, x: (n / x, -1))
_SPHERICAL = Entry("n x", lambda n, x: (n * (n + 1) / x**2 - 1, -2 / x), _CYLINDER.steps)
_LEGENDRE = Entry(
    "n x",
    lambda n, x: (n * (n + 1) / (x**2 - 1), 2 * x / (1 - x**2)),
    (lambda n, x: (x, (x**2 - 1) / (n + 1)),),
)

ENTRIES = {
    **dict.fromkeys(("bessel_J", "bessel_Y", "hankel1", "hankel2"), _CYLINDER),
    **dict.fromkeys(("spherical_bessel_J", "spherical_bessel_Y"), _SPHERICAL),
    **dict.fromkeys(("spherical_hankel1", "spherical_hankel2"), _SPHERICAL),
    "bessel_I": _bessel(-1, lambda n, x: (-n / x, 1)),
    "bessel_K": _bessel(-1, lambda n, x: (n / x, -1)),
    "airy_ai": Entry("x", lambda x: (x, 0), derivative=lambda x: call("airy_ai_prime", x)),
    "airy_bi": Entry("x", lambda x: (x, 0), derivative=lambda x: call("airy_bi_prime", x)),
    "legendre_P": _LEGENDRE._replace(
        derivative=lambda n, x: call("gegenbauer", n - 1, 3 * HALF, x)
    ),
    "legendre_Q": _LEGENDRE,
    "chebyshev_T": Entry(
        "n x",
        lambda n, x: (n**2 / (x**2 - 1), x / (1 - x**2)),
        (lambda n, x: (x, (x**2 - 1) / n),),
        lambda n, x: n * call("chebyshev_U", n - 1, x),
    ),
    "chebyshev_U": Entry(
        "n x",
        lambda n, x: (n * (n + 2) / (x**2 - 1), 3 * x / (1 - x**2)),
        (lambda n, x: ((n + 2) * x / (n + 1), (x**2 - 1) / (n + 1)),),
        lambda n, x: 2 * call("gegenbauer", n - 1, 2, x),
    ),
    "gegenbauer": Entry(
        "n a x",
        lambda n, a, x: (n * (n + 2 * a) / (x**2 - 1), (2 * a + 1) * x / (1 - x**2)),
        (
            lambda n, a, x: ((n + 2 * a) * x / (n + 1), (x**2 - 1) / (n + 1)),
            lambda n, a, x: ((n + 2 * a) / (2 * a), x / (2 * a)),
        ),
        lambda n, a, x: 2 * a * call("gegenbauer", n - 1, a + 1, x),
    ),
    "jacobi_P": Entry(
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
    "hermite": Entry("n x", lambda n, x: (-2 * n, 2 * x), (lambda n, x: (2 * x, -1),)),
    "gen_laguerre": Entry(
        "n a x",
        lambda n, a, x: (-n / x, (x - a - 1) / x),
        (lambda n, a, x: ((n + a + 1 - x) / (n + 1), x / (n + 1)), lambda n, a, x: (1, -1)),
        lambda n, a, x: call("gen_laguerre", n, a, x) - call("gen_laguerre", n, a + 1, x),
    ),
}

# Functions that are a part of another's basis.
DERIVATIVES = {"airy_ai_prime": "airy_ai", "airy_bi_prime": "airy_bi"}

# Functions given by their derivative.
PRIMITIVES: dict[str, Rule] = {
    "log": lambda x: 1 / x,
    "arctan": lambda x: 1 / (1 + x**2),
    "arctanh": lambda x: 1 / (1 - x**2),
    "arcsin": lambda x: (1 - x**2) ** -HALF,
    "arcsinh": lambda x: (1 + x**2) ** -HALF,
    "erf": lambda x: 2 * PI**-HALF * call("exp", -(x**2)),
}

# Functions given by their difference in the argument at this position.
ANTIDIFFERENCES: dict[str, tuple[int, Rule]] = {
    "harmonic_number": (0, lambda n, order: (n + 1) ** -order),
    "psi": (1, lambda order, x: -gamma(order + 1) * (-x) ** (-order - 1)),
}

# Functions that are written with others.
REWRITES: dict[str, Rule] = {
    "factorial": lambda n: gamma(n + 1),
    "beta": lambda a, b: gamma(a) * gamma(b) / gamma(a + b),
    "catalan_number": lambda n: gamma(2 * n + 1) / (gamma(n + 1) * gamma(n + 2)),
    "laguerre": lambda n, x: call("gen_laguerre", n, 0, x),
    "sinh": lambda x: (call("exp", x) - call("exp", -x)) / 2,
    "cosh": lambda x: (call("exp", x) + call("exp", -x)) / 2,
    "erfc": lambda x: 1 - call("erf", x),
    "arccos": lambda x: PI / 2 - call("arcsin", x),
}

NOT_D_FINITE = frozenset(
    {"tan", "cot", "sec", "csc", "tanh", "coth", "sech", "csch", "zeta", "lambert_w"}
)


def is_bessel(head: object) -> bool:
    return isinstance(head, str) and ("bessel" in head or "hankel" in head)


def hypergeometric_shape(head: object) -> tuple[int, int] | None:
    """The numbers of upper and lower parameters, if ``head`` is a hypergeometric function."""
    match = re.fullmatch(r"hypergeometric_(\d+)_(\d+)", head) if isinstance(head, str) else None
    return (int(match[1]), int(match[2])) if match else None


def loses_a_limit(tree: Tree) -> bool:
    """
    Whether a call is a hypergeometric series at 1 whose contiguity relations need it to end.

    They hold ``1 - x`` times a derivative, which for a small integer excess does not tend to 0.
    """
    shape = hypergeometric_shape(tree.head)
    if shape is None or shape[0] != shape[1] + 1 or tree.arguments[-1].rational != 1:
        return False
    excess = (add(*tree.arguments[shape[0] : -1]) - add(*tree.arguments[: shape[0]])).integer
    return excess is not None and excess <= shape[0] - 2


def _row(field: Field, values: Sequence[Any]) -> Vector:
    return Vector.of(field, {index: field(value) for index, value in enumerate(values)})


def companion_matrix(field: Field, last: Sequence[Any]) -> Matrix:
    return [*(Vector.unit(field, index) for index in range(1, len(last))), _row(field, last)]


def _derivatives(first: Vector, companion: Matrix) -> Matrix:
    """A function in the basis of derivatives, followed by its own derivatives."""
    rows = [first]
    while len(rows) < len(companion):
        rows.append(Derivation("x").act(rows[-1], companion))
    return rows


def _second_order(name: str, entry: Entry) -> Definition:
    field = Field(entry.variables.split())
    variables = [field.generator(variable) for variable in field.names]
    companion = companion_matrix(field, entry.equation(*variables))
    matrices: dict[Generator, Matrix] = {
        Shift(index): _derivatives(_row(field, step(*variables)), companion)
        for index, step in zip(field.names, entry.steps, strict=False)
    }

    def derivative(function: Tree) -> Tree:
        first, *rest = function.arguments
        try:
            own, slope = entry.steps[0](first, *rest)
            return (call(name, first + 1, *rest) - own * function) / slope
        except (IndexError, ZeroDivisionError):
            if entry.derivative is None:
                raise ValueError(f"{name} is singular at this argument") from None
            result: Tree = entry.derivative(first, *rest)
            return result

    def basis(arguments: Sequence[Tree]) -> list[Tree]:
        return [call(name, *arguments), derivative(call(name, *arguments))]

    module = Module(field, 2, matrices | {Derivation("x"): companion})
    return Definition(name, module, Vector.unit(field, 0), basis, analytic=True)


def _fibonacci_like(name: str) -> Definition:
    field = Field(["n"])
    module = Module(field, 2, {Shift("n"): companion_matrix(field, (1, 1))})

    def basis(arguments: Sequence[Tree]) -> list[Tree]:
        return [call(name, arguments[0]), call(name, arguments[0] + 1)]

    return Definition(name, module, Vector.unit(field, 0), basis, analytic=True)


def _hypergeometric(name: str, upper_count: int, lower_count: int) -> Definition:
    uppers = [f"a{index}" for index in range(upper_count)]
    lowers = [f"b{index}" for index in range(lower_count)]
    field, rank = Field([*uppers, *lowers, "x"]), max(upper_count, lower_count + 1)
    x = field.generator("x")
    free = [Vector.unit(field, order + 1) for order in range(rank + 1)]

    def theta_plus(constant: RationalFunction, vector: Vector, rows: Matrix = free) -> Vector:
        return Derivation("x").act(vector, rows).scaled(x) + vector.scaled(constant)

    one = left = right = Vector.unit(field, 0)
    for lower in lowers:
        left = theta_plus(field.generator(lower) - 1, left)
    for upper in uppers:
        right = theta_plus(field.generator(upper), right)
    equation = (Derivation("x").act(left, free) - right).monic(rank)
    companion = companion_matrix(field, [-equation[order] for order in range(rank)])

    def contiguous(constant: RationalFunction) -> Matrix:
        return _derivatives(theta_plus(constant, one, companion).scaled(1 / constant), companion)

    identity = [Vector.unit(field, order) for order in range(rank)]
    matrices: dict[Generator, Matrix] = {Shift(a): contiguous(field.generator(a)) for a in uppers}
    for lower in lowers:
        # The same kind of operator lowers a lower parameter.
        lowering = [row.shift(lower) for row in contiguous(field.generator(lower) - 1)]
        matrices[Shift(lower)] = express(lowering, identity)

    def basis(arguments: Sequence[Tree]) -> list[Tree]:
        *indices, argument = arguments
        exponents = [1] * upper_count + [-1] * lower_count
        factors = [
            multiply(*((each + order) ** e for each, e in zip(indices, exponents, strict=True)))
            for order in range(rank - 1)
        ]
        return [
            prod(factors[:order], start=call(name, *(each + order for each in indices), argument))
            for order in range(rank)
        ]

    module = Module(field, rank, matrices | {Derivation("x"): companion})
    return Definition(name, module, one, basis, analytic=True)


@cache
def _tabulated(name: str) -> Definition | None:
    if name in ENTRIES:
        return _second_order(name, ENTRIES[name])
    if name in ("fibonacci", "lucas"):
        return _fibonacci_like(name)
    shape = hypergeometric_shape(name)
    return _hypergeometric(name, *shape) if shape else None


def definition_of(head: object) -> Definition | None:
    if isinstance(head, Definition):
        return head
    return _tabulated(head) if isinstance(head, str) else None
