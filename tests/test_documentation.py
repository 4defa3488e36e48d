"""Runs every ``sage:`` example of the docstrings, the README and the manual."""

import doctest
import inspect
import re
import subprocess
import sys
from pathlib import Path

import pytest
import sage.all
from sage.repl.preparse import preparse

import sage_redct
from sage_redct.operators import ore

ROOT = Path(__file__).parent.parent
SOURCES = [
    *Path(sage_redct.__file__).parent.rglob("*.py"),
    ROOT / "README.md",
    *ROOT.glob("docs/*.md"),
]
FILES = sorted(path for path in SOURCES if "sage: " in path.read_text(encoding="utf-8"))


class Checker(doctest.OutputChecker):
    def check_output(self, want, got, flags):
        # As in Sage's doctests, an error may be named without its module.
        return super().check_output(want, re.sub(r"^sage_redct\.[a-z_.]+\.", "", got), flags)


def blocks(path):
    """Each docstring on its own, or a whole page."""
    text = path.read_text(encoding="utf-8")
    found = text.split('"""')[1::2] if path.suffix == ".py" else [text.replace("```", "\n")]
    return [block for block in found if "sage: " in block]


@pytest.mark.parametrize("path", FILES, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_examples(path):
    runner = doctest.DocTestRunner(
        Checker(), optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    )
    for block in blocks(path):
        text = re.sub(r"(?m)^(\s*)\.\.\.\.:", r"\1...", re.sub(r"(?m)^(\s*)sage:", r"\1>>>", block))
        names = vars(sage.all) | {name: getattr(sage_redct, name) for name in sage_redct.__all__}
        names["x"] = sage.all.SR.var("x")
        test = doctest.DocTestParser().get_doctest(text, names, path.name, str(path), 0)
        test.examples = [
            e for e in test.examples if ore.package() or "optional - ore_algebra" not in e.source
        ]
        for example in test.examples:
            example.source = preparse(example.source) + "\n"
        runner.run(test)
    assert runner.failures == 0


def test_public_names_have_examples():
    for name in set(sage_redct.__all__) - {"limits"}:
        assert "sage: " in inspect.getdoc(getattr(sage_redct, name)), name


def test_the_reference_builds_without_warnings(tmp_path):
    pytest.importorskip("sphinx")
    subprocess.run(
        [sys.executable, "-m", "sphinx", "-W", "-q", ROOT / "docs/api", tmp_path], check=True
    )
    assert "telescoping_ideal" in (tmp_path / "index.html").read_text(encoding="utf-8")


def test_the_demonstration():
    script = f"import runpy; runpy.run_path({str(ROOT / 'tools/demo.py')!r})"
    assert "Proved." in subprocess.check_output([sys.executable, "-c", script], text=True)
