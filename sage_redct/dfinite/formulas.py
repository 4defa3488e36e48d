"""
Expressions in normal form: rational combinations of monomials in known functions.

A monomial is a *shell*, the product of its gamma factors, powers and exponential, times members
of the bases of special functions. Arguments that differ by an integer share one representative,
so similar terms merge and rational factors go to the coefficient. Products of monomials give
tensor products and symmetric powers, and sums give direct sums.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import factorial, floor, prod
from typing import Any, Protocol

from sage_redct.arithmetic.field import RationalFunction
from sage_redct.arithmetic.polynomials import Polynomial
from sage_redct.arithmetic.sizes import digits_in_power
from sage_redct.dfinite.constants import Constants, prime_factors
from sage_redct.dfinite.q_formulas import QFormulas
from sage_redct.dfinite.trees import HALF, Tree, add, call, factored_tree, gamma, multiply, tree_of
from sage_redct.operators.generators import Generator
from sage_redct.settings import check_limit, check_size

# A smaller power is never too large. An answer holds several multiples of one that is.
LARGE_POWER, USES = 20, 10

# ("gamma", argument), ("power", base), ("exp", None), ("product", q-product) or ("constant", tree).
Atom = tuple[str, Any]
Shell = frozenset[tuple[Atom, RationalFunction]]
# The number of a family, and a position in its basis.
Member = tuple[int, int]
FunctionProduct = tuple[Shell, tuple[Member, ...]]

TRIVIAL: FunctionProduct = (frozenset(), ())


class Family(Protocol):
    """Functions whose shifts and derivatives are formulas in them."""

    # The dimension of the space that they span with their shifts and derivatives.
    size: int

    def trees(self) -> list[Tree]: ...

    def shifted(self, generator: Generator, amount: int) -> list[Formula]: ...

    def derived(self, variable: str) -> list[Formula]: ...


class Formula:
    """An immutable sum of ``terms``: nonzero coefficients by monomial."""

    __slots__ = ("ring", "terms")

    def __init__(self, ring: FormulaRing, terms: dict[FunctionProduct, RationalFunction]) -> None:
        self.ring, self.terms = ring, terms

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __add__(self, other: Formula) -> Formula:
        return self.ring.sum([self, other])

    def __neg__(self) -> Formula:
        return Formula(self.ring, {monomial: -value for monomial, value in self.terms.items()})

    def __sub__(self, other: Formula) -> Formula:
        return self + -other

    def scaled(self, scalar: RationalFunction) -> Formula:
        terms = {monomial: value * scalar for monomial, value in self.terms.items()}
        return Formula(self.ring, terms if scalar else {})

    def __mul__(self, other: Formula) -> Formula:
        products = []
        for (shell, members), value in self.terms.items():
            for (other_shell, other_members), other_value in other.terms.items():
                product, coefficient = shell or other_shell, value * other_value
                if shell and other_shell:
                    product, ratio = self.ring.shell_product(shell, other_shell)
                    coefficient *= ratio
                products.append(((product, tuple(sorted(members + other_members))), coefficient))
        return self.ring.collect(products)

    def __pow__(self, exponent: int) -> Formula:
        """A power; a negative one only of a single term without special functions."""
        if len(self.terms) == 1:
            (((shell, members), value),) = self.terms.items()
            atoms = self.ring.product(self.ring.atom(a, e * exponent) for a, e in shell)
            monomial: FunctionProduct = (frozenset(), tuple(sorted(members * exponent)))
            if abs(exponent) > LARGE_POWER and value.names():
                parts = value.numerator, value.denominator
                check_size(USES * sum(digits_in_power(part, abs(exponent)) for part in parts))
            return atoms * Formula(self.ring, {monomial: value**exponent})
        result = self.ring.one
        for _ in range(exponent):
            result *= self
            check_limit("rank", len(result.terms), "a lower bound for the rank of a power")
        return result

    def is_invertible(self) -> bool:
        """Whether this is a single term without special functions."""
        return len(self.terms) == 1 and not next(iter(self.terms))[1]

    def as_scalar(self) -> RationalFunction | None:
        if self.terms.keys() <= {TRIVIAL}:
            return self.terms.get(TRIVIAL, self.ring.field.zero)
        return None

    def tree(self) -> Tree:
        terms = self.terms.items()
        return add(*(factored_tree(value) * self.ring.tree(monomial) for monomial, value in terms))


class FormulaRing:
    """
    Formulas on which ``generators`` act; ``integers`` names variables known to be integers.

    ``guards`` collects the polynomials that must not vanish for the relations used to hold.
    """

    def __init__(
        self, constants: Constants, generators: Sequence[Generator], integers: Iterable[str] = ()
    ) -> None:
        self.constants, self.field, self.generators = constants, constants.field, generators
        self.shifted = frozenset(g.variable for g in generators if g.is_index)
        self.derived = frozenset(g.variable for g in generators if g.is_derivation)
        self.moving, self.integers = frozenset(g.variable for g in generators), tuple(integers)
        self.dilated = self.moving - self.shifted - self.derived
        self.one = self.scalar(self.field.one)
        self.families: list[Family] = []
        self.classes: dict[Any, Any] = {}
        self.spellings: dict[Shell, Tree] = {}
        self.guards: list[Polynomial] = []
        self._products: dict[tuple[Shell, Shell], tuple[Shell, RationalFunction]] = {}
        self.q = QFormulas(self)
        for generator in generators:
            if step := generator.dilations(self.field).get(generator.variable):
                self.q.use(step.base)

    def scalar(self, value: RationalFunction) -> Formula:
        return Formula(self, {TRIVIAL: value} if value else {})

    def collect(self, terms: Iterable[tuple[FunctionProduct, RationalFunction]]) -> Formula:
        total: dict[FunctionProduct, RationalFunction] = {}
        for monomial, value in terms:
            total[monomial] = total[monomial] + value if monomial in total else value
        return Formula(self, {monomial: value for monomial, value in total.items() if value})

    def sum(self, formulas: Iterable[Formula]) -> Formula:
        return self.collect(term for formula in formulas for term in formula.terms.items())

    def product(self, formulas: Iterable[Formula]) -> Formula:
        result = self.one
        for formula in formulas:
            result = formula if result is self.one else result * formula
            check_limit("rank", len(result.terms), "a lower bound for the rank of a product")
        return result

    def reciprocal(self, formula: Formula) -> Formula:
        if not formula.is_invertible():
            raise ZeroDivisionError("only a single term without special functions has an inverse")
        return formula**-1

    def members(self, family: Family, count: int) -> list[Formula]:
        """Register a family, and return its ``count`` members."""
        self.families.append(family)
        index = len(self.families) - 1
        return [Formula(self, {(frozenset(), ((index, i),)): self.field.one}) for i in range(count)]

    def is_constant(self, value: RationalFunction) -> bool:
        return self.moving.isdisjoint(value.names())

    def split(self, value: RationalFunction) -> tuple[RationalFunction, RationalFunction]:
        """The varying part of a value, and the constant that is left."""
        if self.is_constant(value):
            return self.field.zero, value
        varying = [*self.moving, *self.constants.moving_radicals]
        if not self.moving.isdisjoint(self.field.names_in([value.denominator])):
            fixed = self.field(value.constant_term())
        else:
            fixed = self.field.fraction(
                self.field.subs(value.numerator, dict.fromkeys(varying, 0)), value.denominator
            )
        return value - fixed, fixed

    def shell(self, atom: Atom, exponent: RationalFunction) -> Formula:
        return Formula(self, {(frozenset([(atom, exponent)]), ()): self.field.one})

    def atom(self, atom: Atom, exponent: RationalFunction) -> Formula:
        """A power of an atom, in normal form."""
        if not exponent:
            return self.one
        if atom[0] == "power":
            return self.power(atom[1], exponent)
        return self.exp(exponent) if atom[0] == "exp" else self.shell(atom, exponent)

    def shell_product(self, first: Shell, second: Shell) -> tuple[Shell, RationalFunction]:
        if (first, second) not in self._products:
            exponents, shell, ratio = dict(first), set(first ^ second), self.field.one
            for atom, exponent in second:
                if atom in exponents:
                    shell -= {(atom, exponent), (atom, exponents[atom])}
                    merged = self.atom(atom, exponents[atom] + exponent)
                    (((part, _), value),) = merged.terms.items()
                    shell, ratio = shell | part, ratio * value
            self._products[first, second] = frozenset(shell), ratio
        return self._products[first, second]

    def gamma(self, argument: RationalFunction) -> Formula:
        offset = floor(argument.constant_term())
        residue = argument - offset
        value = residue.as_rational()
        if value == 0:
            if offset <= 0:
                raise ZeroDivisionError(f"gamma({offset}) is infinite")
            check_limit("pole_distance", offset, "the argument of gamma", times=100)
            return self.scalar(self.field(factorial(offset - 1)))
        start = 0 if value is not None else self.classes.setdefault(("gamma", residue), offset)
        subject = f"the distance between two arguments of gamma, near {argument},"
        check_limit("pole_distance", abs(offset - start), subject)
        if (count := abs(offset - start)) > LARGE_POWER and len(residue.names()) > 1:
            # Each of the factors is a place, at which the reduction expands all the others.
            check_size(count // 10 * digits_in_power(residue.numerator, count, count))
        steps = [residue + step for step in range(min(start, offset), max(start, offset))]
        self.guards += (step.numerator for step in steps)
        ratio = prod(steps, start=self.field.one) ** (1 if offset >= start else -1)
        if value == HALF:
            return self.scalar(ratio * self.constants.pi(HALF))
        return self.shell(("gamma", residue + start), self.field.one).scaled(ratio)

    def exp(self, argument: RationalFunction) -> Formula:
        varying, fixed = self.split(argument)
        if not varying:
            return self.scalar(self.constants.exp(fixed))
        start = self.classes.setdefault(("exp", varying), fixed)
        return self.shell(("exp", None), varying + start).scaled(self.constants.exp(fixed - start))

    def power(self, base: RationalFunction, exponent: RationalFunction) -> Formula:
        """The principal value of a power of a nonzero base."""
        value, rational = base.as_rational(), exponent.as_rational()
        if (value is None or rational is None) and (found := self.q.factored(base, exponent)):
            own, rest = self.q.power(found[0], found[1]), found[2]
            return own if rest == 1 else own * self.power(rest, exponent)
        if value is not None and value > 0 and not (self.moving or self.constants.has_real_number):
            return self.product(self._prime_power(p, exponent * e) for p, e in prime_factors(value))
        if rational is not None and (
            rational.denominator == 1 or self.is_constant(base) or self.constants.has_radical(base)
        ):
            return self.scalar(self.constants.root(base, rational))
        if value is not None and (factors := prime_factors(value)) != [(value, 1)]:
            return self.product(self.power(self.field(p), exponent * e) for p, e in factors)
        if value == -1:
            exponent = self._modulo_two(exponent)
        if self.is_constant(base):
            varying, fixed = self.split(exponent)
            if not varying:
                return self.scalar(self.constants.power(base, fixed))
        else:
            constant = exponent.constant_term()
            fixed = self.field(constant if self.constants.has_radical(base) else floor(constant))
            varying = exponent - fixed
        start = self.classes.setdefault(("power", base, varying), fixed)
        ratio = self.constants.power(base, fixed - start)
        return self.shell(("power", base), varying + start).scaled(ratio)

    def _prime_power(self, prime: int, exponent: RationalFunction) -> Formula:
        """Among constants, real roots of primes stay atoms: adding them needs no number field."""
        base, rational = self.field(prime), exponent.constant_term()
        scalar = self.constants.power(base, exponent - rational % 1)
        root = self.shell(("power", base), self.field(rational % 1)) if rational % 1 else self.one
        return root.scaled(scalar)

    def _modulo_two(self, exponent: RationalFunction) -> RationalFunction:
        for name in self.integers:
            slope: Fraction = exponent.derivative(name).as_rational() or Fraction(0)
            exponent -= self.field.generator(name) * (2 * floor(slope / 2))
        return exponent

    def tree(self, monomial: FunctionProduct) -> Tree:
        shell, members = monomial
        factors = [self.spellings[shell]] if shell in self.spellings else self._atom_trees(shell)
        for family, position in sorted(set(members)):
            factors.append(
                self.families[family].trees()[position] ** members.count((family, position))
            )
        return multiply(*factors)

    def _atom_trees(self, shell: Shell) -> list[Tree]:
        counts = {data: int(e.constant_term()) for (kind, data), e in shell if kind == "product"}
        factors = self.q.trees(counts)
        for (kind, data), exponent in sorted(shell, key=repr):
            if kind == "exp":
                factors.append(call("exp", tree_of(exponent)))
            elif kind != "product":
                base = data if kind == "constant" else tree_of(data)
                factors.append((gamma(base) if kind == "gamma" else base) ** tree_of(exponent))
        return factors
