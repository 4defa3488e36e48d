"""Closure properties and relations of a given shape, on plain data."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import reduce

from sage_redct.arithmetic.conversion import join
from sage_redct.arithmetic.field import Field
from sage_redct.arithmetic.polynomials import coefficients_by_powers, lcm
from sage_redct.arithmetic.relations import dependencies
from sage_redct.arithmetic.vectors import Vector
from sage_redct.dfinite.definition import defined_by
from sage_redct.dfinite.generated_module import present
from sage_redct.dfinite.module import Presentation
from sage_redct.dfinite.reader import Reader, with_reader
from sage_redct.dfinite.trees import Tree, call, generator_tree, symbol
from sage_redct.operators.algebra import Algebra, Monomial, degrevlex, normalized
from sage_redct.operators.generators import Generator, checked
from sage_redct.operators.groebner import Divisors


def generic_solution(name: str, basis: Divisors, values: Mapping[str, Tree] | None = None) -> Tree:
    """A function about which only ``basis`` is known, with ``values`` for some variables."""
    variables = [generator.variable for generator in basis.algebra.generators]
    arguments = [(values or {}).get(variable, symbol(variable)) for variable in variables]
    return call(defined_by(name, basis), *arguments)


def composition(
    basis: Divisors, values: Mapping[str, Tree], generators: Sequence[Generator] | None
) -> Presentation:
    """A solution at new arguments. By default their symbols get the kind of operator they feed."""
    own = basis.algebra.generators
    if unknown := values.keys() - {generator.variable for generator in own}:
        raise ValueError(f"the ideal has no operator on {min(unknown)}")
    tree = generic_solution("f", basis, values)
    if generators is None:
        found = [
            replace(generator, variable=name)
            for generator, argument in zip(own, tree.arguments, strict=True)
            for name in sorted(argument.symbols - tree.head.parameters)
        ]
        found.sort(key=lambda generator: own.index(generator) if generator in own else len(own))
        generators = checked(list(dict.fromkeys(found)))
    return present(tree, generators)[0]


def relations_with_support(
    presentation: Presentation, support: Iterable[Monomial], eliminated: Sequence[str]
) -> list[Vector]:
    """A basis of the relations on ``support`` whose coefficients are free of ``eliminated``."""
    field, monomials = presentation.module.field, sorted(set(support), key=degrevlex)
    orbit = presentation.module.orbit(presentation.vector)
    images = [orbit[monomial] for monomial in monomials]
    common = reduce(lcm, (image.denominator for image in images), field.unit)
    is_kept = [generator_tree(field, name).symbols.isdisjoint(eliminated) for name in field.names]

    def by_eliminated_powers(image: Vector) -> Vector:
        scale = common / image.denominator
        entries = {
            (component, *powers): part
            for component, entry in image.entries.items()
            for powers, part in coefficients_by_powers(entry * scale, is_kept).items()
        }
        return Vector(field, entries)

    found = dependencies([by_eliminated_powers(image) for image in images]).items()
    relations = (Vector.unit(field, index) - combination for index, combination in found)
    return [normalized(relation.rekeyed(monomials.__getitem__)) for relation in relations]


def is_contained(generators: Divisors, basis: Divisors) -> bool:
    """Whether operators reduce to zero by a basis in the same generators, over any constants."""
    fields = [each.algebra.field for each in (generators, basis)]

    def decide(field: Field, moved: Callable[[Vector], Vector]) -> bool:
        algebra = Algebra(field, basis.algebra.generators)
        source = Algebra(field, generators.algebra.generators)
        common = Divisors(algebra, map(moved, basis.operators))
        return not any(common.reduce(algebra.adopt(moved(g), source)) for g in generators.operators)

    def by_meanings(reader: Reader) -> bool:
        def moved(operator: Vector) -> Vector:
            trees = (generator_tree(operator.field, name) for name in operator.field.names)
            return operator.substitute(reader.field, [reader.scalar(tree) for tree in trees])

        return decide(reader.field, moved)

    if any(field.meanings for field in fields):
        trees = [generator_tree(field, name) for field in fields for name in field.names]
        return with_reader(
            by_meanings,
            sorted({name for tree in trees for name in tree.symbols}),
            basis.algebra.generators,
        )
    return decide(field := join(*fields), lambda operator: operator.over(field))
