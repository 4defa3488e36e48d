from pathlib import Path

from setuptools import find_packages, setup

setup(
    name="sage_redct",
    version="0.1.0",
    description="Reduction-based creative telescoping for SageMath",
    long_description=Path(__file__).with_name("README.md").read_text(encoding="utf-8"),
    long_description_content_type="text/markdown",
    license="GPL-2.0-or-later",
    packages=find_packages(include=["sage_redct", "sage_redct.*"]),
    package_data={"sage_redct": ["py.typed"]},
    python_requires=">=3.11",
    # Sage is left out on purpose: pip would lay passagemath over an existing SageMath.
    install_requires=["numpy>=1.22", "python-flint>=0.9", "threadpoolctl>=3", "tqdm>=4.60"],
    extras_require={
        "passagemath": ["passagemath-standard>=10.8.13,<10.9"],
        "cluster": ["distributed"],
        "test": [
            "pytest",
            "pytest-xdist",
            "hypothesis",
            "nbclient",
            "nbformat",
            "sphinx",
            "distributed",
        ],
        "lint": ["ruff", "mypy", "import-linter"],
        "notebooks": ["jupyterlab"],
    },
)
