"""What the user chose for one command."""

import os

from msgspec import Struct

from judge.model.program import LanguageOverride


class Settings(Struct, frozen=True, kw_only=True):
    jobs: int | None = None  # None: one for each processor
    time_limit: float | None = None
    memory_limit: float | None = None
    all_tests: bool = False
    tests: tuple[str, ...] = ()  # globs
    checker: str | None = None  # "NAME ARGS"
    reveal: tuple[str, ...] = ()  # globs
    reuse: bool = False
    input_file: str | None = None
    output_file: str | None = None
    sandbox: bool = True
    cluster: str | None = None
    languages: dict[str, LanguageOverride] = {}

    @property
    def workers(self) -> int:
        if self.jobs:
            return self.jobs
        if hasattr(os, "sched_getaffinity"):
            return len(os.sched_getaffinity(0))
        return os.cpu_count() or 1

    def as_options(self) -> tuple[str, ...]:
        """The choices that bear on a verdict, spelt as on the command line."""
        valued = [
            ("--time-limit", self.time_limit and f"{self.time_limit:g}"),
            ("--memory-limit", self.memory_limit and f"{self.memory_limit:g}"),
            ("--checker", self.checker),
            ("--input-file", self.input_file),
            ("--output-file", self.output_file),
            *(("--test", glob) for glob in self.tests),
            *(("--reveal", glob) for glob in self.reveal),
        ]
        switches = {
            "--all-tests": self.all_tests,
            "--reuse": self.reuse,
            "--no-sandbox": not self.sandbox,
        }
        return (
            *(f"{name} {value}" for name, value in valued if value),
            *(name for name, chosen in switches.items() if chosen),
        )
