"""Results of work that can be done again: builds, answers, verdicts, unpacked zips.

An entry appears by one rename, so two judges can share the cache, and it is checked when
read, so deleting any part of it is harmless.
"""

import contextlib
import fcntl
import json
import os
import shutil
import stat
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from judge.errors import UserError

DEFAULT_MIB = 4096
# An entry used this recently may be in another judge's hands.
GRACE_SECONDS = 3600
_TRIM_EVERY_SECONDS = 600


class Cache:
    def __init__(self, root: Path, bound_mib: float = DEFAULT_MIB) -> None:
        self.root = root
        self._bound_mib = bound_mib

    @classmethod
    def default(cls) -> "Cache":
        import platformdirs

        base = os.environ.get("XDG_CACHE_HOME")
        root = Path(base).absolute() / "judge" if base else platformdirs.user_cache_path("judge")
        try:
            root.mkdir(parents=True, exist_ok=True, mode=0o700)
            tempfile.TemporaryFile(dir=root).close()
        except OSError as error:
            raise UserError(
                f"the cache cannot be written: {error.strerror}",
                "Set XDG_CACHE_HOME to a folder that you can write to.",
                root,
            ) from None
        bound = os.environ.get("JUDGE_CACHE_MIB") or str(DEFAULT_MIB)
        if not bound.isdecimal():
            raise UserError(f"JUDGE_CACHE_MIB is '{bound}'", "Set it to a whole number of MiB.")
        return cls(root.resolve(), int(bound))

    def read(self, kind: str, key: str) -> bytes | None:
        path = self.file(kind, key)
        try:
            return path.read_bytes() if path else None
        except OSError:
            return None

    def file(self, kind: str, key: str) -> Path | None:
        """The path of a stored file, if it is there."""
        path = self.root / kind / key
        try:
            os.utime(path)
        except OSError:
            return None
        return path

    def write(self, kind: str, key: str, data: bytes) -> Path:
        shelf = self._shelf(kind)
        descriptor, draft = tempfile.mkstemp(dir=shelf, prefix="draft-")
        with open(descriptor, "wb") as file:
            file.write(data)
        os.replace(draft, shelf / key)
        return shelf / key

    def draft(self, kind: str, name: str) -> Path:
        """A place to write a file bit by bit, before it is renamed to its key beside it."""
        return self._shelf(kind) / f"draft-{name}"

    def existing_folder(self, kind: str, key: str) -> Path | None:
        """The folder that `folder` made for this key, if all of it is still there."""
        entry = self.root / kind / key
        try:
            sizes = json.loads((entry / "manifest").read_bytes())
            if any(os.lstat(entry / name).st_size != size for name, size in sizes.items()):
                return None
            os.utime(entry)
        except (OSError, ValueError):
            return None
        return entry / "files" if (entry / "files").is_dir() else None

    def folder(self, kind: str, key: str, fill: Callable[[Path], object]) -> Path:
        """The folder for this key. If it is missing, one process calls `fill` on an empty one.

        That one is renamed afterwards. If `fill` raises, nothing is stored.
        """
        if found := self.existing_folder(kind, key):
            return found
        shelf = self._shelf(kind)
        with _locked(shelf / f"{key}.lock"):
            if found := self.existing_folder(kind, key):
                return found
            draft = Path(tempfile.mkdtemp(dir=shelf, prefix="draft-"))
            try:
                (draft / "files").mkdir()
                fill(draft / "files")
                (draft / "manifest").write_text(json.dumps(_sizes(draft)))
                remove(shelf / key)
                draft.rename(shelf / key)
            finally:
                remove(draft)
        return shelf / key / "files"

    def trim(self) -> None:
        """Removes the entries unused for longest until the rest fit."""
        entries = []
        for path in self.root.glob("*/*"):
            with contextlib.suppress(OSError):
                status = path.lstat()
                is_folder = stat.S_ISDIR(status.st_mode)
                size = sum(_sizes(path).values()) if is_folder else status.st_size
                entries.append((status.st_mtime, max(size, 4096), path))
        excess = sum(size for _, size, _ in entries) - self._bound_mib * 2**20
        for used, size, path in sorted(entries):
            if excess <= 0 or used > time.time() - GRACE_SECONDS:
                break
            remove(path)
            excess -= size

    def trim_now_and_then(self) -> None:
        stamp = self.root / "trimmed"
        with contextlib.suppress(OSError):
            if not stamp.exists() or stamp.stat().st_mtime < time.time() - _TRIM_EVERY_SECONDS:
                stamp.touch()
                self.trim()

    def _shelf(self, kind: str) -> Path:
        self.root.mkdir(parents=True, exist_ok=True, mode=0o700)
        (self.root / kind).mkdir(exist_ok=True)
        return self.root / kind


def remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path, ignore_errors=True)
    else:
        path.unlink(missing_ok=True)


def _sizes(folder: Path) -> dict[str, int]:
    return {
        os.path.relpath(path, folder): os.lstat(path).st_size
        for parent, _, names in os.walk(folder)
        for path in (os.path.join(parent, name) for name in names)
    }


@contextlib.contextmanager
def _locked(path: Path) -> Iterator[None]:
    while True:
        with path.open("a") as file:
            fcntl.flock(file, fcntl.LOCK_EX)
            if os.fstat(file.fileno()).st_nlink == 0:  # its last holder removed it
                continue
            try:
                yield
            finally:
                path.unlink(missing_ok=True)
            return
