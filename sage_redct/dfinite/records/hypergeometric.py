"""Hypergeometric functions of every order (DLMF chapters 15 and 16)."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from math import prod
from typing import Any

from flint import acb, arb

from sage_redct.dfinite.records.coefficients import hypergeometric_term
from sage_redct.dfinite.records.equations import generalized_hypergeometric
from sage_redct.dfinite.records.hypergeometric_expansions import at_infinity, gauss_at_one
from sage_redct.dfinite.records.record import (
    Facts,
    Locus,
    Ray,
    Record,
    cuts,
    power_series,
    require_positive,
)
from sage_redct.dfinite.trees import ONE, ZERO, Tree, add, call, fresh_symbol, gamma, multiply
from sage_redct.settings import check_limit


def hypergeometric_shape(head: object) -> tuple[int, int] | None:
    """The numbers of upper and lower parameters, if ``head`` is a hypergeometric function."""
    match = re.fullmatch(r"hypergeometric_(\d+)_(\d+)", head) if isinstance(head, str) else None
    return (int(match[1]), int(match[2])) if match else None


def parameter_factor(upper: Sequence[Tree], lower: Sequence[Tree], index: Tree) -> Tree:
    """The rising factorials of ``upper`` over those of ``lower``, as gamma functions."""
    above, below = (
        multiply(*(gamma(a + index) / gamma(a) for a in each)) for each in (upper, lower)
    )
    return above / below


def loses_a_limit(tree: Tree) -> bool:
    """
    Whether a call is a hypergeometric series at 1 whose contiguity relations need it to end.

    They hold ``1 - x`` times a derivative, which for a small integer excess does not tend to 0.
    """
    shape = hypergeometric_shape(tree.head)
    if shape is None or shape[0] != shape[1] + 1 or tree.arguments[-1].rational != 1:
        return False
    excess = (add(*tree.arguments[shape[0] : -1]) - add(*tree.arguments[: shape[0]])).integer
    return excess is not None and excess <= shape[0] - 2


def _terminating(upper: Sequence[Tree], lower: Sequence[Tree], x: Tree, ends: list[Tree]) -> Tree:
    """The sum up to the first of its ``ends``."""
    if all(end.integer is not None for end in ends):
        count = min(int(end.value) for end in ends) + 1
        check_limit("degree", count, "the length of a hypergeometric series")
        return add(*(hypergeometric_term(upper, lower, j) * x**j for j in range(count)))
    k = fresh_symbol("k", x.symbols.union(*(each.symbols for each in (*upper, *lower))))
    above = (call("gamma_quotient", each + k, each) for each in upper)
    below = (call("gamma_quotient", each, each + k) for each in lower)
    last = call("min", *ends) if len(ends) > 1 else ends[0]
    return call("sum", multiply(*above, *below, x**k, 1 / gamma(k + 1)), k, 0, last)


@dataclass(frozen=True)
class _Hypergeometric:
    upper_count: int
    lower_count: int

    @property
    def name(self) -> str:
        return f"hypergeometric_{self.upper_count}_{self.lower_count}"

    def _split(self, arguments: tuple[Any, ...]) -> tuple[tuple[Any, ...], tuple[Any, ...], Any]:
        return arguments[: self.upper_count], arguments[self.upper_count : -1], arguments[-1]

    def ball(self, *arguments: Any) -> Any:
        upper, lower, x = self._split(arguments)
        ends = [
            -int(a.unique_fmpz())
            for a in upper
            if a.is_exact() and a.contains_integer() and a.real <= 0
        ]
        if ends and min(ends) < 10**4:
            total = term = acb(1)
            for k in range(min(ends)):
                term *= (
                    x * prod(a + k for a in upper) / prod((b + k for b in lower), start=acb(k + 1))
                )
                total += term
            return total
        if not ends and self.upper_count > self.lower_count + 1:
            return acb(arb.nan())
        if not ends and self.upper_count > self.lower_count and x.imag.contains(0) and x.real > 1:
            return acb(arb.nan())
        return x.hypgeom(upper, lower)

    def value(self, facts: Facts, *arguments: Tree) -> Tree | None:
        upper, lower, x = self._split(arguments)
        ends = [-each for each in upper if facts.is_integer(each) and not facts.is_positive(each)]
        has_pole = any(facts.is_integer(b) is not False and not facts.is_positive(b) for b in lower)
        is_short = any(end.integer is not None for end in ends)
        if ends and (
            is_short or has_pole or (x == ONE and self._loses_a_limit(facts, upper, lower))
        ):
            return _terminating(upper, lower, x, ends)
        if has_pole:
            if any(facts.is_integer(each) is None for each in upper + lower):
                facts.floor(next(each for each in upper + lower if facts.is_integer(each) is None))
            raise ZeroDivisionError
        if x == ONE and len(upper) == len(lower) + 1:
            return self._at_one(facts, upper, lower)
        return ONE if x == ZERO else None

    @staticmethod
    def _loses_a_limit(facts: Facts, upper: tuple[Tree, ...], lower: tuple[Tree, ...]) -> bool:
        """Whether its contiguity relations at 1 hold only because it ends."""
        return len(upper) == len(lower) + 1 > 2 and all(map(facts.is_linear, upper + lower))

    def _at_one(
        self, facts: Facts, upper: tuple[Tree, ...], lower: tuple[Tree, ...]
    ) -> Tree | None:
        """On the boundary of the disc of convergence."""
        excess = add(*lower) - add(*upper)
        ending = [each for each in upper if facts.is_integer(each) and not facts.is_positive(each)]
        if ending and len(upper) == 2:
            # Chu and Vandermonde's sum.
            count = -ending[0]
            return call("binomial", excess - 1, count) / call(
                "binomial", lower[0] + count - 1, count
            )
        if ending:
            return None
        require_positive(facts, excess)
        if len(upper) == 2:
            (a, b), (c,) = upper, lower
            return gamma(c) * gamma(excess) / gamma(c - a) / gamma(c - b)
        if (
            any(map(facts.moves, upper + lower))
            and facts.is_integer(excess) is not False
            and not facts.is_positive(excess - len(upper) + 2)
        ):
            facts.prefer_points()
            raise NotImplementedError("its contiguity relations fail at 1")
        return None

    def singularities(self, facts: Facts, *arguments: Tree) -> list[Locus] | None:
        upper, lower, x = self._split(arguments)
        ends = any(facts.is_integer(each) and not facts.is_positive(each) for each in upper)
        if ends or len(upper) <= len(lower):
            return []
        return cuts(1 - x) if len(upper) == len(lower) + 1 else None

    def near(self, facts: Facts, point: Tree, depth: int, *arguments: Tree) -> Tree | None:
        upper, lower, x = self._split(arguments)
        if point == ZERO:
            return power_series(x, lambda i: hypergeometric_term(upper, lower, i), depth)
        if point != ONE or (len(upper), len(lower)) != (2, 1):
            return None
        (a, b), (c,) = upper, lower
        excess = c - a - b
        if excess.symbols and facts.is_integer(excess) is not False:
            return None
        return gauss_at_one(a, b, c, 1 - x, depth)

    def far(self, facts: Facts, ray: Ray, *arguments: Tree) -> Tree | None:
        return at_infinity(facts, ray, *self._split(arguments))

    def mellin_of_negative(self, s: Tree, *indices: Tree) -> Tree | None:
        """The integrand of Barnes's integral."""
        if abs(self.upper_count - self.lower_count) > 1:
            return None
        upper, lower = indices[: self.upper_count], indices[self.upper_count :]
        above = (gamma(a - s) / gamma(a) for a in upper)
        return multiply(gamma(s), *above, *(gamma(b) / gamma(b - s) for b in lower))


def hypergeometric_record(upper_count: int, lower_count: int) -> Record:
    function = _Hypergeometric(upper_count, lower_count)
    return Record(
        function.name,
        upper_count + lower_count + 1,
        function.ball,
        equations=lambda: generalized_hypergeometric(function.name, upper_count, lower_count),
        value=function.value,
        singularities=function.singularities,
        near=function.near,
        far=function.far,
        mellin_of_negative=function.mellin_of_negative,
    )
