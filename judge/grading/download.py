"""Splits what a teacher downloaded into one hand-in for each student."""

import os
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from judge.errors import UserError
from judge.grading.naming import Label, labels
from judge.grading.wrapper import are_students, is_project
from judge.spec.archive import unpack
from judge.spec.text_file import unreadable

MAX_STUDENTS = 20_000
_MAX_WRAPPERS = 4

Faults = Mapping[str, UserError]


class Entry(NamedTuple):
    """A file or folder at the top of the download."""

    label: Label
    path: Path
    faults: Faults  # what could not be unpacked, by name below it; "" is the entry itself


@dataclass(frozen=True, eq=False)
class HandIn:
    entries: tuple[Entry, ...]

    @property
    def label(self) -> Label:
        return self.entries[0].label


def find_hand_ins(path: Path, scratch: Path, skip: Collection[Path] = ()) -> list[HandIn]:
    """`skip` holds the teacher's own files, which may lie in the same folder."""
    skip = {each.resolve() for each in skip}
    if os.path.isdir(path):
        entries = _entries(path.resolve(), {}, skip)
    elif _is_zip(path):
        entries = _zipped_entries(path, scratch / "download")
    else:
        entries = _lone_entry(path)
    inner: list[Entry] | None = entries
    for level in range(_MAX_WRAPPERS):
        outer = inner or []
        inner = _inside(outer, scratch / f"download-{level}", skip)
        if inner and _is_class(inner, outer[0].label, path if outer is entries else None):
            entries = inner
    by_owner: dict[tuple[str, str], list[Entry]] = defaultdict(list)
    for entry in entries:
        by_owner[entry.label.owner].append(entry)
    if not by_owner:
        remedy = "Name a Moodle or Canvas download, or a folder with an entry for each student."
        raise UserError("there are no hand-ins here", remedy, path)
    if len(by_owner) > MAX_STUDENTS:
        problem = f"there are more than {MAX_STUDENTS:,} hand-ins here"
        raise UserError(problem, "Check that it is the right folder.", path)
    return [HandIn(tuple(each)) for each in by_owner.values()]


def single_hand_in(path: Path, scratch: Path) -> HandIn:
    """The folder or file as one student's work, unless Moodle or Canvas named what is in it."""
    if not os.path.isdir(path) or any(os.scandir(path)):
        found = find_hand_ins(path, scratch)
        if any(each.label.system != "plain" for each in found):
            if len(found) > 1:
                problem = f"--gradescope takes one hand-in, and there are {len(found):,} here"
                raise UserError(problem, "Name one student's folder, or use --csv.", path)
            return found[0]
    return HandIn(tuple(_lone_entry(path)))


def _lone_entry(path: Path) -> list[Entry]:
    try:
        real = path.resolve(strict=True)
    except OSError as error:
        raise unreadable(path, error) from None
    name = os.path.basename(os.path.abspath(path))
    if label := labels([(name, real.is_dir())]).get(name):
        return [Entry(label, real, {})]
    raise UserError("this name is a hidden file's", "Rename it.", path)


def _is_zip(path: Path) -> bool:
    return path.suffix.lower() == ".zip"


def _zipped_entries(archive: Path, folder: Path) -> list[Entry]:
    faults: dict[str, UserError] = {}
    unpack(archive, folder, faults=faults)
    return _entries(folder, faults)


def _entries(folder: Path, faults: Faults, skip: Collection[Path] = ()) -> list[Entry]:
    """A link is listed, never followed: it may have come from a student's zip."""
    is_folder: dict[str, bool] = {}
    below: dict[str, dict[str, UserError]] = defaultdict(dict)
    for name, fault in faults.items():
        top, _, rest = name.strip("/").partition("/")
        is_folder[top] = bool(rest)
        below[top][rest] = fault
    try:
        with os.scandir(folder) as found:
            is_folder |= {each.name: each.is_dir(follow_symlinks=False) for each in found}
    except OSError as error:
        if not faults:
            raise unreadable(folder, error) from None
    kept = sorted(item for item in is_folder.items() if folder / item[0] not in skip)
    return [Entry(label, folder / name, below[name]) for name, label in labels(kept).items()]


def _inside(entries: list[Entry], spare: Path, skip: Collection[Path]) -> list[Entry] | None:
    """What the only entry holds, if it could be the whole class rather than one student."""
    if len(entries) != 1 or entries[0].label.system != "plain":
        return None
    label, path, faults = entries[0]
    if os.path.islink(path) or (not label.file and is_project([path])):
        return None
    try:
        if not label.file:
            return _entries(path, faults, skip)
        return _zipped_entries(path, spare) if _is_zip(path) else None
    except UserError:
        return None  # it is told as that student's fault


def _is_class(inner: list[Entry], wrapper: Label, parent: Path | None) -> bool:
    """`parent` is what the teacher named, if the wrapper lies right in it."""
    paths = [each.path for each in inner]
    if any(each.label.system != "plain" for each in inner) or are_students(paths):
        return True
    # Zipping a folder, and unzipping it on Windows, both add a level.
    added = parent and not wrapper.file and (_is_zip(parent) or wrapper.name == parent.name)
    return (
        bool(added) and len({path.stem.casefold() for path in paths}) > 1 and not is_project(paths)
    )
