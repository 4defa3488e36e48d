"""Symbolic versions of Sage's q-analogues, which refuse a symbolic index."""

from collections.abc import Callable
from math import prod
from typing import Any

from sage.rings.infinity import Infinity, unsigned_infinity
from sage.rings.integer import Integer
from sage.rings.integer_ring import ZZ
from sage.symbolic.function import BuiltinFunction
from sage.symbolic.ring import SR


def _integer(value: Any) -> Any:
    value = SR(value)
    return Integer(value) if value.is_numeric() and value.is_integer() else None


def _polynomial(name: str, *arguments: Any) -> Any:
    """
    One of Sage's q-analogues at integers, as a polynomial evaluated at the last argument.

    The integers are not negative: versions of Sage differ in what they do with the others.
    """
    from sage.combinat import q_analogues

    *indices, q = arguments
    found = getattr(q_analogues, name)(*indices)
    terms = found.dict() if hasattr(found, "dict") else {0: ZZ(found)}
    return sum((value * q**power for power, value in terms.items()), 0 * q)


def _pochhammer(n: Any, a: Any, q: Any) -> Any:
    if n >= 0:
        return prod((1 - a * q**j for j in ZZ.range(n)), start=1 + 0 * a * q)
    factors = [1 - a / q**j for j in ZZ.range(1, 1 - n)]
    is_pole = any(SR(each).is_trivial_zero() for each in factors)
    return unsigned_infinity if is_pole else 1 / prod(factors)


class _QFunction(BuiltinFunction):
    """It has a value where its first ``indices`` arguments are integers. The last is the base."""

    def __init__(self, name: str, count: int, indices: int, value: Callable[..., Any]) -> None:
        self._count, self._indices, self._value = count, indices, value
        super().__init__(name, nargs=count)

    def __call__(self, *arguments: Any, q: Any = None, hold: bool = False, **options: Any) -> Any:
        if len(arguments) == self._count - 1:
            arguments = (*arguments, SR.var("q") if q is None else q)
        arguments = tuple(Integer(each) if isinstance(each, int) else each for each in arguments)
        if len(arguments) == self._count and not hold:
            value = self._eval_(*arguments)
            if value is not None:
                return value
        return super().__call__(*arguments, hold=hold, **options)

    def _eval_(self, *arguments: Any) -> Any:
        indices = [_integer(each) for each in arguments[: self._indices]]
        if any(each is None for each in indices):
            return None
        return self._value(*indices, *arguments[self._indices :])


class QPochhammer(_QFunction):
    r"""
    ``q_pochhammer(n, a, q)`` is `(a; q)_n = (1 - a)(1 - a q) \cdots (1 - a q^{n-1})`.

    The length may be negative, symbolic, or infinite for `|q| < 1`.

    EXAMPLES::

        sage: from sage_redct.functions import q_pochhammer
        sage: n, a, q = var("n a q")
        sage: q_pochhammer(n, a, q).subs(n=2), q_pochhammer(-1, a, 2)
        ((a*q - 1)*(a - 1), -2/(a - 2))
        sage: latex(q_pochhammer(oo, a, q))
        \left(a; q\right)_{\infty}
        sage: q_pochhammer(oo, 1/2, 1/2).n()
        0.288788095086602
    """

    def __init__(self) -> None:
        super().__init__("q_pochhammer", 3, 1, _pochhammer)

    def _evalf_(self, n: Any, a: Any, q: Any, parent: Any = None, algorithm: Any = None) -> Any:
        from sage.libs.mpmath.all import call, qp

        if n in ZZ:
            return _pochhammer(ZZ(n), a, q)
        if not abs(q) < 1:
            raise ValueError("a product whose length is no integer needs abs(q) < 1")
        whole = call(qp, a, q, parent=parent)
        return whole if n == Infinity else whole / call(qp, a * q**n, q, parent=parent)

    def _print_latex_(self, n: Any, a: Any, q: Any) -> str:
        length = r"\infty" if SR(n).is_infinity() else SR(n)._latex_()
        return rf"\left({SR(a)._latex_()}; {SR(q)._latex_()}\right)_{{{length}}}"


class QBinomial(_QFunction):
    r"""
    ``q_binomial(n, k, q)`` is the Gaussian binomial coefficient. It is 0 for `k < 0`.

    EXAMPLES::

        sage: from sage_redct.functions import q_binomial
        sage: n, k, q = var("n k q")
        sage: q_binomial(n, k, q).subs(n=4, k=2), q_binomial(4, 2, 2)
        (q^4 + q^3 + 2*q^2 + q + 1, 35)
        sage: latex(q_binomial(n, k, q^2))
        \genfrac{[}{]}{0pt}{}{n}{k}_{q^{2}}
    """

    def __init__(self) -> None:
        def value(n: Any, k: Any, q: Any) -> Any:
            if n < 0 <= k:
                return (-1) ** k * q ** (n * k - k * (k - 1) // 2) * value(k - n - 1, k, q)
            return _polynomial("q_binomial", n, k, q) if k >= 0 else 0 * q

        super().__init__("q_binomial", 3, 2, value)

    def _print_latex_(self, n: Any, k: Any, q: Any) -> str:
        top, bottom, base = (SR(each)._latex_() for each in (n, k, q))
        return rf"\genfrac{{[}}{{]}}{{0pt}}{{}}{{{top}}}{{{bottom}}}_{{{base}}}"


class QFactorial(_QFunction):
    r"""
    ``q_factorial(n, q)`` is the product of ``q_int(j, q)`` for `j` from 1 to `n`.

    EXAMPLES::

        sage: from sage_redct.functions import q_factorial
        sage: n, q = var("n q")
        sage: q_factorial(3, q), latex(q_factorial(n, q))
        (q^3 + 2*q^2 + 2*q + 1, \left[n\right]_{q}!)
    """

    def __init__(self) -> None:
        def value(n: Any, q: Any) -> Any:
            return _polynomial("q_factorial", n, q) if n >= 0 else unsigned_infinity

        super().__init__("q_factorial", 2, 1, value)

    def _print_latex_(self, n: Any, q: Any) -> str:
        return rf"\left[{SR(n)._latex_()}\right]_{{{SR(q)._latex_()}}}!"


class QInt(_QFunction):
    r"""
    ``q_int(n, q)`` is `(1 - q^n)/(1 - q)`.

    EXAMPLES::

        sage: from sage_redct.functions import q_int
        sage: n, q = var("n q")
        sage: q_int(3, q), latex(q_int(n, q))
        (q^2 + q + 1, \left[n\right]_{q})
    """

    def __init__(self) -> None:
        def value(n: Any, q: Any) -> Any:
            return _polynomial("q_int", n, q) if n >= 0 else -(q**n) * value(-n, q)

        super().__init__("q_int", 2, 1, value)

    def _print_latex_(self, n: Any, q: Any) -> str:
        return rf"\left[{SR(n)._latex_()}\right]_{{{SR(q)._latex_()}}}"


q_pochhammer, q_binomial, q_factorial, q_int = QPochhammer(), QBinomial(), QFactorial(), QInt()
