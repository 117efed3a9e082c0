"""Ranks a contest's teams by ICPC or IOI rules, and hides what the public may not know."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from msgspec import ValidationError
from msgspec.structs import replace

from judge.model.results import ProblemInfo, Results, SubmissionResult
from judge.model.standings import Cell, Standing, Standings, Task, Team
from judge.model.verdict import Verdict

PASS_FAIL_POINTS = 100.0  # under IOI rules, for a problem that has no scores
_DECIMALS = 6  # so that the order of a sum cannot break a tie


class _Try(NamedTuple):
    seconds: float
    result: SubmissionResult

    @property
    def pending(self) -> bool:
        return self.result.verdict in (None, Verdict.JE)


def with_standings(results: Results) -> Results:
    """Fills in the rows, from the attempts and their verdicts."""
    contest = results.standings
    if contest is None:
        return results
    submissions = {result.id: result for result in results.submissions}
    tries: dict[str, dict[str, list[_Try]]] = {task.label: {} for task in contest.tasks}
    for attempt in filter(contest.counts, contest.attempts):
        one = _Try(attempt.seconds, submissions[attempt.submission])
        tries[attempt.label].setdefault(attempt.team, []).append(one)
    problems = {problem.name: problem for problem in results.problems}
    columns = [
        _column(contest, task, problems[task.problem], tries[task.label]) for task in contest.tasks
    ]
    rows = [
        _standing(contest, team, tuple(column.get(team.id, Cell()) for column in columns))
        for team in contest.teams
    ]
    return replace(results, standings=replace(contest, rows=_in_order(rows)))


def public_contest(results: Results) -> Results:
    """Keeps only what a spectator may know, and ranks the teams by that alone.

    Of a submission that is its team, problem and time, and before the freeze its verdict and
    scores. Whatever differs between two runs goes too, so that nothing can be read from it.
    """
    contest = results.standings
    if contest is None:
        return results
    hidden = contest.freeze > 0 and not contest.unfrozen
    attempts = tuple(filter(contest.counts, contest.attempts))
    submissions = {result.id: result for result in results.submissions}
    shown = tuple(
        _as_seen(submissions[attempt.submission], hidden and attempt.seconds >= contest.frozen_from)
        for attempt in attempts
    )
    problems = results.problems if contest.clock >= 0 else tuple(map(_unopened, results.problems))
    contest = replace(contest, attempts=attempts, hidden=hidden)
    return with_standings(
        replace(results, submissions=shown, problems=problems, run=None, standings=contest)
    )


def checked_contest(results: Results) -> Results:
    """Raises ValidationError where a results file's standings do not fit the rest of it."""
    contest = results.standings
    if contest is None:
        return results
    labels = {task.label for task in contest.tasks}
    submissions = {result.id for result in results.submissions}
    if not {task.problem for task in contest.tasks} <= {each.name for each in results.problems}:
        raise ValidationError("the standings name a problem that it does not describe")
    if any(a.label not in labels or a.submission not in submissions for a in contest.attempts):
        raise ValidationError("the standings name a task or submission that it does not hold")
    try:
        start = datetime.fromisoformat(contest.start or "2000-01-01")
        for seconds in (contest.duration, contest.clock, contest.frozen_from):
            start + timedelta(seconds=seconds)
    except (ValueError, OverflowError):
        raise ValidationError("the contest's start or duration is not a time") from None
    return with_standings(results)


def _as_seen(result: SubmissionResult, frozen: bool) -> SubmissionResult:
    seen = SubmissionResult(
        id=result.id,
        name=result.id,  # a file's name may tell its verdict
        problem=result.problem,
        verdict=None,
        score=None,
        message="",
        tests=(),
        kind=result.kind,
    )
    if frozen or result.verdict is None:
        return seen
    return replace(
        seen,
        verdict=result.verdict,
        score=result.score,
        language=result.language,
        groups=result.groups,
    )


def _unopened(problem: ProblemInfo) -> ProblemInfo:
    return replace(problem, title=problem.name, statement=None, tests=(), notes=())


