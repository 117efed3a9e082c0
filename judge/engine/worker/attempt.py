"""One pass of a submission over one input: alone, or against an interactor."""

import os
import shutil
import signal
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from msgspec.structs import replace

from judge.engine.jobs import Decision, Task
from judge.engine.worker import endings
from judge.engine.worker.checking import ToolProgram
from judge.engine.worker.launch import Launch
from judge.engine.worker.relay import Dialogue, Direct, LongDialogue, Relay
from judge.engine.worker.solver_main import STARTUP_FILE
from judge.engine.worker.workshop import Bench, Workshop
from judge.errors import JudgeError
from judge.model.verdict import Verdict
from judge.sandbox.files import open_regular
from judge.sandbox.process import Measurement
from judge.text import printable


@dataclass(slots=True)
class Attempt:
    ended: Measurement
    folder: str
    output: str
    stderr: str
    decision: Decision | None  # None: it is up to the checkers
    delay: float = 0  # seconds that the interactor kept it waiting


def run_alone(
    shop: Workshop,
    bench: Bench,
    launch: Launch,
    source: Path,
    args: tuple[str, ...],
    files: Mapping[str, Path],
    named: tuple[str | None, str | None],
) -> Attempt:
    """`named` gives the files that the program reads and writes in place of its streams."""
    input_file, output_file = (None, None) if launch.startup_seconds else named
    given = {**launch.files, **files, **({input_file: source} if input_file else {})}
    given.pop(output_file or "", None)  # one left in a hand-in is not this run's output
    folder = bench.new_folder(given.items())
    (output, out), (stderr, errors) = bench.new_file(), bench.new_file()
    streams = (bench.reading(source), out, errors)
    process = launch.process(args, folder, streams, given_bytes=_size_of(given))
    (ended,) = shop.spawner.run([process])
    if launch.startup_seconds:
        ended = _without_startup(launch, ended, folder, stderr)
    written = os.fstat(out).st_size
    missing = None
    if output_file:
        output, out = bench.new_file()
        if not copy_regular(Path(folder, output_file), output):
            hint = " It wrote to standard output instead." if written else ""
            if near := [n for n in os.listdir(folder) if n.lower() == output_file.lower() != n]:
                hint = f" It left {printable(near[0])}, and letter case counts."
            missing = Decision(Verdict.WA, f"The program left no file {output_file}.{hint}")
        written += os.fstat(out).st_size
    decision = endings.failure(launch, ended, written, stderr) or missing
    return Attempt(ended, folder, output, stderr, decision)


def run_against(
    interactor: ToolProgram,
    shop: Workshop,
    bench: Bench,
    launch: Launch,
    task: Task,
    feedback: str,
    dialogue: Dialogue,
    patience: float,
) -> Attempt:
    """`patience` is added to the submission's wall clock."""
    given = {**launch.files, **dict(task.files)}
    folder = bench.new_folder(given.items())
    (stderr, errors), (their_stderr, their_errors) = bench.new_file(), bench.new_file()
    written = os.path.join(feedback, "output")
    with Direct() if dialogue.given_up else Relay(dialogue) as relay:
        streams = (*relay.submission_ends, errors)
        ours = launch.process(task.args, folder, streams, given_bytes=_size_of(given))
        ours = replace(ours, wall_seconds=ours.wall_seconds + patience)
        streams = (*relay.interactor_ends, their_errors)
        theirs = interactor.process(bench, task, written, feedback, streams)
        theirs = replace(
            theirs,
            # It may wait for as long as the submission takes.
            wall_seconds=theirs.wall_seconds + ours.wall_seconds,
            peers_survive=interactor.accepting_statuses,
            hold_stdout=isinstance(relay, Direct),  # a relay decides when its end is passed on
        )
        shop.spawner.start([ours, theirs])
        try:
            relay.carry(until_readable=shop.spawner.fileno())
        except LongDialogue:
            shop.spawner.close()
            raise
        ended, their_end = shop.spawner.finish()
    decision = interactor.decision(their_end, feedback, their_stderr)
    rejected_first = decision.verdict != Verdict.AC and their_end.order < ended.order
    if ended.stopped_by_peer and not rejected_first:  # testlib's partial scores have no one status
        decision = endings.broken_limit(launch, ended, 0) or decision
    elif not rejected_first and (failure := endings.failure(launch, ended, 0, stderr)):
        if ended.exceeded == "wall":
            failure = replace(failure, message=f"{failure.message} Did it flush its output?")
        decision = failure
    output = bench.new_file()[0]
    copy_regular(Path(written), output)
    return Attempt(ended, folder, output, stderr, decision, their_end.cpu_seconds)


def copy_regular(source: Path, target: str) -> bool:
    """Takes a file that a program left, unless it is a link, a pipe or missing."""
    file = open_regular(source)
    if file is None:
        return False
    with file, open(target, "ab") as copy:
        shutil.copyfileobj(file, copy)
    return True


def _size_of(files: Mapping[str, Path]) -> int:
    return sum(path.stat().st_size + 4096 for path in files.values())


def _without_startup(launch: Launch, ended: Measurement, folder: str, stderr: str) -> Measurement:
    file = open_regular(Path(folder, STARTUP_FILE))
    if file is None:
        limit = endings.broken_limit(launch, ended, 0)
        why = limit.message if limit and ended.exceeded else endings.stderr_text(stderr)[-1000:]
        raise JudgeError(f"the solver's plugin could not be loaded for its run. {why}")
    with file:
        startup = float(file.read(40))
    return replace(
        ended,
        cpu_seconds=max(ended.cpu_seconds - startup, 0),
        exceeded="cpu" if ended.signal == signal.SIGPROF else ended.exceeded,
    )
