"""Builds each program once, and keeps the result in the cache."""

import contextlib
from collections import Counter
from collections.abc import Callable, Iterable
from pathlib import Path

import msgspec
from msgspec import Struct

from judge.cache import Cache
from judge.engine.build import prelude, scripts
from judge.engine.build.built import BASE_ENV, Built, CompileError
from judge.engine.build.compiling import (
    ARTEFACT,
    Compilation,
    keeps_own_cache,
    names_a_line,
    summary,
)
from judge.engine.build.folder import BuildFolder, build_folder
from judge.engine.build.identify import has_scripts
from judge.engine.build.layout import lay_out
from judge.engine.build.placeholders import expand, expand_env
from judge.engine.build.sources import source_extensions
from judge.engine.build.toolchain import MissingToolchain, Toolchain, Toolchains
from judge.engine.build.trial import try_out
from judge.engine.keys import build_key, key_of
from judge.errors import JudgeError
from judge.model.program import Limits, Program
from judge.sandbox.spawner import Spawner
from judge.text import clipped

# For the judge's own sources, whatever the problem allows a submission.
OWN_LIMITS = Limits(300, 4096, 1024)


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

    def sample(self, name: str) -> Program:
        """The language's own program that adds two integers."""
        language = self._toolchains.languages[name]
        key, file = key_of(language.sample), "sample" + source_extensions(language)[0]
        path = self._cache.file("texts", key)
        path = path or self._cache.write("texts", key, language.sample.encode())
        return Program(files={file: path}, language=name, entry=file)

    def starts(self, language: str, memory_mib: float) -> bool:
        """Whether a correct program runs in this much memory.

        It confirms `Built.cannot_start`, whose evidence a submission could have printed itself.
        """
        if not self._toolchains.languages[language].sample:
            return False
        built = self.build(self.sample(language), OWN_LIMITS)
        trial = try_out(built, b"1 2\n", Limits(20, memory_mib), self._spawner, self._confined)
        return trial.measurement.exit_code == 0

    def worth_precompiling(self, builds: Iterable[tuple[Program, Limits]]) -> list[str]:
        """The languages for which `precompile` would make these builds end sooner."""
        distinct = {
            self._entry_key(program, limits): program.language or ""
            for program, limits in builds
            if self._would_use_prelude(program, limits)
        }
        waiting = Counter(distinct.values())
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
            program, limits, lambda place, target: self._compile(place, program, target)
        )
        language, home = toolchain.language, folder / "program"
        values = {
            **toolchain.values,
            "folder": str(home),
            "output": str(home / ARTEFACT),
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

    def _compile(self, place: BuildFolder, program: Program, target: Path) -> _Record:
        toolchain = self._toolchain(program)
        compilation = Compilation(place, toolchain, program)
        layout = compilation.layout
        if keeps_own_cache(toolchain.language):
            compilation.start_from(self._proven(toolchain))
        ready = self._prelude(toolchain)
        if ready and not prelude.applies(program, layout, toolchain.language):
            ready = None
        attempt = compilation.run(ready and ready / prelude.FILE_NAME)
        if attempt.succeeded:
            place.keep(target / "program")
            if (
                "{output}" in toolchain.language.run
                and not (target / "program" / ARTEFACT).exists()
            ):
                raise CompileError("the compiler made no program of it", attempt.output)
            return _Record(output=attempt.output, entry=layout.entry, data=layout.data)
        # Only a complaint about a line of the source is sure to come again.
        certain = names_a_line(attempt.output, program)
        self._proven(toolchain, afresh=not certain)
        if not certain:
            raise CompileError(summary(attempt.output), attempt.output)
        return _Record(output=attempt.output, failure=summary(attempt.output))

    def _proven(self, toolchain: Toolchain, afresh: bool = False) -> Path:
        """Raises JudgeError unless the sample compiles. Gives the cache that the compiler left."""
        language = toolchain.language
        known = self._cache.existing_folder("samples", toolchain.fingerprint)

        def prove(target: Path | None) -> None:
            with build_folder(self._spawner, self._confined, OWN_LIMITS) as place:
                compilation = Compilation(place, toolchain, self.sample(language.name))
                if known:
                    compilation.start_from(known)
                attempt = compilation.run()
                if language.sample and not attempt.succeeded:
                    raise JudgeError(
                        f"the {language.title} compiler fails even on a correct program:\n"
                        + clipped(attempt.output, 2000)
                    )
                if target:
                    place.keep(target, compilation.cache)

        if known and afresh:
            prove(None)
        return known or self._cache.folder("samples", toolchain.fingerprint, prove)

    def _prelude(self, toolchain: Toolchain) -> Path | None:
        return self._cache.existing_folder("preludes", toolchain.fingerprint)

    def _would_use_prelude(self, program: Program, limits: Limits) -> bool:
        if not program.language or has_scripts(program):
            return False
        language = self._toolchains.languages[program.language]
        try:
            if not language.prelude or self._prelude(self._toolchain(program)):
                return False
        except MissingToolchain:
            return False
        if self._cache.existing_folder("builds", self._entry_key(program, limits)):
            return False
        return prelude.applies(program, lay_out(program, language), language)

    def _toolchain(self, program: Program) -> Toolchain:
        return self._toolchains.find(program.language or "")

    def _entry_key(self, program: Program, limits: Limits) -> str:
        return key_of(self.key(program), limits)
