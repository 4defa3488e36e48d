"""
Summands with singularities that differ by a large integer, as in ``binomial(n, k)/(k + 200)``.

The least telescoper carries one singularity to the other, so its degree grows with the distance
and its certificate has a pole at every step. With a parameter in place of the offset both stay
small, at the price of a higher order. The identity ``L(f) = Delta(G)`` still holds when the value
is put back, unless a denominator vanishes.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import pairwise
from math import floor

from sage_redct.arithmetic.field import Field, RationalFunction
from sage_redct.arithmetic.polynomials import coefficients, degree
from sage_redct.arithmetic.vectors import Vector
from sage_redct.dfinite.generated_module import Guards
from sage_redct.dfinite.module import Module, Presentation
from sage_redct.dfinite.reader import scalar_of
from sage_redct.dfinite.trees import Tree, factored_tree, fresh_symbol, multiply, symbol, tree_of
from sage_redct.operators.generators import Shift
from sage_redct.telescoping.problem import Problem

# Singularities that are at most this many steps apart are carried to each other.
NEAR = 32


def _with_singular_parts(tree: Tree, name: str, replace: Callable[[Tree], Tree]) -> Tree:
    """Replace each factor of a denominator, and each argument of gamma or its relatives."""

    def part(each: Tree) -> Tree:
        return replace(each) if name in each.symbols and each.is_rational_function() else each

    if name not in tree.symbols:
        return tree
    if tree.head in ("gamma", "psi", "harmonic_number"):
        return tree.mapped(part)
    if tree.head == "^" and (tree.arguments[1].integer or 0) < 0 and tree.is_rational_function():
        factors = factored_tree(scalar_of(tree)).operands("*")
        powers = (each.arguments if each.head == "^" else (each, 1) for each in factors)
        return multiply(*(part(base) ** exponent for base, exponent in powers))
    if tree.head in ("+", "*", "^"):
        return tree.mapped(lambda each: _with_singular_parts(each, name, replace))
    return tree


def _location(part: Tree, name: str) -> tuple[Tree, int]:
    """A monic polynomial that names the orbit of a part, and the position in that orbit."""
    value = scalar_of(part, [Shift(name)])
    if degree(value.numerator) < 1 or degree(value.denominator) > 0:
        return part, 0
    field, (*_, second, first) = value.field, coefficients(value.numerator)
    position = floor(field.fraction(second, first * degree(value.numerator)).constant_term())
    monic = field.fraction(value.numerator, first).shift(name, -position)
    if degree(value.numerator) == 1:
        # The poles of gamma(2*k) meet those of gamma(k + 1/2) too.
        monic -= monic.constant_term()
    return tree_of(monic), position


def with_general_offsets(
    forms: Sequence[Tree], name: str, taken: set[str]
) -> tuple[dict[Tree, Tree], dict[str, int]]:
    """Each form with parameters for its large offsets in ``name``, and their values."""
    offsets: dict[str, int] = {}
    taken = taken.union(*(form.symbols for form in forms))

    def parameter(value: int) -> Tree:
        result = fresh_symbol(f"offset{'_' * (value < 0)}{abs(value)}", taken)
        offsets[result.value] = value
        return result

    def general(form: Tree) -> Tree:
        orbits: dict[Tree, dict[Tree, int]] = defaultdict(dict)

        def note(part: Tree) -> Tree:
            orbit, position = _location(part, name)
            orbits[orbit][part] = position
            return part

        _with_singular_parts(form, name, note)
        moved = {}
        for positions in orbits.values():
            clusters = _clusters(sorted(positions.values()))
            home = min(clusters.values(), key=abs)
            for part, position in positions.items():
                if (start := clusters[position]) != home:
                    moved[part] = part.at({name: symbol(name) - start + parameter(start)})
        return _with_singular_parts(form, name, lambda p: moved.get(p, p)) if moved else form

    return {form: general(form) for form in forms}, offsets


def _clusters(positions: list[int]) -> dict[int, int]:
    """For each of some increasing positions, the first that it is linked to by short gaps."""
    starts = {positions[0]: positions[0]}
    for previous, position in pairwise(positions):
        starts[position] = starts[previous] if position - previous <= NEAR else position
    return starts


class Offsets:
    """Puts the values of the parameters back; a vanishing denominator raises."""

    def __init__(self, values: dict[str, int]) -> None:
        self._values = values

    def field(self, field: Field) -> Field:
        if not self._values:
            return field
        return field.with_names(name for name in field.names if name not in self._values)

    def _images(self, general: Field) -> tuple[Field, list[RationalFunction]]:
        field = self.field(general)
        return field, [
            field(self._values[name]) if name in self._values else field.generator(name)
            for name in general.names
        ]

    def vector(self, vector: Vector) -> Vector:
        return vector.substitute(*self._images(vector.field)) if self._values else vector

    def guards(self, guards: Guards) -> Guards:
        if not self._values:
            return guards
        field, images = self._images(guards.field)
        polynomials = [field.evaluate(each, images).numerator for each in guards.polynomials]
        if not all(polynomials):
            raise ZeroDivisionError("a relation of the module fails at these offsets")
        return Guards(field, polynomials)

    def problem(self, problem: Problem) -> Problem:
        if not self._values:
            return problem
        module = problem.module
        matrices = {g: list(map(self.vector, rows)) for g, rows in module.matrices.items()}
        presentation = Presentation(
            Module(self.field(module.field), module.rank, matrices),
            self.vector(problem.presentation.vector),
            tuple(function.at(self._values) for function in problem.functions),
        )
        return Problem(presentation, problem.bound, problem.free)
