"""What a format's own files say about a problem. A problem.yaml beside them overrules it."""

import re
from pathlib import Path

from msgspec import Struct

from judge.errors import UserError
from judge.model.problem import Tool
from judge.spec.package import Package
from judge.spec.yaml_file import parse_number

_SETTING = re.compile(r"\s*([\w.-]+)\s*=(.*)")


class Presets(Struct, frozen=True, kw_only=True):
    format: str
    title: str = ""
    statement: Path | None = None
    time_limit: float | None = None
    memory_mib: float | None = None
    output_mib: float | None = None
    checker: Tool | None = None
    input_file: str | None = None
    output_file: str | None = None
    scoring: bool = False


def read_ini(package: Package, path: Path) -> dict[str, tuple[str, int]]:
    """The value and the line of each `key = value`, in a file with no sections."""
    settings: dict[str, tuple[str, int]] = {}
    for line, text in enumerate(package.text(path).split("\n"), 1):
        if match := _SETTING.match(text):
            key, value = match[1].lower(), match[2].strip()
            quoted = re.match(r"""(["'])(.*)\1""", value)
            value = quoted[2] if quoted else value.partition(";")[0].strip()
            if settings.setdefault(key, (value, line))[0] != value:
                problem = f"'{key}' is set twice, first on line {settings[key][1]}"
                raise UserError(problem, "Keep one of the two.", path, line)
    return settings


def seconds(text: str, path: Path, line: int) -> float:
    number = parse_number(text.strip())
    if number is None or not 0 < number <= 86_400:
        problem = f"'{text.strip()[:40]}' is not a time limit"
        raise UserError(problem, "Write a number of seconds, such as 2 or 1.5.", path, line)
    return number
