"""Turns a result into a grade."""

from fractions import Fraction
from math import floor

from judge.model.results import ProblemInfo, SubmissionResult
from judge.model.verdict import Verdict

DEFAULT_POINTS = 100.0


def full_score(problem: ProblemInfo) -> float | None:
    """The score that earns the full grade, where the problem has one."""
    bounded = problem.scoring and problem.objective == "max" and (problem.max_score or 0) > 0
    return problem.max_score if bounded else None


def passed(result: SubmissionResult) -> int:
    return sum(test.verdict == Verdict.AC for test in result.tests)


def grade(result: SubmissionResult, problem: ProblemInfo, points: float) -> float | None:
    """To two decimals, halves up. None where any number would be a guess."""
    if result.verdict in (None, Verdict.JE):
        return None
    if result.verdict == Verdict.CE:
        return 0.0
    if not problem.scoring:
        share = Fraction(passed(result), len(problem.tests))
    elif (best := full_score(problem)) and result.score is not None:
        share = min(max(_exact(result.score) / _exact(best), Fraction(0)), Fraction(1))
    else:
        return None
    hundredths = _exact(points) * 100
    return min(floor(share * hundredths + Fraction(1, 2)), floor(hundredths)) / 100


def plain(number: float) -> str:
    """7.5 and 10, not 7.50 and 10.0."""
    return f"{number:.6f}".rstrip("0").rstrip(".")


def _exact(number: float) -> Fraction:
    return Fraction(repr(number))
