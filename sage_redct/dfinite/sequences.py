"""Symbolic versions of the integer sequences whose Sage functions refuse symbols."""

from collections.abc import Callable
from typing import Any

from flint import fmpz
from sage.arith.misc import binomial
from sage.rings.integer import Integer
from sage.symbolic.function import BuiltinFunction
from sage.symbolic.ring import SR


def fibonacci_value(index: int) -> int:
    sign = -1 if index < 0 and index % 2 == 0 else 1
    return sign * int(fmpz.fib_ui(abs(index)))


def lucas_value(index: int) -> int:
    return fibonacci_value(index - 1) + fibonacci_value(index + 1)


def _catalan_value(index: int) -> int | None:
    return int(binomial(2 * index, index)) // (index + 1) if index >= 0 else None


class _Sequence(BuiltinFunction):
    """A function that evaluates at integers and is left alone elsewhere."""

    def __init__(self, name: str, letter: str, value: Callable[[int], int | None]) -> None:
        self._letter, self._value = letter, value
        super().__init__(name, nargs=1)

    def _eval_(self, index: Any) -> Any:
        index = SR(index)
        if index.is_numeric() and index.is_integer():
            value = self._value(int(index))
            return None if value is None else Integer(value)
        return None

    def _print_latex_(self, index: Any) -> str:
        return f"{self._letter}_{{{SR(index)._latex_()}}}"


class Fibonacci(_Sequence):
    """
    The Fibonacci numbers, for any integer or symbolic index.

    EXAMPLES::

        sage: from sage_redct.functions import fibonacci
        sage: n = var("n")
        sage: fibonacci(n + 1).subs(n=9), fibonacci(-2)
        (55, -1)
    """

    def __init__(self) -> None:
        super().__init__("fibonacci", "F", fibonacci_value)


class Lucas(_Sequence):
    """
    The Lucas numbers, for any integer or symbolic index.

    EXAMPLES::

        sage: from sage_redct.functions import lucas
        sage: [lucas(n) for n in range(6)]
        [2, 1, 3, 4, 7, 11]
    """

    def __init__(self) -> None:
        super().__init__("lucas", "L", lucas_value)


class CatalanNumber(_Sequence):
    """
    The Catalan numbers, for a nonnegative integer or symbolic index.

    EXAMPLES::

        sage: from sage_redct.functions import catalan_number
        sage: n = var("n")
        sage: annihilator(catalan_number(n), "Sn").gens()
        ((n + 2)*Sn - 4*n - 2,)
    """

    def __init__(self) -> None:
        super().__init__("catalan_number", "C", _catalan_value)


fibonacci, lucas, catalan_number = Fibonacci(), Lucas(), CatalanNumber()
