"""Tells a folder that holds a whole class from the folder of a class's only student."""

import os
import re
from collections.abc import Sequence
from itertools import islice
from pathlib import Path

from judge.engine.build.starts import reads_input
from judge.spec.litter import is_ignored
from judge.spec.suffixes import SOURCE_SUFFIXES

_PROJECT_ROOTS = {"main", "src"}
_PART_OR_ATTEMPT = re.compile(
    r"old|new|final|backup|docs?|tests?|data|build|include|tools|scripts|venv|node_modules"
    r"|(?:v|version|attempt|try|part|task)[ _-]?\d+"
)
_MOST_READ = 50
_MOST_BYTES = 1 << 16


def is_project(paths: Sequence[Path]) -> bool:
    return any(path.stem.casefold() in _PROJECT_ROOTS for path in paths)


def are_students(paths: Sequence[Path]) -> bool:
    """Whether a folder's entries are several people's folders and zips, and no program's parts."""
    if is_project(paths) or any(map(_is_source, paths)):
        return False
    named = [path for path in paths if not _PART_OR_ATTEMPT.fullmatch(path.stem.casefold())]
    zips = [path for path in named if path.suffix.lower() == ".zip"]
    folders = [path for path in named if os.path.isdir(path) and not path.is_symlink()]
    if len({path.stem for path in zips} | {path.name for path in folders}) < 2:
        return False
    reading = [any(map(_reads, found)) for folder in folders if (found := _sources(folder))]
    one_program = not zips and len(reading) > 1 and sum(reading) == 1
    return not one_program


def _is_source(path: Path) -> bool:
    return path.suffix.lower() in SOURCE_SUFFIXES and os.path.isfile(path) and not path.is_symlink()


def _sources(folder: Path) -> list[Path]:
    paths = (
        Path(parent, name)
        for parent, _, names in os.walk(folder)
        for name in sorted(names)
        if not is_ignored(name)
    )
    return list(islice(filter(_is_source, paths), _MOST_READ))


def _reads(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return reads_input(file.read(_MOST_BYTES).decode("latin-1"))
    except OSError:
        return False
