"""Proved enclosures of series and integrals at a point, for refutations."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from flint import acb, arb, ctx, fmpq

from sage_redct.arithmetic.field import Field, RationalFunction
from sage_redct.arithmetic.polynomials import coefficients
from sage_redct.definite.asymptotics.singularities import loci
from sage_redct.definite.numerics.balls import UNKNOWN, Evaluator, Value, Values
from sage_redct.definite.pointwise.context import Context
from sage_redct.definite.pointwise.evaluation import UndefinedTermError, regular
from sage_redct.definite.pointwise.integer_regions import (
    Chamber,
    CutError,
    PeriodError,
    PointwiseError,
    Segment,
)
from sage_redct.dfinite.reader import formula_of
from sage_redct.dfinite.records.q_analogues import ENDLESS
from sage_redct.dfinite.records.record import Singularity
from sage_redct.dfinite.trees import (
    BINDERS,
    INFINITY,
    Tree,
    generator_tree,
    number,
    polynomial_tree,
    symbol,
)
from sage_redct.errors import TelescopingError
from sage_redct.operators.generators import Shift

PRECISION, EXPLICIT_PRECISION, EFFORT = 128, 2048, 20_000
# The numbers of terms after which a bound on the rest of a series is tried.
LENGTHS = (64, 512)
_FAILURES = (TelescopingError, NotImplementedError, ArithmeticError, UndefinedTermError)


class _Encloser(Evaluator):
    """It knows hypergeometric series inside their disc, and analytic functions on a segment."""

    def __init__(self, context: Context) -> None:
        super().__init__(EFFORT)
        self.region = Chamber(context)

    def tail(self, tree: Tree, values: Values, start: int, step: int) -> Value:
        body, index = tree.arguments[:2]
        name, term = index.value, self.function(body)
        if body.contains(lambda part: part.head in BINDERS):
            return UNKNOWN
        for length in LENGTHS:
            self.spend(length)
            with suppress(*_FAILURES, CutError, PointwiseError, PeriodError):
                rest = self._rest(body.at({name: start + step * index}), name, length, values)
                if rest.is_finite():
                    terms = (term({**values, name: fmpq(start + step * k)}) for k in range(length))
                    return sum(terms, acb(arb(0, rest), arb(0, rest)))
        return UNKNOWN

    def _rest(self, body: Tree, name: str, first: int, values: Values) -> Any:
        """A bound on the terms from ``first`` on, by a geometric series for each part."""
        form = regular(body, Segment(self.region, name, number(first), None))
        total, formula = arb(0), formula_of(form, [Shift(name)], [name])
        for product, value in formula.terms.items():
            part = formula.ring.collect([(product, value)]).tree()
            ratio = formula_of(
                part.at({name: symbol(name) + 1}) / part, [Shift(name)], [name]
            ).as_scalar()
            if ratio is None:
                return arb.nan()
            largest = abs(self._ratio_from(ratio, name, first, values)).upper()
            if not largest < 1:
                return arb.nan()
            total += abs(self(part, {**values, name: fmpq(first)})) / (1 - largest)
        return total.upper()

    def _ratio_from(self, ratio: RationalFunction, name: str, first: int, values: Values) -> Any:
        """A ball for all indices from ``first`` on, in the main variable and in its powers."""
        field, point = ratio.field, dict(values)
        for own in field.powers_in(name):
            step = abs(self(generator_tree(field, own), {**values, name: fmpq(1)}))
            radius = (step**first).upper()
            point[own] = acb(arb(0, radius), arb(0, radius)) if step < 1 else UNKNOWN
        kept = {n: m for n, m in field.meanings.items() if n not in point}
        plain, inverse = Field(field.names, field.moduli, kept), acb(arb(0).union(1 / arb(first)))
        top, bottom = coefficients(ratio.numerator), coefficients(ratio.denominator)
        above, below = (
            sum(
                self(polynomial_tree(c, plain), point) * inverse ** (len(bottom) - 1 - power)
                for power, c in enumerate(polynomial)
            )
            for polynomial in (top, bottom)
        )
        return acb(above) / below

    def integral(self, tree: Tree, values: Values) -> Value:
        body, index, lower, upper = tree.arguments
        ends = [self(bound, values) for bound in (lower, upper)]
        if body.contains(lambda part: part.head in BINDERS) or not all(e.is_finite() for e in ends):
            return UNKNOWN
        try:
            found = [each.locus for each in loci(body, index.value, self.region)]
        except _FAILURES:
            return UNKNOWN

        def integrand(x: Any, must_be_analytic: bool) -> Any:
            point = {**values, index.value: x}
            for locus in found if must_be_analytic else ():
                ball = self(locus.vanishing, point)
                is_cut = locus.kind is Singularity.CUT
                if ball.contains(0) or (is_cut and ball.imag.contains(0) and not ball.real > 0):
                    return UNKNOWN
            return self(body, point)

        return acb.integral(integrand, *ends, rel_tol=2.0**-64, abs_tol=2.0**-96, eval_limit=3000)


def enclosure_at(tree: Tree, point: Mapping[str, Tree], context: Context) -> Any:
    """A ball that holds the value at a generic point; not finite if we know none."""
    is_explicit = not tree.contains(
        lambda part: part.head in ("integrate", ENDLESS) or part == INFINITY
    )
    precision = EXPLICIT_PRECISION if is_explicit else PRECISION
    with ctx.workprec(precision), context.apart() as ledger:
        encloser = _Encloser(context)
        values = {name: encloser.function(value)({}) for name, value in point.items()}
        ball = encloser(tree, values)
    is_proved = not ledger.gaps and all(each.holds_at(dict(point)) for each in ledger.conditions)
    return ball if is_proved else UNKNOWN
