"""What happens at an end of an integral: integrability, and the limit of the certificate."""

from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from sage_redct.arithmetic.field import RationalFunction
from sage_redct.definite.asymptotics.expand import expand
from sage_redct.definite.asymptotics.plausibility import presume_limit
from sage_redct.definite.asymptotics.series import Approach, Scale, Series, UndecidedError
from sage_redct.definite.asymptotics.singularities import is_generically_nonzero
from sage_redct.definite.pointwise.conditions import (
    Condition,
    Kind,
    Ledger,
    UnknownError,
    condition,
)
from sage_redct.definite.pointwise.constant_signs import real_sign, with_plain_numbers
from sage_redct.definite.pointwise.evaluation import UndefinedTermError, regular
from sage_redct.definite.pointwise.implications import without_unit
from sage_redct.definite.pointwise.integer_regions import Region
from sage_redct.definite.pointwise.requirements import require
from sage_redct.dfinite.symbolic import describe
from sage_redct.dfinite.trees import ZERO, Tree, tree_of

DEPTHS = (2, 4, 8, 16, 32)
# These hold for almost all parameters.
_GENERIC = (Kind.OFF_CUT, Kind.NONZERO)


def is_positive_part(value: Tree, region: Region) -> bool | None:
    """Whether a real part is positive. If that depends on parameters, it becomes a condition."""
    if region.linear(value) is not None:
        return region.is_positive(value)
    if not value.symbols:
        sign = real_sign(value)
        return None if sign is None else sign > 0
    if region.context.knowledge.decide(condition(Kind.RIGHT, value)) is False:
        return False
    require(region, Kind.RIGHT, value)
    return True


class _Finding(NamedTuple):
    """Whether the known terms of a scale, and whether its error, are small enough."""

    terms: bool | None
    error: bool | None


class _Comparison:
    """Compares a series with ``t^threshold``, for an integral or else for a limit."""

    def __init__(self, series: Series, threshold: int, is_integral: bool, region: Region) -> None:
        self.series, self.threshold, self.is_integral = series, threshold, is_integral
        self.region, self.context = region, region.context
        # By scale, the order up to which a term is too large.
        self.critical: dict[Scale, Fraction | None] = {}
        self.findings = {scale: self._finding(scale) for scale in series.orders()}

    def _finding(self, scale: Scale) -> _Finding:
        with self.context.apart() as ledger:
            found = self._with_rates(scale, prefers_waves=True)
        if not found.terms and ledger.conditions:
            # A wave that is too large may still be damped.
            with suppress(UnknownError), self.context.trying():
                if all(damped := self._with_rates(scale, prefers_waves=False)):
                    return damped
                raise UnknownError
            found = _Finding(found.terms or None, found.error or None)
        self.context.ledger.absorb(ledger)
        return found

    def _with_rates(self, scale: Scale, prefers_waves: bool) -> _Finding:
        knowledge = self.context.knowledge
        for _, value in scale.growth:
            rate = with_plain_numbers(tree_of(value))
            if sign := knowledge.sign(rate):
                self.critical[scale] = None
                return _Finding(sign < 0 or not self._orders(scale), sign < 0 or None)
            if knowledge.has_no_real_part(rate):
                continue
            if not rate.symbols:
                return _Finding(None, None)
            frequency = without_unit(rate)
            if frequency and knowledge.is_real(frequency):
                continue
            if not (frequency and prefers_waves) or self.context.so_far().sign(rate):
                if self.context.so_far().sign(rate) == 1:
                    return _Finding(None, None)
                require(self.region, Kind.RIGHT, -rate)
                return _Finding(True, True)
            require(self.region, Kind.REAL, frequency)
        return self._with_powers(scale)

    def _orders(self, scale: Scale) -> list[Fraction]:
        return [order for other, order, _ in self.series.terms if other == scale]

    def _with_powers(self, scale: Scale) -> _Finding:
        """For a scale whose exponential factor is a wave, or absent."""
        margin = tree_of(scale.symbolic) - self.threshold
        orders, error = self._orders(scale), self.series.errors.get(scale)
        terms: bool | None = True
        if orders and not self._averages_out(scale, margin + min(orders)):
            gain = self._gain(scale, margin + min(orders))
            self.critical[scale] = (
                -margin.rational - gain if margin.rational is not None else min(orders)
            )
            terms = is_positive_part(margin + min(orders) + gain, self.region)
        return _Finding(
            terms, error is None or is_positive_part(margin + error, self.region) or None
        )

    def _averages_out(self, scale: Scale, excess: Tree) -> bool:
        """A wave whose frequency moves with a derived variable tends to 0 as a distribution."""
        derived = {each.variable for each in self.region.generators if each.is_derivation}
        if self.is_integral or self.context.knowledge.sign(excess) == 1:
            return False
        for _, rate in scale.growth:
            for name in sorted(derived & rate.names()):
                self._require_frequency(rate.derivative(name))
                self._require_frequency(scale.growth[0][1])
                return True
        return False

    def _require_frequency(self, rate: RationalFunction) -> None:
        tree = with_plain_numbers(tree_of(rate))
        require(self.region, Kind.NONZERO, without_unit(tree) or tree)

    def _gain(self, scale: Scale, excess: Tree) -> Fraction:
        """By Dirichlet's test, a wave makes up for as many powers as its phase has."""
        if not (scale.growth and self.is_integral) or self.context.knowledge.sign(excess) == 1:
            return Fraction(0)
        power, rate = scale.growth[0]
        self._require_frequency(rate)
        return -power

    def holds(self) -> bool:
        return all(map(all, self.findings.values()))

    def is_refuted(self) -> bool:
        """Whether a term that is too large is proved to be there."""
        for (scale, order, _), value in self.series.terms.items():
            if self.findings[scale].terms is False:
                critical = self.critical[scale]
                is_alone = all(
                    self._differ(scale, other) for other in self.findings if other != scale
                )
                if (
                    (critical is None or order <= critical)
                    and is_alone
                    and is_generically_nonzero(value.tree(), self.region)
                ):
                    return True
        return False

    def _differ(self, scale: Scale, other: Scale) -> bool:
        if scale.growth == other.growth:
            difference = tree_of(scale.symbolic - other.symbolic)
            return bool(difference.symbols) and difference.is_rational_function()
        inverse = Scale(tuple((power, -rate) for power, rate in other.growth), other.symbolic)
        return is_generically_nonzero(tree_of(scale.times(inverse).growth[0][1]), self.region)

    def wants_more(self) -> bool:
        """Whether a longer series could decide it, or need weaker conditions."""
        if not all(finding.terms for finding in self.findings.values()):
            return False
        for scale, error in self.series.errors.items():
            orders = self._orders(scale)
            is_vague = not orders or (scale.growth and error < min(orders) + 1)
            if scale.symbolic and is_vague and scale not in self._damped():
                return True
        return not self.holds()

    def _damped(self) -> set[Scale]:
        so_far = self.context.so_far()
        return {s for s in self.findings if s.growth and so_far.sign(tree_of(s.growth[0][1])) == -1}


