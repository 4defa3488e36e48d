"""The text of an operator as tokens, from the ways in which people type or paste it."""

import re
from typing import NamedTuple

_TOKEN = re.compile(r"(\s*)([0-9]*\.[0-9]*|[0-9]+[eE][-+]?[0-9]+|[0-9]+|[^\W\d]\w*|\*\*|\S)")
_SIGNS = str.maketrans(
    dict.fromkeys("\N{MINUS SIGN}\N{EN DASH}\N{HYPHEN}", "-")
    | dict.fromkeys("\N{MIDDLE DOT}\N{DOT OPERATOR}\N{MULTIPLICATION SIGN}", "*")
    | {"\N{ASTERISK OPERATOR}": "*", "{": "(", "}": ")"}
)
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")


class Token(NamedTuple):
    text: str
    is_spaced: bool = False


def tokens_of(text: str) -> list[Token]:
    text = re.sub(r"\b([SDQ])_\{(\w+)\}", r"\1_\2", text)
    text = re.sub("⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda found: f"^({found[0].translate(_RAISED)})", text)
    return [Token(each, bool(gap)) for gap, each in _TOKEN.findall(text.translate(_SIGNS))]


def names_in(text: str) -> list[str]:
    return list(dict.fromkeys(each.text for each in tokens_of(text) if each.text.isidentifier()))


def without_subscript(name: str) -> str:
    """``Sn`` for ``S_n``."""
    return name[0] + name[2:] if re.fullmatch(r"[SDQ]_[^\W\d_]\w*", name) else name
