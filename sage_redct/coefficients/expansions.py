"""
Coefficients in fields of iterated Laurent series.

A function is expanded in one variable, with the others generic, then each coefficient in the next.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from sage_redct.definite.asymptotics.expand import expand
from sage_redct.definite.asymptotics.series import Approach, UndecidedError
from sage_redct.definite.boundary.inner_sums import new_context
from sage_redct.definite.pointwise.integer_regions import Chamber
from sage_redct.definite.pointwise.residue_classes import simplified
from sage_redct.definite.solving.zero_test import value_at
from sage_redct.dfinite.reader import scalar_of
from sage_redct.dfinite.symbolic import describe
from sage_redct.dfinite.trees import ZERO, Tree, add, fresh_symbol, symbol

# So many more terms of each function than the result needs may be lost to cancellation.
MOST_CANCELLED = 64
# How far a function that is not rational is tested for being a power series.
TESTED_ORDERS = 3


class NoLaurentSeriesError(ValueError):
    """A function has a logarithm, a fractional power or an essential singularity."""


def laurent_terms(function: Tree, name: str, stop: int) -> dict[int, Tree]:
    """The nonzero coefficients of the powers of a variable below ``stop``."""
    function, depth = simplified(function), max(stop, 0) + 2
    while depth <= max(stop, 0) + MOST_CANCELLED:
        try:
            series = expand(function, Approach(name, ZERO, 1), Chamber(new_context()), depth)
        except UndecidedError:
            break
        for scale, order, logarithms in series.terms:
            if scale != series.plain or logarithms or order.denominator != 1:
                raise NoLaurentSeriesError(f"{describe(function)} has no Laurent series in {name}")
        if series.errors.keys() - {series.plain}:
            break
        known = series.errors.get(series.plain, Fraction(stop))
        if known >= stop:
            return {int(key[1]): v.tree() for key, v in series.terms.items() if key[1] < stop}
        depth += int(stop - known) + 1
    raise NotImplementedError(f"the series of {describe(function)} in {name} is not known")


def check_power_series(function: Tree, names: Sequence[str]) -> None:
    """Raise if the function is seen to have no power series at the origin."""
    error = ValueError(f"{describe(function)} has no power series in {', '.join(names)} at 0")
    if function.is_rational_function():
        value = scalar_of(function)
        if not value.field.fraction(value.denominator).at(dict.fromkeys(names, 0)):
            raise error
        return
    scale = fresh_symbol("s", function.symbols | set(names))
    try:
        ray = function.at({name: scale * symbol(name) for name in names})
        terms = laurent_terms(ray, scale.value, TESTED_ORDERS)
    except NoLaurentSeriesError:
        raise error from None
    except NotImplementedError:
        return

    def is_no_polynomial(part: Tree) -> bool:
        is_power = part.head == "^" and (part.arguments[1].integer or 0) > 0
        is_plain = is_power or part.head in ("+", "*", "symbol")
        return not (is_plain or part.symbols.isdisjoint(names))

    if any(order < 0 or term.contains(is_no_polynomial) for order, term in terms.items()):
        raise error


class Expansion(NamedTuple):
    """The residue of ``function`` in ``variables``; or its positive part, if ``is_positive``."""

    function: Tree
    variables: tuple[str, ...]
    is_positive: bool = False

    def _extracted(self, function: Tree, skipped: str = "") -> Tree:
        for name in self.variables:
            if not self.is_positive:
                function = laurent_terms(function, name, 0).get(-1, ZERO)
            elif name != skipped:
                terms = laurent_terms(function, name, 1).items()
                function -= add(*(value * symbol(name) ** order for order, value in terms))
        return simplified(function)

    def value_at(self, name: str, index: int) -> Tree | None:
        function = value_at(self.function, {name: index}, new_context())
        return function and self._extracted(function)

    def coefficients(self, name: str, stop: int) -> dict[int, Tree]:
        """Those below ``stop``, in a variable that is expanded in before all the others."""
        terms = laurent_terms(self.function, name, stop).items()
        is_own = self.is_positive and name in self.variables
        return {n: self._extracted(value, name) for n, value in terms if n > 0 or not is_own}
