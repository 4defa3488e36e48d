"""The series of an expression as its variable approaches a point from one side."""

from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from math import factorial

from sage_redct.arithmetic.field import RationalFunction
from sage_redct.definite.asymptotics.series import Approach, Scale, Series, UndecidedError
from sage_redct.definite.asymptotics.singularities import is_generically_nonzero
from sage_redct.definite.asymptotics.under_the_sign import UnderTheSign
from sage_redct.definite.pointwise.conditions import Condition, Kind, UnknownError, leading_number
from sage_redct.definite.pointwise.constant_signs import real_sign
from sage_redct.definite.pointwise.evaluation import RegionFacts, UndefinedTermError, regular
from sage_redct.definite.pointwise.implications import Knowledge
from sage_redct.definite.pointwise.integer_regions import Region
from sage_redct.definite.pointwise.requirements import require
from sage_redct.dfinite.calculus import derivative
from sage_redct.dfinite.definition import spelled_out
from sage_redct.dfinite.formulas import Formula
from sage_redct.dfinite.reader import Reader, formula_of, with_reader
from sage_redct.dfinite.records import definition_of, record_of
from sage_redct.dfinite.records.coefficients import choose
from sage_redct.dfinite.records.record import Ray, Singularity
from sage_redct.dfinite.trees import BINDERS, Tree, as_tree, call, fresh_symbol, symbol
from sage_redct.errors import NotDFiniteError
from sage_redct.operators.generators import Derivation


def expand(
    tree: Tree, approach: Approach, region: Region, depth: int, is_precise: bool = False
) -> Series:
    """
    The series in the distance to the point, or its inverse; ``depth`` terms of each function.

    If it ``is_precise``, waves at infinity get series, where else a bound would do.
    """

    def action(reader: Reader) -> Series:
        return _Expander(reader, approach, region, depth, is_precise).series(tree)

    names = sorted(tree.symbols | approach.point.symbols)
    try:
        with region.context.trying():
            return with_reader(action, names, (), region.integers)
    except (UndefinedTermError, ZeroDivisionError, NotImplementedError, NotDFiniteError):
        raise UndecidedError from None


