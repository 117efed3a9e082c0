import pytest
from sums import RIGHT, solver_plugin, sums

from support import judge, write

INPUT = "1 2\n5\n1 1 4\n1 1 3\n0 0\n"
HEAD = "Case 1\nAverage solution time = "
BEST = HEAD + "5.00\nProblem 1 is solved by member 1 from 3 to 7\n"
BEST += "Problem 2 is solved by member 1 from 0 to 3\n\n"
SLOWER = HEAD + "5.50\nProblem 1 is solved by member 1 from 0 to 4\n"
SLOWER += "Problem 2 is solved by member 1 from 4 to 7\n\n"


@pytest.mark.parametrize("options", [[], ["--solver", "subset-dp"]])
def test_solve_prints_the_answer_alone(options):
    done = judge("solve", "fixed-partition", *options, input=INPUT)
    assert (done.returncode, done.stdout) == (0, BEST)


def test_solve_refuses_what_is_no_input():
    done = judge("solve", "fixed-partition", input="1 2\n5\nx\n")
    assert done.returncode == 2 and "line 3" in done.stderr


@pytest.mark.parametrize(
    ("output", "status", "told"),
    [(BEST, 0, "AC"), (SLOWER, 1, "not optimal"), (b"\xff\0" * 9, 1, "WA"), ("", 1, "WA")],
)
def test_check_asks_the_reference(tmp_path, output, status, told):
    write(tmp_path, {"in": "\ufeff" + INPUT.replace("\n", "\r\n"), "out": output})
    done = judge("check", "fixed-partition", "in", "out", cwd=tmp_path)
    assert done.returncode == status and told in done.stdout


def test_an_output_that_beats_the_answer_is_a_judge_error(tmp_path):
    write(tmp_path, {"in": INPUT, "out": BEST, "ans": SLOWER})
    done = judge("check", "fixed-partition", "in", "out", "--answer", "ans", cwd=tmp_path)
    assert done.returncode == 3 and done.stdout.startswith("JE")


def test_an_accepted_example_serves_as_the_reference(tmp_path):
    sums(tmp_path, **{"submissions/accepted/a.py": RIGHT})
    write(tmp_path, {"in": "20 22\n"})
    assert judge("solve", "sum", input="20 22\n", cwd=tmp_path).stdout == "42\n"
    statuses = [judge("check", "sum", "in", "-", input=n, cwd=tmp_path) for n in ("42", "41")]
    assert [done.returncode for done in statuses] == [0, 1]


def test_list_says_what_came_from_where(tmp_path):
    write(tmp_path, {"mine.py": solver_plugin("adder")})
    lines = judge("list", "--plugin", "mine.py", cwd=tmp_path).stdout.splitlines()
    origins = {line.split()[0]: line.split()[-1] for line in lines if line.startswith("  ")}
    assert origins["adder"] == "mine.py"
    assert origins["tokens"] == "contest-judge:checkers"
    assert origins["cpp"] == "contest-judge:languages"
