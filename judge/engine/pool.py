"""Long-lived worker processes on this machine, and what every pool offers the engine."""

import contextlib
import os
import selectors
import signal
import socket
import subprocess
import sys
import time
from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from judge.cache import Cache
from judge.engine import wire
from judge.engine.build.builder import Builder
from judge.engine.jobs import Call, CheckJob, Command, Fault, Job, Precompile, Setup, Survey
from judge.engine.programs import Programs
from judge.model.program import Limits, Program
from judge.sandbox.spawner import Spawner

_EXIT_SECONDS = 3


@dataclass(eq=False)
class Ticket:
    job: Job
    done: bool = False
    reply: Any = None


class Pool(Protocol):
    slice_seconds: float  # a job's length at which its sending costs next to nothing
    first_batch: int  # tests in a submission's first job, before their speed is known

    @property
    def slots(self) -> int:
        """How many jobs are worth having in flight."""

    def submit(self, job: Job) -> Ticket: ...

    def wait(self) -> None:
        """Blocks until at least one more ticket is done."""

    def build_key(self, program: Program) -> str:
        """Raises MissingToolchain if no worker can build the program."""

    def precompile(self, builds: Iterable[tuple[Program, Limits]]) -> list[str]:
        """Starts on whatever would speed these builds up, and names its languages."""

    def close(self) -> None: ...


class WorkerProcess:
    """One worker, which does one job at a time."""

    def __init__(self, scratch: Path, cache: Path, gate: Path) -> None:
        self.channel, theirs = socket.socketpair()
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "judge.engine.worker", str(theirs.fileno())],
                # It ends when this pipe closes, so it never outlives a killed judge.
                stdin=subprocess.PIPE,
                stdout=2,
                pass_fds=[theirs.fileno()],
                env={**os.environ, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
                start_new_session=True,
            )
        self.deadline = 0.0
        self._setup: Setup | None = None
        self._send((scratch, cache, gate))

    def prepare(self, setup: Setup) -> None:
        if setup != self._setup:
            self._setup = setup
            self._send(setup)

    def begin(self, job: Job) -> None:
        self.deadline = time.monotonic() + _patience(job)
        self._send(job)

    def reply(self) -> Any:
        """The job's reply, or a Fault with `worker_lost` once this worker has been ended."""
        self.channel.settimeout(max(self.deadline - time.monotonic(), 0.01))
        try:
            return wire.receive(self.channel)
        except TimeoutError:
            cause = "stopped answering"
        except (EOFError, OSError):
            with contextlib.suppress(subprocess.TimeoutExpired):
                self._process.wait(_EXIT_SECONDS)
            cause = _cause_of_death(self._process.returncode)
        self.stop()
        self.join()
        return Fault(f"the judge's worker {cause}", worker_lost=True)

    def stop(self) -> None:
        self.channel.close()
        self._process.terminate()

    def join(self) -> None:
        try:
            self._process.wait(_EXIT_SECONDS)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
        if self._process.stdin:
            self._process.stdin.close()

    def _send(self, message: object) -> None:
        self.channel.settimeout(60)
        # A dead worker shows when its reply is read.
        with contextlib.suppress(OSError):
            wire.send(self.channel, message)


class LocalPool:
    slice_seconds = 0.25
    first_batch = 1

    def __init__(
        self, slots: int, setup: Setup, scratch: Path, cache: Cache, programs: Programs
    ) -> None:
        self.slots = slots
        self._setup = setup
        self._places = (scratch, cache.root, scratch / "gate")
        # It only names builds here: its spawner is never started.
        self._builder = Builder(programs.toolchains, Spawner(), cache, setup.confined)
        self._queue: deque[Ticket] = deque()
        self._busy: dict[WorkerProcess, Ticket] = {}
        self._selector = selectors.DefaultSelector()
        # These start while the problem is being read; the rest when there is work for them.
        self._idle = [self._start_worker() for _ in range(min(slots, 2))]

    def submit(self, job: Job) -> Ticket:
        ticket = Ticket(job)
        self._queue.append(ticket)
        self._dispatch()
        return ticket

    def wait(self) -> None:
        ready: list[WorkerProcess] = []
        while self._busy and not ready:
            soonest = min(worker.deadline for worker in self._busy)
            events = self._selector.select(min(soonest - time.monotonic(), 3600))
            ready = [key.data for key, _ in events]
            ready = ready or [each for each in self._busy if each.deadline <= time.monotonic()]
        for worker in ready:
            self._selector.unregister(worker.channel)
            ticket = self._busy[worker]
            ticket.reply, ticket.done = worker.reply(), True
            del self._busy[worker]
            if not (isinstance(ticket.reply, Fault) and ticket.reply.worker_lost):
                self._idle.append(worker)
        self._dispatch()

    def build_key(self, program: Program) -> str:
        return self._builder.key(program)

    def precompile(self, builds: Iterable[tuple[Program, Limits]]) -> list[str]:
        languages = self._builder.worth_precompiling(builds)
        for language in languages:
            self.submit(Precompile(language))
        return languages

    def close(self) -> None:
        workers = [*self._idle, *self._busy]
        for worker in workers:
            worker.stop()
        for worker in workers:
            worker.join()
        self._selector.close()

    def _start_worker(self) -> WorkerProcess:
        worker = WorkerProcess(*self._places)
        worker.prepare(self._setup)
        return worker

    def _dispatch(self) -> None:
        while self._queue and len(self._busy) < self.slots:
            worker = self._idle.pop() if self._idle else self._start_worker()
            self._busy[worker] = ticket = self._queue.popleft()
            self._selector.register(worker.channel, selectors.EVENT_READ, worker)
            worker.begin(ticket.job)


def _patience(job: Job) -> float:
    """A backstop only: programs and plugin calls each have a much tighter limit of their own."""
    if isinstance(job, Call):
        return 600 + job.seconds * len(job.arguments)
    if isinstance(job, Precompile | Survey):
        return 3600
    if isinstance(job, Command):
        return 3600 + 30 * job.limits.cpu_seconds
    checks = len(job.outputs) if isinstance(job, CheckJob) else job.conditions.passes
    each = job.conditions.limits.cpu_seconds + job.conditions.checker_limits.cpu_seconds
    return 3600 + 30 * checks * each


def _cause_of_death(status: int | None) -> str:
    if status == -signal.SIGALRM:
        return "was stopped because a plugin (a checker, say) ran past its time limit"
    if status is not None and status < 0:
        return f"was killed by signal {-status} ({signal.strsignal(-status)})"
    return f"ended with exit status {status}; a plugin may have called exit"
