"""Reads Moodle's grading worksheet, whose headings are in the teacher's language."""

import re
from collections.abc import Sequence

from judge.errors import UserError
from judge.grading.gradebook import Gradebook, Seat, decimal_mark, number
from judge.spec.table import Row, Table, heading

# English, Portuguese, Spanish, French and German. In other languages the order of the columns,
# which is the same in all, tells which is which.
_IDENTIFIER = ("Identifier", "Identificador", "Identifiant", "ID")
_NAME = ("Full name", "Nome completo", "Nombre completo", "Nom complet", "Vollständiger Name")
_STATUS = ("Status", "Estado", "Statut")
_TEAM = ("Group", "Grupo", "Groupe", "Gruppe")
_GRADE = ("Grade", "Nota", "Calificación", "Note", "Bewertung")
_MAXIMUM = ("Maximum grade", "Nota máxima", "Calificación máxima", "Note maximale", "Bestwertung")
_SCALE = ("Scale", "Escala", "Barème", "Skala")
_CHANGEABLE = (
    "Grade can be changed",
    "Nota pode ser alterada",
    "La calificación puede ser cambiada",
    "La note peut être modifiée",
    "Bewertung kann geändert werden",
)
_NO = {"no", "não", "non", "nein"}
_PARTICIPANT = re.compile(r"\D+(\d+)")
_FEWEST_COLUMNS = 6


def is_known_header(headings: Sequence[str]) -> bool:
    return all(set(map(heading, names)) & set(headings) for names in (_IDENTIFIER, _GRADE))


def may_be_header(headings: Sequence[str]) -> bool:
    """Whether this could head a worksheet in some other language."""
    return sum(map(bool, headings)) >= _FEWEST_COLUMNS and not re.search(r"\d", headings[0])


def read_worksheet(table: Table) -> Gradebook | None:
    """None where the table is no worksheet."""
    identifier, grade = table.column(*_IDENTIFIER), table.column(*_GRADE)
    maximum = table.column(*_MAXIMUM)
    if identifier is None or grade is None:
        identifier, maximum = 0, _constant_number_column(table)
        if maximum is None:
            return None
        grade = maximum - 1
    if maximum is None and table.column(*_SCALE) is not None:
        problem = "this assignment is graded on a scale, not in points"
        remedy = "Set its grade type to Point in Moodle, and download the worksheet again."
        raise UserError(problem, remedy, table.path, table.header.line)
    written = _written_maximum(table, maximum)
    seats = _seats(table, identifier, grade)
    return Gradebook("moodle", table, grade, number(written), decimal_mark(table, written), seats)


def _seats(table: Table, identifier: int, grade: int) -> tuple[Seat, ...]:
    team, changeable = table.column(*_TEAM), table.column(*_CHANGEABLE)
    name, status = table.column(*_NAME), table.column(*_STATUS)
    # Name, address and the like stand between the identifier and the status.
    end = grade - 1 if status is None else status
    personal = range(min(identifier, end) + 1, max(identifier, end))
    if name is None and personal:
        name = personal[0]
    return tuple(
        Seat(
            row,
            _participant(table, row, identifier),
            row.cell(name),
            tuple(row.cell(column) for column in (identifier, *personal) if column != team),
            row.cell(team),
            "Moodle has locked this grade." if row.cell(changeable).casefold() in _NO else "",
        )
        for row in table.rows
    )


def _participant(table: Table, row: Row, column: int) -> str:
    if match := _PARTICIPANT.fullmatch(row.cell(column)):
        return match[1]
    problem = f"'{row.cell(column)}' is not an identifier such as 'Participant 123'"
    remedy = "Use the grading worksheet as Moodle wrote it, with no rows added."
    raise UserError(problem, remedy, table.path, row.line)


def _written_maximum(table: Table, column: int | None) -> str:
    rows = [row for row in table.rows if row.cell(column)]
    for row in rows:
        value = number(row.cell(column))
        if value is None or value != number(rows[0].cell(column)):
            problem = f"the maximum grade '{row.cell(column)}' is not one number for all students"
            raise UserError(problem, "Download the worksheet again.", table.path, row.line)
    return rows[0].cell(column) if rows else ""


def _constant_number_column(table: Table) -> int | None:
    """The maximum grade: one number in every row, after the grades and before some words."""
    if not table.rows or not all(_PARTICIPANT.fullmatch(row.cell(0)) for row in table.rows):
        return None

    def cells(column: int) -> set[str]:
        return {row.cell(column) for row in table.rows}

    found = [
        column
        for column in range(3, len(table.header.cells) - 1)
        if len(cells(column)) == 1
        and all(number(cell) for cell in cells(column))
        and all(not cell or number(cell) is not None for cell in cells(column - 1))
        and all(cell and number(cell) is None for cell in cells(column + 1))
    ]
    return found[0] if len(found) == 1 else None
