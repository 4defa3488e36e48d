"""
The variable in which a reduction works: ``k``, or ``q^k`` where the equations are in that.

If the other one occurs too, it must be a polynomial factor, whose powers then join the basis.
"""

from sage_redct.arithmetic.field import Field
from sage_redct.arithmetic.polynomials import coefficients, degree, used_indices
from sage_redct.arithmetic.vectors import Vector
from sage_redct.dfinite.module import Module, Presentation
from sage_redct.dfinite.symbolic import describe
from sage_redct.dfinite.trees import generator_tree
from sage_redct.errors import NotDFiniteError
from sage_redct.operators.generators import Generator
from sage_redct.settings import check_limit


def own_names(generator: Generator, field: Field) -> list[str]:
    """The variable of a generator, and its powers."""
    return list(dict.fromkeys([generator.variable, *field.powers_in(generator.variable)]))


def without_own_names(generator: Generator, field: Field) -> Field:
    own = own_names(generator, field)
    return field.with_names(name for name in field.names if name not in own)


def essential_names(generator: Generator, module: Module, vector: Vector) -> list[str]:
    """Those of its own that occur in an equation or in a denominator."""
    names, field = own_names(generator, module.field), module.field
    rows = (row for matrix in module.matrices.values() for row in matrix)
    used = used_indices([vector.denominator, *(p for row in rows for p in row.polynomials())])
    return [name for name in names if field.index[name] in used]


def _with_powers_in_basis(source: Presentation, name: str) -> Presentation:
    module, field, index = source.module, source.module.field, source.module.field.index[name]
    count = 1 + max((degree(each, index) for each in source.vector.entries.values()), default=0)
    if count == 1:
        return source
    check_limit("rank", count * module.rank, "the rank of a polynomial times a q-term")

    def spread(vector: Vector) -> Vector:
        entries = {
            power * module.rank + key: part
            for key, entry in vector.entries.items()
            for power, part in enumerate(coefficients(entry, index))
        }
        return Vector.reduced(field, entries, vector.denominator)

    basis = [e.scaled(field.generator(name) ** p) for p in range(count) for e in module.identity()]
    matrices = {g: [spread(module.apply(g, row)) for row in basis] for g in module.matrices}
    functions = source.functions and tuple(
        generator_tree(field, name) ** p * each for p in range(count) for each in source.functions
    )
    larger = Module(field, len(basis), matrices)
    return Presentation(larger, spread(source.vector), functions, source.expression)


def in_main_variable(source: Presentation, bound: Generator, field: Field) -> Presentation:
    """Over ``field``, reordered so that the main variable is the first."""
    names = own_names(bound, field)
    if len(names) == 1:
        return source.over(field.with_names([bound.variable, *field.names]))
    source = source.over(field)
    main, *others = essential_names(bound, source.module, source.vector) or [
        max(
            names[::-1],
            key=lambda n: max(degree(p, field.index[n]) for p in source.vector.polynomials()),
        )
    ]
    if others:
        first, second = (describe(generator_tree(field, each)) for each in (main, others[0]))
        raise NotDFiniteError(
            f"the summand is not known to be D-finite or q-D-finite: its equations need both "
            f"{first} and {second}"
        )
    source = source.over(field.with_names([main, *field.names]))
    for name in (each for each in names if each != main):
        source = _with_powers_in_basis(source, name)
    return source
