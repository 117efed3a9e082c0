"""The results.json that Gradescope's autograder leaves. The student reads all of it."""

import json

from judge.grading import marks
from judge.model.results import Results, SubmissionResult, TestResult
from judge.model.verdict import Verdict


def gradescope(view: Results) -> bytes:
    """`view` is what one student may see. A blank grade leaves the score out."""
    assert view.grades
    (result,), (student,) = view.submissions, view.grades.students
    report: dict[str, object] = {} if student.grade is None else {"score": student.grade}
    report |= {
        "output": _summary(view, result, student.grade, view.grades.points),
        # Its default format would render the student's text as HTML.
        "output_format": "text",
        "test_output_format": "text",
        "test_name_format": "text",
        "visibility": "visible",
        "stdout_visibility": "hidden",
        "execution_time": round(sum(test.wall_seconds for test in result.tests)),
    }
    if student.grade is not None:
        report["tests"] = [_test(test) for test in result.tests]
    return json.dumps(report, indent=1).encode() + b"\n"


def _summary(view: Results, result: SubmissionResult, grade: float | None, points: float) -> str:
    if result.verdict is None:
        return f"Not graded: {result.message}"
    if grade is None:
        return "Not graded, through no fault of your program. Please tell your teacher."
    mark = f"Grade: {marks.plain(grade)} out of {marks.plain(points)}."
    if result.verdict == Verdict.CE:
        return (
            f"{mark} Your program does not compile.\n\n{result.compiler_output or result.message}"
        )
    return f"{mark} Tests passed: {marks.passed(result)} of {len(view.problems[0].tests)}."


def _test(test: TestResult) -> dict[str, object]:
    lines = [f"{test.verdict.meaning.capitalize()}, in {test.cpu_seconds:.2f} s.", test.message]
    if (detail := test.detail) and test.verdict != Verdict.AC:
        excerpts = {
            "Input": detail.input,
            "Your output": detail.output,
            "Answer": detail.answer,
            "Dialogue": detail.dialogue,
            "Standard error": detail.stderr,
        }
        lines += (
            f"\n{title}{' (part)' if excerpt.clipped else ''}:\n{excerpt.text.rstrip()}"
            for title, excerpt in excerpts.items()
            if excerpt and excerpt.text
        )
    return {
        "name": test.name,
        "status": "passed" if test.verdict == Verdict.AC else "failed",
        "output": "\n".join(filter(None, lines)),
        "output_format": "text",
    }
