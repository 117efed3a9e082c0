"""Draws each example's slowest time against the time limit and its margin."""

from itertools import groupby

from judge.cli import terminal
from judge.cli.terminal import Part
from judge.model.margin import Margin, Timed

_LONGEST_NAME = 44
_MOST_FAST = 8
_HEADING = "Slowest test"
_BEYOND = 1.25  # the axis runs this far past the margin


def print_margin(margin: Margin) -> None:
    columns = terminal.console().width if terminal.is_live() else 90
    hidden = [each for each in margin.times if each.clear and not each.slow][:-_MOST_FAST]
    shown = [each for each in margin.times if each not in hidden]
    names = max(len(_HEADING), *(len(each.name) for each in shown))
    names = min(names, _LONGEST_NAME, columns * 2 // 5)
    width = min(max(columns - names - 16, 20), 50)
    scale = width / (margin.high * _BEYOND)
    low, limit, high = (round(each * scale) for each in (margin.low, margin.limit, margin.high))
    track = [" "] * low + ["·"] * (high - low) + [" "] * (width - high)
    terminal.say((f"{_HEADING:<{names + 1 + limit}}┌ {margin.limit:g} s", "dim"))
    for timed in shown:
        name = timed.name if len(timed.name) <= names else f"…{timed.name[1 - names :]}"
        seconds = f"{'>' if timed.stopped else ''}{timed.seconds:.2f} s"
        warning = [] if timed.clear else [(" !", "bold yellow")]
        row = _row(timed, track, limit, scale)
        terminal.say(f"{name:<{names}} ", *row, f"{seconds:>9}", *warning)
    note = f"No bar should end among the dots, from {margin.low:.3g} s to {margin.high:.3g} s."
    note += f" Left out: {len(hidden):,} faster." if hidden else ""
    terminal.say((note, "dim"))


def _row(timed: Timed, track: list[str], limit: int, scale: float) -> list[Part]:
    style = "yellow" if not timed.clear else "blue" if timed.slow else "green"
    length = max(round(timed.seconds * scale), 1)
    cells = [(cell, "dim") for cell in track]
    if (timed.stopped and (timed.clear or not timed.slow)) or length > len(track):
        cells = [("━", style)] * (len(track) - 1) + [("▶", style)]
    else:
        cells[:length] = [("━", style)] * length
    cells[limit] = ("┿" if cells[limit][0] == "━" else "│", "")
    runs = groupby(cells, key=lambda cell: cell[1])
    return [("".join(text for text, _ in run), style) for style, run in runs]
