"""Arguments ``slope * n + offset``, with an integer slope and the main variable ``n``."""

from math import floor

from sage_redct.arithmetic.field import RationalFunction
from sage_redct.dfinite.trees import Tree, tree_of


def offset_of(argument: RationalFunction) -> RationalFunction:
    """A linear form in the main variable, at 0."""
    return argument.field.fraction(argument.numerator.subs({0: 0}), argument.denominator)


def is_whole(argument: RationalFunction) -> bool:
    """Whether a linear form is an integer at every index."""
    return argument.denominator.is_one() and not any(
        d > 0 for d in argument.numerator.degrees()[1:]
    )


def linear_tree(argument: RationalFunction) -> Tree:
    """With the index apart from the offset's denominator."""
    if argument.denominator.is_constant():
        return tree_of(argument)
    return tree_of(argument - offset_of(argument)) + tree_of(offset_of(argument))


def modulo_one(argument: RationalFunction) -> RationalFunction:
    """The same for all forms that differ by an integer."""
    return argument - floor(argument.constant_term())
