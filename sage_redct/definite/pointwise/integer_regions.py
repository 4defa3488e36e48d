"""
Sets of integer points on which every linear form that is asked about keeps its sign.

A region answers for all of its points at once. Where it cannot, it raises one of the exceptions
below, and its owner splits it and asks again. What is computed on a region is therefore true at
each of its points.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from itertools import product
from math import ceil, floor, gcd, lcm
from typing import Generic, NamedTuple, TypeVar

from sage_redct.definite.pointwise.context import Context
from sage_redct.dfinite.symbolic import describe
from sage_redct.dfinite.trees import ONE, ZERO, Tree, fresh_symbol, symbol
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


class SectionError(NotImplementedError):
    """Inside a sum, the answer depends on ``variable`` modulo ``period``: substitute for it."""

    def __init__(self, variable: str, period: int) -> None:
        super().__init__(f"a formula inside a sum depends on {variable} modulo {period}")
        self.variable, self.period = variable, period


class Face(NamedTuple):
    """``form`` is at least 0 on a region. ``owner``, to which it is ``own_form``, can move it."""

    form: Tree
    owner: Region | None
    own_form: Tree


def _denominator(form: Mapping[str, Fraction]) -> int:
    return lcm(*(value.denominator for value in form.values()))


class Region(ABC):
    """
    ``generators`` act on the variables that move; the shifted ones are ``integers``.

    Those that are ``still`` range over integers, but no equation in them is wanted. Those that
    are ``generic`` are shifted, but are parameters for all else.
    """

    def __init__(
        self,
        context: Context,
        generators: Sequence[Generator],
        still: frozenset[str] = frozenset(),
        generic: frozenset[str] = frozenset(),
    ) -> None:
        self.context, self.generators, self.still = context, tuple(generators), still
        shifted = (each.variable for each in generators if each.is_index)
        self.generic, self.integers = generic, tuple(n for n in shifted if n not in generic)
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
    def faces(self) -> list[Face]:
        """Inequalities that hold on the region."""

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
            self.prefer_points()
            name = next(
                name for name in self.integers if terms.get(name, ONE.value).denominator > 1
            )
            raise SectionError(name, terms[name].denominator)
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
    The points of one residue class that lie far along the first of some ``directions``, much less
    far along the next, and so on. By default each integer variable far exceeds the next, and 0.

    "Far" is made precise by ``conditions``: the forms that the answers so far need to be >= 0.
    """

    def __init__(
        self,
        context: Context,
        generators: Sequence[Generator] = (),
        classes: Mapping[str, tuple[int, int]] | None = None,
        directions: Sequence[Mapping[str, int]] = (),
        still: frozenset[str] = frozenset(),
        generic: frozenset[str] = frozenset(),
    ) -> None:
        super().__init__(context, generators, still, generic)
        self.directions = directions or [{name: 1} for name in self.integers]
        self.classes = classes or dict.fromkeys(self.integers, (0, 1))
        self.conditions: dict[Tree, Fraction] = {symbol(n): Fraction(0) for n in self.integers}

    def _is_nonnegative(self, form: Tree) -> bool:
        terms = self.linear(form) or {}
        rates = (
            sum(terms.get(n, 0) * step for n, step in each.items()) for each in self.directions
        )
        answer = next(filter(None, rates)) > 0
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

    def faces(self) -> list[Face]:
        return [Face(form - least, self, form - least) for form, least in self.conditions.items()]

    def threshold(self, name: str) -> int:
        """With one integer variable, the least value in the region."""
        return int(self.conditions[symbol(name)])


class Segment(Region):
    """The points over ``parent`` with ``lower <= variable <= upper``; ``None`` is infinite."""

    def __init__(
        self, parent: Region, variable: str, lower: Tree | None, upper: Tree | None
    ) -> None:
        super().__init__(
            parent.context, (Shift(variable), *parent.generators), parent.still, parent.generic
        )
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

    def faces(self) -> list[Face]:
        own = symbol(self.variable)
        forms = [side * (own - end) for end, side in ((self.lower, 1), (self.upper, -1)) if end]
        return [*self.parent.faces(), *(Face(form, self, form) for form in forms)]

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
        super().__init__(core.context, (generator, *core.generators), core.still, core.generic)
        self.core = core

    def _is_nonnegative(self, form: Tree) -> bool:
        return self.core.is_nonnegative(form)

    def _fractional_part(self, form: Mapping[str, Fraction]) -> None:
        return None

    def faces(self) -> list[Face]:
        return self.core.faces()

    def prefer_points(self) -> None:
        self.core.prefer_points()

    def thickened(self, reach: Mapping[str, int]) -> Region:
        return Widened(self.core.thickened(reach), self.generators[0])


class Thickened(Region):
    """See :meth:`Region.thickened`."""

    def __init__(self, core: Region, reach: Mapping[str, int]) -> None:
        super().__init__(core.context, core.generators, core.still, core.generic)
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

    def faces(self) -> list[Face]:
        faces = self.core.faces()
        for name, distance in self.reach.items():
            if distance and name not in self.generic:
                step = fresh_symbol(name, {each for face in faces for each in face.form.symbols})
                faces = [f._replace(form=f.form.at({name: symbol(name) - step})) for f in faces]
                faces += (Face(form, None, form) for form in (step, distance - step))
        return faces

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
    context: Context,
    generators: Sequence[Generator],
    action: Callable[[Chamber], Result],
    directions: Sequence[Mapping[str, int]] = (),
    still: frozenset[str] = frozenset(),
) -> list[Piece[Result]]:
    """Run ``action`` in each residue class, with periods as small as its questions allow."""
    periods = {each.variable: 1 for each in generators if each.is_index}
    while True:
        choices = product(*([(residue, m) for residue in range(m)] for m in periods.values()))
        chambers = [
            Chamber(context, generators, dict(zip(periods, c, strict=True)), directions, still)
            for c in choices
        ]
        context.chambers += chambers
        try:
            return [Piece(chamber, action(chamber)) for chamber in chambers]
        except PeriodError as error:
            check_limit("rank", error.period, f"the period in {error.variable}")
            periods[error.variable] = error.period
