import random

import pytest

from classes import CANVAS, moodle, worksheet
from judge.errors import UserError
from judge.grading.exports import read_gradebook
from judge.grading.matching import pair_up
from judge.grading.naming import labels

MOODLE = worksheet({1: "Zoë Peña", 2: "Bin Wu", 3: "Bin Wu", 4: "Ida O'Hara"})
TEAMS = """\
Identifier,Full name,Status,Group,Grade,Maximum Grade
Participant 1,Zoë Peña,Submitted,Red_team,,10.00
Participant 2,Bin Wu,Submitted,Blue,,10.00
Participant 3,Ida O'Hara,Submitted,Red_team,,10.00
"""


@pytest.fixture
def pair(tmp_path):
    def pair(sheet, *entries):
        (tmp_path / "book.csv").write_text(sheet, "utf-8")
        found = labels((entry, entry.endswith("_file")) for entry in entries)
        entry_of = {label: entry for entry, label in found.items()}
        pairs = pair_up(list(entry_of), read_gradebook(tmp_path / "book.csv", "Sum"))
        placed = {p.seat.identifier: entry_of[p.hand_in] for p in pairs if p.seat and p.hand_in}
        return placed, {entry_of[p.hand_in]: p.note for p in pairs if not p.seat}

    return pair


def test_numbers_keep_namesakes_apart(pair):
    entries = [moodle("Bin Wu", 3), moodle("Bin Wu", 2), moodle("Ida OHara", 4)]
    assert pair(MOODLE, *entries) == ({"3": entries[0], "2": entries[1], "4": entries[2]}, {})
    entries = ["wubin_13_5_a.py", "wubin_LATE_12_6_a.py"]
    assert pair(CANVAS, *entries) == ({"13": entries[0], "12": entries[1]}, {})


@pytest.mark.parametrize("name", ["Zoë Peña", "zoe_pena", "Pena, Zoe", "ZoePena", "u1"])
def test_a_plain_name_finds_its_one_row(pair, name):
    assert pair(MOODLE, f"{name}.py") == ({"1": f"{name}.py"}, {})


@pytest.mark.parametrize("name", ["Zoë Peña", "zoepena", "penazoe", "zpena", "s-901", "11"])
def test_a_plain_name_finds_its_one_canvas_row(pair, name):
    assert pair(CANVAS, f"{name}.py") == ({"11": f"{name}.py"}, {})


@pytest.mark.parametrize(
    ("sheet", "entry", "words"),
    [
        (MOODLE, "Bin Wu.py", "fits Bin Wu (line 3) or Bin Wu (line 4)"),
        (MOODLE, moodle("Bin Wu", 1), "Zoë Peña (line 2) has this number, but another name"),
        (CANVAS, "wubin_11_5_a.py", "has this number, but another name"),
        (TEAMS, moodle("Green", 2), "has this number, but another name"),
    ],
)
def test_doubt_places_no_grade(pair, sheet, entry, words):
    placed, unplaced = pair(sheet, entry)
    assert placed == {}
    assert words in unplaced[entry]


@pytest.mark.parametrize("stranger", ["Zoë.py", "1.py", moodle("Zoë Peña", 9), "penazoe_1_5_a.py"])
def test_part_of_a_name_or_another_kind_of_number_is_not_enough(pair, stranger):
    placed, unplaced = pair(MOODLE, moodle("Bin Wu", 2), stranger)
    assert list(placed) == ["2"]
    assert "no row for this student" in unplaced[stranger]


@pytest.mark.parametrize("second", [moodle("Zoë Peña", 1), "Zoë Peña (1).py"])
def test_two_hand_ins_for_one_row_leave_it_blank(pair, second):
    placed, unplaced = pair(MOODLE, "Zoë Peña.py", second)
    assert placed == {}
    assert ["fits another hand-in too" in note for note in unplaced.values()] == [True, True]


def test_a_team_is_found_by_name_though_its_number_is_a_participants(pair):
    red = moodle("Red team", 2)
    assert pair(TEAMS, red) == ({"1": red, "3": red}, {})


def test_blind_marking_goes_by_number(pair):
    blind = "Identifier,Status,Grade,Maximum Grade\nParticipant 1,Submitted,,10.00\n"
    entry = moodle("Participant", 1)
    assert pair(blind, entry) == pair(MOODLE, entry) == ({"1": entry}, {})


def test_another_assignments_gradebook_is_refused(pair):
    with pytest.raises(UserError, match="none of its students"):
        pair(MOODLE, moodle("Zoë Peña", 77))


def test_no_row_or_hand_in_is_lost_or_doubled(tmp_path):
    rng = random.Random(3)
    names = ["Zoë Peña", "Bin Wu", "Wu Bin", "Ida Hara", "Omar Diaz"]
    for _ in range(100):
        students = {number: rng.choice(names) for number in range(1, rng.randint(2, 7))}
        (tmp_path / "book.csv").write_text(worksheet(students), "utf-8")
        book = read_gradebook(tmp_path / "book.csv")
        entries = {moodle(students[1], 1), *rng.sample(names, 2)}
        entries |= {moodle(rng.choice(names), rng.randint(2, 9)) for _ in range(3)}
        found = list(labels((entry, True) for entry in sorted(entries)).values())
        pairs = pair_up(found, book)
        assert [each.seat for each in pairs if each.seat] == list(book.seats)
        assert sorted(each.hand_in.owner for each in pairs if each.hand_in) == sorted(
            label.owner for label in found
        )
        for each in pairs:
            if each.seat and each.hand_in:
                assert set(each.seat.name.split()) == set(each.hand_in.name.split())
                assert each.hand_in.identifier in ("", each.seat.identifier)
