"""Compiles the policy once, and installs it in a child. See seccomp(2)."""

import ctypes
import errno
import os
import struct

from judge.sandbox.server import bpf, policy, syscalls
from judge.sandbox.server.kernel import syscall
from judge.sandbox.server.landlock import REFER_ABI
from judge.sandbox.server.script import Script

_SET_MODE_FILTER, _GET_ACTION_AVAILABLE = 1, 2
_SPEC_ALLOW = 4  # older kernels would otherwise slow the program down with a mitigation
_NEW_LISTENER, _WAIT_KILLABLE_RECV = 8, 32
_OPERAND = struct.Struct("I")


def available() -> bool:
    number = syscalls.numbers(os.uname().machine)["seccomp"]
    try:
        syscall(number, _GET_ACTION_AVAILABLE, 0, _OPERAND.pack(bpf.KILL[0][3]))
    except OSError:
        return False
    return True


def compile_policy(machine: str, landlock_abi: int, supervised: bool) -> bpf.Block:
    numbers = syscalls.numbers(machine)
    rules = policy.rules(landlock_abi, supervised)
    numbered = {numbers[name]: block for name, block in rules.items() if name in numbers}
    return bpf.program(syscalls.ARCHITECTURES[machine], numbered, bpf.fail(errno.ENOSYS))


class Filter:
    def __init__(self, landlock_abi: int, supervised: bool) -> None:
        machine = os.uname().machine
        program = compile_policy(machine, landlock_abi, supervised)
        self._code = ctypes.create_string_buffer(
            b"".join(bpf.INSTRUCTION.pack(*instruction) for instruction in program)
        )
        self._header = struct.pack("HP", len(program), ctypes.addressof(self._code))
        self._blanks = [
            ctypes.addressof(self._code) + bpf.INSTRUCTION.size * index + 4
            for index, (*_, operand) in enumerate(program)
            if operand == policy.OWN_ID
        ]
        self._flags = _SPEC_ALLOW
        if supervised:
            self._flags |= _NEW_LISTENER
            if landlock_abi >= REFER_ABI:  # both came with Linux 5.19
                self._flags |= _WAIT_KILLABLE_RECV

    def install(self, script: Script) -> int:
        """Adds the steps that filter a child for good. The last gives its listener, if any."""
        for blank in self._blanks:
            script.call("getpid", result_to=blank)
        return script.call("seccomp", _SET_MODE_FILTER, self._flags, script.data(self._header))
