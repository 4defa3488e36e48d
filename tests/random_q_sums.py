"""
Random q-sums against direct summation, in fractions and with none of the package's code.

Run as ``python tests/random_q_sums.py 1000 -j 2``.
"""

import sys
from fractions import Fraction
from math import prod
from random import Random
from typing import NamedTuple

import forked
from sage.all import QQ, SR
from support import parse

from sage_redct import UndefinedSumError, definite_sum

# The base is a high power, for the sake of fractional exponents.
ROOT, PARAMETERS = Fraction(1, 16), {"a": Fraction(3, 5), "x": Fraction(-2, 7)}
Q = ROOT**2
POINT = {"q": QQ(Q), **{name: QQ(value) for name, value in PARAMETERS.items()}}
# How far beyond the order the terms are compared.
MARGIN = 7
# Orders and degrees multiply with each unusual feature, so a sum has few.
MOST_COST = 3


class FalseStatementError(AssertionError):
    outcome = "FALSE"


class Form(NamedTuple):
    n: int
    k: int
    constant: int

    def __str__(self):
        return f"({self.n}*n + {self.k}*k + {self.constant})"

    def __call__(self, n, k):
        return self.n * n + self.k * k + self.constant


class Factor(NamedTuple):
    """``value(n, k)`` raises ``ZeroDivisionError`` where there is none."""

    text: str
    value: object
    cost: int


def pochhammer(length, start, base, sign=1):
    if length < 0:
        length, start, sign = -length, start * base**length, -sign
    return prod((1 - start * base**j for j in range(length)), start=Fraction(1)) ** sign


def gaussian(top, bottom, base):
    if bottom < 0:
        return 0
    return pochhammer(bottom, base ** (top - bottom + 1), base) / pochhammer(bottom, base, base)


LENGTHS = [(0, 1, 0)] * 4 + [(1, -1, 0), (1, 1, 0), (0, 2, 0), (0, 1, 1), (0, 1, -1), (1, 0, 0)]
TOPS = [(1, 0, 0)] * 3 + [(2, 0, 0), (1, 1, 0), (1, -1, 0), (1, 0, 1), (0, 2, 0), (0, 0, 3)]
STARTS = [(0, 0, 0), (0, 0, 1), (0, 0, 1), (-1, 0, 0), (1, 0, 1), (0, 1, 1), (0, 0, -2), (-1, 0, 1)]


def _factor(random):
    kind, step = random.random(), random.choice([1] * 4 + [2, 2, -1])
    base, length = Q**step, Form(*random.choice(LENGTHS))
    cost = 1 + (step == 2) + (abs(length.k) > 1)
    if kind < 0.4:
        top = Form(*random.choice(TOPS))
        text = f"q_binomial({top}, {length}, q^({step}))"
        return Factor(text, lambda n, k: gaussian(top(n, k), length(n, k), base), cost + abs(top.k))
    sign, start = random.choice([1, -1]), Form(*random.choice(STARTS))
    name, scale = random.choice([("1", 1), ("1", 1), ("-1", -1), ("a", PARAMETERS["a"])])

    def product(n, k):
        return pochhammer(length(n, k), scale * Q ** start(n, k), base, sign)

    if kind < 0.85:
        text = f"q_pochhammer({length}, {name}*q^{start}, q^({step}))^({sign})"
        return Factor(text, product, cost + abs(start.k) * step**2)
    form = length._replace(constant=random.randint(-2, 2))
    text = f"(1 - {name}*q^{form})^({sign})"
    return Factor(text, lambda n, k: (1 - scale * Q ** form(n, k)) ** sign, abs(form.k))


