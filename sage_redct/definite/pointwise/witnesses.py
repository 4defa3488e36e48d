"""Points at which conditions hold. They are seeded, and avoid the numbers that are special."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import islice
from math import ceil
from random import Random

from sage_redct.definite.pointwise.conditions import Condition
from sage_redct.definite.pointwise.implications import Knowledge
from sage_redct.dfinite.trees import IMAGINARY_UNIT, Tree, number, symbol

Point = dict[str, Tree]

# One for each symbol, so that no small combination of the values is an integer.
DENOMINATORS = (7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47)
# How many values may be tried in the search for one point.
TRIES = 1500


class Sampler:
    """
    ``integers`` gives the least value of each integer symbol.

    Small positive values come first, as in a book. If ``is_bold``, all values are alike.
    """

    def __init__(
        self,
        conditions: Iterable[Condition],
        symbols: Iterable[str],
        integers: Mapping[str, int],
        seed: int = 0,
        is_bold: bool = False,
    ) -> None:
        self.conditions, self.integers, self.is_bold = list(conditions), integers, is_bold
        constrained = {name for each in self.conditions for name in each.symbols}
        self.names = sorted({*symbols, *constrained}, key=lambda n: (n not in constrained, n))
        self.seed, self.random, self.tries = seed, Random(seed), TRIES

    def _candidates(self, name: str, point: Point) -> Iterator[Tree]:
        waiting = [each for each in self.conditions if name in each.symbols]
        low = high = None
        if waiting:
            rest = [each for each in self.conditions if not each.symbols <= point.keys()]
            try:
                knowledge = Knowledge(Condition(each.kind, each.value.at(point)) for each in rest)
            except ZeroDivisionError:
                return
            if knowledge.is_contradictory():
                return
            low, high = knowledge.range_of(symbol(name))
        if name in self.integers:
            first = self.integers[name] if low is None else max(self.integers[name], ceil(low))
            steps = sorted(range(8), key=lambda step: (step < self.seed, step))
            yield from (number(first + step) for step in steps)
            return
        denominator = DENOMINATORS[self.names.index(name) % len(DENOMINATORS)]
        unit = Fraction(
            self.random.randrange(denominator // 4 + 1, denominator * 3 // 4), denominator
        )
        reals = [
            unit,
            unit / 4,
            unit + 1,
            unit / 32,
            unit + 3,
            -unit,
            -unit - 2,
            unit + 20,
            unit / 1000,
        ]
        if low is not None and high is not None:
            reals[3:3] = (low + (high - low) * part for part in (unit, unit / 16, 1 - unit / 16))
        elif (edge := high if low is None else low) is not None:
            reals[3:3] = (edge + (-step if low is None else step) for step in (unit, unit + 2))
        values = [number(real) for real in reals]
        values += (real + unit * sign * IMAGINARY_UNIT for real in reals[:7:3] for sign in (1, -1))
        if self.is_bold:
            self.random.shuffle(values)
        yield from values
        # For conditions that only special numbers meet.
        if any(not each.kind.is_open for each in waiting):
            yield from (
                *map(number, (5, 6, -5, -6)),
                (3 + 4 * IMAGINARY_UNIT) / 5,
                unit * IMAGINARY_UNIT,
            )

    def _extended(self, point: Point) -> Iterator[Point]:
        if len(point) == len(self.names):
            yield point
            return
        name = self.names[len(point)]
        for value in self._candidates(name, point):
            self.tries -= 1
            if self.tries < 0:
                return
            larger = point | {name: value}
            due = (c for c in self.conditions if name in c.symbols and c.symbols <= larger.keys())
            if all(each.holds_at(larger) for each in due):
                yield from self._extended(larger)

    def point(self) -> Point | None:
        """A point at which all conditions are proved to hold, if one is found."""
        if not all(each.holds() for each in self.conditions if not each.symbols):
            return None
        return next(self._extended({}), None)


def points(
    conditions: Sequence[Condition],
    symbols: Iterable[str],
    integers: Mapping[str, int],
    count: int,
    is_bold: bool = False,
) -> Iterator[Point]:
    """Up to ``count`` different points. If ``is_bold``, all but the first are of any size."""

    def found() -> Iterator[Point]:
        seen: list[Point] = []
        for seed in range(2 * count):
            point = Sampler(conditions, names, integers, seed, is_bold and seed > 0).point()
            if point is None and not seen:
                return
            if point is not None and point not in seen:
                seen.append(point)
                yield point

    names = sorted(symbols)
    return islice(found(), count)
