"""Judges a program on a batch of tests."""

import os
import time
from pathlib import Path

from msgspec.structs import replace

from judge.engine.build.built import CompileError
from judge.engine.jobs import CheckJob, Conditions, Decision, Run, RunJob, Runs, Task
from judge.engine.worker import endings, excerpts
from judge.engine.worker.attempt import Attempt, copy_regular, run_against, run_alone
from judge.engine.worker.checking import Checkers, ToolProgram
from judge.engine.worker.launch import Launch, launch
from judge.engine.worker.relay import Dialogue, LongDialogue
from judge.engine.worker.workshop import Bench, Workshop
from judge.errors import JudgeError
from judge.model.results import Detail, Excerpt
from judge.model.verdict import Verdict
from judge.text import printable


def run_tests(shop: Workshop, job: RunJob) -> Runs:
    conditions = job.conditions
    try:
        program = launch(shop, job.program, conditions.limits, conditions.compile_limits)
    except CompileError as error:
        return Runs(compiler_output=error.output, compile_error=error.summary)
    jury = Jury(shop, conditions)
    runs = []
    deadline = time.monotonic() + job.slice_seconds
    for task in job.tasks:
        runs.append(jury.judge(program, task))
        failed = runs[-1].decision.verdict != Verdict.AC
        if (failed and job.stop_on_failure) or time.monotonic() > deadline:
            break
    return Runs(tuple(runs), program.compiler_output)


def check_outputs(shop: Workshop, job: CheckJob) -> list[Run]:
    jury = Jury(shop, job.conditions)
    return [jury.check(task, output) for task, output in job.outputs]


