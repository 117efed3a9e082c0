"""What changed between two runs of one problem."""

from typing import NamedTuple

from judge.api import ProblemInfo, SubmissionResult

from .filters import counted, number
from .run import Run
from .submission import usage

# Times from different runs vary more than times within one.
NOISE_SECONDS = 0.02
NOISE_FACTOR = 1.5


class Change(NamedTuple):
    before: SubmissionResult | None
    after: SubmissionResult | None
    what: str


class Changes(NamedTuple):
    earlier: Run
    rows: list[Change]
    unchanged: int
    caveats: list[str]  # how the two runs' conditions differ


def between(earlier: Run, later: Run, problem: str) -> Changes:
    old = {each.id: each for each in earlier.submissions[problem]}
    new = {each.id: each for each in later.submissions[problem]}
    pairs = [(old.get(key), new.get(key)) for key in new | old]
    rows = [Change(*pair, what) for pair in pairs if (what := _difference(*pair))]
    caveats = _caveats(earlier.problems[problem], later.problems[problem])
    return Changes(earlier, rows, len(pairs) - len(rows), caveats)


def _difference(before: SubmissionResult | None, after: SubmissionResult | None) -> str:
    if before is None or after is None:
        return "new" if after else "no longer judged"
    if before.verdict != after.verdict:
        return "another verdict"
    if before.score != after.score:
        return "another score"
    verdicts = {test.name: test.verdict for test in before.tests}
    if moved := sum(verdicts.get(test.name, test.verdict) != test.verdict for test in after.tests):
        return f"another verdict on {counted(moved, 'test')}"
    then, now = usage(before).seconds or 0, usage(after).seconds or 0
    if abs(now - then) > NOISE_SECONDS and max(now, then) > min(now, then) * NOISE_FACTOR:
        return "slower" if now > then else "faster"
    return ""


def _caveats(before: ProblemInfo, after: ProblemInfo) -> list[str]:
    if not (before.tests and after.tests):
        return []
    old, new = ({test.name for test in each.tests} for each in (before, after))
    caveats = [
        f"{counted(len(names), 'test')} {what}"
        for names, what in ((new - old, "added"), (old - new, "removed"))
        if names
    ]
    for name, then, now, unit in (
        ("time", before.time_limit, after.time_limit, "s"),
        ("memory", before.memory_mib, after.memory_mib, "MiB"),
        ("output", before.output_mib, after.output_mib, "MiB"),
    ):
        if then != now:
            caveats.append(f"the {name} limit went from {number(then)} to {number(now)} {unit}")
    if not caveats and before.fingerprint != after.fingerprint:
        caveats.append("a test's content or the checker has changed")
    return caveats
