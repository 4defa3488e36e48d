"""The series of an expression as its variable approaches a point from one side."""

from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from math import factorial
from typing import NamedTuple

from sage_redct.arithmetic.field import RationalFunction
from sage_redct.definite.asymptotics.expansions import (
    Branch,
    expansion_at,
    gauss_at_one,
    legendre_q_remainder,
    polygamma_at_infinity,
)
from sage_redct.definite.asymptotics.series import Scale, Series, UndecidedError
from sage_redct.definite.asymptotics.singularities import loci
from sage_redct.definite.pointwise.constant_signs import is_real, real_sign
from sage_redct.definite.pointwise.evaluation import (
    UndefinedTermError,
    regular,
)
from sage_redct.definite.pointwise.explicit import POLYNOMIALS, choose
from sage_redct.definite.pointwise.integer_regions import CutError, Region, Segment, sweep
from sage_redct.dfinite.calculus import derivative, on_fixed_range
from sage_redct.dfinite.definition import spelled_out
from sage_redct.dfinite.formulas import Formula
from sage_redct.dfinite.reader import Reader, formula_of, with_reader
from sage_redct.dfinite.symbolic import describe, symbolic_function, to_tree
from sage_redct.dfinite.table import PRIMITIVES, REWRITES, definition_of, is_bessel
from sage_redct.dfinite.trees import (
    BINDERS,
    EULER_GAMMA,
    HALF,
    INFINITY,
    MINUS_INFINITY,
    ONE,
    PI,
    Tree,
    as_tree,
    call,
    fresh_symbol,
    tree_of,
)
from sage_redct.operators.generators import Derivation


class Approach(NamedTuple):
    """``variable`` goes to ``point``, which may be infinite, from above (+1) or below (-1)."""

    variable: str
    point: Tree
    side: int

    @property
    def is_infinite(self) -> bool:
        return self.point in (INFINITY, MINUS_INFINITY)

    def __str__(self) -> str:
        return f"{self.variable} -> {describe(self.point)}"


def expand(tree: Tree, approach: Approach, region: Region, depth: int) -> Series:
    """The series in the distance to the point, or its inverse; ``depth`` terms of each function."""

    def action(reader: Reader) -> Series:
        return _Expander(reader, approach, region, depth).series(tree)

    names = sorted(tree.symbols | approach.point.symbols)
    try:
        return with_reader(action, names, (), region.integers)
    except (UndefinedTermError, ZeroDivisionError, NotImplementedError):
        raise UndecidedError from None


