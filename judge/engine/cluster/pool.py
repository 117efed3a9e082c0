"""A pool whose workers are a Dask cluster's. Dask places each job among those that can do it."""

import math
import time
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from judge.engine import keys
from judge.engine.build import prelude
from judge.engine.build.identify import has_scripts
from judge.engine.build.layout import lay_out
from judge.engine.cluster import parcels
from judge.engine.cluster.link import Link
from judge.engine.cluster.remote import Answer
from judge.engine.cluster.roster import Member, Needs, Roster
from judge.engine.jobs import Abilities, Fault, Job, Precompile, RunJob, Runs, Setup, Survey
from judge.engine.pool import Ticket
from judge.engine.settings import Settings
from judge.errors import UserError
from judge.model.program import Limits, Program
from judge.model.verdict import Verdict
from judge.registry import Registry, describe
from judge.text import printable

_ROLL_CALL_SECONDS = 1
_FIRST_WORKER_SECONDS = 5
# How long jobs wait for a worker to come back, once the last one that could do them has gone.
_PATIENCE_SECONDS = 30
_MOST_TRIES = 20


@dataclass(eq=False)
class _Errand:
    ticket: Ticket
    needs: Needs
    parcel: bytes
    files: dict[str, Path]
    workers: Sequence[str] = ()  # that it is offered to
    since: float = 0
    tries: int = 0
    had_trouble: bool = False


