"""
Integrals over (0, 1) or (0, infinity) that are sums of beta and gamma integrals, or of the Mellin
transforms in the records, with logarithms.

A term that diverges alone gets its finite part: it is multiplied by ``x^epsilon`` and by a power
``delta`` of the factor that vanishes at 1, and the constant term in both is taken. For a sum that
converges, these add up to its value.
"""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from math import factorial, lcm, prod
from typing import NamedTuple

from sage.arith.misc import divisors, moebius

from sage_redct.arithmetic.polynomials import coefficients, degree, irreducible_factors, to_dense
from sage_redct.definite.asymptotics.expand import expand
from sage_redct.definite.asymptotics.series import Approach, UndecidedError
from sage_redct.definite.known_values.poles import Pole, partial_fractions
from sage_redct.definite.pointwise.conditions import Kind, leading_number
from sage_redct.definite.pointwise.evaluation import RegionFacts, UndefinedTermError, regular
from sage_redct.definite.pointwise.integer_regions import Region
from sage_redct.definite.pointwise.requirements import require
from sage_redct.definite.pointwise.residue_classes import simplified
from sage_redct.dfinite.reader import formula_of, scalar_of
from sage_redct.dfinite.records import record_of
from sage_redct.dfinite.rewriting import mapped_calls, multiplied_out
from sage_redct.dfinite.trees import (
    HALF,
    ONE,
    ZERO,
    Tree,
    add,
    call,
    fresh_symbol,
    gamma,
    multiply,
    polynomial_tree,
    symbol,
    tree_of,
)
from sage_redct.operators.generators import Derivation

LARGEST_POWER = 24


def coefficient_of(tree: Tree, name: str, order: int, region: Region) -> Tree:
    """In the Laurent series at 0."""
    for depth in (order + 2, order + 4, order + 8):
        series = expand(tree, Approach(name, ZERO, 1), region, depth)
        if not series.is_puiseux():
            break
        if series.errors.get(series.plain, Fraction(order + 1)) > order:
            found = series.terms.get((series.plain, Fraction(order), 0))
            return found.tree() if found else ZERO
    raise UndecidedError


class _Term(NamedTuple):
    """``rational`` times powers and an exponential, times other functions."""

    rational: Tree
    shell: Tree
    functions: list[Tree]


class _Shape(NamedTuple):
    """``constant * x^start``, times factors that are 1 at 0, times ``exp(growth)``."""

    constant: Tree
    start: Tree
    exponents: dict[Tree, Tree]
    growth: Tree


