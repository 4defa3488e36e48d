"""The Sage functions for declared ones. They are saved with their equations."""

from collections import Counter
from functools import cache
from importlib import import_module
from typing import Any

from sage.symbolic.function import SymbolicFunction
from sage.symbolic.ring import SR

from sage_redct.dfinite.definition import Definition
from sage_redct.dfinite.symbolic import declarations, to_symbolic
from sage_redct.saving import saved_as

_namesakes = Counter[str]()


class _Abstract(SymbolicFunction):
    def _maxima_init_(self) -> str:
        return f"'{self.name()}"

    def _sympy_(self) -> Any:
        return import_module("sympy").Function(self.name())


class NamedFunction(_Abstract):
    """It stands for the latest declaration of its name."""

    def __reduce__(self) -> tuple[Any, ...]:
        return saved_as("name", *declarations[self.name()].saved)

    def _eval_(self, *arguments: Any) -> None:
        """Sage saves a function without such a method by its name alone."""


named_function = cache(NamedFunction)


class DeclaredFunction(_Abstract):
    """It stands for one declaration. That of a sequence evaluates at integers."""

    def __init__(self, definition: Definition) -> None:
        self.definition, name = definition, definition.name
        _namesakes[name] += 1
        # Sage identifies functions whose names and LaTeX names agree.
        latex = (name if len(name) == 1 else rf"\operatorname{{{name}}}") + "{}" * _namesakes[name]
        super().__init__(name, len(definition.generators), latex)

    def __reduce__(self) -> tuple[Any, ...]:
        return saved_as("function", *self.definition.saved)

    def _subs_(self, substitution: Any, options: int, *arguments: Any) -> Any:
        """Sage would leave the parameters of the equations as they are, in silence."""
        result = SR(self(*(substitution.apply_to(SR(each), options) for each in arguments)))
        if result.operator() is not self:
            own = map(SR.symbol, self.definition.parameters)
            return result.subs({each: substitution.apply_to(each, 0) for each in own})
        for each in map(SR.symbol, self.definition.parameters):
            if not substitution.apply_to(each, 0).is_trivially_equal(each):
                raise ValueError(f"{each} is in the equations of {self}; declare it with its value")
        return result

    def _eval_(self, *arguments: Any) -> Any:
        values, given = self.definition.values, list(map(SR, arguments))
        if values and all(each.is_numeric() and each.is_integer() for each in given):
            index = tuple(map(int, given))
            return to_symbolic(values.value(index)) if values.is_inside(index) else None
        return None
