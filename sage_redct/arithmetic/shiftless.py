"""Shiftless decomposition, on Sage's polynomial rings."""

from collections.abc import Iterable
from typing import Any

from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.multi_polynomial_ring_base import MPolynomialRing_base
from sage.rings.polynomial.polynomial_element import Polynomial as UnivariatePolynomial
from sage.structure.element import parent

# The shifts h at which Q(n + h) occurs, each with its multiplicity.
Pattern = list[tuple[int, int]]


class ShiftOrbits:
    """Sorts irreducible polynomials into classes under integer shifts of ``variable``."""

    def __init__(self, variable: Any) -> None:
        self.variable = variable
        self.representatives: list[Any] = []

    def shifted(self, polynomial: Any, amount: int) -> Any:
        return polynomial.subs({self.variable: self.variable + amount})

    def factor(self, polynomial: Any) -> list[tuple[Any, int, int, int]]:
        """Each irreducible factor in the variable, its orbit, its position, its multiplicity."""
        return [
            (factor, *self._locate(factor), int(multiplicity))
            for factor, multiplicity in polynomial.factor()
            if polynomial.parent()(factor).derivative(self.variable)
        ]

    def _locate(self, factor: Any) -> tuple[int, int]:
        for orbit, representative in enumerate(self.representatives):
            position = self._distance(representative, factor)
            if position is not None:
                return orbit, position
        self.representatives.append(factor)
        return len(self.representatives) - 1, 0

    def _leading_terms(self, polynomial: Any) -> tuple[int, Any, Any]:
        if isinstance(polynomial, UnivariatePolynomial):
            return polynomial.degree(), polynomial.lc(), polynomial[polynomial.degree() - 1]
        degree = polynomial.degree(self.variable)
        first, second = (polynomial.coefficient({self.variable: degree - i}) for i in (0, 1))
        return degree, first, second

    def _distance(self, source: Any, target: Any) -> int | None:
        """The integer h for which source(n + h) is a multiple of target, if any."""
        degree, source_first, source_second = self._leading_terms(source)
        other_degree, target_first, target_second = self._leading_terms(target)
        if degree != other_degree:
            return None
        difference = target_second * source_first - source_second * target_first
        scale = degree * source_first * target_first
        if isinstance(source, UnivariatePolynomial):
            candidate = difference / scale
        else:
            candidate = difference.lc() / scale.lc()
        if candidate not in ZZ or difference != ZZ(candidate) * scale:
            return None
        distance = int(ZZ(candidate))
        matches = self.shifted(source, distance) * target_first == target * source_first
        return distance if matches else None


def shiftless_decomposition(
    polynomial: Any, variable: Any = None, refine: Iterable[Any] = ()
) -> tuple[Any, list[tuple[Any, Pattern]]]:
    r"""
    Write a polynomial as `c \prod_i \prod_j Q_i(n + h_{ij})^{e_{ij}}`.

    The `Q_i` are square-free, and `Q_i(n + h)` and `Q_j(n)` are coprime for every integer `h`
    unless `i = j` and `h = 0` (Brochet and Salvy, section 4.1).

    INPUT:

    - ``polynomial`` -- a nonzero element of a Sage polynomial ring
    - ``variable`` -- the variable `n`; needed only in a multivariate ring
    - ``refine`` -- polynomials `P`; each shift of each `Q_i` then divides `P` to a power that
      leaves a cofactor coprime to it

    OUTPUT: the constant `c`, and a list of pairs of `Q_i` and the list of `(h_{ij}, e_{ij})`

    EXAMPLES::

        sage: R.<n> = QQ[]
        sage: Q = (n^2 + 1)*(n - 1/2)
        sage: shiftless_decomposition(5 * Q * Q(n + 3)^2)
        (5, [(n^3 - 1/2*n^2 + n - 1/2, [(0, 1), (3, 2)])])
        sage: shiftless_decomposition(5 * Q * Q(n + 3)^2, refine=[2*n + 7])
        (5, [(n - 1/2, [(0, 1), (3, 2)]), (n^2 + 1, [(0, 1), (3, 2)])])
    """
    ring = parent(polynomial)
    if not (isinstance(polynomial, UnivariatePolynomial) or isinstance(ring, MPolynomialRing_base)):
        raise TypeError(f"{polynomial} is not an element of a polynomial ring")
    if not ring.is_exact() or ring.characteristic():
        raise TypeError(f"coefficients must be exact and of characteristic 0, not in {ring}")
    if variable is None and ring.ngens() > 1:
        raise ValueError(f"name the variable to shift among {ring.gens()}")
    name = ring.variable_names()[0] if variable is None else str(variable)
    if name not in ring.variable_names():
        raise ValueError(f"{name} is not a variable of {ring}")
    polynomials = [polynomial, *map(ring, refine)]
    if not all(polynomials):
        raise ValueError("the zero polynomial has no shiftless decomposition")

    orbits = ShiftOrbits(ring.gens_dict()[name])
    patterns: dict[int, list[Pattern]] = {}
    for index, each in enumerate(polynomials):
        for _, orbit, position, multiplicity in orbits.factor(each):
            pattern = patterns.setdefault(orbit, [[] for _ in polynomials])[index]
            pattern.append((position, multiplicity))

    # Orbits that meet every polynomial in the same way share one Q.
    classes: dict[tuple[Any, ...], Any] = {}
    for orbit, found in patterns.items():
        if found[0]:
            first = min(found[0])[0]
            key = tuple(tuple(sorted((h - first, e) for h, e in pattern)) for pattern in found)
            factor = orbits.shifted(orbits.representatives[orbit], first)
            classes[key] = classes.get(key, ring.one()) * factor
    result = [(factor, list(key[0])) for key, factor in classes.items()]
    for factor, pattern in result:
        for position, multiplicity in pattern:
            polynomial //= orbits.shifted(factor, position) ** multiplicity
    return polynomial, result
