"""Reads CSV as people and spreadsheets save it, and writes cells back into the same text."""

import codecs
import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from judge.errors import UserError
from judge.model.program import MIB
from judge.spec.text_file import read_bytes, wide_encoding

MAX_MIB = 64
MAX_TITLE_ROWS = 20

_SEPARATORS = ",;\t"
_SEPARATOR_HINT = re.compile(r'"?sep=([^\w\r\n"])"?[,;\t ]*(?:\r\n?|\n)', re.IGNORECASE)
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class NoHeader(UserError):
    """The file is readable, but is not the table that was asked for."""


@dataclass(frozen=True, slots=True)
class Row:
    line: int  # where it starts, from 1
    cells: tuple[str, ...]  # without the blanks around them
    span: tuple[int, int]  # its place in Table.text, line end included

    def cell(self, column: int | None) -> str:
        """Empty where the row is too short, or the table has no such column."""
        return self.cells[column] if column is not None and column < len(self.cells) else ""


@dataclass(frozen=True)
class Table:
    path: Path
    header: Row
    rows: tuple[Row, ...]  # below the header, empty ones left out
    separator: str
    text: str
    encoding: str
    byte_order_mark: bytes

    def column(self, *names: str) -> int | None:
        """The column headed by the first of these names that the table has."""
        headings = [heading(cell) for cell in self.header.cells]
        for name in map(heading, names):
            if headings.count(name) > 1:
                problem = f"two columns are headed '{name}'"
                raise UserError(problem, "Rename or delete one.", self.path, self.header.line)
            if name in headings:
                return headings.index(name)
        return None

    def edited(self, changes: Mapping[Row, Mapping[int, str]]) -> bytes:
        """The file with these cells replaced, and every other byte as it was."""
        parts = []
        position = 0
        for row in sorted(changes, key=lambda row: row.span):
            start, end = row.span
            parts.append(self.text[position:start])
            parts.append(_edited_row(self.text[start:end], self.separator, changes[row]))
            position = end
        parts.append(self.text[position:])
        return self.byte_order_mark + "".join(parts).encode(self.encoding, "replace")


def heading(cell: str) -> str:
    """A column's name with letter case, spacing and underscores evened out."""
    return " ".join(unicodedata.normalize("NFKC", cell).casefold().replace("_", " ").split())


def read_table(
    path: Path,
    is_header: Callable[[Sequence[str]], bool],
    remedy: str,
    *,
    growing: bool = False,
) -> Table:
    """Reads the table that starts at the first row whose headings `is_header` accepts.

    `remedy` says which columns are wanted. With `growing`, another program may be appending to
    the file, so a last character or quoted cell that is cut short is left for the next reading.
    A last row with no line end is still returned: `text` tells whether it has one.
    """
    text, encoding, mark = _decoded(read_bytes(path, MAX_MIB), path, growing)
    hint = _SEPARATOR_HINT.match(text)
    for separator in hint[1] if hint else _SEPARATORS:
        rows = _rows(text, separator, path, growing)
        for row in _top(rows):
            if is_header([heading(cell) for cell in row.cells]):
                return Table(path, row, tuple(rows), separator, text, encoding, mark)
    problem = "no row names the columns that are needed" if text.strip() else "the file is empty"
    raise NoHeader(problem, remedy, path, 1)


def _decoded(data: bytes, path: Path, growing: bool) -> tuple[str, str, bytes]:
    """Loses nothing, so that the text encodes to the same bytes again."""
    if data.startswith(_WORKBOOK_STARTS):
        raise UserError("this is a workbook or a zip, not CSV", "Save the sheet as CSV.", path)
    mark = next((mark for mark in _BYTE_ORDER_MARKS if data.startswith(mark)), b"")
    stated = _BYTE_ORDER_MARKS.get(mark) or wide_encoding(data)
    encodings = [stated] if stated else ["utf-8", "cp1252", "latin-1"]
    for encoding in encodings:
        decoder = codecs.getincrementaldecoder(encoding)()
        try:
            return decoder.decode(data[len(mark) :], final=not growing), encoding, mark
        except UnicodeDecodeError:
            continue
    raise UserError(f"it is not valid {encodings[0].upper()}", "Save it again as CSV.", path)


def _top(rows: Iterator[Row]) -> Iterator[Row]:
    """The rows that may be the header. Under a wrong separator, quotes can seem unbalanced."""
    try:
        yield from islice(rows, MAX_TITLE_ROWS + 1)
    except UserError:
        return


def _rows(text: str, separator: str, path: Path, growing: bool) -> Iterator[Row]:
    csv.field_size_limit(max(csv.field_size_limit(), MAX_MIB * MIB))
    source = io.StringIO(text, newline="")
    reader = csv.reader(source, delimiter=separator, skipinitialspace=True)
    line, start = 1, 0
    for cells in reader:
        end = source.tell()
        may_be_runaway = reader.line_num > line or end == len(text)
        if may_be_runaway and not _well_quoted(text[start:end], separator):
            if growing and reader.line_num == line and not text.endswith(("\n", "\r")):
                return
            remedy = 'Close it, and write a quote inside a cell as two ("").'
            raise UserError("a quote opens on this row and is not closed", remedy, path, line)
        stripped = tuple(cell.strip() for cell in cells)
        if any(stripped):
            yield Row(line, stripped, (start, end))
        line, start = reader.line_num + 1, end


def _well_quoted(raw: str, separator: str) -> bool:
    cell = rf' *+(?:"(?:[^"]|"")*+" *|(?!")[^{re.escape(separator)}\r\n]*+)'
    return bool(re.fullmatch(rf"{cell}(?:{re.escape(separator)}{cell})*+[\r\n]*", raw))


def _edited_row(raw: str, separator: str, changes: Mapping[int, str]) -> str:
    body = raw.rstrip("\r\n")
    mark = re.escape(separator)
    cells = re.findall(rf'( *+(?:"(?:[^"]|"")*+")?[^{mark}]*){mark}', body + separator)
    for column, value in changes.items():
        cells += [""] * (column + 1 - len(cells))
        needs_quotes = any(special in value for special in (separator, '"', "\r", "\n"))
        cells[column] = '"' + value.replace('"', '""') + '"' if needs_quotes else value
    return separator.join(cells) + raw[len(body) :]