class _Expander:
    def __init__(self, reader: Reader, approach: Approach, region: Region, depth: int) -> None:
        self.reader, self.ring, self.approach = reader, reader.ring, approach
        self.region, self.depth = region, depth
        self.one = Series.monomial(self.ring.one)
        self._known: dict[Tree, Series] = {}

    def constant(self, tree: Tree) -> Formula:
        return self.reader.read(regular(tree, self.region))

    def compose(self, small: Series, coefficient: Callable[[int], Tree]) -> Series:
        return small.composed(lambda index: self.constant(coefficient(index)), self.depth)

    def series(self, tree: Tree) -> Series:
        if tree not in self._known:
            self._known[tree] = self._series(tree)
        return self._known[tree]

    def _series(self, tree: Tree) -> Series:
        name, point, side = self.approach
        head = tree.head
        if name not in tree.symbols:
            return Series.monomial(self.constant(tree))
        if head == "symbol":
            if self.approach.is_infinite:
                return Series.monomial(self.constant(as_tree(-side)), -1)
            return Series.monomial(self.constant(point)) + Series.monomial(
                self.constant(as_tree(side)), 1
            )
        if head in ("+", "*"):
            result, *others = map(self.series, tree.arguments)
            for other in others:
                result = result + other if head == "+" else result * other
            return result
        if head == "^":
            base, exponent = tree.arguments
            if name in exponent.symbols:
                return self.series(call("exp", exponent * call("log", base)))
            if not self.region.is_integer(exponent):
                self.check_side(base)
            return self.power(self.series(base), exponent)
        if head in REWRITES:
            return self.series(REWRITES[head](*tree.arguments))
        if held := spelled_out(tree):
            return self.series(held)
        if head in ("sum", "integrate"):
            return self.sum(tree) if head == "sum" else self.integral(tree)
        return self.call(tree)

    def check_side(self, argument: Tree) -> None:
        """On the cut along the negative reals, only a real argument takes the value from above."""
        series = self.series(argument)
        leading = series.factored()[0].tree()
        if is_real(leading) and real_sign(leading) != 1:
            foreign = argument.symbols - {self.approach.variable, *self.region.integers}
            unreal = argument.contains(
                lambda part: (
                    not part.symbols and part.head in ("I", "algebraic", "^") and not is_real(part)
                )
            )
            if foreign or unreal or not all(is_real(each.tree()) for each in series.terms.values()):
                raise UndecidedError

    def power(self, base: Series, exponent: Tree) -> Series:
        if exponent.integer is not None and 0 <= exponent.integer <= 2 * self.depth:
            result = self.one
            for _ in range(exponent.integer):
                result *= base
            return result
        leading, scale, order, small = base.factored()
        if scale.growth and exponent.integer is None:
            raise UndecidedError
        value = self.reader.scalar(exponent)
        head = Series.monomial(
            self.constant(leading.tree() ** exponent), (scale.symbolic + order) * value
        )
        growth = self.exponential(tuple((power, rate * value) for power, rate in scale.growth))
        return head * growth * self.compose(small, lambda index: choose(exponent, index))

    def exponential(self, growth: tuple[tuple[Fraction, RationalFunction], ...]) -> Series:
        return Series(
            self.ring, [((Scale(growth, self.ring.field.zero), Fraction(0), 0), self.ring.one)]
        )

    def exp(self, argument: Series) -> Series:
        large, constant, small = argument.split()
        rates = sorted(
            ((key[1], value.tree()) for key, value in large.terms.items()), key=lambda p: p[0]
        )
        growth = self.exponential(tuple((power, self.reader.scalar(rate)) for power, rate in rates))
        value = call("exp", constant.tree())
        return growth * self.compose(small, lambda index: value / factorial(index))

    def log(self, argument: Series) -> Series:
        leading, scale, order, small = argument.factored()
        if scale.growth:
            raise UndecidedError
        value = call("log", leading.tree())
        tail = self.compose(small, lambda i: as_tree(Fraction((-1) ** (i + 1), i)) if i else value)
        return tail + Series.monomial(self.ring.scalar(scale.symbolic + order), 0, 1)

    def call(self, tree: Tree) -> Series:
        moving = [
            i for i, each in enumerate(tree.arguments) if self.approach.variable in each.symbols
        ]
        if len(moving) > 1:
            raise UndecidedError
        argument = self.series(tree.arguments[moving[0]])
        if tree.head == "log" or (
            is_bessel(tree.head)
            and not (tree.head[-1] in "JI" and self.region.is_integer(tree.arguments[0]))
        ):
            self.check_side(tree.arguments[-1])
        if tree.head in ("exp", "log"):
            return self.exp(argument) if tree.head == "exp" else self.log(argument)
        large, constant, small = argument.split()
        if large.terms:
            return self.at_infinity(tree, argument, large)
        point = constant.tree()
        if tree.head in PRIMITIVES:
            return self.integrated(tree, call(tree.head, point))
        *indices, _ = tree.arguments
        branches = (
            expansion_at(tree.head, indices, point.rational) if isinstance(tree.head, str) else None
        )
        if tree.head == "legendre_Q" and point.rational in (1, -1):
            return self.legendre_q(tree, point, small)
        if tree.head == "hypergeometric_2_1" and point == ONE:
            small = small.scaled(-self.ring.one)
            return sum(
                (self.branch(each, small) for each in gauss_at_one(*indices)), Series(self.ring)
            )
        if branches is None:
            return self.taylor(tree, moving[0], point, small)
        if tree.head in POLYNOMIALS and not self.region.is_integer(indices[0]):
            raise UndecidedError
        if (
            is_bessel(tree.head)
            and len(branches) > 1
            and indices[0].symbols
            and self.region.is_integer(indices[0])
        ):
            sign = 1 if self.region.is_nonnegative(indices[0]) else -1
            return self.power(
                small, -sign * indices[0] - int(tree.head.startswith("spherical"))
            ).bound()
        return sum((self.branch(each, small) for each in branches), Series(self.ring))

    def legendre_q(self, tree: Tree, side: Tree, small: Series) -> Series:
        n, x = tree.arguments
        if not self.region.is_integer(n):
            raise UndecidedError
        logarithm = (call("log", 1 + x) - call("log", 1 - x)) / 2 - side * call(
            "harmonic_number", n, 1
        )
        rest = self.branch(legendre_q_remainder(n, side), small)
        return self.series(call("legendre_P", n, x) * logarithm) + rest

    def branch(self, branch: Branch, small: Series) -> Series:
        result = self.power(small, branch.exponent) * self.compose(small, branch.coefficient)
        return result * self.log(small) if branch.logarithms else result

    def taylor(self, tree: Tree, position: int, point: Tree, small: Series) -> Series:
        definition = definition_of(getattr(tree.head, "function", tree.head))
        arguments = [*tree.arguments[:position], point, *tree.arguments[position + 1 :]]
        if definition is not None:
            # This raises at a singular point of the equation.
            images = self.reader.families.images(
                definition, [self.reader.scalar(a) for a in arguments]
            )
            for row in definition.module.matrices[definition.generators[position]]:
                row.substitute(self.ring.field, images)
        variable = arguments[position] = fresh_symbol("z", tree.symbols | point.symbols)
        derivatives = [call(tree.head, *arguments)]
        while len(derivatives) < self.depth:
            slope = derivative(derivatives[-1], variable.value)
            derivatives.append(formula_of(slope, [Derivation(variable.value)]).tree())
        return self.compose(
            small, lambda i: derivatives[i].at({variable.value: point}) / factorial(i)
        )

    def integrated(self, tree: Tree, value: Tree) -> Series:
        """A function from its derivative and its limit."""
        slope = self.series(derivative(tree, self.approach.variable))
        speed = Series.monomial(
            self.constant(as_tree(self.approach.side)), -2 * self.approach.is_infinite
        )
        slope *= speed
        if not slope.is_puiseux() or slope.orders().get(slope.plain, 0) <= -1:
            raise UndecidedError
        terms = (
            ((s, o + 1, 0), c.scaled(self.ring.field(1 / (o + 1))))
            for (s, o, _), c in slope.terms.items()
        )
        errors = ((scale, order + 1) for scale, order in slope.errors.items())
        return Series(self.ring, terms, errors) + Series.monomial(self.constant(value))

    def assume_real(self, large: Series) -> None:
        for value in large.terms.values():
            if not is_real(value.tree()):
                if not value.tree().symbols:
                    raise UndecidedError
                self.region.context.ledger.assume_real(value.tree())

    def direction(self, large: Series) -> int:
        """The sign of a real argument that grows."""
        self.assume_real(large)
        leading = large.factored()[0].tree()
        if leading.symbols:
            self.region.context.ledger.assume_above(leading, Fraction(0))
            return 1
        return real_sign(leading) or 1

    def at_infinity(self, tree: Tree, argument: Series, large: Series) -> Series:
        head, variable = tree.head, tree.arguments[-1]
        if head in POLYNOMIALS and self.region.is_integer(tree.arguments[0]):
            return self.power(argument, tree.arguments[0]).bound()
        if head in ("bessel_I", "bessel_K"):
            growing = (
                self.series(call("exp", variable)) if head == "bessel_I" else Series(self.ring)
            )
            return (
                (growing + self.series(call("exp", -variable)))
                * self.power(argument, as_tree(-HALF))
            ).bound()
        if head in ("cos", "sin") or is_bessel(head):
            self.assume_real(large)
            decay = 0 if head in ("cos", "sin") else -1 if head.startswith("spherical") else -HALF
            return self.power(argument, as_tree(decay)).bound()
        if head in ("psi", "harmonic_number") and self.direction(large) > 0:
            return self.polygamma(tree)
        if head == "arctan":
            return self.integrated(tree, self.direction(large) * PI / 2)
        if head == "erf":
            error = self.series(call("exp", -(variable**2)) / variable).bound()
            return Series.monomial(self.constant(as_tree(self.direction(large)))) + error
        if head in ("airy_ai", "airy_ai_prime") and self.direction(large) > 0:
            size = variable ** Fraction(-1 if head == "airy_ai" else 1, 4)
            return self.series(call("exp", variable ** (3 * HALF) * Fraction(-2, 3)) * size).bound()
        raise UndecidedError

    def polygamma(self, tree: Tree) -> Series:
        is_psi = tree.head == "psi"
        order, z = tree.arguments if is_psi else (tree.arguments[1] - 1, tree.arguments[0] + 1)
        if order.integer is None or order.integer < 0:
            raise UndecidedError
        known, error = polygamma_at_infinity(order.integer, z, self.depth)
        if not is_psi:
            limit = (
                to_tree(symbolic_function("zeta", 1)(order.integer + 1))
                if order.integer
                else EULER_GAMMA
            )
            known = limit + known * Fraction((-1) ** order.integer, factorial(order.integer))
        return self.series(known) + self.series(error).bound()

    def adopted(
        self, series: Series, coefficient: Callable[[Tree], Tree], values: dict[str, Tree]
    ) -> Series:
        """A series of another reader, with changed coefficients and ``values`` in its exponents."""

        def power(scale: Scale, order: Fraction, value: Formula, logarithms: int = 0) -> Series:
            if scale.growth:
                raise UndecidedError
            exponent = tree_of(scale.symbolic).at(values) + order
            return Series.monomial(value, self.reader.scalar(exponent), logarithms)

        terms = [
            power(s, o, self.constant(coefficient(c.tree())), j)
            for (s, o, j), c in series.terms.items()
        ]
        errors = [
            power(scale, order, self.ring.one).bound() for scale, order in series.errors.items()
        ]
        return sum(terms + errors, Series(self.ring))

    def sum(self, tree: Tree) -> Series:
        """Term by term. Where the order grows with the index, the first terms suffice."""
        body, index, lower, upper = tree.arguments
        name, region = index.value, self.region
        first, last = (
            None if b in (INFINITY, MINUS_INFINITY) else regular(b, region) for b in (lower, upper)
        )
        if first is None:
            raise UndecidedError
        if last is not None and not region.is_nonnegative(last - first):
            return Series(self.ring)

        def whole(segment: Segment) -> Series:
            segment.prefer_points()
            start = segment.lower or first
            with region.context.holding():
                found = expand(regular(body, segment), self.approach, segment, self.depth)
            slopes = {
                scale.symbolic.derivative(name).as_rational()
                if name in scale.symbolic.names()
                else 0
                for scale in found.orders()
            }
            if slopes <= {0}:
                if segment.upper is None:
                    region.context.ledger.assume(
                        f"{describe(tree)} may be expanded term by term as {self.approach}"
                    )
                return self.adopted(
                    found,
                    lambda term: call("sum", term, index, start, segment.upper or INFINITY),
                    {},
                )
            if not all(slope and slope > 0 for slope in slopes):
                raise UndecidedError
            if not region.is_nonnegative(start - first - self.depth):
                raise CutError(segment, start + 1)
            return self.adopted(found.bound(), lambda term: term, {name: start})

        def single(position: Tree) -> Series:
            with region.context.holding():
                term = regular(body, region, {name: position})
            return self.series(term)

        return sum(sweep(Segment(region, name, first, last), whole, single), Series(self.ring))

    def is_analytic(self, body: Tree) -> bool:
        """Whether a function is analytic at the point, whatever its other variables are."""
        name, point, _ = self.approach
        if self.approach.is_infinite or body.contains(lambda part: part.head in BINDERS):
            return False
        values = (locus.vanishing.at({name: point}) for locus in loci(body, name, self.region))
        with suppress(ZeroDivisionError):
            return all(is_real(value) and real_sign(value) == 1 for value in values)
        return False

    def integral(self, tree: Tree) -> Series:
        body, index, lower, upper = tree.arguments
        if self.approach.variable in lower.symbols | upper.symbols:
            body, lower, upper = on_fixed_range(body, index.value, lower, upper)
        with self.region.context.holding():
            found = expand(body, self.approach, self.region, self.depth)
        if any(index.value in scale.symbolic.names() for scale in found.orders()):
            raise UndecidedError
        if (
            INFINITY in (lower, upper)
            or MINUS_INFINITY in (lower, upper)
            or not self.is_analytic(body)
        ):
            self.region.context.ledger.assume(
                f"{describe(tree)} may be expanded under the sign as {self.approach}"
            )
        return self.adopted(found, lambda term: call("integrate", term, index, lower, upper), {})
