"""
Published identities, and falsified versions of them, through ``prove_identity``.

``python tests/identities.py [ids] [-j processes]`` tries each with every choice of operators.
"""

import ast
import json
import re
import sys
from collections import Counter
from itertools import product
from pathlib import Path
from random import Random

import forked
from claims import (
    REFUSALS,
    FalseStatementError,
    check_proof,
    check_refutation,
    compare,
    described,
    meets,
    random_point,
)
from oracle import Oracle, source, symbols, syntax
from oracle_functions import CONSTANTS
from sage.all import SR, sage_eval

from sage_redct import functions, prove_identity

ENTRIES = json.loads((Path(__file__).parent / "data" / "identities.json").read_text())
FUNCTIONS = {name: getattr(functions, name) for name in functions.__all__}
# For a function, another solution of its equations.
PARTNERS = {
    "bessel_J": "bessel_Y({})",
    "bessel_I": "bessel_K({})",
    "bessel_K": "bessel_I({})",
    "spherical_bessel_J": "spherical_bessel_Y({})",
    "legendre_P": "legendre_Q({})",
    "chebyshev_T": "chebyshev_U({})",
    "airy_ai": "airy_bi({})",
    "fibonacci": "lucas({})",
    "lucas": "fibonacci({})",
    "sin": "cos({})",
    "cos": "sin({})",
    "exp": "exp(-({}))",
    "sqrt": "(-sqrt({}))",
    **dict.fromkeys(["erf", "erfc", "log", "arctan", "arcsin", "arccos", "harmonic_number"], "1"),
}


def parse(text):
    """A side as a Sage expression. Every name is a symbol, ``e`` and ``i`` too."""
    names = set(re.findall(r"\b[a-z]\w*\b(?![(=])", text)) - CONSTANTS.keys()
    return SR(sage_eval(text, FUNCTIONS | {name: SR.var(name) for name in names}))


def evaluate(expression, point):
    """The value in mpmath of a text or a Sage expression, with its held sums and integrals."""
    text = expression if isinstance(expression, str) else source(SR(expression))
    return Oracle().value(text, {str(name): str(value) for name, value in point.items()})


def known_point(entry):
    """Where the identity was verified. Without values for the integers, all of them were."""
    integers = {name: str(entry["start"] + 3) for name in entry["integers"]}
    return integers | {name: str(value) for name, value in entry["at"].items()}


def _parameters(entry):
    return [name for name in symbols(entry["lhs"], entry["rhs"]) if name not in entry["integers"]]


def operator_choices(entry):
    singles = [f"S{name}" for name in entry["integers"]]
    singles += [f"D{name}" for name in _parameters(entry)]
    return list(dict.fromkeys(["", *singles, entry["operators"]]))


def _other_solution(text):
    """The text with the first of its functions that has a partner replaced by it, or ``None``."""
    calls = [node for node in ast.walk(syntax(text)) if isinstance(node, ast.Call)]
    for name, partner in PARTNERS.items():
        for node in calls:
            if node.func.id == name and symbols(ast.unparse(node)):
                other = partner.format(", ".join(map(ast.unparse, node.args)))
                return ast.unparse(syntax(text)).replace(ast.unparse(node), other)
    return None


def versions(entry):
    """The right side and its falsifications, by name."""
    right, is_zero = entry["rhs"], entry["rhs"] == "0"
    found = {"true": right, "scaled": "1" if is_zero else f"3/2*({right})"}
    if not is_zero:
        other = _other_solution(right) or f"({right})/10^6"
        found |= {"zero": "0", "other solution": f"{right} + ({other})"}
    # These agree with the right side in the first nine values or coefficients.
    for name in entry["integers"][:1]:
        found["late term"] = f"{right} + binomial({name}, 9)"
    derived = [name[1:] for name in entry["operators"].split() if name[0] == "D"]
    for name in (derived or _parameters(entry))[:1]:
        found["high power"] = f"{right} + {name}^9"
    return found


def _points(entry, integers):
    """The known point, then others; only the given ``integers`` move."""
    known, random = known_point(entry), Random(entry["id"])
    yield known
    for _ in range(100):
        moved = {name: str(entry["start"] + random.choice([0, 1, 2, 5])) for name in integers}
        yield known | random_point(random, _parameters(entry)) | moved


