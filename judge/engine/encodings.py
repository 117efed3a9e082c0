"""Gives test files that were saved on Windows the same meaning as clean ones."""

import codecs
import os
from pathlib import Path

from judge.cache import Cache
from judge.engine.keys import digest
from judge.errors import UserError
from judge.spec.text_file import wide_encoding

_SNIFF = 4096
_BLOCK = 1 << 20


def cleaned(path: Path, cache: Cache) -> Path:
    """The file itself, or a copy in the cache with no byte order mark and with LF line ends."""
    try:
        descriptor = os.open(path, os.O_RDONLY | os.O_NONBLOCK)
        try:
            start = ends = os.read(descriptor, _SNIFF)
            if len(start) == _SNIFF:
                ends += os.pread(descriptor, _SNIFF, os.fstat(descriptor).st_size - _SNIFF)
        finally:
            os.close(descriptor)
    except OSError as error:
        raise UserError(
            f"this test file cannot be read: {error.strerror}", "Restore it.", path
        ) from None
    if encoding := wide_encoding(start):
        name = encoding.upper().removesuffix("-LE").removesuffix("-BE")
        raise UserError(f"this test file is saved as {name}", "Save it as UTF-8.", path)
    if b"\0" in ends or not (b"\r\n" in ends or start.startswith(codecs.BOM_UTF8)):
        return path
    return cache.folder("cleaned", digest(path), lambda folder: _copy(path, folder / "t")) / "t"


def _copy(source: Path, target: Path) -> None:
    with source.open("rb") as reading, target.open("wb") as writing:
        block = reading.read(_BLOCK).removeprefix(codecs.BOM_UTF8)
        while block:
            if block.endswith(b"\r"):
                block += reading.read(1)
            writing.write(block.replace(b"\r\n", b"\n"))
            block = reading.read(_BLOCK)
