"""
From a telescoper to a statement about a sum.

The range is cut along every line where a factor of the summand changes its formula or a
denominator vanishes. The regular segments telescope, and the few terms between them are added as
they are. See docs/proofs.md.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress

from sage_redct.arithmetic.vectors import Vector
from sage_redct.definite.asymptotics.plausibility import presume_convergence
from sage_redct.definite.asymptotics.sum_tails import converges, far_end, grows_both_ways, limit_of
from sage_redct.definite.boundary.common_telescopers import Telescopers
from sage_redct.definite.pointwise.conditions import UnknownError
from sage_redct.definite.pointwise.evaluation import UndefinedTermError, regular
from sage_redct.definite.pointwise.integer_regions import (
    Chamber,
    CutError,
    PeriodError,
    PointwiseError,
    Region,
    SectionError,
    Segment,
    sweep,
)
from sage_redct.dfinite.calculus import apply_monomial
from sage_redct.dfinite.symbolic import describe
from sage_redct.dfinite.trees import (
    BINDERS,
    INFINITY,
    MINUS_INFINITY,
    ZERO,
    Tree,
    add,
    call,
    factored_tree,
    symbol,
)
from sage_redct.errors import UndefinedSumError
from sage_redct.operators.algebra import Monomial
from sage_redct.operators.generators import Shift

# Beside a growing segment, one of at most this many terms is added term by term.
SHORT = 12
# So is a whole sum with fewer terms that are not zero.
FEW = 64


# The sum from 0 on of a convergent regular formula, if it is known.
Evaluate = Callable[[Tree, str, Region], Tree | None]


class BoundError(ValueError):
    """A bound of a sum is not an integer-valued linear form in the shifted variables."""


def extreme(forms: Iterable[Tree], sign: int, region: Region) -> Tree:
    """The largest on a region, or for the sign -1 the smallest."""
    best, *others = forms
    for form in others:
        if region.is_positive(sign * (form - best)):
            best = form
    return best


class Summation:
    """The sum that the tree ``held`` spells. It is 0 where its range is empty."""

    def __init__(self, held: Tree) -> None:
        self.held = held
        self.body, index, self._lower, self._upper = held.arguments
        self.variable: str = index.value
        self.bound = Shift(self.variable)
        if self._lower == INFINITY or self._upper == MINUS_INFINITY:
            raise ValueError("a sum must run upwards")
        if self.variable in self._lower.symbols | self._upper.symbols:
            raise BoundError(f"the bounds must be free of {self.variable}")

    def _end(self, bound: Tree, region: Region) -> Tree | None:
        if bound in (INFINITY, MINUS_INFINITY):
            return None
        if foreign := bound.symbols.difference(region.integers):
            raise BoundError(
                f"the bound {describe(bound)} contains {min(foreign)}, "
                "which is not taken as an integer here"
            )
        value = regular(bound, region)
        if region.linear(value) is None:
            raise BoundError(f"the bound {describe(bound)} is not linear in the shifted variables")
        if not region.is_integer(value):
            raise BoundError(
                f"the bound {describe(bound)} is not always an integer; use floor or ceil"
            )
        return value

    def _range(self, region: Region, shift: dict[str, Tree] | None = None) -> Segment | None:
        lower, upper = (self._end(b.at(shift or {}), region) for b in (self._lower, self._upper))
        if lower is not None and upper is not None and not region.is_nonnegative(upper - lower):
            return None
        return Segment(region, self.variable, lower, upper)

    def _term(self, body: Tree, position: Tree, region: Region) -> Tree:
        try:
            return regular(body, region, {self.variable: position})
        except UndefinedTermError as error:
            where = f"{self.variable} = {describe(position)}"
            raise UndefinedSumError(f"the term at {where} does not exist: {error}") from None

    def _form(self, segment: Segment, region: Region) -> Tree:
        """The summand's formula on ``region``, which is ``segment`` or a thickening of it."""
        try:
            return regular(self.body, region)
        except UndefinedTermError as error:
            segment.prefer_points()
            first, last = (
                describe(end or far)
                for end, far in ((segment.lower, MINUS_INFINITY), (segment.upper, INFINITY))
            )
            where = f"{self.variable} from {first} to {last}"
            raise UndefinedSumError(f"some terms for {where} do not exist: {error}") from None

    def _parts(self, region: Region) -> list[tuple[Segment | None, Tree]]:
        """The segments of the range with their formulas, and single terms without a segment."""
        whole = self._range(region)
        if whole is None:
            return []
        return sweep(
            whole,
            lambda segment: (segment, self._form(segment, segment)),
            lambda position: (None, self._term(self.body, position, region)),
        )

    def forms(self, region: Region) -> list[Tree]:
        """The formulas that need a telescoper."""
        parts = [(segment.length, form) for segment, form in self._parts(region) if segment]
        growing = any(length is None for length, _ in parts)
        return [form for length, form in parts if not growing or length is None or length > SHORT]

    def is_finite(self) -> bool:
        """Whether the number of terms is fixed."""
        return (self._upper - self._lower).rational is not None

    def has_few_terms(self, region: Region) -> bool:
        """Whether it is zero but for a fixed number of terms, none of them a sum."""
        if self.body.contains(lambda part: part.head in BINDERS):
            return False
        with suppress(PeriodError, SectionError):
            trial = Chamber(region.context, region.generators)
            with region.context.apart():
                parts = [
                    segment for segment, form in self._parts(trial) if segment and form != ZERO
                ]
            return all((each.length or FEW) < FEW for each in parts)
        return False

    def value(self, region: Region, evaluate: Evaluate | None = None) -> Tree:
        """For a sum without moving variables: its terms added, with tails held or evaluated."""
        whole = self._range(region)
        if whole is None:
            return ZERO

        def tail(segment: Segment) -> Tree:
            segment.prefer_points()
            form = self._form(segment, segment)
            if form == ZERO:
                return ZERO
            self._check_ends(segment, form, segment)
            if evaluate and (known := self._tail_value(segment, form, evaluate)):
                return known
            return call(
                "sum",
                self.body,
                symbol(self.variable),
                segment.lower or MINUS_INFINITY,
                segment.upper or INFINITY,
            )

        return add(*sweep(whole, tail, lambda position: self._term(self.body, position, region)))

    def _tail_value(self, segment: Segment, form: Tree, evaluate: Evaluate) -> Tree | None:
        k = symbol(self.variable)
        positions = (
            [segment.lower + k]
            if segment.lower
            else [segment.upper - k]
            if segment.upper
            else [k, -1 - k]
        )
        values = [
            evaluate(form.at({self.variable: each}), self.variable, segment.parent)
            for each in positions
        ]
        return add(*filter(None, values)) if all(values) else None

    def _check_ends(
        self, segment: Segment, form: Tree, region: Region, may_presume: bool = True
    ) -> None:
        name, ends = self.variable, ((segment.lower, -1), (segment.upper, 1))
        sides = [side for end, side in ends if end is None]
        if len(sides) == 2 and grows_both_ways(form, name, region):
            raise UndefinedSumError(f"the sum of {describe(form)} diverges at one end or the other")
        for side in sides:
            verdict, approach = converges(form, name, side, region), far_end(name, side)
            if verdict is False:
                raise UndefinedSumError(f"the sum of {describe(form)} diverges as {approach}")
            if not (verdict or may_presume):
                raise UnknownError(f"the sum is not known to converge as {approach}")
            if not verdict:
                presume_convergence(self.held, approach, region)

    def check_convergence(self, region: Region) -> None:
        """Require what makes it converge. There is no gap, but an ``UnknownError``."""
        for segment, form in self._parts(region):
            if segment and form != ZERO:
                self._check_ends(segment, form, segment, may_presume=False)

    def boundary(self, telescopers: Telescopers, operator: Vector, region: Region) -> Tree:
        """The regular formula on ``region`` of a telescoper applied to the sum."""
        return _Boundary(self, telescopers, operator, region).total()


