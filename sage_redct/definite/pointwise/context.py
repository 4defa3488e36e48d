"""What all steps of one derivation share."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeVar

from sage_redct.arithmetic.bases import Base
from sage_redct.definite.pointwise.condition_text import statement_of
from sage_redct.definite.pointwise.conditions import Condition, Ledger, UnknownError
from sage_redct.definite.pointwise.implications import Knowledge
from sage_redct.dfinite.trees import Tree

Result = TypeVar("Result")


class InnerRules(NamedTuple):
    """What the layers above know of an inner sum or integral on a region."""

    # Its regular formula.
    resolve: Callable[[Tree, Any], Tree]
    # Put in the ledger what its convergence needs.
    check_convergence: Callable[[Tree, Any], None]
    # The value of an integral, continued in its exponents, if it is known.
    finite_part: Callable[[Tree, Any], Tree | None]


class Context:
    """
    ``knowledge`` is what the user lets us assume, and ``ledger`` what we need beyond it.

    Integer variables start at ``start``. ``cache`` is for results that leave the ledger alone.
    ``bases`` are those of the q-terms in the problem.
    """

    def __init__(
        self,
        rules: InnerRules,
        given: Iterable[Condition] = (),
        start: int = 0,
        bases: Sequence[Base] = (),
    ) -> None:
        self.bases = tuple(bases)
        self.rules, self.knowledge, self.start = rules, Knowledge(given), start
        self._ledgers, self.holds_inner = [Ledger()], False
        self.cache: dict[Any, Any] = {}
        self.chambers: list[Any] = []
        # Conditions that may not be assumed, but that the result should allow.
        self.favoured: list[Condition] = []

    @property
    def ledger(self) -> Ledger:
        return self._ledgers[-1]

    def so_far(self) -> Knowledge:
        """With the conditions that may yet be dropped: good for a choice, not for a proof."""
        written = (each for ledger in self._ledgers for each in ledger.conditions)
        return Knowledge([*self.knowledge.conditions, *self.favoured, *written])

    def resolve(self, held: Tree, region: Any) -> Tree:
        return held if self.holds_inner else self.rules.resolve(held, region)

    @contextmanager
    def holding(self) -> Iterator[None]:
        """Leave inner sums and integrals as they are."""
        earlier, self.holds_inner = self.holds_inner, True
        try:
            yield
        finally:
            self.holds_inner = earlier

    @contextmanager
    def watching(self) -> Iterator[list[Any]]:
        """Collect the chambers that are made, to learn on which an action failed."""
        earlier, self.chambers = self.chambers, []
        try:
            yield self.chambers
        finally:
            self.chambers = earlier

    @contextmanager
    def forgetting(self, name: str) -> Iterator[None]:
        """Assume nothing of one variable."""
        earlier = self.knowledge
        try:
            self.knowledge = Knowledge(c for c in earlier.conditions if name not in c.symbols)
            yield
        finally:
            self.knowledge = earlier

    @contextmanager
    def apart(self) -> Iterator[Ledger]:
        """Write to a new ledger, which the caller may absorb or drop."""
        earlier = self._ledgers
        try:
            self._ledgers = [*earlier, Ledger()]
            yield self.ledger
        finally:
            self._ledgers = earlier

    @contextmanager
    def within(self, symbols: frozenset[str]) -> Iterator[None]:
        """Drop the exceptions in auxiliary variables, which a step takes to their limits."""
        with self.apart() as ledger:
            yield
        ledger.exceptions = {each: None for each in ledger.exceptions if each.symbols <= symbols}
        self.ledger.absorb(ledger)

    @contextmanager
    def trying(self) -> Iterator[None]:
        """Keep what is written inside only if no exception ends it."""
        with self.apart() as ledger:
            yield
        self.ledger.absorb(ledger)

    def recorded(self, key: Hashable, compute: Callable[[], Result]) -> tuple[Result, Ledger]:
        """A cached result, with what it rests on."""
        if key not in self.cache:
            with self.apart() as ledger:
                self.cache[key] = compute(), ledger
        found: tuple[Result, Ledger] = self.cache[key]
        return found

    def require(self, condition: Condition) -> None:
        """Decide a condition if possible, and else add it to the ledger."""
        answer = self.knowledge.decide(condition)
        if answer is None and condition.symbols:
            self.ledger.conditions[condition] = None
        elif not answer:
            fate = "cannot be decided" if answer is None else "does not hold"
            raise UnknownError(f"the method needs {statement_of(condition).text}, which {fate}")

    def leave_gap(self, *statements: str) -> None:
        self.ledger.gaps.update(dict.fromkeys(statements))
