"""The values of Euler's integrals, to which the initial values of most classical ones reduce."""

from sage_redct.arithmetic.field import RationalFunction
from sage_redct.arithmetic.polynomials import coefficients, degree
from sage_redct.definite.local import Approach, expand
from sage_redct.definite.regions import Region
from sage_redct.definite.regular import Resolver
from sage_redct.definite.series import UndecidedError
from sage_redct.dfinite.closure import Action
from sage_redct.dfinite.reader import Reader, with_reader
from sage_redct.dfinite.trees import (
    HALF,
    INFINITY,
    MINUS_INFINITY,
    PI,
    ZERO,
    Tree,
    add,
    call,
    gamma,
    symbol,
    tree_of,
)
from sage_redct.operators.generators import Derivation


def euler_integral(
    body: Tree, name: str, lower: Tree, upper: Tree, region: Region, resolve: Resolver
) -> Tree | None:
    """The value of a convergent integral whose terms are of beta, gamma or Gauss type."""

    def action(reader: Reader) -> Tree | None:
        if reader.constants.moving_radicals:
            return None
        terms, x = [], reader.field.generator(name)
        for monomial, value in reader.read(body).terms.items():
            shell = reader.ring.tree(monomial)
            slope = Action(reader.ring).derived(monomial, name).terms
            if slope.keys() - {monomial}:
                return None
            below = reader.field.fraction(value.denominator)
            rate = slope.get(monomial, reader.field.zero) - below.derivative(name) / below
            for power, coefficient in enumerate(coefficients(value.numerator)):
                if coefficient:
                    term = shell * tree_of(reader.field.fraction(coefficient) * x**power / below)
                    terms.append(
                        _Term(term, name, rate, power, region, resolve).between(lower, upper)
                    )
        return None if None in terms else add(*(term or ZERO for term in terms))

    if lower not in (ZERO, MINUS_INFINITY) and upper != INFINITY:
        width = upper - lower
        moved = body.at({name: lower + width * symbol(name)}) * width
        return euler_integral(moved, name, ZERO, ZERO + 1, region, resolve)
    try:
        return with_reader(action, sorted(body.symbols), [Derivation(name)])
    except UndecidedError:
        return None


class _Term:
    """``x^power`` times a function with the logarithmic derivative ``rate``."""

    def __init__(
        self,
        tree: Tree,
        name: str,
        rate: RationalFunction,
        power: int,
        region: Region,
        resolve: Resolver,
    ) -> None:
        self.tree, self.name, self.rate, self.power = tree, name, rate, power
        self.region, self.resolve = region, resolve

    def _at_zero(self) -> tuple[Tree, Tree]:
        """The ``c`` and ``s`` for which the term starts with ``c x^(s - 1)``."""
        series = expand(self.tree, Approach(self.name, ZERO, 1), self.region, self.resolve, 2)
        leading, scale, order, _ = series.factored()
        return leading.tree(), tree_of(scale.symbolic) + order + 1

    def between(self, lower: Tree, upper: Tree) -> Tree | None:
        field, name = self.rate.field, self.name
        x = field.generator(name)
        if (lower, upper) == (MINUS_INFINITY, INFINITY):
            return self._gauss()
        scaled = self.rate * x
        if (
            lower != ZERO
            or degree(scaled.denominator) > (upper != INFINITY)
            or not scaled.denominator.subs({name: 0})
        ):
            return None
        rest = scaled - scaled.at({name: 0})
        constant, start = self._at_zero()
        if upper == INFINITY:
            size = degree(rest.numerator)
            if size < 1 or name in (decay := -rest / x**size / size).names():
                return None
            return constant * gamma(start / size) * tree_of(decay) ** (-start / size) / size
        if upper.rational is None or name in (exponent := rest * (x - upper.rational) / x).names():
            return None
        end = tree_of(exponent) + 1
        return constant * upper**start * gamma(start) * gamma(end) / gamma(start + end)

    def _gauss(self) -> Tree | None:
        if degree(self.rate.denominator) or degree(self.rate.numerator) != 1:
            return None
        # The term is c x^power exp(-a x^2 + b x).
        a, b = tree_of(self.rate.derivative(self.name)) / -2, tree_of(self.rate.at({self.name: 0}))
        previous, moment = (
            ZERO,
            self._at_zero()[0] * PI**HALF * a**-HALF * call("exp", b**2 / (4 * a)),
        )
        for order in range(self.power):
            previous, moment = moment, (b * moment + order * previous) / (2 * a)
        return moment