def _weight(random):
    square, slope = random.choice([0, 0, 1, 1, 2, -1, 3]), random.choice([0, 0, 1, -1, 2])
    mixed, half = random.choice([0, 0, 0, 1, -1]), random.random() < 0.1
    name, scale = random.choice([("1", 1), ("(-1)", -1), ("(-1)", -1), ("x", PARAMETERS["x"])])
    text = f"{name}^k*q^({square}*k*(k - 1)/2 + {slope}*k + {mixed}*n*k + {int(half)}*k/2)"

    def value(n, k):
        exponent = square * k * (k - 1) + 2 * (slope + mixed * n) * k + half * k
        return Fraction(scale) ** k * ROOT**exponent

    return Factor(text, value, (square not in (0, 1)) + abs(mixed) + half)


BOUNDS = {
    "0": lambda n: 0,
    "1": lambda n: 1,
    "-n": lambda n: -n,
    "n": lambda n: n,
    "n - 1": lambda n: n - 1,
    "2*n": lambda n: 2 * n,
    "floor(n/2)": lambda n: n // 2,
}


class Case(NamedTuple):
    factors: list
    lower: str
    upper: str

    @property
    def summand(self):
        return "*".join(each.text for each in self.factors)

    def __str__(self):
        return f"Sum({self.summand}, k, {self.lower}, {self.upper})"

    def value(self, n):
        indices = range(BOUNDS[self.lower](n), BOUNDS[self.upper](n) + 1)
        try:
            return QQ(sum(prod([each.value(n, k) for each in self.factors]) for k in indices))
        except ZeroDivisionError:
            return None


def case_of(seed):
    random = Random(seed)
    while True:
        factors = [_weight(random), *(_factor(random) for _ in range(random.randint(1, 3)))]
        lower = random.choice(["0"] * 4 + ["1", "-n"])
        upper = random.choice(["n"] * 3 + ["n - 1", "2*n", "floor(n/2)"])
        cost = sum(each.cost for each in factors) + (lower == "-n") + ("2" in upper)
        # Sage cancels a factor against its inverse, and with it the points where that is undefined.
        is_plain = len({each.text.rsplit("^", 1)[0] for each in factors}) == len(factors)
        if cost <= MOST_COST and is_plain:
            return Case(factors, lower, upper)


def _at(expression, n):
    return QQ(SR(expression).subs(n=n, **POINT))


def _require(holds, text):
    if not holds:
        raise FalseStatementError(text)


def image(operator, constants, values, n):
    """A recurrence applied to a list of values, at one index."""
    names = operator.base_ring().variable_names()
    point = [_at(constants.get(name, SR.var(name)), n) for name in names]
    return sum(each(*point) * values[n + step] for step, each in operator.dict().items())


def _check_relation(operator, right, start, total, case):
    values = list(map(case.value, range(start + max(operator.dict()) + MARGIN)))
    _require(None not in values[start:], f"a term from {start} on does not exist")
    constants = total.constants()
    for n in range(start, start + MARGIN):
        _require(image(operator, constants, values, n) == _at(right, n), f"it fails at {n}")


def check(seed):
    case = case_of(seed)
    summand = parse(case.summand)
    try:
        total = definite_sum(summand, "k", parse(case.lower), parse(case.upper), "Sn")
    except UndefinedSumError:
        _require(None in map(case.value, range(12, 18)), "the sum exists")
        return "undefined"
    _check_relation(total.recurrence(), 0, int(total.valid_from()), total, case)
    (relation,) = total.relations()
    _check_relation(*relation, int(relation.region[0].rhs()), total, case)
    found = [each if each is None else _at(each, 0) for each in total.terms(4)]
    _require(found == list(map(case.value, range(4))), "the first terms differ")
    if max(total.recurrence().dict()) > 3 or (form := total.closed_form()) is None:
        return "checked"
    for n in range(form.valid_from, form.valid_from + MARGIN):
        _require(_at(form.expression, n) == case.value(n), f"the closed form fails at {n}")
    return "checked, with a closed form"


def _warm_up():
    definite_sum(parse("Sum(q_binomial(n, k, q), k, 0, n)")).closed_form()


if __name__ == "__main__":
    sys.exit(forked.run_seeds(__doc__, check, case_of, _warm_up))
