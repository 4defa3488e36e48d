"""The operators with a given support that annihilate a table, by linear algebra modulo primes."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import product
from math import comb, prod
from random import Random
from typing import NamedTuple

import numpy as np
from flint import nmod_mat
from sage.arith.misc import previous_prime
from sage.rings.integer import Integer

from sage_redct.arithmetic.field import RationalFunction
from sage_redct.arithmetic.modular import random_point
from sage_redct.arithmetic.relations import express
from sage_redct.arithmetic.vectors import Vector
from sage_redct.interpolation.residues import Array
from sage_redct.luck import UnluckyPointError
from sage_redct.operators.algebra import Algebra, Monomial, degrevlex, divides
from sage_redct.progress import report

Index = tuple[int, ...]
# Products of two residues fit NumPy's integers.
LARGEST_PRIME = 2**31 - 1
# So many equations are kept back at least. In all but one of them something must cancel.
LEAST_CHECKS, KEPT_LAYERS = 4, 2


class Term(NamedTuple):
    """A product of variables, times a product of generators."""

    powers: Monomial
    monomial: Monomial


class Fit(NamedTuple):
    """An operator, with the number of equations that it meets and that did not go into it."""

    operator: Vector
    checks: int


class Table:
    """``values`` by index. That of a derivation counts the coefficients of a power series."""

    def __init__(self, algebra: Algebra, values: Mapping[Index, RationalFunction]) -> None:
        self.algebra, self.values = algebra, values
        self.is_derived = [each.is_derivation for each in algebra.generators]
        indices = np.array(list(values))
        self.origin = np.where(self.is_derived, 0, indices.min(0))
        self.places = tuple((indices - self.origin).T)
        self.shape = tuple(indices.max(0) - self.origin + 1)

    @cached_property
    def _masks(self) -> tuple[Array, Array]:
        """Where all is known that a term may need, and where some of that is not zero."""
        known, live = np.zeros(self.shape, bool), np.zeros(self.shape, bool)
        known[self.places], live[self.places] = True, list(map(bool, self.values.values()))
        for axis in np.flatnonzero(self.is_derived):
            known = np.logical_and.accumulate(known, axis)
            live = np.logical_or.accumulate(live, axis)
        return known, live

    def equations(self, support: Sequence[Monomial]) -> Array:
        """The indices at which such an operator says something, the small ones first."""
        shape = np.maximum(np.subtract(self.shape, np.max(support, 0)), 0)
        windows = [tuple(map(slice, each, each + shape)) for each in np.array(support)]
        known, live = ([mask[window] for window in windows] for mask in self._masks)
        found = np.argwhere(np.all(known, 0) & np.any(live, 0))
        return found[np.argsort(found.sum(1), kind="stable")] + self.origin

    def exact_entry(self, index: Index, term: Term) -> RationalFunction:
        factor, source = 1, []
        for own, power, step, is_derived in zip(index, *term, self.is_derived, strict=True):
            source.append(own + step - power * is_derived)
            factor *= prod(range(own - power + 1, source[-1] + 1)) if is_derived else own**power
        return self.values.get(tuple(source), self.algebra.field.zero) * factor

    def terms_of(self, operator: Vector) -> dict[Term, RationalFunction]:
        """With coefficients that are free of the variables."""
        field, found = self.algebra.field, dict[Term, RationalFunction]()
        own = [field.index[each.variable] for each in self.algebra.generators]
        for monomial, entry in operator.over(field).entries.items():
            for exponents, value in entry.terms():
                rest = tuple(0 if i in own else e for i, e in enumerate(exponents))
                term = Term(tuple(int(exponents[i]) for i in own), monomial)
                part = field.fraction(field.context.from_dict({rest: value}))
                found[term] = found.get(term, field.zero) + part
        return found

    def operator_of(self, terms: Mapping[Term, RationalFunction]) -> Vector:
        field, entries = self.algebra.field, dict[Monomial, RationalFunction]()
        variables = [field.generator(each.variable) for each in self.algebra.generators]
        for (powers, monomial), value in terms.items():
            scaled = prod(map(pow, variables, powers), start=value)
            entries[monomial] = entries.get(monomial, field.zero) + scaled
        return Vector(field, Vector.of(field, entries).entries)


class Image:
    """A table modulo a prime, at random values of its parameters."""

    def __init__(self, table: Table, prime: int, random: Random) -> None:
        self.table, self.random = table, random
        self.prime, self._point = random_point(table.algebra.field, random, prime)
        self._values = np.zeros(table.shape, np.int64)
        self._values[table.places] = list(map(self._residue, table.values.values()))

    def _residue(self, value: RationalFunction) -> int:
        above, below = (
            int(each(*self._point) % self.prime) for each in (value.numerator, value.denominator)
        )
        if not below:
            raise UnluckyPointError
        return above * pow(below, -1, self.prime) % self.prime

    def matrix(self, indices: Array, terms: Sequence[Term]) -> Array:
        """A row for each index."""
        table, prime, columns = self.table, self.prime, []
        is_derived, own = np.array(table.is_derived), indices.T % prime
        powers = [np.ones_like(own)]
        for _ in range(max(max(each.powers) for each in terms)):
            powers.append(powers[-1] * own % prime)
        for term in terms:
            source = indices + term.monomial - is_derived * term.powers - table.origin
            column = self._values[tuple(np.maximum(source, 0).T)] * (source >= 0).all(1)
            for axis, (power, step) in enumerate(zip(*term, strict=True)):
                falling = (source[:, axis] - each for each in range(step))
                for factor in falling if is_derived[axis] else [powers[power][axis]]:
                    column = column * factor % prime
            columns.append(column)
        return np.array(columns).T

    def summands(self, indices: Array, relation: Mapping[Term, int]) -> Array:
        """For each generator product of a relation, what it contributes at each index."""
        products = self.matrix(indices, list(relation)) * list(relation.values()) % self.prime
        monomials = [term.monomial for term in relation]
        groups = (products[:, [each == own for each in monomials]] for own in set(monomials))
        return np.array([each.sum(1) % self.prime for each in groups])

    def failures(self, indices: Array, relation: Mapping[Term, int]) -> Array:
        return indices[self.summands(indices, relation).sum(0) % self.prime != 0]

    def all_failures(self, relation: Mapping[Term, int]) -> Array:
        """Its own terms may reach less far than its support, and so allow more equations."""
        is_derived = np.array(self.table.is_derived)
        reach = {
            tuple(np.maximum(each.monomial - is_derived * each.powers, 0)) for each in relation
        }
        return self.failures(self.table.equations(list(reach)), relation)

    def failures_of(self, operator: Vector) -> Array:
        """The indices at which an operator does not annihilate the table."""
        relation = {term: self._residue(c) for term, c in self.table.terms_of(operator).items()}
        return self.all_failures(relation)

    def _echelon(self, matrix: Array) -> tuple[nmod_mat, list[int]]:
        echelon, rank = nmod_mat(*matrix.shape, matrix.ravel().tolist(), self.prime).rref()
        pivots, column = list[int](), 0
        for row in range(rank):
            while not int(echelon[row, column]):
                column += 1
            pivots.append(column)
        return echelon, pivots

    def independent(self, indices: Array, terms: Sequence[Term]) -> Array:
        """The first indices whose equations imply the others."""
        return indices[self._echelon(self.matrix(indices, terms).T)[1]]

    def essential(self, indices: Array, terms: Sequence[Term]) -> list[int]:
        """The positions of the equations that do not follow from all the others."""
        echelon, pivots = self._echelon(self.matrix(indices, terms).T)
        free = sorted(set(range(len(indices))).difference(pivots))
        return [p for row, p in enumerate(pivots) if not any(int(echelon[row, c]) for c in free)]

    def relations(self, indices: Array, terms: Sequence[Term]) -> list[dict[Term, int]]:
        """Those that are no multiples of earlier ones. The last coefficient of each is 1."""
        (echelon, pivots), found = self._echelon(self.matrix(indices, terms)), list[Term]()
        result = []
        for column in sorted(set(range(len(terms))).difference(pivots)):
            last = terms[column]
            if not any(m == last.monomial and divides(p, last.powers) for p, m in found):
                found.append(last)
                entries = ((terms[p], int(-echelon[row, column])) for row, p in enumerate(pivots))
                result.append({term: value for term, value in entries if value} | {last: 1})
        return result


def _lifted(image: Image, indices: Array, terms: list[Term]) -> list[RationalFunction]:
    """The rational numbers in the one relation among the terms."""
    field, prime = image.table.algebra.field, image.prime
    modulus, residues = Integer(1), [Integer(0)] * len(terms)
    while True:
        report("guessing")
        prime = int(previous_prime(prime))
        with suppress(UnluckyPointError, ZeroDivisionError):
            matrix = Image(image.table, prime, image.random).matrix(indices, terms)
            square, right = (nmod_mat(m.tolist(), prime) for m in (matrix[:, :-1], -matrix[:, -1:]))
            found = zip(residues, [*map(int, square.solve(right).entries()), 1], strict=True)
            residues = [old.crt(Integer(new), modulus, Integer(prime)) for old, new in found]
            modulus *= prime
            if integers := _reconstructed(residues, modulus):
                return [field(int(each)) for each in integers]


def _reconstructed(residues: list[Integer], modulus: Integer) -> list[Integer] | None:
    """Integers with these ratios, if they are far smaller than chance would make them."""
    scale, bound = 1, (modulus >> 24).isqrt()
    for residue in residues:
        try:
            value = (residue * scale).rational_reconstruction(modulus)
        except ArithmeticError:
            return None
        scale *= int(value.denominator())
        if max(scale, abs(value.numerator())) > bound:
            return None
    half = modulus // 2
    return [(each * scale + half) % modulus - half for each in residues]


def _solved(table: Table, indices: Array, terms: list[Term]) -> list[RationalFunction]:
    """The same with parameters or algebraic numbers."""
    field = table.algebra.field
    rows = [
        Vector.of(field, {term: table.exact_entry(index, term) for term in terms}).primitive()
        for index in map(tuple, indices.tolist())
    ]
    *others, last = (
        Vector(field, {i: row.entries[term] for i, row in enumerate(rows) if term in row.entries})
        for term in terms
    )
    (solution,) = express(others, [last])
    return [*(-solution[position] for position in range(len(others))), field.one]


def _exact(image: Image, indices: Array, terms: list[Term]) -> Vector:
    table = image.table
    has_parameters = len(table.algebra.field.names) > len(table.shape)
    values = _solved(table, indices, terms) if has_parameters else _lifted(image, indices, terms)
    operator = table.operator_of(dict(zip(terms, values, strict=True)))
    if len(image.failures_of(operator)):
        raise UnluckyPointError
    return operator


def _terms(support: Sequence[Monomial], degree: int) -> list[Term]:
    """By increasing degree."""
    powers = (p for p in product(range(degree + 1), repeat=len(support[0])) if sum(p) <= degree)
    return [Term(each, monomial) for each in sorted(powers, key=degrevlex) for monomial in support]


def _highest_degree(image: Image, indices: Array, size: int, unknowns: int) -> int:
    """-1 if there are too few equations even for constant coefficients."""
    degree, axes = -1, indices.shape[1]
    while size * comb(degree + 1 + axes, axes) <= min(unknowns, len(indices) + 1):
        degree += 1
    # Beyond this, some polynomial vanishes at all the indices.
    shifted = (axis for axis in range(axes) if not image.table.is_derived[axis])
    return min([degree, *(len(set(indices[:, axis])) - 1 for axis in shifted)])


def _kept_back(equations: Array) -> Array:
    """The last tenth and the outer layers: on a triangle, false relations fit up to its border."""
    is_kept = np.arange(len(equations))[::-1] < max(LEAST_CHECKS, len(equations) // 10)
    for axis in (*equations.T, equations.sum(1)):
        is_kept |= axis > axis.max() - KEPT_LAYERS
    return is_kept


def _is_confirmed(image: Image, relation: dict[Term, int], equations: Array, unused: Array) -> bool:
    checks = image.summands(unused, relation).any(0).sum()
    if checks < LEAST_CHECKS - 1 or len(image.all_failures(relation)):
        return False
    if equations.shape[1] > 1:
        return True
    # An operator can be made to excuse a few indices, such as the jumps of floor(sqrt(n)).
    return 3 * max(image.essential(equations, list(relation)), default=0) <= len(equations)


def fits(
    image: Image, support: Sequence[Monomial], unknowns: int, degree: int | None
) -> Iterator[Fit]:
    """Operators with at most so many terms, those of low degree first."""
    equations = image.table.equations(support)
    if len(equations) <= LEAST_CHECKS:
        return
    is_kept = _kept_back(equations)
    pool = equations[~is_kept]
    highest = _highest_degree(image, pool, len(support), unknowns) if len(pool) else -1
    if highest < 0:
        return
    terms = _terms(support, highest if degree is None else min(highest, degree))
    used = pool[sorted(image.random.sample(range(len(pool)), min(len(pool), len(terms) + 12)))]
    while True:
        report("guessing")
        relations = image.relations(used, terms)
        missed = next(filter(len, (image.failures(pool, each) for each in relations)), None)
        if missed is None:
            break
        used = np.vstack([used, missed[: len(terms) // 4 + 4]])
    for relation in relations:
        if _is_confirmed(image, relation, equations, equations[is_kept]):
            own = list(relation)
            # Early equations have the smallest entries.
            needed = image.independent(np.vstack([pool[: 2 * len(own)], used]), own[:-1])
            yield Fit(_exact(image, needed, own), len(equations) - len(needed))
