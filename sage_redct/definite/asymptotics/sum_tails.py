"""
The far end of an infinite sum: convergence, and the limit of the certificate.

A term is bounded by ``k!^factorial * base^k * k^exponent`` up to a constant, locally uniformly in
the parameters. Stirling's formula gives the gamma factors, and DLMF 10.19 and 18.15 the others.
"""

from dataclasses import dataclass
from fractions import Fraction

from sage_redct.arithmetic.field import RationalFunction
from sage_redct.arithmetic.polynomials import degree, leading_coefficient
from sage_redct.definite.asymptotics.expand import Approach
from sage_redct.definite.asymptotics.integral_ends import is_integrable, limit_at
from sage_redct.definite.pointwise.constant_signs import compare_modulus, is_real
from sage_redct.definite.pointwise.denominators import avoid_zeros
from sage_redct.definite.pointwise.explicit import POLYNOMIALS
from sage_redct.definite.pointwise.integer_regions import Region
from sage_redct.dfinite.formulas import FormulaRing, FunctionProduct
from sage_redct.dfinite.reader import Reader, formula_of, with_reader
from sage_redct.dfinite.symbolic import describe
from sage_redct.dfinite.table import is_bessel
from sage_redct.dfinite.trees import (
    HALF,
    INFINITY,
    MINUS_INFINITY,
    ONE,
    ZERO,
    Tree,
    add,
    call,
    factored_tree,
    power,
    symbol,
    tree_of,
)
from sage_redct.errors import UndefinedSumError


@dataclass
class _Growth:
    """``None`` is "some value". With ``sharp``, the term is of that size; with ``limit``, ~ it."""

    factorial: Fraction | None
    base: Tree | None
    exponent: Tree | None
    sharp: bool
    limit: Tree | None

    def bounded_by(
        self, factorial: Fraction | None, base: Tree | None, exponent: Tree | None
    ) -> None:
        self.factorial = (
            None if self.factorial is None or factorial is None else self.factorial + factorial
        )
        self.base = self.base and base and self.base * base
        self.exponent = self.exponent and exponent and self.exponent + exponent


def _slope(value: RationalFunction, name: str) -> Fraction:
    return value.derivative(name).as_rational() or Fraction(0)


def _special(growth: _Growth, function: Tree, name: str, region: Region) -> None:
    head, index = function.head, function.arguments[0]
    growth.sharp, growth.limit = growth.sharp and head in ("fibonacci", "lucas"), None
    step = index.at({name: symbol(name) + 1}) - index
    slope = step.rational
    if head in ("cos", "sin"):
        growth.bounded_by(Fraction(0), ONE if is_real(step) else None, ZERO)
    elif head in ("harmonic_number", "psi"):
        order = function.arguments[1] if head == "harmonic_number" else index + 1
        # A logarithm is below any power, and exponents are compared strictly.
        growth.bounded_by(Fraction(0), ONE, ZERO if (order.integer or 0) > 0 else None)
    elif slope is not None and head in ("fibonacci", "lucas"):
        growth.bounded_by(Fraction(0), ((1 + power(5, HALF)) / 2) ** abs(slope), ZERO)
    elif slope is not None and slope > 0 and head in ("bessel_J", "bessel_I", "spherical_bessel_J"):
        growth.bounded_by(-slope, None, None)
    elif slope is not None and head in ("bessel_J", "bessel_I") and region.is_integer(index):
        growth.bounded_by(-abs(slope), None, None)
    elif slope is not None and is_bessel(head):
        growth.bounded_by(abs(slope), None, None)
    elif slope is not None and head in POLYNOMIALS and region.is_integer(index):
        growth.bounded_by(slope / 2 if head == "hermite" else Fraction(0), None, None)
    else:
        growth.bounded_by(None, None, None)


def _growth(
    ring: FormulaRing, monomial: FunctionProduct, value: RationalFunction, name: str, region: Region
) -> _Growth:
    field, (shell, members) = ring.field, monomial
    top, bottom = leading_coefficient(value.numerator), leading_coefficient(value.denominator)
    avoid_zeros([top, bottom], field, region)
    size = degree(value.numerator) - degree(value.denominator)
    growth = _Growth(
        Fraction(0), ONE, ZERO + size, True, factored_tree(field.fraction(top, bottom))
    )
    for atom, exponent in shell:
        kind, data = atom
        tree = ring.tree((frozenset([(atom, exponent)]), ()))
        if name not in tree.symbols:
            growth.limit = growth.limit and growth.limit * tree
        elif kind == "gamma":
            slope, count = _slope(data, name), exponent.constant_term()
            offset = tree_of(data.at({name: 0})) - HALF
            growth.bounded_by(slope * count, power(slope, slope * count), offset * count)
            constant = (power(slope, offset) * (2 * Tree("pi")) ** HALF) ** count
            growth.limit = growth.limit and (growth.limit * constant if slope > 0 else None)
            growth.sharp &= slope > 0 or slope.denominator == 1
        else:
            rate = tree_of(exponent.derivative(name))
            growth.bounded_by(
                Fraction(0), call("exp", rate) if kind == "exp" else tree_of(data) ** rate, ZERO
            )
            growth.limit = growth.limit and growth.limit * tree.at({name: 0})
    for family, position in members:
        trees = ring.families[family].trees()
        if name in trees[0].symbols:
            _special(growth, trees[0], name, region)
        else:
            growth.limit = growth.limit and growth.limit * trees[position]
            # It may be zero, as sin(pi*n) is.
            growth.sharp &= trees[position].symbols.isdisjoint(region.integers)
    return growth


