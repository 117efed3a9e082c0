"""The connection to a Dask scheduler. Nothing else on the judge's side knows Dask."""

import contextlib
import logging
import queue
import threading
import uuid
import warnings
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Future
from pathlib import Path
from typing import Any

from judge.engine.cluster import remote
from judge.engine.cluster.remote import Answer, Piece
from judge.errors import JudgeError, UserError
from judge.text import clipped

_CONNECT_SECONDS = 3
_SILENCE_SECONDS = 120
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
            return dict(self._client.nthreads(callback_timeout=_SILENCE_SECONDS))

    def survey(self, parcel: bytes, workers: Sequence[str]) -> dict[str, Answer | BaseException]:
        with self._scheduler():
            return self._on_each(workers, remote.survey, parcel)

    def send(self, worker: str, files: Mapping[str, Path]) -> bool:
        """False if the worker is gone, or could not store them."""
        for pieces in _in_messages(files):
            with self._scheduler():
                found = self._on_each([worker], remote.receive, pieces)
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

    def _on_each(
        self, workers: Sequence[str], function: object, argument: object
    ) -> dict[str, Any]:
        """What it returned or raised on each. A worker that falls silent is left out."""
        options = {"workers": list(workers), "on_error": "return"}
        try:
            return dict(
                self._client.run(
                    function, self._command, argument, callback_timeout=_SILENCE_SECONDS, **options
                )
            )
        except TimeoutError:
            return {}

    @contextlib.contextmanager
    def _scheduler(self) -> Iterator[None]:
        try:
            if self._client.status != "running":
                raise ConnectionError("the connection was closed")
            yield
        except (OSError, RuntimeError) as error:
            cause = str(error).rpartition(">: ")[2] or "it stopped answering"
            raise JudgeError(
                f"the scheduler at {self._address} was lost: {cause}\n"
                "Start it again. With --reuse, a run goes on from where the last such run stopped."
            ) from None


def _connected(address: str) -> Any:
    try:
        import distributed
    except ImportError:
        raise UserError(
            "--cluster needs Dask, which is not installed",
            "In the judge's folder, run: pip install '.[cluster]'",
        ) from None
    # Its tracebacks about lost peers would bury the one message that matters.
    for name in list(logging.root.manager.loggerDict):
        if name.partition(".")[0] in ("distributed", "tornado", "asyncio"):
            logging.getLogger(name).setLevel(logging.CRITICAL + 1)
    warnings.filterwarnings("ignore", module="distributed")
    dask: Any = distributed
    _require_certificate(address, dask)
    client: Future[Any] = Future()

    def connect() -> None:
        try:
            client.set_result(dask.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False))
        except Exception as error:
            client.set_exception(error)

    # Dask's own timeout does not cover a server that takes the call and then says nothing.
    threading.Thread(target=connect, daemon=True).start()
    try:
        return client.result(2 * _CONNECT_SECONDS)
    except Exception as error:
        cause = str(error.__cause__ or error).rpartition(">: ")[2]
        raise UserError(
            f"no Dask scheduler answers at {address}: {clipped(cause or 'it timed out', 200)}",
            "Start one with `dask scheduler` and give the address that it prints, such as "
            "tcp://HOST:8786.",
        ) from None


def _require_certificate(address: str, dask: Any) -> None:
    remedy = "Name its files under distributed.comm.tls in ~/.config/dask/tls.yaml."
    try:
        context = dask.Security().get_connection_args("client")["ssl_context"]
    except (OSError, ValueError) as error:
        raise UserError(f"this machine's TLS certificate cannot be used: {error}", remedy) from None
    if address.startswith("tls://") and not context:
        raise UserError(f"this machine has no TLS certificate to show {address}", remedy)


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
