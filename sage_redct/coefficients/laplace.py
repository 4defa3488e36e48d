"""
The residue of ``w/(1 - t f)`` from that of ``w exp(v f)``, by a formal Laplace transform.

The transform trades degrees for rank. Each critical value of ``f`` is a singularity of the first
function, and only an exponent of the second, whose modules therefore stay small.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from math import factorial

from sage_redct.arithmetic.field import RationalFunction
from sage_redct.arithmetic.polynomials import coefficients, degree
from sage_redct.arithmetic.vectors import Vector
from sage_redct.coefficients.expansions import Expansion, laurent_terms
from sage_redct.coefficients.unrolling import unrolled
from sage_redct.dfinite.generated_module import present
from sage_redct.dfinite.module import Module, Presentation
from sage_redct.dfinite.reader import scalar_of
from sage_redct.dfinite.trees import Tree, add, call, factored_tree, fresh_symbol, multiply
from sage_redct.operators.algebra import normalized
from sage_redct.operators.generators import Derivation, Generator
from sage_redct.operators.groebner import Divisors, trimmed
from sage_redct.telescoping.changes import equivalent_integrands
from sage_redct.telescoping.iteration import Step
from sage_redct.telescoping.problem import Problem

# The coefficients of the residue below a power of ``t``.
Coefficients = Callable[[int], dict[int, Tree]]


def _exponential(integrand: Tree, name: str, variable: Tree) -> Tree | None:
    """``w exp(v f)``, if the integrand has that form in the variable ``name``."""
    factors = integrand.operands("*")
    moving = multiply(*(each for each in factors if name in each.symbols))
    if name not in moving.symbols or not moving.is_rational_function():
        return None
    value = scalar_of(moving, [Derivation(name)])
    if value.field.meanings or (degree(value.numerator), degree(value.denominator)) != (0, 1):
        return None
    constant, slope = coefficients(value.denominator)
    if not constant:
        return None
    weight, ratio = (
        factored_tree(value.field.fraction(p, constant)) for p in (value.numerator, -slope)
    )
    others = (each for each in factors if name not in each.symbols)
    return multiply(*others, weight, call("exp", variable * ratio))


def _with_kernel(source: Presentation, inner: Generator, outer: Generator) -> Presentation:
    """A function of ``v`` times ``exp(-v/t)/t``."""
    field = source.module.field.with_names([*source.module.field.names, outer.variable])
    source = source.over(field)
    v, t = field.generator(inner.variable), field.generator(outer.variable)
    pairs = list(zip(source.module.identity(), source.module.matrices[inner], strict=True))
    matrices = {
        inner: [row - unit.scaled(1 / t) for unit, row in pairs],
        outer: [unit.scaled((v - t) / t**2) for unit, _ in pairs],
    }
    return Presentation(Module(field, len(pairs), matrices), source.vector, ())


class _Transform(Step):
    """The integral over ``v`` from 0 on, taken term by term."""

    def __init__(self, earlier: list[Step], outer: Generator, direct: Coefficients) -> None:
        (inner,) = earlier[-1].rest
        source = _with_kernel(earlier[-1].result, inner, outer)
        super().__init__(Problem.of(source, inner, (outer,)), [], earlier, by_ideal=True)
        self._direct = direct

    def _exponential_terms(self, count: int) -> list[Tree]:
        def direct(stop: int) -> dict[int, Tree]:
            return {n: each / factorial(n) for n, each in self._direct(stop).items()}

        (equation,) = self.path[-2].generators.operators
        series = unrolled(equation, self.problem.bound.variable, count, direct)
        return [series[power] for power in range(count)]

    def _boundary_term(self, telescoper: Vector) -> RationalFunction:
        """The certificate at 0, up to a power of ``t``. The basis is that of the derivatives."""
        name = self.problem.bound.variable
        parts = [
            (order - power, -power, value)
            for order, entry in self.problem.certificate(telescoper).items()
            for power, value in laurent_terms(factored_tree(entry), name, 1).items()
        ]
        terms = self._exponential_terms(1 + max((n for n, _, _ in parts), default=0))
        total = add(*(c * terms[n] * (factorial(n) // factorial(m)) for n, m, c in parts))
        return self.problem.algebra.field(scalar_of(total))

    @cached_property
    def generators(self) -> Divisors:
        algebra, (operator,) = self.problem.algebra, self.problem.solve().operators
        name = algebra.generators[0].variable
        if right := self._boundary_term(operator) / algebra.field.generator(name):
            left = Vector.of(algebra.field, {(1,): right, (0,): -right.derivative(name)})
            operator = normalized(algebra.product(left, operator))
        return trimmed(algebra, [operator])


class _Exponential(Step):
    """Ideals suit these modules better than quotients, which grow at an irregular singularity."""

    def __init__(
        self,
        source: Presentation,
        bounds: Sequence[Generator],
        earlier: list[Step],
        outer: Generator,
        direct: Coefficients,
    ) -> None:
        bound, *rest = bounds
        super().__init__(Problem.of(source, bound, tuple(rest)), rest, earlier, by_ideal=True)
        self._outer, self._direct = outer, direct

    @cached_property
    def following(self) -> list[Step]:
        if len(self.rest) == 1:
            return [_Transform(self.path, self._outer, self._direct)]
        return list(_steps(self.result, self.rest, self.path, self._outer, self._direct))


def _steps(
    source: Presentation,
    bounds: Sequence[Generator],
    earlier: list[Step],
    outer: Generator,
    direct: Coefficients,
) -> Iterator[Step]:
    """Any of ``bounds`` may come next, except the last, which is ``v``."""
    for bound in bounds[:-1]:
        order = [bound, *(each for each in bounds if each != bound)]
        yield _Exponential(source, order, earlier, outer, direct)


def exponential_steps(expansion: Expansion, free: Sequence[Generator]) -> Iterator[Step]:
    """The first steps of this route; none if it does not apply."""
    integrand, names = expansion.function, sorted(expansion.variables)
    if expansion.is_positive or [*map(type, free)] != [Derivation] or len(names) < 2:
        return
    if not integrand.is_rational_function() or scalar_of(integrand).field.meanings:
        return
    (outer,), variable = free, fresh_symbol("v", integrand.symbols | set(names))
    bounds = [*map(Derivation, [*names, variable.value])]

    def direct(stop: int) -> dict[int, Tree]:
        return expansion.coefficients(outer.variable, stop)

    for form in (integrand, *equivalent_integrands(integrand, names)):
        if function := _exponential(form, outer.variable, variable):
            yield from _steps(present(function, bounds)[0], bounds, [], outer, direct)
