"""A contest's pages: the scoreboard, and each team's submissions."""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from msgspec.structs import replace

from judge.api import Results, SubmissionResult, Verdict

from ..clics import relative_time
from .run import Run, slug
from .site import Site, digest

LATEST = 12
MAX_WAITING = 200


class Line(NamedTuple):
    """One submission in a list."""

    time: str
    team: str
    team_path: str  # empty for a team that is not in the standings
    label: str
    verdict: Verdict | None
    score: float | None
    language: str
    note: str
    path: str  # empty where the submission has no page


class Column(NamedTuple):
    label: str
    title: str
    path: str
    solved: int
    tries: int
    first_minute: int | None


class Clock(NamedTuple):
    """In whole minutes, so that a run with nothing new seldom changes a page."""

    started: bool
    minutes_left: int
    frozen: bool


def add(site: Site, run: Run) -> None:
    contest = run.results.standings
    assert contest is not None
    teams = {row.team.id: _team_path(run, row.team.id) for row in contest.rows}
    lines, columns = _lines(run, teams), _columns(run)
    clock = Clock(
        started=contest.clock >= 0,
        minutes_left=math.ceil((contest.duration - max(contest.clock, 0)) / 60),
        frozen=contest.freeze > 0 and contest.clock >= contest.frozen_from,
    )
    shared = {
        "contest": replace(contest, attempts=(), rows=(), teams=(), clock=0),
        "frozen": clock.frozen,
        "trail": run.trail(),
        "heads": [(column.label, column.title, column.path) for column in columns],
    }
    by_team = defaultdict(list)
    for line in lines:
        by_team[line.team_path].append(line)
    for row in contest.rows:
        context = shared | {"row": row, "lines": by_team[teams[row.team.id]]}
        site.cached_page(teams[row.team.id], "contest/team.html", context, context.copy)
    waiting = [] if run.results.public else [line for line in lines if _is_waiting(line)]
    board = {
        "clock": clock,
        "duration": relative_time(contest.duration),
        "rows": contest.rows,
        "columns": columns,
        "teams": teams,
        "submissions": sum(map(contest.counts, contest.attempts)),
        "latest": lines[: -LATEST - 1 : -1],
        "waiting": waiting[:MAX_WAITING],
        "waiting_count": len(waiting),
        "trail": run.above,
    }
    _add_board(site, run, shared | board)


def _add_board(site: Site, run: Run, context: dict[str, object]) -> None:
    """An open scoreboard loads edition.js every few seconds, to learn whether it is out of date."""
    edition = digest(context)
    site.file(f"{run.folder}edition.js", f'window.latestEdition = "{edition}";\n'.encode())
    site.page(
        run.front, "contest/scoreboard.html", **context, edition=edition, info=run.results.run
    )


def _team_path(run: Run, team: str) -> str:
    return f"{run.folder}teams/{slug(team)}-{digest(team)[:8]}.html"


def _columns(run: Run) -> list[Column]:
    contest = run.results.standings
    assert contest is not None
    columns = []
    for index, task in enumerate(contest.tasks):
        cells = [row.cells[index] for row in contest.rows]
        columns.append(
            Column(
                label=task.label,
                title=run.problems[task.problem].title,
                path=run.problem_path(task.problem),
                solved=sum(cell.solved for cell in cells),
                tries=sum(cell.tries + cell.pending for cell in cells),
                first_minute=next((cell.minute for cell in cells if cell.first), None),
            )
        )
    return columns


def _lines(run: Run, team_paths: Mapping[str, str]) -> list[Line]:
    results, contest = run.results, run.results.standings
    assert contest is not None
    submissions = {each.id: each for each in results.submissions}
    names = {team.id: team.name for team in contest.teams}
    lines = []
    for attempt in contest.attempts:
        result = submissions[attempt.submission]
        lines.append(
            Line(
                time=relative_time(attempt.seconds),
                team=names.get(attempt.team, attempt.team),
                team_path=team_paths.get(attempt.team, ""),
                label=attempt.label,
                verdict=result.verdict,
                score=result.score,
                language=result.language,
                note=_note(results, result, attempt.seconds),
                path="" if results.public else run.submission_path(result),
            )
        )
    return lines


def _note(results: Results, result: SubmissionResult, seconds: float) -> str:
    contest = results.standings
    assert contest is not None
    if not 0 <= seconds < contest.duration:
        return f"not counted: sent {'before the start' if seconds < 0 else 'after the end'}"
    if contest.hidden and seconds >= contest.frozen_from:
        return "hidden by the freeze"
    if result.verdict in (None, Verdict.JE):
        return "pending" if results.public else result.message[:300]
    return f"on {result.deciding_test}" if result.deciding_test and result.verdict != "AC" else ""


def _is_waiting(line: Line) -> bool:
    return line.verdict in (None, Verdict.JE)
