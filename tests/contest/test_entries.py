import os

import pytest

import contests
from judge.contest import entries as module
from judge.contest.entries import read_entries
from judge.contest.settings import read_contest
from judge.errors import UserError

FIRST = "t,A,0:01:00,s/wrong.py\n"


def read(path, rows, **options):
    contests.folder(path, rows, **options)
    os.utime(path / "submissions.csv", (0, 0))
    return read_entries(read_contest(path))


def placed(entries):
    return [(e.attempt.team, e.attempt.label, e.attempt.seconds) for e in entries.entries]


@pytest.mark.parametrize(
    "when",
    ["0:40:00", "00:40:00", "0:40:00.000", "2020-03-07T09:40:00Z", "2020-03-07 06:40:00-03:00"],
)
def test_a_time_is_from_the_start_or_a_timestamp(tmp_path, when):
    assert placed(read(tmp_path, f"t,A,{when},s/right.py\n")) == [("t", "A", 2400)]


def test_a_timestamp_with_no_zone_has_the_starts(tmp_path):
    settings = contests.SETTINGS.replace("09:00:00Z", "09:00:00+05:30")
    found = read(tmp_path, "t,A,2020/3/7 9:40,s/right.py\n", settings=settings)
    assert placed(found) == [("t", "A", 2400)]


def test_a_spreadsheets_file_reads_as_a_clean_one(tmp_path):
    text = "\ufeffRound 1\r\nFile;TIME;Note;Team;Problem\r\ns\\right.py; 0:40:00;x;Zoe\u0308;a\r\n"
    found = read(tmp_path, "", files={"submissions.csv": text + ";;;;\r\n"})
    assert placed(found) == [("Zoë", "A", 2400)]
    assert list(found.entries[0].program.files) == ["right.py"]


def test_rows_are_ordered_by_time_then_line_and_have_ids_of_their_own(tmp_path):
    rows = "t,A,0:09:00,s/wrong.py\nt,sum,0:09:00,s/right.py\n" + FIRST
    assert [(e.line, e.attempt.submission) for e in read(tmp_path, rows).entries] == [
        (4, "t/A/0:01:00"),
        (2, "t/A/0:09:00"),
        (3, "t/A/0:09:00 (2)"),
    ]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("t,Z,0:05:00,s/right.py", "no problem 'Z'"),
        ("t,A,5:00,s/right.py", "not a time"),
        ("t,A,03/07/2020 09:05,s/right.py", "not a time"),
        ("t,A,0:05:00", "no file"),
        (",A,0:05:00,s/right.py", "no team"),
        ("t,A,0:05:00,s/right.py,more", "more cells"),
        ("t" * 201 + ",A,0:05:00,s/right.py", "at most 200"),
    ],
)
def test_a_bad_row_is_reported_with_its_line_and_stops_no_other(tmp_path, row, words):
    found = read(tmp_path, f"{row}\n{FIRST}")
    [fault] = found.faults
    assert words in str(fault)
    assert (fault.file.name, fault.line) == ("submissions.csv", 2)
    assert placed(found) == [("t", "A", 60)]


@pytest.mark.parametrize(
    ("file", "words"),
    [
        ("s/absent.py", "no such file"),
        ("../private.py", "inside the contest's folder"),
        ("{outside}/private.py", "inside the contest's folder"),
        ("door/private.py", "inside the contest's folder"),
        ("s/../door/../../private.py", "inside the contest's folder"),
        (".", "inside the contest's folder"),
        (".judge/lock", "inside the contest's folder"),
        ("s/link.py", "cannot be a link"),
        ("project", "link"),
        ("s/" + "x" * 300, "no such file"),
        ("s/a\0b", "not a file's name"),
    ],
)
def test_a_file_that_may_not_be_read_leaves_its_try_pending(tmp_path, file, words):
    folder = contests.folder(
        tmp_path / "contest", "", files={".judge/lock": "", "project/a.py": ""}
    )
    (tmp_path / "private.py").write_text("private")
    (folder / "door").symlink_to(tmp_path)
    (folder / "s/link.py").symlink_to(folder / "s/right.py")
    (folder / "project/b.py").symlink_to(tmp_path / "private.py")
    [entry] = read(folder, f"t,A,0:05:00,{file.format(outside=tmp_path)}\n").entries
    assert isinstance(entry.program, UserError)
    assert words in str(entry.program)
    assert entry.program.line == 2


def test_a_row_cut_at_any_byte_is_left_and_a_whole_one_needs_no_line_end(tmp_path):
    row = '"Zoë, B",A,0:40:00,s/right.py'.encode()
    for length in range(len(row) + 1):
        text = (contests.HEADER + "Åsa,A,0:01:00,s/wrong.py\n").encode() + row[:length]
        found = read(tmp_path, "", files={"submissions.csv": text})
        assert not found.faults
        assert (
            placed(found) == [("Åsa", "A", 60), ("Zoë, B", "A", 2400)][: 1 + (length == len(row))]
        )


@pytest.mark.parametrize(("rest", "files"), [("pp\n", ["1.cpp"]), ("p", []), ("", ["1.c"])])
def test_a_writer_in_mid_row_is_given_time(tmp_path, monkeypatch, rest, files):
    def write_the_rest(seconds):
        with (tmp_path / "submissions.csv").open("a") as file:
            file.write(rest)

    monkeypatch.setattr(module.time, "sleep", write_the_rest)
    found = read(tmp_path, "t,A,0:01:00,1.c", files={"1.c": "", "1.cp": "", "1.cpp": ""})
    assert [entry.file for entry in found.entries] == files
