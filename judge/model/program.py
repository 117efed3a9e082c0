"""Something that can be built and run, and the limits that it runs under."""

from pathlib import Path

from msgspec import Struct

MIB = 1 << 20


class Limits(Struct, frozen=True):
    cpu_seconds: float
    memory_mib: float
    output_mib: float = 8


class SolverRef(Struct, frozen=True):
    """Names a solver plugin, so that another process can load it."""

    origin: str  # a module, or the path of a --plugin file
    problem: str
    name: str


class Program(Struct, frozen=True, kw_only=True):
    """Source files, or a solver plugin."""

    files: dict[str, Path] = {}  # relative POSIX name -> the regular file that holds it
    language: str | None = None  # a language's name or ICPC code; None: tell from the files
    entry: str | None = None  # the main file or class; None: find it
    scripts: bool = False  # `build` and `run` scripts count (never in a submission)
    constants: dict[str, str] = {}  # {{name}} in a source is replaced by its value
    solver: SolverRef | None = None


class LanguageOverride(Struct, frozen=True, kw_only=True):
    """What a user changed about one language."""

    command: str | None = None
    flags: tuple[str, ...] | None = None
    time_factor: float | None = None
    environment: str | None = None  # a Python environment whose packages submissions may use
