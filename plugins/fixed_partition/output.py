"""Reads an output case by case, and finds the first rule that it breaks."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import pairwise

from .model import Instance, Job, timelines, total
from .reading import MAX_DIGITS
from .tokens import Tokens, quoted
from .variants import Variant
from .writing import average

_LONGEST = MAX_DIGITS + 100  # no sum of times is longer
_INTEGER = re.compile(r"-?[0-9]+")
_TWO_DECIMALS = re.compile(r"[0-9]+\.[0-9]{2}")


class Fault(Exception):
    """A broken rule. The fields after `line` tell the picture what to mark."""

    def __init__(
        self,
        rule: str,
        text: str,
        line: int,
        problems: Collection[int] = (),
        span: Job | None = None,
    ) -> None:
        super().__init__(text)
        self.rule = rule  # in a few words
        self.line = line
        self.problems = problems
        self.span = span  # a stretch of one member's time


@dataclass
class Claim:
    """What an output says about one case, as far as it could be read."""

    instance: Instance
    average: str = ""
    jobs: list[Job] = field(default_factory=list)
    average_position: int = 0
    job_positions: list[int] = field(default_factory=list)


class OutputReader:
    def __init__(self, variant: Variant, text: str) -> None:
        self.variant = variant
        self.tokens = Tokens(text)

    def read(self, claim: Claim) -> None:
        """Fills in the claim from the next case. Raises Fault unless its schedule is valid."""
        heading = f"Case {claim.instance.number}"
        self._words(heading, heading)
        form = f"{self.variant.average_words} X.XX"
        self._words(self.variant.average_words, form)
        claim.average, claim.average_position = self.tokens.take(), self.tokens.position
        if not claim.average[:1].isdigit():
            raise self._unexpected(claim.average, "the average", form)
        for problem in range(len(claim.instance.times)):
            self._read_job(claim, problem)
        for job in claim.jobs:
            self._check_job(claim, job)
        self._check_overlaps(claim)

    def check_average(self, claim: Claim) -> None:
        amount, count = total(claim.jobs), len(claim.jobs)
        if len(claim.average) > _LONGEST or not _TWO_DECIMALS.fullmatch(claim.average):
            complaint = f"the average must have exactly two decimals, not {quoted(claim.average)}"
        # At an exact tie, both neighbours pass: languages round a half differently.
        elif 2 * abs(int(claim.average.replace(".", "")) * count - 100 * amount) > count:
            complaint = f"the average is printed as {quoted(claim.average)}"
        else:
            return
        truth = f"The end times give {amount} / {count}, which rounds to {average(amount, count)}"
        raise Fault("Wrong average", f"{complaint}. {truth}.", self.average_line(claim))

    def check_end(self) -> None:
        if extra := self.tokens.take():
            text = f"the output should end here, but goes on with {quoted(extra)}."
            raise Fault("Extra output", text, self.tokens.line())

    def average_line(self, claim: Claim) -> int:
        return self.tokens.line(claim.average_position)

    def job_line(self, claim: Claim, problem: int) -> int:
        return self.tokens.line(claim.job_positions[problem])

    def _read_job(self, claim: Claim, problem: int) -> None:
        words = self.variant
        form = words.job_line(problem + 1, "M", "START", "END")
        self._words(words.problem.capitalize(), form)
        claim.job_positions.append(self.tokens.position)
        if (found := self._integer(f"'{problem + 1}'", form)) != problem + 1:
            text = (
                f"expected {words.the_problem(problem)}, but found {words.problem} {short(found)}."
                f" List each {words.problem} once, in the order of the input."
            )
            raise Fault("Out of order", text, self.tokens.line())
        self._words(f"{words.verb} {words.member}", form)
        member = self._integer(f"a {words.member}'s number", form)
        if not 1 <= member <= len(claim.instance.brightness):
            text = (
                f"{words.the_problem(problem)} goes to {words.member} {short(member)}, but"
                f" {words.member}s are numbered from 1 to {len(claim.instance.brightness)}."
            )
            raise Fault(f"No such {words.member}", text, self.tokens.line())
        self._words("from", form)
        start = self._integer("a whole start time", form)
        self._words("to", form)
        claim.jobs.append(Job(problem, member - 1, start, self._integer("a whole end time", form)))

    def _check_job(self, claim: Claim, job: Job) -> None:
        time = claim.instance.times[job.problem].get(job.member)
        if job.start >= 0 and job.end - job.start == time:
            return
        words = self.variant
        problem = words.the_problem(job.problem)
        brightness = claim.instance.brightness[job.member]
        member = f"{words.the_member(job.member)} ({words.brightness} {brightness})"
        if time is None:
            rule = words.too_dim.capitalize()
            text = f"{member} is {words.too_dim} for {problem}: it reaches none of its steps."
        elif job.start < 0:
            rule = "Starts before 0"
            text = f"{problem} starts at {short(job.start)}, but time starts at 0."
        else:
            rule = "Wrong duration"
            text = (
                f"{problem} lasts {short(job.end - job.start)} ({_stretch(job)}), but {member}"
                f" needs {time}: the time of the last step with s ≤ {brightness}."
            )
        raise Fault(rule, text, self.job_line(claim, job.problem), [job.problem])

    def _check_overlaps(self, claim: Claim) -> None:
        words = self.variant
        for row in timelines(claim.instance, claim.jobs):
            for first, second in pairwise(row):
                if second.start < first.end:
                    text = (
                        f"{words.the_problem(first.problem)} ({_stretch(first)}) and"
                        f" {words.the_problem(second.problem)} ({_stretch(second)}) overlap, but"
                        f" {words.the_member(first.member)} can take only one at a time."
                    )
                    both = (first.problem, second.problem)
                    span = second._replace(end=min(first.end, second.end))
                    raise Fault("Overlap", text, self.job_line(claim, max(both)), both, span)

    def _words(self, words: str, form: str) -> None:
        for word in words.split():
            if (token := self.tokens.take()) != word:
                raise self._unexpected(token, f"'{word}'", form)

    def _integer(self, wanted: str, form: str) -> int:
        token = self.tokens.take()
        if len(token) > _LONGEST or not _INTEGER.fullmatch(token):
            raise self._unexpected(token, wanted, form)
        return int(token)

    def _unexpected(self, token: str, wanted: str, form: str) -> Fault:
        found = f"found {quoted(token)}" if token else "the output ends"
        text = f"expected {wanted}, but {found}. The line should read '{form}'."
        return Fault("Wrong format" if token else "Output ends early", text, self.tokens.line())


def _stretch(job: Job) -> str:
    return f"from {short(job.start)} to {short(job.end)}"


def short(number: int) -> str:
    """A number from an output, as a message shows it."""
    text = str(number)
    return text if len(text) <= 40 else f"{text[:12]}… ({len(text):,} digits)"
