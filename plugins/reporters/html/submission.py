"""A submission's page."""

from functools import partial
from typing import NamedTuple

from judge.api import ProblemInfo, SubmissionResult, Verdict

from ..outcomes import is_partly_accepted
from .grid import Columns, bars
from .listing import compared, numbered
from .run import Link, Run
from .site import Site, digest

MAX_OPENABLE = 30  # tests shown in full; the table lists them all


class Usage(NamedTuple):
    """The most that any test took. None where no test ran."""

    seconds: float | None
    memory: int | None
    passed: int


class Earlier(NamedTuple):
    """The submission in the run before."""

    verdict: Verdict | None
    score: float | None
    path: str


def usage(submission: SubmissionResult) -> Usage:
    tests = submission.tests
    return Usage(
        max((test.cpu_seconds for test in tests), default=None),
        max((test.memory_bytes for test in tests), default=None),
        sum(test.verdict == Verdict.AC for test in tests),
    )


def add_all(
    site: Site,
    run: Run,
    problem: ProblemInfo,
    columns: Columns,
    order: list[SubmissionResult],
    earlier: dict[str, Earlier],
) -> None:
    trail = run.trail(problem.name)
    unconfined = bool(run.results.run and not run.results.run.confined)
    shared = digest((problem, columns.names, trail, unconfined))
    links = [None, *(Link(each.name, run.submission_path(each)) for each in order), None]

    def page_context(index: int) -> dict[str, object]:
        steps = {"previous": links[index], "next": links[index + 2]}
        around: dict[str, object] = {"trail": trail, "info": run.results.run, **steps}
        around["earlier"] = earlier.get(order[index].id)
        return context(problem, order[index], columns) | around

    for index, each in enumerate(order):
        inputs = (shared, each, links[index], links[index + 2], earlier.get(each.id))
        path = run.submission_path(each)
        site.cached_page(path, "submission/page.html", inputs, partial(page_context, index))


def context(
    problem: ProblemInfo, submission: SubmissionResult, columns: Columns | None = None
) -> dict[str, object]:
    """What submission/summary.html and submission/body.html need."""
    from .highlight import highlighted

    rejected = [test for test in submission.tests if test.verdict != Verdict.AC]
    rejected.sort(key=lambda test: test.name != submission.deciding_test)
    # Where nothing is known beyond the verdict, the first says as much as all of them.
    told = rejected[:1] + [t for t in rejected[1:] if t.detail or t.message or t.jury_message]
    seen = [test for test in submission.tests if test.verdict == Verdict.AC and test.detail]
    return {
        "problem": problem,
        "submission": submission,
        "columns": columns or Columns(problem, [submission]),
        "used": usage(submission),
        "time_limit": submission.time_limit or problem.time_limit,
        "partly": is_partly_accepted(submission),
        "earlier": None,
        "rejected": rejected,
        "failures": told[:MAX_OPENABLE],
        "examples": seen[:1],
        "bars": bars,
        "compared": compared,
        "numbered": numbered,
        "highlighted": highlighted,
    }
