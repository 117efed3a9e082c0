"""Where inputs come from: a generator plugin, or a program that is given a seed."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from judge.engine.engine import Engine
from judge.engine.jobs import Command, Fault
from judge.errors import JudgeError, UserError
from judge.model.problem import Problem
from judge.model.program import Limits, Program

_GENERATOR_LIMITS = Limits(60, 2048, 64)


class Input(NamedTuple):
    text: bytes
    draws: tuple[int, ...] = ()  # what a generator plugin drew to make it

    @property
    def size(self) -> tuple[int, int, int, tuple[int, ...], bytes]:
        return len(self.text.split()), len(self.text), len(self.draws), self.draws, self.text


class Source(Protocol):
    def generate(self, seeds: Sequence[int]) -> list[Input]: ...


class PluginSource:
    def __init__(self, engine: Engine, problem: Problem, name: str) -> None:
        engine.registry.generators.require(name)
        self._engine, self._problem, self._name = engine, problem, name

    def generate(self, seeds: Sequence[int]) -> list[Input]:
        inputs = []
        replies = self._engine.call(self._problem, "generate", self._name, seeds)
        for seed, reply in zip(seeds, replies, strict=True):
            if isinstance(reply, Fault):
                raise JudgeError(f"with seed {seed}, {reply.message}")
            inputs.append(Input(*reply))
        return inputs

    def replay(self, draws: Sequence[tuple[int, ...]]) -> list[Input | None]:
        """None where the generator cannot make an input of those draws."""
        replies = self._engine.call(self._problem, "generate", self._name, draws)
        return [None if isinstance(reply, Fault) else Input(*reply) for reply in replies]


class ProgramSource:
    def __init__(self, engine: Engine, name: str, program: Program) -> None:
        engine.require_confinement(name, trusted=False)
        self._engine, self._name = engine, name
        self._program = engine.programs.identified(program)
        engine.build_key(self._program)

    def generate(self, seeds: Sequence[int]) -> list[Input]:
        commands = (
            Command(program=self._program, limits=_GENERATOR_LIMITS, args=(str(seed),))
            for seed in seeds
        )
        inputs = []
        for seed, reply in zip(seeds, self._engine.map(commands), strict=True):
            if isinstance(reply, Fault):
                raise JudgeError(reply.message)
            if reply.failure:
                raise UserError(
                    f"the generator failed with seed {seed}. {reply.failure}",
                    "It gets the seed as its one argument, and must print one input.",
                    self._name,
                    excerpt=reply.stderr.rstrip(),
                )
            inputs.append(Input(reply.stdout.replace(b"\r\n", b"\n")))
        return inputs
