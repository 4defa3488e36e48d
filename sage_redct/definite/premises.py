"""What the user lets us assume, and how a result's conditions are checked, shown and saved."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from operator import eq
from typing import Any

from sage_redct.definite.pointwise.condition_text import (
    SIGNS,
    Given,
    Statement,
    assumed_in_sage,
    statements_of,
)
from sage_redct.definite.pointwise.conditions import Condition, Kind, UnknownError
from sage_redct.definite.pointwise.implications import Knowledge, essential
from sage_redct.definite.pointwise.witnesses import Point, points
from sage_redct.dfinite.symbolic import held_symbolic, to_tree
from sage_redct.dfinite.trees import BINDERS, Tree, fresh_symbol, symbol
from sage_redct.telescoping.storage import read_tree, write_tree


class Premises:
    """For a problem in ``symbols``; ``integers`` gives the least value of each integer one."""

    def __init__(
        self, given: Sequence[Given], symbols: frozenset[str], integers: Mapping[str, int]
    ) -> None:
        self.given, self.symbols, self.integers = list(given), symbols, integers
        for statement, conditions in given:
            if (
                foreign := {n for each in conditions for n in each.symbols}
                - symbols
                - set(integers)
            ):
                raise ValueError(
                    f"assuming has {statement.text}, but {min(foreign)} is not a free symbol here"
                )
        self.note_sage()
        self.conditions = [each for _, conditions in self.given for each in conditions]
        if self.conditions and next(points(self.conditions, (), integers, 1), None) is None:
            texts = " and ".join(each.statement.text for each in self.given)
            if Knowledge(self.conditions).is_contradictory() or not all(
                each.symbols or each.holds() for each in self.conditions
            ):
                raise ValueError(f"no point satisfies {texts}")
            raise ValueError(f"no point was found at which {texts}")

    def note_sage(self) -> None:
        """Sage's own assumptions shape what we return, so they join the conditions."""
        known = {each.statement.text for each in self.given}
        found = assumed_in_sage(self.symbols, self.integers)
        self.given += (each for each in found if each.statement.text not in known)

    def apart_from_indices(self, tree: Tree) -> Tree:
        """The tree with no bound variable of which something is assumed."""
        taken = {name for each in self.conditions for name in each.symbols}
        if not taken:
            return tree
        tree = Tree(tree.head, tuple(map(self.apart_from_indices, tree.arguments)), tree.value)
        if tree.head not in BINDERS or tree.arguments[1].value not in taken:
            return tree
        body, index, lower, upper = tree.arguments
        renamed = fresh_symbol(index.value, self.symbols | body.symbols | taken)
        return Tree(tree.head, (body.at({index.value: renamed}), renamed, lower, upper))

    def witness(self, conditions: Iterable[Condition]) -> Point:
        """A point at which these conditions and the user's hold. Without one there is no result."""
        own = [each for each in conditions if each not in self.conditions]
        if any(not each.symbols <= self.symbols | set(self.integers) for each in own):
            raise UnknownError("a condition depends on a bound variable")
        for point in points([*self.conditions, *own], self.symbols, self.integers, 1):
            return point
        texts = " and ".join(each.text for each in self.statements(own))
        raise UnknownError(f"the method needs {texts}, and no point was found at which that holds")

    def statements(self, conditions: Iterable[Condition]) -> list[Statement]:
        self.note_sage()
        starts = (Condition(Kind.NONNEGATIVE, symbol(n) - s) for n, s in self.integers.items())
        own = statements_of(essential(conditions, [*self.conditions, *starts]))
        return list(
            {each.text: each for each in [*(g.statement for g in self.given), *own]}.values()
        )


def require_generic(given: Sequence[Given], integers: Collection[str]) -> None:
    """For what a user has just typed. Sage's own assumptions are listed whatever they say."""
    for statement, conditions in given:
        if statement.relation.operator() is eq and any(
            each.kind is Kind.NONNEGATIVE
            and each.value.is_rational_function()
            and not each.symbols <= set(integers)
            for each in conditions
        ):
            raise ValueError(f"results are for generic parameters: substitute {statement.text}")


def footnotes(conditions: Iterable[str], gaps: Iterable[str]) -> list[str]:
    return [*(f"assuming that {each}" for each in conditions), *(f"gap: {each}" for each in gaps)]


def write_given(given: Given) -> tuple[Any, ...]:
    (relation, text), conditions = given
    sides = [write_tree(to_tree(side)) for side in relation.operands()]
    found = [(kind.name, write_tree(value)) for kind, value in conditions]
    return SIGNS[relation.operator()], sides, text, found


def read_given(data: Any) -> Given:
    sign, sides, text, found = data
    compare = next(each for each in SIGNS if SIGNS[each] == sign)
    relation = compare(*(held_symbolic(read_tree(side)) for side in sides))
    conditions = tuple(Condition(Kind[kind], read_tree(value)) for kind, value in found)
    return Given(Statement(relation, text), conditions)
