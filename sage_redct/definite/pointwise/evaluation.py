"""
The value of an expression at the integer points of a region, as one *regular* formula.

At a point, a term has the value that Sage gives on substituting the integers, with the inverse of
a pole of gamma taken as 0. In a regular formula every gamma function is finite and no denominator
vanishes, so the relations of its module hold for its values.
"""

from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache, partial
from math import comb, factorial

from sage_redct.definite.pointwise.conditions import Kind, UnknownError
from sage_redct.definite.pointwise.constant_signs import is_surely_nonzero
from sage_redct.definite.pointwise.denominators import is_nonzero
from sage_redct.definite.pointwise.integer_regions import Region, SectionError
from sage_redct.definite.pointwise.q_values import QValues
from sage_redct.definite.pointwise.requirements import require
from sage_redct.definite.pointwise.sequence_lines import on_region
from sage_redct.dfinite.definition import spelled_out, values_of
from sage_redct.dfinite.reader import scalar_of
from sage_redct.dfinite.records import record_of
from sage_redct.dfinite.records.coefficients import choose
from sage_redct.dfinite.records.q_analogues import Q_HEADS
from sage_redct.dfinite.symbolic import describe, to_symbolic, to_tree
from sage_redct.dfinite.trees import (
    BINDERS,
    INFINITY,
    ONE,
    ZERO,
    Tree,
    call,
    factored_tree,
    gamma,
    multiply,
    number,
    power,
    tree_of,
)
from sage_redct.effort import spend
from sage_redct.errors import NotDFiniteError
from sage_redct.settings import check_limit


class RegionFacts:
    """What the record of a function may ask of a region."""

    def __init__(self, region: Region) -> None:
        self._region = region
        self.is_integer, self.is_zero = region.is_integer, region.is_zero
        self.is_nonnegative, self.is_positive = region.is_nonnegative, region.is_positive
        self.prefer_points, self.floor = region.prefer_points, region.floor

    def is_linear(self, form: Tree) -> bool:
        return self._region.linear(form) is not None

    def moves(self, tree: Tree) -> bool:
        return not tree.symbols.isdisjoint(self._region.integers)

    def require_positive_real_part(self, value: Tree) -> None:
        require(self._region, Kind.RIGHT, value)


# Seconds for one part of a formula, with its share of the work on regions.
PART = 2e-5


class UndefinedTermError(ArithmeticError):
    """A part of an expression has no value on the region."""


def regular(tree: Tree, region: Region, values: Mapping[str, Tree] | None = None) -> Tree:
    """The regular formula of ``tree``, with ``values`` for some symbols."""
    return _Evaluator(region, values or {}).value(tree)


def _has_moving_power(product: Tree, region: Region) -> bool:
    """As ``a*q^n`` has; a power of a base counts too."""
    powers = (each for each in product.operands("*") if each.head == "^")
    return any(
        not exponent.symbols.isdisjoint(region.integers) or base.value in region.context.bases
        for base, exponent in (each.arguments for each in powers)
    )


