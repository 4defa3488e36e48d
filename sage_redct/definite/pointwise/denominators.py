"""Making sure that denominators vanish nowhere on a region."""

from collections.abc import Iterable
from contextlib import suppress
from itertools import product
from math import gcd

from sage_redct.arithmetic.field import Field
from sage_redct.arithmetic.polynomials import (
    Polynomial,
    coefficients_by_powers,
    irreducible_factors,
    remove_factor,
)
from sage_redct.arithmetic.vectors import LONG, Vector
from sage_redct.definite.pointwise.conditions import UnknownError
from sage_redct.definite.pointwise.constant_signs import enclosure, is_surely_nonzero
from sage_redct.definite.pointwise.integer_regions import Region
from sage_redct.definite.pointwise.q_denominators import avoid_q_factor, is_cyclotomic, moving_bases
from sage_redct.definite.pointwise.signs_on_regions import keeps_its_sign
from sage_redct.dfinite.constants import independence_assumptions
from sage_redct.dfinite.reader import formula_of, scalar_of
from sage_redct.dfinite.records.q_analogues import ENDLESS
from sage_redct.dfinite.symbolic import describe
from sage_redct.dfinite.trees import Tree, polynomial_tree
from sage_redct.errors import NotDFiniteError
from sage_redct.operators.generators import Generator, Shift

# The points of a box that is searched for zeros, and how many of those are no accident.
SEARCHED, MANY_ZEROS = 10**4, 3


class _Factorizations:
    """Irreducible factors by their trees. Long polynomials mostly consist of those met before."""

    def __init__(self, field: Field) -> None:
        self._field = field
        self._results: dict[str, dict[Tree, Polynomial]] = {}
        self._met: dict[Tree, Polynomial] = {}

    def _find(self, polynomial: Polynomial) -> dict[Tree, Polynomial]:
        found = {}
        for tree, factor in self._met.items() if len(polynomial) > LONG else ():
            polynomial, multiplicity = remove_factor(polynomial, factor)
            if multiplicity:
                found[tree] = factor
        found |= {polynomial_tree(f, self._field): f for f, _ in irreducible_factors(polynomial)}
        self._met |= found
        return found

    def of(self, polynomial: Polynomial) -> dict[Tree, Polynomial]:
        if polynomial.is_constant():
            return {}
        if (key := str(polynomial)) not in self._results:
            self._results[key] = self._find(self._field.rationalize(polynomial)[1])
        return self._results[key]


def avoid_zeros(polynomials: Iterable[Polynomial], field: Field, region: Region) -> bool:
    """
    Shrink or split the region until no polynomial vanishes; ``False`` if one does everywhere.

    Parameters count as generic, and their special values go to the context.
    """
    key = "factors", field.names, tuple(field.meanings.values())
    known: _Factorizations = region.context.cache.setdefault(key, _Factorizations(field))
    found: dict[Tree, Polynomial] = {}
    for polynomial in sorted(polynomials, key=len) if field.powers else polynomials:
        if not polynomial:
            return False
        found |= known.of(polynomial)
    return all(_avoid_factor(factor, tree, field, region) for tree, factor in found.items())


def note_leading_part(operator: Vector, generator: Generator, region: Region) -> None:
    """An operator is singular where it seems to be only if certain constants are unrelated."""
    field, parts = operator.field, list(operator.entries.values())
    if generator.is_index and field.meanings.keys() - field.powers.keys():
        found = irreducible_factors(operator.entries[max(operator.entries)])
        parts = [factor for factor, _ in found if len(factor) > 1]
    region.context.leave_gap(*independence_assumptions(field, field.names_in(parts)))


