"""One program and its descendants, from the fork until the last of them is reaped."""

import os
import sys
import time

from judge.sandbox.server import disk, procfs
from judge.sandbox.server.launch import launch
from judge.sandbox.server.meter import Meter, ProcMeter
from judge.sandbox.server.request import Request

TYPE_CHECKING = False
if TYPE_CHECKING:
    from resource import struct_rusage

    from judge.sandbox.server.confinement import Cell, Confinement

_SIGKILL = 9
_MAXRSS_UNIT = 1 if sys.platform == "darwin" else 1024
_PEAK_SLACK = 1 << 20  # the kernel counts pages in batches
# However long it has waited for a CPU, a program is stopped at this many times its wall limit.
WALL_CAP = 10


class Run:
    def __init__(self, request: Request, confinement: "Confinement | None", proc: bool) -> None:
        self.request = request
        self.exceeded: str | None = None
        self.stopped_by_peer = False
        self._proc = proc
        self._status: int | None = None
        self._killed = False
        self._cell: Cell | None = confinement.cell(request) if confinement else None
        self._started = self._ended = time.monotonic()
        try:
            self.pid = self._cell.launch() if self._cell else launch(request)
        except BaseException:
            self._release()
            raise
        if not request.hold_stdout:
            os.close(request.streams.pop(1))
        self.meter = (ProcMeter if proc else Meter)(self.pid, request)
        self.supervisor = self._cell.supervisor(self.meter) if self._cell else None

    def answer_call(self) -> None:
        if self.supervisor:
            self.supervisor.answer()
            self._enforce()

    def sample(self, peers: list[int], thorough: bool) -> None:
        alone = self.supervisor is not None and not self.supervisor.forked
        self.meter.sample(alone, peers, thorough)
        self._enforce()
        if thorough and not self._killed and self._over_disk(self.meter.hidden_disk):
            self._stop_for("disk")

    def wall_deadline(self, queued_seconds: float) -> float:
        limit = self.request.wall_seconds
        return self._started + min(limit + queued_seconds, limit * WALL_CAP)

    def time_out(self) -> None:
        self._stop_for("wall")

    def stop_for_peer(self) -> None:
        if not self._killed:
            self.stopped_by_peer = True
            self.kill()

    def kill(self) -> None:
        self._killed = True
        try:
            os.killpg(self.pid, _SIGKILL)
        except (ProcessLookupError, PermissionError):  # macOS says the latter of zombies
            return

    @property
    def killed(self) -> bool:
        return self._killed

    def has_ended(self) -> bool:
        """Reaps what has exited, orphans too, and tells whether the program itself has."""
        while self._status is None and self._reap(-self.pid, os.WNOHANG):
            pass
        return self._status is not None

    def finish(self, peers: list[int]) -> None:
        """Kills and reaps all that is left. Only then may a peer see its pipes close."""
        self.kill()
        if self._status is None:
            self._reap(self.pid, 0)
            self.kill()
        while self._reap(-self.pid, 0):
            pass
        if self._proc and not self.request.confined:
            self._reap_strays(peers)
        self.request.close_streams()
        if not self.exceeded and self._over_disk(0):
            self.exceeded = "disk"
        self._release()

    @property
    def exit_code(self) -> int | None:
        status = self._status
        return os.WEXITSTATUS(status) if status is not None and os.WIFEXITED(status) else None

    def measurement(self, order: int) -> dict[str, object]:
        signal = None if self.exit_code is not None else os.WTERMSIG(self._status or 0)
        return {
            "exit_code": self.exit_code,
            "signal": signal,
            "cpu_seconds": self.meter.cpu_seconds,
            "wall_seconds": self._ended - self._started,
            "memory_bytes": self.meter.peak_memory,
            "exceeded": self.exceeded,
            "order": order,
            "stopped_by_peer": self.stopped_by_peer and signal == _SIGKILL,
        }

    def _enforce(self) -> None:
        meter, request = self.meter, self.request
        if meter.tasks > request.max_tasks:
            self._stop_for("tasks")
        elif max(meter.peak_memory, meter.shared_memory) > request.memory_bytes:
            meter.peak_memory = max(meter.peak_memory, meter.shared_memory)
            self._stop_for("memory")
        elif meter.cpu_seconds > request.cpu_seconds:
            self._stop_for("cpu")

    def _stop_for(self, limit: str) -> None:
        if not self._killed:
            self.exceeded = limit
            self.kill()

    def _over_disk(self, hidden: int) -> bool:
        if self._cell and not self.supervisor:
            self._cell.mark_programs_executable()
        return disk.holds_more_than(self.request.disk_bytes - hidden, self.request.writable)

    def _reap(self, which: int, options: int) -> bool:
        try:
            pid, status, usage = os.wait4(which, options)
        except ChildProcessError:
            return False
        if pid == self.pid:
            self._status, self._ended = status, time.monotonic()
        if pid:
            self._charge(usage)
        return pid != 0

    def _charge(self, usage: "struct_rusage") -> None:
        self.meter.reaped_cpu += usage.ru_utime + usage.ru_stime
        peak, limit = usage.ru_maxrss * _MAXRSS_UNIT, self.request.memory_bytes
        # A child's peak starts at our own size, which must not fail it under a tiny limit.
        if self._proc and limit < peak <= procfs.own_peak() + _PEAK_SLACK:
            peak = limit
        self.meter.peak_memory = max(self.meter.peak_memory, peak)

    def _reap_strays(self, peers: list[int]) -> None:
        """An unconfined process can leave its group, but as an orphan it still comes to us."""
        while _has_children():
            strays = [each.pid for each in procfs.descendants(peers) if each.parent == os.getpid()]
            if not strays:
                return
            for pid in strays:
                os.kill(pid, _SIGKILL)
            for pid in strays:
                self._reap(pid, 0)

    def _release(self) -> None:
        if self._cell:
            self._cell.close()


def _has_children() -> bool:
    try:
        os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
    except ChildProcessError:
        return False
    return True
