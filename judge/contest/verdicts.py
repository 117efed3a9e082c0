"""Gives every entry a result: from the store where nothing has changed, else from the engine."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from msgspec.structs import replace

from judge.contest.entries import Entry
from judge.contest.store import Store
from judge.engine.engine import Engine
from judge.engine.prepared import Prepared, Submission
from judge.errors import JudgeError, UserError
from judge.model.results import SubmissionResult
from judge.model.verdict import Verdict
from judge.text import printable

KIND = "contest"
PENDING = "pending"


class Change(NamedTuple):
    submission: str
    before: str
    after: str


class Docket:
    """`waiting` is what the engine must judge; it hands each result to `record`.

    Entries with the same program and problem are judged once, and so cannot differ.
    """

    def __init__(
        self,
        engine: Engine,
        store: Store,
        problems: Mapping[str, Prepared],
        entries: Iterable[Entry],
    ) -> None:
        self._engine = engine
        self._store = store
        self._problems = problems
        self._judged: dict[str, SubmissionResult] = {}  # by key
        self._waiting: dict[str, Submission] = {}  # by key
        self._keys: dict[str, str] = {}  # by submission id
        self._places = [(entry, self._admit(entry)) for entry in entries]

    @property
    def waiting(self) -> list[Submission]:
        return list(self._waiting.values())

    @property
    def fresh(self) -> int:
        """How many entries the store had no verdict for, and the engine has."""
        new = (key for key in self._keys.values() if key in self._waiting)
        return sum(self._judged[key].verdict is not None for key in new)

    def record(self, result: SubmissionResult) -> None:
        key = self._keys[result.id]
        self._judged[key] = result
        if result.verdict not in (None, Verdict.JE) and self._is_unchanged(key):
            self._store.keep(key, result)

    def results(self, team_names: Mapping[str, str]) -> Iterator[SubmissionResult]:
        for entry, place in self._places:
            yield replace(
                self._judged[place] if isinstance(place, str) else place,
                id=entry.attempt.submission,
                name=printable(entry.file),
                problem=self._problems[entry.attempt.label].info.name,
                author=team_names.get(entry.attempt.team, entry.attempt.team),
            )

    def _admit(self, entry: Entry) -> str | SubmissionResult:
        """The key that its result will be under, or the reason that it cannot have one."""
        if isinstance(entry.program, UserError):
            return _unjudged(None, entry.program.problem)
        submission = Submission(
            id=entry.attempt.submission,
            name=entry.attempt.submission,
            problem=self._problems[entry.attempt.label],
            program=entry.program,
            kind=KIND,
        )
        try:
            key = self._keys[submission.id] = self._engine.submission_key(submission)
        except JudgeError as error:
            return _unjudged(Verdict.JE, str(error))
        if key not in self._judged and key not in self._waiting:
            if stored := self._store.result(key):
                self._judged[key] = stored
            else:
                self._waiting[key] = submission
        return key

    def _is_unchanged(self, key: str) -> bool:
        """A source that was still being copied in is judged again by the next run."""
        try:
            return self._engine.submission_key(self._waiting[key]) == key
        except JudgeError:
            return False


def news(
    results: Iterable[SubmissionResult], announced: Mapping[str, str]
) -> tuple[dict[str, str], list[Change]]:
    """The outcomes that have not been announced, and those of them that overturn a verdict."""
    outcomes = ((result.id, _outcome(result)) for result in results)
    new = {name: outcome for name, outcome in outcomes if announced.get(name) != outcome}
    overturned = (name for name in new if announced.get(name, PENDING) != PENDING)
    return new, [Change(name, announced[name], new[name]) for name in overturned]


def _outcome(result: SubmissionResult) -> str:
    points = "" if result.score is None else f" {result.score:.10g}"
    return f"{result.verdict}{points}" if result.verdict else PENDING


def _unjudged(verdict: Verdict | None, message: str) -> SubmissionResult:
    return SubmissionResult(
        id="",
        name="",
        problem="",
        verdict=verdict,
        score=None,
        message=printable(message),
        tests=(),
        kind=KIND,
    )
