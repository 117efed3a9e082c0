"""Readies a contest's problems, and finds their subtasks."""

import dataclasses
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Literal

from msgspec.structs import replace

from judge.contest.settings import Contest
from judge.engine.prepared import Prepared
from judge.errors import UserError
from judge.model.problem import Group


def prepare_problems(
    contest: Contest, prepare: Callable[[str, Path], Prepared]
) -> dict[str, Prepared]:
    """By label. Results refer to a problem by name, so each gets one that no other has."""
    problems: dict[str, Prepared] = {}
    for label, reference in contest.problems.items():
        try:
            prepared = prepare(reference, contest.folder)
        except UserError as error:
            if error.file not in (None, contest.folder / reference):
                raise
            text = f"{reference}: {error.problem}"
            raise contest.file.error(text, error.remedy, "problems", label) from None
        while any(prepared.info.name == other.info.name for other in problems.values()):
            info = replace(prepared.info, name=f"{prepared.info.name}-{label}")
            prepared = dataclasses.replace(prepared, info=info)
        problems[label] = prepared
    return problems


def rules_of(contest: Contest, problems: Mapping[str, Prepared]) -> Literal["icpc", "ioi"]:
    all_scored = all(each.problem.scoring for each in problems.values())
    rules = contest.scoring or ("ioi" if all_scored else "icpc")
    for label, each in problems.items():
        if rules == "ioi" and each.problem.scoring and each.problem.objective == "min":
            problem = f"IOI rules add up scores, but in problem {label} a lower score is better"
            remedy = "Write 'scoring: icpc', or have its checker give more points for less."
            raise contest.file.error(problem, remedy, "problems", label)
    return rules


def subtasks(group: Group) -> tuple[str, ...]:
    """The groups of `secret`, or of the root where it has no such group, if their scores are added.

    Anything deeper is part of one subtask.
    """
    counted = [child for child in group.children if isinstance(child, str) or child.counts]
    passes_on = len(counted) == 1 and group.aggregation != "pass-fail"
    if group.aggregation != "sum" and not passes_on:
        return ()
    names: list[str] = []
    for child in counted:
        if isinstance(child, Group):
            below = subtasks(child) if child.name == "secret" else ()
            names += below or [child.name]
    return tuple(names)
