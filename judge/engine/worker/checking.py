"""Asks a problem's checkers and its interactor what they make of a run."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path

from msgspec.structs import replace

from judge import api
from judge.engine.jobs import Conditions, Decision, Task
from judge.engine.worker import endings, protocols
from judge.engine.worker.launch import launch_tool
from judge.engine.worker.workshop import Bench, Workshop, call_plugin
from judge.errors import JudgeError
from judge.model.problem import Tool
from judge.model.results import Figure
from judge.model.verdict import Verdict
from judge.sandbox.files import open_regular
from judge.sandbox.process import Measurement, Process
from judge.spec.text_file import wide_encoding
from judge.text import clipped, printable

_MOST_FIGURES = 8
_MOST_FIGURE_BYTES = 1 << 20


class ToolProgram:
    """A checker or interactor that is a program of the problem's."""

    def __init__(self, shop: Workshop, conditions: Conditions, tool: Tool, role: str) -> None:
        self.tool = tool
        self._role = role
        self._launch = launch_tool(shop, tool, conditions.checker_limits, conditions.compile_limits)

    def process(
        self, bench: Bench, task: Task, output: str, feedback: str, streams: tuple[int, int, int]
    ) -> Process:
        """`output` is the file that a testlib checker reads, or that its interactor writes."""
        files = (str(task.input), str(task.answer))
        if self.tool.protocol == "icpc":
            args = (*files, f"{feedback}/")
        else:
            args = (files[0], output, files[1])
        return self._launch.process(
            (*args, *self.tool.args, *task.checker_args),
            bench.new_folder(self._launch.files.items()),
            streams,
            readable=(*files, output) if os.path.exists(output) else files,
            writable=(feedback,),
            given_bytes=sum(path.stat().st_size for path in self._launch.files.values()),
        )

    @property
    def accepting_statuses(self) -> tuple[int, ...]:
        if self.tool.protocol == "icpc":
            return (protocols.ICPC_ACCEPT,)
        return (protocols.TESTLIB_ACCEPT, protocols.TESTLIB_POINTS)

    def decision(self, ended: Measurement, feedback: str, stderr: str) -> Decision:
        said = self._launch.without_paths(endings.stderr_text(stderr)).strip()
        with _blaming(f"the {self._role} {self.tool.name}"):
            if failure := endings.tool_failure(self._launch, ended):
                left = protocols.what_it_said(feedback, said)
                raise JudgeError(f"failed. {failure} {left}".rstrip())
            assert ended.exit_code is not None
            if self.tool.protocol == "icpc":
                return protocols.icpc_decision(ended.exit_code, feedback, said)
            return protocols.testlib_decision(ended.exit_code, said)


