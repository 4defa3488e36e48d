"""
Random binomial sums against direct summation in Python's fractions.

``python tests/random_sums.py 2000`` runs many cases and counts the outcomes.
"""

import sys
from collections import Counter
from contextlib import suppress
from fractions import Fraction
from math import factorial, prod
from random import Random

from support import at, parse, recurrence_residuals

from sage_redct import LimitExceededError, TelescopingError, UndefinedSumError, definite_sum

LAST = 30


def _binomial(top, bottom):
    return (
        Fraction(prod(range(top - bottom + 1, top + 1)), factorial(bottom))
        if bottom >= 0
        else Fraction(0)
    )


def _linear(random, slopes=(-1, 0, 1, 1, 2)):
    a, b, c = (
        random.choice(slopes),
        random.choice([-2, -1, -1, 1, 1, 1, 2, 0]),
        random.randint(-3, 3),
    )
    return f"({a}*n + {b}*k + {c})", lambda n, k: a * n + b * k + c


def _factor(random):
    """A text, and its value; a ``ZeroDivisionError`` or ``ValueError`` where there is none."""
    (first, top), (second, bottom) = _linear(random), _linear(random, (0, 0, 0, 1))
    kind = random.choice("bbbbbbpprife")
    held = f"binomial({first}, {second}, hold=True)"
    if kind == "b":
        return held, lambda n, k: _binomial(top(n, k), bottom(n, k))
    if kind == "r":
        return f"1/{held}", lambda n, k: 1 / _binomial(top(n, k), bottom(n, k))
    if kind == "p":
        return f"1/{first}", lambda n, k: Fraction(1, top(n, k))
    if kind == "i":
        return f"1/factorial({first})", lambda n, k: Fraction(
            top(n, k) >= 0, factorial(max(top(n, k), 0))
        )
    if kind == "f":
        return f"factorial({first})", lambda n, k: factorial(top(n, k))
    return first, top


def _bound(random, slopes):
    a, c, d = random.choice(slopes), random.randint(-2, 2), random.choice([1, 1, 1, 1, 2, 3])
    return f"floor(({a}*n + {c})/{d})", lambda n: (a * n + c) // d


def random_sum(seed):
    """The summand, the bounds, and the values to ``LAST``; ``None`` where one is undefined."""
    random = Random(seed)
    while True:
        factors = [_factor(random) for _ in range(random.choice([1, 2, 2]))]
        base = random.choice([1, 1, -1, 2])
        try:
            parts = [parse(text) for text, _ in factors]
        except (ValueError, ZeroDivisionError):
            continue
        summand = prod(parts, start=parse(f"({base})^k"))
        # Sage cancels equal factors before we see them, which changes where terms exist.
        if len(parts) == 1 or not (parts[0] * parts[1]).is_numeric():
            break
    (low, lower), (high, upper) = _bound(random, [0, 0, 0, -1, 1]), _bound(random, [0, 1, 1, 1, 2])

    def value(n):
        try:
            terms = (
                prod(f(n, k) for _, f in factors) * Fraction(base) ** k
                for k in range(lower(n), upper(n) + 1)
            )
            return sum(terms, Fraction(0))
        except (ValueError, ZeroDivisionError):
            return None

    return summand, parse(low), parse(high), [value(n) for n in range(LAST + 1)]


def check(seed):
    """The outcome of one case; an ``AssertionError`` for a false statement."""
    summand, lower, upper, values = random_sum(seed)
    values = [None if value is None else parse(str(value)) for value in values]
    missing = [value is None for value in values]
    try:
        total = definite_sum(summand, "k", lower, upper, "Sn")
    except UndefinedSumError:
        assert any(missing[-12:])
        return "undefined"
    except (TelescopingError, NotImplementedError):
        return "refused"
    assert total.assumptions() == []
    recurrence, start = total.recurrence(), total.valid_from()
    assert not any(missing[start:])
    assert not any(recurrence_residuals(recurrence, values, start))
    if 0 < start <= LAST - recurrence.order():
        assert missing[start - 1] or recurrence_residuals(recurrence, values, start - 1)[0]
    assert [str(term) for term in total.terms(LAST + 1)] == [str(value) for value in values]
    (relation,) = total.relations()
    first = int(relation.region[0].rhs())
    for n, found in enumerate(recurrence_residuals(relation.operator, values, first)[:6], first):
        assert found == at(relation.right_hand_side, n=n)
    form = None
    with suppress(LimitExceededError):
        form = total.closed_form() if recurrence.order() <= 3 else None
    if form:
        for n in range(form.valid_from, min(form.valid_from + 8, LAST)):
            assert (
                abs((at(form.expression, n=n) - values[n]).n(300))
                <= abs(values[n]) / 10**40 + 1e-40
            )
    return "proved"


if __name__ == "__main__":
    print(Counter(map(check, range(int(sys.argv[1])))))
