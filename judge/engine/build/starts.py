"""Narrows a program's entry points to those that its author can have meant to start it."""

import re
from collections.abc import Mapping
from pathlib import Path, PurePosixPath

from judge.engine.build import sources
from judge.model.language import Language

_TEST_NAME = re.compile(r"(?:^|[/_.-])[Tt]est(?:s|es?|er)?(?![a-z])|Test(?:s|er)?\.")
_TEST_FRAMEWORK = re.compile(r"unittest|pytest|junit|gtest|\"testing\"", re.IGNORECASE)
# Generous, for any language: a false match leaves a doubt, and never makes a choice.
_READS_INPUT = re.compile(
    r"\b(?:(?:raw_|file)?input|f?scanf|getchar|getline|f?gets|f?open|f?read\w*+)\s*+\("
    r"|stdin|\bcin\b|System\.`?in\b|\breadln\b|\bfmt\.F?scan",
    re.IGNORECASE,
)


def likely(files: Mapping[str, Path], language: Language) -> list[str]:
    """The entry points, less empty files, unit tests and the self-tests of imported modules."""
    texts = sources.source_texts(files, language)
    empty = {name for name, text in texts.items() if not sources.has_code(text, language)}
    idle = empty | {name for name, text in texts.items() if is_test(name, text)}
    if len(idle) < len(texts):
        rest = {name: path for name, path in files.items() if name not in idle}
        if found := _without_modules(rest, language):
            return found
    return [name for name in sources.entry_points(files, language) if name not in empty]


def _without_modules(files: Mapping[str, Path], language: Language) -> list[str]:
    found = sources.entry_points(files, language)
    if not sources.any_file_starts(language):
        return found
    importers, reading = sources.importers(files, language), readers(files, language)
    # What only seems to be a test may be trying out the very program.
    triers = {
        name
        for name, text in sources.source_texts(files, language).items()
        if _TEST_NAME.search(name) and not reads_input(text)
    }
    tried = {name for name, by in importers.items() if by <= triers}
    kept = {name for name in found if name not in importers or name in reading | tried}
    return sorted(kept | (tried & reading)) or found


def readers(files: Mapping[str, Path], language: Language) -> set[str]:
    """The sources that read input, themselves or through what they import."""
    importers = sources.importers(files, language)
    fresh = {n for n, text in sources.source_texts(files, language).items() if reads_input(text)}
    found: set[str] = set()
    while fresh:
        found |= fresh
        fresh = {importer for name in fresh for importer in importers.get(name, ())} - found
    return found


def reads_input(text: str) -> bool:
    return bool(_READS_INPUT.search(text))


def is_test(name: str, text: str) -> bool:
    if is_main(name) or not _TEST_NAME.search(name):
        return False
    asserts = "assert" in text.lower() and ("def test_" in text or not reads_input(text))
    return asserts or bool(_TEST_FRAMEWORK.search(text))


def is_main(name: str) -> bool:
    return PurePosixPath(name).stem.strip("_").lower() == "main"
