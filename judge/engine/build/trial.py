"""Runs a built program once, outside any problem: enough to see that a language works."""

import os
import shutil
import tempfile
from pathlib import Path

from msgspec import Struct

from judge.engine.build.built import Built
from judge.model.program import MIB, Limits
from judge.sandbox.files import remove_tree
from judge.sandbox.process import Measurement, Process
from judge.sandbox.spawner import Spawner
from judge.text import printable


class Trial(Struct, frozen=True):
    measurement: Measurement
    stdout: bytes
    stderr: str


def try_out(built: Built, given: bytes, limits: Limits, spawner: Spawner, confined: bool) -> Trial:
    folder = Path(tempfile.mkdtemp(prefix="judge-trial-"))
    bound = int(limits.output_mib * MIB)
    try:
        for name, path in built.files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, folder / name)
        with (
            tempfile.TemporaryFile() as stdin,
            tempfile.TemporaryFile() as stdout,
            tempfile.TemporaryFile() as stderr,
        ):
            os.pwrite(stdin.fileno(), given, 0)
            process = Process(
                argv=built.argv(limits.memory_mib),
                cwd=str(folder),
                env=built.env,
                stdin=stdin.fileno(),
                stdout=stdout.fileno(),
                stderr=stderr.fileno(),
                cpu_seconds=limits.cpu_seconds,
                wall_seconds=3 * limits.cpu_seconds,
                memory_bytes=int((limits.memory_mib + built.memory_allowance_mib) * MIB),
                file_bytes=bound,
                disk_bytes=bound,
                readable=built.readable,
                writable=(str(folder),),
                confined=confined,
            )
            [measurement] = spawner.run([process])
            out, err = (os.pread(file.fileno(), bound, 0) for file in (stdout, stderr))
            return Trial(measurement, out, built.without_paths(printable(err)))
    finally:
        remove_tree(folder)
