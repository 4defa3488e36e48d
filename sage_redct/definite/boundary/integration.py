"""From a telescoper to a statement about an integral. See docs/proofs.md."""

from collections.abc import Iterator
from contextlib import contextmanager

from sage_redct.arithmetic.vectors import Vector
from sage_redct.definite.asymptotics.inner_points import Path
from sage_redct.definite.asymptotics.integral_ends import is_integrable, is_removable, limit_at
from sage_redct.definite.asymptotics.plausibility import presume_convergence
from sage_redct.definite.asymptotics.series import Approach
from sage_redct.definite.asymptotics.singularities import loci
from sage_redct.definite.boundary.common_telescopers import Telescopers
from sage_redct.definite.known_values.integrals import finite_part
from sage_redct.definite.pointwise.conditions import UnknownError
from sage_redct.definite.pointwise.constant_signs import is_real, real_sign
from sage_redct.definite.pointwise.evaluation import UndefinedTermError, regular
from sage_redct.definite.pointwise.integer_regions import Region
from sage_redct.dfinite.calculus import on_fixed_range
from sage_redct.dfinite.records.record import Singularity
from sage_redct.dfinite.symbolic import describe
from sage_redct.dfinite.trees import INFINITY, MINUS_INFINITY, ONE, ZERO, Tree, call, symbol
from sage_redct.errors import UndefinedSumError
from sage_redct.operators.generators import Derivation

# Stands for both bounds of an integral along a closed contour.
CONTOUR = Tree("contour")
_INFINITIES = (INFINITY, MINUS_INFINITY)


