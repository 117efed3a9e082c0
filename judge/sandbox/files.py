"""Reads and removes what an untrusted program left behind."""

import os
import stat
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import BinaryIO

from judge.sandbox.server.disk import open_folder


def open_regular(path: Path | str) -> BinaryIO | None:
    """The file, or None if it is missing, unreadable, a link, a pipe or anything else.

    Only the last part of the path is distrusted.
    """
    try:
        descriptor = os.open(path, os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK | os.O_NOCTTY)
    except OSError:
        return None
    if not stat.S_ISREG(os.fstat(descriptor).st_mode):
        os.close(descriptor)
        return None
    os.set_blocking(descriptor, True)
    return os.fdopen(descriptor, "rb")


def remove_tree(path: Path | str) -> None:
    """Removes it whatever its depth and modes, and follows no link. It need not exist."""
    try:
        os.rmdir(path)
    except FileNotFoundError:
        pass
    except NotADirectoryError:
        os.unlink(path)
    except OSError:
        with suppress(FileNotFoundError):
            _empty(os.fspath(path))
            os.rmdir(path)


def _empty(path: str) -> None:
    """Lifts each subfolder's folders to the top, so that depth costs no stack or descriptors."""
    top = open_folder(path, None)
    try:
        pending = _unlink_files(top)
        taken = set(pending)
        spare_names = (name for name in map(str, count()) if name not in taken)
        while pending:
            name = pending.pop()
            folder = open_folder(name, top)
            try:
                for inner in _unlink_files(folder):
                    os.close(open_folder(inner, folder))  # moving a folder writes to it
                    pending.append(next(spare_names))
                    os.rename(inner, pending[-1], src_dir_fd=folder, dst_dir_fd=top)
            finally:
                os.close(folder)
            os.rmdir(name, dir_fd=top)
    finally:
        os.close(top)


def _unlink_files(folder: int) -> list[str]:
    """Unlinks all but the folders, and gives their names."""
    with os.scandir(folder) as listing:
        entries = [(entry.name, entry.is_dir(follow_symlinks=False)) for entry in listing]
    for name, is_folder in entries:
        if not is_folder:
            os.unlink(name, dir_fd=folder)
    return [name for name, is_folder in entries if is_folder]
