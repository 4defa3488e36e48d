"""
The series of a sum or an integral, from that of its body.

Let the body be a Frobenius series in a disc that does not depend on the bound variable, and let the
sum or integral converge uniformly on a circle in it. Cauchy's estimates then bound every remainder.
Where that is not proved, the ends of the range may add other scales. ``two_scales.py`` finds those
of some integrals; for the rest, the step is a gap.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction

from sage_redct.arithmetic.polynomials import degree, irreducible_factors
from sage_redct.definite.asymptotics.inner_points import Path
from sage_redct.definite.asymptotics.series import Approach, Scale, Series, UndecidedError
from sage_redct.definite.asymptotics.singularities import loci
from sage_redct.definite.asymptotics.two_scales import Expand, TwoScales
from sage_redct.definite.pointwise.conditions import Condition, Kind, UnknownError, condition
from sage_redct.definite.pointwise.evaluation import UndefinedTermError, regular
from sage_redct.definite.pointwise.integer_regions import CutError, Region, Segment, sweep
from sage_redct.definite.pointwise.requirements import require
from sage_redct.dfinite.calculus import on_fixed_range
from sage_redct.dfinite.formulas import Formula
from sage_redct.dfinite.reader import Reader, scalar_of
from sage_redct.dfinite.records.record import Singularity
from sage_redct.dfinite.symbolic import describe
from sage_redct.dfinite.trees import (
    INFINITY,
    MINUS_INFINITY,
    ONE,
    ZERO,
    Tree,
    add,
    call,
    multiply,
    polynomial_tree,
    symbol,
    tree_of,
)
from sage_redct.errors import TelescopingError

# What ends one method of finding a series or a value.
FAILURES = (
    UndecidedError,
    TelescopingError,
    NotImplementedError,
    ZeroDivisionError,
    UndefinedTermError,
)


def _factors(tree: Tree) -> Iterator[Tree]:
    if tree.head in ("*", "^"):
        for part in tree.arguments[: None if tree.head == "*" else 1]:
            yield from _factors(part)
    else:
        yield tree


class UnderTheSign:
    def __init__(
        self, held: Tree, approach: Approach, region: Region, depth: int, expand: Expand
    ) -> None:
        self.held, self.approach, self.region, self.depth = held, approach, region, depth
        self.context, self.index, self._expand = region.context, held.arguments[1], expand
        # The variable keeps its name as the distance to the point.
        self.name = approach.variable
        self.local = {self.name: approach.position(symbol(self.name))}

    def series(self, reader: Reader, of_term: Callable[[Tree], Series]) -> Series:
        return self._sum(reader, of_term) if self.held.head == "sum" else self._integral(reader)

    def _adopted(
        self, reader: Reader, series: Series, bounds: tuple[Tree, Tree], values: dict[str, Tree]
    ) -> Series:
        """The body's series with its coefficients added up, and ``values`` in its exponents."""

        def power(scale: Scale, order: Fraction, value: Formula, logarithms: int = 0) -> Series:
            if scale.growth:
                raise UndecidedError
            exponent = tree_of(scale.symbolic).at(values) + order
            return Series.monomial(value, reader.scalar(exponent), logarithms)

        def total(value: Formula) -> Formula:
            held = call(self.held.head, value.tree(), self.index, *bounds)
            return reader.read(regular(held, self.region))

        terms = [power(s, order, total(value), j) for (s, order, j), value in series.terms.items()]
        errors = [power(s, order, reader.ring.one).bound() for s, order in series.errors.items()]
        return sum(terms + errors, Series(reader.ring))

    def _sum(self, reader: Reader, of_term: Callable[[Tree], Series]) -> Series:
        """Term by term. Where the order grows with the index, the first terms suffice."""
        body, _, lower, upper = self.held.arguments
        name, region = self.index.value, self.region
        if lower == MINUS_INFINITY:
            mirrored = body.at({name: -self.index})
            if upper != INFINITY:
                return of_term(call("sum", mirrored, self.index, -upper, INFINITY))
            halves = ((body, 0), (mirrored, 1))
            return of_term(add(*(call("sum", each, self.index, k, INFINITY) for each, k in halves)))
        first, last = regular(lower, region), None if upper == INFINITY else regular(upper, region)
        if last is not None and not region.is_nonnegative(last - first):
            return Series(reader.ring)

        def whole(segment: Segment) -> Series:
            segment.prefer_points()
            start, end = segment.lower or first, segment.upper or INFINITY
            with self.context.holding():
                form = regular(body, segment)
                found = self._expand(form, self.approach, segment, self.depth)
            slopes = {
                scale.symbolic.derivative(name).as_rational()
                if name in scale.symbolic.names()
                else 0
                for scale in found.orders()
            }
            if not (slopes <= {0} or all(slope and slope > 0 for slope in slopes)):
                raise UndecidedError
            if any(slopes) and not region.is_nonnegative(start - first - self.depth):
                raise CutError(segment, start + 1)
            if end == INFINITY and form != ZERO and not self._justify(form, start, end, segment):
                self._leave_gap()
            return self._adopted(
                reader, found.bound() if any(slopes) else found, (start, end), {name: start}
            )

        def single(position: Tree) -> Series:
            with self.context.holding():
                term = regular(body, region, {name: position})
            return of_term(term)

        return sum(sweep(Segment(region, name, first, last), whole, single), Series(reader.ring))

    def _integral(self, reader: Reader) -> Series:
        body, _, lower, upper = self.held.arguments
        name = self.index.value
        if lower == INFINITY or upper == MINUS_INFINITY:
            body, lower, upper = -body, upper, lower
        if self.name in lower.symbols | upper.symbols:
            body, lower, upper = on_fixed_range(body, name, lower, upper)
        with suppress(*FAILURES), self.context.trying():
            return self._at_one_scale(reader, body, lower, upper, may_leave_gap=False)
        with suppress(*FAILURES), self.context.trying():
            return self._at_two_scales(reader, body, lower, upper)
        return self._at_one_scale(reader, body, lower, upper, may_leave_gap=True)

    def _at_one_scale(
        self, reader: Reader, body: Tree, lower: Tree, upper: Tree, may_leave_gap: bool
    ) -> Series:
        name = self.index.value
        with self.context.apart() as ledger, self.context.holding():
            found = self._expand(body, self.approach, self.region, self.depth)
        if any(name in scale.symbolic.names() for scale in found.orders()):
            raise UndecidedError
        self.context.ledger.absorb(ledger, with_conditions=False)
        for each in ledger.conditions:
            Path(name, lower, upper, self.region).require(each)
        # At infinity we know the integrand on one sheet, which does not tell its scales apart.
        has_sheets = len(found.orders()) > 1 or any(key[2] for key in found.terms)
        is_infinite = lower == MINUS_INFINITY or upper == INFINITY
        if may_leave_gap:
            self._leave_gap()
        elif (has_sheets and is_infinite) or not self._justify(body, lower, upper, self.region):
            raise UndecidedError
        return self._adopted(reader, found, (lower, upper), {})

    def _at_two_scales(self, reader: Reader, body: Tree, lower: Tree, upper: Tree) -> Series:
        name, x = self.index.value, self.index
        if not self.held.symbols.isdisjoint(self.region.integers):
            raise UndecidedError
        if (lower, upper) == (MINUS_INFINITY, INFINITY):
            body, lower = body + body.at({name: -x}), ZERO
        elif (lower, upper) != (ONE, INFINITY):
            body, lower, upper = on_fixed_range(body, name, lower, upper)
        with self.context.holding():
            body = regular(body.at(self.local), self.region)
        with self.context.apart() as ledger, self.context.forgetting(self.name):
            scales = TwoScales(
                name, self.name, (lower, upper), self.region, self._expand, self.depth
            )
            found = scales.series(body, reader)
        if ledger.gaps:
            raise UndecidedError
        self.context.ledger.absorb(ledger)
        return found

    def _leave_gap(self) -> None:
        how = "term by term" if self.held.head == "sum" else "under the sign"
        self.context.leave_gap(f"{describe(self.held)} may be expanded {how} as {self.approach}")

    def _justify(self, body: Tree, lower: Tree, upper: Tree, region: Region) -> bool:
        body = body.at(self.local)
        with suppress(*FAILURES), self.context.trying():
            self._require_fixed_disc(body, lower, upper, region)
            self._require_convergence(call(self.held.head, body, self.index, lower, upper))
            if self.context.ledger.gaps:
                raise UndecidedError
            return True
        return False

    def _require_convergence(self, held: Tree) -> None:
        """On a small circle around the point."""
        with (
            self.context.apart() as ledger,
            self.context.holding(),
            self.context.forgetting(self.name),
        ):
            self.context.rules.check_convergence(held, self.region)
        self.context.ledger.absorb(ledger, with_conditions=False)
        for kind, value in ledger.conditions:
            if self.name in value.symbols and not kind.is_open:
                raise UnknownError
            if kind in (Kind.OFF_CUT, Kind.NONZERO):
                # A power of the distance only picks the sheet.
                factors = condition(Kind.SMALL, value).value.operands("*")
                powers = (each for each in factors if list(_factors(each)) == [symbol(self.name)])
                value = condition(kind, value / multiply(*powers)).value
            require(self.region, kind, value.at({self.name: 0}))

    def _require_fixed_disc(self, body: Tree, lower: Tree, upper: Tree, region: Region) -> None:
        """No singularity comes near the point, anywhere on the closed range."""
        for locus, _ in loci(body, self.name, region):
            for factor in _factors(locus.vanishing):
                if self.name not in factor.symbols:
                    continue
                if self.index.value in factor.symbols:
                    self._require_apart(factor, lower, upper, locus.kind)
                elif locus.kind in (Singularity.ESSENTIAL, Singularity.BRANCH):
                    require(self.region, Kind.NONZERO, factor.at({self.name: 0}))

    def _require_apart(self, tree: Tree, lower: Tree, upper: Tree, kind: Singularity) -> None:
        name, value = self.index.value, scalar_of(tree)
        field, ends = (
            value.field,
            [end for end in (lower, upper) if end not in (INFINITY, MINUS_INFINITY)],
        )
        if any(
            not {name, self.name}.isdisjoint(getattr(m, "symbols", ()))
            for m in field.meanings.values()
        ):
            raise UnknownError
        for factor, _ in irreducible_factors(value.numerator):
            names, at_point = field.names_in([factor]), field.subs(factor, {self.name: 0})
            if self.name not in names or (
                name not in names and kind in (Singularity.POLE, Singularity.CUT)
            ):
                continue
            position = field.index[name]
            if not at_point or (
                len(ends) < 2 and degree(at_point, position) < degree(factor, position)
            ):
                raise UnknownError
            wanted = Condition(Kind.NONZERO, polynomial_tree(at_point, field))
            Path(name, lower, upper, self.region).require(wanted)
            for end in ends:
                require(self.region, *wanted.at({name: end}))
