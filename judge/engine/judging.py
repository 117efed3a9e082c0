"""One submission's way to its result: which job comes next, and what the replies add up to."""

import math
from collections import deque
from collections.abc import Callable

import msgspec
from msgspec.structs import replace

from judge.engine import expectations, graders, keys, outcome
from judge.engine.jobs import Command, Conditions, Decision, Fault, Job, Run, RunJob, Runs, Task
from judge.engine.pool import Pool
from judge.engine.prepared import Submission
from judge.engine.scoring import Mark, Question, Standing, assess, mark_of
from judge.engine.store import RunStore
from judge.model.program import Program
from judge.model.results import SubmissionResult, TestResult
from judge.model.verdict import Verdict

_LARGEST_BATCH = 250


class Judging:
    def __init__(
        self,
        submission: Submission,
        program: Program,
        conditions: Conditions,
        blank: SubmissionResult,
        all_tests: bool,
    ) -> None:
        self.submission = submission
        self.program = program
        self.conditions = conditions
        self.result: SubmissionResult | None = None
        self.tests: dict[str, TestResult] = {}  # so far; some may yet be dropped
        self.jobs_in_flight = 0
        self._prepared = submission.problem
        self._blank = blank
        self._all_tests = all_tests
        self._runs: dict[Task, Run] = {}
        self._marks: dict[str, Mark] = {}
        self._answers: dict[Question, Mark] = {}
        self._asked: Question | None = None
        self._queue: deque[Task] = deque()
        self._sent: set[Task] = set()
        self._urgent: Job | None = None
        self._seconds = 0.0
        self._built = False
        self._one_at_a_time = False
        self._past_the_verdict = False
        self._remember: Callable[[Task, Run], None] | None = None

    def begin(self, store: RunStore | None, key_prefix: Callable[[], tuple[str, str]]) -> None:
        if store is not None:
            build, conditions = key_prefix()
            key = {t: keys.run_key(build, conditions, t) for t in self._prepared.names_by_task}
            for task, name in key.items():
                if run := _decoded(store.get(name)):
                    self._record(task, replace(run, reused=True))
            self._remember = lambda task, run: store.put(key[task], msgspec.json.encode(run))
        self._plan()

    def next_job(self, pool: Pool, sharers: int) -> Job | None:
        """`sharers` is how many workers have nothing to do but this submission's tests."""
        if self._urgent:
            job, self._urgent = self._urgent, None
        elif self._queue and (self._built or not self.jobs_in_flight):
            size = min(self._batch_size(pool), math.ceil(len(self._queue) / sharers))
            tasks = tuple(self._queue.popleft() for _ in range(size))
            self._sent.update(tasks)
            job = RunJob(
                program=self.program,
                conditions=self.conditions,
                tasks=tasks,
                stop_on_failure=not self._all_tests,
                slice_seconds=pool.slice_seconds,
            )
        else:
            return None
        self.jobs_in_flight += 1
        return job

    def take(self, job: Job, reply: object) -> None:
        self.jobs_in_flight -= 1
        if isinstance(job, Command):
            assert self._asked
            self._answers[self._asked] = graders.answer(self._asked, reply)
            self._asked = None
            self._plan()
            return
        assert isinstance(job, RunJob)
        self._sent.difference_update(job.tasks)
        if isinstance(reply, Fault):
            self._take_fault(job, reply)
            return
        assert isinstance(reply, Runs)
        self._built = True
        self._blank = replace(self._blank, compiler_output=reply.compiler_output)
        if reply.compile_error is not None:
            self._finish(outcome.without_tests(self._blank, Verdict.CE, reply.compile_error))
            return
        for task, run in zip(job.tasks, reply.runs, strict=False):
            self._take_run(task, self._final(task, run) if job.alone else run)
        self._queue.extendleft(reversed(job.tasks[len(reply.runs) :]))
        # While tests pass, or all are wanted anyway, the plan stays as it was.
        passed = all(self._passed(task) for task in job.tasks[: len(reply.runs)])
        if not (self._queue and (passed or self._all_tests)) or self._past_the_verdict:
            self._plan()

    def _passed(self, task: Task) -> bool:
        names = self._prepared.names_by_task[task]
        return all(self._marks[name].verdict == Verdict.AC for name in names)

    def _batch_size(self, pool: Pool) -> int:
        if self._one_at_a_time:
            return 1
        if not self._seconds:
            return pool.first_batch
        fitting = int(pool.slice_seconds * len(self._runs) / self._seconds)
        return max(1, min(fitting, _LARGEST_BATCH))

    def _take_fault(self, job: RunJob, fault: Fault) -> None:
        if not fault.worker_lost:
            self._finish(outcome.without_tests(self._blank, Verdict.JE, fault.message))
            return
        if len(job.tasks) == 1:
            self._record(job.tasks[0], Run(Decision(Verdict.JE, fault.message)))
        self._one_at_a_time = True  # so that the test at fault is found
        self._plan()

    def _final(self, task: Task, second: Run) -> Run:
        """Load only ever adds time, so the faster of a close call's two runs stands."""
        first = self._runs[task]
        slower = second.decision.verdict == Verdict.TLE and second.cpu_seconds > first.cpu_seconds
        return replace(first if slower else second, close_call=False)

    def _take_run(self, task: Task, run: Run) -> None:
        self._record(task, run)
        if self._remember and run.decision.verdict != Verdict.JE and not run.close_call:
            self._remember(task, run)

    def _record(self, task: Task, run: Run) -> None:
        self._runs[task] = run
        self._seconds += run.wall_seconds
        for name in self._prepared.names_by_task[task]:
            self._marks[name] = mark = mark_of(self._prepared.tests[name], run.decision)
            self.tests[name] = outcome.test_result(name, run, mark, self._prepared.scoring)

    def _plan(self) -> None:
        standing = assess(self._prepared.root, self._marks, self._answers)
        extra = self._beyond(standing)
        tasks = self._prepared.tasks
        missing = dict.fromkeys(tasks[n] for n in (*standing.needed, *extra) if n not in self.tests)
        self._queue = deque(task for task in missing if task not in self._sent)
        kept = standing.reached.union(extra)
        if standing.questions and not missing and not self._asked:
            group, self._asked = standing.questions[0]
            self._urgent = graders.command(group, self._asked, self.conditions)
        if missing or standing.mark is None:
            return
        doubtful = (tasks[n] for n in tasks if n in kept and self._runs[tasks[n]].close_call)
        if task := next(doubtful, None):
            self._run_again_alone(task)
        else:
            tests = [self.tests[name] for name in tasks if name in kept]
            self._finish(outcome.with_tests(self._blank, self._prepared, standing, tests))

    def _beyond(self, standing: Standing) -> list[str]:
        """Tests that the verdict does not need, but the user or an expectation does."""
        expectation, tests = self.submission.expectation, self._prepared.tests
        if self._all_tests:
            return list(tests)
        if not (expectation and standing.mark) or standing.mark.verdict == Verdict.JE:
            return []
        wanted = expectations.evidence(expectation, tests, standing.reached, self.tests)
        self._past_the_verdict = bool(wanted)
        return wanted

    def _run_again_alone(self, task: Task) -> None:
        if task not in self._sent:
            self._sent.add(task)
            self._urgent = RunJob(
                program=self.program, conditions=self.conditions, tasks=(task,), alone=True
            )

    def _finish(self, result: SubmissionResult) -> None:
        if result.verdict == Verdict.CE and self._prepared.scoring:
            result = replace(result, score=0)
        self.result = expectations.compared(result, self.submission)


def _decoded(stored: bytes | None) -> Run | None:
    try:
        return msgspec.json.decode(stored, type=Run) if stored else None
    except msgspec.DecodeError:
        return None
