"""Times as a contest's files write them: H:MM:SS, or a timestamp."""

import re
from datetime import datetime

_SPAN = re.compile(r"([-+]?)(\d{1,5}):([0-5]\d):([0-5]\d)(?:[.,](\d{1,9}))?", re.ASCII)
_TIMESTAMP = re.compile(
    r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)[T ] *(\d\d?)(:\d\d(?::\d\d(?:[.,]\d+)?)?)"
    r" *(Z|UTC|GMT|[-+]\d\d(?::?\d\d)?)?",
    re.ASCII | re.IGNORECASE,
)


def span_seconds(text: str) -> float | None:
    """None unless it is H:MM:SS. A shorter form could be hours or minutes."""
    match = _SPAN.fullmatch(text)
    if not match:
        return None
    sign, hours, minutes, seconds, fraction = match.groups("0")
    whole = int(hours) * 3600 + int(minutes) * 60 + int(seconds)
    return float(f"{sign}{whole}.{fraction}") + 0.0  # never a negative zero


def timestamp(text: str) -> datetime | None:
    """None unless it is a date, year first, and a time. It has a zone only if it names one."""
    match = _TIMESTAMP.fullmatch(text)
    if not match:
        return None
    year, month, day, hour, rest, zone = match.groups("")
    zone = "Z" if zone.isalpha() else zone
    try:
        return datetime.fromisoformat(f"{year}-{month:0>2}-{day:0>2}T{hour:0>2}{rest}{zone}")
    except ValueError:
        return None


def span_text(seconds: float) -> str:
    minutes, second = divmod(int(abs(seconds)), 60)
    return f"{'-' if seconds < 0 else ''}{minutes // 60}:{minutes % 60:02}:{second:02}"
