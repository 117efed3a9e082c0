"""A contest that is judged while it runs, by commands that overlap or are killed."""

import contextlib
import json
import re
import signal
import sqlite3
import subprocess
import sys
import time
from datetime import UTC, datetime, timedelta

import contests
from contests import board, files_of
from support import judge, write

STARTED = datetime.now(UTC) - timedelta(hours=1)
RUNNING = contests.SETTINGS.replace("2020-03-07T09:00:00Z", STARTED.isoformat())
COUNT = 10
EXPECTED = [(1 + n, f"t{n}", 1, f"0:{22 + 2 * n}:00") for n in range(COUNT // 2)]


def distinct_submissions(path):
    """Each team is wrong once, and right a minute later."""
    texts = [(contests.WRONG, contests.RIGHT)[n % 2] + f"# {n}\n" for n in range(COUNT)]
    rows = "".join(f"t{n // 2},A,0:{n + 1:02}:00,s/{n}.py\n" for n in range(COUNT))
    return contests.folder(path, rows, files={f"s/{n}.py": text for n, text in enumerate(texts)})


@contextlib.contextmanager
def started(*arguments):
    command = [sys.executable, "-P", "-m", "judge", "contest", *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process
        finally:
            process.kill()


def while_running(process):
    deadline = time.monotonic() + 200
    while process.poll() is None:
        assert time.monotonic() < deadline
        yield
        time.sleep(0.002)


def stored(folder, table):
    address = f"{(folder / '.judge/verdicts.sqlite').as_uri()}?mode=ro"
    try:
        with contextlib.closing(sqlite3.connect(address, uri=True)) as database:
            return database.execute(f"SELECT count(*) FROM {table}").fetchone()[0]
    except sqlite3.OperationalError:
        return 0


def judged(output):
    return int(re.search(r"(\d+) judged now", output)[1])


def test_a_killed_run_loses_nothing(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    folder, site = distinct_submissions(tmp_path / "c"), tmp_path / "site"
    arguments = (folder, "--html", site, "--scoreboard", tmp_path / "board.json", "--jobs", "2")

    def kill_when(has_come):
        with started(*arguments) as process:
            for _ in while_running(process):
                if has_come():
                    process.kill()
        assert process.returncode == -signal.SIGKILL
        assert has_come()

    kill_when((folder / ".judge/verdicts.sqlite").exists)
    kill_when(lambda: stored(folder, "runs") > 0)
    kill_when(lambda: stored(folder, "results") >= 3)
    left = COUNT - stored(folder, "results")
    assert judged(judge("contest", folder, check=True).stdout) == left
    kill_when(lambda: any(site.glob("*/*")))
    assert judged(judge("contest", *arguments, check=True).stdout) == 0
    assert board(tmp_path / "board.json") == EXPECTED
    judge("contest", folder, "--html", tmp_path / "clean", check=True)
    assert files_of(site).keys() == files_of(tmp_path / "clean").keys()


def test_two_runs_at_once_judge_each_submission_once(tmp_path):
    folder, out = distinct_submissions(tmp_path / "c"), tmp_path / "board.json"
    arguments = (folder, "--html", tmp_path / "site", "--scoreboard", out)
    with started(*arguments) as one, started(*arguments) as other:
        counts = [judged(each.communicate(timeout=200)[0]) for each in (one, other)]
        assert (one.returncode, other.returncode) == (0, 0)
    assert sorted(counts) == [0, COUNT]
    assert board(out) == EXPECTED


def test_a_half_written_row_waits_and_a_reader_sees_only_whole_files(tmp_path):
    rows = "t,A,0:10:00,s/right.py\nu,A,0:20:00,s/right.py\n"
    folder, site = contests.folder(tmp_path / "c", rows[:-6], RUNNING), tmp_path / "site"
    page, out = site / "index.html", tmp_path / "board.json"
    arguments = (folder, "--public", "--html", site, "--scoreboard", out)
    done = judge("contest", *arguments, check=True)
    assert "submissions.csv:3: left for the next run" in done.stderr
    assert board(out) == [(1, "t", 1, "0:10:00")]
    assert json.loads(out.read_text())["state"]["ended"] is None

    write(folder, {"submissions.csv": contests.HEADER + rows})
    before = page.read_bytes()
    with page.open("rb") as slow_reader, started(*arguments) as process:
        for _ in while_running(process):
            assert page.read_text().rstrip().endswith("</html>")
            assert board(out)
        assert slow_reader.read() == before != page.read_bytes()
    assert board(out) == [(1, "t", 1, "0:10:00"), (2, "u", 1, "0:20:00")]
