"""Has a new process make a list of system calls, the last of which is execve.

A child that runs Python needs a copy of the interpreter, and that copy costs five times as much
as a small program's whole run. A list of calls needs none: its child can borrow our memory, as
after vfork. It shares our descriptors too until execve, so what it opens is ours to keep.
"""

import ctypes
import mmap
import os
import struct

from judge.sandbox.server import kernel, syscalls

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

# The call's number, five arguments, the address of an int that also gets the result, the result.
_STEP = struct.Struct("8q")
_MAX_STEPS = 48
_DATA_BYTES = 8 << 20  # more than execve takes; untouched pages cost nothing
_STACK_BYTES = 64 << 10  # only a signal's handler would use it
_SIGCHLD, _CLONE_VM, _CLONE_FILES, _CLONE_VFORK = 17, 0x100, 0x400, 0x4000
# `Script._interpret` for x86-64, as a function of the first step's address.
_MACHINE_CODE = bytes.fromhex(
    "f30f1efa"  # endbr64
    "4989f9"  # mov r9, rdi
    "498b01"  # next: mov rax, [r9]
    "498b7908"  # mov rdi, [r9 + 8]
    "498b7110"  # mov rsi, [r9 + 16]
    "498b5118"  # mov rdx, [r9 + 24]
    "4d8b5120"  # mov r10, [r9 + 32]
    "4d8b4128"  # mov r8, [r9 + 40]
    "0f05"  # syscall
    "498b4930"  # mov rcx, [r9 + 48]
    "8901"  # mov [rcx], eax
    "49894138"  # mov [r9 + 56], rax
    "4983c140"  # add r9, 64
    "4885c0"  # test rax, rax
    "79d4"  # jns next
    "c3"  # ret
)


class Script:
    """The child stops at the first call that fails, so no program starts half confined."""

    def __init__(self, borrow_memory: bool) -> None:
        machine = os.uname().machine
        self._numbers = syscalls.numbers(machine)
        self._table = mmap.mmap(-1, _STEP.size * _MAX_STEPS + 8)  # shared, even with a copy of us
        self._start = _address(self._table)
        self._nowhere = self._start + _STEP.size * _MAX_STEPS
        self._data = mmap.mmap(-1, _DATA_BYTES, mmap.MAP_PRIVATE)
        self._data_start = _address(self._data)
        self._stack = mmap.mmap(-1, _STACK_BYTES, mmap.MAP_PRIVATE)
        self._stack_top = _address(self._stack) + _STACK_BYTES
        self._code = _executable(_MACHINE_CODE) if borrow_memory and machine == "x86_64" else None
        self._names: list[str] = []

    def clear(self) -> None:
        self._names.clear()
        self._data.seek(0)

    def call(
        self, name: str, a: int = 0, b: int = 0, c: int = 0, d: int = 0, *, result_to: int = 0
    ) -> int:
        """Adds a step, and gives its index."""
        index = len(self._names)
        number, result_to = self._numbers[name], result_to or self._nowhere
        _STEP.pack_into(self._table, _STEP.size * index, number, a, b, c, d, 0, result_to, 0)
        self._names.append(name)
        return index

    def data(self, content: bytes) -> int:
        """The address of these bytes, which a NUL follows. It holds until `clear`."""
        address = self._data_start + self._data.tell()
        self._data.write(content + b"\0")
        return address

    def text(self, text: str) -> int:
        if "\0" in text:
            raise ValueError("embedded null byte")
        return self.data(os.fsencode(text))

    def texts(self, texts: "Sequence[str]") -> int:
        """The address of an array such as argv."""
        return self.data(struct.pack(f"{len(texts) + 1}P", *map(self.text, texts), 0))

    def perform(self) -> int:
        """Gives the child's id, once it has become a program or has ended."""
        flags = _CLONE_FILES | _CLONE_VFORK | _SIGCHLD
        if self._code:
            return kernel.clone(
                _address(self._code), self._stack_top, flags | _CLONE_VM, self._start
            )
        pid = kernel.syscall(self._numbers["clone"], flags)
        if pid == 0:
            try:
                self._interpret()
            finally:
                os._exit(127)
        return pid

    def result(self, index: int) -> int:
        """0 if the step was not reached, and minus the errno if it failed."""
        return int(_STEP.unpack_from(self._table, _STEP.size * index)[-1])

    def failure(self) -> tuple[str, int] | None:
        """The name and errno of the call that failed."""
        results = struct.unpack_from(f"{8 * len(self._names)}q", self._table)[7::8]
        worst = min(results)
        return (self._names[results.index(worst)], -worst) if worst < 0 else None

    def _interpret(self) -> None:
        for offset in range(0, _STEP.size * len(self._names), _STEP.size):
            *call, result_to, _ = _STEP.unpack_from(self._table, offset)
            try:
                result = kernel.syscall(*call)
            except OSError as error:
                result = -(error.errno or 1)
            ctypes.c_int.from_address(result_to).value = result
            _STEP.pack_into(self._table, offset, *call, result_to, result)
            if result < 0:
                return


def _address(memory: mmap.mmap) -> int:
    return ctypes.addressof(ctypes.c_char.from_buffer(memory))


def _executable(code: bytes) -> mmap.mmap | None:
    """None where the host forbids making code at run time."""
    page = mmap.mmap(-1, mmap.PAGESIZE, mmap.MAP_PRIVATE)
    page.write(code)
    try:
        kernel.protect(_address(page), mmap.PAGESIZE, mmap.PROT_READ | mmap.PROT_EXEC)
    except OSError:
        return None
    return page
