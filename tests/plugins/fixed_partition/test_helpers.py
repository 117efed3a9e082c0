import subprocess
import sys

import pytest

from judge.plugins.fixed_partition import format_case, parse, plugin
from schedules import ANSWER, LARGE, SAMPLE, SMALL

VALIDATORS = {validator.name: validator.validate for validator in plugin.judge_validators()}


def test_the_last_step_reached_counts_even_if_it_is_slower():
    (case,) = parse("3 2\n9 10 30\n2 10 18 30 42\n1 11 5\n0 0")
    assert (case.number, case.brightness) == (1, [9, 10, 30])
    assert case.times == [{1: 18, 2: 42}, {2: 5}]


@pytest.mark.parametrize(
    "text",
    [
        SAMPLE.replace("\n", "\r\n"),
        "\ufeff" + SAMPLE,
        SAMPLE.replace("\n", " "),
        SAMPLE.replace(" ", "\t").replace("\n", " \n\n"),
    ],
)
def test_layout_does_not_matter(text):
    assert repr(parse(text)) == repr(parse(SAMPLE))
    VALIDATORS[SMALL](text)


def test_the_published_answer_is_reproduced():
    first, second = parse(SAMPLE)
    assert (
        format_case(first, [[1, 2], [0, 3]]) + format_case(second, [[4], [1, 3], [2, 0]]) == ANSWER
    )
    assert format_case(first, [[1, 2], [0, 3]], LARGE).splitlines()[1:3] == [
        "Average turnaround time = 7.75",
        "Program 1 runs in region 2 from 0 to 4",
    ]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("1 1\n5\n1 5", "line 3: the input ends where t1 should be"),
        ("1 1\n5\n1 5 -1\n0 0", "line 3: t1 must be a positive whole number, not '-1'"),
        ("1 1\n5\n1 5 ٣\n0 0", "line 3: t1 must be a positive whole number"),
        ("1 1\n5\n1 5 0\n0 0", "line 3: t1 must be at least 1, not 0"),
        ("0 1\n", "line 1: m must be at least 1"),
        ("1 1\n5\n2 3 1 3 1\n0 0", "line 3: s2 = 3 must be above s1 = 3"),
        ("1 1\n5\n1 6 1\n0 0", "line 3: s1 = 6 is out of reach"),
        ("0 0\n1", "line 2: '1' follows the closing '0 0'"),
        pytest.param("1 1 1 1 1 " + "9" * 5000, "more than 1,000 digits", id="long"),
        ("99999999999 99999999999 1", "the input ends"),
    ],
)
def test_bad_input_is_refused_with_its_line(text, reason):
    with pytest.raises(ValueError, match=reason):
        parse(text)


@pytest.mark.parametrize(("problem", "m", "n"), [(SMALL, 3, 10), (LARGE, 10, 50)])
def test_only_the_validator_insists_on_bounds(problem, m, n):
    def text(m, n, k=10, end="0 0\n"):
        steps = " ".join(f"{s} 1" for s in range(1, k + 1))
        return f"{m} {n}\n" + "1 " * m + f"\n{k} {steps}" * n + "\n" + end

    VALIDATORS[problem](text(m, n))
    for bad in (text(m + 1, n), text(m, n + 1), text(m, n, k=11), text(m, n, end="")):
        assert len(parse(bad)) == 1
        with pytest.raises(ValueError, match="must"):
            VALIDATORS[problem](bad)


def test_running_a_solver_loads_neither_checker_nor_picture():
    code = f"import sys, {plugin.__name__} as p; p.judge_solvers(); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-P", "-c", code], text=True).split()
    loaded = {name.rpartition(".")[2] for name in modules if name.startswith(plugin.__package__)}
    assert "hungarian" in loaded
    assert not loaded & {"checker", "gantt", "generator"}
