"""A programming language, as a plugin describes it."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Language:
    name: str
    title: str
    extensions: tuple[str, ...]
