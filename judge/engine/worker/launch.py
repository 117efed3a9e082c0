"""Turns a program into a process for the sandbox."""

import functools
import os
import site
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from judge.engine.build.built import CompileError
from judge.engine.worker.workshop import Workshop
from judge.errors import JudgeError
from judge.model.problem import Tool
from judge.model.program import MIB, Limits, Program
from judge.sandbox.process import Process

# A program runs this far past its time limit, so that a close call can be told from a clear one.
OVERRUN = 1.5
_SOLVER_STARTUP_SECONDS = 10


def _never(stderr: str) -> bool:
    return False


@dataclass(frozen=True, kw_only=True)
class Launch:
    """A program that is ready to run under these limits."""

    argv: tuple[str, ...]
    env: dict[str, str]
    readable: tuple[str, ...]
    limits: Limits
    confined: bool
    files: dict[str, Path] = field(default_factory=dict)
    compiler_output: str = ""
    allowance_mib: float = 0
    startup_seconds: float = 0  # allowed for, but not charged
    out_of_memory: Callable[[str], bool] = _never
    cannot_start: Callable[[str], bool] = _never
    without_paths: Callable[[str], str] = str  # makes a traceback name the user's files

    @property
    def memory_bytes(self) -> int:
        return int((self.limits.memory_mib + self.allowance_mib) * MIB)

    @property
    def output_bytes(self) -> int:
        return int(self.limits.output_mib * MIB)

    @property
    def wall_seconds(self) -> float:
        return 2 * self.limits.cpu_seconds + 1 + self.startup_seconds

    def process(
        self,
        args: Sequence[str],
        folder: str,
        streams: tuple[int, int, int],
        readable: Sequence[str] = (),
        writable: Sequence[str] = (),
        given_bytes: int = 0,
    ) -> Process:
        """`given_bytes` is what the judge itself put in the folder."""
        return Process(
            argv=(*self.argv, *args),
            cwd=folder,
            env={"HOME": folder, "TMPDIR": folder, **self.env},
            stdin=streams[0],
            stdout=streams[1],
            stderr=streams[2],
            cpu_seconds=_stop_at(self.limits) + self.startup_seconds,
            wall_seconds=self.wall_seconds,
            memory_bytes=self.memory_bytes,
            file_bytes=self.output_bytes,
            # The slack is for whole blocks, and for a runtime's own temporary files.
            disk_bytes=self.output_bytes + given_bytes + MIB,
            readable=(*self.readable, *readable),
            writable=(folder, *writable),
            confined=self.confined,
        )


def launch(shop: Workshop, program: Program, limits: Limits, compile_limits: Limits) -> Launch:
    if solver := program.solver:
        target = str(next(iter(program.files.values()), solver.origin))
        args = (target, solver.problem, solver.name, str(_stop_at(limits)))
        return own_python(shop, "judge.engine.worker.solver_main", args, program, limits)
    built = shop.builder.build(program, compile_limits)
    return Launch(
        argv=built.argv(limits.memory_mib),
        env=dict(built.env),
        readable=tuple(built.readable),
        limits=limits,
        confined=shop.confined,
        files=built.files,
        compiler_output=built.compiler_output,
        allowance_mib=built.memory_allowance_mib,
        out_of_memory=built.out_of_memory,
        # A program can print those words itself, so the runtime is really tried.
        cannot_start=lambda stderr: (
            built.cannot_start(stderr)
            and not shop.builder.starts(program.language or "", limits.memory_mib)
        ),
        without_paths=built.without_paths,
    )


def launch_tool(shop: Workshop, tool: Tool, limits: Limits, compile_limits: Limits) -> Launch:
    assert tool.program
    try:
        return launch(shop, tool.program, limits, compile_limits)
    except CompileError as error:
        raise JudgeError(f"{tool.name} does not compile: {error.summary}\n{error.output}") from None


def own_python(
    shop: Workshop, module: str, args: Sequence[str], program: Program, limits: Limits
) -> Launch:
    """Runs a trusted module in the judge's own environment, which it may read."""
    env = {
        "PYTHONPATH": os.pathsep.join(sys.path),
        "PYTHONUSERBASE": site.getuserbase(),
        "PYTHONHASHSEED": "0",
        "PYTHONUTF8": "1",
    }
    if "LD_LIBRARY_PATH" in os.environ:
        env["LD_LIBRARY_PATH"] = os.environ["LD_LIBRARY_PATH"]
    return Launch(
        argv=(sys.executable, "-P", "-B", "-m", module, *args),
        env=env,
        readable=(*_own_environment(), *map(str, program.files.values())),
        limits=limits,
        confined=shop.confined,
        startup_seconds=_SOLVER_STARTUP_SECONDS if program.solver else 0,
        out_of_memory=lambda stderr: stderr.rstrip().endswith("\nMemoryError"),
    )


def _stop_at(limits: Limits) -> float:
    return limits.cpu_seconds * OVERRUN + 0.02


@functools.cache
def _own_environment() -> tuple[str, ...]:
    places = {sys.prefix, sys.base_prefix, os.path.realpath(sys.executable), *sys.path}
    # An editable install keeps its packages outside sys.path.
    for module in list(sys.modules.values()):
        if spec := getattr(module, "__spec__", None):
            places.update(spec.submodule_search_locations or [spec.origin or ""])
    outermost: list[str] = []
    for place in sorted({os.path.realpath(each) for each in places if os.path.isabs(each)}):
        if os.path.exists(place) and not any(place.startswith(f"{each}/") for each in outermost):
            outermost.append(place)
    return tuple(outermost)
