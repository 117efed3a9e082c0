"""Finds a problem's statement, and packs it with the images that it shows."""

import base64
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Literal

from judge.errors import UserError
from judge.model.program import MIB
from judge.model.results import Statement
from judge.spec.package import Package
from judge.spec.text_file import read_bytes
from judge.text import clipped, printable

MAX_TEXT_MIB = 1
MAX_PDF_MIB = 16
MAX_IMAGE_MIB = 4
MAX_IMAGES_MIB = 16
MAX_IMAGES = 200
MAX_DIALOGUES = 50
MAX_DIALOGUE_CHARACTERS = 4096

# In order of preference.
_FORMATS: dict[str, Literal["markdown", "latex", "text", "pdf"]] = {
    ".md": "markdown",
    ".tex": "latex",
    ".pdf": "pdf",
    ".txt": "text",
}
_IMAGE_TYPES = {
    ".png": "image/png",
    ".jpg": "image/jpeg",
    ".jpeg": "image/jpeg",
    ".svg": "image/svg+xml",
    ".gif": "image/gif",
    ".webp": "image/webp",
    ".pdf": "application/pdf",
}
_FILE_NAME = re.compile(
    r"(?:problem|statement|enunciado|testo)(?:\.([a-z]{2,3}(?:-[a-z]{2})?))?(\.md|\.tex|\.pdf|\.txt)",
    re.IGNORECASE,
)
_IMAGE_USE = re.compile(
    r"\\includegraphics\*?\s{0,9}(?:\[[^\[\]]{0,200}\]\s{0,9})?\{([^{}]{1,300})\}"
    r"|\\illustration\s{0,9}\{[^{}]{0,40}\}\s{0,9}\{([^{}]{1,300})\}"
    r"|\]\(<([^<>\n]{1,300})>"
    r"|\]\(([^\s()]{1,300})"
    r"|\]: {1,9}(\S{1,300})"
    r"|\bsrc=[\"']([^\"']{1,300})"
)
_LATEX_TITLES = (r"%% ?plainproblemname:(.{1,200})", r"\\problemname\{([^{}\\]{1,200})\}")


def find_statement(package: Package) -> Path | None:
    """English before other languages, and a format that a page can hold before a PDF."""
    for name in ("statement", "problem_statement", "testo", ""):
        files = package.tree.listing(package.root / name).files
        matches = [match for match in map(_FILE_NAME.fullmatch, files) if match]
        if matches:
            return files[min(matches, key=_preference)[0]]
    return None


def read_statement(package: Package, path: Path, edit: Callable[[str], str]) -> Statement:
    match = _FILE_NAME.fullmatch(path.name)
    language = (match and match[1]) or "en"
    format = _FORMATS.get(path.suffix.lower())
    if format is None:
        problem = f"a statement cannot be a '{path.suffix}' file"
        raise UserError(problem, "Save it as Markdown, LaTeX, text or PDF.", path)
    if format == "pdf":
        package.tree.file(path)
        return Statement(format="pdf", text=_base64(path, MAX_PDF_MIB), language=language)
    text = edit(package.text(path, MAX_TEXT_MIB))
    images = {} if format == "text" else read_images(package, path.parent, text)
    return Statement(format=format, text=text, language=language, images=images)


def read_dialogues(package: Package) -> tuple[str, ...]:
    """The samples that are only a dialogue, and so are no tests."""
    files = package.tree.listing(package.root / "data/sample").files
    alone = [
        path
        for path in files.values()
        if path.suffix == ".interaction" and f"{path.stem}.in" not in files
    ]
    texts = (package.text(path, MAX_TEXT_MIB) for path in alone[:MAX_DIALOGUES])
    return tuple(clipped(printable(text), MAX_DIALOGUE_CHARACTERS) for text in texts)


def title_in(statement: Statement | None) -> str:
    if statement and statement.format == "latex":
        for pattern in _LATEX_TITLES:
            if match := re.search(pattern, statement.text):
                return match[1].strip()
    return ""


def read_images(package: Package, folder: Path, text: str) -> dict[str, str]:
    """Only images that the text names, and only from its folder."""
    names = dict.fromkeys(match[match.lastindex or 0] for match in _IMAGE_USE.finditer(text))
    images: dict[str, str] = {}
    for name in list(names)[: 10 * MAX_IMAGES]:
        with package.dispensable("the image", "warning"):
            if path := _image_file(package, folder, name):
                package.tree.file(path)
                data = _base64(path, MAX_IMAGE_MIB)
                images[name] = f"data:{_IMAGE_TYPES[path.suffix.lower()]};base64,{data}"
        if len(images) > MAX_IMAGES or sum(map(len, images.values())) > MAX_IMAGES_MIB * MIB:
            del images[name]
            text = f"a statement shows at most {MAX_IMAGES} images, of {MAX_IMAGES_MIB} MiB in all."
            package.warn(text, "Use fewer or smaller ones.", folder)
            break
    return images


def _image_file(package: Package, folder: Path, name: str) -> Path | None:
    from urllib.parse import unquote

    name = unquote(name.strip())
    if name.startswith("/") or ".." in name.split("/") or "\0" in name:
        return None
    paths = (package.tree.named(name + suffix, folder) for suffix in ("", *_IMAGE_TYPES))
    return next((p for p in paths if p.suffix.lower() in _IMAGE_TYPES and os.path.lexists(p)), None)


def _preference(match: re.Match[str]) -> tuple[bool, int]:
    return not (match[1] or "en").startswith("en"), list(_FORMATS).index(match[2].lower())


def _base64(path: Path, max_mib: float) -> str:
    return base64.b64encode(read_bytes(path, max_mib)).decode()
