"""
What the recurrences of a declared sequence say on a region, and on a line.

They hold at every index, but their Gröbner basis need not: finding it divides by polynomials. So
each relation in use is written as a combination of shifts of the given ones.
"""

from collections.abc import Mapping, Sequence
from itertools import count, product
from math import prod

from sage_redct.arithmetic.polynomials import Polynomial, integer_roots
from sage_redct.arithmetic.relations import dependencies
from sage_redct.arithmetic.vectors import Vector
from sage_redct.dfinite.definition import Definition, defined_by
from sage_redct.dfinite.trees import ZERO, Tree, call, symbol
from sage_redct.dfinite.unrolling import Index, Unrolling
from sage_redct.operators.algebra import Algebra, degrevlex, normalized, raised
from sage_redct.operators.generators import Generator
from sage_redct.operators.groebner import Divisors, groebner_basis
from sage_redct.settings import check_limit

# A recurrence on a line is sought among the equations at most so far from it.
WIDEST_BAND = 3


def _moved(index: Index, steps: Index, times: int = 1) -> Index:
    return tuple(own + times * step for own, step in zip(index, steps, strict=True))


def _shifted(operator: Vector, generators: Sequence[Generator], steps: Index) -> Vector:
    for generator, step in zip(generators, steps, strict=True):
        operator = generator.twist(operator, step)
    return operator.rekeyed(lambda monomial: _moved(monomial, steps))


def _guards(values: Unrolling, basis: Divisors) -> dict[Generator, Polynomial]:
    """For each shift, a polynomial off whose zeros its matrix holds."""
    algebra, field = basis.algebra, basis.algebra.field
    size, operators = len(values.origin), [each.over(field) for each in values.operators]
    borders = {raised(m, i) for m in basis.staircase() or () for i in range(size)}
    wanted = [m for m in sorted(borders | {algebra.identity}) if not basis.is_standard(m)]
    relations = [Vector.unit(field, each) - basis.form(each) for each in wanted]
    for reach in count():
        check_limit("rank", reach**size, "the number of shifts that give the Gröbner basis")
        steps = sorted(product(range(reach + 1), repeat=size), key=degrevlex)
        rows = [_shifted(each, algebra.generators, step) for step in steps for each in operators]
        found = dependencies([*rows, *relations])
        ways = {m: found.get(len(rows) + position) for position, m in enumerate(wanted)}
        if all(way is not None and max(way.entries) < len(rows) for way in ways.values()):
            break
    # Nothing holds before the origin.
    edges = zip(values.variables, values.origin, strict=True)
    inside = prod((field.generator(name) - least + 1).numerator for name, least in edges)
    guards = {}
    for index, generator in enumerate(algebra.generators):
        own = (ways.get(raised(monomial, index)) for monomial in basis.staircase())
        guards[generator] = inside * prod(way.denominator for way in own if way is not None)
    return guards


def sequence_of(
    name: str, algebra: Algebra, operators: Sequence[Vector], given: Mapping[Index, Tree]
) -> Definition:
    values = Unrolling(name, algebra, operators, given)
    basis = groebner_basis(algebra, operators)
    if algebra.identity in basis.leading:
        raise ValueError("the equations leave only finitely many values that are not zero")
    definition = defined_by(name, basis)
    values.check()
    definition.values, definition.guards = values, _guards(values, basis)
    definition.parameters = values.parameters
    return definition


def _relation_on(values: Unrolling, start: Index, direction: Index, band: int) -> Vector | None:
    """Among the values at ``start + t*direction``, with ``t`` the first variable."""
    algebra, field = values.algebra, values.algebra.field
    t = field.generator(values.variables[0])
    line = {name: t * direction[i] + start[i] for i, name in enumerate(values.variables)}
    images = [line.get(name, field.generator(name)) for name in field.names]
    length, box = 2 * values.order + band, range(-band - values.order, band + 1)
    near = {
        _moved(offset, direction, step)
        for step in range(length + 1)
        for offset in product(box, repeat=len(start))
    }

    def is_inside(steps: Index) -> bool:
        places = zip(_moved(start, steps), values.origin, direction, strict=True)
        return all(own >= least or slope for own, least, slope in places)

    rows = [
        _shifted(each, algebra.generators, steps).substitute(field, images)
        for steps in sorted(filter(is_inside, near), key=degrevlex)
        for each in values.operators
    ]
    terms = [Vector.unit(field, _moved(algebra.identity, direction, i)) for i in range(length + 1)]
    found = dependencies([*rows, *terms])
    if (last := min((each for each in found if each >= len(rows)), default=None)) is None:
        return None
    # Over the common denominator, this is a combination of equations with polynomial factors.
    relation = (Vector.unit(field, last) - found[last]).entries
    return Vector(field, {(k - len(rows),): e for k, e in relation.items() if k >= len(rows)})


def on_line(function: Definition, start: Index, direction: Index) -> tuple[Definition | None, int]:
    """
    The values at ``start + t*direction`` as a sequence in ``t``, and from where on it is one.

    ``None`` stands for zero.
    """
    values, name = function.values, function.generators[0].variable
    assert isinstance(values, Unrolling)
    found = (_relation_on(values, start, direction, band) for band in range(WIDEST_BAND))
    if (relation := next(filter(None, found), None)) is None:
        raise NotImplementedError(f"no recurrence was found for {function.name} along a line")
    (order,), field = max(relation.entries), relation.field
    roots = integer_roots(relation.entries[order,], field.index[name])
    first = max([WIDEST_BAND + values.order, *(root + 1 for root in roots)])
    if all(values.value(_moved(start, direction, first + i)) == ZERO for i in range(order)):
        return None, first
    algebra = Algebra(
        field.with_names([name, *(n for n in field.names if n not in values.variables)]),
        function.generators[:1],
    )
    own = defined_by(function.name, Divisors(algebra, [normalized(relation.over(algebra.field))]))
    own.parameters, own.equations = function.parameters, None
    own.held = call(
        function, *(s + d * symbol(name) for s, d in zip(start, direction, strict=True))
    )
    return own, first
