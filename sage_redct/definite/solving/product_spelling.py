"""
Writing a rational multiple of a hypergeometric term in powers, factorials and binomials.

The term becomes a product of gamma functions. These are grouped, and their arguments are shifted
where that absorbs rational factors. Each step is an identity of meromorphic functions of the index,
so it holds at all integers at which no factor has a pole.
"""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from itertools import combinations_with_replacement
from math import prod
from typing import NamedTuple

from sage.rings.integer import Integer

from sage_redct.arithmetic.field import RationalFunction
from sage_redct.arithmetic.polynomials import (
    Polynomial,
    degree,
    factorization,
    integer_roots,
    remove_factor,
)
from sage_redct.definite.solving.brevity import descended, factored, size
from sage_redct.definite.solving.linear_forms import is_whole, linear_tree, modulo_one, offset_of
from sage_redct.definite.solving.petkovsek import Term
from sage_redct.dfinite.trees import (
    BINDERS,
    Tree,
    call,
    fresh_symbol,
    gamma,
    multiply,
    polynomial_tree,
    power,
    symbol,
    tree_of,
)

# Arguments of the gamma function, with exponents.
Gammas = tuple[tuple[RationalFunction, int], ...]
# By ``(start, q)``, the exponent of the rising factorial with ``q*n`` factors from ``start``.
Risings = Counter[tuple[RationalFunction, int]]

# What a denominator with a parameter counts besides its size: it costs an exception.
EXCEPTION_COST = 6
# Likewise a binomial coefficient of a negated parameter, which is the less usual of two spellings.
NEGATION_COST = 3
# Up to this degree of the rational factor, spellings are compared by their size.
LOW_DEGREE = 8
BINOMIAL_STEPS = ((1, 0), (0, 1), (1, 1), (2, 1), (-1, 0), (0, -1), (-1, -1), (-2, -1))


class _Factor(NamedTuple):
    """The factorial of ``top``, or with ``bottom`` a binomial coefficient."""

    top: RationalFunction
    bottom: RationalFunction | None = None

    def gammas(self) -> Gammas:
        if self.bottom is None:
            return ((self.top + 1, 1),)
        return (self.top + 1, 1), (self.bottom + 1, -1), (self.top - self.bottom + 1, -1)

    def neighbours(self) -> list["_Factor"]:
        if self.bottom is None:
            return [_Factor(self.top + step) for step in (1, -1, 2, -2)]
        return [_Factor(self.top + up, self.bottom + down) for up, down in BINOMIAL_STEPS]

    def is_finite(self, exponent: int, first: int) -> bool:
        """From this index on. Whole arguments grow with the index."""
        return all(
            argument.at({argument.field.names[0]: first}).constant_term() > 0
            for argument, sign in self.gammas()
            if is_whole(argument) and (sign > 0 or exponent < 0)
        )

    def tree(self) -> Tree:
        top, bottom = self
        if bottom is None:
            return (
                call("factorial", linear_tree(top))
                if is_whole(top)
                else gamma(linear_tree(top + 1))
            )
        bottoms = [each for each in (bottom, top - bottom) if is_whole(each) == is_whole(bottom)]
        return call("binomial", linear_tree(top), min(map(linear_tree, bottoms), key=size))

    def has_zeros(self) -> bool:
        """For some values of the parameters."""
        return self.bottom is not None and not _is_plain(self)

    def is_negated(self) -> bool:
        offset = offset_of(self.top)
        return bool(offset.names()) and offset.numerator.leading_coefficient() < 0


class _Product(NamedTuple):
    """``coefficient * base^n``, times the powers of ``factors``."""

    coefficient: RationalFunction
    base: RationalFunction
    factors: Counter[_Factor]

    def tree(self) -> Tree:
        powers = (factor.tree() ** exponent for factor, exponent in self.factors.items())
        return multiply(_with_power(self.coefficient, self.base), *powers)

    def cost(self) -> int:
        below = self.coefficient.denominator
        negated = sum(factor.is_negated() for factor, e in self.factors.items() if e)
        exceptions = sum(max(int(each), 0) for each in below.degrees()[1:])
        exceptions += sum(e < 0 and factor.has_zeros() for factor, e in self.factors.items())
        return size(self.tree()) + NEGATION_COST * negated + EXCEPTION_COST * exceptions


