"""Builds each program once, and keeps the result in the cache."""

import contextlib
import re
import shutil
from collections import Counter
from collections.abc import Callable, Iterable
from pathlib import Path

import msgspec
from msgspec import Struct

from judge.cache import Cache
from judge.engine.build import prelude, scripts
from judge.engine.build.built import BASE_ENV, Built, CompileError, memory_values
from judge.engine.build.folder import Attempt, BuildFolder, build_folder
from judge.engine.build.identify import has_scripts
from judge.engine.build.layout import Layout, contents, lay_out
from judge.engine.build.placeholders import expand, expand_env
from judge.engine.build.toolchain import MissingToolchain, Toolchain, Toolchains
from judge.engine.keys import build_key, key_of
from judge.errors import JudgeError
from judge.model.program import Limits, Program
from judge.sandbox.spawner import Spawner
from judge.text import clipped

# For the judge's own sources, whatever the problem allows a submission.
OWN_LIMITS = Limits(300, 4096, 1024)
_ARTEFACT = "compiled.out"


class _Record(Struct, frozen=True, kw_only=True):
    """What is kept beside a build's files."""

    output: str
    failure: str = ""
    entry: str = ""
    data: list[str] = []


class Builder:
    def __init__(
        self, toolchains: Toolchains, spawner: Spawner, cache: Cache, confined: bool
    ) -> None:
        self._toolchains = toolchains
        self._spawner = spawner
        self._cache = cache
        self._confined = confined

    def key(self, program: Program) -> str:
        """`program` has been through `identify`, here and below."""
        if has_scripts(program):
            tools = scripts.tools_named(program, self._toolchains)
            used = {command: toolchain.fingerprint for command, toolchain in tools.items()}
            return build_key(program, (used, self._confined))
        return build_key(program, (self._toolchain(program).fingerprint, self._confined))

    def build(self, program: Program, limits: Limits) -> Built:
        try:
            if has_scripts(program):
                return self._build_with_scripts(program, limits)
            return self._build_sources(program, limits)
        except OSError as error:
            raise JudgeError(f"the program could not be built: {error}") from None

    def worth_precompiling(self, builds: Iterable[tuple[Program, Limits]]) -> list[str]:
        """The languages for which `precompile` would make these builds end sooner."""
        waiting: Counter[str] = Counter()
        seen = set()
        for program, limits in builds:
            if program.solver or has_scripts(program) or not program.language:
                continue
            if not self._toolchains.languages[program.language].prelude:
                continue
            with contextlib.suppress(MissingToolchain):
                toolchain = self._toolchain(program)
                key = self._entry_key(program, limits)
                if key in seen or self._prelude(toolchain):
                    continue
                seen.add(key)
                layout = lay_out(program, toolchain.language)
                applies = prelude.applies(program, layout, toolchain.language)
                waiting[program.language] += applies and not self._cache.existing_folder(
                    "builds", key
                )
        return [name for name, count in waiting.items() if count >= prelude.PAYS_FROM]

    def precompile(self, language: str) -> None:
        """Speeds up later builds. None waits for it, and none needs it to succeed."""
        toolchain = self._toolchains.find(language)

        def fill(target: Path) -> None:
            with build_folder(self._spawner, self._confined, OWN_LIMITS) as place:
                prelude.compile_prelude(place, toolchain, target)

        with contextlib.suppress(CompileError, JudgeError, OSError):
            self._cache.folder("preludes", toolchain.fingerprint, fill)

    def _build_with_scripts(self, program: Program, limits: Limits) -> Built:
        tools = scripts.tools_named(program, self._toolchains)

        def make(place: BuildFolder, target: Path) -> _Record:
            return _Record(output=scripts.build(place, program, tools, target))

        folder, record = self._stored(program, limits, make)
        return scripts.built(folder, tools, record.output)

    def _build_sources(self, program: Program, limits: Limits) -> Built:
        toolchain = self._toolchain(program)
        folder, record = self._stored(
            program, limits, lambda place, target: self._make(place, program, toolchain, target)
        )
        language, home = toolchain.language, folder / "program"
        values = {
            **toolchain.values,
            "folder": str(home),
            "output": str(home / _ARTEFACT),
            "entry": record.entry,
        }
        command = expand(language.run, values)
        return Built(
            command=command,
            env=BASE_ENV | expand_env(language.run_env, values),
            readable=tuple(dict.fromkeys((str(home), command[0], *toolchain.run_reads))),
            folder=str(home),
            files={name: home / name for name in record.data},
            compiler_output=record.output,
            memory_allowance_mib=language.memory_allowance_mib,
            out_of_memory_pattern=language.out_of_memory_pattern,
            cannot_start_pattern=language.cannot_start_pattern,
        )

    def _stored(
        self, program: Program, limits: Limits, make: Callable[[BuildFolder, Path], _Record]
    ) -> tuple[Path, _Record]:
        def fill(target: Path) -> None:
            with build_folder(self._spawner, self._confined, limits) as place:
                record = make(place, target)
            (target / "record").write_bytes(msgspec.msgpack.encode(record))

        folder = self._cache.folder("builds", self._entry_key(program, limits), fill)
        record = msgspec.msgpack.decode((folder / "record").read_bytes(), type=_Record)
        if record.failure:
            raise CompileError(record.failure, record.output)
        return folder, record

    def _make(
        self, place: BuildFolder, program: Program, tools: Toolchain, target: Path
    ) -> _Record:
        layout = lay_out(program, tools.language)
        for name, data in contents(program, layout, tools.language):
            place.put(name, data)
        if _keeps_own_cache(tools):
            shutil.copytree(self._sample(tools), place.temporary / "cache")
        ready = self._prelude(tools)
        usable = ready if ready and prelude.applies(program, layout, tools.language) else None
        attempt = _compile_leniently(place, tools, layout, usable)
        output = layout.in_users_terms(attempt.output)
        if attempt.succeeded:
            place.keep(target / "program")
            return _Record(output=output, entry=layout.entry, data=layout.data)
        # Only a complaint about a line of the source is sure to come again.
        certain = _names_a_line(output, program)
        self._sample(tools, afresh=not certain)
        if not certain:
            raise CompileError(_summary(output), output)
        return _Record(output=output, failure=_summary(output))

    def _sample(self, toolchain: Toolchain, afresh: bool = False) -> Path:
        """Raises JudgeError unless a sound program compiles. Returns the compiler's own cache."""

        def fill(target: Path) -> None:
            with build_folder(self._spawner, self._confined, OWN_LIMITS) as place:
                _compile_sample(place, toolchain, target, known)

        known = self._cache.existing_folder("samples", toolchain.fingerprint)
        if afresh and known:
            with build_folder(self._spawner, self._confined, OWN_LIMITS) as place:
                _compile_sample(place, toolchain, None, known)
        return self._cache.folder("samples", toolchain.fingerprint, fill)

    def _prelude(self, toolchain: Toolchain) -> Path | None:
        return self._cache.existing_folder("preludes", toolchain.fingerprint)

    def _toolchain(self, program: Program) -> Toolchain:
        return self._toolchains.find(program.language or "")

    def _entry_key(self, program: Program, limits: Limits) -> str:
        return key_of(self.key(program), limits)


