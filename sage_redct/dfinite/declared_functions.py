"""The Sage function that stands for one declaration, whatever is declared later."""

from collections import Counter
from typing import Any

from sage.symbolic.function import SymbolicFunction
from sage.symbolic.ring import SR

from sage_redct.dfinite.definition import Definition
from sage_redct.dfinite.symbolic import to_symbolic
from sage_redct.saving import saved_as

_namesakes = Counter[str]()


class DeclaredFunction(SymbolicFunction):
    """That of a sequence evaluates at integers."""

    def __init__(self, definition: Definition) -> None:
        self.definition, name = definition, definition.name
        _namesakes[name] += 1
        # Sage identifies functions whose names and LaTeX names agree.
        latex = (name if len(name) == 1 else rf"\operatorname{{{name}}}") + "{}" * _namesakes[name]
        super().__init__(name, len(definition.generators), latex)

    def __reduce__(self) -> tuple[Any, ...]:
        return saved_as("function", *self.definition.saved)

    def _eval_(self, *arguments: Any) -> Any:
        values, given = self.definition.values, list(map(SR, arguments))
        if values and all(each.is_numeric() and each.is_integer() for each in given):
            index = tuple(map(int, given))
            return to_symbolic(values.value(index)) if values.is_inside(index) else None
        return None
