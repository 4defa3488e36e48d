"""Writing harmonic sums as ``harmonic_number`` or ``psi``, at the arguments that are shortest."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from math import factorial

from sage_redct.arithmetic.field import RationalFunction
from sage_redct.definite.solving.brevity import descended, size, term_by_term
from sage_redct.definite.solving.combinations import Combination, atoms_of, collected, substituted
from sage_redct.definite.solving.harmonic_sums import Harmonic
from sage_redct.definite.solving.linear_forms import is_whole, linear_tree, modulo_one, offset_of
from sage_redct.dfinite.reader import Reader
from sage_redct.dfinite.trees import Tree, call

# The new value of each argument; it differs from the old one by an integer.
Moves = Mapping[RationalFunction, RationalFunction]


def with_harmonic_trees(combination: Combination, reader: Reader, first: int) -> Combination:
    """The same from the index ``first`` on, with a tree for each :class:`Harmonic`."""
    if not _harmonics(combination):
        return combination
    combination = _less_values_at_zero(combination)
    combination = _with_whole_arguments(combination) or combination
    combination = _aligned(_with_constants_read(combination, reader))
    shortest = descended(
        combination,
        lambda each: _neighbours(each, first),
        lambda each: size(term_by_term(_as_trees(each))),
    )
    return _as_trees(shortest)


def _harmonics(combination: Combination) -> list[Harmonic]:
    return [atom for atom in atoms_of(combination) if isinstance(atom, Harmonic)]


def _arguments(combination: Combination) -> list[RationalFunction]:
    return list(dict.fromkeys(atom.argument for atom in _harmonics(combination)))


def _single(argument: RationalFunction, order: int) -> Combination:
    """One harmonic sum, or its value if that is a rational number."""
    field = argument.field
    if is_whole(argument) and (count := argument.as_rational()) is not None:
        return collected([([], Harmonic(field.zero, order).rise(int(count)))])
    return {(Harmonic(argument, order),): field.one}


def _less_values_at_zero(combination: Combination) -> Combination:
    """The solver's polygamma functions start from 0; from here on they are the true ones."""
    images = {}
    for atom in _harmonics(combination):
        if not is_whole(atom.argument):
            start, one = Harmonic(offset_of(atom.argument), atom.order), atom.argument.field.one
            images[atom] = collected([([atom], one), ([start], -one)])
    return substituted(combination, images)


def _moved(combination: Combination, moves: Moves) -> Combination:
    images = {}
    for atom in _harmonics(combination):
        target = moves.get(atom.argument, atom.argument)
        if steps := int((target - atom.argument).constant_term()):
            new = Harmonic(target, atom.order)
            images[atom] = collected([([new], target.field.one), ([], -atom.rise(steps))])
    return substituted(combination, images)


def _aligned(combination: Combination) -> Combination:
    """Arguments that differ by integers become the largest of them; a number is then >= 0."""
    arguments = sorted(_arguments(combination), key=RationalFunction.constant_term)
    largest = {
        modulo_one(each): modulo_one(each) if (offset_of(each).as_rational() or 0) < 0 else each
        for each in arguments
    }
    return _moved(combination, {each: largest[modulo_one(each)] for each in arguments})


def _period(argument: RationalFunction) -> int:
    return (offset_of(argument).as_rational() or Fraction(0)).denominator


def _with_whole_arguments(combination: Combination) -> Combination | None:
    """
    By Gauss's multiplication formula, or ``None`` if a fractional argument remains.

    The formula's constant is left out: it cancels between a function and its value at 0.
    """
    while (period := max(map(_period, _arguments(combination)), default=1)) > 1:
        combination = _aligned(combination)
        images = {
            atom: _by_multiplication(atom, period)
            for atom in _harmonics(combination)
            if modulo_one(offset_of(atom.argument)) == Fraction(1, period)
        }
        combination = _aligned(substituted(combination, images))
        if period in map(_period, _arguments(combination)):
            return None
    return combination


def _by_multiplication(atom: Harmonic, period: int) -> Combination:
    argument, order = atom
    parts = [(argument - Fraction(step, period), -1) for step in range(1, period)]
    return collected(
        (monomial, value * weight)
        for each, weight in [(argument * period, period**order), *parts]
        for monomial, value in _single(each, order).items()
    )


def _polygamma_scale(order: int) -> Fraction:
    return Fraction((-1) ** (order - 1), factorial(order - 1))


def _with_constants_read(combination: Combination, reader: Reader) -> Combination:
    """A ``psi`` from the initial values may cancel one of ours."""
    images = {}
    for atom in atoms_of(combination):
        if not (isinstance(atom, Tree) and atom.head == "psi"):
            continue
        count, argument = atom.arguments[0].integer, atom.arguments[1]
        if count is not None and count >= 0 and argument.is_rational_function():
            harmonic = Harmonic(reader.scalar(argument) - 1, count + 1)
            if not is_whole(harmonic.argument):
                images[atom] = collected(
                    [([harmonic], reader.field(1 / _polygamma_scale(count + 1)))]
                )
    return substituted(combination, images)


def _neighbours(combination: Combination, first: int) -> Iterator[Combination]:
    """One argument moves, or the index does in all of them."""
    arguments = _arguments(combination)
    for step in (-1, 1, -2, 2):
        choices: list[Moves] = [{each: each + step} for each in arguments]
        if len(arguments) > 1:
            choices.append({each: each.shift(each.field.names[0], step) for each in arguments})
        for moves in choices:
            if all(_exists(each, first) for each in moves.values()):
                yield _moved(combination, moves)


def _exists(argument: RationalFunction, first: int) -> bool:
    return (
        not is_whole(argument) or argument.at({argument.field.names[0]: first}).constant_term() >= 0
    )


def _as_trees(combination: Combination) -> Combination:
    images = {}
    for atom in _harmonics(combination):
        argument, order = atom
        if is_whole(argument):
            tree, scale = call("harmonic_number", linear_tree(argument), order), Fraction(1)
        else:
            tree, scale = call("psi", order - 1, linear_tree(argument + 1)), _polygamma_scale(order)
        images[atom] = collected([([tree], argument.field(scale))])
    return substituted(combination, images)
