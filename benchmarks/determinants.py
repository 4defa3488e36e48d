"""Published determinants, proved by the holonomic ansatz."""

import json
from functools import partial
from pathlib import Path

from sage.all import QQ, SR, matrix

from benchmarks.problems import expression
from sage_redct import prove_determinant


def load():
    return json.loads(Path(__file__).with_name("determinants.json").read_text())


def verdict(problem):
    entry, value = expression(problem["entry"]), expression(problem["value"])
    return prove_determinant(entry, *SR.var("i j n"), value)


def has_stored_values(problem):
    entry, values = expression(problem["entry"]).subs(**problem["at"]), problem["values"]
    whole = matrix(QQ, len(values), lambda i, j: entry.subs(i=i, j=j))
    return all(whole[:n, :n].det() == QQ(value) for n, value in enumerate(values, 1))


def _task(problem):
    def check(found):
        is_sound = found.status != "disproved" and not found.gaps()
        return {"correct": is_sound and has_stored_values(problem), "status": found.status}

    return partial(verdict, problem), check


def tasks():
    return [(problem["id"], partial(_task, problem)) for problem in load()]
