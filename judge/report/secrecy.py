"""What may be published: results in, results out, before any reporter sees them.

Every record is built anew from the fields named here, so a new field stays private until
someone decides otherwise.
"""

import hashlib
import re
from collections import defaultdict
from pathlib import PurePosixPath

from msgspec.structs import replace

from judge.model.grades import Grades, Student
from judge.model.results import (
    Detail,
    GroupResult,
    ProblemInfo,
    Results,
    RunInfo,
    Statement,
    SubmissionResult,
    TestInfo,
    TestResult,
)
from judge.model.standings import Standings
from judge.model.verdict import Verdict
from judge.report.aliases import Aliases
from judge.report.standings import public_contest

_COMMENTS = {
    "latex": re.compile(
        r"\\begin\{comment\}.*?(?:\\end\{comment\}|\Z)"
        r"|\\iffalse\b.*?(?:\\(?:else|fi)\b|\Z)|\\end\{document\}.*"
        r"|(?P<kept>\\begin\{(verbatim|lstlisting)\}.*?\\end\{\2\}|\\url\{[^{}\n]*\}"
        r"|\\verb([^\w\s])[^\n]*?\3|\\.)"
        r"|%[^\n]*\n?[ \t]*",
        re.DOTALL,
    ),
    "markdown": re.compile(r"(?P<kept>```.*?```|`[^`\n]*`)|<!--.*?(?:-->|\Z)", re.DOTALL),
}


def public(results: Results) -> Results:
    """Leaves out sources, hand-ins, host details, and secret tests with all that reveals them."""
    results = public_contest(results)  # first, so that not even an alias depends on the freeze
    aliases = _aliases(results)
    return Results(
        format=results.format,
        submissions=tuple(
            _submission(each, aliases[each.problem], own=False)
            for each in results.submissions
            if each.kind != "hand-in"
        ),
        problems=tuple(_problem(each, aliases[each.name]) for each in results.problems),
        run=_run(results.run) if results.run else None,
        public=True,
        standings=_standings(results.standings, aliases) if results.standings else None,
    )


def own(results: Results, submission: SubmissionResult) -> Results:
    """What one author may see: the public view of their submission alone, with its name,
    source, compiler output, and standard error on the samples."""
    problems = tuple(each for each in results.problems if each.name == submission.problem)
    aliases = Aliases(problems[0].tests if problems else ())
    return Results(
        format=results.format,
        submissions=(_submission(submission, aliases, own=True),),
        problems=tuple(_problem(each, aliases) for each in problems),
        run=_run(results.run) if results.run else None,
        public=True,
    )


def feedback(results: Results) -> tuple[Results, ...]:
    """For each student of a class who handed in: their own view, with their own grade."""
    if not results.grades:
        return ()
    submissions = {each.id: each for each in results.submissions}
    return tuple(
        replace(
            own(results, submissions[student.submission]),
            grades=Grades(points=results.grades.points, students=(_student(student),)),
        )
        for student in results.grades.students
        if student.handed_in and student.submission in submissions
    )


def _student(student: Student) -> Student:
    """The notes are the teacher's, and may name others."""
    return Student(
        submission=student.submission,
        grade=student.grade,
        program=student.program,
        late=student.late,
    )


def _aliases(results: Results) -> dict[str, Aliases]:
    known = {problem.name: Aliases(problem.tests) for problem in results.problems}
    return defaultdict(lambda: Aliases(()), known)


def _submission(submission: SubmissionResult, aliases: Aliases, own: bool) -> SubmissionResult:
    tests = tuple(_test(test, aliases, own) for test in submission.tests)
    deciding = aliases.test(submission.deciding_test) if submission.deciding_test else None
    named_by_path = submission.kind == "file"
    return SubmissionResult(
        id=_opaque(submission.id) if named_by_path else submission.id,
        name=_without_host_path(submission.name) if named_by_path else submission.name,
        problem=submission.problem,
        verdict=submission.verdict,
        score=submission.score,
        message=_message(submission, tests, deciding, own),
        tests=tests,
        kind=submission.kind,
        language=submission.language,
        author=submission.author,
        url=submission.url,
        sources=submission.sources if own else (),
        compiler_output=submission.compiler_output if own else "",
        deciding_test=deciding,
        groups=tuple(_group(group, aliases) for group in submission.groups),
        time_limit=submission.time_limit,
        expected=submission.expected,
        mismatch=None if submission.mismatch is None else "The result is not the expected one.",
        rank=None if own else submission.rank,
    )


