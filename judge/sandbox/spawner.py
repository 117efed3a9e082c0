"""The judge's end of the spawner: starts that small process and hands it programs to run."""

import os
import signal
import socket
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Self

from msgspec.structs import asdict

from judge.sandbox.inputs import nameless_copy
from judge.sandbox.process import Measurement, Process, SandboxError
from judge.sandbox.server import wire
from judge.sandbox.support import Features, features, support
from judge.sandbox.system_paths import system_paths

_BOOT = (
    "import sys; sys.path.append(sys.argv[1]); from judge.sandbox.server.main import main; main()"
)
_EXIT_SECONDS = 10


class Spawner:
    """Runs one list of processes at a time. Not for use by two threads at once."""

    def __init__(self, using: Features | None = None) -> None:
        """`using` holds it to fewer of the kernel's features than it would find by itself."""
        self._features = using or features()
        self._link: _Link | None = None
        self._busy = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def run(self, processes: Sequence[Process]) -> list[Measurement]:
        self.start(processes)
        return self.finish()

    def start(self, processes: Sequence[Process]) -> None:
        """Returns at once. Close your copies of any pipes then, or no reader will see them end."""
        if self._busy:
            raise SandboxError("the spawner is still running other programs")
        if any(process.confined for process in processes):
            self._refuse_unless_confinable()
        if not 0 < 3 * len(processes) <= wire.MAX_DESCRIPTORS:
            raise SandboxError(f"cannot start {len(processes)} programs together")
        if self._link and self._link.child.poll() is not None:
            self.close()
        self._link = self._link or _Link(self._features)
        with ExitStack() as copies:
            streams = [fd for each in processes for fd in _streams(each, copies)]
            # If it has died, `finish` finds that out and says why.
            with suppress(ConnectionError):
                wire.send(self._link.channel, [asdict(process) for process in processes], streams)
        self._busy = True

    def fileno(self) -> int:
        """Readable once `finish` will not block."""
        return self._running().channel.fileno()

    def finish(self) -> list[Measurement]:
        link = self._running()
        try:
            reply, _ = wire.receive(link.channel)
        except EOFError:
            raise SandboxError(f"the sandbox's launcher failed: {self._disconnect()}") from None
        except BaseException:
            self.close()
            raise
        self._busy = False
        if isinstance(reply, str):
            raise SandboxError(reply)
        return [Measurement(**fields) for fields in reply]

    def close(self) -> None:
        """Kills whatever runs. The next `start` makes a new spawner."""
        self._disconnect()

    def _disconnect(self) -> str:
        link, self._link, self._busy = self._link, None, False
        return link.close() if link else ""

    def _running(self) -> "_Link":
        if not (self._link and self._busy):
            raise SandboxError("no program has been started")
        return self._link

    def _refuse_unless_confinable(self) -> None:
        if self._features.obstacle:
            found = support(self._features)
            raise SandboxError(f"cannot confine programs: {found.summary}\n{found.remedy}")


def _streams(process: Process, copies: ExitStack) -> tuple[int, int, int]:
    try:
        copy = nameless_copy(process.stdin) if process.confined else None
    except OSError as error:
        raise SandboxError(f"cannot copy a program's input: {error.strerror}") from None
    if copy is not None:
        copies.callback(os.close, copy)
    return process.stdin if copy is None else copy, process.stdout, process.stderr


def launcher() -> list[str]:
    """The command that starts a spawner."""
    utf8 = int(sys.getfilesystemencoding() == "utf-8")
    home = str(Path(__file__).parents[2])
    return [sys.executable, "-I", "-S", "-X", f"utf8={utf8}", "-c", _BOOT, home]


class _Link:
    """One spawner process."""

    def __init__(self, using: Features) -> None:
        self.channel, theirs = socket.socketpair()
        self._ledger = tempfile.TemporaryFile()  # noqa: SIM115
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115
        needed = ("LD_LIBRARY_PATH", "LANG", "LC_ALL", "LC_CTYPE")  # by the interpreter itself
        try:
            with theirs:
                self.child = subprocess.Popen(
                    launcher(),
                    stdin=theirs.fileno(),
                    stdout=self._ledger,
                    stderr=self._errors,
                    env={name: os.environ[name] for name in needed if name in os.environ},
                    start_new_session=True,  # it outlives Ctrl-C for long enough to clear up
                )
        except OSError as error:
            self._close_files()
            raise SandboxError(f"cannot start the sandbox's launcher: {error}") from None
        with suppress(ConnectionError):
            wire.send(self.channel, {**asdict(using), "system_paths": system_paths()})

    def close(self) -> str:
        """Ends the process and all that it started. Gives its last words."""
        with suppress(OSError):
            self.channel.shutdown(socket.SHUT_WR)
        self.channel.settimeout(_EXIT_SECONDS)
        try:
            while self.channel.recv(1 << 16):
                pass
        except TimeoutError:
            self.child.kill()
        except OSError:
            pass
        status = self.child.wait()
        self._kill_noted_groups()
        self._errors.seek(0)
        words = self._errors.read().decode(errors="replace").strip().rpartition("\n")[2]
        self._close_files()
        return words or (f"signal {-status} ended it" if status < 0 else f"exit status {status}")

    def _kill_noted_groups(self) -> None:
        self._ledger.seek(0)
        noted = self._ledger.read()
        # The spawner pads its list with blanks. Anything else came from a launcher gone wrong.
        if len(noted) == wire.LEDGER_BYTES:
            for group in map(int, noted.split()):
                with suppress(OSError):
                    os.killpg(group, signal.SIGKILL)

    def _close_files(self) -> None:
        self.channel.close()
        self._ledger.close()
        self._errors.close()
