"""Starts a problem package."""

from pathlib import Path
from uuid import uuid4

from judge.scaffold.folder import fill, name_of


def write_problem(folder: Path) -> None:
    fill(folder, "problem", {"name": name_of(folder), "uuid": uuid4()})
