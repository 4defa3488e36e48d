"""A function of formal indices and arguments, given by the module that holds it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

from sage_redct.arithmetic.polynomials import Polynomial
from sage_redct.arithmetic.vectors import Vector
from sage_redct.dfinite.module import Module, quotient_by
from sage_redct.dfinite.trees import Tree, base_tree, call
from sage_redct.operators.algebra import Monomial
from sage_redct.operators.generators import Generator, QShift
from sage_redct.operators.groebner import Divisors


class Values(Protocol):
    """Those of a sequence, which has them from ``origin`` on."""

    origin: Monomial

    def is_inside(self, index: Monomial) -> bool: ...

    def value(self, index: Monomial) -> Tree: ...


@dataclass(eq=False, repr=False)
class Definition:
    """
    A function with one argument for each generator of ``module``, in that order.

    The function is ``vector``; ``basis(arguments)`` spells out the basis of the module. If the
    function is ``analytic`` in its indices, a relation holds wherever its coefficients exist.
    The last ``elementary`` members of the basis are read as they are spelled.
    """

    name: str
    module: Module
    vector: Vector
    basis: Callable[[Sequence[Tree]], list[Tree]]
    analytic: bool = False
    parameters: frozenset[str] = frozenset()
    equations: Divisors | None = None
    # The sum, the integral or the call that the function is, if it is one.
    held: Tree | None = None
    elementary: int = 0
    # What ``vector`` is to be multiplied by, where the function's own relations hold radicals.
    factor: Callable[[Sequence[Tree]], Tree] | None = None
    values: Values | None = None
    # For the values, the matrix of a generator holds only off the zeros of its guard.
    guards: dict[Generator, Polynomial] = field(default_factory=dict)
    # Of a declared function: its saved form, the Sage function that stands for it alone, and
    # the one that stands for the latest declaration of its name.
    saved: tuple[Any, ...] = ()
    sage: Any = None
    by_name: Any = None

    def __repr__(self) -> str:
        return self.name

    @property
    def generators(self) -> tuple[Generator, ...]:
        return self.module.algebra.generators


def stepped(generator: Generator, argument: Tree, amount: int) -> Tree:
    """What so many twists make of the variable, where that is ``argument``."""
    if isinstance(generator, QShift):
        return argument * base_tree(generator.step.base) ** (generator.step.exponent * amount)
    return argument + amount * generator.is_index


def spelled_out(tree: Tree) -> Tree | None:
    """The sum or integral that a call stands for, if any."""
    head = tree.head
    if not isinstance(head, Definition) or head.held is None:
        return None
    return head.held.at(
        {g.variable: a for g, a in zip(head.generators, tree.arguments, strict=True)}
    )


@dataclass(frozen=True)
class Derivative:
    """The head of a partial derivative of a declared function."""

    function: Definition
    orders: Monomial

    @property
    def parameters(self) -> frozenset[str]:
        return self.function.parameters


def defined_by(name: str, equations: Divisors) -> Definition:
    """The function about which nothing is known but a Gröbner basis that annihilates it."""
    presentation, generators = quotient_by(equations), equations.algebra.generators

    def image(monomial: Monomial, arguments: Sequence[Tree]) -> Tree:
        steps = list(zip(generators, monomial, strict=True))
        orders = tuple(power * generator.is_derivation for generator, power in steps)
        moved = (stepped(g, each, power) for each, (g, power) in zip(arguments, steps, strict=True))
        return call(Derivative(definition, orders) if any(orders) else definition, *moved)

    definition = Definition(
        name,
        presentation.module,
        presentation.vector,
        lambda arguments: [image(monomial, arguments) for monomial in equations.staircase()],
        parameters=frozenset(equations.algebra.field.variables) - {g.variable for g in generators},
        equations=equations,
    )
    return definition


def values_of(tree: Tree) -> Values | None:
    """If it is a call of a sequence with initial values."""
    return tree.head.values if isinstance(tree.head, Definition) else None
