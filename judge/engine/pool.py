"""A pool of worker processes on this machine, and what every pool offers the engine."""

import selectors
import time
from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from judge.cache import Cache
from judge.engine.build.builder import Builder
from judge.engine.jobs import Fault, Job, Precompile, Setup
from judge.engine.programs import Programs
from judge.engine.worker_process import WorkerProcess
from judge.model.program import Limits, Program
from judge.sandbox.spawner import Spawner

_EARLY_WORKERS = 4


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
        self._idle = [self._start_worker(early=True) for _ in range(min(slots, _EARLY_WORKERS))]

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

    def _start_worker(self, early: bool = False) -> WorkerProcess:
        worker = WorkerProcess(*self._places, early)
        worker.prepare(self._setup)
        return worker

    def _dispatch(self) -> None:
        while self._queue and len(self._busy) < self.slots:
            worker = self._idle.pop() if self._idle else self._start_worker()
            self._busy[worker] = ticket = self._queue.popleft()
            self._selector.register(worker.channel, selectors.EVENT_READ, worker)
            worker.begin(ticket.job)
