"""A `Process` as the spawner sees it."""

import os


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
    peers_survive: tuple[int, ...] | None

    def __init__(self, fields: dict[str, object], streams: list[int]) -> None:
        self.__dict__.update(fields)
        self.streams = streams  # standard input, output and error

    def close_streams(self) -> None:
        while self.streams:
            os.close(self.streams.pop())