class EulerIntegral:
    """Its methods raise ``UndecidedError`` for an integrand of another kind."""

    def __init__(self, name: str, is_finite: bool, region: Region, taken: frozenset[str]) -> None:
        self.name, self.x, self.is_finite, self.region = name, symbol(name), is_finite, region
        self.epsilon, self.delta = (fresh_symbol(each, taken) for each in ("epsilon", "delta"))
        # The powers of x in the factors whose finite parts were taken. They must agree.
        self._regulated: set[int] = set()

    def value(self, body: Tree) -> Tree:
        total = add(
            *(self._term(term) for term in self._terms(mapped_calls(body, self._logarithm)))
        )
        if len(self._regulated) > 1:
            raise UndecidedError
        return total

    def _polynomial(self, tree: Tree) -> list[Tree]:
        value = scalar_of(tree, [Derivation(self.name)])
        if value.field.names[0] != self.name or degree(value.denominator) > 0:
            raise UndecidedError
        return [
            tree_of(value.field.fraction(c, value.denominator))
            for c in coefficients(value.numerator)
        ]

    def _order(self, factor: Tree) -> int:
        """Of the roots of a cyclotomic polynomial, or 0."""
        if factor.symbols != {self.name} or not factor.is_rational_function():
            return 0
        value = scalar_of(factor)
        dense = to_dense(value.numerator, 0)
        return (
            int(dense.is_cyclotomic() or (-dense).is_cyclotomic())
            if value.denominator.is_one()
            else 0
        )

    def _logarithm(self, part: Tree) -> Tree | None:
        order = self._order(part.arguments[0]) if part.head == "log" and self.is_finite else 0
        if order < 2:
            return None
        return add(
            *(int(moebius(order // d)) * call("log", 1 - self.x ** int(d)) for d in divisors(order))
        )

    def _terms(self, body: Tree, depth: int = 0) -> Iterator[_Term]:
        formula = formula_of(body, [Derivation(self.name)])
        ring = formula.ring
        # In a product of two neighbours, spelling one derivative out brings in the next.
        if ring.constants.moving_radicals or depth > 4:
            raise UndecidedError
        for (shell, members), value in formula.terms.items():
            trees = [ring.tree((frozenset(), (member,))) for member in members]
            outer = ring.tree((shell, ())) * multiply(
                *(t for t in trees if self.name not in t.symbols)
            )
            trees = [each for each in trees if self.name in each.symbols]
            spelled = next((each for each in trees if each.head in ("+", "*")), None)
            if spelled is None:
                yield _Term(tree_of(value), outer, trees)
                continue
            # A derivative is spelled with neighbouring functions.
            trees.remove(spelled)
            for part in multiplied_out(spelled, Tree.is_rational_function):
                yield from self._terms(multiply(tree_of(value), outer, part, *trees), depth + 1)

    def _shape(self, tree: Tree) -> _Shape:
        exponents: dict[Tree, Tree] = defaultdict(lambda: ZERO)
        growth = ZERO
        for factor in (each for each in tree.operands("*") if self.name in each.symbols):
            if factor.head == "exp":
                growth += factor.arguments[0]
                continue
            base, exponent = factor.arguments if factor.head == "^" else (factor, ONE)
            if self.name in exponent.symbols:
                growth += exponent * call("log", base)
                continue
            value = scalar_of(base, [Derivation(self.name)])
            for polynomial, sign in ((value.numerator, 1), (value.denominator, -1)):
                for part, count in irreducible_factors(polynomial):
                    if degree(part) > 0 and (
                        constant := value.field.fraction(coefficients(part)[0])
                    ):
                        exponents[tree_of(value.field.fraction(part) / constant)] += (
                            sign * count * exponent
                        )
        parts = enumerate(self._polynomial(growth * self.x**LARGEST_POWER), -LARGEST_POWER)
        terms = {power: c * self.x**power for power, c in parts if power and c != ZERO}
        growth, essential = add(*terms.values()), [terms[power] for power in terms if power < 0]
        if essential:
            tree *= call("exp", -add(*essential))
        series = expand(tree, Approach(self.name, ZERO, 1), self.region, 2)
        leading, scale, order, _ = series.factored()
        exponents = {key: each for key, e in exponents.items() if (each := simplified(e)) != ZERO}
        return _Shape(leading.tree(), tree_of(scale.symbolic) + order, exponents, growth)

    def _term(self, term: _Term) -> Tree:
        with suppress(UndecidedError), self.region.context.trying():
            return self._whole(term)
        polynomial, poles = partial_fractions(term.rational, self.name, self.region)
        if term.shell.symbols.isdisjoint([self.name]) and not term.functions:
            inner = [pole for pole in poles if pole.root.rational not in (0, int(self.is_finite))]
            poles = [pole for pole in poles if pole not in inner]
            known = term.shell * add(
                *map(_over_unit_range if self.is_finite else self._over_half_line, inner)
            )
        else:
            known = ZERO
        parts = [polynomial, *(c / (self.x - root) ** order for root, order, c in poles)]
        return add(
            known, *(self._whole(term._replace(rational=each)) for each in parts if each != ZERO)
        )

    def _over_half_line(self, pole: Pole) -> Tree:
        root, order, coefficient = pole
        require(self.region, Kind.OFF_CUT, -root)
        if order == 1:
            return -coefficient * call("log", simplified(-root))
        return coefficient * (-root) ** (1 - order) / (order - 1)

    def _whole(self, term: _Term) -> Tree:
        value = scalar_of(term.rational, [Derivation(self.name)])
        numerator, denominator = (
            polynomial_tree(p, value.field) for p in (value.numerator, value.denominator)
        )
        shape = self._shape(term.shell / denominator)
        logarithms = [each.arguments[0] for each in term.functions if each.head == "log"]
        others = [each for each in term.functions if each.head != "log"]
        inner = {each for each in logarithms if each != self.x}
        if len(inner) > 1 or len(others) > 1 or (others and inner):
            raise UndecidedError
        s = fresh_symbol(
            "s",
            term.shell.symbols.union(
                numerator.symbols, denominator.symbols, *(f.symbols for f in term.functions)
            ),
        )
        if others:
            transform, extra = self._of_function(others[0], shape, s), ONE
        else:
            transform, extra = (self._beta if self.is_finite else self._gamma)(
                shape, next(iter(inner), None), s
            )
        counts = logarithms.count(self.x), len(logarithms) - logarithms.count(self.x)
        parts = (
            c
            * self._constant_term(
                transform.at({s.value: shape.start + power + 1 + self.epsilon}), *counts
            )
            for power, c in enumerate(self._polynomial(numerator * extra))
            if c != ZERO
        )
        return shape.constant * add(*parts)

    def _constant_term(self, tree: Tree, of_x: int, of_factor: int) -> Tree:
        """Of the derivatives that bring down these powers of the two logarithms."""
        small = {self.delta.value: of_factor, self.epsilon.value: of_x}
        if not any(small.values()):
            with suppress(UndefinedTermError):
                return regular(tree, self.region, dict.fromkeys(small, ZERO))
        for name, count in small.items():
            tree = coefficient_of(tree, name, count, self.region) * factorial(count)
        return tree

    def _common(self, exponents: dict[Tree, Tree], factors: list[Tree]) -> tuple[Tree, Tree]:
        """The least exponent of some factors, and the polynomial that makes up for the others."""
        values = [exponents.get(factor, ZERO) for factor in factors]
        steps = [(each - values[0]).integer for each in values]
        if None in steps:
            raise UndecidedError
        least = min(step or 0 for step in steps)
        powers = (
            factor ** ((step or 0) - least) for factor, step in zip(factors, steps, strict=True)
        )
        return values[0] + least, multiply(*powers)

    def _beta(self, shape: _Shape, logarithm: Tree | None, s: Tree) -> tuple[Tree, Tree]:
        orders = [self._order(factor) for factor in shape.exponents]
        size = lcm(*orders) if logarithm is None else len(self._polynomial(logarithm)) - 1
        if (
            shape.growth != ZERO
            or not 0 < size <= LARGEST_POWER
            or any(not d or size % d for d in orders)
        ):
            raise UndecidedError
        if logarithm is not None and simplified(logarithm - 1 + self.x**size) != ZERO:
            raise UndecidedError
        exponent, extra = self._common(
            shape.exponents, list(self._shape(1 - self.x**size).exponents)
        )
        if (exponent.integer or 0) < 0:
            self._regulated.add(size)
        end = exponent + 1 + self.delta
        return gamma(s / size) * gamma(end) / gamma(s / size + end) / size, extra

    def _monomial(self, tree: Tree) -> tuple[Tree, int]:
        """The ``b`` and ``m`` of ``b x^m``."""
        *others, last = self._polynomial(tree)
        if not others or any(each != ZERO for each in others):
            raise UndecidedError
        return last, len(others)

    def _of_exponential(self, decay: Tree, s: Tree) -> Tree:
        """The Mellin transform of ``exp(-p x^m)``, or of ``exp(-p x^m - q/x^m)``."""
        last = max(
            decay.operands("+"),
            key=lambda each: len(self._polynomial(each * self.x**LARGEST_POWER)),
        )
        rate, size = self._monomial(last)
        require(self.region, Kind.OFF_CUT, rate)
        if last == decay:
            return gamma(s / size) * rate ** (-s / size) / size
        other = simplified((decay - last) * self.x**size)
        if self.name in other.symbols:
            raise UndecidedError
        for each in (rate, other):
            require(self.region, Kind.RIGHT, each)
        bessel = call("bessel_K", s / size, 2 * rate**HALF * other**HALF)
        return 2 * bessel * other ** (s / size / 2) * rate ** (-s / size / 2) / size

    def _gamma(self, shape: _Shape, logarithm: Tree | None, s: Tree) -> tuple[Tree, Tree]:
        exponents, factors = shape.exponents, list(shape.exponents)
        if shape.growth != ZERO:
            if factors or logarithm is not None:
                raise UndecidedError
            return self._of_exponential(-shape.growth, s), ONE
        if logarithm is not None:
            own = self._shape(logarithm)
            if (
                (own.constant, own.start) != (ONE, ZERO)
                or set(own.exponents.values()) != {ONE}
                or not exponents.keys() <= own.exponents.keys()
            ):
                raise UndecidedError
            factors = list(own.exponents)
        if not factors:
            return ZERO, ONE
        rate, size = self._monomial(prod(factors, start=ONE) - 1)
        require(self.region, Kind.OFF_CUT, rate)
        exponent, extra = self._common(exponents, factors)
        end = -exponent - self.delta
        return gamma(s / size) * gamma(end - s / size) / gamma(end) * rate ** (
            -s / size
        ) / size, extra

    def _of_function(self, function: Tree, shape: _Shape, s: Tree) -> Tree:
        record, (*indices, argument) = record_of(function.head), function.arguments
        if self.is_finite or shape.exponents or shape.growth != ZERO:
            raise UndecidedError
        rate, size = self._monomial(argument)
        sign = self.region.context.so_far().sign(rate) or (1 if leading_number(rate) > 0 else -1)
        rule = record.mellin
        factor: int | None = 1
        if sign < 0:
            factor = record.parity and record.parity(RegionFacts(self.region), *function.arguments)
            rule = rule if factor else record.mellin_of_negative
        transform = rule and rule(s / size, *indices)
        if not transform:
            raise UndecidedError
        require(self.region, Kind.RIGHT, sign * rate)
        return (factor or 1) * transform * (sign * rate) ** (-s / size) / size


def _over_unit_range(pole: Pole) -> Tree:
    """The cut of this logarithm is the range itself."""
    root, order, coefficient = pole
    if order == 1:
        return coefficient * call("log", simplified(1 - 1 / root))
    return coefficient * ((1 - root) ** (1 - order) - (-root) ** (1 - order)) / (1 - order)
