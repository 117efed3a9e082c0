"""Describes a contest for the results file."""

from collections.abc import Mapping, Sequence
from datetime import UTC, datetime

from judge.contest.entries import Entry
from judge.contest.settings import Contest
from judge.contest.tasks import rules_of, subtasks
from judge.engine.prepared import Prepared
from judge.model.standings import Standings, Task, Team


def describe(
    contest: Contest, problems: Mapping[str, Prepared], entries: Sequence[Entry]
) -> Standings:
    """All but the rows, which follow from the verdicts."""
    attempts = tuple(entry.attempt for entry in entries)
    within = [attempt for attempt in attempts if 0 <= attempt.seconds < contest.duration]
    names = {attempt.team: attempt.team for attempt in within} | contest.teams
    rules = rules_of(contest, problems)
    return Standings(
        name=contest.name,
        rules=rules,
        start=contest.start.isoformat() if contest.start else None,
        duration=contest.duration,
        freeze=contest.freeze,
        penalty=contest.penalty if rules == "icpc" else 0,
        compile_penalty=contest.compile_penalty,
        unfrozen=contest.unfreeze,
        clock=_clock(contest, within[-1].seconds if within else None),
        tasks=tuple(
            Task(
                label=label,
                problem=each.info.name,
                subtasks=subtasks(each.root) if each.scoring else (),
            )
            for label, each in problems.items()
        ),
        teams=tuple(Team(id=team, name=name) for team, name in sorted(names.items())),
        attempts=attempts,
    )


def _clock(contest: Contest, latest: float | None) -> float:
    """A contest with no start is taken to be over. Once begun, it has reached its last row."""
    if contest.start is None:
        return contest.duration
    now = (datetime.now(UTC) - contest.start).total_seconds() // 1
    if now < 0:  # the jury's trial rows must not open the statements
        return now
    return min(max(now, latest or 0), contest.duration)