class ClusterPool:
    slice_seconds = 2.0
    first_batch = 250

    def __init__(
        self, settings: Settings, setup: Setup, registry: Registry, notify: Callable[[str], None]
    ) -> None:
        assert settings.cluster
        self._most_jobs = settings.jobs
        self._setup = setup
        self._registry = registry
        self._notify = notify
        self._roster = Roster(registry, setup.confined, notify)
        self._seen: set[str] = set()
        self._called = 0.0
        self._last_loss = -math.inf
        self._started: dict[Any, _Errand] = {}
        self._stranded: list[_Errand] = []
        self._delivered: dict[tuple[str, str], float] = {}
        self._just_freed: dict[int, str] = {}  # a program's id -> the worker that has it built
        self._link = Link(settings.cluster)
        try:
            self._await_workers(settings.cluster)
        except BaseException:
            self.close()
            raise

    @property
    def slots(self) -> int:
        threads = max(sum(member.threads for member in self._roster.members.values()), 1)
        return min(threads, self._most_jobs or threads)

    def submit(self, job: Job) -> Ticket:
        errand = self._errand(job)
        built_on = self._just_freed.pop(id(job.program), "") if isinstance(job, RunJob) else ""
        self._start(errand, [built_on])
        return errand.ticket

    def wait(self) -> None:
        self._just_freed.clear()
        tickets = [errand.ticket for errand in (*self._started.values(), *self._stranded)]
        while tickets and not any(ticket.done for ticket in tickets):
            for handle, answer in self._link.ended(_ROLL_CALL_SECONDS):
                if errand := self._started.pop(handle, None):
                    self._take(errand, answer)
            if time.monotonic() > self._called + _ROLL_CALL_SECONDS:
                self._call_the_roll()
                self._rescue()

    def build_key(self, program: Program) -> str:
        return keys.build_key(program, (self._roster.toolchains(program), self._setup.confined))

    def precompile(self, builds: Iterable[tuple[Program, Limits]]) -> list[str]:
        counts = Counter(
            language.name
            for program, _ in builds
            if (language := self._registry.languages.get(program.language or ""))
            if language.prelude and not has_scripts(program)
            if prelude.applies(program, lay_out(program, language), language)
        )
        worth = []
        for name, count in counts.items():
            workers = self._roster.able(self._roster.needs(Precompile(name)))
            if count >= prelude.PAYS_FROM * len(workers):
                worth.append(name)
                for worker in workers:
                    self._start(self._errand(Precompile(name)), [worker])
        return worth

    def close(self) -> None:
        for handle in self._started:
            self._link.withdraw(handle)
        self._link.close()

    def _errand(self, job: Job) -> _Errand:
        return _Errand(Ticket(job), self._roster.needs(job), *parcels.packed((self._setup, job)))

    def _start(self, errand: _Errand, preferred: Iterable[str] = ()) -> None:
        able = self._roster.able(errand.needs)
        errand.workers = [each for each in preferred if each in able] or able
        errand.since = time.monotonic()
        if able:
            errand.tries += 1
            self._started[self._link.start(errand.parcel, errand.workers)] = errand
        elif errand.since < self._last_loss + _PATIENCE_SECONDS:
            self._stranded.append(errand)  # a worker that went may come back
        else:
            _settle(errand, Fault(self._roster.why_none(errand.needs)))

    def _take(self, errand: _Errand, answer: Answer | BaseException) -> None:
        if errand.tries > _MOST_TRIES:
            cause = describe(answer) if isinstance(answer, BaseException) else "files went missing"
            _settle(errand, Fault(f"the cluster failed {_MOST_TRIES} times on this: {cause}"))
        elif isinstance(answer, BaseException):
            self._call_the_roll()
            self._start(errand)
        elif answer.missing:
            sent = self._deliver(answer, errand.files, errand.since)
            self._start(errand, [answer.address] if sent else self._others(answer))
        elif _is_trouble(answer.reply) and not errand.had_trouble:
            # It may be this one machine's fault, or the machine may be going down.
            errand.had_trouble = True
            self._start(errand, self._others(answer))
        else:
            if isinstance(job := errand.ticket.job, RunJob):
                self._just_freed[id(job.program)] = answer.address
            _settle(errand, _signed(answer))

    def _others(self, answer: Answer) -> list[str]:
        return [address for address in self._roster.members if address != answer.address]

    def _deliver(self, answer: Answer, files: dict[str, Path], asked: float) -> bool:
        """Sends what the worker lacks, but for what another job has brought it since."""
        due = [n for n in answer.missing if self._delivered.get((answer.address, n), 0) < asked]
        if not self._link.send(answer.address, {name: files[name] for name in due}):
            return False
        self._delivered.update({(answer.address, name): time.monotonic() for name in due})
        return True

    def _await_workers(self, address: str) -> None:
        deadline = time.monotonic() + _FIRST_WORKER_SECONDS
        self._call_the_roll()
        while not self._roster.members and time.monotonic() < deadline:
            time.sleep(0.2)
            self._call_the_roll()
        if not self._roster.members:
            raise UserError(
                f"the scheduler at {address} has no worker that can judge",
                f"On a machine that has the judge, run: dask worker {address}",
            )

    def _call_the_roll(self) -> None:
        threads = self._link.threads()
        for address in self._roster.members.keys() - threads.keys():
            self._notify(f"worker {self._roster.members.pop(address).name} has gone")
            self._last_loss = time.monotonic()
        if new := sorted(threads.keys() - self._seen):
            for address, answer in self._surveyed(new).items():
                self._seen.add(address)
                if isinstance(answer, OSError):
                    self._roster.turn_away(address, "it does not answer")
                elif isinstance(answer, BaseException):
                    self._roster.turn_away(address, f"it raised {describe(answer)}")
                elif isinstance(answer.reply, Abilities):
                    self._roster.enrol(address, Member(answer.name, threads[address], answer.reply))
                else:
                    fault = answer.reply.message if answer.reply else "it stores no files"
                    self._roster.turn_away(answer.name, fault)
        self._called = time.monotonic()

    def _surveyed(self, workers: list[str]) -> dict[str, Answer | BaseException]:
        parcel, files = parcels.packed((self._setup, Survey()))
        answers = self._link.survey(parcel, workers)
        again = [
            address
            for address, answer in answers.items()
            if isinstance(answer, Answer) and answer.missing
            if self._deliver(answer, files, time.monotonic())
        ]
        return answers | (self._link.survey(parcel, again) if again else {})

    def _rescue(self) -> None:
        """Dask would let a job wait for ever for the workers that it was offered to."""
        for handle, errand in list(self._started.items()):
            if self._roster.members.keys().isdisjoint(errand.workers):
                self._link.withdraw(handle)
                del self._started[handle]
                self._start(errand)
        waiting, self._stranded = self._stranded, []
        for errand in waiting:
            self._start(errand)


def _settle(errand: _Errand, reply: object) -> None:
    errand.ticket.reply, errand.ticket.done = reply, True


def _is_trouble(reply: object) -> bool:
    runs = reply.runs if isinstance(reply, Runs) else ()
    return isinstance(reply, Fault) or any(run.decision.verdict == Verdict.JE for run in runs)


def _signed(answer: Answer) -> object:
    reply, name = answer.reply, printable(answer.name)
    if isinstance(reply, Runs):
        return replace(reply, runs=tuple(replace(run, worker=name) for run in reply.runs))
    if isinstance(reply, Fault):
        return replace(reply, message=f"{reply.message} (on worker {name})")
    return reply