def _column(
    contest: Standings, task: Task, problem: ProblemInfo, tries: dict[str, list[_Try]]
) -> dict[str, Cell]:
    """Each team's cell for one problem."""
    cells, solved_at, unsettled = {}, {}, []
    for team, own in tries.items():
        cells[team], counted = _cell(contest, task, problem, own)
        unsettled += [one.seconds for one in counted if one.pending]
        if cells[team].solved:
            solved_at[team] = counted[-1].seconds
    earliest = min([*solved_at.values(), *unsettled], default=None)
    for team, seconds in solved_at.items():
        if seconds == earliest:
            cells[team] = replace(cells[team], first=True)
    return cells


def _cell(
    contest: Standings, task: Task, problem: ProblemInfo, tries: Sequence[_Try]
) -> tuple[Cell, list[_Try]]:
    """The cell, and the tries up to the one that solved the problem."""
    counted = []
    best: dict[str | None, float] = defaultdict(float)
    score, minute, solved = 0.0, None, False
    for one in tries:
        if one.result.verdict == Verdict.CE and not contest.compile_penalty:
            continue
        counted.append(one)
        if one.pending:
            continue
        if contest.rules == "icpc":
            gained = solved = _solves(one.result, problem)
        else:
            before, score = score, _merged(best, one.result, task, problem)
            gained, solved = score > before, _is_full(score, problem)
        if gained:
            minute = int(one.seconds // 60)
        if solved:
            break
    pending = sum(one.pending for one in counted)
    judged = len(counted) - pending
    shown_score = score if contest.rules == "ioi" and judged else None
    cell = Cell(tries=judged, pending=pending, solved=solved, minute=minute, score=shown_score)
    return cell, counted


def _solves(result: SubmissionResult, problem: ProblemInfo) -> bool:
    """A scoring problem may accept a submission that earns only some of the points."""
    has_best_score = problem.scoring and problem.objective == "max" and problem.max_score
    return result.verdict == Verdict.AC and (
        not has_best_score or _is_full(result.score or 0, problem)
    )


def _is_full(score: float, problem: ProblemInfo) -> bool:
    full = problem.max_score if problem.scoring else PASS_FAIL_POINTS
    return bool(full) and score >= (full or 0) * (1 - 10**-_DECIMALS)


def _merged(
    best: dict[str | None, float], result: SubmissionResult, task: Task, problem: ProblemInfo
) -> float:
    """Adds a submission to the best results so far, and gives the task's score.

    `best` holds each subtask's, under "" the points outside any, and under None the best total.
    """
    if not problem.scoring:
        return PASS_FAIL_POINTS if result.verdict == Verdict.AC else 0.0
    total = result.score or 0.0
    parts = {group.name: group.score or 0 for group in result.groups if group.name in task.subtasks}
    rest = round(total - sum(parts.values()), _DECIMALS)
    if rest >= 0:  # otherwise the problem's own rules took these points away again
        for name, points in {**parts, "": rest}.items():
            best[name] = max(best[name], points)
    best[None] = max(best[None], total)
    combined = sum(points for name, points in best.items() if name is not None)
    return round(max(combined, best[None]), _DECIMALS)


def _standing(contest: Standings, team: Team, cells: tuple[Cell, ...]) -> Standing:
    solved = [cell for cell in cells if cell.solved]
    minute = max((cell.minute for cell in cells if cell.minute is not None), default=None)
    row = Standing(team=team, rank=0, solved=len(solved), minute=minute, cells=cells)
    if contest.rules == "ioi":
        return replace(row, score=round(sum(cell.score or 0.0 for cell in cells), _DECIMALS))
    penalty = sum((cell.minute or 0) + contest.penalty * (cell.tries - 1) for cell in solved)
    return replace(row, penalty=penalty)


def _in_order(rows: Iterable[Standing]) -> tuple[Standing, ...]:
    """Equal teams share a rank, and the ranks after it are skipped."""
    ranked: list[Standing] = []
    for place, row in enumerate(sorted(rows, key=lambda row: (_merit(row), _by_name(row))), 1):
        tied = bool(ranked) and _merit(ranked[-1]) == _merit(row)
        ranked.append(replace(row, rank=ranked[-1].rank if tied else place))
    return tuple(ranked)


def _merit(row: Standing) -> tuple[float, ...]:
    if row.score is not None:
        return (-row.score,)
    return (-row.solved, row.penalty, row.minute or 0)


def _by_name(row: Standing) -> tuple[str, str]:
    letters = unicodedata.normalize("NFKD", row.team.name).casefold()
    return "".join(char for char in letters if not unicodedata.combining(char)), row.team.id
