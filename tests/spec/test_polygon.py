"""Polygon packages."""

import pytest

from packages import ECHO, failing, findings, folder_of, load, refusal, run

XML = """<?xml version="1.0" encoding="utf-8" standalone="no"?>
<problem revision="3" short-name="sum">
  <names><name language="russian" value="Сумма"/><name language="english" value="Sum"/></names>
  <judging input-file="" output-file="">
    <testset name="tests">
      <time-limit>2500</time-limit>
      <memory-limit>268435456</memory-limit>
      <test-count>4</test-count>
      <input-path-pattern>tests/%02d</input-path-pattern>
      <answer-path-pattern>tests/%02d.a</answer-path-pattern>
      <tests>
        <test method="manual" sample="true"/>
        <test method="generated" cmd="gen 2"/>
        <test method="manual"/>
        <test method="manual"/>
      </tests>
    </testset>
  </judging>
  <files><resources><file path="files/testlib.h"/><file path="files/olymp.sty"/></resources></files>
  <assets>
    <checker type="testlib">
      <source path="files/check.py" type="python.3"/>
      <testset><test-count>0</test-count></testset>
    </checker>
    <validators><validator><source path="files/val.cpp" type="cpp.g++17"/>
      <testset>
        <input-path-pattern>files/tests/%02d</input-path-pattern>
        <tests><test verdict="valid"/><test verdict="invalid"/></tests>
      </testset>
    </validator></validators>
    <solutions>
      <solution tag="wrong-answer"><source path="solutions/wa.py" type="python.3"/></solution>
      <solution tag="main"><source path="solutions/ok.py" type="python.3"/></solution>
      <solution tag="do-not-run"><source path="solutions/no.py" type="python.3"/></solution>
    </solutions>
  </assets>
</problem>
"""
CHECKER = """import sys
output, answer = (open(path).read() for path in sys.argv[2:4])
if output == "half\\n":
    print("points 50", file=sys.stderr)
    sys.exit(7)
sys.exit(output != answer)
"""
FILES = {f"tests/0{n}{end}": f"t{n}\n" for n in range(1, 5) for end in ("", ".a")} | {
    "files/check.py": CHECKER,
    "files/val.cpp": "x",
    "files/testlib.h": "x",
    "files/tests/02": "x",
    "solutions/ok.py": ECHO,
    "solutions/wa.py": failing(wrong="t2"),
    "statement-sections/english/legend.tex": "Add.",
    "statement-sections/english/input.tex": "Two numbers.",
}


def package(*changes):
    xml = XML
    for old, new in changes:
        assert old in xml
        xml = xml.replace(old, new, 1)
    return FILES | {"problem.xml": xml}


def grouped(needs_of_first=""):
    groups = f"""</tests><groups>
      <group name="1" points-policy="complete-group">{needs_of_first}</group>
      <group name="2" points-policy="each-test">{needing(1)}</group>
    </groups>"""
    return [
        ('sample="true"', 'sample="true" group="1" points="0.0"'),
        ('cmd="gen 2"', 'group="1" points="40.0"'),
        ('"manual"/>', '"manual" group="2" points="20.0"/>'),
        ('"manual"/>', '"manual" group="2" points="40.0"/>'),
        ("</tests>", groups),
    ]


def needing(group):
    return f'<dependencies><dependency group="{group}"/></dependencies>'


def test_a_package_is_read(tmp_path):
    problem = load(tmp_path, package())
    assert (problem.title, problem.time_limit, problem.memory_mib) == ("Sum", 2.5, 256)
    assert [(name, test.sample) for name, test in problem.tests.items()] == [
        ("01", True),
        ("02", False),
        ("03", False),
        ("04", False),
    ]
    assert (problem.scoring, problem.interactor, problem.input_file) == (False, None, None)
    assert [(each.name, each.expectation.label) for each in problem.examples] == [
        ("ok.py", "AC"),
        ("wa.py", "WA"),
    ]
    assert list(problem.validators[0].program.files) == ["testlib.h", "val.cpp"]
    assert [check.test.name for check in problem.validation_tests] == ["validator-tests/02"]
    assert problem.statement.text == "Add.\n\n\\section*{Input}\nTwo numbers."
    assert findings(problem) == ""


def test_an_interactive_problem_needs_no_answers(tmp_path):
    interactor = '<assets><interactor><source path="files/val.cpp"/></interactor>'
    files = package(("<assets>", interactor))
    problem = load(tmp_path, {name: text for name, text in files.items() if name[-2:] != ".a"})
    assert (problem.interactor.name, problem.checkers[0].name) == ("val.cpp", "check.py")


def test_groups_points_and_dependencies(tmp_path):
    percent = ("<judging", '<judging treat-points-from-checker-as-percent="true"')
    files = package(*grouped(), percent) | {
        "third.py": failing(wrong="t3"),
        "half.py": "print(input().replace('t4', 'half'))",
    }
    folder = folder_of(tmp_path, files)
    named = ["solutions/ok.py", "solutions/wa.py", "third.py", "half.py"]
    results, problem = run(folder, *(folder / name for name in named), status=1)
    assert problem["max_score"] == 100
    assert {
        name.rpartition("/")[2]: (each["score"], len(each["tests"]))
        for name, each in results.items()
    } == {"ok.py": (100, 4), "wa.py": (0, 2), "third.py": (80, 4), "half.py": (80, 4)}


GRADER = '<file path="files/g.cpp"><assets><asset name="solution"/></assets></file></resources>'


@pytest.mark.parametrize(
    ("changes", "line", "words"),
    [
        ([("</names>", "</name>")], 3, "not valid XML"),
        ([("<problem ", '<!DOCTYPE a [<!ENTITY b "c">]><problem ')], 2, "DOCTYPE"),
        ([("<names>", "<a>" * 50)], 3, "nested more than 40"),
        ([(">2500<", ">2 s<")], 6, "needs a positive number"),
        ([(">4<", ">5<")], 8, "5 tests are counted, but 4 are listed"),
        ([("tests/%02d<", "tests/%s<")], 9, "one place for the number"),
        ([("tests/%02d<", "../%02d<")], None, "leads out of the problem's folder"),
        ([("tests/%02d<", "tests/%03d<")], None, "create a full package"),
        ([("<judging", '<judging run-count="2"')], 4, "repeated runs"),
        ([('input-file=""', 'input-file="a/b"')], 4, "with no folder"),
        ([('type="testlib"', 'type="ejudge"')], 21, "a checker of type 'ejudge'"),
        ([("</resources>", GRADER)], 19, "grader built into each solution"),
        (grouped(needing(2)), 5, "depend on one another"),
        (grouped(needing(9)), 17, "depends on '9', which has no tests"),
    ],
)
def test_what_cannot_be_judged_rightly_is_refused_by_name(tmp_path, changes, line, words):
    error = refusal(tmp_path, package(*changes))
    assert (error.line, words in str(error)) == (line, True), error
