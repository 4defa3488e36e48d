"""Taking powers and logarithms of products apart, where that keeps the principal branch."""

from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction

from sage_redct.definite.pointwise.conditions import Kind, UnknownError, condition
from sage_redct.definite.pointwise.constant_signs import is_real, real_sign
from sage_redct.definite.pointwise.context import Context
from sage_redct.definite.pointwise.witnesses import points
from sage_redct.dfinite.reader import scalar_of
from sage_redct.dfinite.trees import BINDERS, Tree, add, call, factored_tree, multiply, number
from sage_redct.errors import TelescopingError

Factor = tuple[Tree, Fraction]
# For the factors of one product, the sign with which each may be taken out, or ``None``.
Signs = Callable[[list[Factor]], list[int | None]]


def _factors(tree: Tree, may_factor: bool = True) -> list[Factor]:
    if tree.head == "*":
        return [each for factor in tree.arguments for each in _factors(factor, may_factor)]
    if tree.head == "^" and (exponent := tree.arguments[1].rational) is not None:
        if exponent.denominator > 1:
            return [(tree.arguments[0], exponent)]
        return [(base, power * exponent) for base, power in _factors(tree.arguments[0], may_factor)]
    if tree.head == "+" and may_factor and tree.symbols:
        with suppress(TelescopingError, NotImplementedError):
            if value := scalar_of(tree):
                return _factors(factored_tree(value), False)
    return [(tree, Fraction(1))]


def taken_apart(tree: Tree, signs: Signs) -> Tree:
    """With the factors that ``signs`` allows out of every root, power, logarithm and modulus."""
    if tree.head in BINDERS or not tree.symbols:
        return tree
    tree = tree.mapped(lambda part: taken_apart(part, signs))
    is_power = tree.head == "^" and tree.arguments[1].integer is None
    if not (is_power or tree.head in ("log", "abs")) or not tree.arguments[0].symbols:
        return tree
    factors = _factors(tree.arguments[0])
    outside, inside = [], []
    for (base, power), sign in zip(factors, signs(factors), strict=True):
        if sign is None or (sign < 0 and power.denominator > 1):
            inside.append(base**power)
        else:
            outside.append((sign * base, power))
            inside.append(number(sign) ** power)
    if not outside:
        return tree
    rest = multiply(*inside)
    if is_power:
        exponent = tree.arguments[1]
        return multiply(rest**exponent, *(base ** (exponent * power) for base, power in outside))
    if tree.head == "abs":
        return multiply(call("abs", rest), *(base**power for base, power in outside))
    logarithms = (power * call("log", base) for base, power in outside)
    return add(*logarithms, *([] if rest.rational == 1 else [call("log", rest)]))


def under_conditions(tree: Tree, context: Context) -> Tree:
    """Taken apart for the signs at a typical point; the conditions that this needs are required."""
    point = next(points(context.so_far().conditions, tree.symbols, {}, 1), None)
    if point is None:
        raise UnknownError

    def sign_of(base: Tree) -> int | None:
        with suppress(ZeroDivisionError):
            value = base.at(point)
            return real_sign(value) or None if base.symbols and is_real(value) else None
        return None

    def signs(factors: list[Factor]) -> list[int | None]:
        found = [sign_of(base) for base, _ in factors]
        found = [
            None if s == -1 and p.denominator > 1 else s
            for s, (_, p) in zip(found, factors, strict=True)
        ]
        pairs = list(zip(factors, found, strict=True))
        rest = multiply(*((base if s is None else number(s)) ** p for (base, p), s in pairs))
        taken = [
            (s * base, p)
            for (base, p), s in pairs
            if s and not context.knowledge.is_positive(s * base)
        ]
        # The arguments of the factors must add up to less than a half-turn.
        weight = sum(abs(power) for _, power in taken)
        is_plain = is_real(rest) and real_sign(rest) == 1
        if [power for _, power in taken] == [1] and is_plain:
            return found
        kind = (
            Kind.POSITIVE
            if weight > 2 or not is_plain
            else Kind.RIGHT
            if weight > 1
            else Kind.OFF_CUT
        )
        for base, _ in taken:
            context.require(condition(kind, base))
        return found

    return taken_apart(tree, signs)
