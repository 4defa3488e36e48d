"""Diagonals, constant terms, integrals and multiple sums, against their stored values."""

import json
from functools import partial
from pathlib import Path
from random import Random

from sage.all import QQ, SR
from sage.functions.other import symbolic_sum

from benchmarks.problems import expression
from sage_redct import constant_term, definite_sum, diagonal, telescoping_ideal


def load():
    return json.loads(Path(__file__).with_name("multiple.json").read_text())


def solved(problem, seed=None):
    """With a seed, the variables are shuffled."""
    function, variables = expression(problem["expression"]), list(problem["variables"])
    if seed is not None:
        Random(seed).shuffle(variables)
    if problem["kind"] == "sum":
        for variable in variables:
            function = symbolic_sum(function, SR.var(variable), 0, SR.var("n"), hold=True)
        total = definite_sum(function)
        total.valid_from()
        return total
    if problem["kind"] == "diagonal":
        return diagonal(function, *variables)
    if problem["kind"] == "integral":
        return telescoping_ideal(function, integrate_over=variables, operators="Dt")
    series = expression(problem.get("weight", "1")) / (1 - SR.var("t") * function)
    return constant_term(series, variables, "Dt")


def annihilates(operator, values):
    """As far as the values decide; an ``AssertionError`` if they decide nothing."""
    ring = QQ[operator.parent().variable_names()[0][1:]]
    terms = {order: ring(each.numerator()) for order, each in _terms(operator).items()}
    image = sum(each * ring(list(map(QQ, values))).derivative(n) for n, each in terms.items())
    known = len(values) + min(each.valuation() - order for order, each in terms.items())
    assert known > 0
    return not image.truncate(known)


def _terms(operator):
    return {key if isinstance(key, int) else key[0]: c for key, c in operator.dict().items()}


def order(problem, result):
    return int(max(_terms(result.recurrence() if problem["kind"] == "sum" else result.gen())))


def is_right(problem, result):
    if not 0 < order(problem, result) <= problem["order"]:
        return False
    values = list(map(QQ, problem["values"]))
    if problem["kind"] != "sum":
        return annihilates(result.gen(), values)
    terms = _terms(result.recurrence())
    indices = range(int(result.valid_from()), len(values) - max(terms))
    images = [sum(each(n) * values[n + step] for step, each in terms.items()) for n in indices]
    return bool(images) and not any(images)


def _task(problem, seed):
    def check(result):
        return {"correct": is_right(problem, result), "order": order(problem, result)}

    return partial(solved, problem, seed), check


def tasks():
    for problem in load():
        yield problem["id"], partial(_task, problem, None)
        yield f"{problem['id']}, shuffled", partial(_task, problem, 1)
