"""The problem "add two integers", and programs for it."""

import json

from support import judge, write

RIGHT = "print(sum(map(int, input().split())))\n"
# Right only while both numbers are below 5.
WRONG = "a, b = map(int, input().split())\nprint(a + b if max(a, b) < 5 else 0)\n"


def sums(folder, tests=6, spec="", **files):
    """One sample, and secret tests 1 to N in which the second number is N."""
    data = {"data/sample/1.in": "1 2\n", "data/sample/1.ans": "3\n"}
    for n in range(1, tests + 1):
        data |= {f"data/secret/{n:02}.in": f"0 {n}\n", f"data/secret/{n:02}.ans": f"{n}\n"}
    spec = f"name: Sum\nlimits: {{time_limit: 2}}\n{spec}"
    return write(folder / "sum", {"problem.yaml": spec, **data, **files})


def run(folder, *arguments, status=None, **options):
    """Each submission's result by name, and the finished command."""
    (folder / "results.json").unlink(missing_ok=True)
    done = judge("run", *arguments, "--json", "results.json", cwd=folder, **options)
    assert done.returncode == status if status is not None else done.returncode < 2, (
        done.stdout + done.stderr
    )
    return saved(folder), done


def saved(folder):
    found = json.loads((folder / "results.json").read_text())
    return {submission["name"]: submission for submission in found["submissions"]}


def verdicts(result):
    return {test["name"]: test["verdict"] for test in result["tests"]}


def essence(results):
    """All that must not depend on where or how fast the tests ran."""
    return {
        name: [
            *(result[key] for key in ("id", "verdict", "score", "message")),
            [(test["name"], test["verdict"], test["message"]) for test in result["tests"]],
        ]
        for name, result in results.items()
    }


def checker_plugin(name, body):
    """A plugin whose checker is `body`, a statement that sees `case`."""
    return f"""
import os, time
from judge.api import Checker, Outcome, hookimpl

def check(case):
    {body}

@hookimpl
def judge_checkers():
    return [Checker({name!r}, check)]
"""


def solver_plugin(name, body="return str(sum(map(int, text.split())))", before=""):
    return f"""
from judge.api import Solver, hookimpl
{before}
def solve(text):
    {body}

@hookimpl
def judge_solvers():
    return [Solver(name={name!r}, problem="sum", solve=solve)]
"""


def installed(folder, name, source):
    """Lays a plugin out as pip would, in a folder for PYTHONPATH."""
    return write(
        folder,
        {
            f"{name}.py": source,
            f"{name}-1.dist-info/METADATA": f"Metadata-Version: 2.1\nName: {name}\nVersion: 1\n",
            f"{name}-1.dist-info/entry_points.txt": f"[judge]\nplugin = {name}\n",
        },
    )
