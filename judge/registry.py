"""Finds plugins, loads each on its own, and remembers what came from where."""

import importlib
import sys
import traceback
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any, Generic, TypeVar
from zlib import crc32

import pluggy

from judge import api, hookspecs
from judge.errors import JudgeError, UserError, did_you_mean
from judge.text import clipped

T = TypeVar("T")
_DISTRIBUTION = "contest-judge"


@dataclass(frozen=True)
class Origin:
    """Where a plugin is: plain data, so that another process can load the same one."""

    label: str
    target: str | Path  # "module", "module:attribute", or a file


def find_origins(files: Sequence[Path] = ()) -> tuple[Origin, ...]:
    """The installed plugins, ours first, and then the files that the user named."""
    from importlib.metadata import entry_points

    found = []
    for entry in entry_points(group="judge"):
        owner = entry.dist.name if entry.dist else "unknown"
        found.append((owner != _DISTRIBUTION, f"{owner}:{entry.name}", entry.value))
    for file in files:
        if not file.is_file():
            raise UserError("no such plugin file", "Give --plugin the path of a .py file.", file)
    origins = [Origin(label, target) for _, label, target in sorted(found)]
    origins += [Origin(str(file), file.resolve()) for file in files]
    by_target: dict[str | Path, Origin] = {}
    for origin in origins:
        by_target.setdefault(origin.target, origin)
    return tuple(by_target.values())


def import_plugin(target: str | Path) -> object:
    if isinstance(target, Path):
        return _import_file(target)
    module, _, attributes = target.partition(":")
    plugin: object = importlib.import_module(module.strip())
    for attribute in filter(None, attributes.strip().split(".")):
        plugin = getattr(plugin, attribute)
    return plugin


def _import_file(path: Path) -> ModuleType:
    name = f"_judge_plugin_{crc32(bytes(path)):08x}"
    module = ModuleType(name)
    module.__file__ = str(path)
    sys.modules[name] = module
    # Compiled afresh: cached bytecode would miss an edit that keeps the size and the second.
    exec(compile(path.read_bytes(), path, "exec"), module.__dict__)
    return module


