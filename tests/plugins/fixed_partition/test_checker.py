import re
from itertools import permutations, product
from random import Random
from xml.etree import ElementTree

import pytest

from judge.plugins.fixed_partition import checker, format_case, improvement, parse
from schedules import (
    ANSWER,
    LARGE,
    SAMPLE,
    SMALL,
    able,
    brute_force,
    random_case,
    shortest_first_total,
    total_of,
)


def changed(*pairs):
    text = ANSWER
    for old, new in zip(pairs[::2], pairs[1::2], strict=True):
        assert old in text
        text = text.replace(old, new, 1)
    return text


@pytest.mark.parametrize(
    "output",
    [
        ANSWER,
        ANSWER.replace("\n", " \r\n"),
        ANSWER.replace(" to", "\nto"),
        ANSWER.rstrip(),
        "\ufeff" + ANSWER,
        " ".join(ANSWER.split()),
    ],
)
def test_layout_does_not_matter(check, output):
    assert check(output).verdict == "AC"


def test_every_optimal_schedule_passes_and_no_other(check):
    text = "2 3\n1 1\n1 1 2\n1 1 2\n1 1 5\n0 0\n"
    (case,) = parse(text)
    answer = format_case(case, [[0, 2], [1]])
    for order, cut in product(permutations(range(3)), range(4)):
        output = format_case(case, [order[:cut], order[cut:]])
        assert check(output, text, answer).verdict == ("AC" if total_of(output) == 11 else "WA")


FAULTS = [
    ("", 1, "Case 1: expected 'Case', but the output ends"),
    (changed("Case 2", "Case 3"), 8, "Case 2: expected '2', but found '3'"),
    (changed("solution", "turnaround"), 2, "should read 'Average solution time = X.XX'"),
    (changed(" 7.75", ""), 3, "expected the average, but found 'Problem'"),
    (changed("7.75", "nan"), 2, "expected the average, but found 'nan'"),
    (changed("35.40", "35.4"), 9, "exactly two decimals, not '35.4'"),
    (changed("35.40", "35.400"), 9, "exactly two decimals"),
    (changed("7.75", "7,75"), 2, "exactly two decimals"),
    (changed("7.75", "7.76"), 2, "'7.76'. The end times give 31 / 4, which rounds to 7.75"),
    (changed("Problem 2", "Problem 1"), 4, "expected problem 2, but found problem 1"),
    (changed("member 2", "member 3"), 3, "goes to member 3, but members are numbered from 1 to 2"),
    (changed("member 2", "member 0"), 3, "goes to member 0"),
    (changed("member 2", "member -1"), 3, "goes to member -1"),
    (changed("2 from 4 to 11", "1 from 13 to 20"), 6, "(brightness 40) is not bright enough"),
    (changed("from 0 to 4", "from -1 to 3"), 3, "problem 1 starts at -1"),
    (changed("1 from 0 to 18", "3 from 49 to 67"), 14, "lasts 18 (from 49 to 67), but member 3"),
    (changed("from 0 to 4", "from 4 to 0"), 3, "lasts -4"),
    (changed("3 to 13", "2 to 12"), 5, "2 (from 0 to 3) and problem 3 (from 2 to 12) overlap"),
    (changed("3 to 13", "0 to 10"), 5, "overlap"),
    (changed("to 4", "to 4.0"), 3, "expected a whole end time, but found '4.0'"),
    (changed("to 13", "to 1_3"), 5, "expected a whole end time"),
    (changed("to 4", "to ٤"), 3, r"found '\u0664'"),
    (changed("to 4", "to\xa04"), 3, r"found 'to\xa04'"),
    (changed("to 4", "to " + "4" * 100_000), 3, "(100,000 characters)"),
    (changed("7.75", "7" * 100_000 + ".75"), 2, "(100,003 characters)"),
    (ANSWER.removesuffix(" 18\n\n"), 14, "Case 2: expected a whole end time, but the output ends"),
    (ANSWER + "\0", 16, r"should end here, but goes on with '\x00'"),
    (ANSWER + "Case 3", 16, "goes on with 'Case'"),
    (
        changed("3 to 13", "5 to 15"),
        5,
        "total 33, and the least possible is 31. Start problem 3 at 3, when member 1 is free",
    ),
    (
        changed("0 to 3", "10 to 13", "3 to 13", "0 to 10"),
        4,
        "Let member 1 take problem 2 before problem 3: that gives 31",
    ),
]


@pytest.mark.parametrize(("output", "line", "message"), FAULTS, ids=range(len(FAULTS)))
def test_a_fault_is_named_with_its_line(check, output, line, message):
    outcome = check(output)
    assert (outcome.verdict, outcome.line) == ("WA", line)
    assert message in outcome.message
    assert len(outcome.message) < 300


@pytest.mark.parametrize(
    ("last", "accepted"), [(2, {"4.62", "4.63"}), (3, {"4.75"}), (4, {"4.87", "4.88"})]
)
def test_only_an_exact_tie_may_round_either_way(check, solvers, last, accepted):
    text = "1 8\n1\n" + "1 1 1\n" * 7 + f"1 1 {last}\n0 0\n"
    answer = solvers[SMALL, "hungarian"](text)
    assert f"= {max(accepted)}\n" in answer
    outputs = {f"4.{n}": re.sub(r"4\.\d\d", f"4.{n}", answer) for n in range(60, 90)}
    assert {n for n in outputs if check(outputs[n], text, answer).verdict == "AC"} == accepted