def _growths(tree: Tree, name: str, side: int, region: Region) -> list[_Growth]:
    """One bound for each term of a regular formula, as ``side * name`` goes to infinity."""
    tree = tree.at({name: side * symbol(name)})
    generators = sorted(region.generators, key=lambda generator: generator.variable != name)

    def action(reader: Reader) -> list[_Growth]:
        terms = reader.read(tree).terms.items()
        found = [_growth(reader.ring, monomial, value, name, region) for monomial, value in terms]
        for growth in found:
            growth.base = growth.base and reader.read(growth.base).tree()
        return found

    if tree.contains(
        lambda part: (
            part.head == "^"
            and part.arguments[1].rational is not None
            and part.arguments[1].integer is None
        )
    ):
        generators = [g for g in generators if g.variable in region.integers]
    return with_reader(action, sorted(tree.symbols), generators, region.integers)


def _decays(growth: _Growth, threshold: Fraction, region: Region) -> bool | None:
    """Whether the term is below ``k^threshold`` by a power; ``None`` if we cannot tell."""
    failure = False if growth.sharp else None
    if growth.factorial is None or growth.factorial:
        return None if growth.factorial is None else growth.factorial < 0 or failure
    if growth.base is None:
        return None
    if growth.base.symbols:
        if (
            f"abs({describe(formula_of(1 / growth.base).tree())}) < 1"
            in region.context.ledger.statements
        ):
            return failure
        region.context.ledger.assume(f"abs({describe(growth.base)}) < 1")
        return True
    comparison = compare_modulus(growth.base)
    if comparison != 0 or growth.exponent is None:
        return None if not comparison else comparison < 0 or failure
    if growth.sharp and growth.base != ONE:
        # Oscillating terms of one regular size converge as soon as they tend to zero.
        threshold = Fraction(0)
    if region.linear(growth.exponent) is None:
        region.context.ledger.assume_above(-growth.exponent, -threshold)
        return True
    return region.is_positive(threshold - growth.exponent) or failure


def _has_series(tree: Tree, name: str) -> bool:
    """Whether it holds harmonic numbers and otherwise only rational functions of the index."""

    def is_simple(part: Tree) -> bool:
        if name not in part.symbols or part.head in ("symbol", "harmonic_number", "psi"):
            return True
        return (
            part.head in ("+", "*") or (part.head == "^" and part.arguments[1].integer is not None)
        ) and all(map(is_simple, part.arguments))

    return is_simple(tree) and tree.contains(lambda part: part.head in ("harmonic_number", "psi"))


def _approach(name: str, side: int) -> Approach:
    return Approach(name, INFINITY if side > 0 else MINUS_INFINITY, -side)


def check_convergence(summand: Tree, name: str, side: int, region: Region) -> None:
    """Prove that a tail converges, or refute it, or put it in the context."""
    approach = _approach(name, side)
    growths = _growths(summand, name, side, region)
    verdicts = [_decays(growth, Fraction(-1), region) for growth in growths]
    # Terms of different sizes cannot cancel.
    sizes = [
        (g.factorial, g.base, g.exponent) for g, v in zip(growths, verdicts, strict=True) if not v
    ]
    verdict = all(verdicts) or (None if None in verdicts or len(set(sizes)) < len(sizes) else False)
    if verdict is None and _has_series(summand, name):
        verdict = is_integrable(summand, approach, region)
    if verdict is False:
        raise UndefinedSumError(f"the sum of {describe(summand)} diverges as {approach}")
    if not verdict:
        region.context.ledger.assume(f"the sum converges, locally uniformly, as {approach}")


def limit_of(certificate: Tree, name: str, side: int, region: Region) -> Tree:
    """The limit of a certificate; that it is zero goes to the context if it is not known."""
    approach, limits = _approach(name, side), []
    if _has_series(certificate, name):
        return limit_at(certificate, approach, region)
    for growth in _growths(certificate, name, side, region):
        if (growth.factorial, growth.base, growth.exponent) == (0, ONE, ZERO) and growth.limit:
            limits.append(growth.limit)
        elif not _decays(growth, Fraction(0), region):
            region.context.ledger.assume(f"{describe(certificate)} tends to 0 as {approach}")
            return ZERO
    return add(*limits)
