"""
The one function that saved data names. It must stay here.

Formats are described in docs/architecture.md.
"""

from importlib import import_module
from typing import Any

VERSION = 2

# For each kind of saved object, the module and the function that read it.
_READERS = {
    "function": ("telescoping.storage", "read_function"),
}


def check_version(version: int) -> None:
    if version > VERSION:
        raise ValueError(f"this was saved in format {version}; upgrade sage_redct to open it")


def restore(version: int, kind: str, *data: Any) -> Any:
    check_version(version)
    module, name = _READERS[kind]
    return getattr(import_module(f"sage_redct.{module}"), name)(*data)


def saved_as(kind: str, *data: Any) -> tuple[Any, ...]:
    """The result of a ``__reduce__``."""
    return restore, (VERSION, kind, *data)
