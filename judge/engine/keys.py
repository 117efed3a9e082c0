"""The keys that say when two pieces of work are the same.

The cache, the contest store and the cluster use only these.
"""

import functools
import hashlib
import os
from pathlib import Path

import msgspec

from judge import __version__
from judge.errors import JudgeError
from judge.model.program import Program
from judge.registry import Registry


def digest(path: Path) -> str:
    """The hash of a file's content. Times never stand in for it from one command to the next."""
    try:
        status = os.stat(path)
        return _digest(str(path), status.st_ino, status.st_size, status.st_ctime_ns)
    except OSError as error:
        raise JudgeError(f"{path} cannot be read: {error.strerror}") from None


def key_of(*parts: object) -> str:
    """The hash of plain data, in which a Path stands for its file's content."""
    return hashlib.sha256(_ENCODER.encode(parts)).hexdigest()[:40]


def build_key(program: Program, toolchain: object) -> str:
    """`toolchain` is plain data that changes with the compiler, its version and its flags."""
    return key_of("build", __version__, program, toolchain)


def run_key(build: str, conditions: str, test: object) -> str:
    """`conditions` is the key of the checkers and limits; `test` holds files and arguments."""
    return key_of("run", build, conditions, test)


@functools.cache
def judge_key() -> str:
    """The same on two machines that judge by the same code, however it was installed."""
    folders = (Path(__file__).parent.parent / name for name in ("engine", "model", "sandbox"))
    return key_of(__version__, sorted(digest(file) for f in folders for file in f.rglob("*.py")))


def plugin_keys(registry: Registry) -> dict[str, str]:
    """Likewise for each plugin that loaded, by its label."""
    return {
        origin.label: key_of(sorted(map(digest, registry.source_files(origin))))
        for origin in registry.loaded
    }


@functools.lru_cache(maxsize=1 << 18)
def _digest(path: str, inode: int, size: int, changed: int) -> str:
    with open(path, "rb", buffering=0) as file:
        if size < 1 << 18:
            return hashlib.sha256(file.read()).hexdigest()[:40]
        return hashlib.file_digest(file, "sha256").hexdigest()[:40]


def _content(value: object) -> str:
    if isinstance(value, Path):
        return digest(value)
    raise NotImplementedError(type(value))


_ENCODER = msgspec.msgpack.Encoder(enc_hook=_content, order="deterministic")
