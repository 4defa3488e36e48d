"""What all steps of one derivation share."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from sage_redct.definite.pointwise.conditions import Ledger
from sage_redct.dfinite.trees import Tree

# Gives the regular formula of an inner sum or integral on a region.
Resolver = Callable[[Tree, Any], Tree]


class Context:
    def __init__(self, resolver: Resolver) -> None:
        self.ledger, self._resolver, self._holds = Ledger(), resolver, False
        self.cache: dict[Any, Any] = {}

    def resolve(self, held: Tree, region: Any) -> Tree:
        return held if self._holds else self._resolver(held, region)

    @contextmanager
    def holding(self, holds: bool = True) -> Iterator[None]:
        """Leave inner sums and integrals as they are."""
        earlier, self._holds = self._holds, holds
        try:
            yield
        finally:
            self._holds = earlier
