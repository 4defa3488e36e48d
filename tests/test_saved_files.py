"""Saved results open in a fresh process. The files under data/ must never be written again."""

import pickletools
import subprocess
import sys
import zlib
from pathlib import Path

import pytest
import results
from sage.all import dumps, loads, save
from support import NAMES

from sage_redct import declare_function
from sage_redct.definite import findings
from sage_redct.saving import VERSION, restore

DATA = Path(__file__).parent / "data"
WITHOUT_ORE = "sys.path[:] = [p for p in sys.path if not os.path.isdir(p + '/ore_algebra')]"

# By file, something that only the whole object can answer.
FORMAT_1 = {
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


def open_in_a_fresh_process(folder, checks, first="", texts=None):
    assert {path.stem for path in folder.iterdir()} == checks.keys()
    lines = ["import os, sys", first, "from sage.all import *"]
    for name, check in checks.items():
        lines += [f"v = load({str(folder / name)!r})", "from sage_redct import annihilator"]
        if texts:
            lines.append(f"assert sorted(repr(v)) == sorted({texts[name]!r}), repr(v)")
        lines.append(f"assert repr(v) and {check}, {name!r}")
        lines.append(f"v = loads(dumps(v)); assert {check} and loads(dumps(v)) == v, {name!r}")
    subprocess.run([sys.executable, "-c", "\n".join(lines)], check=True)


@pytest.fixture(scope="module")
def made():
    return results.results()


def test_every_file_of_format_1_opens():
    open_in_a_fresh_process(DATA / "format-1", FORMAT_1)


def test_every_file_of_format_2_opens():
    open_in_a_fresh_process(DATA / "format-2", results.CHECKS)


def test_every_kind_opens_without_ore_algebra(made, tmp_path):
    for name, value in made.items():
        save(value, str(tmp_path / name))
    texts = {name: repr(value) for name, value in made.items()}
    open_in_a_fresh_process(tmp_path, results.CHECKS, WITHOUT_ORE, texts)


@pytest.mark.parametrize("name", results.CHECKS)
def test_a_copy_equals_the_original_and_names_one_function(made, name):
    data = dumps(made[name])
    assert loads(data) == made[name] and not loads(data) != made[name]  # noqa: SIM202
    words = (str(argument) for _, argument, _ in pickletools.genops(zlib.decompress(data)))
    named = {each.split()[0] for each in words if each.startswith(("sage_redct", "ore_algebra"))}
    assert named == {"sage_redct.saving"}


def test_different_results_differ(made):
    assert made["sum"] != made["q-sum"] and made["verdict"] != made["refutation"]
    assert made["certificate"] != made["ideal"].certificate("Sn*(Sn^2 - 4*Sn + 2)")


def test_a_saved_sum_is_not_derived_again(made, monkeypatch):
    data, text = dumps(made["sum"]), repr(made["sum"])
    for name in ("quickest_analysis", "analysis_of", "Atlas"):
        monkeypatch.delattr(findings, name)
    copy = loads(data)
    assert repr(copy) == text and copy.recurrence() == made["sum"].recurrence()
    assert copy.terms(6) == made["sum"].terms(6) and copy.closed_form() is not None


def test_declared_functions_under_a_raised_limit_and_in_expressions(own_limits, tmp_path):
    own_limits.rank = 300
    save(declare_function("wide", "n", ["Sn^260 - 2"]), str(tmp_path / "wide"))
    save(declare_function("inside", "n", ["Sn - 5"])(NAMES["n"]) + 1, str(tmp_path / "inside"))
    checks = {"wide": "str(v) == 'wide'", "inside": "annihilator(v, 'Sn').rank() == 2"}
    open_in_a_fresh_process(tmp_path, checks)


def test_a_later_format_asks_for_an_upgrade():
    with pytest.raises(ValueError, match="upgrade"):
        restore(VERSION + 1, "ideal", {})
