"""The text of an operator as tokens, from the ways in which people type or paste it."""

import re
from collections.abc import Set
from typing import NamedTuple
from unicodedata import decomposition, normalize

_TOKEN = re.compile(r"(\s*)([0-9]*\.[0-9]*|[0-9]+[eE][-+]?[0-9]+|[0-9]+|[^\W\d]\w*|\*\*|\S)")
_SIGNS = str.maketrans(
    dict.fromkeys("\N{MINUS SIGN}\N{EN DASH}\N{EM DASH}\N{HYPHEN}", "-")
    | dict.fromkeys("\N{MIDDLE DOT}\N{DOT OPERATOR}\N{MULTIPLICATION SIGN}", "*")
    | {"\N{ASTERISK OPERATOR}": "*", "\N{DIVISION SIGN}": "/", "{": "(", "}": ")"}
)
_RAISED = "".join(
    each for each in map(chr, range(0xA0, 0x2090)) if decomposition(each).startswith("<super>")
)
_LOWERED = "".join(
    each for each in map(chr, range(0x1D00, 0x2C80)) if decomposition(each).startswith("<sub>")
)


class Token(NamedTuple):
    text: str
    is_spaced: bool = False


def tokens_of(text: str) -> list[Token]:
    text = re.sub(r"\b([SDQ])_\{(\w+)\}", r"\1_\2", text)
    text = re.sub(f"([SDQ])([{_LOWERED}]+)", lambda f: f"{f[1]}_{normalize('NFKC', f[2])}", text)
    if re.search(rf"[{_RAISED}]\s*(\^|\*\*)", text):
        raise ValueError(
            f"the operator {text[:60]!r} is ambiguous: a power of a power needs brackets"
        )
    text = re.sub(f"[{_RAISED}]+", lambda found: f"^({normalize('NFKC', found[0])})", text)
    return [Token(each, bool(gap)) for gap, each in _TOKEN.findall(text.translate(_SIGNS))]


def names_in(text: str) -> list[str]:
    return list(dict.fromkeys(each.text for each in tokens_of(text) if each.text.isidentifier()))


def without_subscript(name: str) -> str:
    """``Sn`` for ``S_n``."""
    return name[0] + name[2:] if re.fullmatch(r"[SDQ]_[^\W\d_]\w*", name) else name


def refuse_run_together(text: str, known: Set[str], variables: Set[str]) -> None:
    """For names that are not ``known``, such as ``nSn``, and ``nx`` in ``2nx``."""
    tokens, names = tokens_of(text), known | variables | set(names_in(text))
    for before, (name, is_spaced) in zip([Token(""), *tokens], tokens, strict=False):
        if name in known or len(name) < 2 or not name.isidentifier():
            continue
        parts = re.fullmatch(r"(\w+?)[SDQ]_?([^\W_]+)", name)
        has_operator = parts is not None and (
            parts[1] == parts[2]
            or (parts[2] in variables and {parts[1], without_subscript(parts[1])[1:]} & names)
        )
        is_short = len(name) <= 3 and name[0] not in "SDQ" and not variables.isdisjoint(name)
        follows_number = before.text.isdigit() and not is_spaced
        if has_operator or (follows_number and (is_short or set(name) <= names)):
            raise ValueError(f"{name} is ambiguous: it may be one name or a product; write *")