def product_tree(coefficient: RationalFunction, term: Term, constants: Gammas, first: int) -> Tree:
    """``coefficient * term``, times the gamma functions ``constants``, from an index on."""
    field = coefficient.field
    if not (term.factors or constants):
        return _with_power(coefficient, term.base)
    held = [_held_product(f) ** e for f, e in term.factors if degree(f.numerator) > 1]
    linear = {(offset_of(f), 1): e for f, e in term.factors if degree(f.numerator) == 1}
    risings, scale = _multiplied(Counter(linear))
    fixed, coefficient = _without_nonlinear_factors(coefficient)
    start = _Product(coefficient, term.base * field(scale), Counter())
    known: dict[frozenset[RationalFunction], tuple[int, _Product]] = {}

    def best(reflected: frozenset[RationalFunction]) -> tuple[int, _Product]:
        if reflected not in known:
            product, gammas = _as_gammas(start, risings, constants, reflected)
            found = (_joined(_absorbing(each, first)) for each in _groupings(product, gammas))
            known[reflected] = min(((each.cost(), each) for each in found), key=lambda p: p[0])
        return known[reflected]

    starts = [each for each, _ in risings if each.names()]
    none: frozenset[RationalFunction] = frozenset()
    chosen = descended(none, lambda now: (now ^ {each} for each in starts), lambda s: best(s)[0])
    return multiply(best(chosen)[1].tree(), fixed, *held)


def without_symbolic_bottoms(tree: Tree, name: str, allowed: frozenset[str]) -> Tree:
    """
    With gamma functions for the binomials whose lower entry has other parameters than ``allowed``.

    Sage refuses to give such a parameter a fractional value.
    """

    def is_refused(part: Tree) -> bool:
        return part.head == "binomial" and not part.arguments[1].symbols <= allowed | {name}

    if tree.head in BINDERS or not tree.contains(is_refused):
        return tree
    if not is_refused(tree):
        return tree.mapped(lambda part: without_symbolic_bottoms(part, name, allowed))
    top, bottom = tree.arguments
    return call("factorial", top) / (gamma(bottom + 1) * gamma(top - bottom + 1))


def _held_product(factor: RationalFunction) -> Tree:
    name = factor.field.names[0]
    index = fresh_symbol("j", factor.names())
    return call("product", tree_of(factor).at({name: index}), index, 0, symbol(name) - 1)


def _without_nonlinear_factors(value: RationalFunction) -> tuple[Tree, RationalFunction]:
    """No factorial absorbs those, so the search need not carry them."""
    field, trees = value.field, []
    for polynomial, sign in ((value.numerator, 1), (value.denominator, -1)):
        for factor, exponent in factorization(polynomial)[1]:
            if degree(factor) > 1:
                trees.append(polynomial_tree(factor, field) ** (sign * exponent))
                value /= field.fraction(factor) ** (sign * exponent)
    return multiply(*trees), value


def _multiplied(risings: Risings) -> tuple[Risings, Fraction]:
    """Gauss's multiplication formula for each complete set of fractions, and its base."""
    scale, result = Fraction(1), Risings()
    starts = sorted((start for start, _ in risings), key=RationalFunction.constant_term)
    for count in range(2 * len(starts) + 2, 1, -1):
        for start in starts:
            if start.as_rational() not in (None, Fraction(1, count)):
                continue
            keys = [(start + Fraction(step, count), 1) for step in range(count)]
            # A missing fraction with a smaller denominator goes to the other side, for its turn.
            needed = [risings[key] for key in keys if _is_new(key[0], count)]
            if exponent := max(min(needed), 0) + min(max(needed), 0):
                risings.subtract(dict.fromkeys(keys, exponent))
                result[start * count, count] += exponent
                scale /= Fraction(count) ** (count * exponent)
                starts += [each for each, _ in keys if each not in starts]
    result.update(risings)
    return Counter({key: exponent for key, exponent in result.items() if exponent}), scale


