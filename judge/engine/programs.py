"""What the judge can tell of a program without running it."""

from judge.cache import Cache
from judge.engine.build.identify import Unrecognised, identify, is_among, language_named
from judge.engine.build.toolchain import Toolchains
from judge.engine.keys import key_of
from judge.engine.settings import Settings
from judge.model.problem import Problem
from judge.model.program import Program, SolverRef
from judge.registry import Origin, Registry


class Programs:
    def __init__(self, registry: Registry, settings: Settings, cache: Cache) -> None:
        self._registry = registry
        self._code_keys: dict[Origin, str] = {}
        self.toolchains = Toolchains(registry.languages, settings.languages, cache)
        # Not asked of the toolchain, which a cluster's workers may have and this machine lack.
        self._factors = {
            language_named(name, registry.languages).name: override.time_factor
            for name, override in settings.languages.items()
        }

    def identified(self, program: Program) -> Program:
        return identify(program, self._registry.languages)

    def for_problem(self, program: Program, problem: Problem) -> Program:
        """A submission as it will be built, with the problem's included files."""
        languages, allowed = self._registry.languages, problem.languages
        program = identify(program, languages, problem.includes)
        if program.language and allowed and not is_among(program.language, allowed, languages):
            raise Unrecognised(
                f"this problem does not take {self.title(program)}",
                f"Use one of: {', '.join(allowed)}.",
            )
        return program

    def title(self, program: Program) -> str:
        if program.solver:
            return "Python 3"
        return self._registry.languages[program.language].title if program.language else ""

    def time_factor(self, program: Program) -> float:
        if not program.language:
            return 1
        language = self._registry.languages[program.language]
        return self._factors.get(language.name) or language.time_factor

    def code_key(self, origin: Origin) -> str:
        """Changes with the plugin's source."""
        if origin not in self._code_keys:
            self._code_keys[origin] = key_of(self._registry.source_files(origin))
        return self._code_keys[origin]

    def solver_code_key(self, solver: SolverRef) -> str:
        origins = self._registry.origins
        return self.code_key(next(each for each in origins if str(each.target) == solver.origin))

    def solvers_owner(self, problem: Problem) -> str:
        """The name that the problem's solvers are registered under.

        A renamed copy of an installed problem finds them through the checker that it shares.
        """
        names = (problem.name, *(tool.name for tool in problem.checkers))
        owners = (name for name in names if problem.reference in self._registry.solvers(name))
        return next(owners, problem.name)
