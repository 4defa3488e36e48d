"""
The q-analogues at the integer points of a region.

A regular product is finite and not zero. Only one that starts at a whole power of its base can be
anything else, and then on the sides of two hyperplanes, as a quotient of factorials is.
"""

from collections.abc import Callable
from functools import lru_cache

from sage_redct.arithmetic.bases import Step
from sage_redct.arithmetic.powers import split_power
from sage_redct.definite.pointwise.conditions import Kind
from sage_redct.definite.pointwise.integer_regions import Region
from sage_redct.definite.pointwise.requirements import require
from sage_redct.dfinite.q_bases import base_step
from sage_redct.dfinite.q_formulas import exponent_tree
from sage_redct.dfinite.reader import Reader, with_reader
from sage_redct.dfinite.records.q_analogues import ENDLESS, pochhammer
from sage_redct.dfinite.trees import ONE, ZERO, Tree, base_tree, multiply, power
from sage_redct.operators.generators import Shift
from sage_redct.settings import check_limit

# A product of so many factors is written out, whatever they are.
SHORT = 12


@lru_cache(maxsize=4096)
def _logarithm(start: Tree, step: Step, integers: tuple[str, ...]) -> Tree | None:
    """The linear form ``e`` for which ``start`` is ``step^e``, if there is one."""

    def action(reader: Reader) -> Tree | None:
        reader.ring.q.use(step.base)
        value = reader.scalar(start)
        rest, exponent = split_power(value, step.base) if value else (value, {})
        return exponent_tree(exponent) / step.exponent if rest == 1 else None

    return with_reader(action, sorted(start.symbols), list(map(Shift, integers)))


def _raised(base: Tree, exponent: Tree) -> Tree:
    """With one exponent for ``(q^2)^n``, which still reads as such when ``n`` is ``m/2``."""
    is_power = base.head == "^" and base.arguments[0].head == "symbol"
    return base.arguments[0] ** (base.arguments[1] * exponent) if is_power else base**exponent


def _is_whole(form: Tree, region: Region) -> bool:
    if (answer := region.is_integer(form)) is None:
        # The formula depends on a residue class, and this asks for it.
        region.floor(form)
    return bool(answer)


class QValues:
    """``evaluate`` gives regular formulas. A pole raises ``ZeroDivisionError``."""

    def __init__(self, region: Region, evaluate: Callable[[Tree], Tree]) -> None:
        self._region, self._evaluate = region, evaluate

    def _first(self, tree: Tree, length: Tree = ZERO) -> Tree | None:
        """The whole power of its base at which a product starts, if that can matter."""
        region = self._region
        found = _logarithm(tree.arguments[-2], base_step(tree), region.integers)
        if found is None or region.is_integer(found) is False:
            return None
        is_regular = region.is_positive(found) and region.is_positive(found + length)
        return found if not is_regular and _is_whole(found, region) else None

    def _endless(self, tree: Tree) -> Tree | None:
        require(self._region, Kind.SMALL, tree.arguments[-1])
        return tree if self._first(tree) is None else None

    def _pochhammer(self, tree: Tree, sign: int) -> Tree:
        (length, start, base), region = tree.arguments, self._region
        count = 0 if start == ZERO else length.integer
        if count is not None and (abs(count) <= SHORT or tree.symbols.isdisjoint(region.integers)):
            check_limit("pole_distance", abs(count), "the length of a q-product")
            factors = (1 - start * base**j for j in range(min(count, 0), max(count, 0)))
            exponent = sign if count >= 0 else -sign
            return self._evaluate(
                Tree("*", (ONE, *(Tree("^", (f, ONE * exponent)) for f in factors)))
            )
        if not _is_whole(length, region):
            ends = (
                self._endless(Tree(ENDLESS, (z, base)))
                for z in (start, start * _raised(base, length))
            )
            return _quotient([each is not None for each in ends], tree, sign)
        if (step := base_step(tree)).exponent < 0:
            inverse = base_tree(step.base) ** -step.exponent
            return self._pochhammer(
                pochhammer(length, start * _raised(base, length - 1), inverse), sign
            )
        if (first := self._first(tree, length)) is None:
            return tree**sign
        at_start, at_end = region.is_positive(first), region.is_positive(first + length)
        if at_start or at_end:
            return _quotient([at_start, at_end], tree, sign)
        scale = power(-1, length) * _raised(base, length * first + length * (length - 1) / 2)
        return (scale * pochhammer(length, _raised(base, 1 - first - length), base)) ** sign

    def _binomial(self, tree: Tree) -> Tree:
        (top, bottom, base), region = tree.arguments, self._region
        if bottom.symbols:
            base_step(tree)
        if not _is_whole(bottom, region) and _is_whole(top - bottom, region):
            bottom = top - bottom
        if region.is_integer(bottom) and not region.is_nonnegative(bottom):
            return ZERO
        if top.integer is not None and 0 <= top.integer < 2 * (bottom.integer or 0):
            return self._binomial(Tree(tree.head, (top, top - bottom, base)))
        above = self._pochhammer(pochhammer(bottom, _raised(base, top - bottom + 1), base), 1)
        return multiply(above, self._pochhammer(pochhammer(bottom, base, base), -1))

    def value(self, tree: Tree, sign: int = 1) -> Tree:
        """Of a call with regular arguments, or for the sign -1 of its inverse: 0 at a pole."""
        if tree.head == "q_pochhammer":
            return self._pochhammer(tree, sign)
        if tree.head == "q_factorial":
            length, base = tree.arguments
            product = self._pochhammer(pochhammer(length, base, base), sign)
            return product * self._evaluate(1 - base) ** (-sign * length)
        if tree.head == "q_int":
            length, base = tree.arguments
            return self._evaluate(Tree("^", ((1 - _raised(base, length)) / (1 - base), ONE * sign)))
        if tree.head == ENDLESS:
            return _quotient([self._endless(tree) is not None, True], tree, sign)
        found = self._binomial(tree)
        return self._evaluate(Tree("^", (found, -ONE))) if sign < 0 else found


def _quotient(are_nonzero: list[bool], tree: Tree, sign: int) -> Tree:
    """A quotient of two infinite products or its inverse, given which of them are not zero."""
    has_top, has_bottom = are_nonzero[::sign]
    if not has_bottom:
        raise ZeroDivisionError
    return tree**sign if has_top else ZERO
