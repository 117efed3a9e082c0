"""What the sandbox is asked to run, and what it measured."""

from typing import Literal

from msgspec import Struct

from judge.errors import JudgeError


class SandboxError(JudgeError):
    """A program could not be started, or the sandbox itself failed."""


class Process(Struct, frozen=True, kw_only=True):
    argv: tuple[str, ...]  # the first is an absolute path
    cwd: str
    env: dict[str, str]  # all that it sees
    # The caller keeps its own copies of these descriptors. It may reopen them as /dev/std*.
    stdin: int
    stdout: int
    stderr: int
    cpu_seconds: float  # of all its threads and descendants together
    wall_seconds: float
    memory_bytes: int
    file_bytes: int  # no file, standard output included, grows past this plus one byte
    disk_bytes: int  # all files in `writable` together
    max_tasks: int = 256  # processes and threads
    # Files and folders, besides the system's libraries. Links are followed; the missing are
    # skipped. A folder written as "folder/." may be listed, while its files stay unreadable.
    readable: tuple[str, ...] = ()
    writable: tuple[str, ...] = ()  # folders, not links to them
    confined: bool = True
    hold_stdout: bool = True  # False: its reader sees the end as soon as the program closes it
    # When it ends with any other status, the processes started with it are stopped.
    peers_survive: tuple[int, ...] | None = None  # None: they always go on


class Measurement(Struct, frozen=True, kw_only=True):
    exit_code: int | None  # None: a signal ended it
    signal: int | None
    cpu_seconds: float
    wall_seconds: float  # may pass the limit: time spent queueing for a CPU is not held against it
    memory_bytes: int  # the peak
    # The limit that it was stopped for. One passed between two polls shows in the numbers alone.
    exceeded: Literal["cpu", "wall", "memory", "disk", "tasks"] | None = None
    order: int = 0  # 0 for the first to end
    stopped_by_peer: bool = False


class Support(Struct, frozen=True, kw_only=True):
    """Whether this machine can confine programs."""

    available: bool
    summary: str  # the mechanisms in use, or the cause
    remedy: str = ""
