"""What every confined program may read: the least that a dynamically linked one needs."""

import os
import platform
import site
from functools import cache
from pathlib import Path

_WANTED = (
    "/etc/ld.so.cache",
    "/etc/ld.so.preload",
    "/etc/ld-musl-{machine}.path",
    "/etc/localtime",
    "/lib/{machine}-linux-gnu",
    "/usr/lib/{machine}-linux-gnu",
    "/usr/lib/locale",
    "/usr/share/zoneinfo",
    "/dev/random",
    "/dev/urandom",
    "/dev/zero",
    "/proc/cgroups",
    "/proc/cpuinfo",
    "/proc/meminfo",
    "/proc/stat",
    "/proc/sys/vm/overcommit_memory",
    "/sys/devices/system/cpu",
    "/sys/kernel/mm/transparent_hugepage",
)
_LIBRARIES_64 = ("/lib64", "/usr/lib64")
_LIBRARIES_FLAT = ("/lib", "/usr/lib")
# Only the limits: other files there list the host's processes.
_CGROUP_LIMITS = ("cpu.max", "memory.max", "cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us")


@cache
def system_paths() -> tuple[str, ...]:
    wanted = [path.format(machine=platform.machine()) for path in _WANTED]
    wanted += [f"/sys/fs/cgroup/{name}" for name in _CGROUP_LIMITS]
    wanted += _LIBRARIES_64
    # Arch and Alpine keep their libraries directly in /usr/lib, where others keep much else.
    if any(_holds_libc(Path(folder)) for folder in _LIBRARIES_FLAT):
        wanted += _LIBRARIES_FLAT
    found = dict.fromkeys(Path(path).resolve() for path in wanted if os.path.exists(path))
    hidden = _package_folders()
    return tuple(str(part) for path in found for part in around(path, hidden))


def around(path: Path, hidden: list[Path]) -> list[Path]:
    """Paths that cover `path` but nothing hidden, since Landlock cannot subtract a subfolder."""
    if path in hidden:
        return []
    if not any(folder.is_relative_to(path) for folder in hidden):
        return [path]
    # A link is left out: what it leads to is covered where it really is, or not at all.
    entries = sorted(entry for entry in path.iterdir() if not entry.is_symlink())
    return [part for entry in entries for part in around(entry, hidden)]


def _holds_libc(folder: Path) -> bool:
    return (folder / "libc.so.6").exists() or any(folder.glob("ld-musl-*"))


def _package_folders() -> list[Path]:
    """Where the judge, its plugins and their problems may be installed."""
    folders = [*site.getsitepackages(), site.getusersitepackages(), str(Path(__file__).parents[1])]
    return [Path(folder).resolve() for folder in folders if os.path.isdir(folder)]
