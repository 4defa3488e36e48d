"""
Residues that are rational functions again, so that their variable can be dropped.

In a field of iterated Laurent series, the residue in ``z`` is the sum of the residues at the poles
that are far smaller than ``z``. It is rational if no irreducible factor has roots on both sides.
"""

from collections.abc import Sequence

from sage_redct.arithmetic.field import RationalFunction
from sage_redct.arithmetic.partial_fractions import Column, digits, truncate
from sage_redct.arithmetic.places import Place
from sage_redct.arithmetic.polynomials import (
    degree,
    irreducible_factors,
    leading_coefficient,
    remove_factor,
)
from sage_redct.arithmetic.vectors import Vector


def rational_residue(
    value: RationalFunction, name: str, order: Sequence[str]
) -> RationalFunction | None:
    """The residue, or ``None``. ``order`` lists the variables of the series, smallest first."""
    field = value.field.with_names([name, *value.field.names])
    moved, positions = field(value), [field.index[each] for each in order]
    small: list[Place] = []
    for factor, _ in irreducible_factors(moved.denominator):
        # The power of the variable in the dominant term counts the small roots.
        count = min(factor.monoms(), key=lambda powers: [powers[i] for i in positions])[0]
        if 0 < count < degree(factor):
            return None
        if count:
            small.append(Place(factor, 0, len(small), degree(factor), leading_coefficient(factor)))
    total = field.zero
    for place in small:
        polar = truncate(Vector.of(field, {0: moved}), place)
        rest, multiplicity = remove_factor(polar.denominator, place.polynomial)
        coordinates = digits(Vector(field, polar.entries, rest), place, multiplicity)
        total += coordinates[Column(place, 1, 0, place.degree - 1)] / field.fraction(place.leading)
    return value.field(total)


def reduced(
    value: RationalFunction, series: str, names: Sequence[str]
) -> tuple[RationalFunction, list[str]]:
    """A function with the same residue in fewer of the variables, and those."""
    left = list(names)
    while value:
        found = ((n, rational_residue(value, n, [series, *left])) for n in left)
        name, residue = next((pair for pair in found if pair[1] is not None), ("", None))
        if residue is None:
            return value, left
        value = residue
        left.remove(name)
    return value, []
