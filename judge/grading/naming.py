"""Tells from a name at the top of a download whose work it is."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Literal

from judge.spec.suffixes import SOURCE_SUFFIXES

System = Literal["moodle", "canvas", "plain"]

_MOODLE = re.compile(
    r"(?P<name>.*?)(?:_(?P<id>\d+))?_assignsubmission_[a-z0-9]+(?:_(?P<file>.*))?", re.DOTALL
)
_CANVAS = re.compile(
    r"(?:(?P<anonymous_late>LATE_)?anon_(?P<anonymous>[A-Za-z0-9]{5})"
    r"|(?P<name>[^\s.A-Z]*?)_(?P<late>LATE_|late_)?(?P<id>\d+))"
    r"_(?:(?P<upload>\d+)_(?P<file>.+)|(?P<typed>text\.html|link\.html))",
    re.DOTALL,
)
_SYSTEM_FILES = {"__macosx", "thumbs.db", "desktop.ini"}
_WORK_SUFFIXES = SOURCE_SUFFIXES | {".zip"}
FEEDBACK_FILE = "feedback.html"


@dataclass(frozen=True)
class Label:
    """What one name says."""

    system: System
    owner: tuple[str, str]  # equal for all of one student's entries
    name: str
    feedback: str  # where the student's page goes in a zip for upload
    file: str  # the name that the student gave it; empty for a folder made for the student
    identifier: str = ""
    late: bool = False
    upload: int = 0  # Canvas numbers its files in the order that they arrive


def labels(entries: Iterable[tuple[str, bool]]) -> dict[str, Label]:
    """Labels each (name, is a folder). What an operating system left there gets no label."""
    entries = [(entry, is_folder) for entry, is_folder in entries if not _is_litter(entry)]
    canvas = _canvas_labels([entry for entry, is_folder in entries if not is_folder])
    return {
        entry: _moodle(entry, is_folder) or canvas.get(entry) or _plain(entry, is_folder)
        for entry, is_folder in entries
    }


def moodle_feedback(name: str, participant: str) -> str:
    # Moodle takes whatever follows the first underscore for the participant's number.
    safe_name = re.sub(r"[\W_]+", " ", name).strip()
    return f"{safe_name}_{participant}_assignsubmission_file/{FEEDBACK_FILE}"


def _is_litter(entry: str) -> bool:
    is_work = _MOODLE.fullmatch(entry) or PurePosixPath(entry).suffix.lower() in _WORK_SUFFIXES
    hidden = entry.startswith(".") and not is_work
    return hidden or entry.startswith(("._", ".#", "~$")) or entry.casefold() in _SYSTEM_FILES


def _moodle(entry: str, is_folder: bool) -> Label | None:
    match = _MOODLE.fullmatch(entry)
    if not match:
        return None
    name, identifier, file = _composed(match["name"]), match["id"] or "", match["file"] or ""
    flat = file and not is_folder
    feedback = entry.removesuffix(file) + FEEDBACK_FILE if flat else f"{entry}/{FEEDBACK_FILE}"
    return Label("moodle", (name, identifier), name, feedback, file, identifier)


def _canvas_labels(files: list[str]) -> dict[str, Label]:
    """Nothing where the numbers cannot be Canvas's, as in ana_2026_1_a.py, rui_2026_1_a.py."""
    found = {entry: label for entry in files if (label := _canvas(entry))}
    owners = {label.owner for label in found.values()}
    one_name_each = len({identifier for _, identifier in owners}) == len(owners)
    uploads = [label.upload for label in found.values() if label.upload]
    return found if one_name_each and len(set(uploads)) == len(uploads) else {}


def _canvas(entry: str) -> Label | None:
    match = _CANVAS.fullmatch(entry)
    if not match:
        return None
    identifier = match["id"] or match["anonymous"]
    name = _composed(match["name"] or "") or f"Student {identifier}"
    file = match["file"] or match["typed"]
    late = bool(match["late"] or match["anonymous_late"])
    feedback = entry.removesuffix(file) + FEEDBACK_FILE
    upload = int(match["upload"] or 0)
    return Label("canvas", (name, identifier), name, feedback, file, identifier, late, upload)


def _plain(entry: str, is_folder: bool) -> Label:
    stem = entry if is_folder else PurePosixPath(entry).stem.removesuffix(".tar")
    feedback = f"{entry}/{FEEDBACK_FILE}" if is_folder else f"{stem}.html"
    return Label("plain", (stem, "plain"), _composed(stem), feedback, "" if is_folder else entry)


def _composed(name: str) -> str:
    return unicodedata.normalize("NFC", name).strip()
