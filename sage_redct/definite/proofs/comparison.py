"""
The two sides at sample points. Floating point finds suspects and vetoes proofs; a refutation needs
exact values or enclosures.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice, product
from typing import Any, NamedTuple

from sage_redct.definite.asymptotics.enclosures import enclosure_at
from sage_redct.definite.numerics.estimates import estimate
from sage_redct.definite.numerics.extrapolation import size
from sage_redct.definite.numerics.sage_numbers import to_number
from sage_redct.definite.pointwise.conditions import Condition, Kind, condition
from sage_redct.definite.pointwise.witnesses import Point
from sage_redct.definite.proofs.claim import Claim, Outcome, Progress, undecided
from sage_redct.definite.solving.zero_test import value_at
from sage_redct.dfinite.rewriting import calls_in
from sage_redct.dfinite.symbolic import describe
from sage_redct.dfinite.trees import BINDERS, INFINITY, MINUS_INFINITY, ZERO, Tree, number, symbol

# The accuracy, and the number of evaluations, for a side with a limit in it and for one without.
LIMIT_BITS, LIMIT_EFFORT = 32, 6000
FINITE_BITS, FINITE_EFFORT = 100, 3000
# How many points are tried before a proof, for a proof with gaps, and when none was found.
FIRST_POINTS, CONFIRMING_POINTS, LAST_POINTS = 4, 5, 8
MOST_INTEGER_POINTS = 150
LATE = 12


class Look(NamedTuple):
    """``agrees`` is ``None`` if the estimates do not tell."""

    point: Point
    sides: list[Any]
    agrees: bool | None

    def text(self) -> str:
        return " and ".join(str(to_number(side, 36)) for side in self.sides) + _where(self.point)


def _where(point: Point) -> str:
    values = ", ".join(f"{name} = {describe(value)}" for name, value in point.items())
    return f" at {values}" if point else ""


def _has_limit(tree: Tree) -> bool:
    return tree.contains(
        lambda part: part.head == "integrate" or part in (INFINITY, MINUS_INFINITY)
    )


class Comparison:
    def __init__(self, claim: Claim) -> None:
        self.claim, self.has_limit = claim, _has_limit(claim.difference)
        self.looks: list[Look] = []

    def _look(self, point: Point, patience: int = 1) -> Look:
        for look in self.looks:
            if look.point == point and (look.agrees is not None or patience == 1):
                return look
        bits, effort = (
            (LIMIT_BITS, LIMIT_EFFORT) if self.has_limit else (FINITE_BITS, FINITE_EFFORT)
        )
        sides, agrees = [], None
        # The cheaper side first, in case it has no value.
        for side in sorted((self.claim.left, self.claim.right), key=_has_limit):
            sides.append(estimate(side, point, bits, effort * patience))
            if not sides[-1].is_finite():
                break
        else:
            sides = sides[
                :: -1 if _has_limit(self.claim.left) > _has_limit(self.claim.right) else 1
            ]
            error, scale = sides[0].rad() + sides[1].rad(), max(map(size, sides))
            with_margin = size((sides[0].mid() - sides[1].mid()).mid()) > error * 64 + scale / 2**48
            agrees = (
                False
                if with_margin
                else True
                if error < scale / 2**20 or error < 2.0**-28
                else None
            )
        self.looks.append(Look(point, sides, agrees))
        return self.looks[-1]

    def _suspects(self) -> list[Look]:
        return [look for look in self.looks if look.agrees is False]

    def _exact_sides(self, point: Point) -> list[Tree] | None:
        """With a limit in them, parameters stay symbols: powers of numbers make large fields."""
        claim, context = self.claim, replace(self.claim, given=()).context()
        values = {n: v for n, v in point.items() if n in claim.integers or not self.has_limit}
        with suppress(NotImplementedError, ValueError, ArithmeticError):
            sides = [
                value_at(side, values, context, normal=False) for side in (claim.left, claim.right)
            ]
            ledger = context.ledger
            needed = [
                *ledger.conditions,
                *(
                    Condition(Kind.NONZERO, e)
                    for e in ledger.exceptions
                    if e.symbols <= point.keys()
                ),
            ]
            if not ledger.gaps and all(each.holds_at(point) for each in needed):
                return [side for side in sides if side] if all(sides) else None
        return None

    def _refutation(self, point: Point) -> Outcome | None:
        claim = self.claim

        def candidates() -> Iterator[list[Tree] | None]:
            yield self._exact_sides(point)
            yield [claim.left, claim.right] if self.has_limit else None

        for sides in filter(None, candidates()):
            context = replace(claim, given=()).context()
            difference = enclosure_at(sides[0] - sides[1], point, context)
            if difference.is_finite() and not difference.contains(0):
                texts = [_value_text(side, point, context) for side in sides]
                step = f"The sides are {' and '.join(texts)}{_where(point)}."
                if texts[0] == texts[1]:
                    step = f"The sides differ by {_ball_text(difference)}{_where(point)}."
                return Outcome("disproved", [step], point=point)
        return None

    def _refutation_among(self, points: list[Point], stops_if_equal: bool) -> Outcome | None:
        for point in points:
            look = self._look(point)
            if look.agrees is False and (found := self._refutation(point)) is not None:
                return found
            if look.agrees is not None and stops_if_equal:
                break
        return None

    def before_proof(self) -> Outcome | None:
        """A refutation at small values, if there is one."""
        claim, points = self.claim, []
        if claim.difference.contains(lambda part: part.head == "sum" and _has_limit(part)):
            parameters = claim.symbols - claim.integers.keys()
            points = claim.witnesses([condition(Kind.SMALL, 6 * symbol(n)) for n in parameters], 1)
        points += claim.witnesses([], 2 if self.has_limit else FIRST_POINTS)
        found = self._refutation_among(points, self.has_limit)
        if found is not None or not points:
            return found
        found = self._refutation_at_deltas(points[0])
        return self._late_refutation(points[0]) if found is None else found

    def _late_refutation(self, sample: Point) -> Outcome | None:
        """A term such as ``binomial(n, 9)`` vanishes at small values, and lengthens a proof."""
        claim = self.claim
        starts = {name: claim.integers[name] for name in sample.keys() & claim.integers}
        if self.has_limit or not starts:
            return None
        line = (
            sample | {name: number(start + step) for name, start in starts.items()}
            for step in range(LATE + 1)
        )
        points = [point for point in line if all(each.holds_at(point) for each in claim.given)]
        if not points or self._look(points[-1]).agrees is not False:
            return None
        return self._refutation_among(points, False)

    def _refutation_at_deltas(self, sample: Point) -> Outcome | None:
        """An induction would reach a distant ``kronecker_delta`` through all cases before it."""
        names = sample.keys() & self.claim.integers
        deltas = calls_in(self.claim.difference, ["kronecker_delta"])
        walls = [each.arguments[0] - each.arguments[1] for each in deltas if each.symbols <= names]
        if not walls:
            return None
        points = self._integer_points(sample)
        late = [each for each in points if any(each[name].value > LATE for name in names)]
        late.sort(key=lambda point: sum(wall.at(point) != ZERO for wall in walls))
        refutations = map(self._refutation, late[:2])
        return next((each for each in refutations if each is not None), None)

    def _integer_points(self, point: Point) -> Iterator[Point]:
        """Small values, and those beside the numbers in the claim, where a wall may be."""
        claim, marks = self.claim, set(range(4))

        def note(part: Tree) -> bool:
            if part.head == "kronecker_delta":
                note(part.arguments[0] - part.arguments[1])
            if part.head == "+" and (terms := part.linear()) is not None:
                marks.update(abs(int(terms[""])) + step for step in (-1, 0, 1, 2))
            return False

        claim.difference.contains(note)
        names = sorted(claim.symbols & claim.integers.keys())
        ranges = [sorted({max(m, claim.integers[name]) for m in marks}) for name in names]
        for values in sorted(islice(product(*ranges), 10**4), key=sum):
            found = point | {name: number(value) for name, value in zip(names, values, strict=True)}
            if all(each.holds_at(found) for each in claim.given):
                yield found

    def after_proof(self, proof: Outcome) -> Outcome:
        """The proof, unless the numbers speak against it, or it has gaps and they say nothing."""
        conditions, has_gaps = list(proof.ledger.conditions), bool(proof.ledger.gaps)

        def inside() -> list[Look]:
            return [look for look in self.looks if all(c.holds_at(look.point) for c in conditions)]

        if has_gaps or not any(look.agrees is not None for look in inside()):
            points = self.claim.witnesses(
                conditions, CONFIRMING_POINTS if has_gaps else 1, is_bold=True
            )
            if has_gaps and points and len(self.claim.integers) > 1:
                most = CONFIRMING_POINTS if self.has_limit else MOST_INTEGER_POINTS
                points += islice(self._integer_points(points[0]), most)
            if (found := self._refutation_among(points, False)) is not None:
                return found
            if has_gaps and points and not any(look.agrees for look in inside()):
                self._look(points[0], patience=10)
        if against := [look for look in inside() if look.agrees is False]:
            return self._suspicion(against[0])
        if has_gaps and not any(look.agrees for look in inside()):
            return undecided(
                f"A proof needs that {' and that '.join(proof.ledger.gaps)}; "
                "the sides could not be compared numerically to support that.",
                Progress.LAST_STEP,
                "Try an operator in another variable.",
            )
        return proof

    def _suspicion(self, look: Look) -> Outcome:
        advice = "Look for a misprint, or for a condition to give in assuming=."
        reason = f"Numerically the sides are {look.text()}, so the identity seems false there."
        return undecided(reason, Progress.SIDES_DIFFER, advice)

    def _where_convergent(self, sample: Point) -> list[Point]:
        integers = {name: sample[name] for name in self.claim.integers if name in sample}
        context = self.claim.context()
        with suppress(NotImplementedError, ValueError, ArithmeticError):
            value_at(self.claim.difference, integers, context, normal=False)
        return self.claim.witnesses(list(context.ledger.conditions), 2)

    def after_failure(self, failure: Outcome) -> Outcome:
        """A refutation at more points, first where the attempt failed; or the best reason."""
        claim = self.claim
        points = (
            claim.at(failure.point).witnesses([], 2)
            if failure.point.keys() >= claim.integers.keys() and failure.point
            else []
        )
        points += claim.witnesses([], 2 if self.has_limit else LAST_POINTS)
        if points and claim.cell.names and not self.has_limit:
            points += islice(self._integer_points(points[0]), MOST_INTEGER_POINTS)
        if (found := self._refutation_among(points, False)) is not None:
            return found
        if self.has_limit and points and all(look.agrees is None for look in self.looks):
            inside = self._where_convergent(points[0])
            if (found := self._refutation_among(inside, False)) is not None:
                return found
        # Exact values may differ by less than the estimates show, or exist where they fail.
        if points and (found := self._refutation(points[0])) is not None:
            return found
        if suspects := self._suspects():
            return self._suspicion(suspects[0])
        if agreeing := [look for look in self.looks if look.agrees]:
            count = len(agreeing)
            where = f" at the {count} points tried" if count > 1 else _where(agreeing[0].point)
            return replace(failure, steps=[*failure.steps, f"Numerically the sides agree{where}."])
        return failure

    def illustrated(self, refutation: Outcome) -> Outcome:
        """A refutation by series, with a point where the values are seen to differ, if any."""
        for look in self._suspects():
            return replace(
                refutation,
                steps=[*refutation.steps, f"Numerically the sides are {look.text()}."],
                point=look.point,
            )
        return refutation


def _value_text(side: Tree, point: Point, context: Any) -> str:
    with suppress(ZeroDivisionError):
        value = side.at(point)
        if not value.contains(lambda part: part.head in BINDERS) and len(describe(value)) <= 60:
            return describe(value)
    return _ball_text(enclosure_at(side, point, context))


def _ball_text(ball: Any) -> str:
    """Only the digits that are proved."""
    return (
        str(to_number(ball, 53))
        if ball.rel_accuracy_bits() >= 53 or ball.is_zero()
        else ball.str(6, more=True)
    )
