"""Puts the pieces together: Landlock, no capabilities, and the seccomp filter."""

import os
import resource
import stat
import struct

from judge.sandbox.server import disk, kernel, landlock, libraries, procfs, syscalls
from judge.sandbox.server.meter import Meter
from judge.sandbox.server.request import Request, StartError, attainable
from judge.sandbox.server.script import Script
from judge.sandbox.server.seccomp import Filter
from judge.sandbox.server.supervisor import Supervisor

MAX_DESCRIPTORS = 512
_SIGKILL = 9
_CAPABILITIES_V3 = struct.pack("Ii", 0x20080522, 0)
_NO_CAPABILITIES = bytes(24)
_ATTEMPTED = {"prlimit64": "limit", "chdir": "enter the folder of", "execve": "run"}


class Confinement:
    """What all confined runs share, prepared once."""

    def __init__(
        self, landlock_abi: int, supervise: bool, borrow_memory: bool, system_paths: tuple[str, ...]
    ) -> None:
        self.landlock_abi = landlock_abi
        self.script = Script(borrow_memory)
        self.supervised = supervise
        self.filter = Filter(landlock_abi, supervise)
        self.call_names = {n: name for name, n in syscalls.numbers(os.uname().machine).items()}
        self.own_streams = [os.dup(stream) for stream in range(3)]
        self.libraries = libraries.Libraries(landlock_abi)
        self.system_rules = landlock.lasting_rules(landlock_abi, system_paths)
        self.system_rules += landlock.lasting_rules(landlock_abi, [os.devnull], landlock.OUTPUT)

    def cell(self, request: Request) -> "Cell":
        return Cell(self, request)

    def stop_supervising(self) -> None:
        self.supervised = False
        self.filter = Filter(self.landlock_abi, supervised=False)


class Cell:
    """The confinement of one run."""

    def __init__(self, shared: Confinement, request: Request) -> None:
        self._shared = shared
        self._request = request
        self._held: list[int] = []
        self._listener = 0

    def launch(self) -> int:
        """Gives the child's id, once the program has replaced it."""
        shared, program = self._shared, self._request.argv[0]
        try:
            ruleset = landlock.Ruleset(shared.landlock_abi)
            try:
                self._allow_files(ruleset)
                pid = self._start(ruleset)
            finally:
                ruleset.close()
        except (OSError, ValueError) as error:
            raise StartError(f"cannot confine {program}: {error}") from None
        if not (failure := shared.script.failure()):
            return pid
        os.waitpid(pid, 0)
        call, code = failure
        if call == "seccomp" and shared.supervised:
            # There is only one listener to a process, and WSL or a container may have it.
            shared.stop_supervising()
            return self.launch()
        raise StartError(f"cannot {_ATTEMPTED.get(call, 'confine')} {program}: {os.strerror(code)}")

    def _allow_files(self, ruleset: landlock.Ruleset) -> None:
        request = self._request
        ruleset.add(self._shared.system_rules)
        by_folder: dict[str, list[str]] = {}
        for path in request.readable:
            by_folder.setdefault(path.rpartition("/")[0], []).append(path)
        others = [request.argv[0]]
        for folder, entries in by_folder.items():
            if len(entries) >= libraries.MANY and (
                rules := self._shared.libraries.rules(folder, entries)
            ):
                ruleset.add(rules)
            else:
                others += entries
        ruleset.allow_reading(list(dict.fromkeys(others)))
        for path in request.writable:
            ruleset.allow_path(path, landlock.WRITE)
        # So that they can be opened again as /dev/stdin and the like.
        for index, stream in enumerate(request.streams):
            ruleset.allow(stream, landlock.OUTPUT if index else landlock.INPUT)

    def _start(self, ruleset: landlock.Ruleset) -> int:
        shared, request, script = self._shared, self._request, self._shared.script
        script.clear()
        script.call("setsid")
        script.call("prctl", kernel.PR_SET_PDEATHSIG, _SIGKILL)
        for target, stream in enumerate(request.streams):
            script.call("dup3", stream, target)
        script.call("chdir", script.text(request.cwd))
        script.call("prctl", kernel.PR_SET_NO_NEW_PRIVS, 1)  # so root regains no capability at exec
        script.call("capset", script.data(_CAPABILITIES_V3), script.data(_NO_CAPABILITIES))
        proc_step = ruleset.enforce(script)
        filter_step = shared.filter.install(script)
        for kind, limit in self._limits().items():
            script.call("prlimit64", 0, kind, script.data(struct.pack("QQ", limit, limit)))
        argv = script.texts(request.argv)
        env = script.texts([f"{name}={value}" for name, value in request.env.items()])
        script.call("execve", script.text(request.argv[0]), argv, env)
        try:
            pid = script.perform()
        finally:
            for target, stream in enumerate(shared.own_streams):  # the child's were ours too
                os.dup2(stream, target)
        self._listener = script.result(filter_step)
        self._held += [each for each in (script.result(proc_step), self._listener) if each > 0]
        return pid

    def _limits(self) -> dict[int, int]:
        more = {resource.RLIMIT_NOFILE: MAX_DESCRIPTORS}
        if not self._shared.supervised:
            # A backstop between polls. It counts all of the user's tasks, so it must be generous.
            more[resource.RLIMIT_NPROC] = procfs.all_tasks() + 4 * self._request.max_tasks
        return self._request.limits() | {kind: attainable(kind, n) for kind, n in more.items()}

    def supervisor(self, meter: Meter) -> Supervisor | None:
        if self._listener <= 0:
            return None
        return Supervisor(self._listener, self._shared.call_names, meter)

    def mark_programs_executable(self) -> None:
        """Without a supervisor, chmod does nothing. This makes up for what linkers want of it."""
        try:
            for count, (folder, name, status) in enumerate(disk.entries(self._request.writable)):
                if count > disk.MAX_ENTRIES:
                    return
                if stat.S_ISREG(status.st_mode) and not status.st_mode & stat.S_IXUSR:
                    _mark_if_program(folder, name)
        except disk.Unmeasurable:
            return

    def close(self) -> None:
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
