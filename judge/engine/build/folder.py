"""A temporary folder in which one build's commands run, confined."""

import contextlib
import errno
import os
import shutil
import signal
import stat
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from msgspec import Struct

from judge.engine.build.built import BASE_ENV, CompileError
from judge.errors import JudgeError
from judge.model.program import MIB, Limits
from judge.sandbox.files import remove_tree
from judge.sandbox.process import Measurement, Process
from judge.sandbox.spawner import Spawner
from judge.text import printable

SYSTEM_TOOLS = (
    *("/bin", "/usr/bin", "/usr/libexec", "/usr/lib/gcc", "/usr/lib64/gcc"),
    *("/usr/include", "/usr/local/include"),
)
MAX_OUTPUT_BYTES = 64 * 1024
MAX_FILES = 20_000
MAX_DEPTH = 64
_NEARLY_FULL_BYTES = 512 * MIB


class Attempt(Struct, frozen=True):
    succeeded: bool
    output: str


class BuildFolder:
    def __init__(self, root: Path, spawner: Spawner, confined: bool, limits: Limits) -> None:
        self.root = root
        self.path = root / "program"
        self.temporary = root / "tmp"
        self.limits = limits
        self._spawner = spawner
        self._confined = confined
        self.path.mkdir()
        self.temporary.mkdir()

    def put(self, name: str, data: bytes, executable: bool = False) -> None:
        path = self.path / name
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("xb") as file:
                file.write(data)
        except (FileExistsError, NotADirectoryError):
            raise CompileError(f"two files would both be called {printable(name)}") from None
        except OSError as error:
            if error.errno == errno.ENAMETOOLONG:
                raise CompileError("a file's name would be too long") from None
            raise
        if executable:
            path.chmod(0o755)

    def run(self, argv: Sequence[str], env: Mapping[str, str], readable: Sequence[str]) -> Attempt:
        """Raises CompileError when a limit is passed, and JudgeError when the host fails."""
        limits, temporary = self.limits, str(self.temporary)
        with open(os.devnull, "rb") as nothing, tempfile.TemporaryFile(dir=self.root) as log:
            process = Process(
                argv=tuple(argv),
                cwd=str(self.path),
                env={**BASE_ENV, "HOME": temporary, "TMPDIR": temporary, **env},
                stdin=nothing.fileno(),
                stdout=log.fileno(),
                stderr=log.fileno(),
                cpu_seconds=limits.cpu_seconds,
                wall_seconds=2 * limits.cpu_seconds + 1,
                memory_bytes=int(limits.memory_mib * MIB),
                file_bytes=int(limits.output_mib * MIB),
                disk_bytes=int(4 * limits.output_mib * MIB),
                readable=(argv[0], *SYSTEM_TOOLS, *readable),
                writable=(str(self.path), temporary),
                confined=self._confined,
            )
            [measurement] = self._spawner.run([process])
            output = self._readable(os.pread(log.fileno(), MAX_OUTPUT_BYTES + 1, 0))
        if limit := self._limit_passed(measurement):
            raise CompileError(f"compiling passed its limit of {limit}", output)
        if measurement.exit_code != 0:
            self._blame_host(measurement, output)
        return Attempt(measurement.exit_code == 0, output)

    def keep(self, target: Path, source: Path | None = None) -> None:
        """Copies out the regular files. A link counts only if it leads to one of them."""
        source = source or self.path
        if source.is_symlink() or not source.is_dir():
            raise CompileError("the build removed its own folder")
        target.mkdir(exist_ok=True)
        room = 4 * self.limits.output_mib * MIB
        for count, path in enumerate(_walk(source)):
            real = Path(os.path.realpath(path))
            if not real.is_relative_to(source) or not real.is_file():
                continue
            status = real.stat()
            room -= status.st_size
            if room < 0 or count >= MAX_FILES:
                raise CompileError("the build left too many files, or too large")
            copy = target / path.relative_to(source)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(real, copy)
            copy.chmod(0o755 if status.st_mode & stat.S_IXUSR else 0o644)

    def _readable(self, log: bytes) -> str:
        text = printable(log[:MAX_OUTPUT_BYTES])
        text = text.replace(f"{self.path}/", "").replace(f"{self.root}/", "").rstrip()
        return text + "\n[the rest is left out]" if len(log) > MAX_OUTPUT_BYTES else text

    def _limit_passed(self, measurement: Measurement) -> str:
        limits, exceeded = self.limits, measurement.exceeded
        if exceeded == "memory" or measurement.memory_bytes > limits.memory_mib * MIB:
            return f"{limits.memory_mib:g} MiB of memory"
        if exceeded in ("cpu", "wall") or measurement.cpu_seconds > limits.cpu_seconds:
            return f"{limits.cpu_seconds:g} s of time"
        if exceeded == "disk" or measurement.signal == signal.SIGXFSZ:
            return f"{limits.output_mib:g} MiB of output"
        return "processes" if exceeded else ""

    def _blame_host(self, measurement: Measurement, output: str) -> None:
        if measurement.signal in (signal.SIGKILL, signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
            raise JudgeError("the compiler was killed from outside; is the machine out of memory?")
        # A source can make its compiler say anything, so the disk itself is asked.
        free = shutil.disk_usage(self.root).free
        complained = os.strerror(errno.ENOSPC).lower() in output.lower()
        if free < (_NEARLY_FULL_BYTES if complained else MIB):
            raise JudgeError(f"compiling failed because the disk of {self.root.parent} is full")


@contextlib.contextmanager
def build_folder(spawner: Spawner, confined: bool, limits: Limits) -> Iterator[BuildFolder]:
    root = Path(tempfile.mkdtemp(prefix="judge-build-")).resolve()
    try:
        yield BuildFolder(root, spawner, confined, limits)
    finally:
        remove_tree(root)


def _walk(folder: Path, depth: int = 0) -> Iterator[Path]:
    if depth > MAX_DEPTH:
        raise CompileError("the build left folders nested too deeply")
    for path in folder.iterdir():
        if path.is_dir() and not path.is_symlink():
            yield from _walk(path, depth + 1)
        else:
            yield path