def _compile_sample(
    place: BuildFolder, toolchain: Toolchain, target: Path | None, cache: Path | None
) -> None:
    language = toolchain.language
    if not language.sample:
        return
    name = "sample" + (language.extensions + language.shared_extensions)[0]
    (place.root / name).write_text(language.sample, encoding="utf-8")
    program = Program(files={name: place.root / name}, language=language.name, entry=name)
    layout = lay_out(program, language)
    for name, data in contents(program, layout, language):
        place.put(name, data)
    own_cache = place.temporary / "cache"
    shutil.copytree(cache, own_cache) if cache else own_cache.mkdir()
    attempt = _compile(place, toolchain, layout)
    if not attempt.succeeded:
        raise JudgeError(
            f"the {language.title} compiler fails even on a correct program; "
            f"`judge doctor` may say more\n{clipped(attempt.output, 2000)}"
        )
    if target:
        place.keep(target, own_cache)


def _compile_leniently(
    place: BuildFolder, toolchain: Toolchain, layout: Layout, ready: Path | None
) -> Attempt:
    """Tries the language's fallbacks after a failure. If none works, gives the first failure."""
    language = toolchain.language
    speedy = (
        expand(language.prelude_flags, {"prelude": str(ready / prelude.FILE_NAME)}) if ready else ()
    )
    first = latest = _compile(place, toolchain, layout, speedy, (str(ready),) if ready else ())
    for pattern, flags in language.fallbacks:
        if not latest.succeeded and re.search(pattern, latest.output, re.MULTILINE):
            latest = _compile(place, toolchain, layout, flags)
            if latest.succeeded:
                return Attempt(True, f"It compiled only with {' '.join(flags)}\n{first.output}")
    return first


def _compile(
    place: BuildFolder,
    toolchain: Toolchain,
    layout: Layout,
    flags: tuple[str, ...] = (),
    readable: tuple[str, ...] = (),
) -> Attempt:
    language = toolchain.language
    if not language.compile:
        return Attempt(True, "")
    values = {
        **toolchain.values,
        **layout.values(),
        **memory_values(place.limits.memory_mib),
        "flags": expand(("{flags}", *flags), toolchain.values),
        "folder": str(place.path),
        "output": _ARTEFACT,
        "cache": str(place.temporary / "cache"),
    }
    env = expand_env(language.compile_env, values)
    return place.run(expand(language.compile, values), env, toolchain.compile_reads + readable)


def _keeps_own_cache(toolchain: Toolchain) -> bool:
    language = toolchain.language
    return any("{cache}" in word for word in (*language.compile, *language.compile_env.values()))


def _names_a_line(output: str, program: Program) -> bool:
    return any(
        re.search(re.escape(name) + r'(?:[:(]|", line )\d', output) for name in program.files
    )


def _summary(output: str) -> str:
    lines = [line.strip() for line in output.splitlines() if line.strip()]
    telling = re.compile(r"(?i)(?:error|fatal)(?:\[\w+\])?:|undefined reference")
    line = next(filter(telling.search, lines), lines[0] if lines else "the compiler failed")
    return clipped(line, 200)
