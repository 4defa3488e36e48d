"""From a telescoper to a statement about an integral. See docs/proofs.md."""

from sage_redct.arithmetic.vectors import Vector
from sage_redct.definite.asymptotics.euler_integrals import euler_integral
from sage_redct.definite.asymptotics.expand import Approach
from sage_redct.definite.asymptotics.integral_ends import is_integrable, is_removable, limit_at
from sage_redct.definite.asymptotics.singularities import Kind, inner_points, loci
from sage_redct.definite.boundary.common_telescopers import Telescopers
from sage_redct.definite.pointwise.constant_signs import is_real, real_sign
from sage_redct.definite.pointwise.evaluation import UndefinedTermError, regular
from sage_redct.definite.pointwise.integer_regions import Region
from sage_redct.dfinite.calculus import on_fixed_range
from sage_redct.dfinite.symbolic import describe
from sage_redct.dfinite.trees import INFINITY, MINUS_INFINITY, ONE, ZERO, Tree
from sage_redct.errors import UndefinedSumError
from sage_redct.operators.generators import Derivation, Shift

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
        if lower == upper != CONTOUR:
            body, lower, upper = ZERO, ZERO, ONE
        elif not self._shifts_bounds and not all(map(is_real, finite)):
            body, lower, upper = on_fixed_range(body, self.variable, lower, upper)
        elif len(finite) == 2 and not symbols and real_sign(upper - lower) == -1:
            body, lower, upper = -body, upper, lower
        self.body, self._lower, self._upper = body, lower, upper

    def _inner(self, region: Region) -> Region:
        return region.with_derivation(self.bound)

    def _form(self, region: Region) -> Tree:
        try:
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
        """Report singularities inside the range."""
        name, found = self.variable, list(dict.fromkeys(loci(form, self.variable, region)))
        if self._lower == CONTOUR:
            if any(locus.kind is Kind.CUT for locus in found) or form.contains(
                lambda part: not isinstance(part.head, str)
            ):
                region.context.ledger.assume(
                    "the integrand returns to the same branch along the contour"
                )
            return
        for locus in found:
            for point in inner_points(locus, name, self._lower, self._upper, region):
                sides = [Approach(name, point, side) for side in (1, -1)]
                if locus.kind is Kind.POLE and all(is_removable(form, s, region) for s in sides):
                    continue
                where = f"{name} = {describe(point)}"
                if any(is_integrable(form, side, region) is False for side in sides):
                    raise UndefinedSumError(f"the integral diverges at {where}, inside the range")
                raise NotImplementedError(
                    f"the integrand may be singular at {where}; split the range there"
                )

    def _check_ends(self, form: Tree, region: Region, is_derivative: bool = False) -> None:
        large = "".join(f", for large {name}" for name in region.integers if name in form.symbols)
        for approach in self._ends() if self._lower != CONTOUR else ():
            verdict = is_integrable(form, approach, region)
            if verdict is False and not is_derivative:
                raise UndefinedSumError(f"the integral diverges as {approach}{large}")
            if not verdict:
                what = "may be differentiated under the sign" if is_derivative else "converges"
                region.context.ledger.assume(f"the integral {what} as {approach}")

    def value(self, region: Region) -> Tree:
        """For an integral without moving variables: its value if it is Euler's, else itself."""
        form = self._form(region)
        if form == ZERO:
            return ZERO
        self._check_range(form, self._inner(region))
        self._check_ends(form, region)
        if self._lower == CONTOUR:
            return self.held
        known = euler_integral(form, self.variable, self._lower, self._upper, region)
        try:
            return self.held if known is None else regular(known, region)
        except UndefinedTermError:
            return self.held

    def boundary(self, telescopers: Telescopers, operator: Vector, region: Region) -> Tree:
        """The regular formula on ``region`` of a telescoper applied to the integral."""
        reach = telescopers.reach(operator)
        if self._shifts_bounds and any(map(any, operator.entries)):
            raise NotImplementedError(
                "with a shifted variable in a bound, the integrand needs an antiderivative"
            )
        thick = region.thickened(reach)
        form = self._form(thick)
        if form == ZERO:
            return ZERO
        self._check_range(form, self._inner(thick))
        self._check_ends(form, thick)
        certificate = telescopers.certificate(form, operator, self._inner(region))
        if self._lower == CONTOUR:
            return ZERO
        derived = {
            tuple(
                0 if isinstance(g, Shift) else power
                for g, power in zip(telescopers.free, m, strict=True)
            )
            for m in operator.entries
        }
        for monomial in filter(any, sorted(derived)):
            problem = telescopers.problems[form]
            image = problem.module.orbit(problem.presentation.vector, telescopers.free)[monomial]
            self._check_ends(problem.tree(image), thick, is_derivative=True)
        tree = telescopers.tree(form, certificate)
        lower, upper = (limit_at(tree, approach, region) for approach in self._ends())
        return regular(upper - lower, region)
