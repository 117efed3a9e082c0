"""Prints a class: a line for each student, then what the teacher should look at."""

from collections import Counter
from statistics import fmean, median

from rich.cells import cell_len

from judge.cli import terminal
from judge.cli.grid import points
from judge.cli.terminal import Part
from judge.grading import marks
from judge.model.grades import Grades, Student
from judge.model.results import Results, SubmissionResult
from judge.text import clipped, counted

_LONGEST_NAME = 36
_LONGEST_REASON = 200


def print_roll(results: Results, grades: Grades) -> None:
    rows = list(zip(grades.students, results.submissions, strict=True))
    tests = len(results.problems[0].tests)
    name_width = min(max(cell_len(_who(*row)) for row in rows), _LONGEST_NAME)
    grade_width = max(len(_grade(student)) for student in grades.students)
    terminal.say()
    for student, result in rows:
        gap = " " * max(name_width - cell_len(_who(student, result)), 0)
        terminal.say(
            terminal.badge(result.verdict, 5),
            result.name,
            (_who(student, result).removeprefix(result.name) + gap, "dim"),
            (f"  {_grade(student):>{grade_width}}  ", "dim" if student.grade is None else "bold"),
            *_account(student, result, tests),
        )
    doubts = [row for row in rows if _doubt(*row)]
    if doubts:
        terminal.say()
        terminal.say(("To look at:", "bold yellow"))
    for row in doubts:
        terminal.say((f"  {_who(*row)}: ", "bold"), _doubt(*row))
    terminal.say()
    if results.run and not results.run.confined:
        terminal.warn(f"programs ran under limits alone, not confined: {results.run.sandbox}")
    terminal.say(*_summary(grades))


def _who(student: Student, result: SubmissionResult) -> str:
    shown = student.identifier and not result.name.endswith(student.identifier)
    return f"{result.name} ({student.identifier})" if shown else result.name


def _grade(student: Student) -> str:
    return "-" if student.grade is None else f"{student.grade:.2f}"


def _account(student: Student, result: SubmissionResult, tests: int) -> list[Part]:
    if result.verdict is None:
        return [("not judged" if student.handed_in else _absence(student), "dim")]
    passed = f"{marks.passed(result):>{len(str(tests))}}/{tests} passed  "
    score = "" if result.score is None else f"score {points(result.score, None)}  "
    late = [("  late", "yellow")] if student.late else []
    return [passed, score, (student.program, "dim"), *late]


def _doubt(student: Student, result: SubmissionResult) -> str:
    blank = student.handed_in and student.grade is None and result.score is None
    reason = clipped(" ".join(result.message.split()), _LONGEST_REASON) if blank else ""
    return " ".join(filter(None, (reason, *student.notes)))


def _absence(student: Student) -> str:
    return "no sure hand-in" if student.notes else "no hand-in"


def _summary(grades: Grades) -> list[Part]:
    students = [student for student in grades.students if not student.contested]
    given = [student.grade for student in students if student.grade is not None]
    absent = Counter(f"with {_absence(each)}" for each in students if not each.handed_in)
    counts = {"graded": len(given), "left blank": len(students) - len(given) - absent.total()}
    parts = ", ".join(f"{count:,} {kind}" for kind, count in {**counts, **absent}.items() if count)
    text = f"{counted(len(students), 'student')}: {parts}."
    if contested := len(grades.students) - len(students):
        text += f" {counted(contested, 'hand-in')} could not be matched to one student."
    headline = (text, "bold")
    if not given:
        return [headline]
    mean, middle = (marks.plain(round(average(given), 2)) for average in (fmean, median))
    return [headline, f" Mean {mean}, median {middle}, out of {marks.plain(grades.points)}."]
