"""The bases of the q-terms in an expression."""

from collections.abc import Collection, Iterable
from fractions import Fraction

from sage.rings.infinity import Infinity
from sage.rings.qqbar import QQbar

from sage_redct.arithmetic.bases import Base, Step
from sage_redct.dfinite.definition import Definition, spelled_out
from sage_redct.dfinite.records.q_analogues import Q_HEADS
from sage_redct.dfinite.symbolic import describe, to_symbolic
from sage_redct.dfinite.trees import BINDERS, ONE, Tree


def step_of(base: Tree) -> Step | None:
    """For a rational power of a symbol, or a rational number other than 0, 1 and -1."""
    root, exponent = base.arguments if base.head == "^" else (base, ONE)
    if root.head == "symbol" and exponent.rational:
        return Step(root.value, exponent.rational)
    return Step.of_number(base.value) if abs(base.rational or Fraction(0)) not in (0, 1) else None


def _is_root_of_unity(base: Tree) -> bool:
    if base.symbols:
        return False
    try:
        return bool(QQbar(to_symbolic(base)).multiplicative_order() < Infinity)
    except (TypeError, ValueError, ArithmeticError, NotImplementedError):
        return False


def base_step(call: Tree) -> Step:
    """The base of a q-analogue."""
    base = call.arguments[-1]
    if step := step_of(base):
        return step
    if _is_root_of_unity(base):
        raise ValueError(
            f"in {describe(call)}, the base {describe(base)} is a root of unity; "
            "use a symbol, and take the limit in the result"
        )
    raise NotImplementedError(
        f"in {describe(call)}, the base must be a power of a symbol, or a nonzero rational number"
    )


def has_q_function(tree: Tree) -> bool:
    return tree.contains(lambda part: part.head in Q_HEADS)


def length_symbols(tree: Tree) -> list[str]:
    """The free symbols in the lengths of finite products."""
    position = {"q_pochhammer": 0, "q_factorial": 0, "q_binomial": 1}.get(tree.head)
    own = [] if position is None else sorted(tree.arguments[position].symbols)
    found = [*own, *(name for each in tree.arguments for name in length_symbols(each))]
    return [name for name in found if name in tree.symbols]


def exponent_symbols(tree: Tree) -> frozenset[str]:
    """The free symbols in exponents, or in the indices of q-analogues."""
    own = {"^": tree.arguments[1:], "q_binomial": tree.arguments[:2], "q_int": tree.arguments[:1]}
    found = (each.symbols for each in own.get(tree.head, ()))
    return frozenset().union(*found, *map(exponent_symbols, tree.arguments)) & tree.symbols


def generic_bases(bases: Iterable[Base]) -> list[str]:
    """What a statement says of its bases."""
    return [f"{b} is not a root of unity" for b in dict.fromkeys(bases) if isinstance(b, str)]


def bases_of_powers(tree: Tree, names: Collection[str]) -> list[Base]:
    """Of the powers whose exponents hold one of some variables."""
    found: list[Step | None] = []

    def note(part: Tree) -> bool:
        if part.head == "^" and not part.arguments[1].symbols.isdisjoint(names):
            found.extend(map(step_of, part.arguments[0].operands("*")))
        return False

    tree.contains(note)
    return list(dict.fromkeys(step.base for step in found if step))


def q_bases(tree: Tree, indices: Collection[str]) -> list[Base]:
    """Those of the parts that are not D-finite in the indices, but may be as q-terms."""
    head, arguments = tree.head, tree.arguments
    if held := spelled_out(tree):
        return q_bases(held, indices)
    if head in BINDERS:
        return q_bases(arguments[0], [*indices, arguments[1].value] if head == "sum" else indices)
    found = [base for each in arguments for base in q_bases(each, indices)]
    if isinstance(head, Definition):
        found += head.module.field.bases
    elif head in Q_HEADS and not tree.symbols.isdisjoint(indices):
        found += (
            [base_step(tree).base]
            if step_of(arguments[-1]) or _is_root_of_unity(arguments[-1])
            else []
        )
    elif head == "^":
        base, exponent = arguments
        is_divisor = (exponent.integer or 0) < 0 and base.head == "+"
        if is_quadratic(exponent, indices):
            found += bases_of_powers(tree, indices)
        elif is_divisor or not exponent.symbols.isdisjoint(indices):
            found += bases_of_powers(base, indices)
    return list(dict.fromkeys(found))


def is_quadratic(exponent: Tree, indices: Collection[str]) -> bool:
    def size(part: Tree) -> int:
        sizes = list(map(size, part.arguments))
        if part.head == "^":
            return sizes[0] * (part.arguments[1].integer or 0)
        is_index = part.head == "symbol" and part.value in indices
        return sum(sizes) if part.head == "*" else max(sizes, default=int(is_index))

    return size(exponent) == 2