class Integration:
    """The integral that the tree ``held`` spells, along a straight line or a closed contour."""

    def __init__(self, held: Tree, integers: tuple[str, ...] = ()) -> None:
        self.held = held
        body, index, lower, upper = held.arguments
        self.variable: str = index.value
        self.bound = Derivation(self.variable)
        symbols = lower.symbols | upper.symbols
        if self.variable in symbols:
            raise ValueError(f"the bounds must be free of {self.variable}")
        if lower == INFINITY or upper == MINUS_INFINITY:
            body, lower, upper = -body, upper, lower
        self._shifts_bounds = not symbols.isdisjoint(integers)
        finite = [bound for bound in (lower, upper) if bound not in (*_INFINITIES, CONTOUR)]
        x, self._typed = index, (lower, upper, index)
        self._forward = x
        if lower == upper != CONTOUR:
            body, lower, upper = ZERO, ZERO, ONE
        elif not self._shifts_bounds and not all(map(is_real, finite)):
            step = -ONE if lower == MINUS_INFINITY else ONE if upper == INFINITY else upper - lower
            start = upper if lower == MINUS_INFINITY else lower
            self._typed, self._forward = (lower, upper, (x - start) / step), start + step * x
            body, lower, upper = on_fixed_range(body, self.variable, lower, upper)
        elif len(finite) == 2 and not symbols and real_sign(upper - lower) == -1:
            body, lower, upper = -body, upper, lower
        self.body, self._lower, self._upper = body, lower, upper

    def _inner(self, region: Region) -> Region:
        return region.with_derivation(self.bound)

    def _path(self, region: Region) -> Path:
        return Path(self.variable, self._lower, self._upper, region, self._typed)

    def _place(self, point: Tree) -> str:
        """A point of our variable, in the user's."""
        if point in _INFINITIES:
            return describe(
                MINUS_INFINITY
                if MINUS_INFINITY in self._typed and self._forward.head != "symbol"
                else point
            )
        return describe(self._forward.at({self.variable: point}))

    @contextmanager
    def _all_along(self, region: Region) -> Iterator[None]:
        """What inner sums and integrals need, they need for every value of the variable."""
        context = region.context
        with context.apart() as ledger:
            yield
        context.ledger.absorb(ledger, with_conditions=False)
        for each in ledger.conditions:
            if self.variable not in each.symbols:
                context.require(each)
            elif self._lower == CONTOUR:
                context.leave_gap("the inner sums and integrals exist all along the contour")
            else:
                self._path(region).require(each)

    def _form(self, region: Region) -> Tree:
        try:
            with self._all_along(region):
                return regular(self.body, self._inner(region))
        except UndefinedTermError as error:
            raise UndefinedSumError(f"the integrand does not exist: {error}") from None

    def forms(self, region: Region) -> list[Tree]:
        return [self._form(region)]

    def is_finite(self) -> bool:
        return False

    def _ends(self) -> list[Approach]:
        return [Approach(self.variable, self._lower, 1), Approach(self.variable, self._upper, -1)]

    def _check_range(self, form: Tree, region: Region) -> None:
        """Keep singularities out of the range, and report those that are in it."""
        name, found = self.variable, loci(form, self.variable, region)
        if self._lower == CONTOUR:
            kinds = {each.locus.kind for each in found}
            if kinds & {Singularity.CUT, Singularity.BRANCH}:
                region.context.leave_gap(
                    "the integrand returns to the same branch along the contour"
                )
            return
        for located in found:
            for point in self._path(region).inner_points(located):
                sides = [Approach(name, point, side) for side in (1, -1)]
                if located.locus.kind is Singularity.POLE and all(
                    is_removable(form, side, region) for side in sides
                ):
                    continue
                where = f"{name} = {self._place(point)}"
                if any(is_integrable(form, side, region) is False for side in sides):
                    raise UndefinedSumError(f"the integral diverges at {where}, inside the range")
                raise UnknownError(
                    f"the integrand may be singular at {where}; split the range there"
                )

    def _check_ends(self, form: Tree, region: Region, may_presume: bool = True) -> None:
        large = "".join(f", for large {name}" for name in region.integers if name in form.symbols)
        ends = self._ends() if self._lower != CONTOUR else []
        verdicts = {approach: is_integrable(form, approach, region) for approach in ends}
        for approach, verdict in verdicts.items():
            if verdict is False:
                place = self._place(approach.point)
                raise UndefinedSumError(
                    f"the integral diverges as {self.variable} -> {place}{large}"
                )
        for approach in (approach for approach, verdict in verdicts.items() if not verdict):
            if not may_presume:
                raise UnknownError(f"the integral is not known to converge as {approach}")
            presume_convergence(self.held, approach, region)

    def check_convergence(self, region: Region) -> None:
        """Require what makes it converge at the ends. There is no gap, but an ``UnknownError``."""
        with self._all_along(region):
            self._check_ends(self._form(region), region, may_presume=False)

    def _check(self, form: Tree, region: Region) -> None:
        with self._all_along(region):
            self._check_range(form, region)
            self._check_ends(form, region)

    def value(self, region: Region) -> Tree:
        """For an integral without moving variables: its value if we know it, else itself."""
        form = self._form(region)
        if form == ZERO:
            return ZERO
        self._check(form, region)
        if self._lower == CONTOUR:
            return self.held
        held = call("integrate", form, symbol(self.variable), self._lower, self._upper)
        return finite_part(held, region) or self.held

    def boundary(self, telescopers: Telescopers, operator: Vector, region: Region) -> Tree:
        """
        The regular formula on ``region`` of a telescoper applied to the integral.

        Integrals over smaller ranges converge locally uniformly, so that their derivatives converge
        as distributions: no integral of a derivative needs to exist.
        """
        if self._shifts_bounds and any(map(any, operator.entries)):
            raise NotImplementedError(
                "with a shifted variable in a bound, the integrand needs an antiderivative"
            )
        thick = region.thickened(telescopers.reach(operator))
        form = self._form(thick)
        if form == ZERO:
            return ZERO
        self._check(form, thick)
        certificate = telescopers.certificate(form, operator, self._inner(region))
        if self._lower == CONTOUR:
            return ZERO
        tree = telescopers.tree(form, certificate)
        with self._all_along(region):
            lower, upper = (limit_at(tree, approach, region) for approach in self._ends())
        return regular(upper - lower, region)
