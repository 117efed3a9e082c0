"""Builds a problem's program that brings its own `build` and `run` scripts."""

import contextlib
import os
import re
from collections.abc import Mapping
from pathlib import Path

from judge.engine.build import sources
from judge.engine.build.built import BASE_ENV, Built, CompileError
from judge.engine.build.folder import SYSTEM_TOOLS, BuildFolder
from judge.engine.build.placeholders import expand_env
from judge.engine.build.toolchain import MissingToolchain, Toolchain, Toolchains
from judge.model.language import Language
from judge.model.program import Program

_SCRIPTS = ("build", "run")
_SHELL = "/bin/sh"


def languages_named(program: Program, languages: Mapping[str, Language]) -> set[str]:
    return set(_commands_named(program, languages).values())


def tools_named(program: Program, toolchains: Toolchains) -> dict[str, Toolchain]:
    """The installed languages whose commands the scripts mention, by command."""
    found = {}
    for command, language in _commands_named(program, toolchains.languages).items():
        with contextlib.suppress(MissingToolchain):
            found[command] = toolchains.find(language)
    return found


def _commands_named(program: Program, languages: Mapping[str, Language]) -> dict[str, str]:
    """Each compiler or interpreter that the scripts mention, and its language."""
    words = {
        word
        for name, path in program.files.items()
        if name.lower() in (*_SCRIPTS, "makefile") or _is_script(path)
        for word in re.findall(r"[\w+]+", sources.source_text(path))
    }
    # Reversed, so that a language wins over its dialects.
    return {
        command: language.name
        for language in reversed(list(languages.values()))
        for command in language.commands
        if command in words
    }


def build(place: BuildFolder, program: Program, tools: dict[str, Toolchain], target: Path) -> str:
    """Leaves `program` and `bin` in the target, and returns what the script printed."""
    for name, path in program.files.items():
        script = name in _SCRIPTS or _is_script(path)
        data = _script_bytes(path) if script else path.read_bytes()
        executable = script or os.access(path, os.X_OK)
        place.put(name, sources.with_constants(data, program.constants), executable)
    (target / "bin").mkdir()
    for command, toolchain in tools.items():
        # A wrapper, not a link: an interpreter finds its library from the path it was run by.
        real = str(toolchain.values["command"]).replace("'", "'\\''")
        (target / "bin" / command).write_text(f"#!{_SHELL}\nexec '{real}' \"$@\"\n")
        (target / "bin" / command).chmod(0o755)
    output = ""
    if "build" in program.files:
        argv = _argv(place.path / "build")
        attempt = place.run(argv, _env(tools, target), _readable(tools, target))
        if not attempt.succeeded:
            raise CompileError("its build script failed", attempt.output)
        output = attempt.output
    place.keep(target / "program")
    if not (target / "program" / "run").is_file():
        raise CompileError("its build script left no file called run", output)
    (target / "program" / "run").chmod(0o755)
    return output


def built(folder: Path, tools: dict[str, Toolchain], output: str) -> Built:
    return Built(
        command=_argv(folder / "program" / "run"),
        env=_env(tools, folder),
        readable=(*SYSTEM_TOOLS, *_readable(tools, folder)),
        folder=str(folder / "program"),
        compiler_output=output,
    )


def _is_script(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(5).removeprefix(b"\xef\xbb\xbf").startswith(b"#!")


def _script_bytes(path: Path) -> bytes:
    data = sources.source_bytes(path)
    return path.read_bytes() if b"\0" in data else data.replace(b"\r\n", b"\n")


def _argv(path: Path) -> tuple[str, ...]:
    """Goes through `env`, so that a missing interpreter is the script's failure."""
    with path.open("rb") as file:
        start = file.read(256)
    if b"\0" in start:
        return (str(path),)
    words = os.fsdecode(start[2:].partition(b"\n")[0]).split() if start[:2] == b"#!" else []
    if words and os.path.basename(words[0]) == "env":
        words = [word for word in words[1:] if word != "-S"]
    interpreter, *options = words or [_SHELL]
    return ("/usr/bin/env", os.path.basename(interpreter), *options, str(path))


def _env(tools: dict[str, Toolchain], folder: Path) -> dict[str, str]:
    env = {**BASE_ENV, "PATH": f"{folder / 'bin'}:{BASE_ENV['PATH']}"}
    for toolchain in tools.values():
        env |= expand_env(toolchain.language.run_env, toolchain.values)
    return env


def _readable(tools: dict[str, Toolchain], folder: Path) -> tuple[str, ...]:
    paths = [str(folder)]
    for toolchain in tools.values():
        paths += [str(toolchain.values["command"]), *toolchain.compile_reads]
    return tuple(dict.fromkeys(paths))
