"""A contest's scoreboard, in version 2026-01 of the CLICS Contest API."""

import hashlib
import re
from datetime import UTC, datetime, timedelta

import msgspec

from judge.api import Report, Results

from .files import write_file
from .json_file import encode

_ID = re.compile(r"[A-Za-z0-9_](?:[A-Za-z0-9_.-]{0,34}[A-Za-z0-9_-])?")


def write(report: Report) -> None:
    if len(report.runs) != 1:
        raise ValueError("a scoreboard shows one contest")
    board = encode(scoreboard(report.runs[0]))
    write_file(report.path, msgspec.json.format(board, indent=1) + b"\n")


def scoreboard(results: Results) -> dict[str, object]:
    contest = results.standings
    if contest is None:
        raise ValueError("only a contest has a scoreboard")
    start = datetime.fromisoformat(contest.start) if contest.start else None

    def reached(seconds: float) -> str | None:
        return _time(start, seconds) if start and contest.clock >= seconds else None

    state = {"started": reached(0), "ended": reached(contest.duration)}
    if contest.freeze:
        # When the jury lifted the freeze is not recorded, and it cannot be before the end.
        state["frozen"] = reached(contest.frozen_from)
        state["thawed"] = state["ended"] if contest.unfrozen else None
    labels = [identifier(task.label) for task in contest.tasks]
    rows = [
        {
            "rank": row.rank,
            "team_id": identifier(row.team.id),
            "score": _total(row.solved, row.penalty, row.score) | {"time": _minutes(row.minute)},
            "problems": [
                {"problem_id": label, "num_judged": cell.tries, "num_pending": cell.pending}
                | ({"solved": cell.solved} if row.score is None else {"score": cell.score or 0})
                | ({} if cell.minute is None else {"time": _minutes(cell.minute)})
                for label, cell in zip(labels, row.cells, strict=True)
            ],
        }
        for row in contest.rows
    ]
    return {
        "time": _time(start or datetime.fromtimestamp(0, UTC), contest.clock),
        "contest_time": relative_time(contest.clock),
        "state": state | {"finalized": None, "end_of_updates": None},
        "rows": rows,
    }


def identifier(name: str) -> str:
    """The name itself, or where CLICS forbids it a stand-in that is the same every time."""
    if _ID.fullmatch(name):
        return name
    plain = re.sub(r"[^A-Za-z0-9]+", "_", name)[:26]
    return f"{plain}-{hashlib.sha256(name.encode(errors='replace')).hexdigest()[:8]}"


def relative_time(seconds: float) -> str:
    hours, rest = divmod(int(abs(seconds)), 3600)
    return f"{'-' * (seconds < 0)}{hours}:{rest // 60:02}:{rest % 60:02}"


def _total(solved: int, penalty: int, score: float | None) -> dict[str, object]:
    if score is None:
        return {"num_solved": solved, "total_time": _minutes(penalty)}
    return {"score": score}


def _minutes(minutes: int | None) -> str | None:
    return None if minutes is None else relative_time(minutes * 60)


def _time(start: datetime, seconds: float) -> str:
    moment = (start + timedelta(seconds=seconds)).astimezone(UTC)
    return f"{moment:%Y-%m-%dT%H:%M:%S}Z"
