"""What the way a process ended says about it."""

import os
import signal

from msgspec.structs import replace

from judge.engine.jobs import Decision
from judge.engine.worker import crashes, excerpts
from judge.engine.worker.launch import Launch
from judge.errors import JudgeError
from judge.model.program import MIB
from judge.model.verdict import Verdict
from judge.sandbox.process import Measurement


def broken_limit(launch: Launch, ended: Measurement, written: int) -> Decision | None:
    """Memory and output come first: unlike time, they are the same on every run."""
    limits = launch.limits
    if ended.exceeded == "memory" or ended.memory_bytes > launch.memory_bytes:
        return Decision(
            Verdict.MLE,
            f"The program used {ended.memory_bytes / MIB:,.0f} MiB of memory; "
            f"the limit is {limits.memory_mib:g} MiB.",
        )
    if written > launch.output_bytes or ended.signal == signal.SIGXFSZ or ended.exceeded == "disk":
        return Decision(
            Verdict.OLE,
            f"The program wrote more than {limits.output_mib:g} MiB, "
            "counting standard error and files.",
        )
    if ended.exceeded == "cpu" or ended.cpu_seconds > limits.cpu_seconds:
        how = "used" if ended.signal is None else "was stopped after"
        return Decision(
            Verdict.TLE,
            f"The program {how} {ended.cpu_seconds:.3f} s of CPU time; "
            f"the limit is {limits.cpu_seconds:g} s.",
        )
    if ended.exceeded == "wall":
        return Decision(
            Verdict.TLE,
            f"The wall clock ran out after {ended.wall_seconds:.1f} s, with only "
            f"{ended.cpu_seconds:.2f} s of CPU time used: the program was asleep, or waiting.",
        )
    if ended.exceeded == "tasks":
        return Decision(Verdict.RTE, "The program started too many processes or threads.")
    return None


def failure(launch: Launch, ended: Measurement, written: int, stderr: str) -> Decision | None:
    """The verdict that the run earns whatever it printed. `stderr` is a file's path."""
    if decision := broken_limit(launch, ended, written + os.stat(stderr).st_size):
        return decision
    if ended.exit_code == 0:
        return None
    said = launch.without_paths(stderr_text(stderr))
    limit = f"{launch.limits.memory_mib:g} MiB"
    if launch.cannot_start(said):
        raise JudgeError(f"the language's runtime cannot start within {limit}: {said}")
    if launch.out_of_memory(said):
        return _out_of_memory(launch)
    return Decision(Verdict.RTE, crashes.explain(ended.exit_code, ended.signal, said))


def explained(launch: Launch, rejection: Decision, stderr: str) -> Decision:
    """A thread can die and leave the output unfinished, while the program still exits with 0."""
    if not os.stat(stderr).st_size:
        return rejection
    said = launch.without_paths(stderr_text(stderr))
    if "Exception in thread" not in said:
        return rejection
    if launch.out_of_memory(said):
        return _out_of_memory(launch)
    crash = crashes.explain(1, None, said).replace("The program", "One of its threads", 1)
    return replace(rejection, message=f"{rejection.message}\n{crash}".lstrip())


def _out_of_memory(launch: Launch) -> Decision:
    limit = f"{launch.limits.memory_mib:g} MiB"
    return Decision(Verdict.MLE, f"The program ran out of memory; the limit is {limit}.")


def stderr_text(path: str) -> str:
    """Its end, and some way back: a long stack trace pushes the exception's name up."""
    return excerpts.tail(path, 1 << 18).text


def tool_failure(launch: Launch, ended: Measurement) -> str:
    """Why a problem's own program did not get to give an exit status; empty if it did."""
    if decision := broken_limit(launch, ended, 0):
        return decision.message
    return "" if ended.signal is None else crashes.explain(None, ended.signal, "")
