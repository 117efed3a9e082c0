"""Finds each language's tools on this machine, and what they must be allowed to read."""

import contextlib
import dataclasses
import inspect
import os
import shutil
import subprocess
import sysconfig
from collections.abc import Mapping
from pathlib import Path

import msgspec
from msgspec import Struct

import judge
from judge.cache import Cache
from judge.engine.build.identify import Unrecognised, language_named
from judge.engine.build.placeholders import expand
from judge.engine.keys import key_of
from judge.errors import UserError
from judge.model.language import Language
from judge.model.program import LanguageOverride
from judge.text import clipped, printable

Found = dict[str, str | list[str]]


class MissingToolchain(UserError):
    """A language's compiler or runtime is not installed, or does not answer."""


class Toolchain(Struct, frozen=True, kw_only=True):
    language: Language  # with the user's changes
    values: Found  # for its placeholders
    compile_reads: tuple[str, ...]
    run_reads: tuple[str, ...]
    fingerprint: str  # changes with the tools, their flags and the language's definition
    time_factor: float


class _Probe(Struct, frozen=True):
    values: Found
    stamps: dict[str, tuple[int, int]]


class Toolchains:
    def __init__(
        self,
        languages: Mapping[str, Language],
        overrides: Mapping[str, LanguageOverride],
        cache: Cache,
    ) -> None:
        self.languages = languages
        try:
            self._overrides = {language_named(n, languages).name: o for n, o in overrides.items()}
        except Unrecognised as error:
            raise UserError(f"in the language settings, {error.problem}", error.remedy) from None
        self._cache = cache
        self._known: dict[str, Toolchain | MissingToolchain] = {}

    def find(self, name: str) -> Toolchain:
        if name not in self._known:
            try:
                self._known[name] = self._toolchain(language_named(name, self.languages))
            except MissingToolchain as error:
                self._known[name] = error
        if isinstance(known := self._known[name], MissingToolchain):
            raise MissingToolchain(*known.args)
        return known

    def _toolchain(self, language: Language) -> Toolchain:
        override = self._overrides.get(language.name, LanguageOverride())
        probe = self._probe(language, _command(language, override), override.environment)
        if override.flags is not None:
            # Whoever chooses the flags means them: no older standard is tried behind their back.
            language = dataclasses.replace(language, flags=override.flags, fallbacks=())
        if isinstance(allowance := probe.values.get("memory_allowance_mib"), str):
            language = dataclasses.replace(language, memory_allowance_mib=float(allowance))
        values = {**probe.values, "flags": list(expand(language.flags, probe.values))}
        run_reads = expand(language.run_reads, values)
        compile_reads = expand(language.compile_reads, values) + run_reads
        self._refuse_secrets(language, compile_reads, override)
        return Toolchain(
            language=language,
            values=values,
            compile_reads=compile_reads,
            run_reads=run_reads,
            fingerprint=key_of(_definition(language), probe),
            time_factor=override.time_factor or language.time_factor,
        )

    def _probe(self, language: Language, command: str, environment: str | None) -> _Probe:
        given = {"command": command}
        if environment:
            given["environment"] = os.path.abspath(os.path.expanduser(environment))
        real = os.path.realpath(command)
        key = key_of(_definition(language), given, real, os.environ.get("PATH"))
        with contextlib.suppress(msgspec.DecodeError):
            stored = msgspec.json.decode(self._cache.read("toolchains", key) or b"", type=_Probe)
            if stored.stamps == _stamps(stored.values):
                return stored
        values = _located(language, given)
        probe = _Probe(values, _stamps(values))
        # A shim may lead elsewhere tomorrow though no file of ours changed, so it is asked again.
        if real in map(os.path.realpath, probe.stamps):
            with contextlib.suppress(OSError, UnicodeError):
                self._cache.write("toolchains", key, msgspec.json.encode(probe))
        return probe

    def _refuse_secrets(
        self, language: Language, readable: tuple[str, ...], override: LanguageOverride
    ) -> None:
        secrets = [Path(judge.__file__).parent, Path(sysconfig.get_path("purelib"))]
        secrets += [self._cache.root, Path(os.path.expanduser("~"))]
        if override.environment:
            secrets.append(Path.cwd())  # where the tests and the submissions usually are
        resolved = [os.path.realpath(secret) + "/" for secret in secrets]
        for path in readable:
            folder = os.path.realpath(path).rstrip("/") + "/"
            if not path.endswith("/.") and any(each.startswith(folder) for each in resolved):
                raise UserError(
                    f"{language.title} programs would be able to read {path}, which holds the "
                    "judge, its cache, the current folder or your home folder",
                    "Give the language, or its packages, a folder of their own.",
                )


def _command(language: Language, override: LanguageOverride) -> str:
    names = (os.path.expanduser(override.command),) if override.command else language.commands
    for name in names:
        if path := shutil.which(name):
            return os.path.abspath(path)
    raise MissingToolchain(
        f"{language.title} needs {' or '.join(names)}, which is not installed",
        "Correct its command in the language settings." if override.command else language.install,
    )


def _located(language: Language, given: dict[str, str]) -> Found:
    try:
        located = (language.locate or _ask_version)(given)
    except Exception as error:  # a plugin's code, reading whatever a tool said
        if isinstance(error, ValueError) and "environment" in given:
            raise UserError(f"{language.title}: {error}") from None
        said = printable(getattr(error, "stderr", None) or str(error)).strip().partition("\n")[0]
        raise MissingToolchain(
            f"{language.title} needs {given['command']}, which does not work: {clipped(said, 200)}",
            language.install,
        ) from None
    values = {**given, "version": "", **located}
    return {name: text if isinstance(text, str) else list(text) for name, text in values.items()}


def _ask_version(given: Mapping[str, str]) -> Found:
    done = subprocess.run(
        [given["command"], "--version"],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        cwd="/",
        timeout=60,
    )
    version = printable(done.stdout or done.stderr).strip().partition("\n")[0]
    return {"version": version if done.returncode == 0 else ""}


def _stamps(values: Found) -> dict[str, tuple[int, int]]:
    """The size and time of every path named, so that an upgrade or a removal is noticed."""
    stamps = {}
    for path in expand([f"{{{name}}}" for name in values], values):
        if path.startswith("/") and not path.endswith(("__pycache__", "/.")):
            with contextlib.suppress(OSError):
                status = os.stat(path)
                stamps[path] = (status.st_size, status.st_mtime_ns)
    return stamps


def _definition(language: Language) -> list[object]:
    """The language as plain data, in which a function stands for the file that defines it."""
    parts: list[object] = [judge.__version__]
    for field in dataclasses.fields(language):
        value = getattr(language, field.name)
        if callable(value):
            source = Path(value.__code__.co_filename) if inspect.isfunction(value) else None
            value = source if source and source.is_file() else None
        parts.append(dict(value) if isinstance(value, Mapping) else value)
    return parts
