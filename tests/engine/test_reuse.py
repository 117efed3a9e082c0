import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest
from sums import RIGHT, checker_plugin, essence, run, sums

from support import judge, write


@pytest.fixture
def reused(tmp_path):
    """Runs with --reuse, and gives the tests that were really run."""
    sums(tmp_path, tests=2)
    write(tmp_path, {"a.py": RIGHT, "b.py": "# another\n" + RIGHT})

    def again(*options, **more):
        env = {"XDG_CACHE_HOME": tmp_path / "cache"}
        results, done = run(tmp_path, "sum", "a.py", "b.py", "--reuse", *options, env=env, **more)
        tests = [(name, test) for name, result in results.items() for test in result["tests"]]
        fresh = {f"{name} {test['name']}" for name, test in tests if not test.get("reused")}
        assert f"reused {len(tests) - len(fresh)} of {len(tests)}" in done.stderr
        return fresh

    return again


def test_only_what_an_edit_affects_is_run(tmp_path, reused):
    assert len(reused()) == 6
    assert reused() == set()
    write(tmp_path, {"sum/data/secret/02.in": "1 1\n"})
    assert reused() == {"a.py secret/02", "b.py secret/02"}
    write(tmp_path, {"b.py": "# changed\n" + RIGHT})
    assert reused() == {"b.py sample/1", "b.py secret/01", "b.py secret/02"}
    write(tmp_path, {"sum/data/secret/02.ans": "7\n"})
    assert reused(status=1) == {"a.py secret/02", "b.py secret/02"}
    assert len(reused("--time-limit", 3)) == 6


def test_an_edited_checker_runs_all_again_and_a_je_is_never_kept(tmp_path, reused):
    options = ("--plugin", "c.py", "--checker", "c")
    body = f"return Outcome('AC' if os.path.exists({str(tmp_path / 'mended')!r}) else 'JE')"
    write(tmp_path, {"c.py": checker_plugin("c", body)})
    reused(*options, status=3)
    write(tmp_path, {"mended": ""})
    assert len(reused(*options, status=0)) == 6
    write(tmp_path, {"c.py": checker_plugin("c", body.replace("AC", "WA"))})
    assert len(reused(*options, status=1)) == 2


def test_any_part_of_the_cache_may_be_deleted_or_damaged(tmp_path, reused):
    reused()
    for file in (tmp_path / "cache/judge/runs").iterdir():
        file.write_bytes(file.read_bytes()[:9])
    shutil.rmtree(next((tmp_path / "cache/judge/builds").glob("*/files/program")))
    assert len(reused(status=0)) == 6


def test_two_judges_share_an_empty_cache(tmp_path):
    folders = [write(tmp_path / name, {"a.py": RIGHT}) for name in ("one", "two")]
    env = {"XDG_CACHE_HOME": tmp_path / "cache"}

    def judged(folder):
        return essence(run(folder, sums(folder), "a.py", "--reuse", env=env, status=0)[0])

    with ThreadPoolExecutor(2) as threads:
        first, second = threads.map(judged, folders)
    assert first == second


def test_a_cache_that_cannot_be_made_is_named(tmp_path):
    write(tmp_path, {"a.py": RIGHT})
    done = judge(
        "run", sums(tmp_path), tmp_path / "a.py", env={"XDG_CACHE_HOME": tmp_path / "a.py"}
    )
    assert done.returncode == 2 and "Set XDG_CACHE_HOME" in done.stderr
