"""The checker must accept every answer, and decide the problem's own trial outputs rightly."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from judge.engine import materials, reference
from judge.engine.engine import Engine
from judge.engine.jobs import Decision
from judge.engine.keys import key_of
from judge.engine.prepared import Prepared, task_of
from judge.engine.scoring import mark_of
from judge.errors import UserError
from judge.model.finding import Finding
from judge.model.problem import Test
from judge.model.verdict import Verdict
from judge.text import counted
from judge.verify import steps
from judge.verify.steps import Step

Output = tuple[Test, Path]
# A sample with one of these beside it does not show its answer file to contestants.
_SHOWN_INSTEAD = (".out", ".ans.statement")


def check(engine: Engine, prepared: Prepared) -> tuple[Step, list[Output]]:
    """Also gives outputs that the checker accepts, for it to be tried with."""
    problem = prepared.problem
    tests = [prepared.tests[names[0]] for names in prepared.names_by_task.values()]
    outputs = [(test, task_of(test).answer) for test in tests]
    right: list[Output] = []
    refused: list[tuple[Test, Decision]] = []
    for (test, answer), decision in zip(outputs, engine.check(prepared, outputs), strict=True):
        if verdict_of(test, decision) == Verdict.AC:
            right.append((test, answer))
        else:
            refused.append((test, decision))
    findings = []
    # Where few answers pass, they may be notes for the checker and not outputs at all.
    if len(refused) > len(right):
        solved = _solved(engine, prepared, [test for test, _ in refused])
        right += solved
        noted = [test.name for test, _ in solved if not _is_shown(prepared, test)]
        refused = [(test, decision) for test, decision in refused if test.name not in noted]
        findings += [_only_notes(prepared, noted)] if noted else []
    findings += steps.the_first_few(problem, [_wrong(prepared, *each) for each in refused])
    findings += steps.the_first_few(problem, list(_contradictions(engine, prepared, right)))
    findings += steps.the_first_few(problem, list(_misjudged(engine, prepared)))
    trials = sum(trial.output is not None for trial in problem.validation_tests)
    more = f" and {counted(trials, 'trial output')}" if trials else ""
    return Step(f"{counted(len(tests), 'answer')}{more} checked", findings), right


def verdict_of(test: Test, decision: Decision) -> Verdict:
    return mark_of(test, decision).verdict


def said(test: Test, decision: Decision) -> tuple[str, ...]:
    return mark_of(test, decision).message, decision.message, decision.jury_message


def _solved(engine: Engine, prepared: Prepared, tests: Sequence[Test]) -> list[Output]:
    """The reference's outputs that the checker accepts."""
    try:
        replies = reference.find(engine, prepared.problem).solve(tests)
    except UserError:
        return []
    outputs = [
        (test, materials.stored(engine, reply))
        for test, reply in zip(tests, replies, strict=True)
        if isinstance(reply, bytes)
    ]
    return [
        (test, output)
        for (test, output), decision in zip(outputs, engine.check(prepared, outputs), strict=True)
        if verdict_of(test, decision) == Verdict.AC
    ]


def _is_shown(prepared: Prepared, test: Test) -> bool:
    answer = Path(_answer_file(prepared, test.name))
    return test.sample and not any(answer.with_suffix(end).exists() for end in _SHOWN_INSTEAD)


def _answer_file(prepared: Prepared, name: str) -> str:
    return steps.file_of(prepared.problem, prepared.problem.tests[name], "answer")


def _only_notes(prepared: Prepared, names: Sequence[str]) -> Finding:
    text = "the checker accepts the reference's output for these tests, but not their answer files."
    remedy = "That is fine if those files only hold notes for the checker. Else write them anew."
    file = _answer_file(prepared, names[0])
    return Finding("review", f"{text}\n{steps.listed(names)}", remedy, file)


def _wrong(prepared: Prepared, test: Test, decision: Decision) -> Finding:
    deed = "fails on" if verdict_of(test, decision) == Verdict.JE else "rejects"
    text = steps.quoting(f"the checker {deed} the answer of {test.name}.", *said(test, decision))
    remedy = "Mend the answer, or the checker."
    return Finding("error", text, remedy, _answer_file(prepared, test.name))


def _contradictions(
    engine: Engine, prepared: Prepared, right: Sequence[Output]
) -> Iterator[Finding]:
    """Where two tests have one input, what is right for the first must be right for the second."""
    first: dict[str, Output] = {}
    pairs = []
    for test, output in right:
        key = key_of(test.input, test.args, test.files, test.checker_args)
        original, its_output = first.setdefault(key, (test, output))
        if original is not test and key_of(its_output) != key_of(output):
            pairs.append((original, test, its_output))
    decisions = engine.check(prepared, [(test, output) for _, test, output in pairs])
    for (original, test, _), decision in zip(pairs, decisions, strict=True):
        if decision.verdict != Verdict.AC:
            text = f"{test.name} has the input of {original.name}, but not its answer."
            text = steps.quoting(text, decision.message, decision.jury_message)
            remedy = "Mend one of the two answers."
            yield Finding("error", text, remedy, _answer_file(prepared, test.name))


def _misjudged(engine: Engine, prepared: Prepared) -> Iterator[Finding]:
    problem = prepared.problem
    trials = [(trial, trial.output) for trial in problem.validation_tests if trial.output]
    tests = materials.with_files(engine, problem, (trial.test for trial, _ in trials))
    decisions = engine.check(prepared, [(tests[trial.test.name], path) for trial, path in trials])
    for (trial, path), decision in zip(trials, decisions, strict=True):
        verdict = Verdict.WA if decision.partial else decision.verdict
        wanted = Verdict.AC if trial.kind == "valid_output" else Verdict.WA
        if verdict != wanted:
            text = f"the checker gives this output {verdict}, not {wanted}."
            text = steps.quoting(text, decision.message, decision.jury_message)
            yield Finding("error", text, "Mend the checker, or move this trial.", str(path))
