"""Executes the notebooks on the Sage kernel of this interpreter."""

import json
import os
import sys
from pathlib import Path

import pytest

nbclient = pytest.importorskip("nbclient")
nbformat = pytest.importorskip("nbformat")

ROOT = Path(__file__).parent.parent
NOTEBOOKS = sorted(ROOT.glob("notebooks/*.ipynb"))


@pytest.fixture(autouse=True)
def kernel(tmp_path, monkeypatch):
    folder = tmp_path / "kernels" / "sagemath"
    folder.mkdir(parents=True)
    command = [sys.executable, "-m", "sage.repl.ipython_kernel", "-f", "{connection_file}"]
    (folder / "kernel.json").write_text(json.dumps({"argv": command, "display_name": "Sage"}))
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path))
    monkeypatch.setenv("PYTHONPATH", str(ROOT), prepend=os.pathsep)


def outputs(notebook):
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


def verdicts(notebook):
    """The outputs that say whether a check passed; they are the same on every Sage."""
    texts = (
        each.get("text") or each.get("data", {}).get("text/plain", "") for each in outputs(notebook)
    )
    words = ("True", "False", "Proved.", "Disproved.", "Undecided.")
    return [text.split()[0] for text in texts if text.startswith(words)]


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_notebook(path):
    stored, fresh = (nbformat.read(path, as_version=4) for _ in range(2))
    nbclient.NotebookClient(fresh, timeout=240, coalesce_streams=True).execute()
    assert outputs(stored)
    assert all(output.output_type != "error" for output in outputs(stored))
    assert verdicts(fresh) == verdicts(stored)
    assert "equal: False" not in str(outputs(fresh))
