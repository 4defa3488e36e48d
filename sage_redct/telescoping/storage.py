"""
The saved form of ideals and expressions: lists, tuples, strings and integers.

It mentions no class of Sage or of ore_algebra, so it opens wherever sage_redct runs.
"""

import sys
from dataclasses import asdict
from fractions import Fraction
from typing import Any

from sage_redct.arithmetic.bases import Power
from sage_redct.arithmetic.field import Field
from sage_redct.arithmetic.numbers import AlgebraicInteger
from sage_redct.arithmetic.polynomials import Polynomial
from sage_redct.arithmetic.vectors import Vector
from sage_redct.dfinite.declared_functions import DeclaredFunction, named_function
from sage_redct.dfinite.declared_sequences import sequence_of
from sage_redct.dfinite.definition import Definition, Derivative, defined_by, spelled_out
from sage_redct.dfinite.module import Module, Presentation
from sage_redct.dfinite.symbolic import declarations, function_for
from sage_redct.dfinite.trees import Tree
from sage_redct.operators.algebra import Algebra
from sage_redct.operators.generators import generator_named
from sage_redct.operators.groebner import Divisors
from sage_redct.settings import limits, limits_at_least

_declared: dict[str, Definition] = {}


def _write_polynomial(polynomial: Polynomial) -> list[Any]:
    return [(tuple(map(int, powers)), int(value)) for powers, value in polynomial.terms()]


def write_vector(vector: Vector) -> tuple[Any, ...]:
    entries = [(key, _write_polynomial(entry)) for key, entry in vector.entries.items()]
    return entries, _write_polynomial(vector.denominator)


def read_vector(data: Any, field: Field) -> Vector:
    entries = {key: field.context.from_dict(dict(terms)) for key, terms in data[0]}
    return Vector(field, entries, field.context.from_dict(dict(data[1])))


def write_function(function: Definition) -> tuple[Any, ...]:
    if function.saved:
        return function.saved
    if function.equations is None:
        raise NotImplementedError(f"the function {function.name} cannot be saved")
    return function.name, write_operators(function.equations.algebra, function.equations.operators)


def declared(name: str, equations: dict[str, Any]) -> Definition:
    """Equal declarations give one object, so that a loaded function is the one that was saved."""
    if (key := repr((name, equations))) not in _declared:
        algebra, operators = read_operators(equations)
        if "values" in equations:
            given = {index: read_tree(value) for index, value in equations["values"]}
            function = sequence_of(name, algebra, operators, given)
        else:
            function = defined_by(name, Divisors(algebra, operators))
        function.saved, function.sage = (name, equations), DeclaredFunction(function)
        function.by_name = (
            None if function.values else named_function(name, len(algebra.generators))
        )
        _declared[key] = function
    return _declared[key]


def _loaded(name: str, equations: dict[str, Any]) -> Definition:
    """It was within the limits under which it was declared."""
    with limits_at_least(dict.fromkeys(asdict(limits), sys.maxsize)):
        return declared(name, equations)


def read_function(name: str, equations: dict[str, Any]) -> Any:
    return _loaded(name, equations).sage


def read_named_function(name: str, equations: dict[str, Any]) -> Any:
    """It is declared again, unless its name has another meaning by now."""
    declarations.setdefault(name, function := _loaded(name, equations))
    return function_for(function)


def read_basis(data: dict[str, Any]) -> Divisors:
    return Divisors(*read_operators(data), is_limited=False)


def write_tree(tree: Tree) -> tuple[Any, ...]:
    if tree.head == "number":
        return "number", tree.value.numerator, tree.value.denominator
    if tree.head in ("symbol", "algebraic"):
        return (tree.head, tree.value) if tree.head == "symbol" else (tree.head, *tree.value)
    if held := spelled_out(tree):
        return write_tree(held)
    head, arguments = tree.head, [write_tree(argument) for argument in tree.arguments]
    if isinstance(head, Definition):
        head = Derivative(head, ())
    if isinstance(head, Derivative):
        return "declared", *write_function(head.function), head.orders, arguments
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


def read_tree(data: Any) -> Tree:
    kind = data[0]
    if kind == "number":
        return Tree(kind, value=Fraction(*data[1:]))
    if kind in ("symbol", "algebraic"):
        return Tree(kind, value=data[1] if kind == "symbol" else AlgebraicInteger(*data[1:]))
    arguments = tuple(map(read_tree, data[-1]))
    if kind == "call":
        return Tree(data[1], arguments)
    _, name, equations, orders, _ = data
    function = _loaded(name, equations)
    return Tree(Derivative(function, orders) if orders else function, arguments)


def read_operators(data: dict[str, Any]) -> tuple[Algebra, list[Vector]]:
    context = Field(data["names"]).context
    moduli = {name: context.from_dict(dict(terms)) for name, terms in data["moduli"].items()}
    trees = {name: read_tree(meaning) for name, meaning in data["meanings"].items()}
    meanings = {name: t.value if t.head == "algebraic" else t for name, t in trees.items()}
    meanings |= {name: Power.named(name) for name in data.get("powers", ())}
    field = Field(data["names"], moduli, meanings)
    algebra = Algebra(field, tuple(map(generator_named, data["generators"])))
    return algebra, [read_vector(vector, field) for vector in data["vectors"]]


def read_presentation(data: dict[str, Any]) -> Presentation:
    (algebra, rows), rank = read_operators(data["rows"]), data["rank"]
    matrices = {g: rows[i * rank : (i + 1) * rank] for i, g in enumerate(algebra.generators)}
    functions, expression = data["functions"], data["expression"]
    return Presentation(
        Module(algebra.field, rank, matrices),
        rows[-1],
        None if functions is None else tuple(map(read_tree, functions)),
        None if expression is None else read_tree(expression),
    )
