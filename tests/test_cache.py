import os
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from judge.cache import GRACE_SECONDS, Cache


def fill(folder):
    (folder / "a").write_text("whole")


def test_one_of_many_fills_a_folder(tmp_path):
    calls = []

    def slowly(folder):
        calls.append(folder)
        time.sleep(0.1)
        fill(folder)

    with ThreadPoolExecutor(6) as threads:
        found = threads.map(lambda _: Cache(tmp_path).folder("k", "key", slowly), range(6))
    assert {(folder / "a").read_text() for folder in found} == {"whole"} and len(calls) == 1


@pytest.mark.parametrize("damage", [os.unlink, lambda path: os.truncate(path, 2)])
@pytest.mark.parametrize("name", ["files/a", "manifest"])
def test_a_damaged_entry_is_made_again(tmp_path, damage, name):
    cache = Cache(tmp_path)
    damage(cache.folder("k", "key", fill).parent / name)
    assert cache.existing_folder("k", "key") is None
    assert (cache.folder("k", "key", fill) / "a").read_text() == "whole"


def test_a_failed_fill_leaves_nothing(tmp_path):
    with pytest.raises(ZeroDivisionError):
        Cache(tmp_path).folder("k", "key", lambda folder: (fill(folder), 1 / 0))
    assert list((tmp_path / "k").iterdir()) == []


def test_the_bound_drops_what_was_unused_longest_but_nothing_in_use(tmp_path):
    for age, key in enumerate("abcd", 1):
        then = time.time() - GRACE_SECONDS - age
        os.utime(Cache(tmp_path).write("k", key, bytes(1 << 20)), (then, then))
    Cache(tmp_path).read("k", "d")
    Cache(tmp_path, bound_mib=2).trim()
    assert sorted(os.listdir(tmp_path / "k")) == ["a", "d"]
    Cache(tmp_path, bound_mib=0).trim()
    assert os.listdir(tmp_path / "k") == ["d"]
