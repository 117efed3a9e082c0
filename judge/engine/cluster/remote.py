"""What runs inside a Dask worker: it hands each job to a worker process like a local one."""

import asyncio
import contextlib
import os
import tempfile
import threading
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from judge.cache import Cache
from judge.engine.cluster import parcels
from judge.engine.jobs import Job, Setup
from judge.engine.worker_process import WorkerProcess
from judge.sandbox.files import remove_tree

_SHELF = "received"
# A judge that was killed never says that it is done.
_IDLE_SECONDS = 120


@dataclass(frozen=True)
class Answer:
    address: str  # the worker's
    name: str
    missing: list[str]  # files that must be sent before the job can be done
    reply: Any = None


@dataclass(frozen=True)
class Piece:
    """Part of a file on its way to a worker."""

    name: str
    offset: int
    data: bytes
    last: bool


class _Crew:
    """The worker processes that serve one command, so that none runs yesterday's plugins."""

    def __init__(self, worker: Any) -> None:
        self.cache = Cache.default()
        self.scratch = Path(tempfile.mkdtemp(prefix="judge-", dir=worker.local_directory)).resolve()
        self._lock = threading.Lock()
        self._idle: list[WorkerProcess] = []
        self._busy: set[WorkerProcess] = set()
        self._dismissed = False

    @property
    def is_busy(self) -> bool:
        return bool(self._busy)

    def do(self, setup: Setup, job: Job) -> Any:
        with self._lock:
            if self._dismissed:
                return None
            process = self._idle.pop() if self._idle else self._new_process()
            self._busy.add(process)
        process.prepare(setup)
        process.begin(job)
        reply = process.reply()
        with self._lock:
            self._busy.remove(process)
            if not getattr(reply, "worker_lost", False):
                self._idle.append(process)
        return reply

    def dismiss(self) -> None:
        with self._lock:
            self._dismissed = True
            processes = [*self._idle, *self._busy]
        for process in processes:
            process.stop()
        for process in processes:
            process.join()
        remove_tree(self.scratch)
        self.cache.trim_now_and_then()

    def _new_process(self) -> WorkerProcess:
        # One gate for the machine, however many Dask workers it has.
        return WorkerProcess(self.scratch, self.cache.root, self.cache.root / "gate")


# Dask calls plain functions, so this is the only place to keep anything between calls.
_crews: dict[tuple[str, str], tuple[_Crew, threading.Timer]] = {}
_crews_lock = threading.Lock()


def work(command: str, parcel: bytes) -> Answer:
    """The Dask task. `command` is unique to one run of the judge."""
    from distributed import get_worker

    return _work(command, parcel, get_worker())


async def survey(command: str, parcel: bytes, dask_worker: Any) -> Answer:
    """Not a task, so that it need not wait for a free thread."""
    return await asyncio.to_thread(_work, command, parcel, dask_worker)


async def receive(command: str, pieces: Sequence[Piece], dask_worker: Any) -> None:
    await asyncio.to_thread(_receive, command, pieces, dask_worker)


async def finish(command: str, dask_worker: Any) -> None:
    await asyncio.to_thread(_dismiss, (dask_worker.address, command), even_if_busy=True)


def _work(command: str, parcel: bytes, worker: Any) -> Answer:
    with _crew(command, worker) as crew:
        message, missing = parcels.unpacked(parcel, lambda name: crew.cache.file(_SHELF, name))
        setup, job = message
        reply = None if missing else crew.do(setup, job)
    return Answer(worker.address, str(worker.name), missing, reply)


def _receive(command: str, pieces: Sequence[Piece], worker: Any) -> None:
    with _crew(command, worker) as crew:
        for piece in pieces:
            draft = crew.cache.draft(_SHELF, f"{crew.scratch.name}-{piece.name}")
            with draft.open("r+b" if piece.offset else "wb") as file:
                file.seek(piece.offset)
                file.write(piece.data)
            if piece.last:
                draft.chmod(0o700 if parcels.is_executable(piece.name) else 0o600)
                os.replace(draft, draft.with_name(piece.name))


@contextlib.contextmanager
def _crew(command: str, worker: Any) -> Iterator[_Crew]:
    key = (worker.address, command)
    with _crews_lock:
        crew = _crews[key][0] if key in _crews else _Crew(worker)
        _wind_up(key, crew)
    try:
        yield crew
    finally:
        with _crews_lock:
            if key in _crews:
                _wind_up(key, crew)


def _wind_up(key: tuple[str, str], crew: _Crew) -> None:
    if key in _crews:
        _crews[key][1].cancel()
    timer = threading.Timer(_IDLE_SECONDS, _dismiss, [key])
    timer.daemon = True
    timer.start()
    _crews[key] = (crew, timer)


def _dismiss(key: tuple[str, str], even_if_busy: bool = False) -> None:
    with _crews_lock:
        if key not in _crews or (_crews[key][0].is_busy and not even_if_busy):
            return
        crew, timer = _crews.pop(key)
    timer.cancel()
    crew.dismiss()
