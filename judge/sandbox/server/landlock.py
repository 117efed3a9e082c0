"""Landlock: which files a program may open, and whom it may signal. See landlock(7)."""

import ctypes
import errno
import os
import stat
import struct

from judge.sandbox.server.kernel import syscall
from judge.sandbox.server.script import Script

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

_CREATE_RULESET, _ADD_RULE = 444, 445  # on every architecture
_PATH_BENEATH = 1

_EXECUTE, _WRITE_FILE, _READ_FILE, _READ_DIR = 1, 2, 4, 8
_MAKE_CHAR, _MAKE_SOCK, _MAKE_BLOCK = 1 << 6, 1 << 9, 1 << 11
_REFER, _TRUNCATE, _IOCTL_DEV = 1 << 13, 1 << 14, 1 << 15
_OF_FILES = _EXECUTE | _WRITE_FILE | _READ_FILE | _TRUNCATE | _IOCTL_DEV

READ = _EXECUTE | _READ_FILE | _READ_DIR
WRITE = (_IOCTL_DEV - 1) & ~(_MAKE_CHAR | _MAKE_SOCK | _MAKE_BLOCK)
INPUT = _READ_FILE
OUTPUT = _READ_FILE | _WRITE_FILE | _TRUNCATE

# The first version of the ABI that controls each.
REFER_ABI, TRUNCATE_ABI, TCP_ABI, IOCTL_ABI, SCOPE_ABI = 2, 3, 4, 5, 6

_RULE = struct.Struct("=Qi")  # rights, and a descriptor
_OWN_PROC_RULE = ctypes.create_string_buffer(_RULE.pack(READ, -1))
_AT_FDCWD = -100
_AT_ONCE = 64  # descriptors


def abi() -> int:
    return syscall(_CREATE_RULESET, 0, 0, 1)


def lasting_rules(version: int, paths: "Sequence[str]", rights: int = READ) -> list[bytes]:
    """Rules for any number of rulesets, which hold their paths open until `discard`.

    A path that is missing gets none. One written as "folder/." may only be listed.
    """
    rules = []
    rights &= _handled(version)
    try:
        for path in paths:
            try:
                descriptor = os.open(path, os.O_PATH)
            except (FileNotFoundError, NotADirectoryError, PermissionError):
                continue
            granted = _READ_DIR if path.endswith("/.") else rights
            rules.append(_rule(descriptor, granted, _is_folder(descriptor)))
    except BaseException:
        discard(rules)
        raise
    return rules


def discard(rules: list[bytes]) -> None:
    for rule in rules:
        os.close(_RULE.unpack(rule)[1])


class Ruleset:
    """Denies all that the given version of the ABI can, but for what is then allowed."""

    def __init__(self, version: int) -> None:
        self._version = version
        self._handled = _handled(version)
        tcp = 0b11 if version >= TCP_ABI else 0  # binding and connecting
        scopes = 0b11 if version >= SCOPE_ABI else 0  # abstract sockets and signals
        attributes = struct.pack("=QQQ", self._handled, tcp, scopes)
        self._descriptor = syscall(_CREATE_RULESET, attributes, len(attributes))

    def add(self, rules: list[bytes]) -> None:
        for rule in rules:
            try:
                syscall(_ADD_RULE, self._descriptor, _PATH_BENEATH, rule)
            except OSError as error:
                if error.errno != errno.EBADFD:  # a pipe or the like, which needs no rule
                    raise

    def allow(self, descriptor: int, rights: int, is_folder: bool = False) -> None:
        self.add([_rule(descriptor, rights & self._handled, is_folder)])

    def allow_reading(self, paths: "Sequence[str]") -> None:
        for start in range(0, len(paths), _AT_ONCE):
            rules = lasting_rules(self._version, paths[start : start + _AT_ONCE])
            try:
                self.add(rules)
            finally:
                discard(rules)

    def allow_path(self, path: str, rights: int) -> None:
        descriptor = os.open(path, os.O_PATH)
        try:
            self.allow(descriptor, rights, _is_folder(descriptor))
        finally:
            os.close(descriptor)

    def enforce(self, script: Script) -> int:
        """Adds the steps that bind a child, which may also read its own /proc/self.

        The one whose index is given opens that folder. The rule lapses if it is closed.
        """
        rule, path = ctypes.addressof(_OWN_PROC_RULE), script.data(b"/proc/self")
        opening = script.call(
            "openat", _AT_FDCWD, path, os.O_PATH | os.O_CLOEXEC, result_to=rule + 8
        )
        script.call("landlock_add_rule", self._descriptor, _PATH_BENEATH, rule)
        script.call("landlock_restrict_self", self._descriptor)
        return opening

    def close(self) -> None:
        os.close(self._descriptor)


def _handled(version: int) -> int:
    """The rights over files that this version controls."""
    later = _REFER * (version >= REFER_ABI) + _TRUNCATE * (version >= TRUNCATE_ABI)
    return _REFER - 1 + later + _IOCTL_DEV * (version >= IOCTL_ABI)


def _rule(descriptor: int, rights: int, is_folder: bool) -> bytes:
    return _RULE.pack(rights if is_folder else rights & _OF_FILES, descriptor)


def _is_folder(descriptor: int) -> bool:
    return stat.S_ISDIR(os.fstat(descriptor).st_mode)