class _Evaluator:
    def __init__(self, region: Region, values: Mapping[str, Tree]) -> None:
        self.region, self.values = region, values
        self._known: dict[Tree, Tree] = {}
        self.q_values = QValues(region, partial(regular, region=region))

    def value(self, tree: Tree) -> Tree:
        if tree not in self._known:
            spend(PART)
            self._known[tree] = self._value(tree)
        return self._known[tree]

    def _value(self, tree: Tree) -> Tree:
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
            if head == "product":
                return self.product(tree.at(self.values))
            return self.call(tree.mapped(self.index))
        except ZeroDivisionError:
            raise UndefinedTermError(f"{describe(tree)} is undefined") from None

    def product(self, held: Tree) -> Tree:
        """One that no known function spells: it has a value only for a fixed number of factors."""
        body, index, *ends = held.arguments
        lower, upper = (regular(end, self.region) for end in ends)
        if (count := (upper - lower + 1).integer) is None:
            self.region.prefer_points()
            if RegionFacts(self.region).moves(held) or INFINITY not in ends:
                raise NotDFiniteError(f"no closed form is known for {describe(held)}")
            return held
        check_limit("pole_distance", count, "the number of factors")
        positions = ({index.value: lower + step} for step in range(count))
        return multiply(*(regular(body, self.region, each) for each in positions))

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
        if original.head in Q_HEADS and (exponent.integer or 0) < 0:
            try:
                return self.q_values.value(original.mapped(self.index), -1) ** -exponent
            except ZeroDivisionError:
                raise UndefinedTermError(f"{describe(tree)} is undefined") from None
        base = self.value(original)
        if (
            self.region.is_integer(exponent)
            and exponent.symbols
            and _has_moving_power(base, self.region)
        ):
            pairs = (
                each.arguments if each.head == "^" else (each, ONE) for each in base.operands("*")
            )
            powers = (Tree("^", (inner, count * exponent)) for inner, count in pairs)
            return regular(Tree("*", tuple(powers)), self.region)
        linear = self.region.linear(exponent) is not None
        if base == ZERO and not linear:
            require(self.region, Kind.RIGHT, exponent)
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
                # The formula depends on a residue class, and this asks for it.
                region.floor(bottom)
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
        if head in ("floor", "ceil", "abs", "max", "min", "kronecker_delta", "sgn", "unit_step"):
            return self.piecewise(tree)
        if head in Q_HEADS:
            return self.q_values.value(tree)
        if values_of(held := spelled_out(tree) or tree):
            return self.sequence(held)
        if spelled_out(tree):
            return self.region.context.resolve(tree, self.region)
        record = record_of(head)
        simpler = record.rewrite(*arguments) if record.rewrite else None
        if record.value:
            try:
                simpler = record.value(RegionFacts(self.region), *arguments)
            except (SectionError, UnknownError):
                raise
            except NotImplementedError as error:
                raise NotImplementedError(f"in {describe(tree)}, {error}") from None
        if simpler is not None:
            return regular(simpler, self.region)
        return tree if tree.symbols or not isinstance(head, str) else _constant(tree)

    def sequence(self, tree: Tree) -> Tree:
        region, values = self.region, values_of(tree)
        assert values is not None
        if region.context.holds_inner and not tree.symbols <= {
            *region.integers,
            *tree.head.parameters,
        }:
            return tree
        for index, least in zip(tree.arguments, values.origin, strict=True):
            if foreign := index.symbols.difference(region.integers):
                raise NotImplementedError(
                    f"in {describe(tree)}, {min(foreign)} must be taken as an integer"
                )
            if region.linear(index) is None:
                region.prefer_points()
                raise NotDFiniteError(f"the index of {describe(tree)} is not linear")
            if not (region.is_nonnegative(index - least) and region.floor(index) == index):
                raise ZeroDivisionError
        if any(each.symbols for each in tree.arguments):
            return on_region(tree, region)
        value = values.value(tuple(int(each.value) for each in tree.arguments))
        return regular(value, region, {n: v for n, v in self.values.items() if n in value.symbols})

    def modulus(self, value: Tree) -> Tree:
        """Factor by factor."""
        if value.head == "+" and value.is_rational_function() and (scalar := scalar_of(value)):
            value = factored_tree(scalar)
        factors = []
        for factor in value.operands("*"):
            base, exponent = factor.arguments if factor.head == "^" else (factor, ONE)
            is_real = self.region.linear(exponent) is not None
            if is_real and self.region.linear(base) is not None:
                factors.append((base if self.region.is_nonnegative(base) else -base) ** exponent)
            elif is_real and base.head == "gamma" and self.is_surely_positive(base.arguments[0]):
                factors.append(factor)
            elif is_real and base != value and base.is_rational_function():
                factors.append(regular(call("abs", base), self.region) ** exponent)
            else:
                factors.append(call("abs", factor))
        return multiply(*factors)

    def is_surely_positive(self, form: Tree) -> bool:
        return self.region.linear(form) is not None and self.region.is_positive(form)

    def beyond_linear(self, tree: Tree) -> Tree:
        """The larger or smaller of two polynomials whose difference has linear factors."""
        is_pair = tree.head in ("max", "min") and len(tree.arguments) == 2
        if not (is_pair and tree.symbols and tree.symbols.issubset(self.region.integers)):
            return tree
        first, second = tree.arguments
        distance = self.modulus(first - second)
        if distance.contains(lambda part: part.head == "abs"):
            return tree
        return (first + second + (distance if tree.head == "max" else -distance)) / 2

    def piecewise(self, tree: Tree) -> Tree:
        region, head, first = self.region, tree.head, tree.arguments[0]
        if head == "abs" and region.linear(first) is None:
            return self.modulus(first) if RegionFacts(region).moves(first) else tree
        if any(region.linear(argument) is None for argument in tree.arguments):
            return self.beyond_linear(tree)
        if head in ("sgn", "unit_step"):
            above = ONE if region.is_nonnegative(first) else ZERO
            return above if head == "unit_step" else above - int(region.is_nonnegative(-first))
        if head in ("floor", "ceil"):
            return region.floor(first) if head == "floor" else -region.floor(-first)
        if head == "abs":
            return first if region.is_nonnegative(first) else -first
        if head == "kronecker_delta":
            return ONE if region.is_zero(first - tree.arguments[1]) else ZERO
        for other in tree.arguments[1:]:
            first = other if region.is_nonnegative(other - first) == (head == "max") else first
        return first


@lru_cache(maxsize=1024)
def _constant(tree: Tree) -> Tree:
    """Sage knows the zeros and poles of its functions, and the special values of inverse ones."""
    is_inverse = record_of(tree.head).derivative and tree.head not in ("exp", "cos", "sin")
    if not is_inverse and is_surely_nonzero(tree):
        return tree
    try:
        value = to_symbolic(tree)
    except (ValueError, RuntimeError):
        raise ZeroDivisionError from None
    if value.is_infinity():
        raise ZeroDivisionError
    # For some arguments Sage answers with a floating-point number.
    with suppress(TypeError):
        return to_tree(value) if is_inverse or value.is_trivial_zero() else tree
    return tree
