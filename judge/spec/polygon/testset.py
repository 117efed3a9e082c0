"""A Polygon testset: its tests, groups and points."""

import os
import re
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from xml.etree.ElementTree import Element

from msgspec.structs import replace

from judge.errors import UserError
from judge.model.problem import Group, Inline, ScoreRule, Test
from judge.spec.package import Package
from judge.spec.polygon.xml_file import XmlFile

_NUMBER_FORMAT = re.compile(r"%0?[1-9]?d")
_GET_FULL = (
    "This looks like a standard package, whose tests were never generated. "
    "In Polygon, create a full package and download its Linux zip."
)


def numbered_path(package: Package, xml: XmlFile, testset: Element, kind: str, number: int) -> Path:
    element = xml.child(testset, f"{kind}-path-pattern")
    name, uses = _NUMBER_FORMAT.subn(lambda match: match[0] % number, (element.text or "").strip())
    if uses != 1:
        raise xml.error(element, "this pattern needs one place for the number, such as %02d")
    return package.tree.named(name)


def read_tests(
    package: Package, xml: XmlFile, testset: Element, interactive: bool
) -> list[tuple[Test, Element]]:
    elements = testset.findall("tests/test")
    stated = xml.child(testset, "test-count")
    if (count := xml.number(stated)) != len(elements):
        raise xml.error(stated, f"{count:g} tests are counted, but {len(elements)} are listed")
    tests = []
    for number, element in enumerate(elements, 1):
        input = numbered_path(package, xml, testset, "input", number)
        answer = numbered_path(package, xml, testset, "answer", number)
        for path in (input,) if interactive else (input, answer):
            if not os.path.lexists(path):
                raise UserError(f"a file of test {number} is missing", _GET_FULL, path)
        test = Test(
            name=str(number).zfill(max(2, len(str(len(elements))))),
            input=package.tree.file(input),
            answer=package.tree.optional(answer) or Inline(""),
            sample=element.get("sample") == "true",
            description=element.get("description") or element.get("cmd") or "",
            validator_args={"": place_args(testset, element)},
            points=xml.number(element, "points"),
        )
        tests.append((test, element))
    return tests


def place_args(testset: Element, test: Element) -> tuple[str, ...]:
    """How testlib is told where a test lies."""
    group = test.get("group")
    return ("--testset", testset.get("name", "tests"), *(("--group", group) if group else ()))


def is_scoring(testset: Element) -> bool:
    return any("points" in element.attrib for element in testset.findall("tests/test")) or any(
        element.get("points", "0").strip("0.") for element in testset.findall("groups/group")
    )


def scored_groups(
    xml: XmlFile, testset: Element, listed: list[tuple[Test, Element]], percent: bool
) -> tuple[Group, dict[str, Test]]:
    members: dict[str, list[Test]] = {}
    for test, element in listed:
        members.setdefault(element.get("group", ""), []).append(test)
    declared = {group.get("name", ""): group for group in testset.findall("groups/group")}
    needs = {name: _dependencies(xml, declared, name, members) for name in members}
    rule: ScoreRule = "percent" if percent else "bounded"
    if not any(test.points for test, _ in listed) and not any(
        xml.number(group, "points") for group in declared.values()
    ):
        rule = "free"  # the checker alone gives points
    groups, tests = [], dict[str, Test]()
    for name in _in_order(xml, testset, needs):
        group, scored = _group(xml, name, declared.get(name), members[name], rule)
        groups.append(replace(group, requires=tuple(map(_group_name, needs[name]))))
        tests |= {test.name: test for test in scored}
    if list(members) == [""]:
        return replace(groups[0], name=""), tests
    best = None if rule == "free" else sum(group.max_score or 0 for group in groups)
    return Group(name="", children=tuple(groups), stop_on_reject=False, max_score=best), tests


def _group(
    xml: XmlFile, name: str, element: Element | None, tests: list[Test], rule: ScoreRule
) -> tuple[Group, list[Test]]:
    best = sum(test.points for test in tests)
    whole = element is not None and element.get("points-policy") == "complete-group"
    if element is not None and whole:
        best = xml.number(element, "points") or best
        tests = [replace(test, points=best) for test in tests]
    group = Group(
        name=_group_name(name),
        children=tuple(test.name for test in tests),
        stop_on_reject=whole,
        aggregation="min" if whole else "sum",
        max_score=None if rule == "free" else best,
    )
    return group, [replace(t, score_rule=rule) if t.points or rule == "free" else t for t in tests]


def _group_name(name: str) -> str:
    return f"group {name}" if name else "other tests"


def _dependencies(
    xml: XmlFile, declared: dict[str, Element], name: str, members: dict[str, list[Test]]
) -> list[str]:
    elements = declared[name].findall("dependencies/dependency") if name in declared else []
    for element in elements:
        if element.get("group") not in members:
            problem = f"group {name} depends on '{element.get('group')}', which has no tests"
            raise xml.error(element, problem, "Remove the dependency.")
    return [element.attrib["group"] for element in elements]


def _in_order(xml: XmlFile, testset: Element, needs: dict[str, list[str]]) -> list[str]:
    """As the tests are numbered, unless a group must wait for a later one."""
    position = {name: index for index, name in enumerate(needs)}
    if all(position[other] < position[name] for name in needs for other in needs[name]):
        return list(needs)
    try:
        return list(TopologicalSorter(needs).static_order())
    except CycleError as error:
        problem = f"these groups depend on one another: {', '.join(error.args[1][1:])}"
        raise xml.error(testset, problem, "Remove one dependency.") from None
