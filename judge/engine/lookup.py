"""Finds the problem that a name or a path means."""

import os
from collections.abc import Callable
from pathlib import Path

from msgspec.structs import replace

from judge.cache import Cache
from judge.errors import UserError
from judge.model.problem import Problem
from judge.registry import Registry
from judge.spec.load import load_problem


def load(
    registry: Registry,
    cache: Cache,
    reference: str,
    base: Path | None,
    notify: Callable[[str], None],
) -> Problem:
    path = base / reference if base else Path(reference)
    installed = {name: Path(each.path).resolve() for name, each in registry.problems.items()}
    if reference in installed:
        if os.path.exists(path / "problem.yaml") and path.resolve() != installed[reference]:
            notify(f"{reference} means the installed problem; for the folder, say ./{reference}")
        name: str | None = reference
    elif os.path.lexists(path):
        folder = path.resolve().parent if path.name == "problem.yaml" else path.resolve()
        name = next((name for name, place in installed.items() if place == folder), None)
    elif path.suffix or os.sep in reference:
        raise UserError("there is no such problem", "Check the path.", path)
    else:
        try:
            registry.problems.require(reference)
        except UserError as error:
            raise UserError(f"{error.problem}, nor is any folder here", error.remedy) from None
    if name is None:
        return load_problem(path, cache)
    return replace(load_problem(installed[name], cache, name), trusted=True)
