"""Registers both problems and all that they need.

Every run of a solver imports this module, so each hook imports only what it offers.
"""

from functools import partial
from pathlib import Path

from judge.api import (
    Checker,
    Generator,
    InstalledProblem,
    Solver,
    Validator,
    Verdict,
    Visualiser,
    hookimpl,
)

from .reading import validate
from .variants import CONTEST, MEMORY, VARIANTS

PROBLEMS = Path(__file__).parents[2] / "problems"


@hookimpl
def judge_problems() -> list[InstalledProblem]:
    return [InstalledProblem(name, PROBLEMS / name) for name in VARIANTS]


@hookimpl
def judge_solvers() -> list[Solver]:
    from .solvers import greedy, hungarian, min_cost_flow, subset_dp

    small, large = CONTEST.name, MEMORY.name
    return [
        Solver("hungarian", small, hungarian.solve),
        Solver("subset-dp", small, subset_dp.solve),
        Solver("min-cost-flow", small, min_cost_flow.solve),
        Solver("greedy", small, greedy.solve, expects=Verdict.WA),
        Solver("hungarian", large, partial(hungarian.solve, problem=large)),
        Solver("min-cost-flow", large, partial(min_cost_flow.solve, problem=large)),
        Solver("greedy", large, partial(greedy.solve, problem=large), expects=Verdict.WA),
    ]


@hookimpl
def judge_checkers() -> list[Checker]:
    from .checker import check

    return [Checker(name, partial(check, variant)) for name, variant in VARIANTS.items()]


@hookimpl
def judge_validators() -> list[Validator]:
    return [Validator(name, partial(validate, variant)) for name, variant in VARIANTS.items()]


@hookimpl
def judge_generators() -> list[Generator]:
    from .generator import generate

    return [Generator(name, partial(generate, variant)) for name, variant in VARIANTS.items()]


@hookimpl
def judge_visualisers() -> list[Visualiser]:
    from .visualiser import draw

    return [Visualiser(name, partial(draw, variant)) for name, variant in VARIANTS.items()]
