import contextlib
import sqlite3
from pathlib import Path

import pytest

from judge.contest.store import FILE, FOLDER, open_store
from judge.errors import UserError

FORMAT_1 = (Path(__file__).parent / "store-format-1.sql").read_text()


def opened(folder):
    return open_store(folder, on_wait=pytest.fail)


def made_by(script, folder):
    (folder / FOLDER).mkdir()
    with contextlib.closing(sqlite3.connect(folder / FOLDER / FILE)) as database:
        database.executescript(script)
    return folder / FOLDER / FILE


def test_format_1_opens_for_ever(tmp_path):
    made_by(FORMAT_1, tmp_path)
    with opened(tmp_path) as store:
        assert store.get("run") == b"\1\2"
        assert store.result("result").tests[0].verdict == "WA"
        assert store.announced() == {"t/A/0:40:00": "WA"}


def test_what_is_stored_is_there_next_time(tmp_path):
    with opened(tmp_path) as store:
        assert store.get("run") is store.result("result") is None
        store.put("run", b"old")
        store.put("run", b"new")
        store.announce({"a": "WA", "b": "AC"})
        store.announce({"a": "AC"})
    with opened(tmp_path) as store:
        assert store.get("run") == b"new"
        assert store.announced() == {"a": "AC", "b": "AC"}


@pytest.mark.parametrize(
    ("script", "words"),
    [
        (
            FORMAT_1 + "PRAGMA user_version = 2;",
            "has format 2, and this judge reads up to format 1",
        ),
        ("CREATE TABLE recipes (name);", "not a contest's store"),
    ],
)
def test_a_newer_or_foreign_store_is_refused_and_left_alone(tmp_path, script, words):
    path = made_by(script, tmp_path)
    before = path.read_bytes()
    with pytest.raises(UserError, match=words), opened(tmp_path):
        pass
    assert path.read_bytes() == before


def test_a_damaged_store_is_named(tmp_path):
    made_by(FORMAT_1, tmp_path).write_bytes(b"not a database" * 100)
    with (
        pytest.raises(UserError, match=r"verdicts\.sqlite: The store is damaged"),
        opened(tmp_path),
    ):
        pass
