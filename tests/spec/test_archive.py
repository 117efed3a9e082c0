"""Zips, sound and otherwise."""

import stat
import zipfile

import pytest

from judge.errors import UserError
from judge.spec.archive import unpack
from packages import NEW, cases, findings, load, read

pytestmark = pytest.mark.filterwarnings("ignore:Duplicate name")


def zipped(path, *members):
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members:
            archive.writestr(name, content)
    return path


def link(name):
    info = zipfile.ZipInfo(name)
    info.external_attr = (stat.S_IFLNK | 0o777) << 16
    return info


def patched(path, old, new):
    path.write_bytes(path.read_bytes().replace(old, new))
    return path


def encrypt_last(path):
    data = bytearray(path.read_bytes())
    data[data.rindex(b"PK\x01\x02") + 8] |= 1
    path.write_bytes(data)
    return path


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_text() for path in files}


PACKAGE = {"problem.yaml": NEW + "name: Sum\n", **cases("sample/1", "secret/1")}


@pytest.mark.parametrize("name", ["sum.zip", "sum.ZIP", "sum.kpp"])
@pytest.mark.parametrize("wrapper", ["", "sum/", "outer/sum/", "./"])
def test_a_zip_reads_as_its_folder_does(tmp_path, name, wrapper):
    members = [(wrapper + file, text) for file, text in PACKAGE.items()]
    litter = [("__MACOSX/._x", "x"), (wrapper + "data/secret/._2.in", "x"), (".DS_Store", "x")]
    problem, plain = read(zipped(tmp_path / name, *members, *litter)), load(tmp_path, PACKAGE)
    assert (problem.name, problem.title, problem.root) == (plain.name, plain.title, plain.root)
    assert problem.tests["secret/1"].input.read_text() == "secret/1\n"


def test_messages_name_the_zip_and_not_the_cache(tmp_path):
    warned = zipped(tmp_path / "a.zip", *(PACKAGE | {"problem.yaml": "nmae: x"}).items())
    assert findings(read(warned)).startswith(f"{warned}/problem.yaml:1: ")
    broken = zipped(tmp_path / "b.zip", *(PACKAGE | {"problem.yaml": "type: x"}).items())
    with pytest.raises(UserError, match=r"b\.zip/problem\.yaml:1: "):
        read(broken)


@pytest.mark.parametrize("name", ["../out.txt", "a/../../out.txt", "..\\out.txt", "{tmp}/out.txt"])
def test_nothing_is_written_outside_the_folder(tmp_path, name):
    archive = zipped(tmp_path / "a.zip", (name.format(tmp=tmp_path), "x"))
    with pytest.raises(UserError, match="outside the zip's folder"):
        unpack(archive, tmp_path / "in")
    assert not (tmp_path / "out.txt").exists()


def test_links_stay_inside_and_are_never_written_through(tmp_path):
    (tmp_path / "private").write_text("private")
    members = [("a", "A"), (link("in"), "a"), (link("up"), "../private")]
    members += [(link("abs"), str(tmp_path / "private")), (link("loop"), "loop")]
    members += [(link("d/here"), ".."), (link("chain"), "d/here/../private")]
    archive = zipped(tmp_path / "a.zip", *members)
    unpack(archive, tmp_path / "with", links=True)
    assert [
        n for n in ("in", "up", "abs", "loop", "chain") if (tmp_path / "with" / n).exists()
    ] == ["in"]
    unpack(archive, tmp_path / "without")
    assert contents(tmp_path / "without") == {"a": "A"}
    through = zipped(tmp_path / "b.zip", (link("d"), ".."), ("d/out.txt", "x"))
    with pytest.raises(UserError, match="cannot be unpacked"):
        unpack(through, tmp_path / "through", links=True)
    assert not (tmp_path / "out.txt").exists()


def test_size_count_and_depth_are_bounded(tmp_path):
    archive = zipped(tmp_path / "a.zip", ("a", "x" * (1 << 20)), ("b", "x"))
    assert unpack(archive, tmp_path / "fits", max_mib=2, max_files=2) == (1 << 20) + 1
    for bound, text in (({"max_mib": 1}, "more than 1 MiB"), ({"max_files": 1}, "than 1 files")):
        with pytest.raises(UserError, match=text):
            unpack(archive, tmp_path / "no", faults={}, **bound)
    with pytest.raises(UserError, match="40 folders deep"):
        unpack(zipped(tmp_path / "b.zip", ("d/" * 40 + "a", "x")), tmp_path / "no")
    assert not (tmp_path / "no").exists()


BAD = {
    "damaged": lambda path, *good: patched(zipped(path, ("b/x", "hello"), *good), b"hel", b"jel"),
    "password": lambda path, *good: encrypt_last(zipped(path, *good, ("b/x", "hello"))),
    "both named": lambda path, *good: zipped(path, ("b/x", "1"), ("b/x", "2"), *good),
    "outside": lambda path, *good: zipped(path, ("../b/x", "1"), *good),
}


@pytest.mark.parametrize("fault", BAD)
def test_one_bad_member_is_an_error_or_a_noted_fault(tmp_path, fault):
    archive = BAD[fault](tmp_path / "a.zip", ("a/x", "good"))
    with pytest.raises(UserError, match=fault):
        unpack(archive, tmp_path / "strict")
    faults = {}
    unpack(archive, tmp_path / "lenient", faults=faults)
    assert contents(tmp_path / "lenient") == {"a/x": "good"}
    assert list(faults) == ["b/x"]
    assert fault in faults["b/x"].problem


@pytest.mark.parametrize("size", [0, 10, 60])
def test_half_a_download_is_told_as_such(tmp_path, size):
    archive = zipped(tmp_path / "a.zip", *PACKAGE.items())
    archive.write_bytes(archive.read_bytes()[:size])
    with pytest.raises(UserError, match="not a zip, or it is damaged"):
        read(archive)


@pytest.mark.parametrize("raw", ["Jose\u0301".encode(), "José".encode(), "José".encode("cp850")])
def test_names_are_decoded_however_they_were_packed(tmp_path, raw):
    archive = patched(zipped(tmp_path / "a.zip", ("Q" * len(raw), "x")), b"Q" * len(raw), raw)
    unpack(archive, tmp_path / "out")
    assert contents(tmp_path / "out") == {"José": "x"}
