"""What a build gives: a program ready to run, or the compiler's complaint."""

import re
from pathlib import Path

from msgspec import Struct

from judge.engine.build.placeholders import expand

BASE_ENV = {"PATH": "/usr/local/bin:/usr/bin:/bin", "LANG": "C.UTF-8", "HOME": "."}
_MAX_STACK_MIB = 1024


class CompileError(Exception):
    """The submission's own fault: it becomes CE."""

    def __init__(self, summary: str, output: str = "") -> None:
        super().__init__(summary, output)
        self.summary = summary
        self.output = output

    def __str__(self) -> str:
        return self.summary


class Built(Struct, frozen=True, kw_only=True):
    command: tuple[str, ...]  # may still hold {memory_mib} and {stack_kib}
    env: dict[str, str]
    readable: tuple[str, ...]
    folder: str = ""  # where its files are kept
    files: dict[str, Path] = {}  # to copy into each run's folder
    compiler_output: str = ""
    memory_allowance_mib: float = 0
    out_of_memory_pattern: str = ""
    cannot_start_pattern: str = ""

    def argv(self, memory_mib: float) -> tuple[str, ...]:
        return expand(self.command, memory_values(memory_mib))

    def out_of_memory(self, stderr: str) -> bool:
        return _matches(self.out_of_memory_pattern, stderr)

    def cannot_start(self, stderr: str) -> bool:
        return _matches(self.cannot_start_pattern, stderr)

    def without_paths(self, stderr: str) -> str:
        """Makes a traceback name the user's files, not their copies in the cache."""
        return stderr.replace(self.folder + "/", "") if self.folder else stderr


def memory_values(memory_mib: float) -> dict[str, str]:
    stack_kib = min(memory_mib, _MAX_STACK_MIB) * 1024 * 0.9
    return {"memory_mib": str(int(memory_mib)), "stack_kib": str(int(stack_kib))}


def _matches(pattern: str, text: str) -> bool:
    return bool(pattern and re.search(pattern, text, re.MULTILINE))
