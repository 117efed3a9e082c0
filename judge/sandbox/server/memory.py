"""The memory that several processes hold together, with no page counted twice."""

from judge.sandbox.server import procfs
from judge.sandbox.server.procfs import Snapshot


def resident_together(processes: list[Snapshot]) -> int:
    """Shares each page out among its users. This walks the page tables, so it is slow."""
    borrowers = _vfork_children(processes)
    return sum(_share(process) for process in processes if process not in borrowers)


def _share(process: Snapshot) -> int:
    if rollup := procfs.read(f"{process.folder}/smaps_rollup"):
        return procfs.kibibytes(rollup, b"Pss")
    return procfs.kibibytes(procfs.read(f"{process.folder}/status"), b"VmRSS")


def _vfork_children(processes: list[Snapshot]) -> list[Snapshot]:
    """Those that live in their parent's memory until they exec, while one of its threads waits."""
    found = []
    for parent in processes:
        children = [each for each in processes if each.parent == parent.pid and each.fresh_fork]
        if children:
            waiting = sum(procfs.stat_fields(thread)[:1] == [b"D"] for thread in parent.threads())
            children.sort(key=lambda child: abs(child.resident - parent.resident))
            found += children[:waiting]
    return found
