"""The value of an integral, by a change of variable that leads to Euler's integrals."""

from collections.abc import Iterator
from contextlib import suppress
from math import lcm

from sage_redct.arithmetic.polynomials import coefficients, degree, irreducible_factors
from sage_redct.definite.asymptotics.series import UndecidedError
from sage_redct.definite.asymptotics.under_the_sign import FAILURES
from sage_redct.definite.known_values.constants import finished
from sage_redct.definite.known_values.euler_integrals import EulerIntegral
from sage_redct.definite.pointwise.branches import Factor, taken_apart
from sage_redct.definite.pointwise.constant_signs import is_real, real_sign
from sage_redct.definite.pointwise.integer_regions import Region
from sage_redct.definite.pointwise.ranges import UnitRange, radicands
from sage_redct.definite.pointwise.residue_classes import simplified
from sage_redct.dfinite.calculus import derivative, on_fixed_range
from sage_redct.dfinite.definition import spelled_out
from sage_redct.dfinite.reader import formula_of, scalar_of
from sage_redct.dfinite.rewriting import calls_in, mapped_calls, with_exponentials
from sage_redct.dfinite.trees import (
    BINDERS,
    HALF,
    INFINITY,
    MINUS_INFINITY,
    ONE,
    PI,
    ZERO,
    Tree,
    add,
    call,
    fresh_symbol,
    multiply,
    symbol,
    tree_of,
)
from sage_redct.operators.generators import Derivation

# An integrand, and whether it is over (0, 1) or else over (0, infinity).
Standard = tuple[Tree, bool]


