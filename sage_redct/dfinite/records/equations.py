"""The modules of special functions, from the equations in their records."""

from collections.abc import Sequence
from math import prod
from typing import Any, NamedTuple

from sage_redct.arithmetic.field import Field, RationalFunction
from sage_redct.arithmetic.relations import express
from sage_redct.arithmetic.vectors import Vector
from sage_redct.dfinite.definition import Definition
from sage_redct.dfinite.module import Matrix, Module
from sage_redct.dfinite.records.record import Rule
from sage_redct.dfinite.trees import Tree, call, multiply
from sage_redct.operators.generators import Derivation, Generator, Shift


class SecondOrder(NamedTuple):
    """
    ``F'' = p F + q F'`` in the last variable, for ``(p, q) = equation(...)``.

    For each index, a step gives the next function as ``u F + v F'`` likewise. The basis ``(F, F')``
    keeps singular factors linear.
    """

    variables: str
    equation: Rule
    steps: tuple[Rule, ...] = ()
    # F' where the first step does not give it.
    derivative: Rule | None = None
    # Whether to spell F' like that everywhere, since it has no denominator.
    prefers_derivative: bool = False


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


def second_order(name: str, entry: SecondOrder) -> Definition:
    field = Field(entry.variables.split())
    variables = [field.generator(variable) for variable in field.names]
    companion = companion_matrix(field, entry.equation(*variables))
    matrices: dict[Generator, Matrix] = {
        Shift(index): _derivatives(_row(field, step(*variables)), companion)
        for index, step in zip(field.names, entry.steps, strict=False)
    }

    def derivative(function: Tree) -> Tree:
        first, *rest = function.arguments
        if entry.derivative and entry.prefers_derivative:
            preferred: Tree = entry.derivative(first, *rest)
            return preferred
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


def inhomogeneous(name: str, entry: SecondOrder, source: Rule, ratios: Rule) -> Definition:
    """
    For one index, where ``entry`` gives a third coefficient: that of an elementary ``source``.

    ``ratios`` gives the quotients by the source of its shift and of its derivative.
    """
    field = Field(entry.variables.split())
    variables = [field.generator(variable) for variable in field.names]
    shifted, derived = (_row(field, (0, 0, each)) for each in ratios(*variables))
    companion = [Vector.unit(field, 1), _row(field, entry.equation(*variables)), derived]
    step = _row(field, entry.steps[0](*variables))
    matrices: dict[Generator, Matrix] = {
        Shift(field.names[0]): [step, Derivation("x").act(step, companion), shifted],
        Derivation("x"): companion,
    }

    def basis(arguments: Sequence[Tree]) -> list[Tree]:
        assert entry.derivative is not None
        return [call(name, *arguments), entry.derivative(*arguments), source(*arguments)]

    module = Module(field, 3, matrices)
    return Definition(name, module, Vector.unit(field, 0), basis, analytic=True, elementary=1)


def fibonacci_like(name: str) -> Definition:
    field = Field(["n"])
    module = Module(field, 2, {Shift("n"): companion_matrix(field, (1, 1))})

    def basis(arguments: Sequence[Tree]) -> list[Tree]:
        return [call(name, arguments[0]), call(name, arguments[0] + 1)]

    return Definition(name, module, Vector.unit(field, 0), basis, analytic=True)


def generalized_hypergeometric(name: str, upper_count: int, lower_count: int) -> Definition:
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
