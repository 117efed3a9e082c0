"""What a running program has used so far: from /proc, or from `ps` where there is none."""

import os

from judge.sandbox.server import memory, procfs
from judge.sandbox.server.holdings import Holdings
from judge.sandbox.server.procfs import Snapshot
from judge.sandbox.server.request import Request

# Every program needs some page tables and pipes. Only what goes beyond this is charged.
_KERNEL_ALLOWANCE = 16 << 20


class Meter:
    """Reads `ps`, which every Unix has."""

    interval = 0.1  # seconds between samples

    def __init__(self, leader: int, request: Request) -> None:
        self.leader = leader
        self.request = request
        self.reaped_cpu = 0.0  # of the processes that the spawner has reaped
        self.sampled_cpu = 0.0
        self.peak_memory = 0
        self.shared_memory = 0  # anonymous shared mappings, which can keep pages out of sight
        self.tasks = 1
        self.hidden_disk = 0
        self.queued_seconds = 0.0  # spent ready to run, but waiting for a CPU

    @property
    def cpu_seconds(self) -> float:
        return max(self.reaped_cpu, self.sampled_cpu)

    def sample(self, alone: bool, peers: list[int], thorough: bool) -> None:
        """`alone`: it is known to have no child. `peers`: the sessions of the other programs."""
        with os.popen("/bin/ps -A -o pgid= -o rss= -o time=") as listing:
            rows = [row for row in map(str.split, listing) if row[0] == str(self.leader)]
        self.tasks = len(rows)
        self.sampled_cpu = max(self.sampled_cpu, sum(_seconds(row[2]) for row in rows))
        # `ps` cannot tell which pages are shared, so only the largest process counts.
        self.peak_memory = max([self.peak_memory, *(int(row[1]) * 1024 for row in rows)])


def _seconds(clock: str) -> float:
    days, _, rest = clock.replace(",", ".").rpartition("-")
    parts = reversed(rest.split(":"))
    return int(days or 0) * 86400.0 + sum(float(part) * 60.0**i for i, part in enumerate(parts))


class ProcMeter(Meter):
    interval = 0.01

    def __init__(self, leader: int, request: Request) -> None:
        super().__init__(leader, request)
        self._own_cpu: dict[int, float] = {}
        self._departed_cpu = 0.0
        self._queued: dict[str, int] = {}
        self._kernel_memory = 0
        self._last_together = 0
        self._unreadable: set[int] = set()

    def sample(self, alone: bool, peers: list[int], thorough: bool) -> None:
        if alone:
            processes = procfs.snapshots([self.leader])
        elif self.request.confined:
            processes = procfs.in_session(self.leader)
        else:
            processes = procfs.descendants(peers)
        self.tasks = sum(process.tasks for process in processes)
        self._sample_cpu(processes)
        if thorough:
            self._sample_queueing(processes)
            if self.request.confined:
                self._sample_holdings(processes)
        self._sample_memory(processes, thorough)

    def _sample_cpu(self, processes: list[Snapshot]) -> None:
        """Takes the greater of two lower bounds.

        Parents' totals miss children that nobody waits for. Our own notes miss the short-lived.
        """
        before = self._own_cpu
        self._own_cpu = {
            process.pid: process.own_cpu() or before.get(process.pid, 0.0) for process in processes
        }
        self._departed_cpu += sum(cpu for pid, cpu in before.items() if pid not in self._own_cpu)
        # A child that was reaped while we read may show both as itself and in its parent's total.
        live = sum(
            self._own_cpu[process.pid] + process.children_cpu
            for process in processes
            if procfs.session_of(process.pid) is not None
        )
        noted = sum(self._own_cpu.values()) + self._departed_cpu
        self.sampled_cpu = max(self.sampled_cpu, live + self.reaped_cpu, noted)

    def _sample_memory(self, processes: list[Snapshot], thorough: bool) -> None:
        sizes = [process.resident for process in processes]
        resident = max(sizes, default=0)
        extra = self._kernel_memory + self._shared_out_of_sight(processes)
        worth_it = self.peak_memory if thorough else self.request.memory_bytes
        together = 0
        if len(sizes) > 1 and sum(sizes) + extra > worth_it:
            together = memory.resident_together(processes)
            # A fork or an exit during the count can inflate it, so it must be seen twice.
            resident = max(resident, min(together, self._last_together))
        if together or thorough:
            self._last_together = together
        self.peak_memory = max(self.peak_memory, resident + extra)

    def _shared_out_of_sight(self, processes: list[Snapshot]) -> int:
        if not self.shared_memory:
            return 0
        statuses = (procfs.read(f"{process.folder}/status") for process in processes)
        in_sight = sum(procfs.kibibytes(status, b"RssShmem") for status in statuses)
        # Pages unmapped since the sizes were read would count twice.
        now = procfs.snapshots([process.pid for process in processes])
        shrunk = sum(each.resident for each in processes) - sum(each.resident for each in now)
        return max(0, self.shared_memory - in_sight - max(0, shrunk))

    def _sample_queueing(self, processes: list[Snapshot]) -> None:
        for process in processes:
            for thread in process.threads():
                if fields := procfs.read(f"{thread}/schedstat").split():
                    waited = int(fields[1])
                    self.queued_seconds += max(0, waited - self._queued.get(thread, 0)) / 1e9
                    self._queued[thread] = waited

    def _sample_holdings(self, processes: list[Snapshot]) -> None:
        held = Holdings(processes, self.request.real_folders(), self.request.streams)
        self._kernel_memory = max(0, held.kernel_bytes - _KERNEL_ALLOWANCE)
        self.hidden_disk = held.deleted_bytes + held.deleted_maps * self.request.file_bytes
        # One that is just exiting looks unreadable too, but only once.
        if held.unreadable & self._unreadable:
            self.hidden_disk = self.request.disk_bytes + 1
        self._unreadable = held.unreadable