class _Search:
    def __init__(self, name: str, region: Region) -> None:
        self.name, self.x, self.region = name, symbol(name), region

    def _substituted(self, body: Tree, position: Tree, is_finite: bool, sign: int = 1) -> Standard:
        """``sign`` is that of the derivative of the position."""
        return sign * body.at({self.name: position}) * derivative(position, self.name), is_finite

    def _ranges(self, body: Tree, lower: Tree, upper: Tree) -> Iterator[list[Standard]]:
        """Ways to write the integral over standard ranges."""
        x, name = self.x, self.name
        if upper == INFINITY and is_real(lower) and real_sign(lower) == 1:
            yield [self._substituted(body, lower / x, True, -1)]
        if lower == MINUS_INFINITY and upper == INFINITY:
            yield [(body + body.at({name: -x}), False)]
            return
        fixed, _, end = on_fixed_range(body, name, lower, upper)
        yield [(fixed, end == ONE)]
        if end == ONE and is_real(lower) and is_real(upper) and real_sign(lower * upper) == -1:
            yield [
                (
                    add(
                        *(
                            sign * on_fixed_range(body, name, ZERO, e)[0]
                            for e, sign in ((upper, 1), (lower, -1))
                        )
                    ),
                    True,
                )
            ]

    def _changes(self, body: Tree, is_finite: bool) -> Iterator[Standard]:
        x = self.x
        yield body, is_finite
        if not is_finite and calls_in(body, ("cos", "sin")):
            yield with_exponentials(body, self.name), False
        powers = [
            each.arguments[1].rational
            for each in calls_in(body, ["^"])
            if self.name in each.symbols
        ]
        size = lcm(*(power.denominator for power in powers if power))
        if 1 < size <= 12:
            yield self._substituted(body, x**size, is_finite)
        if not is_finite:
            yield self._substituted(body, 1 / x, False, -1)
            if size == 2:
                yield self._substituted(body, (1 - x**2) / (2 * x), True, -1)
            return
        if size == 2:
            yield self._substituted(body, 1 - x**2, True, -1)
            yield self._substituted(body, x**2 / (1 + x**2), False)
        if size == 2 and (changed := self._euler(body)):
            yield changed, True
        for line, sign in ((x, 1), (1 - x, -1)):
            mirrored, _ = self._substituted(body, line, True, sign)
            if sign < 0:
                yield mirrored, True
            for root in self._third_points(mirrored):
                # These fix 0 and 1, and take -1, or else infinity, to the root.
                for pull in ((1 - 1 / root) / 2, 1 - 1 / root):
                    yield self._substituted(mirrored, x / (x + pull * (1 - x)), True)

    def _euler(self, body: Tree) -> Tree | None:
        """For the root of one real quadratic ``q``, substitute ``sqrt(q) = sqrt(q(0)) + x u``."""
        square = multiply(*dict.fromkeys(radicands(body, self.name)))
        if square.symbols != {self.name}:
            return None
        c, half, whole = (square.at({self.name: each}) for each in (ZERO, ONE / 2, ONE))
        a, b = 2 * (c + whole) - 4 * half, 4 * half - 3 * c - whole
        if (
            simplified(square - a * self.x**2 - b * self.x - c) != ZERO
            or not all(map(is_real, (a, b, c)))
            or real_sign(whole) not in (0, 1)
            or real_sign(c) != 1
        ):
            return None
        first, last = b / (2 * c**HALF), whole**HALF - c**HALF
        u = first + (last - first) * self.x
        position, root = (2 * c**HALF * u - b) / (a - u**2), fresh_symbol("root", body.symbols)

        def rule(part: Tree) -> Tree | None:
            is_root = (
                part.head == "^" and part.arguments[0] == square and part.arguments[1].rational
            )
            return root ** (2 * part.arguments[1]) if is_root else None

        changed, _ = self._substituted(mapped_calls(body, rule), position, True)
        return changed.at({root.value: c**HALF + position * u})

    def _third_points(self, body: Tree) -> list[Tree]:
        """The one real branch point outside the range, if there is just one."""
        roots = set()
        for radicand in radicands(body, self.name):
            with suppress(*FAILURES):
                value = scalar_of(radicand, [Derivation(self.name)])
                for factor, _ in irreducible_factors(value.numerator * value.denominator):
                    if degree(factor) == 1:
                        constant, slope = map(value.field.fraction, coefficients(factor))
                        roots.add(tree_of(-constant / slope))
        roots -= {ZERO, ONE}
        return [
            root
            for root in roots
            if len(roots) == 1 and is_real(root) and real_sign(root * (root - 1)) == 1
        ]

    def _tidy(self, body: Tree, is_finite: bool) -> Tree:
        span = UnitRange(self.name, is_finite, self.region.context.knowledge)

        def signs(factors: list[Factor]) -> list[int | None]:
            return [
                span.constant_sign(base) if base.symbols == {self.name} else None
                for base, _ in factors
            ]

        return taken_apart(body, signs)

    def _standard(self, body: Tree, is_finite: bool) -> Tree:
        for changed, is_unit in self._changes(self._tidy(body, is_finite), is_finite):
            with suppress(*FAILURES), self.region.context.trying():
                integral = EulerIntegral(self.name, is_unit, self.region, body.symbols)
                return integral.value(self._tidy(changed, is_unit))
        raise UndecidedError

    def _gauss(self, body: Tree) -> Tree:
        """Over the whole line: polynomials times ``exp(-a x^2 + b x)``."""
        formula, terms = formula_of(with_exponentials(body, self.name), [Derivation(self.name)]), []
        for product, value in formula.terms.items():
            shell, field = formula.ring.tree(product), value.field
            rate = scalar_of(derivative(shell, self.name) / shell, [Derivation(self.name)])
            if (
                degree(rate.denominator)
                or degree(rate.numerator) != 1
                or degree(value.denominator)
                or field.names[0] != self.name
            ):
                raise UndecidedError
            a, b = tree_of(rate.derivative(self.name)) / -2, tree_of(rate.at({self.name: 0}))
            previous, moment = (
                ZERO,
                shell.at({self.name: 0}) * PI**HALF * a**-HALF * call("exp", b**2 / (4 * a)),
            )
            for order, coefficient in enumerate(coefficients(value.numerator)):
                terms.append(tree_of(field.fraction(coefficient, value.denominator)) * moment)
                previous, moment = moment, (b * moment + order * previous) / (2 * a)
        return add(*terms)

    def value(self, body: Tree, lower: Tree, upper: Tree) -> Tree:
        if (lower, upper) == (MINUS_INFINITY, INFINITY):
            with suppress(*FAILURES):
                return self._gauss(body)
        for pieces in self._ranges(body, lower, upper):
            with suppress(*FAILURES), self.region.context.trying():
                return add(*(self._standard(*piece) for piece in pieces))
        raise UndecidedError


def finite_part(held: Tree, region: Region) -> Tree | None:
    """
    The value of an integral without singularities inside its range, if we know it.

    It need not converge at an end where its powers are not integers: the value is then the
    analytic continuation in those exponents.
    """
    body, index, lower, upper = held.arguments
    if body.contains(
        lambda part: index.value in part.symbols and (spelled_out(part) or part).head in BINDERS
    ):
        return None
    with suppress(*FAILURES), region.context.trying(), region.context.within(held.symbols):
        return finished(_Search(index.value, region).value(body, lower, upper), region)
    return None
