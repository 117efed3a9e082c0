"""From a tree of groups and the results so far to the verdict, the score and what is still needed.

Everything here is pure, and follows the order of a serial run, so `--jobs` cannot change it.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from judge.engine.jobs import Decision
from judge.model.problem import Group, Test
from judge.model.results import GroupResult
from judge.model.verdict import Verdict

_WORST_FIRST = (Verdict.RTE, Verdict.MLE, Verdict.TLE, Verdict.OLE, Verdict.WA)
_ROUNDING = 1e-6


class Mark(NamedTuple):
    """The result of a test or of a group."""

    verdict: Verdict
    score: float = 0
    test: str | None = None  # the one behind a rejection
    message: str = ""  # where the scoring, not the run, explains the verdict


class Question(NamedTuple):
    """What a group's own grader must be asked."""

    group: str
    children: tuple[tuple[Verdict, float], ...]


@dataclass
class Standing:
    mark: Mark | None = None  # None while results are missing
    reached: set[str] = field(default_factory=set)
    needed: list[str] = field(default_factory=list)  # in order, supposing that they all pass
    questions: list[tuple[Group, Question]] = field(default_factory=list)
    groups: dict[str, Mark | None] = field(default_factory=dict)  # None: not run


def mark_of(test: Test, decision: Decision) -> Mark:
    """Applies the test's scoring rule to what the checker said."""
    if decision.verdict != Verdict.AC:
        return Mark(decision.verdict, test.reject_points, test.name)
    rule, points, share = test.score_rule, decision.points, decision.share
    if decision.partial and (rule == "ignored" or not (points or share)):
        return Mark(Verdict.WA, test.reject_points, test.name, "The output is not fully right.")
    if rule == "ignored" or (points is None and share is None and rule != "required"):
        return Mark(Verdict.AC, test.points)
    if fault := _score_fault(test, points, share):
        return Mark(Verdict.JE, 0, test.name, f"the checker {fault}")
    if points is None:
        return Mark(Verdict.AC, test.points * (share or 0))
    return Mark(Verdict.AC, test.points * points / 100 if rule == "percent" else points)


def _score_fault(test: Test, points: float | None, share: float | None) -> str:
    rule = test.score_rule
    if rule == "forbidden":
        return "gave a score to a test that can only pass or fail"
    if points is not None and share is not None:
        return "gave both a score and a multiplier"
    if rule == "required" and points is None:
        return "accepted the output, but gave no score"
    if share is not None and not 0 <= share <= 1:
        return f"gave the multiplier {share:g}, which is not from 0 to 1"
    if rule == "required" and points is not None and points < 0:
        return f"gave the negative score {points:g}"
    most = {"bounded": test.points, "percent": 100}.get(rule)
    if points is not None and most is not None and (points < 0 or _above(points, most)):
        return f"gave the score {points:g}, which is not from 0 to {most:g}"
    return ""


def assess(root: Group, marks: Mapping[str, Mark], answers: Mapping[Question, Mark]) -> Standing:
    walk = _Walk(root, marks, answers)
    walk.standing.mark = walk.group(root)
    return walk.standing


class _Walk:
    def __init__(
        self, root: Group, marks: Mapping[str, Mark], answers: Mapping[Question, Mark]
    ) -> None:
        self.standing = Standing()
        self._marks = marks
        self._answers = answers
        self._by_name = {group.name: group for group in groups_of(root)}
        self._seen: dict[str, Mark | None] = {}

    def group(self, group: Group) -> Mark | None:
        if group.name not in self._seen:
            self._seen[group.name] = Mark(Verdict.AC)  # ends a cycle of requirements
            self._seen[group.name] = self._evaluate(group)
        return self._seen[group.name]

    def _evaluate(self, group: Group) -> Mark | None:
        required = [self.group(self._by_name[n]) for n in group.requires if n in self._by_name]
        if failed := next((m for m in required if m and m.verdict != Verdict.AC), None):
            self.standing.groups[group.name] = None
            return failed._replace(score=0)
        complete = None not in required
        children: list[Mark] = []
        for child in group.children:
            mark = self._test(child) if isinstance(child, str) else self.group(child)
            if mark is None:
                complete = False
            elif mark.verdict == Verdict.JE:
                return mark if complete else None
            elif isinstance(child, str) or child.counts:
                children.append(mark)
                if mark.verdict != Verdict.AC and group.stop_on_reject:
                    break
        mark = self._combine(group, children) if complete else None
        self.standing.groups[group.name] = mark
        return mark

    def _test(self, name: str) -> Mark | None:
        mark = self._marks.get(name)
        if mark is None:
            self.standing.needed.append(name)
        else:
            self.standing.reached.add(name)
        return mark

    def _combine(self, group: Group, children: list[Mark]) -> Mark | None:
        if group.grader is None or not children:
            return _within_range(group, _default_grade(group, children))
        question = Question(group.name, tuple((each.verdict, each.score) for each in children))
        answer = self._answers.get(question)
        if answer is None:
            self.standing.questions.append((group, question))
            return None
        behind = (each.test for each in children if each.verdict == answer.verdict)
        return _within_range(group, answer._replace(test=next(behind, None)))


