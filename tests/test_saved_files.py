"""Files written by earlier releases open in a fresh process. They must never be written again."""

import subprocess
import sys
from pathlib import Path

FOLDER = Path(__file__).parent / "data" / "format-1"

# By file, something that only the whole object can answer.
CHECKS = {
    "annihilator": "v.rank() == 2",
    "certificate": "v.function().has(binomial(SR.wild(0), SR.wild(1)))",
    "class": "str(v.lift()) == '-181/5525*n + 1113/5525'",
    "closed-form": "v.expression.subs(n=3) == 42 and str(v).endswith('for n >= 0')",
    "element": "v.parent().verify()",
    "form": "v(v.domain().gen()) == v(v.domain().gen()) != 0",
    "ideal": "v.verify()",
    "integral": "v.terms(3) == [1/QQ(2), 1/QQ(4), 1/QQ(4)] and v.assumptions() == []",
    "operator": "v.order() == 3",
    "relation": "str(v.operator) == 'Sn - 4' and str(v.region) == '[n >= 0]'",
    "sum": "v.terms(4) == [1, 3, 11, 42]",
    "verdict": "v and v.assumptions() == [] and str(v.operator) == 'Sn - 2' and len(v.steps) == 6",
}


def test_every_file_of_format_1_opens():
    assert {path.stem for path in FOLDER.iterdir()} == CHECKS.keys()
    lines = ["from sage.all import *"]
    for name, check in CHECKS.items():
        lines += [f"v = load({str(FOLDER / name)!r})", f"assert repr(v) and {check}, {name!r}"]
    subprocess.run([sys.executable, "-c", "\n".join(lines)], check=True)
