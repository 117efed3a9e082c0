"""The globs of submissions.yaml: `*` within one name, and `{a,b}`."""

import re
from fnmatch import fnmatchcase

MAX_ALTERNATIVES = 1000
MAX_LENGTH = 4000

_BRACES = re.compile(r"\{([^{}]*)\}")


class Glob:
    """Raises ValueError for a pattern with too many alternatives."""

    def __init__(self, pattern: str) -> None:
        literal = re.sub(r"[\[?]", r"[\g<0>]", pattern)
        self._alternatives = [text.strip("/").split("/") for text in _expanded(literal)]

    def matches(self, path: str) -> bool:
        parts = path.split("/")
        return any(len(glob) == len(parts) and _starts(parts, glob) for glob in self._alternatives)

    def covers(self, path: str) -> bool:
        """Whether it matches the path or a folder above it."""
        parts = path.split("/")
        return any(len(glob) <= len(parts) and _starts(parts, glob) for glob in self._alternatives)


def _starts(parts: list[str], glob: list[str]) -> bool:
    return all(map(fnmatchcase, parts, glob))


def _expanded(pattern: str) -> list[str]:
    done, pending = [], [pattern]
    while pending:
        text = pending.pop()
        if match := _BRACES.search(text):
            before, after = text[: match.start()], text[match.end() :]
            pending += [before + choice.strip() + after for choice in match[1].split(",")]
        else:
            done.append(text)
        if len(done) + len(pending) > MAX_ALTERNATIVES or len(text) > MAX_LENGTH:
            raise ValueError(pattern)
    return done
