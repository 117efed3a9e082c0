"""Which workers can do which jobs."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from judge.engine import keys
from judge.engine.build import scripts
from judge.engine.build.identify import has_scripts
from judge.engine.build.toolchain import MissingToolchain
from judge.engine.jobs import Abilities, Call, CheckJob, Command, Job, Precompile, RunJob
from judge.model.program import Program
from judge.registry import Origin, Registry


@dataclass(frozen=True)
class Member:
    name: str
    threads: int
    abilities: Abilities


@dataclass(frozen=True)
class Needs:
    languages: frozenset[str]
    plugins: frozenset[str]  # by label


class Roster:
    def __init__(self, registry: Registry, confined: bool, notify: Callable[[str], None]) -> None:
        self.members: dict[str, Member] = {}  # by address
        self._registry = registry
        self._confined = confined
        self._notify = notify
        self._plugins = keys.plugin_keys(registry)
        # Kept when a worker leaves, so that keys hold still for the whole command.
        self._toolchains: dict[str, list[tuple[str, ...]]] = {}

    def enrol(self, address: str, member: Member) -> None:
        if member.abilities.judge != keys.judge_key():
            self.turn_away(member.name, "it has another version of the judge")
        elif self._confined and member.abilities.obstacle:
            self.turn_away(member.name, f"it cannot confine: {member.abilities.obstacle}")
        else:
            self.members[address] = member

    def turn_away(self, name: str, reason: str) -> None:
        self._notify(f"worker {name} gets no work, as {reason}")

    def able(self, needs: Needs) -> list[str]:
        return [
            address for address, member in self.members.items() if not self._lacks(member, needs)
        ]

    def why_none(self, needs: Needs) -> str:
        lacks = sorted({each for one in self.members.values() for each in self._lacks(one, needs)})
        if not lacks:
            return "the cluster has no worker left that can do this"
        return f"no worker has all that this needs; they lack {', '.join(lacks)}"

    def toolchains(self, program: Program) -> list[object]:
        """What the workers would build the program with. Raises MissingToolchain."""
        return [self._versions(language) for language in sorted(self._languages(program))]

    def needs(self, job: Job) -> Needs:
        languages = {job.language} if isinstance(job, Precompile) else set()
        languages.update(name for each in _programs(job) for name in self._languages(each))
        origins = [*self._origins(job), *(self._registry.languages.origins[n] for n in languages)]
        return Needs(frozenset(languages), frozenset(origin.label for origin in origins))

    def _versions(self, language: str) -> list[tuple[str, ...]]:
        if language not in self._toolchains:
            abilities = [member.abilities for member in self.members.values()]
            found = {each.languages[language] for each in abilities if language in each.languages}
            title = self._registry.languages[language].title
            if not found:
                reasons = (each.lacking[language] for each in abilities if language in each.lacking)
                problem, remedy = next(reasons, (f"{title} needs its plugin", "Install it there."))
                raise MissingToolchain(f"on every worker, {problem}", remedy)
            if len(found) > 1:
                versions = "; ".join(sorted(version for version, *_ in found))
                self._notify(f"the workers differ in {title}, and so may verdicts: {versions}")
            self._toolchains[language] = sorted(found)
        return self._toolchains[language]

    def _languages(self, program: Program) -> set[str]:
        if not has_scripts(program):
            return {program.language} if program.language else set()
        # A script may name a tool only to see whether it is there.
        present = {name for one in self.members.values() for name in one.abilities.languages}
        return scripts.languages_named(program, self._registry.languages) & present

    def _origins(self, job: Job) -> Iterator[Origin]:
        registry = self._registry
        solvers = {program.solver.origin for program in _programs(job) if program.solver}
        yield from (origin for origin in registry.origins if str(origin.target) in solvers)
        if isinstance(job, Call):
            shelves = {
                "solve": registry.solvers(job.problem).origins,
                "validate": registry.validators.origins,
                "generate": registry.generators.origins,
            }
            yield shelves[job.kind][job.name]
        if isinstance(job, RunJob | CheckJob):
            checkers, visualiser = job.conditions.checkers, job.conditions.visualiser
            yield from (registry.checkers.origins[t.name] for t in checkers if not t.program)
            if visualiser:
                yield registry.visualisers.origins[visualiser]

    def _lacks(self, member: Member, needs: Needs) -> list[str]:
        has = member.abilities
        languages = needs.languages - has.languages.keys()
        plugins = (each for each in needs.plugins if has.plugins.get(each) != self._plugins[each])
        return [
            *(self._registry.languages[name].title for name in languages),
            *(f"this version of the plugin {label}" for label in plugins),
        ]


def _programs(job: Job) -> Iterator[Program]:
    if isinstance(job, RunJob | Command):
        yield job.program
    if isinstance(job, RunJob | CheckJob):
        tools = (*job.conditions.checkers, job.conditions.interactor)
        yield from (tool.program for tool in tools if tool and tool.program)
