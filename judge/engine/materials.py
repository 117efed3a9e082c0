"""Makes every test's input and answer a file: inline, generated, or the reference's answer."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from msgspec.structs import replace

from judge.engine import reference
from judge.engine.encodings import cleaned
from judge.engine.jobs import Fault
from judge.engine.keys import key_of
from judge.errors import JudgeError
from judge.model.problem import Generated, Inline, Problem, Test

if TYPE_CHECKING:
    from judge.engine.engine import Engine


def with_inputs(engine: Engine, problem: Problem, tests: Iterable[Test]) -> list[Test]:
    tests = list(tests)
    made = _generated(engine, problem, [t.input for t in tests if isinstance(t.input, Generated)])
    return [
        replace(
            t, input=made[t.input] if isinstance(t.input, Generated) else _file(engine, t.input)
        )
        for t in tests
    ]


def with_files(engine: Engine, problem: Problem, tests: Iterable[Test]) -> dict[str, Test]:
    tests = with_inputs(engine, problem, tests)
    answers = _answers(engine, problem, [test for test in tests if test.answer is None])
    return {
        t.name: replace(t, answer=answers[t.name] if t.answer is None else _file(engine, t.answer))
        for t in tests
    }


def stored(engine: Engine, data: bytes) -> Path:
    key = key_of(data)
    return engine.cache.file("texts", key) or engine.cache.write("texts", key, data)


def _file(engine: Engine, source: Path | Inline) -> Path:
    if isinstance(source, Path):
        return cleaned(source, engine.cache)
    return stored(engine, source.text.encode())


def _generated(
    engine: Engine, problem: Problem, recipes: Sequence[Generated]
) -> dict[Generated, Path]:
    files: dict[Generated, Path] = {}
    generators, cache = engine.registry.generators, engine.cache
    for name in dict.fromkeys(recipe.generator for recipe in recipes):
        generators.require(name, problem.folder / "problem.yaml")
        code = engine.programs.code_key(generators.origins[name])
        keys = {each: key_of(code, each) for each in recipes if each.generator == name}
        missing = [each for each, key in keys.items() if not cache.file("inputs", key)]
        replies = engine.call(problem, "generate", name, [recipe.seed for recipe in missing])
        for recipe, reply in zip(missing, replies, strict=True):
            if isinstance(reply, Fault):
                raise JudgeError(f"{problem.name}: with seed {recipe.seed}, {reply.message}")
            cache.write("inputs", keys[recipe], reply[0])
        files |= {recipe: cache.root / "inputs" / key for recipe, key in keys.items()}
    return files


def _answers(engine: Engine, problem: Problem, tests: Sequence[Test]) -> dict[str, Path]:
    if not tests:
        return {}
    if problem.interactor or problem.passes > 1:
        return dict.fromkeys((test.name for test in tests), stored(engine, b""))
    source, cache = reference.find(engine, problem), engine.cache
    keys = {test.name: key_of(source.key, test.input, test.args, test.files) for test in tests}
    missing = [test for test in tests if not cache.file("answers", keys[test.name])]
    for test, answer in zip(missing, source.solve(missing), strict=True):
        if isinstance(answer, Fault):
            raise JudgeError(f"{problem.name}: {test.name} has no answer, as {answer.message}")
        cache.write("answers", keys[test.name], answer)
    return {name: cache.root / "answers" / key for name, key in keys.items()}
