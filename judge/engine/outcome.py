"""Writes what judging found as the records of the results file."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from msgspec.structs import replace

from judge.engine.jobs import Run
from judge.engine.prepared import Prepared, Submission
from judge.engine.scoring import Mark, Standing, counted_tests, group_results, same_score
from judge.model.results import Source, SubmissionResult, TestResult
from judge.model.verdict import Verdict
from judge.spec.text_file import decode
from judge.text import printable

_FAILURES_IN_DETAIL = 5
_MOST_SOURCE_BYTES = 1 << 18


def blank(submission: Submission, language: str = "") -> SubmissionResult:
    """All that is known before anything runs."""
    return SubmissionResult(
        id=printable(submission.id),
        name=printable(submission.name),
        problem=submission.problem.info.name,
        verdict=None,
        score=None,
        message="",
        tests=(),
        kind=submission.kind,
        language=language,
        author=printable(submission.author),
        url=printable(submission.url),
        sources=_sources(submission.shown or submission.program.files),
        expected=submission.expectation.label if submission.expectation else None,
    )


def without_tests(
    result: SubmissionResult, verdict: Verdict | None, message: str
) -> SubmissionResult:
    return replace(result, verdict=verdict, message=printable(message))


def over_the_size_limit(submission: Submission) -> str:
    """The complaint, if the problem limits the size of sources and these are larger."""
    limit = submission.problem.problem.code_kib
    if limit is None or submission.program.solver:
        return ""
    size = sum(path.stat().st_size for path in submission.program.files.values()) / 1024
    return f"The source is {size:,.0f} KiB; the limit is {limit:g} KiB." if size > limit else ""


def test_result(name: str, run: Run, mark: Mark, scoring: bool) -> TestResult:
    return TestResult(
        name=name,
        verdict=mark.verdict,
        cpu_seconds=run.cpu_seconds,
        wall_seconds=run.wall_seconds,
        memory_bytes=run.memory_bytes,
        message=mark.message or run.decision.message,
        jury_message=run.decision.jury_message,
        score=round(mark.score, 9) if scoring and mark.verdict != Verdict.JE else None,
        detail=run.detail,
        worker=run.worker,
        reused=run.reused,
    )


def with_tests(
    result: SubmissionResult, prepared: Prepared, standing: Standing, tests: Sequence[TestResult]
) -> SubmissionResult:
    assert standing.mark
    mark = standing.mark
    # Even past the verdict, a judge error means that the result cannot be trusted.
    if faulty := next((test for test in tests if test.verdict == Verdict.JE), None):
        mark = Mark(Verdict.JE, test=faulty.name)
    deciding = _deciding(mark, tests, prepared)
    scored = prepared.scoring and mark.verdict != Verdict.JE
    failed = deciding and deciding.verdict != Verdict.AC
    return replace(
        result,
        verdict=mark.verdict,
        score=mark.score if scored else None,
        message=(deciding.message or deciding.jury_message)
        if deciding and failed
        else mark.message,
        tests=_with_fewer_details(tests, deciding),
        deciding_test=deciding.name if deciding else None,
        groups=group_results(prepared.maxima, standing) if scored else (),
    )


def _deciding(mark: Mark, tests: Sequence[TestResult], prepared: Prepared) -> TestResult | None:
    if mark.verdict != Verdict.AC:
        return next((test for test in tests if test.name == mark.test), None)
    passed = [test for test in tests if test.verdict == Verdict.AC]
    if len(passed) < len(tests) and not _is_full(mark.score, prepared):
        counted = counted_tests(prepared.root)
        if failures := [t for t in tests if t.verdict != Verdict.AC and t.name in counted]:
            # With a partial score, the points were lost outside the samples.
            return min(failures, key=lambda test: test.name.startswith("sample/"))
    return max(passed, key=lambda test: test.cpu_seconds, default=None)


def _is_full(score: float, prepared: Prepared) -> bool:
    best = prepared.maxima.get("")
    return prepared.problem.objective == "max" and best is not None and same_score(score, best)


def _with_fewer_details(
    tests: Sequence[TestResult], deciding: TestResult | None
) -> tuple[TestResult, ...]:
    detailed = [test.name for test in tests if test.detail and test.verdict != Verdict.AC]
    dropped = set(detailed[_FAILURES_IN_DETAIL:]) - {deciding.name if deciding else None}
    return tuple(replace(test, detail=None) if test.name in dropped else test for test in tests)


def _sources(files: Mapping[str, Path]) -> tuple[Source, ...]:
    sources = []
    room = _MOST_SOURCE_BYTES
    for name, path in files.items():
        if room <= 0:
            break
        with path.open("rb") as file:
            data = file.read(room + 1)
        text = decode(data[:room])
        if "\0" not in text:
            cut = len(data) > room
            sources.append(Source(name=printable(name), text=printable(text), clipped=cut))
            room -= len(data)
    return tuple(sources)
