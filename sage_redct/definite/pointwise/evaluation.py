"""
The value of an expression at the integer points of a region, as one *regular* formula.

At a point, a term has the value that Sage gives on substituting the integers, with the inverse of
a pole of gamma taken as 0. In a regular formula every gamma function is finite and no denominator
vanishes, so the relations of its module hold for its values.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from math import comb, factorial

from sage_redct.definite.pointwise.denominators import is_nonzero
from sage_redct.definite.pointwise.explicit import POLYNOMIALS, choose, hypergeometric_term
from sage_redct.definite.pointwise.integer_regions import Region
from sage_redct.dfinite.definition import spelled_out
from sage_redct.dfinite.reader import scalar_of
from sage_redct.dfinite.sequences import fibonacci_value, lucas_value
from sage_redct.dfinite.symbolic import describe, to_symbolic, to_tree
from sage_redct.dfinite.table import PRIMITIVES, REWRITES, hypergeometric_shape, is_bessel
from sage_redct.dfinite.trees import (
    BINDERS,
    EULER_GAMMA,
    ONE,
    ZERO,
    Tree,
    add,
    call,
    gamma,
    multiply,
    number,
    power,
    tree_of,
)
from sage_redct.settings import check_limit


class UndefinedTermError(ArithmeticError):
    """A part of an expression has no value on the region."""


def regular(tree: Tree, region: Region, values: Mapping[str, Tree] | None = None) -> Tree:
    """The regular formula of ``tree``, with ``values`` for some symbols."""
    return _Evaluator(region, values or {}).value(tree)


class _Evaluator:
    def __init__(self, region: Region, values: Mapping[str, Tree]) -> None:
        self.region, self.values = region, values

    def value(self, tree: Tree) -> Tree:
        head = tree.head
        if not tree.arguments:
            return tree.at(self.values)
        if head in ("+", "*"):
            # Every operand is evaluated, so that a zero factor hides no undefined one.
            return tree.mapped(self.value)
        if head == "^":
            return self.power(tree)
        try:
            if head in BINDERS:
                return self.region.context.resolve(tree.at(self.values), self.region)
            return self.call(tree.mapped(self.index))
        except ZeroDivisionError:
            raise UndefinedTermError(f"{describe(tree)} is undefined") from None

    def index(self, tree: Tree) -> Tree:
        """The value, expanded so that a linear form looks like one."""
        value = self.value(tree)
        if value.linear() is None and value.is_rational_function():
            expanded = tree_of(scalar_of(value))
            return value if expanded.linear() is None else expanded
        return value

    def power(self, tree: Tree) -> Tree:
        exponent = self.index(tree.arguments[1])
        original = tree.arguments[0]
        if original.head in ("gamma", "factorial") and (exponent.rational or 0) < 0:
            argument = self.index(original.arguments[0]) + int(original.head == "factorial")
            return self.inverse_gamma(argument) ** -exponent
        base = self.value(original)
        linear = self.region.linear(exponent) is not None
        if base == ZERO and not linear:
            self.region.context.ledger.assume_above(exponent, Fraction(0))
            return ZERO
        if (
            linear
            and exponent.symbols
            and base.symbols
            and base.symbols.isdisjoint(self.region.integers)
        ):
            return power(base, exponent)
        if (exponent.rational is None or exponent.rational < 0) and not is_nonzero(
            base, self.region
        ):
            if linear and self.region.is_nonnegative(exponent):
                return ZERO if self.region.is_positive(exponent) else ONE
            raise UndefinedTermError(f"{describe(tree)} is undefined")
        return power(base, exponent)

    def gamma(self, argument: Tree) -> Tree:
        if self.region.is_integer(argument) is False:
            return gamma(argument)
        if not self.region.is_positive(argument):
            raise ZeroDivisionError
        if argument.integer is None:
            return gamma(argument)
        check_limit("pole_distance", argument.integer, "an argument of gamma", times=100)
        return number(factorial(argument.integer - 1))

    def inverse_gamma(self, argument: Tree) -> Tree:
        # It is entire, so it may stay as it is where only some points are poles.
        if not self.region.is_integer(argument):
            return 1 / gamma(argument)
        return 1 / self.gamma(argument) if self.region.is_positive(argument) else ZERO

    def binomial(self, top: Tree, bottom: Tree) -> Tree:
        region = self.region
        whole = region.is_integer(bottom)
        if whole is False and region.is_integer(top - bottom):
            return self.binomial(top, top - bottom)
        if whole and not region.is_nonnegative(bottom):
            return ZERO
        if region.is_integer(top) is not False and not region.is_nonnegative(top):
            if whole:
                return power(-1, bottom) * self.binomial(bottom - top - 1, bottom)
            region.prefer_points()
            if whole is None:
                raise NotImplementedError(
                    f"a binomial with a negative top and the bottom {describe(bottom)}"
                )
        if bottom.integer is not None:
            if top.integer is not None:
                return number(comb(top.integer, bottom.integer))
            if region.linear(top) is None or top.rational is not None or bottom.integer <= 4:
                return choose(top, bottom.integer)
        return (
            self.gamma(top + 1)
            * self.inverse_gamma(bottom + 1)
            * self.inverse_gamma(top - bottom + 1)
        )

    def beta(self, first: Tree, second: Tree) -> Tree:
        region = self.region
        if region.is_integer(first) and region.is_integer(second):
            for low, high in ((first, second), (second, first)):
                if not region.is_positive(low + high) and region.is_positive(high):
                    return power(-1, high) * self.beta(high, 1 - low - high)
        return self.gamma(first) * self.gamma(second) * self.inverse_gamma(first + second)

    def call(self, tree: Tree) -> Tree:
        head, arguments = tree.head, tree.arguments
        if head in ("gamma", "factorial"):
            return self.gamma(arguments[0] + int(head == "factorial"))
        if head in ("binomial", "beta"):
            return self.binomial(*arguments) if head == "binomial" else self.beta(*arguments)
        if head in POLYNOMIALS or head == "legendre_Q":
            return self.polynomial(tree)
        if head in REWRITES:
            return _Evaluator(self.region, {}).value(REWRITES[head](*arguments))
        if head in ("floor", "ceil", "abs", "max", "min", "kronecker_delta"):
            return self.piecewise(tree)
        if shape := hypergeometric_shape(head):
            return self.hypergeometric(tree, shape[0])
        if head in ("harmonic_number", "psi"):
            return self.harmonic(tree)
        if head in ("fibonacci", "lucas") and arguments[0].integer is not None:
            return number(
                (fibonacci_value if head == "fibonacci" else lucas_value)(arguments[0].integer)
            )
        if head in PRIMITIVES and not tree.symbols:
            return _by_sage(tree)
        if is_bessel(head) and arguments[1] == ZERO:
            return self.bessel_at_zero(head, arguments[0])
        return self.region.context.resolve(tree, self.region) if spelled_out(tree) else tree

    def piecewise(self, tree: Tree) -> Tree:
        region, head, first = self.region, tree.head, tree.arguments[0]
        if any(region.linear(argument) is None for argument in tree.arguments):
            return tree
        if head in ("floor", "ceil"):
            return region.floor(first) if head == "floor" else -region.floor(-first)
        if head == "abs":
            return first if region.is_nonnegative(first) else -first
        if head == "kronecker_delta":
            return ONE if region.is_zero(first - tree.arguments[1]) else ZERO
        for other in tree.arguments[1:]:
            first = other if region.is_nonnegative(other - first) == (head == "max") else first
        return first

    def polynomial(self, tree: Tree) -> Tree:
        head, (degree, *rest) = tree.head, tree.arguments
        if self.region.is_integer(degree) is False:
            if head == "legendre_P" and rest[0].rational == -1:
                raise ZeroDivisionError
            return tree
        if self.region.is_nonnegative(degree):
            if degree.integer is None or head not in POLYNOMIALS:
                return tree
            check_limit("degree", degree.integer, f"the degree of {head}")
            return POLYNOMIALS[head](degree.integer, *rest)
        if head == "legendre_P":
            return self.polynomial(call(head, -degree - 1, *rest))
        if head == "chebyshev_T":
            return self.polynomial(call(head, -degree, *rest))
        if head == "chebyshev_U":
            return (
                ZERO
                if self.region.is_zero(degree + 1)
                else -self.polynomial(call(head, -degree - 2, *rest))
            )
        if "laguerre" in head:
            raise NotImplementedError("Laguerre functions of negative degree are not supported")
        raise ZeroDivisionError

    def hypergeometric(self, tree: Tree, count: int) -> Tree:
        upper, lower, argument = (
            tree.arguments[:count],
            tree.arguments[count:-1],
            tree.arguments[-1],
        )
        ends = [-each.integer for each in upper if each.integer is not None and each.integer <= 0]
        if ends and all(
            each.integer is not None or self.region.linear(each) is None for each in lower
        ):
            return add(
                *(hypergeometric_term(upper, lower, j) * argument**j for j in range(min(ends) + 1))
            )
        for each in lower:
            if self.region.is_integer(each) is not False and not self.region.is_positive(each):
                raise NotImplementedError(f"{describe(tree)} has a lower parameter at a pole")
        if argument == ONE and count == len(lower) + 1:
            return self.at_one(tree, upper, add(*lower) - add(*upper))
        return ONE if argument == ZERO else tree

    def at_one(self, tree: Tree, upper: Sequence[Tree], excess: Tree) -> Tree:
        """A hypergeometric series on the boundary of its disc of convergence."""
        region, last = self.region, tree.arguments[-2]
        ending = [
            each for each in upper if region.is_integer(each) and not region.is_positive(each)
        ]
        if ending and len(upper) == 2:
            # Chu and Vandermonde's sum.
            return self.binomial(excess - 1, -ending[0]) / self.binomial(
                last - ending[0] - 1, -ending[0]
            )
        if ending:
            return tree
        if region.linear(excess) is None:
            region.context.ledger.assume_above(excess, Fraction(0))
        elif not region.is_positive(excess):
            raise ZeroDivisionError
        if len(upper) == 2:
            below = (self.inverse_gamma(last - each) for each in upper)
            return multiply(self.gamma(last), self.gamma(excess), *below)
        moves = not tree.symbols.isdisjoint(region.integers)
        if (
            moves
            and region.is_integer(excess) is not False
            and not region.is_positive(excess - len(upper) + 2)
        ):
            region.prefer_points()
            raise NotImplementedError(f"the contiguity relations of {describe(tree)} fail at 1")
        return tree

    def harmonic(self, tree: Tree) -> Tree:
        is_psi = tree.head == "psi"
        index, order = (tree.arguments[1] - 1, tree.arguments[0] + 1) if is_psi else tree.arguments
        if self.region.is_integer(index) is not False and not self.region.is_nonnegative(index):
            raise ZeroDivisionError
        if index.integer is None or (is_psi and order != ONE):
            return tree
        total = add(*(power(term, -order) for term in range(1, index.integer + 1)))
        return total - EULER_GAMMA if is_psi else total

    def bessel_at_zero(self, name: str, index: Tree) -> Tree:
        if name not in ("bessel_J", "bessel_I", "spherical_bessel_J"):
            raise ZeroDivisionError
        if self.region.linear(index) is None:
            self.region.context.ledger.assume_above(index, Fraction(0))
        elif self.region.is_zero(index):
            return ONE
        elif not (
            self.region.is_positive(index) or (self.region.is_integer(index) and name[0] == "b")
        ):
            raise ZeroDivisionError
        return ZERO


def _by_sage(tree: Tree) -> Tree:
    """Sage knows the values of elementary functions at special numbers."""
    value = to_symbolic(tree)
    if value.is_infinity():
        raise ZeroDivisionError
    return to_tree(value)
