"""Every example submission must get the verdict and score that are expected of it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from judge.engine import submissions
from judge.engine.engine import Engine
from judge.engine.prepared import Prepared, Submission
from judge.model.finding import Finding
from judge.model.results import SubmissionResult
from judge.model.verdict import Verdict
from judge.text import counted
from judge.verify import steps
from judge.verify.steps import Step

Judged = Sequence[tuple[Submission, SubmissionResult]]


def own_submissions(engine: Engine, prepared: Prepared) -> list[Submission]:
    """Its examples, and the solvers that come with its reference: not those of strangers."""
    problem = prepared.problem
    origins = engine.registry.solvers(engine.programs.solvers_owner(problem)).origins
    home = origins.get(problem.reference or "")
    solvers = [each for each in submissions.solvers(engine, prepared) if origins[each.name] == home]
    return [*solvers, *submissions.examples(engine, prepared)]


def check(judged: Judged) -> Step:
    ran = [result for _, result in judged if result.verdict]
    if not judged:
        return Step("none to judge", done=False)
    met = sum(bool(result.expected and not result.mismatch) for result in ran)
    summary = f"{counted(len(ran), 'submission')} judged, {met:,} as expected"
    return Step(summary, [*_surprises(judged), *_skipped(judged)], done=bool(ran))


def file_of(submission: Submission) -> str:
    problem = submission.problem.problem
    paths = (each.path for each in problem.examples if each.name == submission.name)
    return str(next(paths, None) or steps.spec_file(problem))


def _surprises(judged: Judged) -> Iterator[Finding]:
    for submission, result in judged:
        name = result.name if submission.kind == "example" else f"the solver {result.name}"
        compiler = result.compiler_output if result.verdict == Verdict.CE else ""
        if result.verdict == Verdict.JE and (result.mismatch or not result.expected):
            place = f" on {result.deciding_test}" if result.deciding_test else ""
            text = f"judging {name} gives a judge error{place}."
            remedy = "Mend what the message names: the submission is not at fault."
        elif result.mismatch:
            text = f"expected {result.expected} of {name}, but {result.mismatch}."
            remedy = _remedy(result)
        else:
            continue
        text = steps.quoting(text, result.message, compiler)
        yield Finding("error", text, remedy, file_of(submission))


def _remedy(result: SubmissionResult) -> str:
    if result.verdict == Verdict.CE:
        return "Mend it, or set its language's flags with --languages."
    if all(test.verdict == Verdict.AC for test in result.tests):
        return "Add a test that catches it (judge stress can find one), or expect what it gets."
    if result.verdict == Verdict.TLE:
        return "Make it faster, raise the time limit, or expect what it gets."
    return "Mend the submission or the test, or expect what it gets."


def _skipped(judged: Judged) -> Iterator[Finding]:
    by_reason = defaultdict(list)
    for submission, result in judged:
        if result.verdict is None:
            by_reason[result.message].append(submission)
    for reason, skipped in by_reason.items():
        names = steps.listed([each.name for each in skipped])
        text = f"{counted(len(skipped), 'submission')} could not be judged here.\n{names}"
        yield Finding("warning", text, reason, file_of(skipped[0]))