class _Boundary:
    def __init__(
        self, summation: Summation, telescopers: Telescopers, operator: Vector, region: Region
    ) -> None:
        self.sum, self.telescopers, self.operator, self.region = (
            summation,
            telescopers,
            operator,
            region,
        )
        self.index, free = symbol(summation.variable), telescopers.free
        self.ranges = {m: summation._range(region, self._shift(m)) for m in operator.entries}
        self.bodies = {m: apply_monomial(m, free, summation.body) for m in operator.entries}
        self.coefficients = {monomial: factored_tree(value) for monomial, value in operator.items()}

    def _shift(self, monomial: Monomial) -> dict[str, Tree]:
        steps = zip(self.telescopers.free, monomial, strict=True)
        return {g.variable: symbol(g.variable) + step for g, step in steps if g.is_index}

    def total(self) -> Tree:
        ranges = [each for each in self.ranges.values() if each]
        if not ranges:
            return ZERO
        lowers, uppers = [each.lower for each in ranges], [each.upper for each in ranges]
        lower = lowers[0] and extreme(filter(None, lowers), -1, self.region)
        upper = uppers[0] and extreme(filter(None, uppers), 1, self.region)
        return add(
            *sweep(
                Segment(self.region, self.sum.variable, lower, upper), self._segment, self._point
            )
        )

    def _present(self, position: Tree, region: Region) -> Iterator[Monomial]:
        """The monomials whose own sum includes this position."""
        for monomial, each in self.ranges.items():
            if (
                each is not None
                and (each.lower is None or region.is_nonnegative(position - each.lower))
                and (each.upper is None or region.is_nonnegative(each.upper - position))
            ):
                yield monomial

    def _point(self, position: Tree) -> Tree:
        terms = (
            self.coefficients[monomial]
            * self.sum._term(self.bodies[monomial], position, self.region)
            for monomial in self._present(position, self.region)
        )
        return add(*terms)

    def _segment(self, segment: Segment) -> Tree:
        present = len(list(self._present(self.index, segment)))
        if not present:
            return ZERO
        if present < len(self.ranges) or (segment.length or SHORT) < 4:
            raise PointwiseError(segment)
        thick = segment.thickened(self.telescopers.reach(self.operator))
        form = self.sum._form(segment, thick)
        if form == ZERO:
            return ZERO
        if form not in self.telescopers.problems:
            raise PointwiseError(segment)
        certificate = self.telescopers.certificate(form, self.operator, segment)
        self.sum._check_ends(segment, form, thick)
        for each in self._dilated(form) if None in (segment.lower, segment.upper) else ():
            self.sum._check_ends(segment, regular(each, thick), thick)
        after = None if segment.upper is None else segment.upper + 1
        return self._end_value(form, certificate, after, 1, segment) - self._end_value(
            form, certificate, segment.lower, -1, segment
        )

    def _dilated(self, form: Tree) -> Iterator[Tree]:
        """Its images under the q-shifts of the operator."""
        free = self.telescopers.free
        for monomial in self.operator.entries:
            own = tuple(
                e * (g.is_discrete and not g.is_index) for g, e in zip(free, monomial, strict=True)
            )
            if any(own):
                yield apply_monomial(own, free, form)

    def _end_value(
        self, form: Tree, certificate: Vector, end: Tree | None, side: int, segment: Segment
    ) -> Tree:
        name = self.sum.variable
        try:
            if end is None:
                tree = regular(self.telescopers.tree(form, certificate), segment)
                return regular(limit_of(tree, name, side, segment), self.region)
            tree = self.telescopers.tree(form, certificate, {name: end})
            return regular(tree, self.region, {name: end})
        except UndefinedTermError:
            if end is None:
                raise
            # A basis function does not exist at this end, so the end moves inwards.
            raise CutError(segment, end - side) from None
