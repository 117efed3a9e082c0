"""Reads contest.yaml."""

import os
import unicodedata
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Annotated, Literal

from msgspec import Meta, Struct

from judge.contest.times import span_seconds, timestamp
from judge.errors import UserError
from judge.spec.yaml_file import YamlFile, read_yaml
from judge.text import clipped, printable

FILE = "contest.yaml"
MAX_PROBLEMS = 500


class _Keys(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    name: str = ""
    start: str | None = None
    duration: str
    freeze: str | None = None
    unfreeze: bool = False
    scoring: Literal["icpc", "ioi"] | None = None
    penalty: Annotated[int, Meta(ge=0, le=1_000_000)] = 20
    compile_penalty: bool = False
    problems: dict[str, str]
    teams: dict[str, str | None] | tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Contest:
    folder: Path
    file: YamlFile[_Keys]  # knows the line of each key
    name: str
    start: datetime | None  # with a zone
    duration: float  # seconds
    freeze: float
    unfreeze: bool
    scoring: Literal["icpc", "ioi"] | None  # None: tell from the problems
    penalty: int
    compile_penalty: bool
    problems: dict[str, str]  # label -> a problem's name or path
    teams: dict[str, str]  # id -> name


def read_contest(path: Path) -> Contest:
    """`path` is the contest's folder, or its contest.yaml."""
    settings = path if os.path.isfile(path) and path.suffix in (".yaml", ".yml") else path / FILE
    if not os.path.isfile(settings):
        remedy = f"Name the folder that holds {FILE} and submissions.csv."
        raise UserError(f"There is no {FILE} here.", remedy, path)
    file = read_yaml(settings, _Keys)
    keys = file.value
    duration = _span(file, "duration", keys.duration)
    freeze = 0 if keys.freeze in (None, "0") else _span(file, "freeze", keys.freeze or "")
    if duration == 0:
        raise file.error("the contest lasts no time", "Write a duration: 5:00:00.", "duration")
    if freeze > duration:
        remedy = "Write how long before the end it begins, such as 1:00:00."
        raise file.error("the freeze is longer than the contest", remedy, "freeze")
    teams = keys.teams if isinstance(keys.teams, dict) else dict.fromkeys(keys.teams)
    return Contest(
        folder=settings.parent,
        file=file,
        name=as_name(keys.name or settings.resolve().parent.name),
        start=_start(file),
        duration=duration,
        freeze=freeze,
        unfreeze=keys.unfreeze,
        scoring=keys.scoring,
        penalty=keys.penalty,
        compile_penalty=keys.compile_penalty,
        problems=_problems(file),
        teams={as_name(team): as_name(name or team) for team, name in teams.items()},
    )


def as_name(text: str) -> str:
    """One line of printable text, with accents spelled one way whichever system typed them."""
    return printable(unicodedata.normalize("NFC", " ".join(text.split())))


def _span(file: YamlFile[_Keys], key: str, text: str) -> float:
    seconds = span_seconds(text.strip())
    if seconds is None or seconds < 0:
        problem = f"'{key}' needs hours, minutes and seconds, but has '{clipped(text, 40)}'"
        raise file.error(problem, "Write it as H:MM:SS, such as 1:30:00.", key)
    return seconds


def _start(file: YamlFile[_Keys]) -> datetime | None:
    if file.value.start is None:
        return None
    start = timestamp(file.value.start.strip())
    if start is None or not 1970 <= start.year < 2900:
        problem = f"'start' needs a date and time, but has '{clipped(file.value.start, 40)}'"
        raise file.error(problem, "Write it like 2026-03-07T09:00:00+01:00.", "start")
    return start if start.tzinfo else start.astimezone()


def _problems(file: YamlFile[_Keys]) -> dict[str, str]:
    problems = file.value.problems
    if not 0 < len(problems) <= MAX_PROBLEMS:
        problem = f"a contest needs from 1 to {MAX_PROBLEMS} problems"
        raise file.error(problem, "List them like 'problems: {A: problems/sum}'.", "problems")
    seen = set()
    for label, reference in problems.items():
        if not as_name(label) or not reference.strip():
            problem = "a problem needs both a label and a folder or name"
            raise file.error(problem, "Write it like 'A: problems/sum'.", "problems", label)
        if as_name(label).casefold() in seen:
            problem = f"two problems have the label '{label}'"
            raise file.error(problem, "Labels must differ in more than case.", "problems", label)
        seen.add(as_name(label).casefold())
    return {as_name(label): reference.strip() for label, reference in problems.items()}
