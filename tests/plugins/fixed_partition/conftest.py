import pytest

from judge.api import Case
from judge.plugins.fixed_partition import plugin
from schedules import ANSWER, SAMPLE, SMALL
from support import write


@pytest.fixture
def case(tmp_path):
    def case(output, input=SAMPLE, answer=ANSWER):
        write(tmp_path, {"in": input, "out": output, "ans": answer})
        return Case(input=tmp_path / "in", output=tmp_path / "out", answer=tmp_path / "ans")

    return case


@pytest.fixture
def check(case):
    checkers = {checker.name: checker.check for checker in plugin.judge_checkers()}
    return lambda *files, problem=SMALL: checkers[problem](case(*files))


@pytest.fixture
def draw(case):
    drawers = {drawer.name: drawer.draw for drawer in plugin.judge_visualisers()}
    return lambda *files, problem=SMALL: drawers[problem](case(*files))


@pytest.fixture
def solvers():
    return {(solver.problem, solver.name): solver.solve for solver in plugin.judge_solvers()}