def _default_grade(group: Group, children: list[Mark]) -> Mark:
    failures = [each for each in children if each.verdict != Verdict.AC]
    if group.aggregation == "pass-fail":
        score = 0 if failures else group.max_score or 0
    else:
        score = _aggregate(group, [each.score for each in children])
    forgiven = group.accept_if_any and len(failures) < len(children)
    if not failures or forgiven or group.verdict_mode == "always_accept":
        return Mark(Verdict.AC, score)
    if group.verdict_mode == "worst_error":
        failures.sort(key=lambda each: _WORST_FIRST.index(each.verdict))
    return failures[0]._replace(score=score)


def _aggregate(group: Group, scores: list[float]) -> float:
    if not scores:
        return 0
    if group.aggregation in ("min", "max"):
        return min(scores) if group.aggregation == "min" else max(scores)
    return math.fsum(scores) / (len(scores) if group.aggregation == "avg" else 1)


def _within_range(group: Group, mark: Mark) -> Mark:
    low, high = group.min_score, group.max_score
    if high is not None and _above(mark.score, high):
        bound = f"above its maximum of {high:g}"
    elif low is not None and mark.verdict == Verdict.AC and _above(low, mark.score):
        bound = f"below its minimum of {low:g}"
    else:
        return mark._replace(score=round(mark.score, 9))
    return Mark(
        Verdict.JE, 0, None, f"{group.name or 'the problem'} scored {mark.score:g}, {bound}"
    )


def _above(score: float, bound: float) -> bool:
    return score > bound and not same_score(score, bound)


def same_score(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=_ROUNDING, abs_tol=_ROUNDING)


def groups_of(group: Group) -> list[Group]:
    """The group and all below it, parents first."""
    below = (groups_of(child) for child in group.children if isinstance(child, Group))
    return [group, *(each for groups in below for each in groups)]


def best_score(group: Group, tests: Mapping[str, Test]) -> float | None:
    """The most that the group can earn, where that is known. The root's is what it states."""
    stated = group.max_score
    if stated is None or not math.isfinite(stated):
        return _of_children(group, tests, best_score)
    # A legacy group inherits its range, which may be far more than its tests give.
    earned = perfect_score(group, tests) if group.name else None
    return earned if earned is not None and _above(stated, earned) else stated


def perfect_score(group: Group, tests: Mapping[str, Test]) -> float | None:
    """What full marks on every test add up to, whatever the maximum. None if programs decide."""
    if group.aggregation == "pass-fail":
        return group.max_score
    return _of_children(group, tests, perfect_score)


def _of_children(
    group: Group,
    tests: Mapping[str, Test],
    score_of: Callable[[Group, Mapping[str, Test]], float | None],
) -> float | None:
    scores = []
    for child in group.children:
        if isinstance(child, str):
            test = tests[child]
            scores.append(None if test.score_rule in ("free", "required") else test.points)
        elif child.counts:
            scores.append(score_of(child, tests))
    known = [score for score in scores if score is not None]
    if group.grader or len(known) < len(scores):
        return None
    return round(_aggregate(group, known), 9)


def counted_tests(group: Group) -> set[str]:
    """The tests that have a part in the group's result."""
    inner = (counted_tests(c) for c in group.children if isinstance(c, Group) and c.counts)
    return {child for child in group.children if isinstance(child, str)}.union(*inner)


def group_results(
    maxima: Mapping[str, float | None], standing: Standing
) -> tuple[GroupResult, ...]:
    marks = ((name, most, standing.groups.get(name)) for name, most in maxima.items() if name)
    return tuple(
        GroupResult(
            name=name,
            verdict=mark.verdict if mark else None,
            score=mark.score if mark else 0,
            max_score=most,
        )
        for name, most, mark in marks
    )
