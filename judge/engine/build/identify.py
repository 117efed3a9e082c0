"""Tells which language a program is in, and which of its files starts it."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from fnmatch import fnmatchcase
from pathlib import Path

from msgspec.structs import replace

from judge.engine.build import sources, starts
from judge.errors import UserError, did_you_mean
from judge.model.language import Language
from judge.model.program import Program
from judge.text import clipped

Languages = Mapping[str, Language]
Includes = Mapping[str, Mapping[str, Path]]


class Unrecognised(UserError):
    """The files are not one program in a known language."""


def identify(program: Program, languages: Languages, includes: Includes | None = None) -> Program:
    """Settles `language` and `entry`, and lays the problem's included files over the rest."""
    if program.solver or has_scripts(program):
        return program
    if program.language:
        language = language_named(program.language, languages)
    else:
        language = _detected(program.files, languages)
    own = _with_extension(program.files, language)
    included = _included(language, languages, includes or {})
    files = {**own, **included}
    entry = _entry(program.entry, files, included, language)
    return replace(program, files=files, language=language.name, entry=entry)


def has_scripts(program: Program) -> bool:
    return program.scripts and ("build" in program.files or "run" in program.files)


def language_named(code: str, languages: Languages) -> Language:
    if language := _known(code, languages):
        return language
    known = f"The known ones are {', '.join(sorted(languages))}; a plugin can add others."
    near = did_you_mean(code, languages) if len(code) > 3 else ""  # php is no slip for cpp
    raise Unrecognised(f"there is no language '{code}'", f"{near} {known}".strip())


def is_among(name: str, codes: Iterable[str], languages: Languages) -> bool:
    """Whether a problem's list of language codes admits this language."""
    admitted = {language.name for code in codes if (language := _known(code, languages))}
    return name in admitted or languages[name].dialect_of in admitted


def _known(code: str, languages: Languages) -> Language | None:
    folded = code.casefold()
    return languages.get(code) or next(
        (
            language
            for language in languages.values()
            for alias in (language.name, *language.aliases)
            if fnmatchcase(folded, alias.casefold())
        ),
        None,
    )


def _detected(files: Mapping[str, Path], languages: Languages) -> Language:
    claims = {name: _claimants(name, path, languages) for name, path in files.items()}
    claimed = [name for name in files if claims[name]]
    if not claimed:
        if not files:
            raise Unrecognised("there are no source files")
        extensions = sorted({each for known in languages.values() for each in known.extensions})
        raise Unrecognised(
            f"no known language has files like {_listed(files)}",
            f"Use one of the extensions {' '.join(extensions)}, or name it with --language.",
        )
    votes = Counter(language for name in claimed for language in claims[name])
    if len(votes) == 1:
        return languages[next(iter(votes))]
    written = [name for name in claimed if _has_code(files[name], languages[claims[name][0]])]
    claimed = written or claimed
    votes = Counter(language for name in claimed for language in claims[name])

    def strength(name: str) -> tuple[bool, bool, bool, int]:
        covered = sources.source_names({each: files[each] for each in claimed}, languages[name])
        has_main = any(starts.is_main(each) and name in claims[each] for each in claimed)
        covers_all = len(covered) == len(claimed)
        return covers_all, covers_all and _is_marked(languages[name], files), has_main, votes[name]

    strengths = {name: strength(name) for name in votes}
    best = [name for name in votes if strengths[name] == max(strengths.values())]
    if len(best) > 1:
        raise Unrecognised(
            f"{_listed(claimed)} could be {' or '.join(languages[name].title for name in best)}",
            "Call the program's first file main, or name the language with --language.",
        )
    return languages[best[0]]


def _has_code(path: Path, language: Language) -> bool:
    return sources.has_code(sources.source_text(path), language)


def _claimants(name: str, path: Path, languages: Languages) -> list[str]:
    every = languages.values()
    return (
        [each.name for each in every if _first_line_matches(name, path, each)]
        or [each.name for each in every if name.endswith(each.extensions)]
        or [each.name for each in every if name.lower().endswith(each.extensions)]
    )


def _first_line_matches(name: str, path: Path, language: Language) -> bool:
    if not language.first_line_pattern:
        return False
    if not sources.has_extension(name, language.shared_extensions):
        return False
    first_line = sources.source_text(path)[:400].partition("\n")[0]
    return bool(re.search(language.first_line_pattern, first_line))


def _is_marked(language: Language, files: Mapping[str, Path]) -> bool:
    return any(_first_line_matches(name, path, language) for name, path in files.items())


def _with_extension(files: Mapping[str, Path], language: Language) -> Mapping[str, Path]:
    """A lone file stays a source once included files join it."""
    extensions = sources.source_extensions(language)
    if len(files) != 1 or sources.has_extension(name := next(iter(files)), extensions):
        return files
    return {name + extensions[0]: files[name]}


def _included(language: Language, languages: Languages, includes: Includes) -> Mapping[str, Path]:
    by_name = {
        known.name: includes[code] for code in includes if (known := _known(code, languages))
    }
    for name in (language.name, language.dialect_of):
        if name in includes or name in by_name:
            return includes.get(name) or by_name.get(name, {})
    return includes.get("default", {})


def _entry(
    stated: str | None, files: Mapping[str, Path], included: Mapping[str, Path], language: Language
) -> str:
    names = sources.source_names(files, language)
    if not names:
        raise Unrecognised(f"there is no {language.title} source among {_listed(files)}")
    if stated:
        return _stated_entry(stated, files, language)
    if len(names) == 1:
        return names[0]
    # A problem's own driver may well look like a test of the submission.
    is_driven = any(name in included for name in names)
    found = [] if is_driven else starts.likely(files, language)
    found = found or sources.entry_points(files, language)
    # A problem's driver starts the program, whatever the submission's own files are called.
    drivers = [name for name in included if name in names and starts.is_main(name)]
    if not sources.any_file_starts(language):
        drivers = [name for name in found if name in included]
    else:
        own = [name for name in found if name not in included]
        mains = [name for name in names if starts.is_main(name) and "/" not in name]
        mains, written = (
            [n for n in each if _has_code(files[n], language)] for each in (mains, own)
        )
        found = mains or written or own or found
    candidates = drivers or found or names
    if len(candidates) > 1:
        candidates = (
            _shallowest([name for name in candidates if starts.is_main(name)]) or candidates
        )
    if len(candidates) > 1 and (found or sources.any_file_starts(language)):
        raise Unrecognised(
            f"more than one file could start the program: {_listed(candidates)}",
            "Call the right one main, or take the others out.",
        )
    return candidates[0]  # with no entry point at all, the compiler says what is missing


def _stated_entry(stated: str, files: Mapping[str, Path], language: Language) -> str:
    texts = sources.source_texts(files, language)
    for name in texts:
        if stated in (name, name.rpartition(".")[0]) and (
            stated == name or not language.entry_name
        ):
            return name
    if not language.entry_name:
        raise Unrecognised(f"the entry point {stated} is not among {_listed(texts)}")
    for name, text in texts.items():
        if language.entry_name(sources.required_name(name, text, language), text) == stated:
            return name
    return stated  # a class


def _shallowest(names: list[str]) -> list[str]:
    """`__main__` outranks `main`, and a file outranks those in folders below it."""
    ranks = {name: (name.count("/"), "__main__" not in name) for name in names}
    return [name for name in names if ranks[name] == min(ranks.values())]


def _listed(names: Iterable[str]) -> str:
    return clipped(", ".join(sorted(names)), 200)
