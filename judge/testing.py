"""For the tests of plugin authors."""

import os
from collections.abc import Sequence
from pathlib import Path

from judge.api import SubmissionResult, Verdict
from judge.cache import Cache
from judge.engine import submissions
from judge.engine.engine import Engine
from judge.engine.settings import Settings
from judge.registry import Registry
from judge.spec.language_settings import read_language_settings

__all__ = ["assert_verdict"]


def assert_verdict(
    problem: str | os.PathLike[str],
    submission: str | os.PathLike[str],
    expected: Verdict | str = Verdict.AC,
    *,
    plugins: Sequence[str | os.PathLike[str]] = (),
    sandbox: bool = True,
) -> SubmissionResult:
    """Judges as `judge run` does, and fails with the reason unless the verdict is the expected one.

    `submission` is a solver's name, or the path of a source file or folder.
    """
    __tracebackhide__ = True
    expected = Verdict(expected)
    registry = Registry.load([Path(file) for file in plugins])
    settings = Settings(sandbox=sandbox, languages=read_language_settings(None))
    with Engine(registry, settings, Cache.default()) as engine:
        prepared = engine.prepare(engine.load(os.fspath(problem)))
        name = os.fspath(submission)
        if isinstance(submission, str) and not (Path(name).suffix or os.sep in name):
            chosen = [submissions.solver(engine, prepared, name)]
        else:
            chosen = submissions.named(prepared, name)
        if len(chosen) != 1:
            raise ValueError(f"{name} holds {len(chosen)} submissions; name one")
        engine.require_runnable(chosen[0])
        (result,) = engine.judge(chosen)
    if result.verdict != expected:
        failed = result.verdict != Verdict.AC and result.deciding_test
        place = f" on {result.deciding_test}" if failed else ""
        lines = (result.message, result.compiler_output, *registry.warnings)
        headline = f"{result.name} got {result.verdict}{place}, not {expected}"
        raise AssertionError("\n".join((headline, *filter(None, lines))))
    return result
