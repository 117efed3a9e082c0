"""Landlock: which files a program may open, and whom it may signal. See landlock(7)."""

import errno
import os
import stat
import struct

from judge.sandbox.server.kernel import syscall

_CREATE_RULESET, _ADD_RULE, _RESTRICT_SELF = 444, 445, 446  # on every architecture
_PATH_BENEATH = 1

_EXECUTE, _WRITE_FILE, _READ_FILE, _READ_DIR = 1, 2, 4, 8
_MAKE_CHAR, _MAKE_SOCK, _MAKE_BLOCK = 1 << 6, 1 << 9, 1 << 11
_REFER, _TRUNCATE, _IOCTL_DEV = 1 << 13, 1 << 14, 1 << 15
_OF_FILES = _EXECUTE | _WRITE_FILE | _READ_FILE | _TRUNCATE | _IOCTL_DEV

READ = _EXECUTE | _READ_FILE | _READ_DIR
WRITE = (_IOCTL_DEV - 1) & ~(_MAKE_CHAR | _MAKE_SOCK | _MAKE_BLOCK)
LIST = _READ_DIR
INPUT = _READ_FILE
OUTPUT = _READ_FILE | _WRITE_FILE | _TRUNCATE

# The first version of the ABI that controls each.
REFER_ABI, TRUNCATE_ABI, TCP_ABI, IOCTL_ABI, SCOPE_ABI = 2, 3, 4, 5, 6

_RULE = struct.Struct("=Qi")


def abi() -> int:
    return syscall(_CREATE_RULESET, 0, 0, 1)


class Ruleset:
    """Denies all that the given version of the ABI can, but for what is then allowed."""

    def __init__(self, version: int) -> None:
        later = ((_REFER, REFER_ABI), (_TRUNCATE, TRUNCATE_ABI), (_IOCTL_DEV, IOCTL_ABI))
        self._handled = _REFER - 1 + sum(right for right, since in later if version >= since)
        tcp = 0b11 if version >= TCP_ABI else 0  # binding and connecting
        scopes = 0b11 if version >= SCOPE_ABI else 0  # abstract sockets and signals
        attributes = struct.pack("=QQQ", self._handled, tcp, scopes)
        self._descriptor = syscall(_CREATE_RULESET, attributes, len(attributes))

    def allow(self, descriptor: int, rights: int, is_folder: bool = False) -> None:
        rights &= self._handled if is_folder else self._handled & _OF_FILES
        try:
            syscall(_ADD_RULE, self._descriptor, _PATH_BENEATH, _RULE.pack(rights, descriptor))
        except OSError as error:
            if error.errno != errno.EBADFD:  # a pipe or the like, which needs no rule
                raise

    def allow_path(self, path: str, rights: int) -> None:
        descriptor = os.open(path, os.O_PATH)
        try:
            self.allow(descriptor, rights, stat.S_ISDIR(os.fstat(descriptor).st_mode))
        finally:
            os.close(descriptor)

    def enforce(self) -> None:
        syscall(_RESTRICT_SELF, self._descriptor)

    def close(self) -> None:
        os.close(self._descriptor)
