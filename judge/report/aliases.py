"""Public names for secret tests and groups, whose own names often give the trap away."""

import re
from collections.abc import Iterable

from judge.model.results import TestInfo

_TELLS_NOTHING = re.compile(
    r"|samples?|secret|tests|(g|s|st|set|sub|group|subtask|testgroup)?[-_ ]?\d{1,3}", re.IGNORECASE
)


class Aliases:
    """The names of one problem. A test that the problem does not list counts as secret."""

    def __init__(self, tests: Iterable[TestInfo]) -> None:
        self._samples: set[str] = set()
        self._tests: dict[str, str] = {}
        self._groups: dict[str, str] = {}
        for test in tests:
            if test.sample:
                self._samples.add(test.name)
                self._tests[test.name] = test.name
            else:
                self.test(test.name)

    def is_sample(self, name: str) -> bool:
        return name in self._samples

    def test(self, name: str) -> str:
        """A secret test is numbered by its place among all the tests."""
        return self._tests.setdefault(name, f"secret test {len(self._tests) + 1}")

    def group(self, name: str) -> str:
        """Keeps a name such as `secret/subtask2`, to which the statement may refer."""
        if name not in self._groups:
            parent, slash, last = name.rpartition("/")
            prefix = self.group(parent) + slash if slash else ""
            if not _TELLS_NOTHING.fullmatch(last):
                elder = sum(each.rpartition("/")[0] == parent for each in self._groups if each)
                last = f"group #{elder + 1}"
            self._groups[name] = prefix + last
        return self._groups[name]
