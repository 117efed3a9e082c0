"""What a problem's authors expect of an example submission."""

from typing import Literal

from msgspec import Struct

from judge.model.verdict import Verdict


class Rule(Struct, frozen=True, kw_only=True):
    """Sets are literal: a reader that lets MLE and OLE count as RTE lists all three."""

    scope: str = ""  # the group or glob that the rule was written for; empty: every test
    tests: frozenset[str] | None = None  # the tests in that scope; None: every test
    permitted: frozenset[Verdict] | None = None  # every test that ran gets one of these
    required: frozenset[Verdict] | None = None  # some test gets one of these
    score: tuple[float, float] | None = None  # inclusive
    score_of: tuple[str, ...] = ()  # the groups or tests that `score` is about; empty: the total
    message: str | None = None  # part of some test's checker message
    time_bound: Literal["lower", "upper"] | None = None  # its part in deriving the time limit


class Expectation(Struct, frozen=True, kw_only=True):
    label: str  # as shown after "expected": "WA", "partial score", "TLE or AC"
    rules: tuple[Rule, ...] = ()
    overall: frozenset[Verdict] | None = None  # the submission's verdict is one of these
    full_score: bool | None = None  # whether it reaches the problem's best score
