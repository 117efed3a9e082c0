"""The judge's end of one worker: it starts the process, gives it jobs, and ends it."""

import contextlib
import gc
import multiprocessing
import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from judge.engine import wire
from judge.engine.jobs import Call, CheckJob, Command, Fault, Job, Precompile, Setup, Survey

_EXIT_SECONDS = 3


class WorkerProcess:
    """It does one job at a time. `early`: the judge is still small, and so worth forking."""

    def __init__(self, scratch: Path, cache: Path, gate: Path, early: bool = False) -> None:
        self.channel, theirs = socket.socketpair()
        # It ends when this pipe closes, so it never outlives a killed judge.
        lifeline, held = os.pipe()
        self._held = open(held, "wb")  # noqa: SIM115
        with theirs, open(lifeline, "rb"):
            self._process = (
                _Copy(theirs.fileno(), lifeline, (self.channel.fileno(), held))
                if early and _is_single_threaded()
                else _new_program(theirs.fileno(), lifeline)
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
        self._held.close()

    def _send(self, message: object) -> None:
        self.channel.settimeout(60)
        # A dead worker shows when its reply is read.
        with contextlib.suppress(OSError):
            wire.send(self.channel, message)


def _new_program(channel: int, lifeline: int) -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "judge.engine.worker", str(channel)],
        stdin=lifeline,
        stdout=2,
        pass_fds=[channel],
        env={**os.environ, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
        start_new_session=True,
    )


class _Copy:
    """A fork of the judge, which need not import everything again. It acts as a Popen does."""

    def __init__(self, channel: int, lifeline: int, judges_ends: Sequence[int]) -> None:
        from judge.engine.worker.life import live

        def become() -> None:
            gc.freeze()
            os.setsid()
            os.dup2(lifeline, 0)
            os.dup2(2, 1)
            for descriptor in judges_ends:
                os.close(descriptor)
            live(channel)

        self._process = multiprocessing.get_context("fork").Process(target=become)
        self._process.start()
        self.terminate, self.kill = self._process.terminate, self._process.kill

    @property
    def returncode(self) -> int | None:
        return self._process.exitcode

    def wait(self, timeout: float | None = None) -> None:
        self._process.join(timeout)
        if self.returncode is None:
            raise subprocess.TimeoutExpired("worker", timeout or 0)


def _is_single_threaded() -> bool:
    """Only then is a fork safe, and only on Linux."""
    return os.path.isdir("/proc/self/task") and len(os.listdir("/proc/self/task")) == 1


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
