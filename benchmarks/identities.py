"""Published identities, proved from their sides, their integers and their start alone."""

import json
from functools import cache, partial
from pathlib import Path

from sage.all import QQ, SR

from benchmarks.problems import expression
from sage_redct import prove_identity

FILE = Path(__file__).parent.parent / "tests" / "data" / "identities.json"


@cache
def load():
    return json.loads(FILE.read_text(encoding="utf-8"))


def _task(entry):
    sides = expression(entry["lhs"]), expression(entry["rhs"])
    values = dict.fromkeys(entry["integers"], entry["start"] + 3) | entry["at"]
    point = {SR.var(name): QQ(value) for name, value in values.items()}

    def check(verdict):
        holds = all(each.subs(point) for each in verdict.conditions())
        return {"proved": bool(verdict) and not verdict.gaps() and holds}

    return partial(prove_identity, *sides, integers=entry["integers"], start=entry["start"]), check


def tasks():
    return [(entry["id"], partial(_task, entry)) for entry in load()]
