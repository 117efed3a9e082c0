from xml.etree import ElementTree

from judge.plugins.fixed_partition import format_case, parse
from schedules import ANSWER, LARGE, SAMPLE


def shapes(picture, style):
    found = ElementTree.fromstring(picture.svg).iterfind(f".//*[@class='{style}']")
    return [
        shape.text or tuple(float(shape.get(a)) for a in ("x", "y", "width")) for shape in found
    ]


def test_an_accepted_output_shows_its_first_case(draw):
    ours, best = draw(ANSWER)
    assert (ours.title, best.title) == ("Submitted schedule, case 1", "An optimal schedule, case 1")
    assert shapes(ours, "bar") == shapes(best, "bar")
    assert shapes(ours, "label") == ["2", "3", "1", "4"]
    assert shapes(ours, "wrong") == []
    assert "Member 1: problem 2 from 0 to 3, problem 3 from 3 to 13." in best.description


def test_the_failing_case_is_drawn_on_one_scale_with_its_pause_marked(draw):
    ours, best = draw(ANSWER.replace("25 to 66", "35 to 76"))
    assert ours.title.endswith("case 2")
    assert shapes(ours, "bar") == shapes(best, "bar")
    ((late, _, _),), ((early, _, _),) = shapes(ours, "wrong"), shapes(best, "found")
    ((start, _, width),) = shapes(ours, "span")
    assert (start, round(start + width, 1)) == (early, late)
    assert shapes(ours, "bad") == ["Not optimal: see problem 4"]
    assert "Start problem 4 at 25" in ours.description


def test_overlapping_bars_do_not_hide_each_other(draw):
    ours, _ = draw(ANSWER.replace("3 to 13", "0 to 10"))
    assert len({y for _, y, _ in shapes(ours, "wrong")}) == 2


def test_wild_times_leave_the_optimal_schedule_in_sight(draw):
    ours, best = draw(ANSWER.replace("3 to 13", f"-{10**900} to {10**900}"))
    assert min(width for _, _, width in shapes(best, "bar")) > 5
    assert all(x > 0 and x + width < 360 for x, _, width in shapes(ours, "wrong"))


def test_times_too_large_for_a_float_are_drawn(draw):
    text = f"1 2\n{10**500}\n1 1 {10**400}\n1 1 {10**400}\n0 0\n"
    answer = format_case(parse(text)[0], [[0, 1]])
    first, second = shapes(draw(answer, text, answer)[0], "bar")
    assert first[2] == second[2] > 50


def test_junk_still_shows_the_optimal_schedule_in_the_problems_words(draw, solvers):
    ours, best = draw(b"\xff<svg>", SAMPLE, solvers[LARGE, "hungarian"](SAMPLE), problem=LARGE)
    assert shapes(ours, "heading") == ["Only 0 of 4 could be read"]
    assert shapes(best, "name") == ["Region 1", "Region 2"]
    assert len(shapes(best, "bar")) == 4
