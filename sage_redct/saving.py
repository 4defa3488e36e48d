"""
The one function that saved data names. It must stay here.

Formats are described in docs/architecture.md.
"""

from importlib import import_module
from typing import Any

VERSION = 2

# For each kind of saved object, the module and the function that read it.
_READERS = {
    "algebra": ("telescoping.saved_values", "read_algebra"),
    "certificate": ("telescoping.certificate", "read_certificate"),
    "classes": ("reduction.classes", "ReducedFunctions"),
    "closed form": ("definite.results", "read_closed_form"),
    "coefficient ideal": ("coefficients.ideal", "_restore_coefficient_ideal"),
    "definite": ("definite.sum_or_integral", "_restore"),
    "element": ("telescoping.element", "_restore_element"),
    "form": ("reduction.morphism", "CanonicalForm"),
    "function": ("telescoping.storage", "read_function"),
    "guess": ("guessing.entry", "read_guess"),
    "ideal": ("telescoping.ideal", "_restore_ideal"),
    "iterated ideal": ("telescoping.iterated_ideal", "_restore_iterated_ideal"),
    "name": ("telescoping.storage", "read_named_function"),
    "order bound": ("telescoping.classical", "read_order_bound"),
    "relation": ("definite.results", "read_relation"),
    "telescoping ideal": ("telescoping.telescoping_ideal", "_restore_telescoping_ideal"),
    "verdict": ("definite.proofs.verdict", "read_verdict"),
    "WZ pair": ("telescoping.classical", "read_wz_pair"),
}


def restore(version: int, kind: str, *data: Any) -> Any:
    if version > VERSION:
        raise ValueError(f"this was saved in format {version}; upgrade sage_redct to open it")
    module, name = _READERS[kind]
    return getattr(import_module(f"sage_redct.{module}"), name)(*data)


def saved_as(kind: str, *data: Any) -> tuple[Any, ...]:
    """The result of a ``__reduce__``."""
    return restore, (VERSION, kind, *data)


def written(value: Any) -> Any:
    """For the layers below the one that knows how."""
    return import_module("sage_redct.telescoping.saved_values").write_value(value)