class Shelf(Mapping[str, T], Generic[T]):
    """The things of one kind, by name."""

    def __init__(self, kind: str, broken: list[str]) -> None:
        self.kind = kind
        self._broken = broken
        self._items: dict[str, T] = {}
        self.origins: dict[str, Origin] = {}

    def __getitem__(self, name: str) -> T:
        return self._items[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def add(self, name: str, item: T, origin: Origin) -> str:
        """Stores the item, under a numbered name if its own is taken, and returns that name."""
        free, number = name, 1
        while free in self._items:
            number += 1
            free = f"{name}~{number}"
        self._items[free], self.origins[free] = item, origin
        return free

    def require(self, name: str, file: Path | None = None) -> T:
        if name in self._items:
            return self._items[name]
        missing = f"no {self.kind} is named '{name}'"
        suggestion = did_you_mean(name, self)
        if self._broken and not suggestion:
            raise JudgeError(f"{missing}; it may be in {' or '.join(self._broken)}")
        choices = f"There are: {', '.join(self)}." if self else "Install the plugin that has it."
        raise UserError(missing, suggestion or choices, file)


class Registry:
    def __init__(self, origins: Sequence[Origin]) -> None:
        self.origins = tuple(origins)
        self.loaded: list[Origin] = []
        self.warnings: list[str] = []
        self._broken: list[str] = []
        self._solvers: dict[str, Shelf[api.Solver]] = {}
        self.checkers: Shelf[api.Checker] = Shelf("checker", self._broken)
        self.generators: Shelf[api.Generator] = Shelf("generator", self._broken)
        self.languages: Shelf[api.Language] = Shelf("language", self._broken)
        self.problems: Shelf[api.InstalledProblem] = Shelf("problem", self._broken)
        self.reporters: Shelf[api.Reporter] = Shelf("reporter", self._broken)
        self.validators: Shelf[api.Validator] = Shelf("validator", self._broken)
        self.visualisers: Shelf[api.Visualiser] = Shelf("visualiser", self._broken)
        for origin in origins:
            self._load(origin)

    @classmethod
    def load(cls, files: Sequence[Path] = ()) -> "Registry":
        return cls(find_origins(files))

    def solvers(self, problem: str) -> Shelf[api.Solver]:
        return self._solvers.get(problem) or Shelf(f"solver for {problem}", self._broken)

    @property
    def solved_problems(self) -> list[str]:
        return list(self._solvers)

    def source_files(self, origin: Origin) -> list[Path]:
        """The plugin's code, whose hash tells whether its stored results still hold."""
        if isinstance(origin.target, Path):
            return [origin.target]
        name = origin.target.partition(":")[0].strip()
        module = sys.modules[name]
        # A built-in's own package is enough: the judge's version stands for the rest.
        outermost = name.split(".")[0]
        names = (module.__package__ or "", "" if outermost == "judge" else outermost)
        packages = map(sys.modules.get, names)
        folders = {folder for package in packages for folder in getattr(package, "__path__", ())}
        files = {file for folder in folders for file in Path(folder).rglob("*.py")}
        return sorted(file for file in files | {Path(module.__file__ or "")} if file.is_file())

    def _load(self, origin: Origin) -> None:
        try:
            offered = _offered_by(import_plugin(origin.target))
        except (Exception, SystemExit) as error:
            self._broken.append(f"the broken plugin {origin.label}")
            self.warnings.append(f"plugin {origin.label} is skipped: {describe(error)}")
            return
        self.loaded.append(origin)
        if not offered and isinstance(origin.target, Path):
            self.warnings.append(f"plugin {origin.label} offers nothing. Is @hookimpl missing?")
        for kind, item in offered:
            shelf = self._shelf_for(kind, item)
            name = shelf.add(item.name, item, origin)
            if name != item.name:
                self.warnings.append(
                    f"{shelf.origins[item.name].label} and {origin.label} both have a "
                    f"{shelf.kind} named '{item.name}'; the second goes by '{name}'"
                )

    def _shelf_for(self, kind: str, item: Any) -> Shelf[Any]:
        if kind == "solvers":
            return self._solvers.setdefault(item.problem, self.solvers(item.problem))
        shelf: Shelf[Any] = getattr(self, kind)
        return shelf


_KINDS: dict[str, type[Any]] = {
    "checkers": api.Checker,
    "generators": api.Generator,
    "languages": api.Language,
    "problems": api.InstalledProblem,
    "reporters": api.Reporter,
    "solvers": api.Solver,
    "validators": api.Validator,
    "visualisers": api.Visualiser,
}


def _offered_by(plugin: object) -> list[tuple[str, Any]]:
    # A manager of its own, so that one plugin's fault never reaches another's call.
    manager = pluggy.PluginManager("judge")
    manager.add_hookspecs(hookspecs)
    manager.register(plugin)
    try:
        manager.check_pending()
    except pluggy.PluginValidationError:
        hooks = [f"judge_{kind}" for kind in _KINDS]
        unknown = next(name for name in vars(manager.hook) if name not in hooks and name[0] != "_")
        raise TypeError(f"there is no hook '{unknown}'. {did_you_mean(unknown, hooks)}") from None
    offered = []
    for kind, expected in _KINDS.items():
        for items in getattr(manager.hook, f"judge_{kind}")():
            for item in items if isinstance(items, list | tuple | Iterator) else [None]:
                if not isinstance(item, expected) or not isinstance(item.name, str):
                    raise TypeError(f"judge_{kind} must return a list of {expected.__name__}")
                if isinstance(item, api.Solver):
                    api.Verdict(item.expects)
                offered.append((kind, item))
    return offered


def describe(error: BaseException) -> str:
    """A plugin's exception in one line, with the place in the plugin where it arose."""
    frames = [
        frame
        for frame in traceback.extract_tb(error.__traceback__)
        if frame.filename != __file__ and "<frozen" not in frame.filename
    ]
    place = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
    text = " ".join(str(error).split())
    return clipped(f"{type(error).__name__}: {text}".rstrip(": "), 300) + place