class _Attempt(NamedTuple):
    """The series is only for the parameters that meet its ``choices``."""

    series: Series
    comparison: _Comparison
    ledger: Ledger
    choices: list[Condition]


def _best(
    tree: Tree,
    approach: Approach,
    region: Region,
    compare: Callable[[Series], _Comparison],
) -> _Attempt | None:
    """With the first series that is long enough. What it rests on is kept if it holds."""
    context, best, previous = region.context, None, None
    attempts = [(depth, False) for depth in DEPTHS]
    while attempts:
        depth, is_precise = attempts.pop(0)
        with context.apart() as ledger:
            try:
                series = expand(tree, approach, region, depth, is_precise)
            except UndecidedError:
                if depth > DEPTHS[1]:
                    break
                continue
            choices = [each for each in ledger.conditions if each.kind not in _GENERIC]
            comparison = compare(series)
            is_final = not comparison.wants_more()
        if best is None or comparison.holds() or not best.comparison.holds():
            best = _Attempt(series, comparison, ledger, choices)
        if is_final:
            break
        if (errors := sorted(series.errors.values())) == previous:
            # Bounds on waves do not improve, but their series may be known.
            has_waves = any(scale.growth for scale in series.errors) and not is_precise
            attempts, errors = [(depth, True) for depth in DEPTHS[:3] if has_waves], []
        previous = errors
    if best is not None and best.comparison.holds():
        context.ledger.absorb(best.ledger)
    return best


def is_integrable(tree: Tree, approach: Approach, region: Region) -> bool | None:
    """Whether the improper integral converges at a point, locally uniformly in the parameters."""
    threshold = 1 if approach.is_infinite else -1
    found = _best(tree, approach, region, lambda s: _Comparison(s, threshold, True, region))
    if found is None:
        return None
    if found.comparison.holds():
        return True
    for kind, value in found.choices[:1]:
        # A function may have had its limit taken in the wrong direction.
        opposite = condition(kind, -value)
        if kind is Kind.RIGHT and region.context.so_far().decide(opposite) is None:
            with suppress(UnknownError), region.context.trying():
                require(region, *opposite)
                if is_integrable(tree, approach, region):
                    return True
                raise UnknownError
    is_proved = not (found.choices or found.ledger.gaps)
    return False if is_proved and found.comparison.is_refuted() else None


def is_removable(tree: Tree, approach: Approach, region: Region) -> bool:
    """Whether a function whose only singularities are poles is proved to have none here."""
    found = _best(tree, approach, region, lambda series: _Comparison(series, -1, True, region))
    if found is None or not found.comparison.holds():
        return False
    return not any(scale.growth for scale in found.series.orders())


def limit_at(tree: Tree, approach: Approach, region: Region) -> Tree:
    """The limit of a certificate. If no series shows it, it is a gap or an ``UnknownError``."""

    def compare(series: Series) -> _Comparison:
        return _Comparison(series + Series.monomial(-series.constant()), 0, False, region)

    found, limit = _best(tree, approach, region, compare), ZERO
    if found is not None:
        series, comparison, _, _ = found
        limit = series.constant().tree()
        if comparison.holds():
            return limit
        if not all(finding.terms for finding in comparison.findings.values()):
            raise UnknownError(
                f"the boundary term {describe(tree)} is not known to have a limit as {approach}"
            )
    elif not approach.is_infinite:
        with suppress(UndefinedTermError, ZeroDivisionError), region.context.trying():
            limit = regular(tree, region, {approach.variable: approach.point})
    presume_limit(tree, limit, approach, region)
    return limit
