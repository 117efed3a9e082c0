"""Pairs inputs with answers, in whichever way a folder names them."""

import re
from collections.abc import Iterable
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from judge.errors import UserError
from judge.spec.suffixes import HEADER_SUFFIXES, SOURCE_SUFFIXES

_INPUTS = ("in", "input", "inputs", "inp", "entrada", "entradas", "i")
# Where a test has several, the earliest counts: NAME.out may be some program's output.
_ANSWERS = (
    *(f"expected{gap}{word}" for gap in ("_", "-", " ", "") for word in ("output", "outputs")),
    *("ans", "answer", "answers", "expected", "sol", "ok", "a"),
    *("out", "output", "outputs", "res", "saida", "saidas", "saída", "saídas", "o"),
)
_ROLE = "|".join(word for word in (*_INPUTS, *_ANSWERS) if len(word) > 1)
_FOLDERS = frozenset(_ROLE.split("|")) - {"sol", "ok", "res"}
_FILE_NAMES = [
    re.compile(pattern, re.IGNORECASE | re.DOTALL)
    for pattern in (
        rf"(?P<name>.+)\.(?P<role>{_ROLE}|a)(\.txt)?",  # 1.in
        rf"(?P<name>.+)\.(?P<role>{_ROLE})(?P<more>\.?[0-9]+[a-z]?)",  # sum.in.1
        rf"(?P<role>{_ROLE})[ _-]?(?P<name>[0-9][^.]*|)(\.txt|\.dat)?",  # input1.txt
        r"(?P<role>input|output|i(?=\.[0-9])|o(?=\.[0-9]))[._-](?P<name>.+?)(\.txt)?",  # I.1
        rf"(?P<name>.+?)[ _-](?P<role>{_ROLE})(?P<more>[ _-]?[0-9]+)?(\.txt|\.dat)?",  # 1_in
    )
]
_NOT_TESTS = SOURCE_SUFFIXES | HEADER_SUFFIXES | {".md", ".pdf", ".tex", ".zip", ".exe", ".png"}


class Pair(NamedTuple):
    input: Path | None
    answer: Path | None
    unused: tuple[Path, ...] = ()  # more files that are named like its answer


def pair_up(files: Iterable[tuple[str, Path]]) -> dict[str, Pair]:
    """By test name, in natural order. A name is empty where the files have none but their role."""
    inputs: dict[str, Path] = {}
    answers: dict[str, list[tuple[int, Path]]] = {}
    others = {}
    for relative, path in files:
        role, name = _classified(relative)
        if role is None:
            others[name] = path
        elif role in _INPUTS:
            if inputs.setdefault(name, path) != path:
                problem = f"this and {inputs[name]} are both the input of the test '{name}'"
                raise UserError(problem, "Rename or remove one.", path)
        else:
            answers.setdefault(name, []).append((_ANSWERS.index(role), path))
    # An input may have no mark at all: 01 beside 01.a, or 1.txt beside 1.out.
    unmarked = {re.sub(r"\.(txt|dat)$", "", name): path for name, path in others.items()}
    pairs = {}
    for name in sorted({*inputs, *answers}, key=natural_order):
        ranked = [path for _, path in sorted(answers.get(name, ()))]
        given = inputs.get(name) or unmarked.get(name)
        pairs[name] = Pair(given, ranked[0] if ranked else None, tuple(ranked[1:]))
    return pairs


def natural_order(name: str) -> tuple[list[tuple[int, str]], str]:
    """2 comes before 10."""
    parts = re.split(r"([0-9]+)", name.casefold())
    return [(int(part), "") if n % 2 else (0, part) for n, part in enumerate(parts)], name


def _classified(relative: str) -> tuple[str | None, str]:
    """The word that gives a file's role, and its path without that word."""
    *folders, file = relative.split("/")
    marked = [folder.lower() for folder in folders if folder.lower() in _FOLDERS]
    folders = [folder for folder in folders if folder.lower() not in _FOLDERS]
    if PurePosixPath(file).suffix in _NOT_TESTS:
        return None, relative
    match = next(filter(None, (pattern.fullmatch(file) for pattern in _FILE_NAMES)), None)
    if match:
        role, name = match["role"].lower(), match["name"] + (match.groupdict().get("more") or "")
    elif marked and not file.lower().startswith("readme"):
        role, name = "", re.sub(r"\.(txt|dat)$", "", file)
    else:
        return None, relative
    return marked[-1] if marked else role, "/".join([*folders, name]).rstrip("/")
