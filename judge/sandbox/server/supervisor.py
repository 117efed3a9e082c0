"""Answers the few calls that a filter cannot decide by itself. See seccomp_unotify(2).

A program can change its memory after we have read it. So a call is let through only on the
strength of its registers; one that names a path is carried out here, on our own copy.
"""

import errno
import fcntl
import os
import select
import stat
import struct

from judge.sandbox.server import policy, procfs
from judge.sandbox.server.meter import Meter

_RECEIVE, _SEND, _STILL_WAITING = 0xC0502100, 0xC0182101, 0x40082102
_ADD_DESCRIPTOR = 0x40182103
_ADDITION = struct.Struct("QIIII")
_CALL = struct.Struct("QIIiIQ6Q")
_REPLY = struct.Struct("QqiI")
_ACTION = struct.Struct("QQ")  # the handler and flags of a sigaction
_PROCEED = None
_AT_FDCWD = -100
_PATH_MAX = 4096
_OUTPUTS = {"/dev/stdout": 1, "/dev/stderr": 2} | {
    f"{folder}/{number}": number for folder in ("/dev/fd", "/proc/self/fd") for number in (1, 2)
}
_SIG_DFL, _SIG_IGN, _SA_NOCLDWAIT, _SA_RESTART = 0, 1, 2, 0x10000000


