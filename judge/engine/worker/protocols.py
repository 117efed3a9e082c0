"""How checker programs are called, and what their answers mean: ICPC and testlib."""

import math
import os
import re
from pathlib import Path

from judge.engine.jobs import Decision
from judge.errors import JudgeError
from judge.model.verdict import Verdict
from judge.sandbox.files import open_regular
from judge.text import clipped, printable

ICPC_ACCEPT, ICPC_REJECT = 42, 43
TESTLIB_ACCEPT, TESTLIB_POINTS = 0, 7
_TESTLIB_REJECT = (1, 2, 4, 8)
MOST_MESSAGE = 2000
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_PARTIAL = re.compile(r"partially correct \((\d+)\)")


def icpc_decision(status: int, feedback: str, stderr: str) -> Decision:
    jury = jury_message(feedback) or stderr
    if status not in (ICPC_ACCEPT, ICPC_REJECT):
        said = " ".join(dict.fromkeys([_feedback(feedback, "judgeerror.txt"), jury, stderr]))
        raise JudgeError(f"exited with status {status}, not 42 or 43. {said.strip()}".rstrip())
    team = _feedback(feedback, "teammessage.txt")
    if status == ICPC_REJECT:
        # Real checkers leave a score here too. A rejected test earns none of it.
        return Decision(Verdict.WA, team, jury)
    points, share = (_score(feedback, name) for name in ("score.txt", "score_multiplier.txt"))
    return Decision(Verdict.AC, team, jury, points, share)


def testlib_decision(status: int, stderr: str) -> Decision:
    # `_pc(n)` exits with n itself, so its words count before the status does.
    if partial := _PARTIAL.match(stderr):
        return _earned(float(partial[1]), stderr)
    if status == TESTLIB_ACCEPT:
        return Decision(Verdict.AC, "", stderr)
    if status in _TESTLIB_REJECT:
        return Decision(Verdict.WA, "", stderr)
    if status == TESTLIB_POINTS and (points := re.search(r"^points (\S+)", stderr, re.MULTILINE)):
        return _earned(_number(points[1], "its points"), stderr)
    raise JudgeError(f"exited with status {status}. {stderr}".rstrip())


def jury_message(feedback: str) -> str:
    return _feedback(feedback, "judgemessage.txt")


def _earned(points: float, stderr: str) -> Decision:
    return Decision(Verdict.AC, "", stderr, points, partial=True)


def _feedback(folder: str, name: str) -> str:
    file = open_regular(Path(folder, name))
    if file is None:
        return ""
    with file:
        return clipped(printable(file.read(4 * MOST_MESSAGE)).strip(), MOST_MESSAGE)


def _score(folder: str, name: str) -> float | None:
    if not os.path.lexists(os.path.join(folder, name)):
        return None
    return _number(_feedback(folder, name), name)


def _number(text: str, where: str) -> float:
    if not _NUMBER.fullmatch(text) or not math.isfinite(float(text)):
        raise JudgeError(f"gave '{clipped(text, 40)}' as {where}, which is not a number")
    return float(text)
