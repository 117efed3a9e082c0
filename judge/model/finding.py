"""A remark about a problem, from reading or verifying it."""

from typing import Literal

from msgspec import Struct

from judge.errors import located


class Finding(Struct, frozen=True):
    # "review" asks a person to look; it is not known to be a fault.
    level: Literal["error", "warning", "review", "note"]
    text: str
    remedy: str = ""
    file: str = ""
    line: int | None = None

    def __str__(self) -> str:
        return f"{located(self.text, self.file, self.line)} {self.remedy}".rstrip()
