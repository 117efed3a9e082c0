"""What Linux's /proc says of a process. Any of it may vanish at any moment."""

import os
import time

_TICK = 1 / os.sysconf("SC_CLK_TCK")
_PAGE = os.sysconf("SC_PAGE_SIZE")
_FORKED_WITHOUT_EXEC = 0x40


def read(path: str) -> bytes:
    """The file's content, or nothing if it is gone."""
    try:
        with open(path, "rb", buffering=0) as file:
            return file.readall()
    except OSError:
        return b""


def numbers_in(folder: str) -> list[int]:
    try:
        return [int(name) for name in os.listdir(folder) if name.isdigit()]
    except OSError:
        return []


def kibibytes(text: bytes, label: bytes) -> int:
    """The bytes stated by a line such as `VmPTE:  44 kB`."""
    _, found, rest = text.partition(b"\n" + label + b":")
    return int(rest.split(None, 1)[0]) * 1024 if found else 0


def session_of(pid: int) -> int | None:
    try:
        return os.getsid(pid)
    except OSError:
        return None


def all_tasks() -> int:
    """How many processes and threads the whole machine has."""
    return int(read("/proc/loadavg").split()[3].partition(b"/")[2])


def own_peak() -> int:
    return kibibytes(read("/proc/self/status"), b"VmHWM")


def stat_fields(folder: str) -> list[bytes]:
    """The fields after the command's name, which the process chooses and may hold anything."""
    return read(f"{folder}/stat").rpartition(b")")[2].split()


class Snapshot:
    """One process at one moment."""

    def __init__(self, pid: int, fields: list[bytes]) -> None:
        self.pid = pid
        self.parent = int(fields[1])
        self.session = int(fields[3])
        self.fresh_fork = bool(int(fields[6]) & _FORKED_WITHOUT_EXEC)
        self.children_cpu = (int(fields[13]) + int(fields[14])) * _TICK
        self.tasks = max(1, int(fields[17]))
        self.resident = int(fields[21]) * _PAGE
        self.folder = f"/proc/{pid}"
        if fields[0] == b"Z" and self.tasks > 1:
            self._look_through_a_live_thread()

    def _look_through_a_live_thread(self) -> None:
        """Once its first thread has ended, a process seems to hold no memory and no files."""
        for thread in self.threads():
            fields = stat_fields(thread)
            if fields and int(fields[21]):
                self.folder, self.resident = thread, int(fields[21]) * _PAGE
                return

    def threads(self) -> list[str]:
        folder = f"/proc/{self.pid}/task"
        return [f"{folder}/{tid}" for tid in (numbers_in(folder) if self.tasks > 1 else [self.pid])]

    def own_cpu(self) -> float:
        try:
            return time.clock_gettime(~self.pid << 3 | 2)  # clock_getcpuclockid(3)
        except OSError:
            return 0.0


def snapshots(pids: list[int]) -> list[Snapshot]:
    return [Snapshot(pid, fields) for pid in pids if (fields := stat_fields(f"/proc/{pid}"))]


def in_session(leader: int) -> list[Snapshot]:
    return snapshots([pid for pid in numbers_in("/proc") if session_of(pid) == leader])


def descendants(other_sessions: list[int]) -> list[Snapshot]:
    """All below this process, even those that left their session, but for the sessions named."""
    children: dict[int, list[Snapshot]] = {}
    for process in snapshots(numbers_in("/proc")):
        if process.session not in other_sessions:
            children.setdefault(process.parent, []).append(process)
    found = children.pop(os.getpid(), [])
    for process in found:
        found.extend(children.pop(process.pid, []))
    return found
