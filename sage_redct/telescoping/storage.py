"""
The saved form of ideals and expressions: lists, tuples, strings and integers, with a version.

It mentions no class of Sage or of ore_algebra, so it opens wherever sage_redct runs.
"""

from fractions import Fraction
from typing import Any

from sage_redct.arithmetic.bases import Power
from sage_redct.arithmetic.field import Field
from sage_redct.arithmetic.numbers import AlgebraicInteger
from sage_redct.arithmetic.polynomials import Polynomial
from sage_redct.arithmetic.vectors import Vector
from sage_redct.dfinite.definition import Definition, Derivative, defined_by
from sage_redct.dfinite.module import Module, Presentation
from sage_redct.dfinite.trees import Tree
from sage_redct.operators.algebra import Algebra
from sage_redct.operators.generators import generator_named
from sage_redct.operators.groebner import Divisors

VERSION = 1


def check_version(data: dict[str, Any]) -> None:
    if data["version"] > VERSION:
        raise ValueError(
            f"this was saved in format {data['version']}; upgrade sage_redct to open it"
        )


def _write_polynomial(polynomial: Polynomial) -> list[Any]:
    return [(tuple(map(int, powers)), int(value)) for powers, value in polynomial.terms()]


def write_vector(vector: Vector) -> tuple[Any, ...]:
    entries = [(key, _write_polynomial(entry)) for key, entry in vector.entries.items()]
    return entries, _write_polynomial(vector.denominator)


def read_vector(data: Any, field: Field) -> Vector:
    entries = {key: field.context.from_dict(dict(terms)) for key, terms in data[0]}
    return Vector(field, entries, field.context.from_dict(dict(data[1])))


def write_tree(tree: Tree) -> tuple[Any, ...]:
    if tree.head == "number":
        return "number", tree.value.numerator, tree.value.denominator
    if tree.head in ("symbol", "algebraic"):
        return (tree.head, tree.value) if tree.head == "symbol" else (tree.head, *tree.value)
    head, arguments = tree.head, [write_tree(argument) for argument in tree.arguments]
    if isinstance(head, Definition):
        head = Derivative(head, ())
    if isinstance(head, Derivative):
        equations = head.function.equations
        if equations is None:
            raise NotImplementedError(f"the function {head.function.name} cannot be saved")
        data = write_operators(equations.algebra, equations.operators)
        return "declared", head.function.name, data, head.orders, arguments
    return "call", head, arguments


def write_operators(algebra: Algebra, operators: list[Vector]) -> dict[str, Any]:
    field = algebra.field
    return {
        "names": field.names,
        "moduli": {name: _write_polynomial(modulus) for name, modulus in field.moduli.items()},
        "meanings": {
            name: write_tree(m if isinstance(m, Tree) else Tree("algebraic", value=m))
            for name, m in field.meanings.items()
            if name not in field.powers
        },
        **({"powers": list(field.powers)} if field.powers else {}),
        "generators": [generator.full_name for generator in algebra.generators],
        "vectors": [write_vector(operator) for operator in operators],
    }


def write_presentation(presentation: Presentation) -> dict[str, Any]:
    module, functions, expression = (
        presentation.module,
        presentation.functions,
        presentation.expression,
    )
    rows = [row for matrix in module.matrices.values() for row in matrix]
    return {
        "rank": module.rank,
        "rows": write_operators(module.algebra, [*rows, presentation.vector]),
        "functions": None if functions is None else [write_tree(tree) for tree in functions],
        "expression": None if expression is None else write_tree(expression),
    }


class Loader:
    """Reads one saved object. A declared function that occurs several times is built once."""

    def __init__(self) -> None:
        self._definitions: dict[str, Definition] = {}

    def tree(self, data: Any) -> Tree:
        kind = data[0]
        if kind == "number":
            return Tree(kind, value=Fraction(*data[1:]))
        if kind in ("symbol", "algebraic"):
            return Tree(kind, value=data[1] if kind == "symbol" else AlgebraicInteger(*data[1:]))
        arguments = tuple(map(self.tree, data[-1]))
        if kind == "call":
            return Tree(data[1], arguments)
        _, name, equations, orders, _ = data
        if (key := repr((name, equations))) not in self._definitions:
            self._definitions[key] = defined_by(name, Divisors(*self.operators(equations)))
        function = self._definitions[key]
        return Tree(Derivative(function, orders) if orders else function, arguments)

    def operators(self, data: dict[str, Any]) -> tuple[Algebra, list[Vector]]:
        context = Field(data["names"]).context
        moduli = {name: context.from_dict(dict(terms)) for name, terms in data["moduli"].items()}
        trees = {name: self.tree(meaning) for name, meaning in data["meanings"].items()}
        meanings = {name: t.value if t.head == "algebraic" else t for name, t in trees.items()}
        meanings |= {name: Power.named(name) for name in data.get("powers", ())}
        field = Field(data["names"], moduli, meanings)
        algebra = Algebra(field, tuple(map(generator_named, data["generators"])))
        return algebra, [read_vector(vector, field) for vector in data["vectors"]]

    def presentation(self, data: dict[str, Any]) -> Presentation:
        (algebra, rows), rank = self.operators(data["rows"]), data["rank"]
        matrices = {g: rows[i * rank : (i + 1) * rank] for i, g in enumerate(algebra.generators)}
        functions, expression = data["functions"], data["expression"]
        return Presentation(
            Module(algebra.field, rank, matrices),
            rows[-1],
            None if functions is None else tuple(map(self.tree, functions)),
            None if expression is None else self.tree(expression),
        )
