"""A class's pages: the teacher's overview, and each student's feedback."""

from collections import Counter, defaultdict
from functools import partial
from statistics import fmean, median
from typing import NamedTuple

from judge.api import ProblemInfo, Report, Results, SubmissionResult, TestResult, Verdict

from ..files import write_file
from . import submission
from .grid import Columns
from .run import Run
from .site import Site, render

BANDS = 10
MAX_HARD_TESTS = 8
MAX_PATTERNS = 12


class Row(NamedTuple):
    result: SubmissionResult
    grade: float | None
    identifier: str
    program: str
    late: bool
    contested: bool  # no student of its own
    notes: tuple[str, ...]
    passed: int
    tag: str  # what the table can be filtered by
    page: str  # all that is known, for the teacher
    feedback: str  # the student's own page; empty without a hand-in

    @property
    def needs_a_look(self) -> bool:
        return bool(self.notes) or (self.grade is None and self.tag != "no hand-in")


class HardTest(NamedTuple):
    name: str
    description: str
    failed: int
    verdicts: list[tuple[Verdict, int]]


class Pattern(NamedTuple):
    """Hand-ins that fail the same tests in the same way."""

    rows: list[Row]
    failures: list[TestResult]  # of the first of them; none where they do not compile


def add(site: Site, run: Run, views: tuple[Results, ...]) -> None:
    """`views` holds what each student may see."""
    assert run.results.grades
    by_id = {view.submissions[0].id: view for view in views}
    rows = _rows(run, set(by_id))
    for row in rows:
        if row.feedback:
            view = by_id[row.result.id]
            site.cached_page(row.feedback, "grades/feedback.html", view, partial(_student, view))
    problem = next(iter(run.problems.values()))
    points = run.results.grades.points
    students = [row for row in rows if not row.contested]
    grades = [row.grade for row in students if row.grade is not None]
    patterns = _patterns(rows)
    site.page(
        run.front,
        "grades/overview.html",
        run=run,
        trail=run.above,
        problem=problem,
        columns=Columns(problem, run.results.submissions),
        rows=rows,
        students=len(students),
        points=points,
        grades=grades,
        mean=round(fmean(grades), 1 if points > 20 else 2) if grades else None,
        median=round(median(grades), 2) if grades else None,
        bands=_bands(grades, points),
        ran=sum(bool(row.result.tests) for row in rows),
        hard_tests=_hard_tests(problem, rows),
        patterns=patterns[:MAX_PATTERNS],
        rarer=sum(len(each.rows) for each in patterns[MAX_PATTERNS:]),
        tags=dict(Counter(row.tag for row in rows).most_common()),
    )


def write_feedback(report: Report) -> None:
    """One student's page. It takes only what that student may see, never a class's results."""
    view = report.runs[0]
    if not (view.public and view.grades and len(view.submissions) == 1):
        raise ValueError("this writes one student's page; use `judge grade --feedback ZIP`")
    write_file(report.path, render("grades/feedback.html", **_student(view)))


def _student(view: Results) -> dict[str, object]:
    assert view.grades
    own = {"student": view.grades.students[0], "points": view.grades.points, "info": view.run}
    return submission.context(view.problems[0], view.submissions[0]) | own | {"standalone": True}


def _rows(run: Run, with_feedback: set[str]) -> list[Row]:
    assert run.results.grades
    results = {each.id: each for each in run.results.submissions}
    rows = []
    for student in run.results.grades.students:
        if result := results.get(student.submission):
            page = run.submission_path(result)
            feedback = f"{run.folder}feedback/{page.rpartition('/')[2]}"
            absence = "no sure hand-in" if student.notes else "no hand-in"
            rows.append(
                Row(
                    result,
                    student.grade,
                    student.identifier,
                    student.program,
                    student.late,
                    student.contested,
                    student.notes,
                    submission.usage(result).passed,
                    result.verdict or ("not judged" if student.handed_in else absence),
                    page,
                    feedback if result.id in with_feedback else "",
                )
            )
    return rows


def _bands(grades: list[float], points: float) -> list[int]:
    """How many grades lie in each tenth of the scale, and last how many are full."""
    counts = Counter(
        int(round(BANDS * min(max(grade / points, 0), 1), 9)) for grade in grades if points
    )
    return [counts[band] for band in range(BANDS + 1)]


def _failures(result: SubmissionResult) -> list[TestResult]:
    return [test for test in result.tests if test.verdict not in (Verdict.AC, Verdict.JE)]


def _hard_tests(problem: ProblemInfo, rows: list[Row]) -> list[HardTest]:
    verdicts: dict[str, Counter[Verdict]] = defaultdict(Counter)
    for row in rows:
        for test in _failures(row.result):
            verdicts[test.name][test.verdict] += 1
    tests = [
        HardTest(test.name, test.description, found.total(), found.most_common())
        for test in problem.tests
        if (found := verdicts.get(test.name))
    ]
    return sorted(tests, key=lambda test: -test.failed)[:MAX_HARD_TESTS]


def _patterns(rows: list[Row]) -> list[Pattern]:
    """The commonest first."""
    found: dict[object, Pattern] = {}
    for row in rows:
        failures = _failures(row.result)
        if row.result.verdict == Verdict.CE or (failures and row.result.verdict != Verdict.JE):
            key = tuple((test.name, test.verdict) for test in failures)
            found.setdefault(key, Pattern([], failures)).rows.append(row)
    return sorted(found.values(), key=lambda pattern: -len(pattern.rows))
