"""
Double sums without cuts in their inside.

Where the summand is holomorphic, one variable can be moved off the integers while the inner sum
keeps its number of terms. No denominator then vanishes, the outer sum telescopes in one piece, and
the limit back to the integers is taken at its two ends only. See docs/proofs.md.
"""

from contextlib import suppress

from sage_redct.arithmetic.polynomials import Polynomial, coefficients, content
from sage_redct.arithmetic.vectors import Vector
from sage_redct.definite.boundary.common_telescopers import Telescopers, linear_value
from sage_redct.definite.boundary.holomorphic import DoubleSum, NoContinuationError, in_better_order
from sage_redct.definite.boundary.summation import SHORT, Summation, extreme
from sage_redct.definite.pointwise.denominators import avoid_zeros
from sage_redct.definite.pointwise.evaluation import UndefinedTermError, regular
from sage_redct.definite.pointwise.integer_regions import Region, Segment
from sage_redct.dfinite.trees import ZERO, Tree, add, factored_tree, symbol
from sage_redct.errors import UndefinedSumError


def _formula(double: DoubleSum) -> Tree:
    # The exceptions are in the moved variable, of which a limit is taken.
    with double.generic.context.apart() as ledger:
        try:
            form = regular(double.body, double.generic)
        except (UndefinedTermError, UndefinedSumError):
            raise NoContinuationError from None
    if ledger.gaps or ledger.conditions or form == ZERO:
        raise NoContinuationError
    return form


class ContinuedSum(Summation):
    """For one shift and no parameters."""

    def __init__(self, held: Tree) -> None:
        super().__init__(in_better_order(held))

    def forms(self, region: Region) -> list[Tree]:
        return [_formula(DoubleSum(self.held, region))]

    def boundary(self, telescopers: Telescopers, operator: Vector, region: Region) -> Tree:
        return _Boundary(DoubleSum(self.held, region), telescopers, operator, region).total()


class _Boundary:
    def __init__(
        self, double: DoubleSum, telescopers: Telescopers, operator: Vector, region: Region
    ) -> None:
        self.double, self.operator, self.region = double, operator, region
        (self.name,), self.index, form = (
            region.integers,
            telescopers.bound.variable,
            _formula(double),
        )
        if (certificate := telescopers.restriction(form, operator)) is None:
            raise NoContinuationError
        self.certificate, self.problem = certificate, telescopers.problems[form]
        self.denominators, self.order = certificate.denominators(), max(operator.entries)[0]
        with region.context.apart():
            telescopers.require_identity(form, operator, self.denominators, double.generic)

    def _shifted(self, tree: Tree, steps: int) -> Tree:
        return tree.at({self.name: symbol(self.name) + steps})

    def total(self) -> Tree:
        double, region, field = self.double, self.region, self.problem.module.field
        lowers, uppers = (
            [self._shifted(end, power) for (power,) in self.operator.entries]
            for end in (double.lower, double.upper)
        )
        (integer,) = double.generic.integers
        least = ZERO + double.generic.threshold(integer)
        if integer == self.name:
            region.is_nonnegative(symbol(integer) - least)
        first = extreme([*lowers, *[least] * (integer == self.index)], 1, region)
        avoid_zeros(map(_constant_factor, self.denominators), field, region)
        first, below = self._end(first, lowers, -1)
        last, above = self._end(extreme(uppers, -1, region), uppers, 1)
        region.is_nonnegative(last - first)
        return below + above

    def _end(self, start: Tree, ends: list[Tree], side: int) -> tuple[Tree, Tree]:
        """Where the telescoping part ends, and all that this side adds."""
        is_summed = all(
            each.contains(lambda part: part.head == "sum") for each in self.problem.functions
        )
        if is_summed and self.double.vanishes_beyond(side):
            return start, ZERO
        for end in (start - side * step for step in range(SHORT + 4 * self.order)):
            with suppress(UndefinedTermError, UndefinedSumError, ZeroDivisionError):
                value = side * self._certificate_at(end + (side > 0))
                return end, value + self._terms_beyond(end, ends, side)
        raise NoContinuationError

    def _certificate_at(self, position: Tree) -> Tree:
        """Its value, where it is holomorphic."""
        field, point = self.problem.module.field, {self.index: position}
        line = linear_value(position, field)
        lines = dict.fromkeys(line.shift(self.name, -step) for step in range(self.order + 1))
        on_lines = [
            field.fraction(each).at({self.index: shifted}).numerator
            for each in self.denominators
            for shifted in lines
        ]
        if not all(on_lines):
            raise ZeroDivisionError
        values = [regular(each, self.region, point) for each in self.problem.functions]
        avoid_zeros(on_lines, field, self.region)
        return add(*(factored_tree(c) * values[i] for i, c in self.certificate.value(line).items()))

    def _terms_beyond(self, inner: Tree, ends: list[Tree], side: int) -> Tree:
        terms = []
        for ((power,), value), end in zip(self.operator.items(), ends, strict=True):
            segment = Segment(self.region, self.index, *(inner + side, end)[::side])
            body = self._shifted(self.double.body, power)
            values = (regular(body, self.region, {self.index: each}) for each in segment.points())
            terms.append(factored_tree(value) * add(*values))
        return add(*terms)


def _constant_factor(polynomial: Polynomial) -> Polynomial:
    """The one that is free of the index."""
    return content(filter(None, coefficients(polynomial)))
