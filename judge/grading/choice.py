"""Chooses the program in a hand-in: its only entry point, else the one called main."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from posixpath import commonpath, dirname, relpath

from judge.engine.build import sources
from judge.engine.build.identify import Includes, Languages, Unrecognised, identify
from judge.grading.contents import Contents
from judge.model.language import Language
from judge.model.program import MIB, Program
from judge.text import clipped

MAX_SOURCES = 500
MAX_SOURCE_MIB = 16

Files = Mapping[str, Path]

# Sources with these names count only when there are no others.
_BUILD_OUTPUT = re.compile(
    r"(?:^|/)(?:(?:build|bin|obj|out|target|dist|debug|release|cmake-build-[^/]*)/"
    r"|(?:setup\.py|conftest\.py|build\.rs|[^/]*\.config\.[cm]?js|[^/]*\.gradle\.kts)$)",
    re.IGNORECASE,
)
_TEST_NAME = re.compile(r"(?:^|[/_.-])[Tt]est(?:s|es?|er)?(?![a-z])|Test(?:s|er)?\.")
_TEST_TEXT = re.compile(r"unittest|pytest|junit|gtest|\"testing\"|assert|def test", re.IGNORECASE)
_PROJECT_FILES = {"package.json", "go.mod"}
_MOST_NAMED = 8


@dataclass(frozen=True)
class Choice:
    program: Program | None = None
    name: str = ""  # of its main file, in the hand-in
    reason: str = ""  # why there is no program; the student reads this too
    notes: tuple[str, ...] = ()


def choose(contents: Contents, languages: Languages, includes: Includes) -> Choice:
    faults = {name: _fault(name, why) for name, why in contents.faults.items()}
    # What could not be read may be the very program, or a part of it.
    vital = [faults[name] for name in faults if _may_be_code(name, languages)]
    found = {name: path for name, path in contents.files.items() if _language(name, languages)}
    if vital or not found:
        return Choice(reason=_first(vital or faults.values()) or _no_program(contents.files))
    found = {name: path for name, path in found.items() if not _BUILD_OUTPUT.search(name)} or found
    size = sum(path.stat().st_size for path in found.values())
    if len(found) > MAX_SOURCES or size > MAX_SOURCE_MIB * MIB:
        return Choice(
            reason=f"There are over {MAX_SOURCES} sources, or {MAX_SOURCE_MIB} MiB of them."
        )
    found = {name: path for name, path in found.items() if not _is_test(name, path)} or found
    others = {name: path for name, path in contents.files.items() if not _language(name, languages)}
    choice = _among(found, others, languages, includes)
    notes = (*contents.notes, *choice.notes, _first(faults.values()))
    return Choice(choice.program, choice.name, choice.reason, tuple(filter(None, notes)))


def _among(found: Files, others: Files, languages: Languages, includes: Includes) -> Choice:
    starts = _entry_points(found, languages)
    programs = {
        start: _program_files(start, starts, found, others, languages)
        for start in [name for name in starts if _is_main(name)] or starts
    }
    if not starts:  # the compiler will say so, unless the problem brings its own main
        programs = {next(iter(found)): _with_what_they_name(found, others)}
    name, files = next(iter(programs.items()))
    if not all(_is_copy(name, files, *other) for other in programs.items()):
        return Choice(reason=f"Cannot tell which of several programs to run: {_listed(starts)}.")
    root = commonpath([dirname(each) for each in files])
    program = Program(files={relpath(each, root or "."): path for each, path in files.items()})
    try:
        identify(program, languages, includes)
    except Unrecognised as error:
        return Choice(reason=_fault("", error.problem))
    unused = [start for start in starts if start not in programs]
    return Choice(program, name, notes=(f"Ran {name}, not {_listed(unused)}.",) if unused else ())


def _entry_points(found: Files, languages: Languages) -> list[str]:
    by_language: dict[str, dict[str, Path]] = {}
    for name, path in found.items():
        by_language.setdefault(_language(name, languages), {})[name] = path
    starts = []
    for key, files in by_language.items():
        own = sources.entry_points(files, languages[key])
        if not languages[key].entry_pattern:  # a script beside main.py may import it
            folders = {dirname(name) for name in own}
            own += [name for name in files if _is_main(name) and dirname(name) in folders]
        starts += own
    return sorted(set(starts), key=lambda name: (name.count("/"), name))


def _program_files(
    start: str, starts: list[str], found: Files, others: Files, languages: Languages
) -> Files:
    """The sources in its language, but for the folders that hold other attempts."""
    language = languages[_language(start, languages)]
    rivals = (each for each in starts if _is_main(each) or not _is_main(start))
    foreign = tuple(filter(None, (_own_folder(rival, start) for rival in rivals)))
    kept = {
        name: path
        for name, path in found.items()
        if _is_source(name, language) and not name.startswith(foreign)
    }
    beside = {name: path for name, path in others.items() if not name.startswith(foreign)}
    return _with_what_they_name(kept, beside)


def _own_folder(rival: str, start: str) -> str:
    """The outermost folder that holds the rival but not the start."""
    folders = (f"{parent}/" for parent in reversed(PurePosixPath(rival).parents[:-1]))
    return next((folder for folder in folders if not start.startswith(folder)), "")


def _with_what_they_name(files: Files, others: Files) -> Files:
    """Adds the headers and data that the sources mention, so no essay or binary comes along."""
    kept, fresh = dict(files), files
    spare = MAX_SOURCE_MIB * MIB
    while fresh:
        text = "\n".join(map(sources.source_text, fresh.values()))
        named = _PROJECT_FILES | set(re.findall(r"[\w.+-]+", text))
        named |= set(re.findall(r"""[^"'/\n]+(?=["'])""", text[:MIB]))
        fresh = {}
        for name, path in others.items():
            wanted = name not in kept and PurePosixPath(name).name in named and "." in name
            if wanted and (size := path.stat().st_size) <= spare:
                fresh[name] = kept[name] = path
                spare -= size
    return kept


def _is_copy(start: str, files: Files, other_start: str, other_files: Files) -> bool:
    """The same program twice, as when it is handed in both loose and zipped."""

    def texts(paths: Iterable[Path]) -> set[bytes]:
        return {path.read_bytes() for path in paths}

    same_start = texts([files[start]]) == texts([other_files[other_start]])
    return same_start and texts(files.values()) == texts(other_files.values())


def _language(name: str, languages: Languages) -> str:
    every = languages.values()
    exact = (each.name for each in every if name.endswith(each.extensions))
    loose = (each.name for each in every if sources.has_extension(name, each.extensions))
    return next(exact, "") or next(loose, "")


def _is_source(name: str, language: Language) -> bool:
    return sources.has_extension(name, language.extensions + language.shared_extensions)


def _may_be_code(name: str, languages: Languages) -> bool:
    is_header = any(
        sources.has_extension(name, each.header_extensions) for each in languages.values()
    )
    return is_header or bool(_language(name, languages)) or not PurePosixPath(name).suffix


def _is_main(name: str) -> bool:
    return PurePosixPath(name).stem.strip("_").lower() == "main"


def _is_test(name: str, path: Path) -> bool:
    if _is_main(name) or not _TEST_NAME.search(name):
        return False
    return bool(_TEST_TEXT.search(sources.source_text(path)))


def _no_program(files: Files) -> str:
    if not files:
        return "The hand-in is empty."
    return f"No source file in a known language, only {_listed(files)}."


def _fault(name: str, why: str) -> str:
    return f"{clipped(name, 80)}: {why}." if name else f"{why[:1].upper()}{why[1:]}."


def _first(faults: Iterable[str]) -> str:
    first, *rest = list(faults) or [""]
    return f"{first} {len(rest):,} more could not be read." if rest else first


def _listed(names: Iterable[str]) -> str:
    listed = [clipped(name, 80) for name in names]
    more = len(listed) - _MOST_NAMED
    return ", ".join(listed[:_MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")
