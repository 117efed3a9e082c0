"""A `Process` as the spawner sees it."""

import os
import resource

# Threads take their stack size from the same limit, and fail to start if it exceeds the host's.
_LARGEST_STACK = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // 2
_HARD_LIMITS = {
    kind: resource.getrlimit(kind)[1]
    for name in ("CPU", "FSIZE", "NOFILE", "NPROC", "STACK")
    for kind in [getattr(resource, f"RLIMIT_{name}")]
}


class StartError(Exception):
    """A program could not be started."""


class Request:
    argv: tuple[str, ...]
    cwd: str
    env: dict[str, str]
    cpu_seconds: float
    wall_seconds: float
    memory_bytes: int
    file_bytes: int
    disk_bytes: int
    max_tasks: int
    readable: tuple[str, ...]
    writable: tuple[str, ...]
    confined: bool
    hold_stdout: bool
    peers_survive: tuple[int, ...] | None

    def __init__(self, fields: dict[str, object], streams: list[int]) -> None:
        self.__dict__.update(fields)
        self.streams = streams  # standard input, output and error; once it runs, those still held

    def real_folders(self) -> list[str]:
        """The writable ones, as /proc would spell them."""
        return [os.path.realpath(path) for path in self.writable]

    def limits(self) -> dict[int, int]:
        """Its resource limits, each both soft and hard."""
        wanted = {
            resource.RLIMIT_CPU: int(self.cpu_seconds) + 2,  # in case the spawner is held up
            resource.RLIMIT_FSIZE: self.file_bytes + 1,
            resource.RLIMIT_STACK: min(self.memory_bytes, _LARGEST_STACK) & ~0xFFFF,
        }
        return {kind: attainable(kind, limit) for kind, limit in wanted.items()}

    def close_streams(self) -> None:
        while self.streams:
            os.close(self.streams.pop())


def attainable(kind: int, limit: int) -> int:
    hard = _HARD_LIMITS[kind]
    return limit if hard == resource.RLIM_INFINITY else min(limit, hard)
