import pytest

from judge.api import Case
from judge.plugins.checkers import judge_checkers
from support import write


@pytest.fixture
def check(tmp_path):
    """Checks an output against an answer, with a checker written as for --checker."""
    checkers = {checker.name: checker for checker in judge_checkers()}

    def run(checker, output, answer):
        name, *args = checker.split()
        files = {"input": "1.in", "output": "1.out", "answer": "1.ans"}
        paths = {role: tmp_path / file for role, file in files.items()}
        for path in paths.values():
            path.unlink(missing_ok=True)  # rewriting a file in place waits for the disk
        write(tmp_path, {"1.out": output, "1.ans": answer})
        return checkers[name].check(Case(**paths, args=tuple(args)))

    return run
