"""Time sage_redct and the peers that are installed, and check every answer."""

import argparse
import gc
import json
import os
import re
import subprocess
import sys
from functools import partial
from pathlib import Path

from benchmarks import (
    cases,
    determinants,
    identities,
    large,
    multiple,
    problems,
    programs,
    q_sums,
    report,
)
from benchmarks.runner import measure

DOCS = Path(__file__).parent.parent / "docs"
CYCLIC = r"easy-.*|sum-3.|deep-degree|grz-([6-9]|10)|int-(chebyshev|beukers|deep-pole|1|3)"
WARM_UP = {"expression": "legendre_P(k, x)*binomial(n, k)", "sum_over": "k", "operators": "Sn Dx"}
WARM_UP_INTEGRAL = {"expression": "x^n*exp(t*x)", "integrate_over": "x", "operators": "Dt"}
PEER_WARM_UP = {"expression": "binomial(n, k)", "sum_over": "k", "operators": "Sn"}


def _import_time():
    script = "import sage.all, timeit; print(timeit.timeit('import sage_redct', number=1))"
    # An installed package has its bytecode; the first run writes it.
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
    command = [sys.executable, "-c", script]
    runs = (subprocess.check_output(command, env=environment) for _ in range(3))
    return {"seconds": min(map(float, runs))}


def _tasks():
    """By section, the pairs of a name and a task."""

    def each(program, select=lambda problem: True):
        return lambda: [(p["id"], partial(program, p)) for p in problems.load() if select(p)]

    peers = programs.peers()
    return {
        "ours": each(programs.ours),
        "from-ideal": each(partial(programs.ours, as_ideal=True)),
        "verify": each(programs.certificates, lambda problem: problem["group"] != "frontier"),
        "cyclic": each(
            partial(programs.ours, algorithm="cyclic"), lambda p: re.fullmatch(CYCLIC, p["id"])
        ),
        "examples": cases.examples,
        "identities": identities.tasks,
        "large": large.tasks,
        "multiple": multiple.tasks,
        "q-sums": q_sums.tasks,
        "determinants": determinants.tasks,
        "three-way": programs.three_way,
        "growth": cases.growth,
        "closures": partial(cases.closures, False),
        **({"ore-closures": partial(cases.closures, True)} if "ore_algebra" in peers else {}),
        **{name: each(*entry) for name, entry in peers.items()},
    }


def _warmed_up(section, task):
    """A fork must touch its memory and start its helpers anew, so it solves small cases first."""
    if section.startswith("ore"):
        for problem in (PEER_WARM_UP, WARM_UP_INTEGRAL):
            programs.ore_algebra(problem)[0]()
    for problem in (PEER_WARM_UP, WARM_UP, WARM_UP_INTEGRAL):
        programs.ours(problem)[0]()
    return task()


def _update_docs(results):
    page = DOCS / "performance.md"
    text = page.read_text(encoding="utf-8")
    for name, table in report.sections(results).items():
        text = re.sub(rf"(?s)(<!-- {name} -->\n).*?(<!-- end -->)", rf"\g<1>{table}\n\g<2>", text)
    page.write_text(text, encoding="utf-8")
    if "ours" in results:
        report.plot(results, DOCS / "performance.png")


def main():
    tasks = _tasks()
    parser = argparse.ArgumentParser(prog="benchmarks", description=__doc__)
    parser.add_argument(
        "sections", nargs="*", help=f"among import, {', '.join(tasks)}; by default all"
    )
    parser.add_argument("--only", default=".*", help="a regular expression for the problems' names")
    parser.add_argument("--cap", type=int, default=60, help="seconds for one measurement")
    parser.add_argument("--results", type=Path, help="a JSON file to add the measurements to")
    parser.add_argument(
        "--docs", action="store_true", help="rewrite the figures in docs/performance.md"
    )
    options = parser.parse_args()
    sections = options.sections or ["import", *tasks]
    if unknown := set(sections) - {"import", *tasks}:
        parser.error(f"no section {min(unknown)}; a peer must be installed")
    # Otherwise each process would spend a collection on Sage's start-up objects.
    gc.freeze()

    results = {"import": {"import": _import_time()}} if "import" in sections else {}
    for section in filter(tasks.get, sections):
        for name, task in tasks[section]():
            if re.fullmatch(options.only, name):
                result = results.setdefault(section, {})[name] = measure(
                    partial(_warmed_up, section, task), options.cap
                )
                print(
                    section,
                    name,
                    report.cell(result),
                    result.get("error", ""),
                    file=sys.stderr,
                    flush=True,
                )
    own = [
        r
        for section, found in results.items()
        if section not in report.PEERS
        for r in found.values()
    ]
    if options.results:
        earlier = json.loads(options.results.read_text()) if options.results.exists() else {}
        results = earlier | {name: earlier.get(name, {}) | found for name, found in results.items()}
        options.results.write_text(json.dumps(results))
    print("\n\n".join(report.sections(results).values()))
    if options.docs:
        _update_docs(results)
    sys.exit(any("error" in result or not result.get("correct", True) for result in own))


if __name__ == "__main__":
    main()
