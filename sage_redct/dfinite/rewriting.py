"""Rules applied all through a tree, and the spellings of waves."""

from collections.abc import Callable, Iterable

from sage_redct.dfinite.records import record_of
from sage_redct.dfinite.trees import BINDERS, IMAGINARY_UNIT, ONE, Tree, call

# The numerator and the denominator of each quotient.
_QUOTIENTS = {
    "tan": ("sin", "cos"),
    "cot": ("cos", "sin"),
    "sec": ("", "cos"),
    "csc": ("", "sin"),
    "tanh": ("sinh", "cosh"),
    "coth": ("cosh", "sinh"),
    "sech": ("", "cosh"),
    "csch": ("", "sinh"),
}


def mapped_calls(tree: Tree, rule: Callable[[Tree], Tree | None]) -> Tree:
    """With a rule applied from the leaves up, but not under a sum or an integral."""
    if tree.head in BINDERS:
        return tree
    tree = tree.mapped(lambda part: mapped_calls(part, rule))
    return (rule(tree) if tree.arguments else None) or tree


def calls_in(tree: Tree, heads: Iterable[str]) -> list[Tree]:
    found: dict[Tree, None] = {}
    mapped_calls(tree, lambda part: found.setdefault(part) if part.head in heads else None)
    return list(found)


def multiplied_out(tree: Tree, is_kept: Callable[[Tree], bool] = lambda part: False) -> list[Tree]:
    """The terms of a product of sums; some sums may be kept whole."""
    if tree.head == "+" and not is_kept(tree):
        return [each for term in tree.arguments for each in multiplied_out(term, is_kept)]
    if tree.head != "*":
        return [tree]
    terms = [ONE]
    for factor in tree.arguments:
        terms = [term * each for term in terms for each in multiplied_out(factor, is_kept)]
    return terms


def with_sines(tree: Tree) -> Tree:
    """Of the trigonometric and hyperbolic functions, only ``cos``, ``sin`` and ``exp`` are left."""

    def rule(part: Tree) -> Tree | None:
        if part.head in _QUOTIENTS:
            above, below = (
                call(name, *part.arguments) if name else ONE for name in _QUOTIENTS[part.head]
            )
            return with_sines(above / below)
        rewrite = record_of(part.head).rewrite if part.head in ("sinh", "cosh") else None
        return rewrite(*part.arguments) if rewrite else None

    return mapped_calls(tree, rule)


def with_exponentials(tree: Tree, name: str | None = None) -> Tree:
    """For the sines and cosines that hold a variable, or for all."""

    def rule(part: Tree) -> Tree | None:
        if part.head not in ("cos", "sin") or not (name is None or name in part.symbols):
            return None
        first, second = (call("exp", sign * IMAGINARY_UNIT * part.arguments[0]) for sign in (1, -1))
        return (first + second) / 2 if part.head == "cos" else IMAGINARY_UNIT * (second - first) / 2

    return mapped_calls(tree, rule)
