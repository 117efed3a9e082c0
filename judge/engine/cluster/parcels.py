"""Turns a job into bytes in which each file is named by its content, and back."""

import io
import os
import pickle
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from judge.engine.keys import digest


def packed(message: object) -> tuple[bytes, dict[str, Path]]:
    """The bytes, and the files that they name."""
    files: dict[str, Path] = {}

    class Packer(pickle.Pickler):
        def persistent_id(self, value: object) -> str | None:
            if not isinstance(value, Path):
                return None
            files[name := _name_of(value)] = value
            return name

    data = io.BytesIO()
    Packer(data, pickle.HIGHEST_PROTOCOL).dump(message)
    return data.getvalue(), files


def unpacked(data: bytes, find: Callable[[str], Path | None]) -> tuple[Any, list[str]]:
    """The message, which is whole only if no name follows of a file that `find` lacks."""
    found: dict[str, Path | None] = {}

    class Unpacker(pickle.Unpickler):
        def persistent_load(self, name: str) -> Path | None:
            if name not in found:
                found[name] = find(name)
            return found[name]

    message = Unpacker(io.BytesIO(data)).load()
    return message, [name for name, path in found.items() if path is None]


def is_executable(name: str) -> bool:
    return name.endswith("-x")


def _name_of(path: Path) -> str:
    # A build script may run a file beside it, and a plugin's traceback reads best with its suffix.
    suffix = path.suffix if re.fullmatch(r"\.py|\.ctd", path.suffix) else ""
    return digest(path) + suffix + "-x" * os.access(path, os.X_OK)
