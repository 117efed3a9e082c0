"""Reads submissions.csv, which another program may be appending to.

A bad row is set aside with its fault, and stops no other.
"""

import os
import time
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath

from judge.contest.settings import Contest, as_name
from judge.contest.sources import Sources
from judge.contest.times import span_seconds, span_text, timestamp
from judge.errors import UserError, did_you_mean
from judge.model.program import Program
from judge.model.standings import Attempt
from judge.spec.table import Row, Table, read_table
from judge.text import clipped

FILE = "submissions.csv"
COLUMNS = ("team", "problem", "time", "file")
MAX_TEAM_LENGTH = 200
# A last row with no line end is believed once the file has been still for this long.
SETTLE_SECONDS = 1.0


@dataclass(frozen=True, slots=True)
class Entry:
    attempt: Attempt
    line: int
    file: str  # as written
    program: Program | UserError  # why there is none: the attempt stays pending


@dataclass(frozen=True)
class Entries:
    path: Path
    entries: tuple[Entry, ...]  # in order of time, then of line
    faults: tuple[UserError, ...]  # rows that could not be placed in the contest
    unfinished: UserError | None  # what is wrong with a last row that may still be growing


def read_entries(contest: Contest) -> Entries:
    path = contest.folder / FILE
    if not os.path.lexists(path):
        remedy = f"Make it, with the first line: {','.join(COLUMNS)}"
        raise UserError("There is no such file.", remedy, path)
    table = _settled_table(path)
    reader = _RowReader(contest, table)
    rows = [row for row in table.rows if row.cells != table.header.cells]
    last = rows.pop() if rows and _lacks_line_end(table, rows[-1]) else None
    entries, faults, unfinished = [], [], None
    for row in rows:
        try:
            entries.append(reader.entry(row))
        except UserError as fault:
            faults.append(fault)
    if last:
        try:
            entries.append(reader.finished_entry(last, entries))
        except UserError as fault:
            unfinished = fault
    entries.sort(key=lambda entry: entry.attempt.seconds)
    return Entries(path, tuple(entries), tuple(faults), unfinished)


def _settled_table(path: Path) -> Table:
    """`1.c` may be the start of `1.cpp`, so a writer in mid-row is given time to end it."""
    table = _table(path)
    if not (table.rows and _lacks_line_end(table, table.rows[-1])):
        return table
    time.sleep(max(0, SETTLE_SECONDS - abs(time.time() - path.stat().st_mtime)))
    later = _table(path)
    if later.text != table.text and later.rows and _lacks_line_end(later, later.rows[-1]):
        return replace(later, rows=later.rows[:-1])  # it is still growing
    return later


def _table(path: Path) -> Table:
    remedy = f"Begin the file with the line: {','.join(COLUMNS)}"
    return read_table(path, lambda headings: set(COLUMNS) <= set(headings), remedy, growing=True)


def _lacks_line_end(table: Table, row: Row) -> bool:
    return table.text[row.span[1] - 1] not in "\r\n"


class _RowReader:
    def __init__(self, contest: Contest, table: Table) -> None:
        self._contest = contest
        self._path = table.path
        self._columns = [table.column(name) for name in COLUMNS]
        self._language = table.column("language")
        self._width = len(table.header.cells)
        self._labels = _labels(contest)
        self._sources = Sources(contest.folder)
        self._sent: Counter[str] = Counter()

    def entry(self, row: Row) -> Entry:
        cells = [row.cell(column) for column in self._columns]
        if any(row.cells[self._width :]):
            remedy = "Put a cell that holds the separator in double quotes."
            raise self._fault(row, "This row has more cells than the header.", remedy)
        for column, cell in zip(COLUMNS, cells, strict=True):
            if not cell:
                raise self._fault(row, f"This row has no {column}.", "Fill it in, or delete it.")
        team, problem, when, file = cells
        attempt = self._attempt(
            self._team(row, team), self._label(row, problem), self._seconds(row, when)
        )
        try:
            files = self._sources.files(file)
        except UserError as error:
            fault = self._fault(row, f"{clipped(file, 200)}: {error.problem}", error.remedy)
            return Entry(attempt, row.line, file, fault)
        program = Program(files=files, language=row.cell(self._language) or None)
        return Entry(attempt, row.line, file, program)

    def finished_entry(self, row: Row, others: Iterable[Entry]) -> Entry:
        """Raises UserError unless a row with no line end is complete as it stands."""
        entry = self.entry(row)
        if isinstance(entry.program, UserError):
            raise entry.program
        if len(row.cells) < self._width and len(row.cells) <= (self._language or 0):
            raise self._fault(row, "This row ends before its language.", "")
        inside = entry.file.rstrip("/") + "/"
        if any(other.file.startswith(inside) and other.file != inside for other in others):
            raise self._fault(row, f"{entry.file} holds other submissions.", "")
        return entry

    def _attempt(self, team: str, label: str, seconds: float) -> Attempt:
        """Its id says nothing of the file, and does not depend on the row's place."""
        name = f"{team}/{label}/{span_text(seconds)}"
        self._sent[name] += 1
        if self._sent[name] > 1:
            name += f" ({self._sent[name]})"
        return Attempt(submission=name, team=team, label=label, seconds=seconds)

    def _team(self, row: Row, cell: str) -> str:
        if len(cell) > MAX_TEAM_LENGTH:
            problem = f"A team's id may have at most {MAX_TEAM_LENGTH} characters."
            raise self._fault(row, problem, "Shorten it.")
        return as_name(cell)

    def _label(self, row: Row, cell: str) -> str:
        if label := self._labels.get(as_name(cell).casefold()):
            return label
        labels = self._contest.problems
        remedy = did_you_mean(cell[:60], labels) or f"The problems are {', '.join(labels)}."
        raise self._fault(row, f"The contest has no problem '{clipped(cell, 60)}'.", remedy)

    def _seconds(self, row: Row, cell: str) -> float:
        if (seconds := span_seconds(cell)) is not None:
            return seconds
        moment, start = timestamp(cell), self._contest.start
        if moment is None:
            remedy = "Write H:MM:SS from the start, or a timestamp like 2026-03-07T09:40:00Z."
            raise self._fault(row, f"'{clipped(cell, 60)}' is not a time.", remedy)
        if start is None:
            remedy = "Add 'start' to contest.yaml, or write H:MM:SS from the start."
            raise self._fault(row, "A timestamp needs the contest's start.", remedy)
        return (moment.replace(tzinfo=moment.tzinfo or start.tzinfo) - start).total_seconds()

    def _fault(self, row: Row, problem: str, remedy: str) -> UserError:
        return UserError(problem, remedy, self._path, row.line)


def _labels(contest: Contest) -> dict[str, str]:
    """A row names a problem by its label, or else by a name that only one problem has."""
    names = {label: PurePosixPath(path).stem.casefold() for label, path in contest.problems.items()}
    uses = Counter(names.values())
    by_name = {name: label for label, name in names.items() if uses[name] == 1}
    return by_name | {label.casefold(): label for label in contest.problems}
