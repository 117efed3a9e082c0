"""Makes other people's bytes safe to show, in a terminal or in a file."""

import re

# Controls, line separators, direction overrides, lone surrogates and non-characters.
_UNPRINTABLE = re.compile(
    "[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


def printable(data: bytes | str) -> str:
    """Keeps tabs and line ends; writes all else that cannot be printed as an escape."""
    text = data.decode("utf-8", "surrogateescape") if isinstance(data, bytes) else data
    return _UNPRINTABLE.sub(_escape, text.replace("\r\n", "\n"))


def clipped(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" if number == 1 else f"{number:,} {noun}s"


def _escape(match: re.Match[str]) -> str:
    code = ord(match[0])
    if 0xDC80 <= code <= 0xDCFF:  # a byte that was not UTF-8
        code -= 0xDC00
    return f"\\x{code:02x}" if code < 0x100 else f"\\u{code:04x}"
