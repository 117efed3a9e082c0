"""T29 and T30: test files that were saved on Windows."""

import codecs

import pytest

from setting import judged, package, verdicts, verified
from support import judge, write

# It minds a stray CR or byte order mark, as a program in C would.
ADDER = """import sys
line = sys.stdin.buffer.readline()
assert line == b"1 2\\n"
print(3)
"""
WINDOWS = {
    "secret/crlf": (b"1 2\r\n", b"3\r\n"),
    "secret/mark": (b"1 2\n\n", codecs.BOM_UTF8 + b"3\n"),
    "secret/marked-input": (codecs.BOM_UTF8 + b"1 2\r\n\r\n\r\n", b"3\n"),
}


@pytest.mark.parametrize("checker", ["tokens", "exact"])
def test_t29_crlf_and_a_byte_order_mark_change_nothing(tmp_path, checker):
    problem = package(tmp_path / "p", tests=WINDOWS)
    (result,) = judged(problem, {"add.py": ADDER}, "--checker", checker).values()
    assert verdicts(result) == ["AC"] * 3


def test_t29_verifying_warns_and_names_the_files(tmp_path):
    done, _ = verified(package(tmp_path / "p", tests=WINDOWS), tmp_path)
    assert done.returncode == 0
    assert "warning: " + f"{tmp_path}/p/data/secret/crlf.in: this file has CRLF" in done.stdout
    assert "Likewise: data/secret/crlf.ans, data/secret/marked-input.in\n" in done.stdout
    assert "data/secret/mark.ans: this file starts with a UTF-8 byte order mark" in done.stdout


def test_t30_an_answer_in_utf16_is_refused_by_name(tmp_path):
    problem = package(tmp_path / "p", tests={"secret/1": ("1 2\n", "3\n".encode("utf-16"))})
    done = judge("run", problem, write(tmp_path, {"add.py": ADDER}) / "add.py")
    assert done.returncode == 2
    assert "data/secret/1.ans: this test file is saved as UTF-16" in done.stderr
    done, results = verified(problem, tmp_path)
    errors = [each for each in results["findings"] if each["level"] == "error"]
    assert done.returncode == 1
    assert [(each["file"], each["text"]) for each in errors] == [
        ("data/secret/1.ans", "this test file is saved as UTF-16.")
    ]
