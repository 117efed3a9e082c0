"""Is everything there that a problem needs?"""

from collections.abc import Iterator

from judge.engine.engine import Engine
from judge.engine.reference import is_accepted
from judge.errors import UserError
from judge.model.finding import Finding
from judge.model.problem import Problem
from judge.text import counted
from judge.verify.steps import Step, from_error, spec_file


def check(engine: Engine, problem: Problem) -> Step:
    samples = sum(test.sample for test in problem.tests.values())
    secret = counted(len(problem.tests) - samples, "secret test")
    summary = f"{problem.format}, {counted(samples, 'sample')} and {secret}"
    return Step(summary, [*problem.findings, *_lacking(problem), *_unknown(engine, problem)])


def _lacking(problem: Problem) -> Iterator[Finding]:
    spec = spec_file(problem)
    # A bare folder of tests does not claim to be a whole package.
    package = spec != str(problem.folder)
    if package and problem.statement is None:
        remedy = "Write one in statement/problem.en.md."
        yield Finding("warning", "there is no statement.", remedy, spec)
    # An interactive problem's samples may be dialogues only.
    if package and not (problem.interactor or any(test.sample for test in problem.tests.values())):
        remedy = "Put a test in data/sample, so that contestants can try their programs."
        yield Finding("note", "there is no sample.", remedy, spec)
    if all(test.sample for test in problem.tests.values()):
        remedy = "Add tests in data/secret: a program could just print these answers."
        yield Finding("warning", "every test is a sample.", remedy, spec)
    if package and not problem.validators:
        remedy = "Add one in input_validators/, to prove that the tests keep to the statement."
        yield Finding("warning", "there is no input validator.", remedy, spec)
    if not (problem.reference or any(map(is_accepted, problem.examples))):
        text = "there is no accepted submission, so nothing shows that the answers are right."
        yield Finding("warning", text, "Put a solution in submissions/accepted.", spec)


def _unknown(engine: Engine, problem: Problem) -> Iterator[Finding]:
    """Plugins that judging does not always need, and so would not miss."""
    solvers = engine.registry.solvers(engine.programs.solvers_owner(problem))
    wanted = ((solvers, problem.reference), (engine.registry.generators, problem.generator))
    for shelf, name in wanted:
        try:
            if name:
                shelf.require(name, problem.folder / "problem.yaml")
        except UserError as error:
            yield from_error(problem, error)
