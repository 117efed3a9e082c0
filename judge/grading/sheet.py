"""The grades as a CSV file that a spreadsheet opens as it is meant."""

import csv
import io
import re

from judge.grading import marks
from judge.model.grades import Student
from judge.model.results import Results, SubmissionResult
from judge.text import printable

_HEADINGS = (
    *("Student", "ID", "Verdict", "Grade", "Out of", "Score"),
    *("Tests passed", "Tests", "Program", "Late", "Message", "Notes"),
)
_FORMULA_START = re.compile(r"\s*[=+\-@＝＋－＠]")
# Where the list separator is a semicolon, Excel starts a cell at each one, quoted or not.
_FORMULA_AFTER_SEMICOLON = re.compile(r';(?=[\s"]*[=+\-@＝＋－＠])')


def sheet(results: Results) -> bytes:
    """A row for each student. Public results have no students, and so give only the headings."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(_HEADINGS)
    if results.grades:
        submissions = {each.id: each for each in results.submissions}
        points, tests = results.grades.points, len(results.problems[0].tests)
        for student in results.grades.students:
            writer.writerow(_row(student, submissions[student.submission], points, tests))
    # Without a byte order mark, Excel reads UTF-8 as its own code page.
    return text.getvalue().encode("utf-8-sig")


def _row(student: Student, result: SubmissionResult, points: float, tests: int) -> list[object]:
    return [
        _text(result.name),
        _text(student.identifier),
        result.verdict or "",
        _number(student.grade),
        _number(points),
        _number(result.score),
        marks.passed(result) if result.verdict else "",
        tests,
        _text(student.program),
        "late" if student.late else "",
        _text(result.message),
        _text(" ".join(student.notes)),
    ]


def _number(value: float | None) -> str:
    return "" if value is None else marks.plain(value)


def _text(value: str) -> str:
    """On one line, and never a formula."""
    line = _FORMULA_AFTER_SEMICOLON.sub(";'", re.sub(r"[\t\n]", " ", printable(value)))
    return f"'{line}" if _FORMULA_START.match(line) else line
