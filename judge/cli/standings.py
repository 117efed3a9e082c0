"""A contest's standings, as text."""

import shutil
from collections.abc import Sequence

from rich.cells import cell_len

from judge.cli import terminal
from judge.cli.grid import points
from judge.model.results import Results
from judge.model.standings import Cell, Standing
from judge.text import clipped, counted

_ROWS_ON_A_TERMINAL = 30
_LONGEST_NAME = 32

Entry = tuple[str, str]  # text and style


def print_standings(results: Results) -> None:
    contest = results.standings
    assert contest
    facts = f"{contest.rules.upper()} rules, {counted(len(contest.rows), 'team')}"
    frozen = ", frozen" * (contest.hidden and contest.clock >= contest.frozen_from)
    terminal.say((contest.name, "bold"), (f"  {facts}{frozen}", "dim"))
    terminal.say()
    rows = contest.rows[:_ROWS_ON_A_TERMINAL] if terminal.is_live() else contest.rows
    totals = ["Solved", "Penalty"] if contest.rules == "icpc" else ["Score"]
    heads = ["#", "Team", *totals, *(task.label for task in contest.tasks)]
    table = [[(head, "dim") for head in heads], *map(_row, rows)]
    has_cells = _print_table(table, 2 + len(totals)) == len(heads)
    if len(rows) < len(contest.rows):
        terminal.say((f"and {counted(len(contest.rows) - len(rows), 'more team')}", "dim"))
    key = "tries/minute" if contest.rules == "icpc" else "points"
    if has_cells:
        terminal.say((f"Cells show {key}; * is the first solve; ?N counts pending tries.", "dim"))
    terminal.say()


def _row(row: Standing) -> list[Entry]:
    totals = [(str(row.solved), "bold"), (str(row.penalty), "")]
    if row.score is not None:
        totals = [(points(row.score, None), "bold")]
    name = clipped(row.team.name, _LONGEST_NAME) if terminal.is_live() else row.team.name
    return [(str(row.rank), "dim"), (name, ""), *totals, *map(_cell, row.cells)]


def _cell(cell: Cell) -> Entry:
    pending = f"?{cell.pending}" if cell.pending else ""
    if not cell.tries:
        return (pending, "blue") if pending else (".", "dim")
    text = f"{cell.tries}/{cell.minute if cell.solved else '-'}"
    text = text if cell.score is None else points(cell.score, None)
    style = "green" if cell.solved else "blue" if pending else "yellow" if cell.score else "red"
    return "*" * cell.first + text + pending, "bold " * cell.first + style


def _print_table(rows: Sequence[Sequence[Entry]], essential: int) -> int:
    """Returns how many columns it printed: on a narrow terminal, only the first `essential`."""
    widths = [max(cell_len(text) for text, _ in column) for column in zip(*rows, strict=True)]
    widths[1] = min(widths[1], _LONGEST_NAME)
    if terminal.is_live() and sum(widths) + 2 * len(widths) > shutil.get_terminal_size().columns:
        widths = widths[:essential]
    for row in rows:
        cells = enumerate(zip(row, widths, strict=False))
        terminal.say(*((_padded(text, width, i), style) for i, ((text, style), width) in cells))
    return len(widths)


def _padded(text: str, width: int, column: int) -> str:
    gap = " " * (width - cell_len(text))
    return "  " * bool(column) + (text + gap if column == 1 else gap + text)