def _avoid_factor(factor: Polynomial, tree: Tree, field: Field, region: Region) -> bool:
    names = field.names_in([factor])
    if not names.issubset(region.integers):
        if len(factor) > 1 and (tree.symbols or not is_surely_nonzero(tree)):
            # Only here does truth, and not just minimality, need the constants to be unrelated.
            region.context.leave_gap(*independence_assumptions(field, names))
        derived = {each.variable for each in region.generators if each.is_derivation}
        is_said = is_cyclotomic(factor, field, set(field.bases))
        if (
            tree.symbols.difference(region.integers)
            and tree.symbols.isdisjoint(derived)
            and not is_said
        ):
            region.context.ledger.exceptions[tree] = None
        # For generic parameters it vanishes only where all of its coefficients do.
        parts = _coefficients_in_parameters(factor, field, region)
        if parts == [factor]:
            return avoid_q_factor(factor, field, region, lambda p: avoid_zeros([p], field, region))
        has_powers = bool(moving_bases(factor, field, region))
        smallest = min(
            parts, key=lambda part: (len(part) * has_powers, part.total_degree(), len(part))
        )
        return avoid_zeros([smallest], field, region)
    if factor.total_degree() == 1:
        return region.is_integer(tree / _step(tree)) is False or not region.is_zero(tree)
    if not (_has_one_direction(factor, field, names) or keeps_its_sign(factor, field, region)):
        region.prefer_points()
        if _has_many_zeros(factor, field, sorted(names), region):
            raise UnknownError(f"the denominator {describe(tree)} has integer zeros on a curve")
        region.context.leave_gap(f"{describe(tree)} is not zero at any integer point in the range")
    return True


def _has_many_zeros(factor: Polynomial, field: Field, names: list[str], region: Region) -> bool:
    """A search in a box, so that no gap is left that is plainly false."""
    faces = [each.form for each in region.faces() if each.form.symbols <= set(names)]
    box = product(range(int(SEARCHED ** (1 / len(names)))), repeat=len(names))
    points = (dict(zip(names, values, strict=True)) for values in box)
    zeros = (p for p in points if not factor(*(p.get(name, 0) for name in field.names)))
    return sum(all(form.at(dict(p)).value >= 0 for form in faces) for p in zeros) >= MANY_ZEROS


def _step(form: Tree) -> int:
    return gcd(*(int(value) for name, value in (form.linear() or {}).items() if name))


def _coefficients_in_parameters(
    factor: Polynomial, field: Field, region: Region
) -> list[Polynomial]:
    own = set(region.integers)
    for base in moving_bases(factor, field, region):
        own |= {
            str(base),
            *(n for n, p in field.powers.items() if p.base == base and p.exponent in ("", *own)),
        }
    return list(coefficients_by_powers(factor, [name in own for name in field.names]).values())


def _has_one_direction(factor: Polynomial, field: Field, names: set[str]) -> bool:
    """An irreducible polynomial of degree above 1 in one linear form has no rational zero."""
    first, *others = (factor.derivative(field.index[name]) for name in names)
    return all(field.fraction(other, first).as_rational() is not None for other in others)


def is_nonzero(tree: Tree, region: Region) -> bool:
    """Like :func:`avoid_zeros`, for an expression that is already regular on the region."""
    if tree.head == "number":
        return bool(tree.value)
    if tree.head in ("*", "^"):
        return all(
            is_nonzero(part, region) for part in tree.arguments[: None if tree.head == "*" else 1]
        )
    if tree.head in ("gamma", "exp", "q_pochhammer", ENDLESS) or (
        not tree.symbols and is_surely_nonzero(tree)
    ):
        return True
    if not tree.symbols and enclosure(tree).is_finite():
        if formula_of(tree):
            raise UnknownError(f"it is unknown whether the denominator {describe(tree)} is zero")
        return False
    key = "denominator", tree, region.integers
    if key not in region.context.cache:
        try:
            region.context.cache[key] = formula_of(tree, [Shift(name) for name in region.integers])
        except NotDFiniteError:
            region.prefer_points()
            raise
    formula = region.context.cache[key]
    if formula.is_invertible():
        (value,) = formula.terms.values()
        return avoid_zeros([value.numerator], value.field, region)
    if formula and not tree.symbols.isdisjoint(region.integers):
        with suppress(NotDFiniteError):
            value = scalar_of(tree, [Shift(name) for name in region.integers])
            return avoid_zeros([value.numerator], value.field, region)
        region.prefer_points()
        raise NotDFiniteError(f"the inverse of {describe(tree)} is not known to be D-finite")
    if formula and not tree.symbols:
        region.context.leave_gap(f"{describe(tree)} is not zero")
    return bool(formula)
