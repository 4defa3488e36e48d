"""
Proof by recurrences, and by the cases that they do not determine.

With several integers, each chamber has a recurrence in one of them, so the induction is on their
sum. What the recurrences do not reach lies on walls, which are claims in fewer integers.
"""

from collections import Counter
from contextlib import suppress
from dataclasses import replace

from sage_redct.definite.boundary.equations import Equation
from sage_redct.definite.pointwise.cells import Cell, row_of
from sage_redct.definite.pointwise.condition_text import statements_for
from sage_redct.definite.pointwise.conditions import Condition, Ledger
from sage_redct.definite.pointwise.context import Context
from sage_redct.definite.pointwise.denominators import avoid_zeros
from sage_redct.definite.pointwise.integer_regions import SectionError
from sage_redct.definite.proofs.claim import Claim, Decide, Outcome, Progress
from sage_redct.dfinite.trees import Tree, symbol
from sage_redct.errors import NotDFiniteError, NoTelescoperError
from sage_redct.operators.generators import Shift
from sage_redct.settings import check_limit
from sage_redct.telescoping.display import operator_text

LARGEST_NESTED_STEP = 10
_PLURALS = {0: "points", 1: "lines", 2: "planes"}


def _where(cell: Cell) -> str:
    return ", ".join(each.text.replace("==", "=") for each in statements_for(cell))


def failure_at(case: Outcome, cell: Cell) -> Outcome:
    if case.status == "disproved" or case.point or cell.names:
        return case
    text = f"At {_where(cell)}: {' '.join(case.steps)}"
    return replace(
        case, steps=[text], point=dict(cell.values), progress=max(case.progress, Progress.LAST_STEP)
    )


def _in_originals(ledger: Ledger, cell: Cell) -> Ledger:
    conditions = (Condition(kind, value.at(cell.inverse)) for kind, value in ledger.conditions)
    return replace(ledger, conditions=dict.fromkeys(conditions))


def _on_a_line(claim: Claim, decide: Decide) -> Outcome:
    cell = claim.cell
    (name,) = cell.names
    start = cell.least(name)
    context = claim.context(start)
    equation = claim.equation(Shift(name), context)
    first = max(start, equation.support.threshold(name))
    steps, ledger = [], _in_originals(context.ledger, cell)
    for index in [*range(start, first), *equation.free_indices(first)]:
        (point,) = cell.where([symbol(name) - index, index - symbol(name)]).parts()
        if not (case := decide(replace(claim, cell=point))):
            return failure_at(case, point)
        steps.append(f"At {_where(point)}: {' '.join(case.steps)}")
        ledger.absorb(replace(case.ledger, lemmas={}))
    return claim.proof(equation, f" for {name} >= {first}", steps, ledger)


def _weight(tree: Tree, name: str) -> int:
    """A guess at the cost of a shift: how far it moves the arguments of all functions."""
    if name not in tree.symbols:
        return 0
    if (terms := tree.linear()) is not None:
        return abs(terms[name].numerator)
    if tree.head == "^" and name in tree.arguments[1].symbols:
        return 0
    arguments = tree.arguments[:1] if tree.head == "sum" else tree.arguments
    if tree.head == "binomial":
        arguments = (*arguments, arguments[0] - arguments[1])
    return sum(_weight(each, name) for each in arguments)


class _Chambers:
    def __init__(self, claim: Claim, decide: Decide) -> None:
        self.claim, self.decide = claim, decide
        self.ledger, self.steps, self.cases = Ledger(), list[str](), Counter[int]()
        self.first: Equation | None = None

    def outcome(self) -> Outcome:
        whole, walls = self.claim.cell, list[Cell]()
        pending = [whole]
        while pending:
            cell = pending.pop()
            check_limit("rank", len(self.steps), "the number of chambers")
            try:
                rest = cell.without(self._reached(cell))
            except SectionError as error:
                walls += (
                    part
                    for each in cell.in_classes(error.variable, error.period)
                    for part in each.parts()
                )
                continue
            for part in (part for each in rest for part in each.parts()):
                (pending if part.names == whole.names else walls).append(part)
        # Single points are the quickest way to find that the claim is false.
        for wall in sorted(walls, key=lambda each: len(each.names)):
            if not (case := self.decide(replace(self.claim, cell=wall))):
                return failure_at(case, wall)
            self.ledger.absorb(replace(case.ledger, lemmas={}))
            self.cases[len(wall.names)] += 1
        operator = self.first and self.first.sage_operator()
        return Outcome("proved", [*self.steps, *self._summary()], self.ledger, operator)

    def _summary(self) -> list[str]:
        size = len(self.claim.cell.names)
        names = {
            d: "residue classes" if d == size else _PLURALS.get(d, "walls") for d in self.cases
        }
        parts = [f"{names[d]}: {count}" for d, count in sorted(self.cases.items(), reverse=True)]
        return [f"The other cases are proved one by one ({', '.join(parts)})."] if parts else []

    def _equation(self, cell: Cell) -> tuple[Equation, Context]:
        claim = replace(self.claim, cell=cell)
        difference = claim.difference
        weights = {name: _weight(difference, name) for name in claim.cell.values}
        named = [each.variable for each in claim.generators]

        def cost(name: str) -> tuple[int, int]:
            total = sum(
                w * abs(row_of(cell.values[n], cell.names)[cell.names.index(name)])
                for n, w in weights.items()
            )
            return named.index(name) if name in named else len(named), total

        # The telescoper of an inner sum swells with the steps that residue classes bring.
        is_nested = difference.contains(
            lambda part: (
                part.head == "sum" and part.arguments[0].contains(lambda inner: inner.head == "sum")
            )
        )
        is_split = any(form != symbol(name) for name, form in cell.inverse.items())
        if (
            is_nested
            and is_split
            and not named
            and min(map(cost, cell.names))[1] > LARGEST_NESTED_STEP
        ):
            raise NotImplementedError(
                "the nested sum falls into many residue classes, each of them slow to prove; "
                "name an operator to go on all the same"
            )
        errors = []
        for name in sorted(cell.names, key=cost):
            context = claim.context(min(map(cell.least, cell.names)))
            try:
                return claim.equation(Shift(name), context), context
            except SectionError:
                raise
            except (NotDFiniteError, NoTelescoperError, NotImplementedError) as error:
                errors.append(error)
        raise errors[0]

    def _reached(self, cell: Cell) -> list[Tree]:
        """The forms that are >= 0 at the points that follow from earlier ones."""
        equation, context = self._equation(cell)
        name, order, field = equation.variable, equation.order, equation.algebra.field
        for chamber in equation.support.chambers:
            avoid_zeros([equation.operator.entries[order,]], field, chamber)
        forms = [*equation.support.forms(), *self.claim.cell.forms]
        self.first = self.first or equation
        self.ledger.absorb(replace(_in_originals(context.ledger, cell), lemmas={}))
        text = operator_text(equation.operator, equation.algebra)
        said = f"{text} annihilates the difference" if order else "The two sides are equal"
        self.steps.append(f"{said} for {_where(cell.where(forms))}.")
        return [form.at({name: symbol(name) - order}) for form in forms]


def by_induction(claim: Claim, decide: Decide) -> Outcome:
    """For a claim on a wide cell."""
    for name in claim.cell.values:
        claim = claim.assuming_nothing_of(name)
    if len(claim.cell.names) == 1:
        with suppress(SectionError):
            return _on_a_line(claim, decide)
    return _Chambers(claim, decide).outcome()
