"""Published identities, proved from their sides, their integers and their start alone."""

import json
import re
from functools import cache, partial
from pathlib import Path

from sage.all import QQ, SR, sage_eval

from sage_redct import functions, prove_identity

FILE = Path(__file__).parent.parent / "tests" / "data" / "identities.json"


@cache
def load():
    return json.loads(FILE.read_text(encoding="utf-8"))


def _side(text):
    """Every name is a symbol, ``e`` and ``i`` too."""
    names = set(re.findall(r"\b[a-z]\w*\b(?![(=])", text)) - {"pi", "oo", "euler_gamma"}
    known = {name: getattr(functions, name) for name in functions.__all__}
    return SR(sage_eval(text, known | {name: SR.var(name) for name in names}))


def _task(entry):
    sides = _side(entry["lhs"]), _side(entry["rhs"])
    values = dict.fromkeys(entry["integers"], entry["start"] + 3) | entry["at"]
    point = {SR.var(name): QQ(value) for name, value in values.items()}

    def check(verdict):
        holds = all(each.subs(point) for each in verdict.conditions())
        return {"proved": bool(verdict) and not verdict.gaps() and holds}

    return partial(prove_identity, *sides, integers=entry["integers"], start=entry["start"]), check


def tasks():
    return [(entry["id"], partial(_task, entry)) for entry in load()]
