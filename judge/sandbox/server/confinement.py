"""Puts the pieces together: Landlock, no capabilities, and the seccomp filter."""

import os
import resource
import stat
import struct
from _socket import AF_UNIX, SOCK_STREAM, socket

from judge.sandbox.server import disk, kernel, landlock, procfs, syscalls, wire
from judge.sandbox.server.meter import Meter
from judge.sandbox.server.policy import REPORT_DESCRIPTOR
from judge.sandbox.server.request import Request, StartError
from judge.sandbox.server.seccomp import Filter
from judge.sandbox.server.supervisor import Supervisor

_CAPABILITIES_V3 = struct.pack("Ii", 0x20080522, 0)
_NO_CAPABILITIES = bytes(24)


class Confinement:
    """What all confined runs share, prepared once."""

    def __init__(self, landlock_abi: int, supervise: bool, system_paths: tuple[str, ...]) -> None:
        self.landlock_abi = landlock_abi
        self.system_paths = system_paths
        self.supervised = Filter(landlock_abi, supervised=True) if supervise else None
        self.unsupervised = Filter(landlock_abi, supervised=False)
        numbers = syscalls.numbers(os.uname().machine)
        self.capset = numbers["capset"]
        self.call_names = {number: name for name, number in numbers.items()}

    def cell(self, request: Request) -> "Cell":
        try:
            return Cell(self, request)
        except OSError as error:
            raise StartError(f"cannot confine {request.argv[0]}: {error}") from None


class Cell:
    """The confinement of one run."""

    def __init__(self, shared: Confinement, request: Request) -> None:
        self._shared = shared
        self._request = request
        self._held: list[int] = []
        self.limits = {resource.RLIMIT_NOFILE: REPORT_DESCRIPTOR}
        self._ruleset = landlock.Ruleset(shared.landlock_abi)
        try:
            self._allow_files()
        except BaseException:
            self._ruleset.close()
            raise

    def _allow_files(self) -> None:
        request, ruleset = self._request, self._ruleset
        for path in (*self._shared.system_paths, *request.readable, request.argv[0]):
            try:
                ruleset.allow_path(path, landlock.LIST if path.endswith("/.") else landlock.READ)
            except (FileNotFoundError, NotADirectoryError, PermissionError):
                continue
        for path in request.writable:
            ruleset.allow_path(path, landlock.WRITE)
        ruleset.allow_path("/dev/null", landlock.OUTPUT)
        # So that they can be opened again as /dev/stdin and the like.
        for index, stream in enumerate(request.streams):
            ruleset.allow(stream, landlock.OUTPUT if index else landlock.INPUT)

    def keep(self, channel: socket) -> socket:
        """In the child, before its limits: moves the channel to where the filter lets it send."""
        os.dup2(channel.fileno(), REPORT_DESCRIPTOR, inheritable=False)
        return socket(AF_UNIX, SOCK_STREAM, 0, REPORT_DESCRIPTOR)

    def enter(self, channel: socket) -> None:
        """In the child: confines it for good."""
        shared, pid = self._shared, os.getpid()
        self._ruleset.allow(os.open("/proc/self", os.O_PATH), landlock.READ, is_folder=True)
        kernel.prctl(kernel.PR_SET_NO_NEW_PRIVS, 1)  # so root regains no capability at exec
        kernel.syscall(shared.capset, _CAPABILITIES_V3, _NO_CAPABILITIES)
        machine_load = os.open("/proc/loadavg", os.O_RDONLY)
        self._ruleset.enforce()
        if shared.supervised:
            try:
                listener = shared.supervised.install(pid)
            except OSError:
                pass  # there is only one listener to a process, and WSL or a container may have it
            else:
                wire.send(channel, "", [listener])
                return
        self._limit_user_tasks(procfs.all_tasks(os.read(machine_load, 256)))
        shared.unsupervised.install(pid)

    def _limit_user_tasks(self, on_machine: int) -> None:
        """A backstop between polls. It counts all of the user's tasks, so it must be generous."""
        limit = on_machine + 4 * self._request.max_tasks
        hard = resource.getrlimit(resource.RLIMIT_NPROC)[1]
        if hard == resource.RLIM_INFINITY or limit < hard:
            resource.setrlimit(resource.RLIMIT_NPROC, (limit, limit))

    def watch(self, pid: int, listener: int | None, meter: Meter) -> Supervisor | None:
        # The rule for /proc/self lapses if the kernel drops that folder from its cache.
        self._held.append(os.open(f"/proc/{pid}", os.O_PATH))
        if listener is None:
            return None
        self._held.append(listener)
        return Supervisor(listener, self._shared.call_names, meter)

    def mark_programs_executable(self, folders: list[str]) -> None:
        """Without a supervisor, chmod does nothing. This makes up for what linkers want of it."""
        try:
            for count, (folder, name, status) in enumerate(disk.entries(folders)):
                if count > disk.MAX_ENTRIES:
                    return
                if stat.S_ISREG(status.st_mode) and not status.st_mode & stat.S_IXUSR:
                    _mark_if_program(folder, name)
        except disk.Unmeasurable:
            return

    def close(self) -> None:
        self._ruleset.close()
        while self._held:
            os.close(self._held.pop())


def _mark_if_program(folder: int, name: str) -> None:
    try:
        file = os.open(name, os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK, dir_fd=folder)
    except OSError:
        return
    try:
        if os.pread(file, 4, 0).startswith((b"\x7fELF", b"#!")):
            os.fchmod(file, 0o755)
    except OSError:
        pass
    finally:
        os.close(file)