class _Expander:
    def __init__(
        self, reader: Reader, approach: Approach, region: Region, depth: int, is_precise: bool
    ) -> None:
        self.reader, self.ring, self.approach = reader, reader.ring, approach
        self.region, self.depth, self.is_precise = region, depth, is_precise
        self.facts, self.one = RegionFacts(region), Series.monomial(self.ring.one)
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
        # An error term such as O(1) is no constant, and must not cancel.
        if name not in tree.symbols and not tree.contains(lambda part: part.head == "big_o"):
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
            if name in exponent.symbols and name not in base.symbols:
                large, constant, small = self.series(exponent).split()
                if not large.terms:
                    value, rate = base ** constant.tree(), call("log", base)
                    return self.compose(small, lambda i: value * rate**i / factorial(i))
            if name in exponent.symbols:
                return self.series(call("exp", exponent * call("log", base)))
            if not (self.region.is_integer(exponent) or self.keeps_its_side(base, True)):
                return self.size(tree).bound()
            return self.power(self.series(base), exponent)
        if rewrite := record_of(head).rewrite:
            return self.series(rewrite(*tree.arguments))
        if head == "big_o":
            return self.size(tree.arguments[0]).bound()
        if head == "power_series":
            variable, *coefficients = tree.arguments
            return self.series(variable).composed(
                lambda index: self.constant(coefficients[index]), len(coefficients)
            )
        if (held := spelled_out(tree) or tree).head in BINDERS:
            inner = UnderTheSign(held, self.approach, self.region, self.depth, expand)
            return inner.series(self.reader, self.series)
        return self.call(tree)

    def size(self, tree: Tree) -> Series:
        """A series of the same size, for which neither constants nor branches matter."""
        if tree.head == "*":
            result = self.one
            for factor in tree.arguments:
                result *= self.size(factor)
            return result
        if tree.head != "^" or self.approach.variable not in tree.arguments[0].symbols:
            return self.series(tree)
        _, scale, order, _ = self.factored(self.series(tree.arguments[0]))
        if scale.growth or scale.symbolic:
            raise UndecidedError
        return Series.monomial(self.ring.one, self.reader.scalar(tree.arguments[1]) * order)

    def factored(self, series: Series) -> tuple[Formula, Scale, Fraction, Series]:
        found = series.factored()
        if not is_generically_nonzero(found[0].tree(), self.region):
            require(self.region, Kind.NONZERO, found[0].tree())
        return found

    def keeps_its_side(self, argument: Tree, from_above: bool) -> bool:
        """A series is that of the principal branch if it does not start on the cut, or stays."""
        leading, _, _, rest = self.series(argument).factored()
        if from_above and (not rest.orders() or self.is_real(argument)):
            return True
        with suppress(UnknownError):
            require(self.region, Kind.OFF_CUT, leading.tree())
            return True
        return False

    def is_real(self, tree: Tree) -> bool:
        name, position = self.approach.variable, self.approach.position
        known = [
            *(
                each
                for each in self.region.context.knowledge.conditions
                if name not in each.symbols
            ),
            *(Condition(Kind.REAL, symbol(integer)) for integer in self.region.integers),
            Condition(Kind.POSITIVE, symbol(name)),
        ]
        return Knowledge(known).is_real(tree.at({name: position(symbol(name))}))

    def power(self, base: Series, exponent: Tree) -> Series:
        if exponent.integer is not None and 0 <= exponent.integer <= 2 * self.depth:
            result = self.one
            for _ in range(exponent.integer):
                result *= base
            return result
        leading, scale, order, small = self.factored(base)
        if (scale.growth or scale.symbolic) and not self.region.is_integer(exponent):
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
        leading, scale, order, small = self.factored(argument)
        if scale.growth or scale.symbolic:
            raise UndecidedError
        value = call("log", leading.tree())
        tail = self.compose(small, lambda i: as_tree(Fraction((-1) ** (i + 1), i)) if i else value)
        return tail + Series.monomial(self.ring.scalar(scale.symbolic + order), 0, 1)

    def call(self, tree: Tree) -> Series:
        arguments, record = tree.arguments, record_of(tree.head)
        position, *others = (
            i for i, each in enumerate(arguments) if self.approach.variable in each.symbols
        )
        if others or (record.name and position != record.index % len(arguments)):
            raise UndecidedError
        argument = self.series(arguments[position])
        if tree.head == "exp":
            return self.exp(argument)
        if tree.head == "log":
            logarithm = self.log(argument)
            return logarithm if self.keeps_its_side(arguments[0], True) else self.one.bound()
        large, constant, small = argument.split()
        if large.terms:
            ray = Ray(self.depth, self.is_precise, lambda: self.side(large))
            formula = record.far and record.far(self.facts, ray, *arguments)
            if not formula:
                raise UndecidedError
            return self.series(formula)
        point = constant.tree()
        found = record.singularities(self.facts, *arguments) if record.singularities else None
        if found is None and isinstance(tree.head, str):
            raise UndecidedError
        for vanishing, kind, from_above in found or ():
            if kind is Singularity.CUT and not self.keeps_its_side(vanishing, from_above):
                raise UndecidedError
        if record.near and (formula := record.near(self.facts, point, self.depth, *arguments)):
            return self.series(formula)
        if record.derivative and found:
            return self.integrated(tree, call(tree.head, *arguments[:-1], point))
        return self.taylor(tree, position, point, small)

    def side(self, large: Series) -> int:
        """The sign of the real part of the direction in which an argument grows."""
        leading = self.factored(large)[0].tree()
        if not leading.symbols and (sign := real_sign(leading)) is not None:
            return sign
        sign = self.region.context.so_far().sign(leading) or (
            1 if leading_number(leading) > 0 else -1
        )
        require(self.region, Kind.RIGHT, sign * leading)
        return sign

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