def _message(
    submission: SubmissionResult, tests: tuple[TestResult, ...], deciding: str | None, own: bool
) -> str:
    """Made again from what is public, since the original may quote a secret test or a source."""
    if own and submission.verdict in (None, Verdict.CE):
        return submission.message
    if submission.verdict is None:
        return "not judged"
    if submission.verdict == Verdict.AC:
        return ""
    return next((test.message for test in tests if test.name == deciding), "")


def _test(test: TestResult, aliases: Aliases, own: bool) -> TestResult:
    # A judge error speaks of the host and the checker; a crash may quote the source.
    shown = aliases.is_sample(test.name) and test.verdict != Verdict.JE
    return TestResult(
        name=aliases.test(test.name),
        verdict=test.verdict,
        cpu_seconds=test.cpu_seconds,
        wall_seconds=test.wall_seconds,
        memory_bytes=test.memory_bytes,
        message=test.message if shown and (own or test.verdict != Verdict.RTE) else "",
        score=test.score,
        detail=_detail(test.detail, own) if shown and test.detail else None,
    )


def _detail(detail: Detail, own: bool) -> Detail:
    return Detail(
        input=None if detail.dialogue else detail.input,  # only the interactor reads it
        output=detail.output,
        answer=detail.answer,
        stderr=detail.stderr if own else None,
        dialogue=detail.dialogue,
        line=detail.line,
        figures=detail.figures,
    )


def _group(group: GroupResult, aliases: Aliases) -> GroupResult:
    return GroupResult(
        name=aliases.group(group.name),
        verdict=group.verdict,
        score=group.score,
        max_score=group.max_score,
    )


def _problem(problem: ProblemInfo, aliases: Aliases) -> ProblemInfo:
    return ProblemInfo(
        name=problem.name,
        title=problem.title,
        time_limit=problem.time_limit,
        memory_mib=problem.memory_mib,
        output_mib=problem.output_mib,
        tests=tuple(_test_info(test, aliases) for test in problem.tests),
        statement=_statement(problem.statement) if problem.statement else None,
        interactive=problem.interactive,
        scoring=problem.scoring,
        max_score=problem.max_score,
        objective=problem.objective,
        fingerprint=problem.fingerprint,
    )


def _test_info(test: TestInfo, aliases: Aliases) -> TestInfo:
    if not test.sample:
        return TestInfo(name=aliases.test(test.name))
    return TestInfo(
        name=test.name,
        sample=True,
        description=test.description,
        input=test.input,
        answer=test.answer,
        dialogue=test.dialogue,
    )


def _statement(statement: Statement) -> Statement:
    """Setters keep hints and solutions in comments."""
    text = statement.text
    if comments := _COMMENTS.get(statement.format):
        text = comments.sub(lambda match: match["kept"] or "", text)
    return Statement(
        format=statement.format,
        text=text,
        language=statement.language,
        images={name: url for name, url in statement.images.items() if name in text},
        dialogues=statement.dialogues,
    )


def _standings(standings: Standings, aliases: dict[str, Aliases]) -> Standings:
    tasks = tuple(
        replace(task, subtasks=tuple(map(aliases[task.problem].group, task.subtasks)))
        for task in standings.tasks
    )
    return replace(standings, tasks=tasks)


def _run(run: RunInfo) -> RunInfo:
    return RunInfo(
        version=run.version,
        date=run.date,
        system=run.system,
        processor=run.processor,
        jobs=run.jobs,
        confined=run.confined,
        sandbox=run.sandbox if run.confined else "",
    )


def _opaque(identifier: str) -> str:
    return hashlib.sha256(identifier.encode(errors="replace")).hexdigest()[:16]


def _without_host_path(name: str) -> str:
    path = PurePosixPath(name)
    return path.name if path.is_absolute() or ".." in path.parts else name
