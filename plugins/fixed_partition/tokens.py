"""Reads a text word by word, and knows the line of each."""

import re

_TOKEN = re.compile(r"\S+", re.ASCII)
_SHOWN = 24


class Tokens:
    def __init__(self, text: str) -> None:
        self._text = text
        self._matches = _TOKEN.finditer(text)
        self.position = 0  # of the last token taken

    def take(self) -> str:
        """The next token, or the empty string at the end."""
        match = next(self._matches, None)
        if match is None:
            return ""
        self.position = match.start()
        return match[0]

    def line(self, position: int | None = None) -> int:
        return self._text.count("\n", 0, self.position if position is None else position) + 1


def quoted(token: str) -> str:
    """A token as a message shows it: short, and with odd characters as escapes."""
    if len(token) <= _SHOWN:
        return ascii(token)
    return f"{token[:_SHOWN]!a}… ({len(token):,} characters)"
