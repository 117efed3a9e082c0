"""Unpacks a zip that nobody has checked."""

import lzma
import os
import stat
import struct
import unicodedata
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from judge.errors import UserError
from judge.model.program import MIB
from judge.spec.litter import is_litter
from judge.spec.text_file import unreadable
from judge.text import clipped, printable

MAX_MIB = 4096
MAX_FILES = 200_000
MAX_DEPTH = 40

_UTF8_FLAG = 1 << 11
_ENCRYPTED_FLAG = 1
_UNICODE_PATH_FIELD = 0x7075
_NOWHERE = ".link-out-of-the-zip/missing"
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, ValueError, struct.error)
_BY_HAND = "Unpack it yourself and name the folder."

Faults = dict[str, UserError]


def unpack(
    archive: Path,
    folder: Path,
    *,
    max_mib: float = MAX_MIB,
    max_files: int = MAX_FILES,
    links: bool = False,
    faults: Faults | None = None,
) -> int:
    """Fills the folder, leaving litter out, and returns the most bytes that it may have written.

    Symbolic links are left out, unless `links` is set. Then those that stay inside the folder are
    kept, and the others lead nowhere.

    With `faults`, a member that cannot be unpacked is noted there, by a name below the folder,
    and the others are still unpacked.
    """
    try:
        file = archive.open("rb")
    except OSError as error:
        raise unreadable(archive, error) from None
    with _explained(archive, "this zip"), file, _opened(archive, file) as zipped:
        members = _members(archive, zipped, faults)
        size = sum(info.file_size for info in members.values())
        _check_size(archive, size, len(members), max_mib, max_files)
        folder.mkdir(parents=True, exist_ok=True)
        folder = folder.resolve()
        targets: dict[Path, str] = {}
        for name, info in members.items():
            with _noted(name, faults), _explained(archive, _quoted(name)):
                if name.endswith("/"):
                    (folder / name).mkdir(parents=True, exist_ok=True)
                elif (target := _extract(zipped, info, folder / name)) is not None:
                    targets[folder / name] = target
        if links:
            _link(targets, folder)
    return size


def _opened(archive: Path, file: BinaryIO) -> zipfile.ZipFile:
    try:
        return zipfile.ZipFile(file)
    except zipfile.BadZipFile:
        problem = "this is not a zip, or it is damaged"
        raise UserError(problem, "Download or pack it again.", archive) from None


@contextmanager
def _explained(archive: Path, what: str) -> Iterator[None]:
    try:
        yield
    except NotImplementedError as error:
        raise UserError(f"{what} cannot be unpacked: {error}", _BY_HAND, archive) from None
    except _DAMAGE as error:
        problem = f"{what} is damaged: {clipped(printable(str(error)), 120)}"
        raise UserError(problem, "Download or pack it again.", archive) from None
    except OSError as error:
        problem = f"{what} cannot be unpacked: {error.strerror or error}"
        raise UserError(problem, _BY_HAND, archive) from None


@contextmanager
def _noted(name: str, faults: Faults | None) -> Iterator[None]:
    try:
        yield
    except UserError as error:
        if faults is None:
            raise
        faults["/".join(part for part in name.split("/") if part not in ("", ".."))] = error


def _quoted(name: str) -> str:
    return f"'{clipped(printable(name), 80)}'"


def _check_size(archive: Path, size: int, count: int, max_mib: float, max_files: int) -> None:
    # zipfile yields no more than a member's stated size, so the statement can be relied on.
    remedy = "If that is intended, unpack it yourself and name the folder."
    if size > max_mib * MIB:
        raise UserError(f"this zip unpacks to more than {max_mib:,.0f} MiB", remedy, archive)
    if count > max_files:
        raise UserError(f"this zip holds more than {max_files:,} files", remedy, archive)


def _members(
    archive: Path, zipped: zipfile.ZipFile, faults: Faults | None
) -> dict[str, zipfile.ZipInfo]:
    """By relative name. A folder's name ends in a slash."""
    members: dict[str, zipfile.ZipInfo] = {}
    ambiguous = set()
    for info in zipped.infolist():
        name = _decoded_name(info).replace("\\", "/")
        parts = [part for part in name.split("/") if part not in ("", ".")]
        relative = "/".join(parts) + "/" * name.endswith("/")
        shown = _quoted(name)
        with _noted(relative.replace("\0", ""), faults):
            if (name.startswith("/") and parts) or ".." in parts or "\0" in name:
                problem = f"the entry {shown} would be written outside the zip's folder"
                raise UserError(problem, "Pack it again, with relative names only.", archive)
            if not parts or any(map(is_litter, parts)):
                continue
            if len(parts) > MAX_DEPTH:
                problem = f"{shown} lies more than {MAX_DEPTH} folders deep"
                raise UserError(problem, "Pack it again with fewer levels.", archive)
            if info.flag_bits & _ENCRYPTED_FLAG:
                raise UserError(f"{shown} is protected by a password", _BY_HAND, archive)
            first = members.setdefault(relative, info)
            if (first.CRC, first.file_size) != (info.CRC, info.file_size):
                ambiguous.add(relative)
                problem = f"two different files are both named {shown}"
                raise UserError(problem, "Unpack it yourself and rename one.", archive)
    return {name: info for name, info in members.items() if name not in ambiguous}


def _decoded_name(info: zipfile.ZipInfo) -> str:
    """macOS writes UTF-8 without saying so, and Windows its own code page."""
    name = info.orig_filename
    if not info.flag_bits & _UTF8_FLAG:
        raw = name.encode("cp437")
        try:
            name = (_unicode_path(info.extra, raw) or raw).decode()
        except UnicodeDecodeError:
            name = raw.decode("cp850")
    return unicodedata.normalize("NFC", name)


def _unicode_path(extra: bytes, raw_name: bytes) -> bytes | None:
    """Info-ZIP's second name, which holds while its checksum matches the first."""
    while len(extra) >= 4:
        field, size = struct.unpack_from("<HH", extra)
        if field == _UNICODE_PATH_FIELD and extra[5:9] == struct.pack("<I", zlib.crc32(raw_name)):
            return extra[9 : 4 + size]
        extra = extra[4 + size :]
    return None


def _extract(zipped: zipfile.ZipFile, info: zipfile.ZipInfo, path: Path) -> str | None:
    """Writes a file whole or not at all. For a link it only returns the target."""
    path.parent.mkdir(parents=True, exist_ok=True)
    mode = info.external_attr >> 16
    with zipped.open(info) as member:
        if stat.S_ISLNK(mode):
            return unicodedata.normalize("NFC", os.fsdecode(member.read(4096)))
        with path.open("xb") as file:
            try:
                while block := member.read(MIB):
                    file.write(block)
            except BaseException:
                path.unlink()
                raise
    if mode & stat.S_IXUSR:
        path.chmod(0o755)
    return None


def _link(targets: dict[Path, str], folder: Path) -> None:
    """Links come last, when every folder exists, so nothing is ever written through one."""
    for path, target in targets.items():
        path.symlink_to(_NOWHERE if os.path.isabs(target) else target)
    for path in targets:
        if path.exists() and path.resolve().is_relative_to(folder):
            continue
        path.unlink()
        path.symlink_to(_NOWHERE)
