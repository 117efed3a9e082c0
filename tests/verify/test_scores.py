"""Points that do not add up to the maximum."""

import os

import pytest

from judge.verify.scores import check_totals
from packages import NEW, cases, load

DATA = cases("sample/1", "secret/a/1", "secret/b/1", "secret/b/2", "secret/b/3")


def new(a, b):
    return {
        "problem.yaml": NEW + "type: scoring",
        "data/secret/a/test_group.yaml": f"max_score: {a}",
        "data/secret/b/test_group.yaml": f"max_score: {b}\nscore_aggregation: sum",
    }


def legacy(a, b, spec=""):
    return {
        "problem.yaml": f"type: scoring\n{spec}",
        "data/testdata.yaml": "range: 0 100\ngrader_flags: ignore_sample",
        "data/secret/a/testdata.yaml": f"accept_score: {a}",
        "data/secret/b/testdata.yaml": f"accept_score: {b}\ngrader_flags: min\nrange: 0 50",
    }


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        (new(50, 50), None),
        (new(40, 50), ("warning", "secret", "secret come to 90, but its maximum is 100")),
        (new(60, 50), ("error", "secret", "secret come to 110, but its maximum is 100")),
        (legacy(50, 50), None),
        (legacy(30, 50), ("warning", "secret", "come to 80")),
        (legacy(40, 60), ("error", "secret/b/testdata.yaml", "come to 60, but its maximum is 50")),
        (legacy(30, 50, "grading: {objective: min}"), None),
    ],
)
def test_the_total_is_held_to_the_maximum(tmp_path, files, expected):
    problem = load(tmp_path, DATA | files)
    found = check_totals(problem)
    assert len(found) == bool(expected)
    for finding in found:
        level, file, words = expected
        assert finding.level == level
        assert os.path.relpath(finding.file, problem.folder / "data") == file
        assert words in finding.text
