"""The values of Euler's integrals, to which the initial values of most classical ones reduce."""

from sage_redct.arithmetic.field import RationalFunction
from sage_redct.arithmetic.polynomials import coefficients, degree
from sage_redct.definite.asymptotics.expand import expand
from sage_redct.definite.asymptotics.series import Approach, UndecidedError
from sage_redct.definite.pointwise.evaluation import UndefinedTermError, regular
from sage_redct.definite.pointwise.integer_regions import Region
from sage_redct.dfinite.calculus import on_fixed_range
from sage_redct.dfinite.generated_module import Action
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
    tree_of,
)
from sage_redct.operators.generators import Derivation


def euler_integral(body: Tree, name: str, lower: Tree, upper: Tree, region: Region) -> Tree | None:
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
                    terms.append(_Term(term, name, rate, power, region).between(lower, upper))
        # A term that diverges alone has Hadamard's finite part, unless its gamma is at a pole.
        return None if None in terms else add(*(regular(term or ZERO, region) for term in terms))

    body, lower, upper = on_fixed_range(body, name, lower, upper)
    try:
        with region.context.trying():
            return with_reader(action, sorted(body.symbols), [Derivation(name)])
    except (UndecidedError, UndefinedTermError, ZeroDivisionError):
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
    ) -> None:
        self.tree, self.name, self.rate, self.power = tree, name, rate, power
        self.region = region

    def _at_zero(self) -> tuple[Tree, Tree]:
        """The ``c`` and ``s`` for which the term starts with ``c x^(s - 1)``."""
        series = expand(self.tree, Approach(self.name, ZERO, 1), self.region, 2)
        leading, scale, order, _ = series.factored()
        return leading.tree(), tree_of(scale.symbolic) + order + 1

    def between(self, lower: Tree, upper: Tree) -> Tree | None:
        name, x = self.name, self.rate.field.generator(self.name)
        if lower == MINUS_INFINITY:
            return self._gauss()
        scaled = self.rate * x
        if not scaled.denominator.subs({name: 0}):
            return None
        rest = scaled - scaled.at({name: 0})
        size = degree(rest.numerator)
        if upper != INFINITY:
            # The term is c x^(s - 1) (1 - x)^exponent.
            if name in (exponent := rest * (x - 1) / x).names():
                return None
            (constant, start), end = self._at_zero(), tree_of(exponent) + 1
            return constant * gamma(start) * gamma(end) / gamma(start + end)
        if size < 1:
            return None
        # The term is c x^(s - 1) times exp(-x^size / a), or (1 + b/a x^size)^(-1/b).
        linear = -size * x**size / rest
        if (
            degree(linear.denominator)
            or name in ((linear - linear.at({name: 0})) / x**size).names()
        ):
            return None
        a, b = tree_of(linear.at({name: 0})), tree_of((linear - linear.at({name: 0})) / x**size)
        constant, start = self._at_zero()
        start /= size
        if b == ZERO:
            return constant * gamma(start) * (1 / a) ** -start / size
        return (
            constant * gamma(start) * gamma(1 / b - start) / gamma(1 / b) * (b / a) ** -start / size
        )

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