class Supervisor:
    def __init__(self, listener: int, call_names: dict[int, str], meter: Meter) -> None:
        self.listener = listener
        self.listening = True
        self.forked = False
        self._tasks = 1  # at most: unlike a sample, it counts those about to start or ended
        self._names = call_names
        self._meter = meter

    def answer(self) -> None:
        poller = select.poll()
        poller.register(self.listener, select.POLLIN)
        events = sum(event for _, event in poller.poll(0))
        if not events & select.POLLIN:
            self.listening = not events & select.POLLHUP
            return
        try:
            packed = fcntl.ioctl(self.listener, _RECEIVE, bytes(_CALL.size))
            ticket, thread, _, number, _, _, *arguments = _CALL.unpack(packed)
            try:
                code = self._decide(self._names[number], ticket, thread, arguments)
            except OSError as error:
                code = error.errno or errno.EPERM
            reply = (0, 0, 1) if code is _PROCEED else (max(-code, 0), min(-code, 0), 0)
            fcntl.ioctl(self.listener, _SEND, _REPLY.pack(ticket, *reply))
        except (FileNotFoundError, InterruptedError):
            pass  # a signal took the caller out of its call

    def _decide(self, name: str, ticket: int, thread: int, arguments: list[int]) -> int | None:
        """The call's errno, or minus its result if it has been carried out, or `_PROCEED`."""
        if name in policy.CLONES:
            self.forked |= name != "clone" or not arguments[0] & policy.CLONE_THREAD
            return self._admit_task()
        if name in policy.SIGNALS:
            target = _int(arguments[0])
            if name == "kill" and target == -self._meter.leader:
                return _PROCEED
            session = procfs.session_of(target) if target > 0 else None
            if session == self._meter.leader:
                return _PROCEED
            return errno.ESRCH if session is None else errno.EPERM
        if name in policy.CHMODS:
            return self._chmod(name, ticket, thread, arguments)
        if name in policy.OPENS:
            flags = policy.OPENS[name]
            return self._reopen_output(ticket, thread, arguments[flags - 1], arguments[flags])
        if name == "mmap":
            return self._admit_shared_memory(arguments[1])
        if arguments[1]:
            self._tame_child_signal(ticket, thread, arguments[1])
        return _PROCEED

    def _reopen_output(self, ticket: int, thread: int, address: int, flags: int) -> int | None:
        """Gives a copy of the stream, as opening its file afresh would erase what was printed."""
        streams = self._meter.request.streams
        try:
            number = _OUTPUTS.get(self._string(ticket, thread, address))
            if not number or len(streams) < 3:
                return _PROCEED
            ours = os.fstat(streams[number])
            if not os.path.samestat(ours, os.stat(f"/proc/{thread}/fd/{number}")):
                return _PROCEED
            addition = _ADDITION.pack(ticket, 0, streams[number], 0, flags & os.O_CLOEXEC)
            return -int(fcntl.ioctl(self.listener, _ADD_DESCRIPTOR, bytearray(addition)))
        except OSError:
            return _PROCEED

    def _admit_task(self) -> int | None:
        meter = self._meter
        if self._tasks >= meter.request.max_tasks:
            self._tasks = sum(process.tasks for process in procfs.in_session(meter.leader))
        if self._tasks >= meter.request.max_tasks:
            meter.tasks = self._tasks + 1
            return errno.EAGAIN
        self._tasks += 1
        return _PROCEED

    def _admit_shared_memory(self, length: int) -> int | None:
        meter = self._meter
        meter.shared_memory += min(length, meter.request.memory_bytes + 1)
        return _PROCEED if meter.shared_memory <= meter.request.memory_bytes else errno.ENOMEM

    def _tame_child_signal(self, ticket: int, thread: int, address: int) -> None:
        """Amends the C library's copy of a new action for SIGCHLD.

        A fork that waits for us fails if a handler without SA_RESTART interrupts it, and dash has
        one. A child whose parent ignores the signal would take its CPU time with it uncounted.
        """
        try:
            memory = self._memory(ticket, thread)
            try:
                handler, flags = _ACTION.unpack(os.pread(memory, _ACTION.size, address))
                handler = _SIG_DFL if handler == _SIG_IGN else handler
                flags = flags & ~_SA_NOCLDWAIT | _SA_RESTART
                os.pwrite(memory, _ACTION.pack(handler, flags), address)
            finally:
                os.close(memory)
        except (OSError, OverflowError, struct.error):
            pass  # the kernel will tell it of a bad address

    def _chmod(self, name: str, ticket: int, thread: int, arguments: list[int]) -> int:
        if name == "fchmod":
            path, mode = f"/proc/{thread}/fd/{_int(arguments[0])}", arguments[1]
        else:
            folder, address, mode = ([_AT_FDCWD, *arguments] if name == "chmod" else arguments)[:3]
            path = _as_seen_by(thread, _int(folder), self._string(ticket, thread, address))
        target = os.open(path, os.O_PATH)
        try:
            pinned = f"/proc/self/fd/{target}"
            real = os.readlink(pinned) + "/"
            folders = self._meter.request.real_folders()
            if not any(real.startswith(folder + "/") for folder in folders):
                return errno.EPERM
            # The judge must still be able to measure and read it.
            kept = 0o700 if stat.S_ISDIR(os.fstat(target).st_mode) else 0o400
            os.chmod(pinned, mode & 0o777 | kept)
        finally:
            os.close(target)
        return 0

    def _string(self, ticket: int, thread: int, address: int) -> str:
        memory = self._memory(ticket, thread)
        try:
            text, end, _ = os.pread(memory, _PATH_MAX, address & (1 << 56) - 1).partition(b"\0")
        finally:
            os.close(memory)
        if not (text and end):
            raise OSError(errno.ENOENT, "not a path")
        return os.fsdecode(text)

    def _memory(self, ticket: int, thread: int) -> int:
        memory = os.open(f"/proc/{thread}/mem", os.O_RDWR)
        try:
            # Or else the id may by now be another process's.
            fcntl.ioctl(self.listener, _STILL_WAITING, struct.pack("Q", ticket))
        except OSError:
            os.close(memory)
            raise
        return memory


def _as_seen_by(thread: int, folder: int, path: str) -> str:
    if path.startswith("/proc/self/"):
        return f"/proc/{thread}/{path.removeprefix('/proc/self/')}"
    start = "cwd" if folder == _AT_FDCWD else f"fd/{folder}"
    return os.path.join(f"/proc/{thread}/{start}", path)


def _int(register: int) -> int:
    return (register + (1 << 31) & 0xFFFFFFFF) - (1 << 31)
