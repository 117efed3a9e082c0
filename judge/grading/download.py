"""Splits what a teacher downloaded into one hand-in for each student."""

import os
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from judge.errors import UserError
from judge.grading.naming import Label, labels
from judge.spec.archive import unpack
from judge.spec.text_file import unreadable

MAX_STUDENTS = 20_000
_MAX_WRAPPERS = 4
_PROJECT_PARTS = {"main", "src"}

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
    if os.path.isdir(path):
        entries = _entries(path.resolve(), {}, {each.resolve() for each in skip})
    elif _is_zip(path):
        entries = _zipped_entries(path, scratch / "download")
    else:
        entries = _lone_entry(path)
    for level in range(_MAX_WRAPPERS):
        inner = _unwrapped(entries, path, scratch / f"download-{level}")
        if inner is None:
            break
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


def _unwrapped(entries: list[Entry], given: Path, spare: Path) -> list[Entry] | None:
    """What is inside, where the only entry is the whole class rather than one student."""
    if len(entries) != 1 or entries[0].label.system != "plain":
        return None
    label, path, faults = entries[0]
    if os.path.islink(path):
        return None
    try:
        if not label.file:
            inner = _entries(path, faults)
        elif _is_zip(path):
            inner = _zipped_entries(path, spare)
        else:
            return None
    except UserError:
        return None  # it is told as that student's fault
    if any(each.label.system != "plain" for each in inner):
        return inner
    names = {PurePosixPath(each.path.name).stem.casefold() for each in inner}
    # Zipping a folder, and unzipping it on Windows, both add a level.
    added = not label.file and (_is_zip(given) or label.name == given.name)
    return inner if added and len(names) > 1 and not names & _PROJECT_PARTS else None
