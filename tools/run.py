"""Set up an environment in .venv with passagemath, if needed, and run one task in it."""

import argparse
import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = str(ENVIRONMENT / "bin" / "python")

# By task: the extras that it needs, and its commands. Further arguments go to the last one.
TASKS = {
    "demo": ("passagemath", [[PYTHON, "tools/demo.py"]]),
    "test": ("passagemath,test", [[PYTHON, "-m", "pytest", "-n", "auto", "--maxprocesses=4"]]),
    "lint": (
        "lint",
        [
            [PYTHON, "-m", "ruff", "check", "."],
            [PYTHON, "-m", "ruff", "format", "--check", "."],
            [PYTHON, "-m", "mypy"],
            [str(ENVIRONMENT / "bin" / "lint-imports"), "--no-cache"],
        ],
    ),
    "notebooks": ("passagemath,notebooks", [[PYTHON, "-m", "jupyterlab", "notebooks"]]),
    "docs": ("passagemath,test", [[PYTHON, "-m", "sphinx", "-W", "docs/api", "docs/_build"]]),
    "benchmark": ("passagemath", [[PYTHON, "-m", "benchmarks"]]),
}


def run(command):
    path = f"{ENVIRONMENT / 'bin'}{os.pathsep}{os.environ.get('PATH', '')}"
    if status := subprocess.call(command, cwd=ROOT, env=os.environ | {"PATH": path}):
        sys.exit(status)


def install(extras):
    """Install once for each set of extras and each version of setup.py."""
    digest = hashlib.sha256((ROOT / "setup.py").read_bytes() + extras.encode()).hexdigest()
    stamp = ENVIRONMENT / f"installed-{digest[:16]}"
    if stamp.exists():
        return
    if not Path(PYTHON).exists():
        venv.create(ENVIRONMENT, with_pip=True, symlinks=True)
    print(f"Installing [{extras}] in {ENVIRONMENT}; this can take a few minutes.", flush=True)
    run([PYTHON, "-m", "pip", "install", "--quiet", "--prefer-binary", "-e", f".[{extras}]"])
    stamp.touch()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("task", choices=TASKS)
    parser.add_argument("arguments", nargs=argparse.REMAINDER)
    options = parser.parse_args()
    if sys.version_info < (3, 11):  # noqa: UP036
        parser.error("Python 3.11 or later is needed")
    extras, (*first, last) = TASKS[options.task]
    install(extras)
    for command in [*first, last + options.arguments]:
        run(command)


if __name__ == "__main__":
    main()
