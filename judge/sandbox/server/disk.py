"""Walks the folders of a running program, which may be changing them to mislead us."""

import os
import stat

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

MAX_ENTRIES = 20_000
MAX_DEPTH = 64
ENTRY_BYTES = 4096  # the least that any file or folder counts for
_FOLDER = os.O_RDONLY | os.O_DIRECTORY | os.O_NOFOLLOW


class Unmeasurable(Exception):
    """The tree is too deep, or part of it cannot be listed."""


def holds_more_than(limit: int, folders: "Sequence[str]") -> bool:
    total = 0
    try:
        for count, (_, _, status) in enumerate(entries(folders), 1):
            total += max(status.st_size, ENTRY_BYTES)
            if total > limit or count > MAX_ENTRIES:
                return True
    except Unmeasurable:
        return True
    return total > limit


def entries(folders: "Sequence[str]") -> "Iterator[tuple[int, str, os.stat_result]]":
    """The descriptor of its folder, the name and the status of everything below the folders."""
    for folder in folders:
        yield from _below(folder, None, 0)


def open_folder(name: str, parent: int | None) -> int:
    """Opens a folder, whatever its mode, and never through a link."""
    try:
        descriptor = os.open(name, _FOLDER, dir_fd=parent)
    except PermissionError:
        try:
            os.chmod(name, 0o700, dir_fd=parent, follow_symlinks=False)
        except (NotImplementedError, ValueError):  # it has just become a link
            raise NotADirectoryError(name) from None
        descriptor = os.open(name, _FOLDER, dir_fd=parent)
    try:
        mode = os.fstat(descriptor).st_mode
        if mode & 0o700 != 0o700:
            os.fchmod(descriptor, stat.S_IMODE(mode) | 0o700)
    except OSError:
        os.close(descriptor)
        raise
    return descriptor


def _below(
    name: str, parent: int | None, depth: int
) -> "Iterator[tuple[int, str, os.stat_result]]":
    if depth > MAX_DEPTH:
        raise Unmeasurable
    try:
        folder = open_folder(name, parent)
    except PermissionError:
        raise Unmeasurable from None
    except OSError:
        return
    try:
        for entry in os.listdir(folder):
            try:
                status = os.lstat(entry, dir_fd=folder)
            except OSError:
                continue
            yield folder, entry, status
            if stat.S_ISDIR(status.st_mode):
                yield from _below(entry, folder, depth + 1)
    finally:
        os.close(folder)
