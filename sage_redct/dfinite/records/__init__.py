"""
All that we know of each function, in one record. To add a function, add its record to the
``RECORDS`` of a file in this folder, or of a new one.
"""

from functools import cache
from importlib import import_module
from pkgutil import iter_modules

from sage_redct.dfinite.definition import Definition
from sage_redct.dfinite.records.hypergeometric import hypergeometric_record, hypergeometric_shape
from sage_redct.dfinite.records.record import Record
from sage_redct.dfinite.trees import Tree

UNKNOWN = Record("", 0)


@cache
def all_records() -> dict[str, Record]:
    modules = (import_module(f"{__name__}.{each.name}") for each in iter_modules(__path__))
    return {each.name: each for module in modules for each in getattr(module, "RECORDS", ())}


@cache
def _named(name: str) -> Record:
    shape = hypergeometric_shape(name)
    return hypergeometric_record(*shape) if shape else all_records().get(name, UNKNOWN)


def record_of(head: object) -> Record:
    """The record for the head of a tree; an empty one if there is none."""
    return _named(head) if isinstance(head, str) else UNKNOWN


def special_form(tree: Tree) -> Tree | None:
    """A call in simpler functions, if its indices are special."""
    rule = record_of(tree.head).special
    return rule(*tree.arguments) if rule else None


def definition_of(head: object) -> Definition | None:
    return head if isinstance(head, Definition) else record_of(head).definition
