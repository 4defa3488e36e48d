"""Diagonals, constant terms and integrals in several variables, against their stored series."""

import json
from functools import partial
from pathlib import Path
from random import Random

from sage.all import QQ, SR

from benchmarks.problems import expression
from sage_redct import constant_term, diagonal, telescoping_ideal


def load():
    found = json.loads(Path(__file__).with_name("multiple.json").read_text())
    return [problem for problem in found if problem["kind"] != "sum"]


def solved(problem, seed=None):
    """With a seed, the variables are shuffled."""
    function, variables = expression(problem["expression"]), list(problem["variables"])
    if seed is not None:
        Random(seed).shuffle(variables)
    if problem["kind"] == "diagonal":
        return diagonal(function, *variables)
    if problem["kind"] == "integral":
        return telescoping_ideal(function, integrate_over=variables, operators="Dt")
    series = expression(problem.get("weight", "1")) / (1 - SR.var("t") * function)
    return constant_term(series, variables, "Dt")


def annihilates(operator, values):
    """As far as the values decide; an ``AssertionError`` if they decide nothing."""
    ring = QQ[operator.parent().variable_names()[0][1:]]
    terms = {key if isinstance(key, int) else key[0]: c for key, c in operator.dict().items()}
    terms = {order: ring(each.numerator()) for order, each in terms.items()}
    image = sum(each * ring(list(map(QQ, values))).derivative(n) for n, each in terms.items())
    known = len(values) + min(each.valuation() - order for order, each in terms.items())
    assert known > 0
    return not image.truncate(known)


def is_right(problem, ideal):
    return 0 < ideal.rank() <= problem["order"] and annihilates(ideal.gen(), problem["values"])


def _task(problem, seed):
    def check(ideal):
        return {"correct": is_right(problem, ideal), "order": int(ideal.rank())}

    return partial(solved, problem, seed), check


def tasks():
    for problem in load():
        yield problem["id"], partial(_task, problem, None)
        yield f"{problem['id']}, shuffled", partial(_task, problem, 1)
