"""Tells which system exported a gradebook, and reads it."""

from collections.abc import Sequence
from pathlib import Path

from judge.errors import UserError
from judge.grading import canvas, moodle
from judge.grading.gradebook import Gradebook
from judge.spec.table import NoHeader, heading, read_table

_REMEDY = "Give Moodle's grading worksheet or Canvas's gradebook export, as CSV."


def read_gradebook(
    path: Path, assignment: str | None = None, titles: Sequence[str] = ()
) -> Gradebook:
    """`assignment`, or else one of the problem's `titles`, picks a Canvas column."""
    try:
        table = read_table(path, _is_known_header, _REMEDY)
    except NoHeader:
        table = read_table(path, moodle.may_be_header, _REMEDY)
    if canvas.is_header([heading(cell) for cell in table.header.cells]):
        return canvas.read_export(table, assignment, titles)
    if worksheet := moodle.read_worksheet(table):
        return worksheet
    raise UserError("cannot tell which column is for the grades", _REMEDY, path, table.header.line)


def _is_known_header(headings: Sequence[str]) -> bool:
    return canvas.is_header(headings) or moodle.is_known_header(headings)
