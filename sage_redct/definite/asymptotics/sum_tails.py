"""
The far end of an infinite sum: convergence, and the limit of the certificate.

Each special function is written as the majorants of its record, times unknown bounded factors.
A term is then ``k!^factorial * base^k * k^exponent`` up to a constant, by Stirling's formula,
locally uniformly in the parameters.
"""

from dataclasses import dataclass, field
from fractions import Fraction

from sage_redct.arithmetic.field import RationalFunction
from sage_redct.arithmetic.polynomials import degree, leading_coefficient
from sage_redct.definite.asymptotics.integral_ends import is_integrable, is_positive_part, limit_at
from sage_redct.definite.asymptotics.majorants import Quotient, with_majorants
from sage_redct.definite.asymptotics.plausibility import presume_limit
from sage_redct.definite.asymptotics.q_tails import is_q_term, q_converges, q_limits
from sage_redct.definite.asymptotics.series import Approach
from sage_redct.definite.asymptotics.singularities import is_generically_nonzero
from sage_redct.definite.pointwise.conditions import Kind, UnknownError
from sage_redct.definite.pointwise.constant_signs import compare_modulus, is_real, is_surely_nonzero
from sage_redct.definite.pointwise.denominators import avoid_zeros
from sage_redct.definite.pointwise.integer_regions import Region
from sage_redct.definite.pointwise.requirements import require
from sage_redct.definite.pointwise.residue_classes import simplified
from sage_redct.dfinite.formulas import FormulaRing, FunctionProduct
from sage_redct.dfinite.reader import Reader, with_reader
from sage_redct.dfinite.records import record_of
from sage_redct.dfinite.records.record import Slack
from sage_redct.dfinite.symbolic import describe
from sage_redct.dfinite.trees import (
    HALF,
    INFINITY,
    MINUS_INFINITY,
    ONE,
    PI,
    ZERO,
    Tree,
    add,
    call,
    factored_tree,
    power,
    symbol,
    tree_of,
)
from sage_redct.operators.generators import Shift


@dataclass
class _Growth:
    """
    Without ``factors``, and if it ``is_regular``, the term is asymptotic to a multiple of this
    size. That multiple is zero only if ``coefficient`` is, and equals it if it ``is_exact``.
    """

    exponent: Tree
    coefficient: Tree
    factorial: Fraction = Fraction(0)
    base: Tree = ONE
    is_regular: bool = True
    is_exact: bool = True
    factors: list[Quotient] = field(default_factory=list)

    @property
    def is_sharp(self) -> bool:
        return self.is_regular and not self.factors

    def times_gamma(self, argument: RationalFunction, count: Fraction, name: str) -> None:
        slope = argument.derivative(name).as_rational() or Fraction(0)
        offset = tree_of(argument.at({name: 0})) - HALF
        self.factorial += slope * count
        self.base *= power(slope, slope * count)
        self.exponent += offset * count
        if slope > 0:
            self.coefficient *= (power(slope, offset) * (2 * PI) ** HALF) ** count
        self.is_exact &= slope > 0
        # The reflection formula leaves a periodic factor.
        self.is_regular &= slope > 0 or slope.denominator == 1


def _growth(
    ring: FormulaRing, product: FunctionProduct, value: RationalFunction, name: str, region: Region
) -> _Growth:
    (shell, members), size = product, degree(value.numerator) - degree(value.denominator)
    top, bottom = leading_coefficient(value.numerator), leading_coefficient(value.denominator)
    avoid_zeros([top, bottom], ring.field, region)
    constant = ring.tree((frozenset(), members))
    growth = _Growth(ZERO + size, factored_tree(ring.field.fraction(top, bottom)) * constant)
    for (kind, data), exponent in shell:
        if kind == "constant" and data.head == "factor":
            growth.factors.append(data.value)
            continue
        tree = ring.tree((frozenset([((kind, data), exponent)]), ()))
        if name not in tree.symbols:
            growth.coefficient *= tree
        elif kind == "gamma":
            growth.times_gamma(data, exponent.constant_term(), name)
        else:
            rate = tree_of(exponent.derivative(name))
            growth.base *= call("exp", rate) if kind == "exp" else tree_of(data) ** rate
            growth.coefficient *= tree.at({name: 0})
    return growth


def _growths(tree: Tree, name: str, side: int, region: Region) -> list[_Growth]:
    """One for each term of a regular formula, as ``side * name`` goes to infinity."""
    tree = with_majorants(tree, name, side, region).at({name: side * symbol(name)})
    integers = list(dict.fromkeys([name, *region.integers]))

    def action(reader: Reader) -> list[_Growth]:
        terms = reader.read(tree).terms.items()
        found = [_growth(reader.ring, product, value, name, region) for product, value in terms]
        for growth in found:
            growth.base = reader.read(growth.base).tree()
        return found

    return with_reader(action, sorted(tree.symbols), list(map(Shift, integers)), integers)


