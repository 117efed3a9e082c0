"""Accepts every optimal schedule, and says what is wrong with any other output."""

from typing import NamedTuple

from judge.api import Case, Outcome, Verdict

from .improvement import improvement
from .model import Instance, total
from .output import Claim, Fault, OutputReader, short
from .reading import parse
from .variants import Variant


class JuryFault(Exception):
    """The input or the answer file is wrong, so no output can be judged."""


class Review(NamedTuple):
    """The first case that fails; the first of all where none does."""

    submitted: Claim
    optimal: Claim
    fault: Fault | None = None


def check(variant: Variant, case: Case) -> Outcome:
    try:
        found = review(variant, case)
    except JuryFault as error:
        return Outcome(Verdict.JE, str(error))
    if found.fault is None:
        return Outcome(Verdict.AC)
    number = found.submitted.instance.number
    place = f"Case {number}" if number else "The input has no cases"
    return Outcome(Verdict.WA, f"{place}: {found.fault}", line=found.fault.line)


def review(variant: Variant, case: Case) -> Review:
    answers = _proven_answers(variant, case)
    reader = OutputReader(variant, case.output_text)
    nothing = Claim(Instance(0, [], []))
    first = latest = Review(nothing, nothing)
    try:
        for answer in answers:
            latest = Review(Claim(answer.instance), answer)
            if answer is answers[0]:
                first = latest
            reader.read(latest.submitted)
            if total(latest.submitted.jobs) != total(answer.jobs):
                raise _not_optimal(reader, latest.submitted, total(answer.jobs))
            reader.check_average(latest.submitted)
        reader.check_end()
    except Fault as fault:
        return latest._replace(fault=fault)
    return first


def _proven_answers(variant: Variant, case: Case) -> list[Claim]:
    """The answer file's schedules, each shown to be valid and beyond improvement."""
    try:
        answers = [Claim(instance) for instance in parse(case.input_text)]
    except ValueError as error:
        raise JuryFault(f"The input is not valid: {error}.") from None
    reader = OutputReader(variant, case.answer_text)
    try:
        for answer in answers:
            reader.read(answer)
            reader.check_average(answer)
            if better := improvement(variant, answer.instance, answer.jobs):
                raise JuryFault(
                    f"The answer file is not optimal in case {answer.instance.number}: a valid"
                    f" schedule with total {better.total} beats its {total(answer.jobs)}."
                    f" {better.text}."
                )
        reader.check_end()
    except Fault as fault:
        raise JuryFault(f"The answer file is wrong at line {fault.line}: {fault}") from None
    return answers


def _not_optimal(reader: OutputReader, claim: Claim, optimum: int) -> Exception:
    reached = total(claim.jobs)
    better = improvement(reader.variant, claim.instance, claim.jobs)
    if reached < optimum or better is None:
        return JuryFault(
            f"Case {claim.instance.number}: the output's total of {reached} cannot be faulted,"
            f" yet the answer file has {optimum}. The judge is wrong."
        )
    text = (
        f"the schedule is valid but not optimal: its end times total {short(reached)}, and the"
        f" least possible is {optimum}. {better.text}: that gives {short(better.total)}."
    )
    line = reader.job_line(claim, min(better.problems))
    return Fault("Not optimal", text, line, better.problems, better.pause)
