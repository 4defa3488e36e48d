"""Calls of a sequence in several indices that run along a singular line of its recurrences."""

from math import gcd

from sage_redct.arithmetic.polynomials import irreducible_factors
from sage_redct.definite.pointwise.integer_regions import Region
from sage_redct.dfinite.declared_sequences import on_line
from sage_redct.dfinite.definition import Definition
from sage_redct.dfinite.generated_module import present
from sage_redct.dfinite.trees import ZERO, Tree, call, polynomial_tree, symbol
from sage_redct.dfinite.unrolling import Index
from sage_redct.errors import TelescopingError
from sage_redct.operators.generators import Shift


def _line(tree: Tree) -> tuple[Index, Index, Tree] | None:
    """The first point, the direction and the position, if the indices grow along a line."""
    forms = [each.linear() or {} for each in tree.arguments]
    if any(value.denominator > 1 for form in forms for value in form.values()):
        return None
    name = min(name for each in tree.arguments for name in each.symbols)
    slopes = [int(form.get(name, 0)) for form in forms]
    step = gcd(*slopes) * (1 if max(slopes) > 0 else -1)
    direction = tuple(each // step for each in slopes)
    if min(direction) < 0:
        return None
    pairs = list(zip(tree.arguments, forms, direction, tree.head.values.origin, strict=True))
    moving = next((index - form[""]) / slope for index, form, slope, _ in pairs if slope)
    position = moving + min((form[""] - least) // slope for _, form, slope, least in pairs if slope)
    start = [(index - slope * position).integer for index, _, slope, _ in pairs]
    known = tuple(each for each in start if each is not None)
    return (known, direction, position) if len(known) == len(start) else None


def _is_parallel_to_a_guard(function: Definition, direction: Index) -> bool:
    field, names = function.module.field, [each.variable for each in function.generators]
    factors = (f for guard in function.guards.values() for f, _ in irreducible_factors(guard))
    forms = filter(None, (polynomial_tree(each, field).linear() for each in factors))
    return any(
        not sum(form.get(name, 0) * slope for name, slope in zip(names, direction, strict=True))
        for form in forms
    )


def _has_relations(function: Definition, start: Index, direction: Index) -> bool:
    """Whether those for generic indices lead along the line."""
    name = function.generators[0].variable
    indices = (first + slope * symbol(name) for first, slope in zip(start, direction, strict=True))
    try:
        return (
            present(call(function, *indices), [Shift(name)], [name])[0].module.rank
            <= function.module.rank
        )
    except (NotImplementedError, TelescopingError):
        return False


def on_region(tree: Tree, region: Region) -> Tree:
    """For a call whose indices are integers within the range of the sequence."""
    function = tree.head
    if len(tree.arguments) == 1 or (line := _line(tree)) is None:
        return tree
    (start, direction, position), cache = line, region.context.cache
    if not _is_parallel_to_a_guard(function, direction):
        return tree
    if (key := ("line", function, start, direction)) not in cache:
        own, first = on_line(function, start, direction)
        cache[key] = None if own and _has_relations(function, start, direction) else (own, first)
    if cache[key] is None:
        return tree
    own, first = cache[key]
    if not region.is_nonnegative(position - first):
        region.prefer_points()
        raise NotImplementedError(f"no recurrence is known for {function.name} along a line")
    return call(own, position) if own else ZERO
