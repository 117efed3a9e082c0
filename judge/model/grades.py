"""A class's grades, as the results file holds them. No field can be removed or retyped."""

from msgspec import Struct


class Student(Struct, frozen=True, kw_only=True, omit_defaults=True):
    """One row of the class. Its verdict, or why it has none, is in its submission."""

    submission: str  # the id of a submission that is this student's alone
    grade: float | None  # None: left blank
    identifier: str = ""  # the number that Moodle or Canvas knows the student by
    handed_in: bool = True
    program: str = ""  # the file that was judged, as it is named in the hand-in
    contested: bool = False  # a hand-in of someone who has another row, but it is unsure whose
    late: bool = False
    notes: tuple[str, ...] = ()  # for the teacher alone: what deserves a look


class Grades(Struct, frozen=True, kw_only=True, omit_defaults=True):
    points: float  # the full grade
    students: tuple[Student, ...] = ()  # empty in public results