class Jury:
    """A problem's checkers and interactor, built and ready."""

    def __init__(self, shop: Workshop, conditions: Conditions) -> None:
        self._shop = shop
        self._conditions = conditions
        self._checkers = Checkers(shop, conditions)
        tool = conditions.interactor
        self._interactor = ToolProgram(shop, conditions, tool, "interactor") if tool else None

    def judge(self, program: Launch, task: Task) -> Run:
        """A wall clock that the interactor used up is wound up for another try."""
        patience, most = 0.0, self._conditions.checker_limits.cpu_seconds / 2
        dialogue = None
        while True:
            attempts: list[Attempt] = []
            if not (dialogue and dialogue.given_up):
                dialogue = self._new_dialogue(task)
            try:
                run = self._judge(program, task, attempts, dialogue, patience)
            except LongDialogue:
                continue
            if run.decision.verdict != Verdict.TLE or attempts[-1].ended.exceeded != "wall":
                return run
            delay = attempts[-1].delay
            if patience == most or delay < patience + program.wall_seconds / 10:
                return run
            patience = min(4 * delay, most)

    def _new_dialogue(self, task: Task) -> Dialogue | None:
        has_one = self._interactor or self._conditions.passes > 1
        return Dialogue(_excerpt_bytes(task)) if has_one else None

    def _judge(
        self,
        program: Launch,
        task: Task,
        attempts: list[Attempt],
        dialogue: Dialogue | None,
        patience: float,
    ) -> Run:
        with self._shop.bench() as bench:
            try:
                decision = self._passes(bench, program, task, attempts, dialogue, patience)
            except JudgeError as error:
                decision = _judge_error(error)
            if self._conditions.passes > 1 and decision.verdict not in (Verdict.AC, Verdict.JE):
                decision = _in_pass(decision, len(attempts))
            if not attempts:
                return Run(decision)
            last = attempts[-1]
            run = Run(
                decision,
                cpu_seconds=round(max(each.ended.cpu_seconds for each in attempts), 6),
                wall_seconds=round(max(each.ended.wall_seconds for each in attempts), 6),
                memory_bytes=max(each.ended.memory_bytes for each in attempts),
                close_call=decision.verdict == Verdict.TLE and self._is_close(program, last),
            )
            if not self._is_shown(decision, task):
                return run
            said = excerpts.tail(last.stderr, _excerpt_bytes(task))
            said = replace(said, text=program.without_paths(said.text))
            return self._with_detail(run, task, last.output, said if said.size else None, dialogue)

    def check(self, task: Task, output: Path) -> Run:
        with self._shop.bench() as bench:
            try:
                decision = self._checkers.check(bench, task, str(output), None)
            except JudgeError as error:
                decision = _judge_error(error)
        if not self._is_shown(decision, task):
            return Run(decision)
        return self._with_detail(Run(decision), task, str(output), None, None)

    def _passes(
        self,
        bench: Bench,
        program: Launch,
        task: Task,
        attempts: list[Attempt],
        dialogue: Dialogue | None,
        patience: float,
    ) -> Decision:
        most = self._conditions.passes
        feedback = bench.new_folder() if most > 1 else None
        for _ in range(most):
            decision = self._one_pass(bench, program, task, feedback, attempts, dialogue, patience)
            if feedback is None:
                return decision
            next_input, following = Path(feedback, "nextpass.in"), bench.new_file()[0]
            if decision.verdict not in (Verdict.AC, Verdict.WA):
                return decision
            if not copy_regular(next_input, following):
                return decision
            if decision.verdict == Verdict.WA:
                raise JudgeError("the checker rejected the output, yet wrote nextpass.in")
            os.unlink(next_input)
            task = replace(task, input=Path(following))
            if dialogue:
                dialogue.end_pass()
        raise JudgeError(f"the checker asked for more than {most} passes")

    def _one_pass(
        self,
        bench: Bench,
        program: Launch,
        task: Task,
        feedback: str | None,
        attempts: list[Attempt],
        dialogue: Dialogue | None,
        patience: float,
    ) -> Decision:
        shop, conditions = self._shop, self._conditions
        if self._interactor and dialogue:
            folder = feedback or bench.new_folder()
            attempt = run_against(
                self._interactor, shop, bench, program, task, folder, dialogue, patience
            )
        else:
            named = (conditions.input_file, conditions.output_file)
            files = dict(task.files)
            attempt = run_alone(shop, bench, program, task.input, task.args, files, named)
            if dialogue:
                dialogue.record_file(b"<", task.input)
                dialogue.record_file(b">", attempt.output)
        attempts.append(attempt)
        decision = attempt.decision
        if decision and (
            decision.verdict != Verdict.AC or decision.partial or not conditions.checkers
        ):
            return decision
        decision = self._checkers.check(bench, task, attempt.output, feedback, attempt.folder)
        rejected = decision.verdict == Verdict.WA
        return endings.explained(program, decision, attempt.stderr) if rejected else decision

    def _is_close(self, program: Launch, attempt: Attempt) -> bool:
        ended = attempt.ended
        if ended.exceeded == "wall":
            # Waiting for the interactor, or for a busy disk, is not the program's doing.
            return ended.cpu_seconds + attempt.delay > program.limits.cpu_seconds / 4
        return ended.exceeded is None

    def _is_shown(self, decision: Decision, task: Task) -> bool:
        passed = decision.verdict == Verdict.AC and not decision.partial
        return self._conditions.details and not (passed and task.show == "failure")

    def _with_detail(
        self, run: Run, task: Task, output: str, stderr: Excerpt | None, dialogue: Dialogue | None
    ) -> Run:
        decision = run.decision
        most = _excerpt_bytes(task)
        detail = Detail(
            input=excerpts.head(task.input, most),
            output=None if dialogue else excerpts.around(output, decision.line, most),
            answer=None if dialogue else excerpts.around(task.answer, decision.line, most),
            stderr=stderr,
            dialogue=dialogue.excerpt() if dialogue else None,
            line=decision.line,
        )
        if decision.verdict in (Verdict.AC, Verdict.WA) and not dialogue:
            try:
                detail = replace(detail, figures=self._checkers.figures(task, output))
            except JudgeError as error:
                note = f"{decision.jury_message}\nThere is no picture: {error}".lstrip()
                decision = replace(decision, jury_message=printable(note))
        return replace(run, decision=decision, detail=detail)


def _in_pass(decision: Decision, number: int) -> Decision:
    if decision.message or not decision.jury_message:
        return replace(decision, message=f"In pass {number}. {decision.message}".rstrip())
    return replace(decision, jury_message=f"In pass {number}. {decision.jury_message}")


def _excerpt_bytes(task: Task) -> int:
    return excerpts.FULL if task.show == "in full" else excerpts.BRIEF


def _judge_error(error: JudgeError) -> Decision:
    return Decision(Verdict.JE, printable(str(error)))
