"""Linux calls that `os` lacks."""

import ctypes
import os

PR_SET_PDEATHSIG = 1
PR_SET_CHILD_SUBREAPER = 36
PR_SET_NO_NEW_PRIVS = 38
PR_SET_THP_DISABLE = 41

_libc = ctypes.CDLL(None, use_errno=True)
_syscall = _libc.syscall
_syscall.restype = ctypes.c_long
_syscall.argtypes = [ctypes.c_void_p] * 6  # each takes a number or the address of some bytes
_prctl = _libc.prctl
_prctl.argtypes = [ctypes.c_ulong] * 5
_libc.clone.argtypes = [ctypes.c_void_p, ctypes.c_void_p, ctypes.c_int, ctypes.c_void_p]
_libc.mprotect.argtypes = [ctypes.c_void_p, ctypes.c_size_t, ctypes.c_int]

Argument = int | bytes


def syscall(
    number: int, a: Argument = 0, b: Argument = 0, c: Argument = 0, d: Argument = 0, e: Argument = 0
) -> int:
    return _checked(_syscall(number, a, b, c, d, e))


def clone(function: int, stack_top: int, flags: int, argument: int) -> int:
    return _checked(_libc.clone(function, stack_top, flags, argument))


def protect(address: int, length: int, protection: int) -> None:
    _checked(_libc.mprotect(address, length, protection))


def prctl(option: int, value: int) -> None:
    _checked(_prctl(option, value, 0, 0, 0))


def _checked(result: int) -> int:
    if result < 0:
        code = ctypes.get_errno()
        raise OSError(code, os.strerror(code))
    return result
