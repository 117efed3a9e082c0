"""A sheet that Moodle or Canvas exported: who is in it, and where their grades go."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from judge.errors import UserError
from judge.spec.table import Row, Table

_NUMBER = re.compile(r"(?P<whole>\d+|\d{1,3}(?:[.,\s'’]\d{3})+?)(?:(?P<mark>[.,])(?P<part>\d+))?")


@dataclass(frozen=True, eq=False)
class Seat:
    """One student's row."""

    row: Row
    identifier: str
    name: str  # empty under blind marking
    aliases: tuple[str, ...] = ()  # e-mail address, login and the like
    team: str = ""
    closed: str = ""  # why no grade may be written here


@dataclass(frozen=True)
class Gradebook:
    system: Literal["moodle", "canvas"]
    table: Table
    column: int  # of the grades
    maximum: float | None
    decimal_mark: str
    seats: tuple[Seat, ...]

    def __post_init__(self) -> None:
        if not self.seats:
            raise UserError("it lists no students", "Export it again.", self.table.path)
        first: dict[str, Seat] = {}
        for seat in self.seats:
            if (other := first.setdefault(seat.identifier, seat)) is not seat:
                problem = f"student {seat.identifier} is on line {other.row.line} too"
                remedy = "Delete one of the rows, or export the sheet again."
                raise UserError(problem, remedy, self.table.path, seat.row.line)

    @property
    def heading(self) -> str:
        return self.table.header.cell(self.column)

    def existing(self, seat: Seat) -> str:
        return seat.row.cell(self.column)

    def filled(self, grades: Mapping[Seat, float]) -> bytes:
        """The sheet as it was exported, but for these grades."""
        return self.table.edited(
            {
                seat.row: {self.column: f"{grade:.2f}".replace(".", self.decimal_mark)}
                for seat, grade in grades.items()
            }
        )


def number(cell: str) -> float | None:
    """Reads 7.5, 7,5 and 1,000.00. Neither system groups digits without adding decimals."""
    match = _NUMBER.fullmatch(cell)
    if not match:
        return None
    return float(re.sub(r"\D", "", match["whole"]) + "." + (match["part"] or "0"))


def decimal_mark(table: Table, maximum: str) -> str:
    """As the maximum is written; if that is whole, as is usual with the separator."""
    match = _NUMBER.fullmatch(maximum)
    return (match and match["mark"]) or ("," if table.separator == ";" else ".")
