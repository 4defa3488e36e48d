"""Keeping the singularities of an integrand out of its range."""

from contextlib import suppress

from sage_redct.arithmetic.field import Field
from sage_redct.arithmetic.polynomials import Polynomial, coefficients, irreducible_factors
from sage_redct.definite.asymptotics.singularities import Located
from sage_redct.definite.pointwise.condition_text import statement_of
from sage_redct.definite.pointwise.conditions import Condition, Kind, UnknownError
from sage_redct.definite.pointwise.constant_signs import is_real, real_sign
from sage_redct.definite.pointwise.implications import Knowledge
from sage_redct.definite.pointwise.integer_regions import CutError, PointwiseError, Region
from sage_redct.definite.pointwise.ranges import (
    RangeError,
    along,
    real_tree,
    real_zeros_and_poles,
)
from sage_redct.definite.pointwise.requirements import require
from sage_redct.definite.pointwise.witnesses import points
from sage_redct.dfinite.reader import scalar_of
from sage_redct.dfinite.records.record import Singularity
from sage_redct.dfinite.symbolic import describe
from sage_redct.dfinite.trees import (
    INFINITY,
    MINUS_INFINITY,
    Tree,
    polynomial_tree,
    symbol,
    tree_of,
)
from sage_redct.errors import NotDFiniteError
from sage_redct.operators.generators import Derivation

# At how many values of the parameters a condition that we cannot write down is tried.
SAMPLES = 8


class Path:
    """The straight line of the variable ``name`` between two bounds, which are left out."""

    def __init__(
        self,
        name: str,
        lower: Tree,
        upper: Tree,
        region: Region,
        typed: tuple[Tree, Tree, Tree] | None = None,
    ) -> None:
        self.name, self.lower, self.upper, self.region = name, lower, upper, region
        # For messages: the bounds before a change of variable, and this one in terms of that.
        self.typed = typed or (lower, upper, symbol(name))

    def require(self, wanted: Condition, region: Region | None = None) -> None:
        """Make a condition hold all along. If we cannot say when it does, that is a gap."""
        context = self.region.context
        for knowledge in (context.knowledge, Knowledge()):
            with suppress(RangeError):
                for each in along(wanted, self.name, self.lower, self.upper, knowledge):
                    self._require(each, region or self.region)
                return
        if self._is_real(self.lower) and self._is_real(self.upper):
            on_axis = Condition(Kind.REAL, symbol(self.name))
            if Knowledge([on_axis]).decide(wanted):
                return
        first, last, back = self.typed
        where = f"for {self.name} between {describe(first)} and {describe(last)}"
        claim = f"{statement_of(wanted.at({self.name: back})).text} {where}"
        if not self._holds_somewhere(wanted):
            raise UnknownError(f"the method needs {claim}, which is not known to hold")
        context.leave_gap(claim)

    def _require(self, wanted: Condition, region: Region) -> None:
        try:
            require(region, *wanted)
        except (CutError, PointwiseError):
            if region is self.region:
                raise
            raise UnknownError("a term of an inner sum may be singular in the range") from None

    def _holds_somewhere(self, wanted: Condition) -> bool:
        parameters = (wanted.symbols | self.lower.symbols | self.upper.symbols) - {self.name}
        if not parameters or not parameters.isdisjoint(self.region.integers):
            return False
        known = self.region.context.so_far().conditions
        for point in points(known, parameters, {}, SAMPLES, is_bold=True):
            point.pop(self.name, None)
            case = Condition(wanted.kind, wanted.value.at(point))
            with suppress(RangeError, ZeroDivisionError):
                along(case, self.name, self.lower.at(point), self.upper.at(point), Knowledge())
                return True
        return False

    def _is_real(self, tree: Tree) -> bool:
        is_infinite = tree in (INFINITY, MINUS_INFINITY)
        return is_infinite or self.region.linear(tree) is not None or is_real(tree)

    def _precedes(self, first: Tree, second: Tree) -> bool | None:
        if MINUS_INFINITY in (first, second) or INFINITY in (first, second):
            return first == MINUS_INFINITY or second == INFINITY
        difference = second - first
        if self.region.linear(difference) is not None:
            return self.region.is_positive(difference)
        sign = None if difference.symbols else real_sign(difference)
        return None if sign is None else sign > 0

    def _is_inside(self, point: Tree) -> bool | None:
        # Bounds that hold a shifted variable may come in either order.
        orders = ((self.lower, self.upper), (self.upper, self.lower))
        pairs = [(self._precedes(a, point), self._precedes(point, b)) for a, b in orders]
        if (True, True) in pairs:
            return True
        return False if all(False in pair for pair in pairs) else None

    def _real_roots(self, factor: Polynomial, field: Field) -> list[Tree] | None:
        """``None`` if they depend on parameters."""
        tree = polynomial_tree(factor, field)
        if (
            tree.symbols == {self.name}
            and (found := real_zeros_and_poles(tree, self.name)) is not None
        ):
            return [real_tree(root) for root in found]
        constant, *others = coefficients(factor, field.index[self.name])
        root = (
            tree_of(field.fraction(-constant) / field.fraction(others[0]))
            if len(others) == 1
            else None
        )
        return [root] if root and self.name not in root.symbols and self._is_real(root) else None

    def inner_points(self, located: Located) -> list[Tree]:
        """The zeros of a locus that are proved to lie inside. Conditions keep the others out."""
        (tree, kind, from_above), region = located
        try:
            value = scalar_of(tree, [Derivation(self.name)])
        except NotDFiniteError:
            self.require(
                Condition(Kind.OFF_CUT if kind is Singularity.CUT else Kind.NONZERO, tree), region
            )
            return []
        field, inside, others = value.field, list[Tree](), list[Tree]()
        for factor, _ in irreducible_factors(value.numerator):
            if self.name not in field.names_in([factor]):
                continue
            is_real_line = self._is_real(self.lower) and self._is_real(self.upper)
            roots = self._real_roots(factor, field) if is_real_line else None
            places = {root: self._is_inside(root) for root in roots or ()}
            inside += (root for root, place in places.items() if place)
            if roots is None or None in places.values():
                others.append(polynomial_tree(factor, field))
        if kind is not Singularity.CUT:
            for other in others:
                self.require(Condition(Kind.NONZERO, other), region)
        elif not (inside or (from_above and self._stays_on_cut(tree))):
            self.require(Condition(Kind.OFF_CUT, tree), region)
        return inside

    def _stays_on_cut(self, tree: Tree) -> bool:
        knowledge = self.region.context.knowledge
        with suppress(RangeError):
            negative = Condition(Kind.POSITIVE, -tree)
            found = along(negative, self.name, self.lower, self.upper, knowledge)
            return all(map(knowledge.decide, found))
        return False