def _is_new(start: RationalFunction, count: int) -> bool:
    value = start.as_rational()
    return value is None or value.denominator == count


def _gamma_ratio(above: RationalFunction, below: RationalFunction) -> RationalFunction:
    """``gamma(above)/gamma(below)``, for arguments that differ by an integer."""
    if above == below:
        return above.field.one
    steps = int((above - below).constant_term())
    lower = below if steps > 0 else above
    ratio = prod((lower + step for step in range(abs(steps))), start=above.field.one)
    return ratio if steps >= 0 else 1 / ratio


def _as_gammas(
    product: _Product, risings: Risings, constants: Gammas, reflected: frozenset[RationalFunction]
) -> tuple[_Product, Counter[RationalFunction]]:
    """Rising factorials from a start in ``reflected`` are read backwards, as falling ones."""
    coefficient, base, _ = product
    n, parts = base.field.generator(base.field.names[0]), list(constants)
    for (start, count), exponent in risings.items():
        if start in reflected:
            parts += [(1 - start, exponent), (1 - start - count * n, -exponent)]
            base *= (-1) ** abs(count * exponent)
        else:
            parts += [(start + count * n, exponent), (start, -exponent)]
    gammas: Counter[RationalFunction] = Counter()
    chosen: dict[RationalFunction, RationalFunction] = {}
    for argument, exponent in parts:
        if argument != 1:
            own = chosen.setdefault(modulo_one(argument), argument)
            coefficient *= _gamma_ratio(argument, own) ** exponent
            gammas[own] += exponent
    return _Product(coefficient, base, Counter()), gammas


def _binomials(gammas: Counter[RationalFunction]) -> Iterator[tuple[_Factor, int, Gammas]]:
    """Binomial coefficients that the gamma functions hold, with a sign and what they replace."""
    for top, exponent in gammas.items():
        sign = 1 if exponent > 0 else -1
        others = [each for each, e in gammas.items() if exponent and e * sign < 0]
        for one, other in combinations_with_replacement(others, 2):
            if modulo_one(top - one - other) or (one == other and abs(gammas[one]) < 2):
                continue
            one, other = sorted((one, other), key=lambda x: (not is_whole(x), degree(x.numerator)))
            # Sage evaluates it everywhere if the lower entry is whole, or the upper one.
            if is_whole(one) or (is_whole(top) and offset_of(one).names()):
                yield _Factor(top - 1, one - 1), sign, ((top, 1), (one, -1), (other, -1))


def _completed(gammas: Counter[RationalFunction]) -> Iterator[tuple[_Factor, int, Gammas]]:
    """Likewise for a quotient of two, which is a binomial coefficient times a factorial."""
    for top, exponent in gammas.items():
        for other in (each for each, e in gammas.items() if e * exponent < 0):
            bottom = modulo_one(top - other)
            is_rising = is_whole(bottom) and bottom and bottom.numerator.leading_coefficient() > 0
            if is_rising and not is_whole(top):
                parts = (top, 1), (bottom + 1, -1), (other, -1)
                yield _Factor(top - 1, bottom), 1 if exponent > 0 else -1, parts


def _groupings(product: _Product, gammas: Counter[RationalFunction]) -> Iterator[_Product]:
    """
    With more and more binomial coefficients.

    Those with parameters are always formed: they stay finite when these are given integer values.
    """
    coefficient, base, _ = product
    binomials: Counter[_Factor] = Counter()
    while True:
        found = sorted([*_binomials(gammas), *_completed(gammas)], key=lambda f: _is_plain(f[0]))
        if not found or _is_plain(found[0][0]):
            factors = binomials.copy()
            factors.update({_Factor(each - 1): e for each, e in gammas.items() if e})
            yield _Product(coefficient, base, factors)
        if not found:
            return
        factor, sign, parts = found[0]
        binomials[factor] += sign
        for (argument, exponent), (own, _) in zip(parts, factor.gammas(), strict=True):
            gammas[argument] -= sign * exponent
            coefficient *= _gamma_ratio(argument, own) ** (sign * exponent)


