"""The input validators must pass every test, and refuse what is not one."""

from collections.abc import Iterator, Sequence

from msgspec.structs import replace

from judge.engine.engine import Engine
from judge.engine.jobs import Fault
from judge.engine.materials import stored
from judge.engine.reference import input_of
from judge.errors import UserError
from judge.model.finding import Finding
from judge.model.problem import Problem, Test, Tool
from judge.text import counted
from judge.verify import steps
from judge.verify.damage import JUNK
from judge.verify.steps import Step

_SEEDS = range(20)


def check(engine: Engine, problem: Problem, tests: Sequence[Test]) -> Step:
    """Each input of `tests` is a file."""
    if not (problem.validators and tests):
        return Step("nothing to validate with" if tests else "no input can be read", done=False)
    valid = [*tests, *(v.test for v in problem.validation_tests if v.kind != "invalid_input")]
    findings: list[Finding] = []
    working = []
    for tool in problem.validators:
        try:
            refused, works = _refused(engine, problem, tool, valid)
        except UserError as error:
            # A plugin that is not there is a fault; a compiler that is not here is none.
            level: steps.Level = "error" if tool.protocol == "plugin" else "warning"
            refused, works = [steps.from_error(problem, error, level)], False
        findings += refused
        working += [tool] * works
    tried = [counted(len(valid), "input")]
    # One that could not run might have been the one to refuse them.
    if len(working) == len(problem.validators):
        invalid = [v.test for v in problem.validation_tests if v.kind == "invalid_input"]
        findings += steps.the_first_few(problem, list(_let_through(engine, problem, invalid)))
        findings += _lenient(engine, problem, tests)
        tried += [f"{len(invalid):,} invalid"] if invalid else []
        if problem.generator in engine.registry.generators:
            findings += _generated(engine, problem, tests[-1])
            tried.append(f"{len(_SEEDS)} generated")
    summary = f"{', '.join(tried)}, with {counted(len(working), 'validator')}"
    return Step(summary, findings)


def _refused(
    engine: Engine, problem: Problem, tool: Tool, tests: Sequence[Test]
) -> tuple[list[Finding], bool]:
    """What one validator has against inputs that should be valid, and whether it works."""
    replies = engine.validate(replace(problem, validators=(tool,)), tests)
    findings = []
    for test, refusals in zip(tests, replies, strict=True):
        for refusal in refusals:
            if refusal.broken:
                text = steps.quoting(f"the validator fails on {test.name}.", refusal.message)
                remedy = "Mend it: it has to judge every input, right or wrong."
                return [Finding("error", text, remedy, steps.tool_file(problem, tool))], False
            text = steps.quoting(f"{tool.name} refuses the input of {test.name}.", refusal.message)
            file = steps.file_of(problem, problem.tests.get(test.name, test))
            findings.append(Finding("error", text, "Mend the input, or the validator.", file))
    return steps.the_first_few(problem, findings), True


def _let_through(engine: Engine, problem: Problem, invalid: Sequence[Test]) -> Iterator[Finding]:
    for test, refusals in zip(invalid, engine.validate(problem, invalid, True), strict=True):
        file = steps.file_of(problem, test)
        if not refusals:
            remedy = "Make a validator check the rule that it breaks."
            yield Finding("error", "no validator refuses this invalid input.", remedy, file)
        elif all(refusal.broken for refusal in refusals):
            text = steps.quoting("a validator fails on this invalid input.", refusals[0].message)
            yield Finding("error", text, "Make it refuse the input, with a reason.", file)


def _lenient(engine: Engine, problem: Problem, tests: Sequence[Test]) -> list[Finding]:
    test = min(tests, key=lambda each: input_of(each).stat().st_size)
    junk = {
        "binary junk": JUNK,
        f"{test.name} with binary junk added": input_of(test).read_bytes() + JUNK,
    }
    tried = [replace(test, input=stored(engine, data)) for data in junk.values()]
    for what, refusals in zip(junk, engine.validate(problem, tried, True), strict=True):
        if not refusals:
            text = f"{what} passes as a valid input."
            remedy = "Make a validator read the whole input, and check that nothing follows."
            file = steps.tool_file(problem, problem.validators[0])
            return [Finding("warning", text, remedy, file)]
    return []


def _generated(engine: Engine, problem: Problem, model: Test) -> list[Finding]:
    """`judge stress` can only use what the validators pass."""
    assert problem.generator
    spec, remedy = steps.spec_file(problem), "Mend the generator."
    tests = []
    replies = engine.call(problem, "generate", problem.generator, _SEEDS)
    for seed, reply in zip(_SEEDS, replies, strict=True):
        if isinstance(reply, Fault):
            text = steps.quoting(f"the generator fails with seed {seed}.", reply.message)
            return [Finding("error", text, remedy, spec)]
        tests.append(replace(model, input=stored(engine, reply[0])))
    for seed, refusals in zip(_SEEDS, engine.validate(problem, tests), strict=True):
        if refusals:
            text = f"the generator {problem.generator} makes an invalid input with seed {seed}."
            return [Finding("warning", steps.quoting(text, refusals[0].message), remedy, spec)]
    return []
