"""Collects a site's pages, and renders those that have changed."""

import hashlib
from collections.abc import Callable, Mapping
from functools import cache, cached_property
from importlib import resources
from importlib.resources.abc import Traversable
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from ..json_file import encode
from . import folder
from .filters import FILTERS

_ASSETS = {"report.css": ".css", "report.js": ".js"}


class Site:
    def __init__(self) -> None:
        self._files: dict[str, folder.File] = {}

    def page(self, path: str, template: str, **context: object) -> None:
        """Adds a page, or replaces the one at that path. Its template also gets `root`, the
        relative address of the site's top."""
        self.cached_page(path, template, None, lambda: context)

    def cached_page(
        self, path: str, template: str, inputs: object, context: Callable[[], Mapping[str, object]]
    ) -> None:
        """Adds a page that is rendered again only when `inputs`, plain data, has changed."""

        def make() -> bytes:
            return render(template, root="../" * path.count("/"), **context())

        key = "" if inputs is None else digest((self._edition, template, inputs))
        self._files[path] = folder.File(make, key)

    def file(self, path: str, data: bytes) -> None:
        self._files[path] = folder.File(lambda: data)

    def write(self, target: Path) -> None:
        for name in _ASSETS:
            self.file(f"assets/{name}", asset(name).encode())
        # A page appears only after those that it links to.
        order = sorted(self._files, key=lambda p: (p.endswith("index.html"), -p.count("/")))
        folder.update(target, {path: self._files[path] for path in order})

    @cached_property
    def _edition(self) -> str:
        """Changes with the templates and the code that fills them."""
        places = (resources.files("judge.templates") / "pages", resources.files(__package__))
        return digest([str(asset("report.css")), *map(_texts, places)])


def render(template: str, **context: object) -> bytes:
    """With `standalone=True` the page holds its own styles, and needs no other file."""
    text = _environment().get_template(template).render(context)
    return text.encode(errors="replace")


def digest(value: object) -> str:
    return hashlib.sha256(encode(value)).hexdigest()[:16]


@cache
def asset(name: str) -> Markup:
    """Joins all the files of that type in templates/assets, in order of name."""
    files = sorted((resources.files("judge.templates") / "assets").iterdir(), key=str)
    return Markup("\n".join(f.read_text("utf-8") for f in files if f.name.endswith(_ASSETS[name])))


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("judge.templates", "pages"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.filters.update(FILTERS)
    environment.globals.update(asset=asset, standalone=False, root="", trail=())
    return environment


def _texts(place: Traversable) -> list[object]:
    return [
        _texts(child) if child.is_dir() else child.read_text("utf-8")
        for child in sorted(place.iterdir(), key=str)
        if child.name.endswith((".html", ".py")) or (child.is_dir() and child.name[0] != "_")
    ]
