"""Lists the files of one hand-in, with zips opened and what tools leave behind left out."""

import os
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from judge.errors import UserError
from judge.grading.download import Entry, Faults, HandIn
from judge.model.program import MIB
from judge.spec.archive import unpack
from judge.spec.litter import is_ignored, is_litter
from judge.spec.programs import MAX_MIB
from judge.spec.tree import Tree
from judge.text import printable

MAX_FILES = 20_000
MAX_ZIPS = 20
MAX_ZIP_DEPTH = 4

_TOOL_FOLDERS = {"node_modules", "site-packages", "venv", "cmakefiles", "nbproject"}
_OTHER_ARCHIVES = (".rar", ".7z", ".tar", ".gz", ".tgz", ".bz2", ".xz")
# A browser or file manager makes main (1).py of a second main.py, and Canvas main-1.py.
_CANVAS_COPY = re.compile(
    r"(?: ?\(\d+\))?(?:-(?:\d|[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}))?(?=\.\w+$)"
)


@dataclass
class Contents:
    """Names are relative and printable. A zip is a folder in them: `work.zip/main.c`."""

    files: dict[str, Path] = field(default_factory=dict)
    faults: dict[str, str] = field(default_factory=dict)  # what could not be read, and why
    notes: list[str] = field(default_factory=list)
    hidden: list[str] = field(default_factory=list)  # left out for their names
    in_environments: set[str] = field(default_factory=set)  # files beside a pyvenv.cfg
    uploads: dict[str, int] = field(default_factory=dict)  # Canvas's number for each top name

    def upload(self, name: str) -> int:
        return self.uploads.get(name.partition("/")[0], 0)


def read_contents(hand_in: HandIn, scratch: Path) -> Contents:
    """Zips are unpacked below `scratch`. Whatever is wrong is a fault, never an exception."""
    reader = _Reader(scratch)
    for name, entry in _named(hand_in, reader.contents.notes):
        reader.add_entry(name, entry)
    return reader.contents


def _named(hand_in: HandIn, notes: list[str]) -> Iterator[tuple[str, Entry]]:
    """Canvas makes util-1.py of a second util.py, which `import util` would not find."""
    if hand_in.label.system != "canvas":
        yield from ((entry.label.file, entry) for entry in hand_in.entries)
        return
    copies = defaultdict(list)
    for entry in sorted(hand_in.entries, key=lambda each: each.label.upload):
        copies[_CANVAS_COPY.sub("", entry.label.file)].append(entry)
    for name, entries in copies.items():
        if len(entries) > 1 and entries[0].label.file != name:  # part-1.py and part-2.py
            yield from ((entry.label.file, entry) for entry in entries)
            continue
        if len(entries) > 1:
            latest = printable(entries[-1].label.file)
            notes.append(f"Took {latest}, the latest of {len(entries)} uploads of that name.")
        yield name, entries[-1]


class _Reader:
    def __init__(self, scratch: Path) -> None:
        self.contents = Contents()
        self._scratch = scratch
        self._zips = 0
        self._spare_bytes = MAX_MIB * MIB

    def add_entry(self, name: str, entry: Entry) -> None:
        name = printable(name)
        self.contents.uploads[name] = entry.label.upload
        self._add_faults(name, entry.faults)
        if os.path.islink(entry.path):
            self.contents.faults[name] = "this is a link, and links are not followed here"
        elif os.path.isdir(entry.path):
            self._add_folder(Tree(entry.path), entry.path, name, 0)
        elif os.path.lexists(entry.path):
            self._add_file(Tree(entry.path.parent), entry.path, name, 0)

    def _add_faults(self, prefix: str, faults: Faults) -> None:
        for name, error in faults.items():
            parts = name.lower().split("/")
            if not any(part != ".." and _is_clutter(part) for part in parts):
                self.contents.faults[_joined(prefix, name)] = error.problem

    def _add_folder(self, tree: Tree, folder: Path, prefix: str, depth: int) -> None:
        try:
            files, folders = tree.listing(folder)
        except UserError as error:
            self.contents.faults[prefix] = error.problem
            return
        if folder != tree.root and ("pyvenv.cfg" in files or folder.name.lower() == "venv"):
            # An editor may save the student's own script at the top of the environment.
            files, folders = {n: path for n, path in files.items() if n.endswith(".py")}, {}
            self.contents.in_environments.update(_joined(prefix, name) for name in files)
        elif not files:
            self.contents.hidden += [_joined(prefix, name) for name in _hidden(folder)]
        for name, path in files.items():
            if len(self.contents.files) + len(self.contents.faults) >= MAX_FILES:
                self.contents.faults[""] = f"there are more than {MAX_FILES:,} files"
                return
            self._add_file(tree, path, _joined(prefix, name), depth)
        for name, path in folders.items():
            if not _is_clutter(name) or name.lower() == "venv":
                self._add_folder(tree, path, _joined(prefix, name), depth)

    def _add_file(self, tree: Tree, path: Path, name: str, depth: int) -> None:
        try:
            real = tree.file(path)
            if name.lower().endswith(".zip"):
                self._add_zip(real, name, depth + 1)
            elif name.lower().endswith(_OTHER_ARCHIVES):
                raise UserError("of archives, only zips are opened")
            elif self.contents.files.setdefault(name, real) != real:
                raise UserError("two files have this name")
        except UserError as error:
            self.contents.faults[name] = error.problem

    def _add_zip(self, archive: Path, name: str, depth: int) -> None:
        self._zips += 1
        if depth > MAX_ZIP_DEPTH or self._zips > MAX_ZIPS:
            raise UserError(f"a hand-in may hold {MAX_ZIPS} zips, {MAX_ZIP_DEPTH} deep")
        folder = self._scratch / str(self._zips)
        faults: dict[str, UserError] = {}
        self._spare_bytes -= unpack(
            archive, folder, max_mib=self._spare_bytes / MIB, max_files=MAX_FILES, faults=faults
        )
        self._add_faults(name, faults)
        self._add_folder(Tree(folder), folder, name, depth)


def _hidden(folder: Path) -> list[str]:
    return sorted(path.name for path in folder.glob(".*") if not is_litter(path.name))


def _is_clutter(name: str) -> bool:
    return is_ignored(name) or name.lower() in _TOOL_FOLDERS


def _joined(prefix: str, name: str) -> str:
    return "/".join(filter(None, (prefix, printable(name))))
