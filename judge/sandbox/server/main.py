"""The spawner's life: it serves one list of programs at a time, until the judge goes."""

import gc
import os
import resource
import sys
from _socket import socket

from judge.sandbox.server import wire
from judge.sandbox.server.batch import Batch
from judge.sandbox.server.request import Request, StartError
from judge.sandbox.server.run import Run
from judge.sandbox.server.waiting import Waiter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from judge.sandbox.server.confinement import Confinement


def main() -> None:
    """Standard input is the judge's socket. Standard output is the ledger of running groups."""
    _prepare_inheritance()
    try:  # noqa: SIM105 (contextlib is heavy)
        Server(socket(fileno=0)).serve()
    except (EOFError, ConnectionError):
        pass
    os._exit(0)


def _prepare_inheritance() -> None:
    """Sets once what every program inherits."""
    os.umask(0o022)
    os.chdir("/")
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    if sys.platform == "linux":
        from judge.sandbox.server import kernel

        kernel.prctl(kernel.PR_SET_CHILD_SUBREAPER, 1)
        try:  # noqa: SIM105
            # Huge pages would make a program's size depend on what the host has free.
            kernel.prctl(kernel.PR_SET_THP_DISABLE, 1)
        except OSError:
            pass
    gc.freeze()


class Server:
    def __init__(self, judge: socket) -> None:
        self._judge = judge
        self._waiter = Waiter()
        self._settings, _ = wire.receive(judge)
        self._confinement: Confinement | None = None

    def serve(self) -> None:
        while True:
            if self._waiter.wait([self._judge.fileno()], None):
                wire.send(self._judge, self._run(*wire.receive(self._judge)))

    def _run(self, processes: "list[dict[str, Any]]", streams: list[int]) -> object:
        """The measurements, or a sentence that says why there are none."""
        for stream in streams:
            os.set_inheritable(stream, False)
        requests = [Request(each, streams[3 * i : 3 * i + 3]) for i, each in enumerate(processes)]
        batch = Batch(self._waiter, self._judge.fileno())
        try:
            for request in requests:
                batch.add(Run(request, self._confinement_for(request), self._settings["proc"]))
                _note_groups(batch.runs)
            return batch.watch()
        except StartError as error:
            return str(error)
        finally:
            batch.abandon()
            _note_groups([])
            for request in requests:
                request.close_streams()

    def _confinement_for(self, request: Request) -> "Confinement | None":
        if not request.confined:
            return None
        if self._confinement is None:
            from judge.sandbox.server.confinement import Confinement

            found = self._settings
            self._confinement = Confinement(
                found["landlock_abi"],
                found["supervise"],
                found["borrow_memory"],
                found["system_paths"],
            )
        return self._confinement


def _note_groups(runs: list[Run]) -> None:
    """Tells the judge what to kill, should this process die."""
    os.pwrite(1, " ".join(str(run.pid) for run in runs).encode().ljust(wire.LEDGER_BYTES), 0)
