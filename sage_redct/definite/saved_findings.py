"""The saved form of a sum or an integral, with what has been derived about it."""

from contextlib import suppress
from fractions import Fraction
from typing import Any

from sage_redct.definite.boundary.equations import Equation
from sage_redct.definite.findings import Findings
from sage_redct.definite.pointwise.condition_text import Statement
from sage_redct.definite.pointwise.conditions import Condition, Kind, Ledger
from sage_redct.definite.pointwise.integer_regions import Chamber
from sage_redct.definite.pointwise.residue_classes import Piecewise
from sage_redct.definite.premises import read_given, write_given
from sage_redct.definite.results import Line
from sage_redct.dfinite.definition import spelled_out
from sage_redct.dfinite.trees import ZERO, Tree
from sage_redct.effort import finishes_within
from sage_redct.errors import TelescopingError
from sage_redct.operators.generators import generator_named
from sage_redct.telescoping.saved_values import read_value, write_value
from sage_redct.telescoping.storage import (
    read_operators,
    read_tree,
    write_operators,
    write_tree,
)

# Saving spends about so many seconds on the equations that are not known yet.
ALLOWANCE = 1.0


def _write_equation(equation: Equation) -> dict[str, Any]:
    support = equation.support
    # Without the modules of its inner sums, a right-hand side is of no use for closed forms.
    is_explicit = not any(
        each.contains(lambda part: bool(spelled_out(part))) for each in support.formulas
    )
    factors = equation.factors if is_explicit else ()
    return {
        "operators": write_operators(equation.algebra, [equation.operator, *factors]),
        "shifts": [each.full_name for each in support.chambers[0].generators],
        "classes": [dict(each.classes) for each in support.chambers],
        "formulas": [write_tree(each if factors else ZERO) for each in support.formulas],
        "region": [(write_tree(f), *n.as_integer_ratio()) for f, n in support.conditions().items()],
    }


def _read_equation(data: dict[str, Any], findings: Findings) -> Equation:
    algebra, (operator, *factors) = read_operators(data["operators"])
    generators = list(map(generator_named, data["shifts"]))
    chambers = [Chamber(findings.context, generators, each) for each in data["classes"]]
    for chamber in chambers:
        chamber.conditions = {read_tree(f): Fraction(*least) for f, *least in data["region"]}
    support = Piecewise(chambers, list(map(read_tree, data["formulas"])))
    return Equation(algebra, operator, support, tuple(factors))


def _write_ledger(ledger: Ledger) -> dict[str, Any]:
    return {
        "conditions": [(kind.name, write_tree(value)) for kind, value in ledger.conditions],
        "gaps": list(ledger.gaps),
        "exceptions": list(map(write_tree, ledger.exceptions)),
    }


def _read_ledger(data: dict[str, Any]) -> Ledger:
    conditions = (Condition(Kind[kind], read_tree(value)) for kind, value in data["conditions"])
    exceptions = dict.fromkeys(map(read_tree, data["exceptions"]))
    return Ledger(dict.fromkeys(conditions), dict.fromkeys(data["gaps"]), exceptions)


def _complete(findings: Findings) -> None:
    """Take the steps that nearly every user of the saved object will want."""
    # The cost of work with radicals is not counted well enough to bound it.
    has_radicals = any(each.algebra.field.moduli for each in findings.lines)
    if len(findings.generators) == 1 and not has_radicals:
        findings.equation(findings.generators[0])
        if findings.integers:
            findings.given()


def write_findings(findings: Findings) -> dict[str, Any]:
    data: dict[str, Any] = {
        "held": write_tree(findings.typed),
        "generators": [each.full_name for each in findings.generators],
        "assuming": list(map(write_given, findings.premises.given)),
        "limits": {name: int(min(value, 10**30)) for name, value in findings.limits.items()},
    }
    with suppress(TelescopingError, NotImplementedError, ValueError):
        data["lines"] = [each.written() for each in findings.lines]
        finishes_within(ALLOWANCE, lambda: _complete(findings))
    if "lines" not in data:
        return data
    known = vars(findings)
    return data | {
        "omitted": findings.omitted,
        "walls": [each.written() for each in known["walls"]] if "walls" in known else None,
        "start": known.get("start"),
        "equations": {g.full_name: _write_equation(e) for g, e in findings.equations.items()},
        "asked": [each.full_name for each in findings.asked],
        "regions": write_value(findings.regions),
        "values": {index: each and write_tree(each) for index, each in findings.values.items()},
        "ledger": _write_ledger(findings.context.ledger),
    }


def read_problem(data: dict[str, Any]) -> tuple[Tree, Any, None, Any]:
    """The arguments of the constructor."""
    given = list(map(read_given, data.get("assuming", ())))
    return read_tree(data["held"]), tuple(map(generator_named, data["generators"])), None, given


def read_findings(data: dict[str, Any], findings: Findings) -> None:
    findings.lines, findings.omitted = list(map(Line.read, data["lines"])), data["omitted"]
    if data["walls"] is not None:
        findings.walls = list(map(Line.read, data["walls"]))
    if data["start"] is not None:
        findings.start = data["start"]
    for name, each in data["equations"].items():
        findings.equations[generator_named(name)] = _read_equation(each, findings)
    findings.asked = list(map(generator_named, data["asked"]))
    findings.regions = {key: Statement(*each) for key, each in read_value(data["regions"]).items()}
    findings.values = {index: each and read_tree(each) for index, each in data["values"].items()}
    findings.context.ledger.absorb(_read_ledger(data["ledger"]))
