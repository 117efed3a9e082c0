"""Keeps every worker busy with the jobs of as few submissions as it can."""

from collections.abc import Callable, Iterator, Mapping

from judge.engine.judging import Judging
from judge.engine.pool import Pool, Ticket
from judge.engine.prepared import Submission
from judge.model.results import SubmissionResult, TestResult

# Told of a submission's tests so far, whenever there are more.
Progress = Callable[[Submission, Mapping[str, TestResult]], None]


def schedule(
    pool: Pool, waiting: Iterator[Judging | SubmissionResult], progress: Progress | None
) -> Iterator[SubmissionResult]:
    """Submissions run side by side first. One's tests run side by side only when none waits,
    since those after a failure are wasted."""
    active: list[Judging] = []
    flying: dict[Ticket, Judging] = {}
    more = True

    def send(judging: Judging, sharers: int) -> bool:
        if len(flying) >= pool.slots or not (job := judging.next_job(pool, sharers)):
            return False
        flying[pool.submit(job)] = judging
        return True

    while True:
        for judging in active:
            if not judging.jobs_in_flight:
                send(judging, 1 if more else max(pool.slots // len(active), 1))
        while more and len(flying) < pool.slots:
            entry = next(waiting, None)
            if entry is None:
                more = False
            elif isinstance(entry, SubmissionResult):
                yield entry
            elif entry.result:
                yield entry.result
            else:
                active.append(entry)
                send(entry, 1)
        while not more and any([send(judging, pool.slots) for judging in active]):  # noqa: C419
            pass
        if not active and not more:
            return
        if not any(ticket.done for ticket in flying):
            pool.wait()
        for ticket in [ticket for ticket in flying if ticket.done]:
            judging = flying.pop(ticket)
            if judging.result:
                continue
            judging.take(ticket.job, ticket.reply)
            if progress:
                progress(judging.submission, judging.tests)
            if judging.result:
                active.remove(judging)
                yield judging.result
