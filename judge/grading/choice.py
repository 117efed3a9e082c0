"""Chooses the program in a hand-in: its only entry point, else the one called main."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from posixpath import commonpath, dirname, relpath

from judge.engine.build import sources
from judge.engine.build.identify import Includes, Languages, Unrecognised, identify
from judge.engine.build.starts import is_main, is_test, likely, readers, reads_input
from judge.grading.contents import Contents
from judge.model.language import Language
from judge.model.program import MIB, Program
from judge.text import clipped

MAX_SOURCES = 500
MAX_SOURCE_MIB = 16

Files = Mapping[str, Path]

# Sources with these names count only when there are no others.
_TOOL_FOLDER = re.compile(
    r"(?:^|/)(?:build|bin|obj|out|target|dist|debug|release|cmake-build-[^/]*)/", re.IGNORECASE
)
_BUILD_SCRIPT = re.compile(
    r"(?:^|/)(?:setup\.py|conftest\.py|build\.rs|[^/]*\.config\.[cm]?js|[^/]*\.gradle\.kts)$",
    re.IGNORECASE,
)

_GENERATED = re.compile(r"generated|do not edit|CompilerId", re.IGNORECASE)
_ATTEMPT_AT_MAIN = re.compile(r"(?<![a-z])main(?![a-z])", re.IGNORECASE)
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
        return Choice(reason=_first(vital or faults.values()) or _no_program(contents))
    aside = {
        name: path
        for name, path in found.items()
        if _TOOL_FOLDER.search(name) or name in contents.in_environments
    }
    outside = {name: path for name, path in found.items() if name not in aside}
    found = {n: path for n, path in outside.items() if not _BUILD_SCRIPT.search(n)} or found
    size = sum(path.stat().st_size for path in found.values())
    if len(found) > MAX_SOURCES or size > MAX_SOURCE_MIB * MIB:
        return Choice(
            reason=f"There are over {MAX_SOURCES} sources, or {MAX_SOURCE_MIB} MiB of them."
        )
    found = {name: path for name, path in found.items() if not _is_test(name, path)} or found
    choice = _among(found, contents, languages, includes)
    skipped = _handwritten(aside, found, languages)
    if choice.program and _reads_input(skipped) and not _reads_input(choice.program.files):
        choice = _undecided([choice.name, *skipped])
    told = f"Skipped what lies in a tool's folder: {_listed(skipped)}." if skipped else ""
    notes = (*contents.notes, *choice.notes, told, _first(faults.values()))
    return Choice(choice.program, choice.name, choice.reason, tuple(filter(None, notes)))


def _handwritten(aside: Files, used: Files, languages: Languages) -> Files:
    """Those that are no copy of a source in use, and that no tool made."""
    if not aside:
        return {}
    known = {sources.source_text(path) for path in used.values()}
    kept = {}
    for name, path in aside.items():
        if _GENERATED.search(name) or path.stat().st_size > MIB:
            continue
        text = sources.source_text(path)
        is_new = text not in known and not _GENERATED.search(text[:400])
        if is_new and sources.has_code(text, languages[_language(name, languages)]):
            kept[name] = path
    return kept


def _among(found: Files, contents: Contents, languages: Languages, includes: Includes) -> Choice:
    others = {name: path for name, path in contents.files.items() if not _language(name, languages)}
    starts, reading = _entry_points(found, languages)
    attempts = _attempts(starts, reading, contents)
    programs = {each: _program_files(each, attempts, found, others, languages) for each in attempts}
    if not starts:  # the compiler will say so, unless the problem brings its own main
        programs = {next(iter(found)): _with_what_they_name(found, others)}
    name, files = next(iter(programs.items()))
    if not all(_is_copy(name, files, *other) for other in programs.items()):
        return _undecided(starts)
    root = commonpath([dirname(each) for each in files])
    program = Program(files={relpath(each, root or "."): path for each, path in files.items()})
    try:
        identify(program, languages, includes)
    except Unrecognised as error:
        return Choice(reason=_fault("", error.problem))
    unused = [start for start in starts if start not in programs]
    return Choice(program, name, notes=(f"Ran {name}, not {_listed(unused)}.",) if unused else ())


def _undecided(names: Iterable[str]) -> Choice:
    return Choice(reason=f"Cannot tell which of several programs to run: {_listed(names)}.")


def _attempts(starts: list[str], reading: set[str], contents: Contents) -> list[str]:
    """A main file wins over the scripts around it, but not over another try at the problem."""
    mains = [name for name in starts if is_main(name)]
    if not mains:
        return starts
    main = mains[0]

    def is_separate(name: str) -> bool:
        if _ATTEMPT_AT_MAIN.search(PurePosixPath(name).stem):
            return True
        if _own_folder(name, main) and _own_folder(main, name):
            return True
        is_later = contents.upload(name) > contents.upload(main)
        return name in reading and (is_later or dirname(name) != dirname(main))

    return mains + [name for name in starts if name not in mains and is_separate(name)]


def _entry_points(found: Files, languages: Languages) -> tuple[list[str], set[str]]:
    """The files that could start a program, and the sources that read input."""
    by_language: dict[str, dict[str, Path]] = {}
    for name, path in found.items():
        by_language.setdefault(_language(name, languages), {})[name] = path
    starts = []
    reading: set[str] = set()
    for key, files in by_language.items():
        own = likely(files, languages[key])
        reading |= readers(files, languages[key])
        if not languages[key].entry_pattern:  # a script beside main.py may import it
            folders = {dirname(name) for name in own}
            own += [name for name in files if is_main(name) and dirname(name) in folders]
        starts += own
    return sorted(set(starts), key=lambda name: (name.count("/"), name)), reading


def _program_files(
    start: str, attempts: list[str], found: Files, others: Files, languages: Languages
) -> Files:
    """The sources in its language, but for the folders that hold other attempts."""
    language = languages[_language(start, languages)]
    foreign = tuple(filter(None, (_own_folder(rival, start) for rival in attempts)))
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


def _is_test(name: str, path: Path) -> bool:
    return is_test(name, sources.source_text(path))


def _reads_input(files: Files) -> bool:
    return any(reads_input(sources.source_text(path)) for path in files.values())


def _no_program(contents: Contents) -> str:
    hidden = f"Hidden files are ignored: {_listed(contents.hidden)}." if contents.hidden else ""
    if not contents.files:
        return hidden or "The hand-in is empty."
    return f"No source file in a known language, only {_listed(contents.files)}. {hidden}".strip()


def _fault(name: str, why: str) -> str:
    return f"{clipped(name, 80)}: {why}." if name else f"{why[:1].upper()}{why[1:]}."


def _first(faults: Iterable[str]) -> str:
    first, *rest = list(faults) or [""]
    return f"{first} {len(rest):,} more could not be read." if rest else first


def _listed(names: Iterable[str]) -> str:
    listed = [clipped(name, 80) for name in names]
    more = len(listed) - _MOST_NAMED
    return ", ".join(listed[:_MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")