def _decays(growth: _Growth, threshold: Fraction, region: Region) -> bool | None:
    """Whether a term is below ``k^threshold`` by a power. ``False`` is for its sharp size."""
    failure, slacks = False if growth.is_sharp else None, {each.slack for each in growth.factors}
    if None in slacks:
        return None
    if growth.factorial:
        return growth.factorial < 0 or failure
    steps = [each.needs_real for each in growth.factors if each.needs_real]
    if Slack.EXPONENTIAL in slacks or not all(step.symbols or is_real(step) for step in steps):
        return None
    for step in steps:
        require(region, Kind.REAL, step)
    if growth.base.symbols:
        require(region, Kind.SMALL, growth.base)
        return True
    comparison = compare_modulus(growth.base)
    if comparison != 0 or Slack.SUBEXPONENTIAL in slacks:
        return None if not comparison else comparison < 0 or failure
    if growth.base != ONE and growth.is_sharp:
        if not is_surely_nonzero(growth.base - 1):
            return None
        # Oscillating terms of one regular size converge as soon as they tend to zero.
        threshold = Fraction(0)
    answer = is_positive_part(threshold - growth.exponent, region)
    return failure if answer is False else answer


def _cannot_cancel(growth: _Growth, other: _Growth, region: Region) -> bool:
    if not other.is_sharp:
        return False
    if growth.factorial != other.factorial:
        return True
    if growth.base != other.base:
        return is_generically_nonzero(growth.base - other.base, region)
    return is_generically_nonzero(growth.exponent - other.exponent, region)


def _has_series(tree: Tree, name: str) -> bool:
    """Whether it is rational in the index and in functions with a series at infinity."""

    def has_one(part: Tree) -> bool:
        return name in part.symbols and bool(record_of(part.head).difference)

    def is_simple(part: Tree) -> bool:
        if name not in part.symbols or part.head == "symbol" or has_one(part):
            return True
        return (
            part.head in ("+", "*") or (part.head == "^" and part.arguments[1].integer is not None)
        ) and all(map(is_simple, part.arguments))

    return is_simple(tree) and tree.contains(has_one)


def far_end(name: str, side: int) -> Approach:
    return Approach(name, INFINITY if side > 0 else MINUS_INFINITY, -side)


def converges(summand: Tree, name: str, side: int, region: Region) -> bool | None:
    """Whether a tail converges locally uniformly, under the conditions that this requires."""
    if is_q_term(summand, name):
        return q_converges(summand, name, side, region)
    growths, verdicts, context = _growths(summand, name, side, region), [], region.context
    with context.apart() as ledger:
        for growth in growths:
            with context.apart() as own:
                verdicts.append((growth, _decays(growth, Fraction(-1), region), own))
            ledger.absorb(own)
    if all(verdict for _, verdict, _ in verdicts):
        context.ledger.absorb(ledger)
        return True
    rivals = [growth for growth, verdict, own in verdicts if not verdict or own.conditions]
    for growth in (growth for growth, verdict, _ in verdicts if verdict is False):
        is_alone = all(
            _cannot_cancel(growth, each, region) for each in rivals if each is not growth
        )
        if is_alone and is_generically_nonzero(growth.coefficient, region):
            return False
    if _has_series(summand, name):
        return is_integrable(summand, far_end(name, side), region)
    if any(
        growth.factorial > 0 and None not in {f.slack for f in growth.factors} for growth in growths
    ):
        # Such a series can look convergent for as long as one cares to add terms.
        raise UnknownError(f"the terms of the sum of {describe(summand)} may grow like a factorial")
    context.ledger.absorb(ledger)
    return None


def grows_both_ways(summand: Tree, name: str, region: Region) -> bool:
    """Whether, for all parameters, the terms fail to tend to zero at one of the two ends."""
    if is_q_term(summand, name):
        return False
    ends = [_growths(summand, name, side, region) for side in (1, -1)]
    if not all(len(end) == 1 and end[0].is_sharp and not end[0].factorial for end in ends):
        return False
    (first,), (second,) = ends
    return simplified(first.base * second.base) == ONE and all(
        each.exponent.rational is not None
        and each.exponent.rational >= 0
        and is_generically_nonzero(each.coefficient, region)
        for each in (first, second)
    )


def limit_of(certificate: Tree, name: str, side: int, region: Region) -> Tree:
    """The limit of a certificate. If its growth does not show it, a gap or an ``UnknownError``."""
    approach, limits = far_end(name, side), list[Tree]()
    if _has_series(certificate, name):
        return limit_at(certificate, approach, region)
    if is_q_term(certificate, name):
        found = list(q_limits(certificate, name, side, region))
        growths, limits, is_known = [], list(filter(None, found)), None not in found
    else:
        growths, is_known = _growths(certificate, name, side, region), True
    for growth in growths:
        is_constant = (growth.factorial, growth.base, growth.exponent) == (0, ONE, ZERO)
        if is_constant and growth.is_sharp and growth.is_exact:
            limits.append(growth.coefficient)
        elif not _decays(growth, Fraction(0), region):
            if growth.is_sharp:
                raise UnknownError(
                    f"the limit of the boundary term {describe(certificate)} "
                    f"as {approach} is unknown"
                )
            is_known = False
    if not is_known:
        presume_limit(certificate, add(*limits), approach, region)
    return add(*limits)
