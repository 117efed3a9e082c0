"""Grades a class: one row for each student, whatever they handed in."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from msgspec.structs import replace

from judge.engine.engine import Engine
from judge.engine.prepared import Prepared, Submission
from judge.grading import marks
from judge.grading.choice import Choice, choose
from judge.grading.contents import read_contents
from judge.grading.download import HandIn
from judge.grading.gradebook import Gradebook, Seat, number
from judge.grading.matching import Pair
from judge.grading.naming import Label
from judge.model.grades import Grades, Student
from judge.model.results import ProblemInfo, Results, SubmissionResult
from judge.sandbox.files import remove_tree
from judge.text import printable

JudgeAll = Callable[[Engine, Sequence[Submission]], Sequence[SubmissionResult]]


@dataclass(frozen=True)
class Classwork:
    results: Results
    grades: Grades
    pairs: Sequence[Pair]  # one for each of `grades.students`

    def entered(self) -> dict[Seat, float]:
        """The grades that go into the gradebook."""
        return {
            pair.seat: student.grade
            for pair, student in zip(self.pairs, self.grades.students, strict=True)
            if pair.seat and not pair.seat.closed and student.grade is not None
        }


def grade_class(
    engine: Engine,
    prepared: Prepared,
    hand_ins: Sequence[HandIn],
    pairs: Sequence[Pair],
    gradebook: Gradebook | None,
    points: float,
    judge_all: JudgeAll,
) -> Classwork:
    choices = {each.label: _choice(engine, prepared, each, n) for n, each in enumerate(hand_ins)}
    judged = _judged(engine, prepared, choices, judge_all)
    students, submissions = [], []
    for pair, key in zip(pairs, _keys(pairs), strict=True):
        choice = choices[pair.hand_in] if pair.hand_in else _absent(pair)
        found = judged.get(pair.hand_in) if pair.hand_in else None
        result = replace(found or _unjudged(prepared.info, choice), id=key, name=_name(pair))
        grade = marks.grade(result, prepared.info, points)
        notes = (*choice.notes, pair.note, _gradebook_note(pair, gradebook, grade))
        submissions.append(result)
        students.append(
            Student(
                submission=key,
                grade=grade,
                identifier=_identifier(pair),
                handed_in=pair.hand_in is not None,
                program=_one_line(choice.name),
                contested=pair.contested,
                late=bool(pair.hand_in and pair.hand_in.late),
                notes=tuple(_one_line(note) for note in notes if note),
            )
        )
    grades = Grades(points=points, students=tuple(students))
    results = replace(engine.results([prepared], submissions), grades=grades)
    return Classwork(results, grades, pairs)


def _choice(engine: Engine, prepared: Prepared, hand_in: HandIn, position: int) -> Choice:
    folder = engine.scratch / "hand-ins" / str(position)
    contents = read_contents(hand_in, folder)
    choice = choose(contents, engine.registry.languages, prepared.problem.includes)
    if choice.program is None and folder.exists():
        remove_tree(folder)
    return choice


def _judged(
    engine: Engine, prepared: Prepared, choices: dict[Label, Choice], judge_all: JudgeAll
) -> dict[Label, SubmissionResult]:
    """Once for each hand-in, so that the members of a team cannot get different grades."""
    labels = list(choices)
    submissions = [
        Submission(
            id=str(position),
            name=label.name,
            problem=prepared,
            program=program,
            kind="hand-in",
            all_tests=True,
        )
        for position, label in enumerate(labels)
        if (program := choices[label].program)
    ]
    return {labels[int(each.id)]: each for each in judge_all(engine, submissions)}


def _absent(pair: Pair) -> Choice:
    return Choice(reason="No hand-in is surely this student's." if pair.note else "No hand-in.")


def _unjudged(problem: ProblemInfo, choice: Choice) -> SubmissionResult:
    return SubmissionResult(
        id="",
        name="",
        problem=problem.name,
        verdict=None,
        score=None,
        message=_one_line(choice.reason),
        tests=(),
        kind="hand-in",
    )


def _name(pair: Pair) -> str:
    if pair.seat:  # under blind marking, it has only 'Participant 123'
        return _one_line(pair.seat.name or pair.seat.aliases[0])
    assert pair.hand_in
    return _one_line(pair.hand_in.name)


def _one_line(text: str) -> str:
    """A line break in a file's name must not start a row of its own."""
    return " ".join(printable(text).split())


def _identifier(pair: Pair) -> str:
    known = pair.seat or pair.hand_in
    return known.identifier if known else ""


def _keys(pairs: Sequence[Pair]) -> Iterator[str]:
    taken = set()
    for pair in pairs:
        key = stem = f"hand-in/{_identifier(pair) or _name(pair)}"
        copy = 1
        while key in taken:
            copy += 1
            key = f"{stem}/{copy}"
        taken.add(key)
        yield key


def _gradebook_note(pair: Pair, gradebook: Gradebook | None, grade: float | None) -> str:
    if not (gradebook and pair.seat and pair.hand_in):
        return ""
    if pair.seat.closed:
        return f"Not entered in the gradebook: {pair.seat.closed}"
    before = gradebook.existing(pair.seat)
    if not before or (grade is not None and number(before) == grade):
        return ""
    return f"The gradebook's {before} {'stays' if grade is None else 'is replaced'}."