def _is_plain(factor: _Factor) -> bool:
    return all(is_whole(argument) for argument, _ in factor.gammas())


def _absorbing(product: _Product, first: int) -> _Product:
    if not _weight(product.coefficient):
        return product
    neighbours = partial(_shifted, first=first)
    # A long way is led by the degree alone, which needs no factorization.
    if _weight(product.coefficient) > LOW_DEGREE:
        product = descended(product, neighbours, lambda p: max(_weight(p.coefficient), LOW_DEGREE))
    return descended(product, neighbours, _Product.cost)


def _joined(product: _Product) -> _Product:
    """With a binomial coefficient for three factorials that make one, if that is shorter."""

    def neighbours(now: _Product) -> Iterator[_Product]:
        gammas = Counter({f.top + 1: e for f, e in now.factors.items() if f.bottom is None})
        for factor, sign, parts in _binomials(gammas):
            if parts == factor.gammas():
                factors = now.factors.copy()
                factors[factor] += sign
                for argument, exponent in parts:
                    factors[_Factor(argument - 1)] -= sign * exponent
                yield now._replace(factors=factors)

    return descended(product, neighbours, _Product.cost)


def _shifted(product: _Product, first: int) -> Iterator[_Product]:
    """The same product with one factor, or all its copies, at nearby arguments."""
    for old, exponent in product.factors.items():
        for new in old.neighbours() if exponent else ():
            pairs = zip(old.gammas(), new.gammas(), strict=True)
            ratio = prod(_gamma_ratio(a, b) ** sign for (a, sign), (b, _) in pairs)
            for count in dict.fromkeys((exponent, exponent // abs(exponent))):
                coefficient = product.coefficient * ratio**count
                if _weight(coefficient) > _weight(product.coefficient):
                    continue
                poles = integer_roots(coefficient.denominator)
                if new.is_finite(count, first) and max(poles, default=-1) < first:
                    factors = product.factors.copy()
                    factors.update({old: -count, new: count})
                    yield _Product(coefficient, product.base, factors)


def _weight(value: RationalFunction) -> int:
    return int(value.numerator.total_degree() + value.denominator.total_degree())


def _with_power(coefficient: RationalFunction, base: RationalFunction) -> Tree:
    """``coefficient * base^n``, with the powers of the base moved to the exponent."""
    field, n = base.field, symbol(base.field.names[0])
    if base in (1, -1) or base.names() & field.moduli.keys():
        return factored(coefficient) * power(tree_of(base), n)
    sign = -1 if base.numerator.leading_coefficient() < 0 else 1
    rest, powers, is_absorbing = coefficient, [power(sign, n)], False
    for part, direction in ((sign * base.numerator, 1), (base.denominator, -1)):
        if not part.is_one():
            root, slope, offset = _absorbed(part, rest)
            rest /= field.fraction(root) ** offset
            whole = power(factored(field.fraction(root)), slope * n + direction * offset)
            # Built directly, the inverse does not turn into a negative exponent.
            powers.append(whole if direction > 0 else call("^", whole, -1))
            is_absorbing |= offset != 0
    if is_absorbing or (sign * base.numerator).is_one():
        return multiply(factored(rest), *powers)
    return factored(coefficient) * power(factored(base), n)


def _absorbed(base: Polynomial, value: RationalFunction) -> tuple[Polynomial, int, int]:
    """A root of the base, the base as its power, and the power of it that ``value`` should lose."""
    if not base.is_constant():
        above, below = (
            remove_factor(each, base)[1] for each in (value.numerator, value.denominator)
        )
        return base, 1, above - below
    root, slope = map(int, Integer(int(base.leading_coefficient())).perfect_power())
    constant = base.context().constant
    for part, sign in ((value.numerator, 1), (value.denominator, -1)):
        rest, count = remove_factor(constant(part.content()), constant(root))
        # Only a number that goes entirely makes the expression shorter.
        if count and rest.is_one():
            if count % slope == 0:
                return base, 1, sign * count // slope
            return constant(root), slope, sign * count
    return base, 1, 0
