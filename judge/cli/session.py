"""What commands do before and after their own work: set up, and write the results."""

import contextlib
import dataclasses
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from msgspec.structs import replace

from judge.api import Report
from judge.cache import Cache
from judge.cli import terminal
from judge.cli.options import Judging, Outputs, Plugins, Running
from judge.engine.engine import Engine
from judge.engine.prepared import Prepared
from judge.engine.settings import Settings
from judge.errors import JudgeError, UserError
from judge.model.problem import Problem
from judge.model.program import LanguageOverride
from judge.model.results import Results
from judge.registry import Registry, describe
from judge.spec.language_settings import read_language_settings

# Each option's usual suffix, and how a file that it wrote earlier begins.
_JSON = (".json", rb'\{\s*"\w+":')
_FILE_KINDS = {
    "json": _JSON,
    "scoreboard": _JSON,
    "gradescope": _JSON,
    "junit": (".xml", rb"<\?xml"),
    "feedback": (".zip", rb"PK"),
    "csv": (".csv", rb"\xef\xbb\xbf.*,.*,"),
}


def load_registry(options: Plugins) -> Registry:
    registry = Registry.load(options.plugin or ())
    for warning in registry.warnings:
        terminal.warn(warning)
    return registry


def settings_of(options: Running) -> Settings:
    chosen = Judging(**{f.name: getattr(options, f.name) for f in dataclasses.fields(options)})
    languages = read_language_settings(chosen.languages)
    if chosen.python_env:
        python = languages.get("python3", LanguageOverride())
        languages["python3"] = replace(python, environment=str(chosen.python_env.absolute()))
    return Settings(
        jobs=chosen.jobs,
        time_limit=chosen.time_limit,
        memory_limit=chosen.memory_limit,
        all_tests=chosen.all_tests,
        tests=tuple(chosen.test or ()),
        checker=chosen.checker,
        reveal=tuple(chosen.reveal or ()),
        reuse=chosen.reuse,
        input_file=chosen.input_file,
        output_file=chosen.output_file,
        sandbox=not chosen.no_sandbox,
        cluster=chosen.cluster,
        languages=languages,
    )


@contextlib.contextmanager
def open_engine(options: Running, outputs: Outputs | None = None) -> Iterator[Engine]:
    """Given `outputs`, it refuses a path that cannot be written before any work is done."""
    registry = load_registry(options)
    for name, path in outputs.targets() if outputs else ():
        registry.reporters.require(name)
        require_writable(path, name)
    with Engine(registry, settings_of(options), Cache.default(), terminal.note) as engine:
        if options.python_env and not engine.settings.cluster:
            engine.programs.toolchains.find("python3")
        yield engine


def load_problem(engine: Engine, reference: str, base: Path | None = None) -> Problem:
    problem = engine.load(reference, base)
    for finding in problem.findings:
        if finding.level != "note":
            terminal.warn(str(finding))
    return problem


def prepared_problem(engine: Engine, reference: str, base: Path | None = None) -> Prepared:
    return engine.prepare(load_problem(engine, reference, base))


def require_writable(path: Path, kind: str = "") -> None:
    """A forgotten file name must not turn a source or a test into a report of this kind."""
    if kind in _FILE_KINDS and path.is_file() and path.stat().st_size:
        suffix, start = _FILE_KINDS[kind]
        with path.open("rb") as file:
            if path.suffix.lower() != suffix and not re.match(start, file.read(200)):
                raise UserError(
                    f"this file is no {suffix} file, and would be lost",
                    f"Give --{kind} another name, or delete the file.",
                    path,
                )
    existing = next(place for place in (path, *path.absolute().parents) if os.path.exists(place))
    if (existing != path and not existing.is_dir()) or not os.access(existing, os.W_OK):
        raise UserError("this cannot be written", "Choose a place that you can write to.", path)


def publish(
    registry: Registry,
    runs: Sequence[Results],
    outputs: Outputs,
    more: Iterable[tuple[str, Path]] = (),
) -> None:
    """Writes every file that was asked for. `more` adds (reporter, path) pairs."""
    targets = [*more, *outputs.targets()]
    if not targets:
        return
    from judge.report import ranking, secrecy

    runs = [ranking.ranked(run) for run in runs]
    runs = [secrecy.public(run) for run in runs] if outputs.public else runs
    feedback = tuple(secrecy.feedback(run) for run in runs)
    for name, path in targets:
        write = registry.reporters.require(name).write
        try:
            write(Report(runs=tuple(runs), path=path, feedback=feedback))
        except OSError as error:
            raise UserError(
                f"this cannot be written: {error.strerror or error}",
                "Choose another place.",
                error.filename or path,
            ) from None
        except Exception as error:
            raise JudgeError(f"the reporter {name} raised {describe(error)}") from None
    if outputs.html:
        terminal.say(("Report: ", "bold"), (outputs.html / "index.html").resolve().as_uri())
