"""
The benchmark problems, and the fingerprints by which their answers are checked.

Most come from the papers of Brochet and Salvy and from Koutschan's collection; see
docs/performance.md. The answers were computed independently of this package.
"""

import hashlib
import json
import re
from pathlib import Path

PRIME = 2**61 - 1
CONSTANTS = {"pi", "oo", "True", "euler_gamma", "I"}


def load(*groups):
    problems = json.loads(Path(__file__).with_name("problems.json").read_text())
    return [problem for problem in problems if not groups or problem["group"] in groups]


def expression(text):
    """One of our own stored expressions, in which every name but a function's is a symbol."""
    from sage.all import SR, sage_eval

    from sage_redct import functions

    names = set(re.findall(r"[A-Za-z_]\w*\b(?![(=])", text)) - CONSTANTS
    known = {name: getattr(functions, name) for name in functions.__all__}
    return SR(sage_eval(text, known | {name: SR.var(name) for name in names}))


def function(problem):
    return problem["ideal"] if "ideal" in problem else expression(problem["expression"])


def options(problem):
    keys = ("sum_over", "integrate_over", "operators")
    return {key: problem[key] for key in keys if key in problem}


def bound_operator(problem):
    return "S" + problem["sum_over"] if "sum_over" in problem else "D" + problem["integrate_over"]


def _value(polynomial):
    """The value modulo the prime, at a point that depends only on the variables' names."""
    from sage.all import GF

    field, ring = GF(PRIME), polynomial.parent()
    point = [
        field(int(hashlib.sha256(name.encode()).hexdigest(), 16)) for name in ring.variable_names()
    ]
    total = field(0)
    for powers, coefficient in polynomial.dict().items():
        term = field(coefficient)
        for base, power in zip(point, powers if len(point) > 1 else [powers], strict=True):
            term *= base**power
        total += term
    return total


def fingerprint(operators, names):
    """A hash of a basis that ignores its order and the scale of each operator."""
    rows = []
    for operator in operators:
        own, row = operator.parent().variable_names(), {}
        for powers, coefficient in operator.dict().items():
            exponents = dict(zip(own, powers if len(own) > 1 else [powers], strict=True))
            key = tuple(int(exponents[name]) for name in names.split())
            row[key] = _value(coefficient.numerator()) / _value(coefficient.denominator())
        rows.append(sorted((key, int(value / row[max(row)])) for key, value in row.items()))
    return hashlib.sha256(repr(sorted(rows)).encode()).hexdigest()[:16]
