"""Lets the workers of one machine work together, or one of them alone."""

import contextlib
import fcntl
import os
from collections.abc import Iterator
from pathlib import Path


class Gate:
    def __init__(self, path: Path) -> None:
        self._room = os.open(path, os.O_RDWR | os.O_CREAT, 0o600)
        # Whoever waits to be alone holds the door, so that newcomers cannot starve it.
        self._door = os.open(f"{path}.door", os.O_RDWR | os.O_CREAT, 0o600)

    @contextlib.contextmanager
    def entered(self, alone: bool) -> Iterator[None]:
        fcntl.flock(self._door, fcntl.LOCK_EX)
        fcntl.flock(self._room, fcntl.LOCK_EX if alone else fcntl.LOCK_SH)
        fcntl.flock(self._door, fcntl.LOCK_UN)
        try:
            yield
        finally:
            fcntl.flock(self._room, fcntl.LOCK_UN)
