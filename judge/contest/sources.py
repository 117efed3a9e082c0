"""Finds the files that a row names. Whoever writes the rows must not reach any others."""

import os
import stat
from pathlib import Path

from judge.contest.store import FOLDER as STORE_FOLDER
from judge.errors import UserError
from judge.model.program import MIB
from judge.spec.programs import MAX_MIB, read_program
from judge.spec.text_file import unreadable

_LONGEST_PATH = 1000


class Sources:
    """Every run of a live contest looks at every source, so each folder is resolved only once."""

    def __init__(self, folder: Path) -> None:
        root = os.path.realpath(folder)
        self._inside = os.path.join(root, "")
        self._real = {root: root, "/": "/"}

    def files(self, written: str) -> dict[str, Path]:
        if "\0" in written or len(written) > _LONGEST_PATH:
            raise UserError("this is not a file's name", "Correct the row.")
        path = os.path.join(self._inside, written)
        if "\\" in written and not os.path.lexists(path):
            path = os.path.join(self._inside, written.replace("\\", "/"))
        folder, _, name = os.path.normpath(path).rpartition("/")
        real = os.path.join(self._resolved(folder), name)
        top = real.removeprefix(self._inside).partition("/")[0]
        if not real.startswith(self._inside) or top in ("", STORE_FOLDER):
            problem = "a submission must lie inside the contest's folder"
            raise UserError(problem, "Copy it there, and give its path from there.")
        status = _status(real)
        if stat.S_ISLNK(status.st_mode):
            raise UserError("a submission cannot be a link", "Put the file itself there.")
        if stat.S_ISREG(status.st_mode) and status.st_size <= MAX_MIB * MIB:
            return {name: Path(real)}
        return read_program(Path(real)).files

    def _resolved(self, folder: str) -> str:
        below = []
        while (folder := folder or "/") not in self._real:
            below.append(folder)
            folder = folder.rpartition("/")[0]
        real = self._real[folder]
        for each in reversed(below):
            real = os.path.join(real, each.rpartition("/")[2])
            self._real[each] = real = os.path.realpath(real) if os.path.islink(real) else real
        return real


def _status(path: str) -> os.stat_result:
    try:
        return os.lstat(path)
    except PermissionError as error:
        raise unreadable(Path(path), error) from None
    except OSError:
        raise UserError("there is no such file or folder", "Check the path.") from None
