"""Polynomials in named sequences, such as harmonic numbers, with rational coefficients."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from sage_redct.arithmetic.field import RationalFunction

# The atoms of a product, repeated and in a fixed order.
Monomial = tuple[Any, ...]
Combination = dict[Monomial, RationalFunction]


def collected(terms: Iterable[tuple[Iterable[Any], RationalFunction]]) -> Combination:
    total: Combination = {}
    for atoms, value in terms:
        monomial = tuple(atoms)
        if len(monomial) > 1:
            monomial = tuple(sorted(monomial, key=repr))
        total[monomial] = total[monomial] + value if monomial in total else value
    return {monomial: value for monomial, value in total.items() if value}


def added(*parts: Combination) -> Combination:
    return collected(term for part in parts for term in part.items())


def scaled(combination: Combination, scalar: RationalFunction | int) -> Combination:
    return collected((monomial, value * scalar) for monomial, value in combination.items())


def atoms_of(combination: Combination) -> list[Any]:
    return list(dict.fromkeys(atom for monomial in combination for atom in monomial))


def substituted(combination: Combination, images: Mapping[Any, Combination]) -> Combination:
    """Replace some atoms, all at once."""
    parts = []
    for monomial, value in combination.items():
        part = {tuple(atom for atom in monomial if atom not in images): value}
        for image in (images[atom] for atom in monomial if atom in images):
            part = collected((a + b, x * y) for a, x in part.items() for b, y in image.items())
        parts.append(part)
    return added(*parts)


def mapped(
    combination: Combination, transform: Callable[[RationalFunction], RationalFunction]
) -> Combination:
    return collected((monomial, transform(value)) for monomial, value in combination.items())