class Checkers:
    """All of a problem's checkers. The first that does not accept decides."""

    def __init__(self, shop: Workshop, conditions: Conditions) -> None:
        self._shop = shop
        self._conditions = conditions
        self._checkers = [
            tool if tool.protocol == "plugin" else ToolProgram(shop, conditions, tool, "checker")
            for tool in conditions.checkers
        ]

    def check(
        self, bench: Bench, task: Task, output: str, feedback: str | None, work: str | None = None
    ) -> Decision:
        """`feedback` is given where it lasts over passes; `work` is the submission's folder."""
        decision = Decision(Verdict.AC)
        for checker in self._checkers:
            if isinstance(checker, Tool):
                decision = self._ask_plugin(checker, task, output)
            else:
                decision = self._ask_program(checker, bench, task, output, feedback, work)
            if decision.verdict != Verdict.AC:
                break
        return _naming_encoding(decision, output) if decision.verdict == Verdict.WA else decision

    def figures(self, task: Task, output: str) -> tuple[Figure, ...]:
        """Raises JudgeError, which must not change a verdict."""
        name = self._conditions.visualiser
        if name is None:
            return ()
        draw = self._shop.registry.visualisers.require(name).draw
        args = next((tool.args for tool in self._conditions.checkers), ())

        def drawn(case: api.Case) -> tuple[Figure, ...]:
            return tuple(
                Figure(
                    title=printable(picture.title),
                    svg=printable(picture.svg),
                    description=printable(picture.description),
                )
                for picture in draw(case)[:_MOST_FIGURES]
                if len(picture.svg) <= _MOST_FIGURE_BYTES
            )

        return call_plugin(
            f"the visualiser {name}", drawn, _case(task, output, args), self._seconds
        )

    @property
    def _seconds(self) -> float:
        return self._conditions.checker_limits.cpu_seconds

    def _ask_plugin(self, tool: Tool, task: Task, output: str) -> Decision:
        check = self._shop.registry.checkers.require(tool.name).check
        who = f"the checker {tool.name}"
        outcome = call_plugin(who, check, _case(task, output, tool.args), self._seconds)
        with _blaming(who):
            return _decision_of(outcome)

    def _ask_program(
        self,
        checker: ToolProgram,
        bench: Bench,
        task: Task,
        output: str,
        feedback: str | None,
        work: str | None,
    ) -> Decision:
        feedback = feedback or bench.new_folder()
        stderr, errors = bench.new_file()
        streams = (bench.reading(output), bench.new_file()[1], errors)
        process = checker.process(bench, task, output, feedback, streams)
        if work and self._conditions.checker_sees_files:
            _keep_only_regular_files(work)
            process = replace(process, cwd=work, readable=(*process.readable, work))
        (ended,) = self._shop.spawner.run([process])
        return checker.decision(ended, feedback, stderr)


def _case(task: Task, output: str, args: tuple[str, ...]) -> api.Case:
    return api.Case(
        input=task.input, output=Path(output), answer=task.answer, args=args + task.checker_args
    )


def _decision_of(outcome: object) -> Decision:
    if not isinstance(outcome, api.Outcome):
        raise JudgeError(f"returned {type(outcome).__name__}, not an Outcome")
    if outcome.verdict not in (Verdict.AC, Verdict.WA, Verdict.JE):
        raise JudgeError(f"gave the verdict {outcome.verdict!r}; it may give AC, WA or JE")
    share = outcome.score
    if share is not None and not (isinstance(share, int | float) and 0 <= share <= 1):
        raise JudgeError(f"gave the score {share!r}; a score is a share from 0 to 1")
    message, jury_message = (
        clipped(printable(str(text)), protocols.MOST_MESSAGE)
        for text in (outcome.message, outcome.jury_message)
    )
    return Decision(
        Verdict(outcome.verdict),
        message,
        jury_message,
        share=None if share is None else float(share),
        line=outcome.line if isinstance(outcome.line, int) and outcome.line > 0 else None,
        partial=outcome.verdict == Verdict.AC and share is not None and share < 1,
    )


def _naming_encoding(rejection: Decision, output: str) -> Decision:
    """PowerShell's `>` saves UTF-16, which looks right in an editor."""
    file = open_regular(Path(output))
    if file is None:
        return rejection
    with file:
        encoding = wide_encoding(file.read(16))
    if encoding is None:
        return rejection
    hint = f"The output is in {encoding[:6].upper()}; it must be in UTF-8."
    return replace(rejection, message=f"{rejection.message}\n{hint}".lstrip())


def _keep_only_regular_files(folder: str) -> None:
    """A link that a submission left could lead the checker to the answer."""
    for parent, folders, files in os.walk(folder):
        for path in (os.path.join(parent, name) for name in (*folders, *files)):
            if os.path.islink(path) or not (os.path.isfile(path) or os.path.isdir(path)):
                os.unlink(path)


@contextlib.contextmanager
def _blaming(who: str) -> Iterator[None]:
    try:
        yield
    except JudgeError as error:
        raise JudgeError(f"{who} {error}") from None
