"""Published q-sums: their recurrences against stored values, and their proofs."""

import json
from functools import partial
from pathlib import Path

from sage.all import QQ, SR

from benchmarks.problems import expression
from sage_redct import definite_sum, prove_identity

# The terms that are compared for an infinite sum, and its accuracy in bits.
COUNT, BITS = 6, 80


def load():
    return json.loads(Path(__file__).with_name("q_sums.json").read_text())


def solved(problem):
    total = definite_sum(expression(problem["lhs"]), operators="Sn")
    total.valid_from()
    return total


def order(total):
    return int(max(total.recurrence().dict()))


def holds(problem, total):
    """On the stored values, or for an infinite sum on numerical ones."""
    point = {name: QQ(value) for name, value in problem["at"].items()}
    if "values" in problem:
        values, error = list(map(QQ, problem["values"])), 0
    else:
        values = [total.numerical_value(BITS, n=n, **point) for n in range(COUNT)]
        error = 2.0 ** (10 - BITS)
    operator = total.recurrence()
    constants = {SR.var(name): value for name, value in total.constants().items()}
    terms = [
        (step, SR(each).subs(constants).subs(**point)) for step, each in operator.dict().items()
    ]
    indices = range(int(total.valid_from()), len(values) - order(total))
    images = [sum(QQ(each.subs(n=n)) * values[n + step] for step, each in terms) for n in indices]
    return bool(images) and all(abs(each) <= error for each in images)


def proof(problem):
    return prove_identity(expression(problem["lhs"]), expression(problem["rhs"]))


def _recurrence_task(problem):
    def check(total):
        return {"correct": holds(problem, total), "order": order(total)}

    return partial(solved, problem), check


def _proof_task(problem):
    return partial(proof, problem), lambda verdict: {
        "correct": bool(verdict and not verdict.gaps())
    }


def tasks():
    for problem in load():
        yield problem["id"], partial(_recurrence_task, problem)
        if problem["rhs"]:
            yield f"{problem['id']}, proof", partial(_proof_task, problem)
