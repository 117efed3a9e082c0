"""Reads a text file however an editor or a spreadsheet saved it."""

import codecs
from pathlib import Path

from judge.errors import UserError
from judge.model.program import MIB

# UTF-32 comes first: its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, max_mib: float = 64) -> bytes:
    bound = int(max_mib * MIB)
    data = bytearray()
    try:
        with path.open("rb") as file:
            while len(data) <= bound and (block := file.read(1 << 16)):
                data += block
    except OSError as error:
        raise unreadable(path, error) from None
    if len(data) > bound:
        raise UserError(
            f"this file is larger than {max_mib:g} MiB, the most that is read for its kind",
            "Check that it is the right file, or shorten it.",
            path,
        )
    return bytes(data)


def read_text(path: Path, max_mib: float = 64) -> str:
    """The text, with no byte order mark and with LF for every line end."""
    return decode(read_bytes(path, max_mib)).replace("\r\n", "\n").replace("\r", "\n")


def decode(data: bytes) -> str:
    """UTF-8, UTF-16 or UTF-32; failing those, Windows' western code page."""
    if encoding := wide_encoding(data):
        return data.decode(encoding, "replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace")


def wide_encoding(start: bytes) -> str | None:
    """The name of the UTF-16 or UTF-32 encoding that a file starting so is in, if any."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[0:16:2], start[1:16:2]
    if len(start) >= 4 and all(even) and not any(odd):
        return "utf-16-le"
    if len(start) >= 4 and all(odd) and not any(even):
        return "utf-16-be"
    return None


def unreadable(path: Path, error: OSError) -> UserError:
    if isinstance(error, FileNotFoundError):
        return UserError("there is no such file or folder", "Check the path.", path)
    return UserError(
        f"this cannot be read: {error.strerror}", "Check the path and its permissions.", path
    )
