"""Expands the commands that a statement defines for itself, such as \\maxn."""

import re
from collections.abc import Mapping
from typing import NamedTuple

MAX_DEPTH = 8
MAX_GROWTH = 200_000  # characters

_TOKEN = re.compile(
    r"(?P<kept>\\begin\{(verbatim|lstlisting)\}.*?(?:\\end\{\2\}|\Z)|\\(?:url|href)\{[^{}\n]*\}"
    r"|\\verb([^\w\s])[^\n]*?\3)"
    r"|(?P<definition>\\(?:(?:re)?newcommand|providecommand|def|(?P<operator>DeclareMathOperator))"
    r"\*?\s*\{?(?P<name>\\[a-zA-Z]+)\s*\}?\s*(?:\[(?P<count>\d)\]|(?P<marks>(?:#\d)*))\s*(?=\{))"
    r"|(?P<unused>\\iffalse\b.*?(?:\\(?:else|fi)\b|\Z)|\\end\{document\}.*)"
    r"|(?P<command>\\(?:[a-zA-Z]+|.))"
    r"|(?P<comment>%[^\n]*(?:\n[ \t]*(?![ \t\n]))?)",
    re.DOTALL,
)
_BRACES = re.compile(r"\\.|[{}]", re.DOTALL)
_ARGUMENT = re.compile(r"\s*(\\[a-zA-Z]+|.|)", re.DOTALL)


class _Macro(NamedTuple):
    arguments: int
    body: str


def expanded(text: str, given: Mapping[str, str]) -> str:
    """Also drops comments. Raises ValueError if the text grows out of all measure."""
    macros = {name: _Macro(0, body) for name, body in given.items()}
    limit = len(text) + MAX_GROWTH
    for _ in range(MAX_DEPTH):
        text, before = _expanded_once(text, macros, limit), text
        if text == before:
            break
    return text


def _expanded_once(text: str, macros: dict[str, _Macro], limit: int) -> str:
    parts, position, length = [], 0, 0
    while match := _TOKEN.search(text, position):
        parts.append(text[position : match.start()])
        position = match.end()
        if match["definition"]:
            body, position = _argument(text, position)
            count = int(match["count"] or len(match["marks"] or "") // 2)
            body = rf"\operatorname{{{body}}}" if match["operator"] else body
            macros[match["name"]] = _Macro(count, body)
        elif macro := macros.get(match["command"]):
            body, position = _applied(macro, text, position, limit - length)
            parts.append(body)
            length += len(body)
        elif not (match["comment"] or match["unused"]):
            parts.append(match[0])
    return "".join(parts) + text[position:]


def _applied(macro: _Macro, text: str, position: int, room: int) -> tuple[str, int]:
    values = {}
    for number in range(1, macro.arguments + 1):
        values[f"#{number}"], position = _argument(text, position)
    pieces = [values.get(piece, piece) for piece in re.split(r"(#\d)", macro.body)]
    if sum(map(len, pieces)) > room:
        raise ValueError("the statement's commands expand without end")
    # The braces keep \le\maxn from becoming one word, and x^\maxn whole.
    return "{" + "".join(pieces) + "}", position


def _argument(text: str, position: int) -> tuple[str, int]:
    first = _ARGUMENT.match(text, position)
    assert first
    if first[1] != "{":
        return first[1], first.end()
    depth = 0
    for brace in _BRACES.finditer(text, first.start(1)):
        depth += {"{": 1, "}": -1}.get(brace[0], 0)
        if depth == 0:
            return text[first.end() : brace.start()], brace.end()
    return text[first.end() :], len(text)
