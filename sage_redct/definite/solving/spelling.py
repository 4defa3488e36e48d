"""Writing a combination of solutions in the shortest of a few equal ways."""

from collections.abc import Iterable
from itertools import combinations
from typing import NamedTuple

from sage_redct.arithmetic.field import RationalFunction
from sage_redct.definite.solving.brevity import common_factor, factored, size, term_by_term
from sage_redct.definite.solving.combinations import Combination, added, atoms_of, collected, scaled
from sage_redct.definite.solving.dalembertian import Solution
from sage_redct.definite.solving.harmonic_spelling import with_harmonic_trees
from sage_redct.definite.solving.petkovsek import Term
from sage_redct.definite.solving.product_spelling import Gammas, product_tree
from sage_redct.definite.solving.real_forms import real_form, with_square_roots
from sage_redct.dfinite.formulas import FunctionProduct
from sage_redct.dfinite.reader import Reader
from sage_redct.dfinite.trees import ONE, ZERO, Tree, add, multiply


class _Kind(NamedTuple):
    """A hypergeometric term, with the gamma functions among the constants that multiply it."""

    term: Term
    gammas: Gammas


def spelled(parts: Iterable[tuple[FunctionProduct, Solution]], reader: Reader, first: int) -> Tree:
    """The sum of the solutions, each times a constant, for the indices from ``first`` on."""
    groups = {
        kind: with_square_roots(with_harmonic_trees(multiplier, reader, first))
        for kind, multiplier in _paired(_grouped(parts, reader)).items()
        if multiplier
    }
    if not groups:
        return ZERO
    candidates = [add(*(_group_tree(kind, each, first) for kind, each in groups.items()))]
    common = common_factor([value for each in groups.values() for value in each.values()])
    if len(groups) > 1 and common.as_rational() is None:
        trees = (
            _group_tree(kind, scaled(each, 1 / common), first) for kind, each in groups.items()
        )
        candidates.append(factored(common) * add(*trees))
    return min(candidates, key=size)


def _grouped(
    parts: Iterable[tuple[FunctionProduct, Solution]], reader: Reader
) -> dict[_Kind, Combination]:
    groups: dict[_Kind, Combination] = {}
    for (shell, members), (term, multiplier) in parts:
        gammas = [(x, int(e.constant_term())) for (kind, x), e in shell if kind == "gamma"]
        rest = frozenset(each for each in shell if each[0][0] != "gamma")
        trees = [each for each in reader.ring.tree((rest, members)).operands("*") if each != ONE]
        kind = _Kind(term, tuple(sorted(gammas, key=repr)))
        part = collected(((*atoms, *trees), value) for atoms, value in multiplier.items())
        groups[kind] = added(groups.get(kind, {}), part)
    return groups


def _paired(groups: dict[_Kind, Combination]) -> dict[_Kind, Combination]:
    """With real forms for the powers of conjugate bases."""
    result = dict(groups)
    irrational = [kind for kind in groups if _is_irrational(kind.term.base)]
    pairs = []
    for one, other in combinations(irrational, 2):
        is_alike = (one.term.factors, one.gammas) == (other.term.factors, other.gammas)
        if not (is_alike and one in result and other in result):
            continue
        if found := real_form((one.term.base, groups[one]), (other.term.base, groups[other])):
            del result[one], result[other]
            pairs.append((one._replace(term=one.term._replace(base=found[0])), found[1]))
    for kind, multiplier in pairs:
        result[kind] = added(result.get(kind, {}), multiplier)
    return result


def _is_irrational(value: RationalFunction) -> bool:
    return not value.names().isdisjoint(value.field.moduli)


def _group_tree(kind: _Kind, multiplier: Combination, first: int) -> Tree:
    def times_term(value: RationalFunction) -> Tree:
        return product_tree(value, kind.term, kind.gammas, first)

    separate = add(*(multiply(times_term(value), *atoms) for atoms, value in multiplier.items()))
    if len(multiplier) == 1:
        return separate
    common = common_factor(list(multiplier.values()))
    shared = [atom for atom in atoms_of(multiplier) if _is_in_all(atom, multiplier)]
    inner = collected(
        ([atom for atom in atoms if atom not in shared], value / common)
        for atoms, value in multiplier.items()
    )
    together = multiply(times_term(common), *shared, term_by_term(inner))
    return min(separate, together, key=size)


def _is_in_all(atom: Tree, multiplier: Combination) -> bool:
    return all(atoms.count(atom) == 1 for atoms in multiplier)
