"""The two ways a command fails: the user's mistake (exit 2) and the judge's fault (exit 3)."""

from collections.abc import Iterable
from difflib import get_close_matches
from pathlib import Path


class UserError(Exception):
    """A mistake that the user can mend, told as one message with its place and remedy."""

    def __init__(
        self,
        problem: str,
        remedy: str = "",
        file: Path | str | None = None,
        line: int | None = None,
        excerpt: str = "",
    ) -> None:
        super().__init__(problem, remedy, file, line, excerpt)
        self.problem = problem
        self.remedy = remedy
        self.file = file
        self.line = line
        self.excerpt = excerpt

    def __str__(self) -> str:
        parts = (located(self.problem, self.file, self.line), self.excerpt, self.remedy)
        return "\n".join(part for part in parts if part)


class JudgeError(Exception):
    """A fault of the host, the problem or a checker. Never the submission's: it becomes JE."""


def located(text: str, file: Path | str | None, line: int | None = None) -> str:
    if not file:
        return text
    return f"{file}:{line}: {text}" if line else f"{file}: {text}"


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """A sentence that suggests the nearest choice, or nothing when none is near."""
    by_folded = {choice.casefold(): choice for choice in choices}
    near = get_close_matches(word.casefold(), by_folded, n=1)
    return f"Did you mean '{by_folded[near[0]]}'?" if near else ""