def test_totals_and_averages_are_exact_beyond_floats(check):
    time = 10**999
    text = f"2 1\n1 2\n2 1 {time + 1} 2 {time}\n0 0\n"
    worse, best = (format_case(parse(text)[0], queues) for queues in ([[0], []], [[], [0]]))
    assert check(best, text, best).verdict == "AC"
    assert check(worse, text, best).verdict == "WA"
    assert check(best.replace(".00", ".01"), text, best).verdict == "WA"


def test_each_problem_has_its_own_words(check, solvers):
    answer = solvers[LARGE, "hungarian"](SAMPLE)
    assert check(answer, SAMPLE, answer, problem=LARGE).verdict == "AC"
    assert "expected 'turnaround'" in check(ANSWER, SAMPLE, answer, problem=LARGE).message


def test_an_input_without_cases_needs_an_empty_output(check):
    assert [check(output, "0 0\n", "").verdict for output in ("", "Case 1")] == ["AC", "WA"]


@pytest.mark.parametrize(
    ("text", "answer", "message"),
    [
        (SAMPLE, changed("3 to 13", "5 to 15", "7.75", "8.25"), "total 31 beats its 33"),
        (SAMPLE, changed("3 to 13", "2 to 12", "7.75", "7.50"), "answer file is wrong at line 5"),
        (SAMPLE, changed("35.40", "35.41"), "answer file is wrong at line 9"),
        (SAMPLE, "", "answer file is wrong"),
        (SAMPLE, ANSWER * 2, "answer file is wrong"),
        (b"\xff\xfe", ANSWER, "The input is not valid: line 1"),
    ],
    ids=range(6),
)
def test_a_fault_of_the_jury_is_never_the_contestants(check, draw, text, answer, message):
    for output in (ANSWER, answer, "junk"):
        outcome = check(output, text, answer)
        assert outcome.verdict == "JE"
        assert message in outcome.message
        assert draw(output, text, answer) == []


def test_a_beaten_optimum_is_a_judge_error_even_if_its_proof_was_wrong(check, monkeypatch):
    monkeypatch.setattr(checker, "improvement", lambda *_: None)
    assert check(ANSWER, SAMPLE, changed("3 to 13", "5 to 15", "7.75", "8.25")).verdict == "JE"


@pytest.mark.parametrize("only_cycles", [False, True])
def test_following_the_advice_always_leads_to_the_optimum(check, solvers, monkeypatch, only_cycles):
    if only_cycles:
        monkeypatch.setattr(improvement, "_few_moves", lambda *_: [])
    rng = Random(2)
    sizes = set()
    for _ in range(100):
        text, table = random_case(rng, rng.randint(2, 5), rng.randint(2, 5))
        (case,), answer = parse(text), solvers[SMALL, "hungarian"](text)
        owners = [rng.choice(members) for members in able(table)]
        while True:
            queues = [[] for _ in case.brightness]
            for problem in sorted(range(len(table)), key=lambda p: table[p][owners[p]]):
                queues[owners[problem]].append(problem)
            output = format_case(case, queues)
            outcome = check(output, text, answer)
            if outcome.verdict == "AC":
                break
            moves = re.findall(r"problem (\d+) to member (\d+)", outcome.message)
            sizes.add(len(moves))
            for problem, member in moves:
                owners[int(problem) - 1] = int(member) - 1
            assert shortest_first_total(table, owners) < total_of(output)
            assert outcome.message.endswith(f"that gives {shortest_first_total(table, owners)}.")
        assert total_of(output) == brute_force(table)
    assert sizes >= ({1, 2, 3} if only_cycles else {1, 2})


def test_a_cycle_of_three_is_found_where_no_move_or_exchange_helps(check):
    text = "3 3\n1 2 3\n3 1 10 2 9 3 99\n3 1 99 2 10 3 9\n3 1 9 2 99 3 10\n0 0\n"
    output, answer = (
        format_case(parse(text)[0], queues) for queues in ([[0], [1], [2]], [[2], [0], [1]])
    )
    assert check(output, text, answer).message.endswith(
        "Move problem 1 to member 2, problem 2 to member 3 and problem 3 to member 1,"
        " keeping the shortest first: that gives 27."
    )


def test_damaged_outputs_are_rejected_and_drawn(check, draw):
    rng = Random(3)
    junk = [b"", b"-1", b"1e9", b"\0", b"\xc0\xfe", b"<b>&", b"9" * 1100, b"-" + b"9" * 1099, b"."]
    for _ in range(300):
        tokens = ANSWER.encode().split()
        for _ in range(rng.randint(1, 3)):
            numbers = [i for i, token in enumerate(tokens) if token.isdigit()]
            at = rng.choice(numbers if rng.random() < 0.8 else range(len(tokens)))
            tokens[at] = rng.choice([*junk, *(b"%d" % rng.randrange(70) for _ in range(20))])
        output = b" ".join(tokens)
        same = output.split() == ANSWER.encode().split()
        outcome = check(output)
        assert outcome.verdict == ("AC" if same else "WA"), output
        assert outcome.message.isprintable() and len(outcome.message) < 400
        for picture in draw(output):
            ElementTree.fromstring(picture.svg)


def test_an_enormous_pause_is_told_briefly(check):
    far = 10**1050
    outcome = check(changed("3 to 13", f"{far} to {far + 10}"))
    assert outcome.verdict == "WA"
    assert "Start problem 3 at 3" in outcome.message and len(outcome.message) < 300
