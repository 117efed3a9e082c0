"""The connection to a Dask scheduler. Nothing else on the judge's side knows Dask."""

import contextlib
import logging
import queue
import uuid
import warnings
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from judge.engine.cluster import remote
from judge.engine.cluster.remote import Answer, Piece
from judge.errors import JudgeError, UserError
from judge.text import clipped

_CONNECT_SECONDS = 4
_MESSAGE_BYTES = 8 << 20


class Link:
    def __init__(self, address: str) -> None:
        self._address = address
        self._command = uuid.uuid4().hex
        self._finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._client = _connected(address)

    def threads(self) -> dict[str, int]:
        """Of each worker, by its address."""
        with self._scheduler():
            return dict(self._client.nthreads())

    def survey(self, parcel: bytes, workers: Sequence[str]) -> dict[str, Answer | BaseException]:
        with self._scheduler():
            found = self._client.run(
                remote.survey, self._command, parcel, workers=list(workers), on_error="return"
            )
        return dict(found)

    def send(self, worker: str, files: Mapping[str, Path]) -> bool:
        """False if the worker is gone, or could not store them."""
        for pieces in _in_messages(files):
            with self._scheduler():
                found = self._client.run(
                    remote.receive, self._command, pieces, workers=[worker], on_error="return"
                )
            if found != {worker: None}:
                return False
        return True

    def start(self, parcel: bytes, workers: Sequence[str]) -> Any:
        """Gives the job to one of these workers. The result is a handle to it."""
        with self._scheduler():
            key = f"judge-{uuid.uuid4().hex}"
            future = self._client.submit(
                remote.work, self._command, parcel, key=key, workers=list(workers)
            )
        future.add_done_callback(self._finished.put)
        return future

    def withdraw(self, handle: Any) -> None:
        handle.release()

    def ended(self, seconds: float) -> Iterator[tuple[Any, Answer | BaseException]]:
        """The jobs that have ended. It waits this long for the first."""
        futures = []
        with contextlib.suppress(queue.Empty):
            futures.append(self._finished.get(timeout=seconds))
            while True:
                futures.append(self._finished.get_nowait())
        for future in futures:
            try:
                # A worker may die between ending its job and handing the answer over.
                yield future, future.result(timeout=30)
            except Exception as error:
                yield future, error

    def close(self) -> None:
        with contextlib.suppress(Exception):
            if self._client.status == "running":
                self._client.run(
                    remote.finish, self._command, on_error="ignore", callback_timeout=5
                )
        with contextlib.suppress(Exception):
            self._client.close(timeout=2)

    @contextlib.contextmanager
    def _scheduler(self) -> Iterator[None]:
        try:
            if self._client.status != "running":
                raise ConnectionError("the connection was closed")
            yield
        except (OSError, RuntimeError) as error:
            raise JudgeError(f"the scheduler at {self._address} was lost: {error}") from None


def _connected(address: str) -> Any:
    try:
        import distributed
    except ImportError:
        raise UserError(
            "--cluster needs Dask, which is not installed",
            "In the judge's folder, run: pip install '.[cluster]'",
        ) from None
    # Its tracebacks about lost peers would bury the one message that matters.
    for name in ("distributed", "tornado", "asyncio"):
        logging.getLogger(name).setLevel(logging.CRITICAL + 1)
    warnings.filterwarnings("ignore", module="distributed")
    connect: Any = distributed.Client
    try:
        return connect(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except Exception as error:
        cause = str(error.__cause__ or error).rpartition(">: ")[2]
        raise UserError(
            f"no Dask scheduler answers at {address}: {clipped(cause or 'it timed out', 200)}",
            "Start one with `dask scheduler` and give the address that it prints, such as "
            "tcp://HOST:8786.",
        ) from None


def _in_messages(files: Mapping[str, Path]) -> Iterator[list[Piece]]:
    pieces: list[Piece] = []
    room = _MESSAGE_BYTES
    for name, path in files.items():
        with path.open("rb") as file:
            last = False
            while not last:
                offset, data = file.tell(), file.read(room)
                last = len(data) < room
                pieces.append(Piece(name, offset, data, last))
                room -= len(data)
                if not room:
                    yield pieces
                    pieces, room = [], _MESSAGE_BYTES
    if pieces:
        yield pieces
