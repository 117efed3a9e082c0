import csv
import io
import random

import pytest

from judge.errors import UserError
from judge.spec import table as module
from judge.spec.table import read_table

CLEAN = 'team,full name\nt1,"Peña; José, jr"\nt2,Zoë\n'
CELLS = [("t1", "Peña; José, jr"), ("t2", "Zoë")]


def read(tmp_path, data, **options):
    path = tmp_path / "sheet.csv"
    path.write_bytes(data.encode() if isinstance(data, str) else data)
    return read_table(path, lambda names: "team" in names, "Add a team column.", **options)


@pytest.mark.parametrize(
    "data",
    [
        CLEAN,
        CLEAN.rstrip(),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        'team;full name\nt1;"Peña; José, jr"\nt2;Zoë\n',
        "team\tfull name\nt1\tPeña; José, jr\nt2\tZoë\n",
        "sep=|\nteam|full name\nt1|Peña; José, jr\nt2|Zoë\n",
        'Round 1, spring\n\n TEAM , Full_Name \nt1, "Peña; José, jr" \n\n,\nt2 ,Zoë,\n,,\n',
    ],
)
def test_ordinary_files_read_alike_and_are_written_back_unchanged(tmp_path, data):
    table = read(tmp_path, data)
    team, name = table.column("team"), table.column("name", "Full name")
    assert [(row.cell(team), row.cell(name)) for row in table.rows] == CELLS
    assert table.edited({row: {} for row in table.rows}) == table.path.read_bytes()


def test_rows_know_the_line_that_they_start_on(tmp_path):
    table = read(tmp_path, 'Title\nteam,note\n\na,"two\nlines"\nb\n')
    assert [table.header.line, *(row.line for row in table.rows)] == [2, 4, 6]
    assert table.rows[1].cell(1) == table.rows[1].cell(None) == ""


def test_an_edit_touches_only_its_cell(tmp_path):
    text = 'Title\r\nteam;note;grade\r\n"é" ; "a;""b""\r\nc";1\r\n\r\nb\r\n'
    table = read(tmp_path, text.encode("cp1252"))
    edited = table.edited({table.rows[1]: {2: "x;y"}, table.rows[0]: {2: "7,5"}})
    assert edited.decode("cp1252") == text.replace(";1", ";7,5").replace("\nb", '\nb;;"x;y"')


def test_edits_agree_with_the_csv_module(tmp_path):
    rng = random.Random(1)

    def cell():
        return "x" + "".join(rng.choices('a,;"\n é', k=rng.randrange(5))) + "x"

    for _ in range(200):
        separator = rng.choice(",;\t")
        rows = [["team", "b", "c"], *([cell(), cell(), cell()] for _ in range(3))]
        text = io.StringIO()
        quoting = rng.choice([csv.QUOTE_ALL, csv.QUOTE_MINIMAL])
        csv.writer(text, delimiter=separator, quoting=quoting).writerows(rows)
        table = read(tmp_path, text.getvalue())
        at, column, value = rng.randrange(3), rng.randrange(3), cell()
        rows[at + 1][column] = value
        edited = table.edited({table.rows[at]: {column: value}}).decode()
        assert list(csv.reader(io.StringIO(edited, newline=""), delimiter=separator)) == rows


@pytest.mark.parametrize(
    ("data", "line", "words"),
    [
        ("", 1, "empty"),
        ("name,time\na,1\n", 1, "Add a team column."),
        ('team,x\na,1\nb,"2\nc,3\n', 3, "not closed"),
        ('team,x\na,"1\nb,"2\nc,3\n', 2, "not closed"),
        (b"PK\x03\x04rest", None, "Save the sheet as CSV"),
        (b"\xef\xbb\xbfteam,x\n\xff,1\n", None, "UTF-8"),
    ],
)
def test_bad_files_are_refused_with_the_place(tmp_path, data, line, words):
    with pytest.raises(UserError) as caught:
        read(tmp_path, data)
    assert caught.value.line == line
    assert words in str(caught.value)


def test_a_wanted_column_may_not_appear_twice(tmp_path):
    table = read(tmp_path, "team,x,X\na,1,2\n")
    assert table.column("team") == 0
    with pytest.raises(UserError, match="two columns"):
        table.column("x")


def test_size_is_bounded(tmp_path, monkeypatch):
    monkeypatch.setattr(module, "MAX_MIB", 1e-5)
    with pytest.raises(UserError, match="larger than"):
        read(tmp_path, CLEAN)


@pytest.mark.parametrize("cut", [b'b,"Zo', b'b,"Zo\xc3'])
def test_a_growing_file_may_end_in_the_middle_of_a_cell(tmp_path, cut):
    table = read(tmp_path, "team,x\na,Zoë\n".encode() + cut, growing=True)
    assert [row.cells for row in table.rows] == [("a", "Zoë")]
