"""Carries an interactive run's traffic, and records its beginning and its end.

Neither side gets SIGPIPE: what is sent to one that has ended is dropped.
"""

import os
import select
import time
from collections import deque
from pathlib import Path
from typing import Self

from judge.model.results import Excerpt
from judge.text import printable

_CHUNK = 1 << 16
_MOST_PENDING = 1 << 20
_WAKING = 3  # being woken for each line delays it by more than the CPU time shows


class Dialogue:
    """The first and the last bytes that crossed, in order."""

    def __init__(self, most: int) -> None:
        self._most = most
        self._size = 0
        self._first: list[tuple[bytes, bytes]] = []
        self._last: deque[tuple[bytes, bytes]] = deque(maxlen=12)
        self._kept = 0

    def record(self, mark: bytes, data: bytes) -> None:
        self._size += len(data)
        if room := self._most - self._kept:
            self._first.append((mark, data[:room]))
            self._kept += len(self._first[-1][1])
        if len(data) > room:
            self._last.append((mark, data[room:][-256:]))

    def record_file(self, mark: bytes, path: Path | str) -> None:
        with open(path, "rb") as file:
            while data := file.read(_MOST_PENDING):
                self.record(mark, data)

    def end_pass(self) -> None:
        self.record(b"", b"---\n")

    def excerpt(self) -> Excerpt:
        cut = self._kept + sum(len(data) for _, data in self._last) < self._size
        gap = [(b"", "…\n".encode())] if cut else []
        turns: list[tuple[bytes, bytearray]] = []
        for mark, data in (*self._first, *gap, *self._last):
            if not turns or turns[-1][0] != mark:
                turns.append((mark, bytearray()))
            turns[-1][1].extend(data)
        lines = (mark + line + b"\n" for mark, said in turns for line in said.splitlines())
        return Excerpt(text=printable(b"".join(lines)), size=self._size, clipped=cut)


class _Direction:
    def __init__(self, mark: bytes) -> None:
        self.mark = mark
        self.source, self.speaker = os.pipe()
        self.listener, self.sink = os.pipe()
        os.set_blocking(self.sink, False)
        self.open = {self.source, self.speaker, self.listener, self.sink}
        self.pending = b""

    def close(self, *descriptors: int) -> None:
        for descriptor in self.open.intersection(descriptors):
            self.open.remove(descriptor)
            os.close(descriptor)

    def step(self, ready: set[int], dialogue: Dialogue) -> None:
        if self.source in ready:
            if data := os.read(self.source, _CHUNK):
                dialogue.record(self.mark, data)
                self.pending += data
            else:
                self.close(self.source)
        if self.pending and self.sink in self.open:
            try:
                self.pending = self.pending[os.write(self.sink, self.pending) :]
            except BlockingIOError:
                return
            except BrokenPipeError:
                self.close(self.sink)
        if self.sink not in self.open:
            self.pending = b""
        elif not self.pending and self.source not in self.open:
            self.close(self.sink)


class Relay:
    def __init__(self, dialogue: Dialogue) -> None:
        self._dialogue = dialogue
        self.delay = 0.0  # about how many seconds it has added to the run
        self._directions = asked, told = _Direction(b">"), _Direction(b"<")
        # Each pair is standard input and standard output.
        self.submission_ends = (told.listener, asked.speaker)
        self.interactor_ends = (asked.listener, told.speaker)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for direction in self._directions:
            direction.close(*direction.open)

    def carry(self, until_readable: int) -> None:
        """Call once both programs have been handed their ends."""
        for direction in self._directions:
            direction.close(direction.speaker, direction.listener)
        ready: set[int] = set()
        started = time.process_time()
        while until_readable not in ready:
            poller = select.poll()
            poller.register(until_readable, select.POLLIN)
            for direction in self._directions:
                if direction.source in direction.open and len(direction.pending) < _MOST_PENDING:
                    poller.register(direction.source, select.POLLIN)
                if direction.pending:
                    poller.register(direction.sink, select.POLLOUT)
            ready = {descriptor for descriptor, _ in poller.poll()}
            for direction in self._directions:
                direction.step(ready, self._dialogue)
        self.delay = _WAKING * (time.process_time() - started)
