"""What happens at an end of an integral: integrability, and the limit of the certificate."""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction

from sage_redct.definite.asymptotics.expand import Approach, expand
from sage_redct.definite.asymptotics.series import Scale, Series, UndecidedError
from sage_redct.definite.pointwise.constant_signs import real_sign
from sage_redct.definite.pointwise.evaluation import UndefinedTermError, regular
from sage_redct.definite.pointwise.integer_regions import Region
from sage_redct.dfinite.symbolic import describe
from sage_redct.dfinite.trees import ZERO, Tree, tree_of

DEPTHS = (2, 4, 8, 16, 32)


def _expansions(tree: Tree, approach: Approach, region: Region) -> Iterator[Series]:
    """Ever longer series, until the errors stop shrinking."""
    previous = None
    for depth in DEPTHS:
        try:
            series = expand(tree, approach, region, depth)
        except UndecidedError:
            if depth > DEPTHS[1]:
                return
            continue
        if (errors := sorted(series.errors.values())) == previous:
            return
        previous = errors
        yield series


def _exponential_sign(scale: Scale, region: Region) -> int | None:
    """-1 if the exponential factor decays, +1 if it grows, 0 if it is bounded."""
    for _, rate in scale.growth:
        tree = tree_of(rate)
        if not tree.symbols:
            if (sign := real_sign(tree)) != 0:
                return sign
        elif (
            "I" in rate.names() and "I" not in (turned := rate / rate.field.generator("I")).names()
        ):
            region.context.ledger.assume_real(tree_of(turned))
        else:
            region.context.ledger.assume_above(-tree, Fraction(0))
            return -1
    return 0


def _is_below(scale: Scale, order: Fraction, threshold: int, region: Region) -> bool | None:
    """Whether a term is smaller than ``t^threshold`` by a power; ``None`` if we cannot tell."""
    sign = _exponential_sign(scale, region)
    if sign != 0:
        return None if sign is None else sign < 0
    exponent = tree_of(scale.symbolic)
    if region.linear(exponent) is not None:
        # An oscillating integral may converge without converging absolutely.
        return region.is_positive(exponent + order - threshold) or (None if scale.growth else False)
    if not exponent.symbols:
        sign = real_sign(exponent + order - threshold)
        return None if not sign or (sign < 0 and scale.growth) else sign > 0
    region.context.ledger.assume_above(exponent, threshold - order)
    return True


def _is_sharp(series: Series) -> bool:
    """Whether each scale whose size depends on parameters starts with a known term."""
    known = {scale for scale, _, _ in series.terms}
    return all(scale in known or scale.growth or not scale.symbolic for scale in series.errors)


def _best(tree: Tree, approach: Approach, threshold: int, region: Region) -> Series | None:
    """The first series that is long enough to compare with ``t^threshold``, or else the last."""
    series = None
    for series in _expansions(tree, approach, region):
        if _is_sharp(series) and series.errors.get(series.plain, threshold + 1) > threshold:
            break
    return series


def is_integrable(tree: Tree, approach: Approach, region: Region) -> bool | None:
    """Whether a function is absolutely integrable near a point; ``False`` only if it diverges."""
    threshold = 1 if approach.is_infinite else -1
    series = _best(tree, approach, threshold, region)
    if series is None:
        return None
    verdicts = {s: _is_below(s, order, threshold, region) for s, order in series.orders().items()}
    failures = [scale for scale, verdict in verdicts.items() if not verdict]
    known = {scale for scale, _, _ in series.terms}
    if len(failures) == 1 and verdicts[failures[0]] is False and failures[0] in known:
        return False
    return None if failures else True


def is_removable(tree: Tree, approach: Approach, region: Region) -> bool:
    """Whether a function whose only singularities are poles has none here."""
    series = _best(tree, approach, -1, region)
    return series is not None and series.is_puiseux() and series.orders().get(series.plain, 0) >= 0


def limit_at(tree: Tree, approach: Approach, region: Region) -> Tree:
    """The limit of a certificate; that it is zero goes to the context if it is not known."""
    series = _best(tree, approach, 0, region)
    if series is not None:
        constant = series.terms.get((series.plain, Fraction(0), 0))
        rest = series + Series.monomial(-constant) if constant else series
        if all(_is_below(scale, order, 0, region) for scale, order in rest.orders().items()):
            return constant.tree() if constant else ZERO
        if any(
            key[0] == series.plain and key[1] <= 0 for key in rest.terms
        ) and rest.orders().keys() == {series.plain}:
            raise NotImplementedError(
                f"the boundary term {describe(tree)} is infinite as {approach}"
            )
    if series is None and not approach.is_infinite:
        with suppress(UndefinedTermError):
            value = regular(tree, region, {approach.variable: approach.point})
            region.context.ledger.assume(f"{describe(tree)} is continuous as {approach}")
            return value
    region.context.ledger.assume(f"{describe(tree)} tends to 0 as {approach}")
    return ZERO
