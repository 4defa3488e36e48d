"""
The series at ``z = 0`` of an integral of ``f(x) g(x z^p)``, through the Mellin transform.

It is the sum of two expansions under the sign, one for ``x`` of size 1 and one for ``x`` of size
``z^-p`` (Bleistein and Handelsman). Their coefficients are finite parts: with a factor
``x^epsilon`` they are Mellin transforms, and poles at ``epsilon = 0`` leave logarithms.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import chain, product
from math import factorial

from sage_redct.definite.asymptotics.inner_points import Path
from sage_redct.definite.asymptotics.series import Approach, Scale, Series, UndecidedError
from sage_redct.definite.pointwise.branches import Factor, taken_apart
from sage_redct.definite.pointwise.conditions import Kind
from sage_redct.definite.pointwise.constant_signs import with_plain_numbers
from sage_redct.definite.pointwise.evaluation import regular
from sage_redct.definite.pointwise.implications import without_unit
from sage_redct.definite.pointwise.integer_regions import Region
from sage_redct.definite.pointwise.requirements import require
from sage_redct.dfinite.reader import Reader, scalar_of
from sage_redct.dfinite.rewriting import with_exponentials
from sage_redct.dfinite.trees import (
    BINDERS,
    INFINITY,
    ONE,
    ZERO,
    Tree,
    add,
    call,
    fresh_symbol,
    multiply,
    polynomial_tree,
    symbol,
    tree_of,
)

Expand = Callable[[Tree, Approach, Region, int], Series]

WEIGHTS = [
    Fraction(sign * a, b)
    for a, b in ((1, 1), (2, 1), (1, 2), (3, 1), (1, 3), (4, 1))
    for sign in (1, -1)
]
MOST_TERMS = 32


class TwoScales:
    """For ``x`` between 0 or 1, and 1 or infinity. Methods raise ``UndecidedError``."""

    def __init__(
        self, x: str, z: str, bounds: tuple[Tree, Tree], region: Region, expand: Expand, depth: int
    ) -> None:
        self.x, self.z, self.bounds, self.region = x, z, bounds, region
        self.expand, self.depth, self.context = expand, depth, region.context

    def _positive(self, factors: list[Factor]) -> list[int | None]:
        return [1 if base in (symbol(self.x), symbol(self.z)) else None for base, _ in factors]

    def _degree(self, tree: Tree, weight: Fraction) -> Tree | None:
        """The ``q`` for which it is ``z^q`` times a function of ``x z^weight``."""
        if tree.symbols.isdisjoint((self.x, self.z)):
            return ZERO
        if tree.head == "symbol":
            return ONE * (1 if tree.value == self.z else -weight)
        found = [self._degree(each, weight) for each in tree.arguments]
        degrees = [each for each in found if each is not None]
        if len(degrees) < len(found) or tree.head in BINDERS:
            return None
        if tree.head == "*":
            return add(*degrees)
        if tree.head == "^" and tree.arguments[1].symbols.isdisjoint((self.x, self.z)):
            return degrees[0] * tree.arguments[1]
        return degrees[0] if set(degrees) == {degrees[0] if tree.head == "+" else ZERO} else None

    def _weights(self, factor: Tree) -> set[Fraction] | None:
        """The one weight that a factor needs; none if any will do."""
        if self.x not in factor.symbols:
            return set()
        fitting = [weight for weight in WEIGHTS if self._degree(factor, weight) is not None]
        if self.z not in factor.symbols:
            return set() if fitting else {Fraction(0)}
        return None if not fitting else set(fitting) if len(fitting) == 1 else set()

    def _products(self, tree: Tree) -> list[list[Tree]]:
        """The terms, as lists of factors that each have a weight."""
        if tree.head != "*" and self._weights(tree) is not None:
            return [[tree]]
        if tree.head == "+":
            return [each for term in tree.arguments for each in self._products(term)]
        if tree.head in ("cos", "sin"):
            return self._products(with_exponentials(tree, self.x))
        if tree.head == "exp":
            value = scalar_of(tree.arguments[0])
            above, below = (
                polynomial_tree(p, value.field) for p in (value.numerator, value.denominator)
            )
            factors = [call("exp", term / below) for term in above.operands("+")]
        elif tree.head == "^" and (tree.arguments[1].integer or 0) > 0:
            factors = [tree.arguments[0]] * int(tree.arguments[1].value)
        else:
            factors = list(tree.operands("*"))
        if len(factors) == 1:
            raise UndecidedError
        found = [list(chain(*choice)) for choice in product(*map(self._products, factors))]
        if len(found) > MOST_TERMS:
            raise UndecidedError
        return found

    def series(self, body: Tree, reader: Reader) -> Series:
        total = Series(reader.ring)
        for factors in self._products(taken_apart(body, self._positive)):
            weights = set().union(*(self._weights(each) or () for each in factors))
            if self.bounds != (ZERO, INFINITY):
                weights.add(Fraction(0))
            if len(weights) > 2:
                raise UndecidedError
            for weight in sorted(weights):
                is_reached = self.bounds[1] == INFINITY if weight > 0 else self.bounds[0] == ZERO
                if is_reached or not weight:
                    total = sum(self._part(multiply(*factors), weight, reader), total)
        return total

    def _part(self, term: Tree, weight: Fraction, reader: Reader) -> Iterator[Series]:
        """The contribution of the ``x`` of size ``z^-weight``."""
        scale, bounds = symbol(self.z) ** -weight, (ZERO, INFINITY) if weight else self.bounds
        scaled = taken_apart(term.at({self.x: symbol(self.x) * scale}) * scale, self._positive)
        with self.context.apart() as ledger:
            found = self.expand(scaled, Approach(self.z, ZERO, 1), self.region, self.depth)
        self.context.ledger.absorb(ledger, with_conditions=False)
        for each in ledger.conditions:
            Path(self.x, *bounds, self.region).require(each)
        for fast in (each for each in found.orders() if each.growth):
            self._require_negligible(fast, term, weight)

        def exponent(own: Scale, order: Fraction) -> Tree:
            if self.x in own.symbolic.names():
                raise UndecidedError
            return tree_of(own.symbolic) + order

        for own, order in found.errors.items():
            if not own.growth:
                yield Series.monomial(reader.ring.one, reader.scalar(exponent(own, order))).bound()
        for (own, order, logarithms), value in found.terms.items():
            for count, pole in () if own.growth else self._principal_part(value.tree(), bounds):
                coefficient = reader.read(
                    regular(pole * (-weight) ** count / factorial(count), self.region)
                )
                yield Series.monomial(
                    coefficient, reader.scalar(exponent(own, order)), logarithms + count
                )

    def _principal_part(self, body: Tree, bounds: tuple[Tree, Tree]) -> list[tuple[int, Tree]]:
        """By the order of the pole in ``epsilon``, down to the constant term."""
        x, epsilon = symbol(self.x), fresh_symbol("eta", body.symbols)
        value = self.context.rules.finite_part(
            call("integrate", body * x**epsilon, x, *bounds), self.region
        )
        for depth in () if value is None else (2, 4, 8):
            found = self.expand(value or ZERO, Approach(epsilon.value, ZERO, 1), self.region, depth)
            if found.is_puiseux() and found.errors.get(found.plain, 1) > 0:
                return [
                    (-int(order), c.tree())
                    for (_, order, _), c in found.terms.items()
                    if order <= 0
                ]
        raise UndecidedError

    def _require_negligible(self, fast: Scale, term: Tree, weight: Fraction) -> None:
        """A decaying exponential adds nothing, nor does a wave without an end or a resonance."""
        rate = with_plain_numbers(tree_of(fast.growth[0][1])).at({self.x: 1})
        frequency = without_unit(rate)
        if frequency is None or self.context.so_far().sign(rate):
            require(self.region, Kind.RIGHT, -rate)
            return
        require(self.region, Kind.REAL, frequency)
        if self.bounds[1] != INFINITY or (self.bounds[0] != ZERO and not weight):
            raise UndecidedError
        with self.context.apart():
            near, far = (
                self.expand(term, Approach(self.x, *end), self.region, 2)
                for end in ((ZERO, 1), (INFINITY, -1))
            )
        mixed = [each.growth for each in far.orders() if len(each.growth) > 1]
        if any(each.growth for each in near.orders()) or any(
            self.z in g[0][1].names() for g in mixed
        ):
            raise UndecidedError