def _check_false_proof(entry, verdict, right, case):
    known = known_point(entry)
    # Raising all integers together keeps inequalities between them.
    raised = {name: str(int(known[name]) + 10) for name in entry["integers"]}
    first = dict.fromkeys(entry["integers"], str(entry["start"]))
    points = [known | raised, known | first, *_points(entry, entry["integers"])]
    # The left side is known to equal the right one here, even if the oracle cannot evaluate it.
    if meets(verdict.conditions(), known) and compare(entry["rhs"], right, known)[0] == "different":
        message = f"{case}\n  is proved, but false at {described(known)}"
        raise FalseStatementError(message, verdict)
    # Some falsifications are true, such as a multiple of a side that is zero.
    return "proved" if check_proof(verdict, entry["lhs"], right, points, case, 4) else "UNCLEAR"


def check_call(entry, operators, version):
    """The outcome of one call; an ``AssertionError`` for a false statement."""
    left, right, known = entry["lhs"], versions(entry)[version], known_point(entry)
    case = f"prove_identity({left}, {right}, {operators or None!r}, start={entry['start']})"
    sides = parse(left), parse(right)
    try:
        verdict = prove_identity(*sides, operators or None, start=entry["start"])
    except REFUSALS:
        return "refused"
    if verdict.status == "undecided" or (verdict.status == "disproved" and version != "true"):
        return verdict.status
    if version != "true":
        return _check_false_proof(entry, verdict, right, case)
    if verdict.status == "disproved":
        # Outside its domain, a published identity may well be false.
        is_sure = check_refutation(verdict, left, right, known, entry["integers"], case)
        return "disproved elsewhere" if is_sure else "UNCLEAR"
    # The conditions must not allow more than is true. An unshifted integer counts as generic.
    shifted = [name for name in entry["integers"] if f"S{name}" in operators.split()]
    check_proof(verdict, left, right, _points(entry, shifted), case, 3)
    outcome = "proved with gaps" if verdict.gaps() else "proved"
    return outcome + ", but not at the point" * (not meets(verdict.conditions(), known))


def calls(entry):
    return list(product(operator_choices(entry), versions(entry)))


def check(entry, omitted_versions=()):
    """The outcomes by operators and version; an ``AssertionError`` for a false statement."""
    chosen = (call for call in calls(entry) if call[1] not in omitted_versions)
    return {call: check_call(entry, *call) for call in chosen}


def _print_table(title, counts):
    releases = ["proved", "assumed", "open"]
    print(f"\n{title:42}" + "".join(f"{each:>9}" for each in releases))
    for outcome in sorted({outcome for outcome, _ in counts}):
        print(f"  {outcome:40}" + "".join(f"{counts[outcome, each]:9}" for each in releases))


def main():
    parser = forked.parser(__doc__, 20)
    parser.add_argument("ids", nargs="*", help="ids, parts or families; all entries by default")
    parser.add_argument("--own", action="store_true", help="only the entry's own operators")
    parser.add_argument("--true", action="store_true", help="no falsified versions")
    options = parser.parse_args()
    tasks = [
        (entry, operators, version)
        for entry in ENTRIES
        if not options.ids or {entry["id"], entry["part"], entry["family"]} & set(options.ids)
        for operators, version in calls(entry)
        if (operators == entry["operators"] or not options.own)
        and (version == "true" or not options.true)
    ]
    # Sage's lazy imports are then done once, not in each child.
    check_call(ENTRIES[0], "Sn", "true")
    titles = ["own operators, by release", "no operators", "other operators", "falsified"]
    tables, failures = {title: Counter() for title in titles}, 0
    for (entry, operators, version), outcome, message, seconds in forked.run(
        lambda task: check_call(*task), tasks, options.processes, options.seconds
    ):
        is_own = operators == entry["operators"]
        rows = [is_own, not operators, operators and not is_own] if version == "true" else [0] * 3
        for title, is_member in zip(titles, [*rows, version != "true"], strict=True):
            tables[title][outcome, entry["release"]] += bool(is_member)
        is_lost = rows[0] and entry["release"] == "proved" and outcome != "proved"
        failures += outcome in forked.FAILURES
        if outcome in (*forked.FAILURES, "UNCLEAR") or is_lost or options.verbose:
            head = f"{entry['id']} [{operators}] {version}, {outcome}, {seconds:.1f} s"
            print(head + f"\n{message.rstrip()}" * bool(message), flush=True)
    for title, counts in tables.items():
        if +counts:
            _print_table(title, +counts)
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main())
