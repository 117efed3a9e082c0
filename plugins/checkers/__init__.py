"""The built-in checkers. Each is imported when it is first used."""

from importlib import import_module

from judge.api import Case, Checker, Outcome, hookimpl

NAMES = ("tokens", "exact", "lines", "unordered-lines")


@hookimpl
def judge_checkers() -> list[Checker]:
    return [_on_demand(name) for name in NAMES]


def _on_demand(name: str) -> Checker:
    def check(case: Case) -> Outcome:
        from .reading import ProblemFault

        module = import_module(f".{name.replace('-', '_')}", __name__)
        try:
            outcome: Outcome = module.check(case)
        except ProblemFault as fault:
            return Outcome("JE", str(fault))
        return outcome

    return Checker(name, check)
