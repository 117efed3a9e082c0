"""Keeps from a program where its input lies.

/proc/self tells it the path of each file that it holds, and Landlock lets it learn the size of any
file whose path it knows. The size of the answer beside the input tells YES from NO.
"""

import fcntl
import os
import stat
import tempfile

_LARGEST_IN_MEMORY = 1 << 20
_HAS_MEMFD = hasattr(os, "memfd_create") and hasattr(fcntl, "F_ADD_SEALS")


def nameless_copy(descriptor: int) -> int | None:
    """A new descriptor for the same bytes. None if this one is not a file with a name."""
    status = os.fstat(descriptor)
    if not (stat.S_ISREG(status.st_mode) and status.st_nlink):
        return None
    if status.st_size <= _LARGEST_IN_MEMORY and _HAS_MEMFD:
        copy = os.memfd_create("input", os.MFD_CLOEXEC | os.MFD_ALLOW_SEALING)
        try:
            _fill(copy, descriptor, status.st_size)
            fcntl.fcntl(copy, fcntl.F_ADD_SEALS, fcntl.F_SEAL_GROW)
        except OSError:
            os.close(copy)
            raise
        return copy
    with tempfile.TemporaryFile() as file:
        _fill(file.fileno(), descriptor, status.st_size)
        return os.open(f"/proc/self/fd/{file.fileno()}", os.O_RDONLY)


def _fill(copy: int, source: int, size: int) -> None:
    done = 0
    while done < size and (sent := os.sendfile(copy, source, done, size - done)):
        done += sent
    os.lseek(copy, 0, os.SEEK_SET)
