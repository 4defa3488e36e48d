"""
Sets of integer points on which every linear form that is asked about keeps its sign.

A region answers for all of its points at once. Where it cannot, it raises one of the exceptions
below, and its owner splits it and asks again. What is computed on a region is therefore true at
each of its points.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import product
from math import ceil, floor, gcd, lcm
from typing import Generic, NamedTuple, TypeVar

from sage_redct.definite.pointwise.context import Context
from sage_redct.dfinite.symbolic import describe
from sage_redct.dfinite.trees import ZERO, Tree, symbol
from sage_redct.operators.generators import Generator, Shift
from sage_redct.settings import check_limit

Result = TypeVar("Result")


class CutError(Exception):
    """A form changes sign in ``segment``: split it just before ``position``."""

    def __init__(self, segment: Segment, position: Tree) -> None:
        self.segment, self.position = segment, position


class PointwiseError(Exception):
    """No single formula describes ``segment``: take its points one by one."""

    def __init__(self, segment: Region) -> None:
        self.segment = segment


class PeriodError(Exception):
    """The answer depends on ``variable`` modulo ``period``."""

    def __init__(self, variable: str, period: int) -> None:
        self.variable, self.period = variable, period


def _denominator(form: Mapping[str, Fraction]) -> int:
    return lcm(*(value.denominator for value in form.values()))


class Region(ABC):
    """``generators`` act on the variables that move; the shifted ones are ``integers``."""

    def __init__(self, context: Context, generators: Sequence[Generator]) -> None:
        self.context, self.generators = context, tuple(generators)
        self.integers = tuple(each.variable for each in generators if isinstance(each, Shift))
        self._signs: dict[Tree, bool] = {}

    def is_nonnegative(self, form: Tree) -> bool:
        """``True`` if a linear form is at least 0 everywhere, ``False`` if it is below 0."""
        if form.rational is not None:
            return form.rational >= 0
        # A region only shrinks, so an answer stays true.
        if form not in self._signs:
            self._signs[form] = self._is_nonnegative(form)
        return self._signs[form]

    @abstractmethod
    def _is_nonnegative(self, form: Tree) -> bool:
        """For a form that is no number."""

    @abstractmethod
    def _fractional_part(self, form: Mapping[str, Fraction]) -> Fraction | None:
        """For a form with fractional slopes; ``None`` if that varies."""

    @abstractmethod
    def corners(self) -> Iterator[tuple[dict[str, Tree], Sequence[Tree]]]:
        """Substitutions that cover the region by variables from 0 up, if the forms are >= 0."""

    def linear(self, form: Tree) -> dict[str, Fraction] | None:
        """The coefficients, if ``form`` is rational-linear in the integer variables alone."""
        return form.linear() if form.symbols.issubset(self.integers) else None

    def is_positive(self, form: Tree) -> bool:
        return not self.is_nonnegative(-form)

    def is_zero(self, form: Tree) -> bool:
        return not self.is_positive(form) and self.is_nonnegative(form)

    def is_integer(self, form: Tree) -> bool | None:
        """``None`` if it is at some points only. What holds a parameter is no integer."""
        terms = self.linear(form)
        if terms is None:
            return False
        scale = _denominator(terms)
        if scale == 1:
            return True
        slopes = (int(value * scale) for name, value in terms.items() if name)
        if int(terms[""] * scale) % gcd(scale, *slopes):
            return False
        part = self._fractional_part(terms)
        return None if part is None else part == 0

    def floor(self, form: Tree) -> Tree:
        terms = self.linear(form)
        if terms is None:
            raise ValueError(f"{describe(form)} is not rational-linear in the shifted variables")
        whole = all(value.denominator == 1 for name, value in terms.items() if name)
        part = terms[""] % 1 if whole else self._fractional_part(terms)
        if part is None:
            raise NotImplementedError(f"the floor of {describe(form)} varies inside a sum")
        return form - part

    def prefer_points(self) -> None:
        """Have a segment of fixed length taken point by point; do nothing elsewhere."""
        return

    def with_derivation(self, generator: Generator) -> Region:
        """The same points, with one more variable that moves continuously."""
        return Widened(self, generator)

    def thickened(self, reach: Mapping[str, int]) -> Region:
        """The union of the shifts of this region by up to ``reach`` in each variable."""
        return Thickened(self, reach) if any(reach.values()) else self


class Chamber(Region):
    """
    The points of one residue class where each integer variable far exceeds the next, and 0.

    "Far" is made precise by ``conditions``: the forms that the answers so far need to be >= 0.
    """

    def __init__(
        self,
        context: Context,
        generators: Sequence[Generator] = (),
        classes: Mapping[str, tuple[int, int]] | None = None,
    ) -> None:
        super().__init__(context, generators)
        self.classes = classes or dict.fromkeys(self.integers, (0, 1))
        self.conditions: dict[Tree, Fraction] = {symbol(n): Fraction(0) for n in self.integers}

    def _is_nonnegative(self, form: Tree) -> bool:
        terms = self.linear(form) or {}
        answer = next(terms[name] for name in self.integers if name in terms) > 0
        scale = _denominator(terms)
        step = gcd(*(int(value * scale) for name, value in terms.items() if name))
        varying = (form - terms[""]) * Fraction(scale if answer else -scale, step)
        least = Fraction(
            ceil(-terms[""] * scale / step) if answer else floor(terms[""] * scale / step) + 1
        )
        self.conditions[varying] = max(least, self.conditions.get(varying, least))
        return answer

    def _fractional_part(self, form: Mapping[str, Fraction]) -> Fraction:
        total = form[""]
        for name, (residue, period) in self.classes.items():
            slope = form.get(name, Fraction(0))
            if period % slope.denominator:
                raise PeriodError(name, lcm(period, slope.denominator))
            total += slope * residue
        return total % 1

    def corners(self) -> Iterator[tuple[dict[str, Tree], Sequence[Tree]]]:
        for start in (0, 1, 2, 4, 8, 16, 32, 64):
            shifted = {name: symbol(name) + start for name in self.integers}
            yield shifted, [symbol(name) - start for name in self.integers]

    def threshold(self, name: str) -> int:
        """With one integer variable, the least value in the region."""
        return int(self.conditions[symbol(name)])


class Segment(Region):
    """The points over ``parent`` with ``lower <= variable <= upper``; ``None`` is infinite."""

    def __init__(
        self, parent: Region, variable: str, lower: Tree | None, upper: Tree | None
    ) -> None:
        super().__init__(parent.context, (Shift(variable), *parent.generators))
        self.parent, self.variable, self.lower, self.upper = parent, variable, lower, upper
        # The number of points, if that is fixed.
        self.length = None if lower is None or upper is None else (upper - lower + 1).integer

    def _is_nonnegative(self, form: Tree) -> bool:
        slope = (form.linear() or {}).get(self.variable)
        if slope is None:
            return self.parent.is_nonnegative(form)
        first, last = (
            slope * side > 0
            if end is None
            else self.parent.is_nonnegative(form.at({self.variable: end}))
            for end, side in ((self.lower, -1), (self.upper, 1))
        )
        if first == last:
            return first
        root = form.at({self.variable: ZERO}) / -slope
        raise CutError(
            self, -self.parent.floor(-root) if slope > 0 else self.parent.floor(root) + 1
        )

    def _fractional_part(self, form: Mapping[str, Fraction]) -> None:
        return None

    def corners(self) -> Iterator[tuple[dict[str, Tree], Sequence[Tree]]]:
        own = symbol(self.variable)
        for values, needs in self.parent.corners():
            for end, step in ((self.lower, own), (self.upper, -own)):
                if end is not None:
                    yield values | {self.variable: end.at(values) + step}, needs

    def prefer_points(self) -> None:
        if self.length is not None:
            raise PointwiseError(self)

    def points(self) -> list[Tree]:
        if self.lower is None or self.length is None:
            # The cause may be a short segment of an outer sum.
            self.parent.prefer_points()
            raise NotImplementedError(
                f"the summand has no single formula for large {self.variable}"
            )
        check_limit("pole_distance", self.length, "the number of terms to add", times=100)
        return [self.lower + step for step in range(self.length)]


class Widened(Region):
    """See :meth:`Region.with_derivation`."""

    def __init__(self, core: Region, generator: Generator) -> None:
        super().__init__(core.context, (generator, *core.generators))
        self.core = core

    def _is_nonnegative(self, form: Tree) -> bool:
        return self.core.is_nonnegative(form)

    def _fractional_part(self, form: Mapping[str, Fraction]) -> None:
        return None

    def corners(self) -> Iterator[tuple[dict[str, Tree], Sequence[Tree]]]:
        return self.core.corners()

    def prefer_points(self) -> None:
        self.core.prefer_points()

    def thickened(self, reach: Mapping[str, int]) -> Region:
        return Widened(self.core.thickened(reach), self.generators[0])


class Thickened(Region):
    """See :meth:`Region.thickened`."""

    def __init__(self, core: Region, reach: Mapping[str, int]) -> None:
        super().__init__(core.context, core.generators)
        self.core, self.reach = core, reach

    def _is_nonnegative(self, form: Tree) -> bool:
        terms = form.linear() or {}
        steps = [terms.get(name, 0) * distance for name, distance in self.reach.items()]
        if self.core.is_nonnegative(form + sum(min(step, 0) for step in steps)):
            return True
        if not self.core.is_nonnegative(form + sum(max(step, 0) for step in steps)):
            return False
        raise PointwiseError(self.core)

    def _fractional_part(self, form: Mapping[str, Fraction]) -> None:
        return None

    def corners(self) -> Iterator[tuple[dict[str, Tree], Sequence[Tree]]]:
        # Each extra step is one more variable from 0 up.
        for values, needs in self.core.corners():
            yield (
                values | {name: values[name] + symbol(name + "_step") for name in self.reach},
                needs,
            )

    def prefer_points(self) -> None:
        self.core.prefer_points()


def sweep(
    segment: Segment, whole: Callable[[Segment], Result], single: Callable[[Tree], Result]
) -> list[Result]:
    """Cut a nonempty segment until ``whole`` succeeds on each part, or ``single`` on its points."""
    results, pending = [], [segment]
    while pending:
        part = pending.pop()
        try:
            if part.length == 1:
                raise PointwiseError(part)
            results.append(whole(part))
        except CutError as cut:
            if cut.segment is not part:
                raise
            pending.append(Segment(part.parent, part.variable, cut.position, part.upper))
            pending.append(Segment(part.parent, part.variable, part.lower, cut.position - 1))
        except PointwiseError as error:
            if error.segment is not part:
                raise
            results += map(single, part.points())
    return results


class Piece(NamedTuple, Generic[Result]):
    chamber: Chamber
    value: Result


def over_classes(
    context: Context, generators: Sequence[Generator], action: Callable[[Chamber], Result]
) -> list[Piece[Result]]:
    """Run ``action`` in each residue class, with periods as small as its questions allow."""
    periods = {each.variable: 1 for each in generators if isinstance(each, Shift)}
    while True:
        choices = product(*([(residue, m) for residue in range(m)] for m in periods.values()))
        chambers = [
            Chamber(context, generators, dict(zip(periods, c, strict=True))) for c in choices
        ]
        try:
            return [Piece(chamber, action(chamber)) for chamber in chambers]
        except PeriodError as error:
            check_limit("rank", error.period, f"the period in {error.variable}")
            periods[error.variable] = error.period
