"""Reads a program's files as one language sees them."""

import codecs
import re
from collections.abc import Mapping
from pathlib import Path, PurePosixPath

from judge.errors import JudgeError
from judge.model.language import Language
from judge.spec.text_file import decode, wide_encoding

_DECLARES_ENCODING = re.compile(rb"(?:.*\n)?[ \t]*#.*?coding[:=][ \t]*(?!utf)\w", re.IGNORECASE)
_DECLARED_WIDE = re.compile(r"\A((?:.*\n)?#.{0,80}coding[:=] *)utf-?(?:16|32)[\w-]*", re.IGNORECASE)
_CONSTANT = re.compile(rb"\{\{([\w.]+)\}\}")


def source_bytes(path: Path, needs_utf8: bool = False) -> bytes:
    """The file without what editors add: a byte order mark, UTF-16, a DOS end-of-file mark."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise JudgeError(f"{path} cannot be read: {error.strerror}") from None
    if wide_encoding(data):
        data = _DECLARED_WIDE.sub(r"\1utf-8", decode(data), count=1).encode()
    data = data.removeprefix(codecs.BOM_UTF8).rstrip(b"\x1a")
    if needs_utf8 and not _DECLARES_ENCODING.match(data[:400]):
        return decode(data).encode()
    return data


def source_text(path: Path) -> str:
    return decode(source_bytes(path))


def with_constants(data: bytes, constants: Mapping[str, str]) -> bytes:
    if not constants or b"\0" in data:
        return data
    values = {name.encode(): value.encode() for name, value in constants.items()}
    return _CONSTANT.sub(lambda match: values.get(match[1], match[0]), data)


def has_extension(name: str, extensions: tuple[str, ...]) -> bool:
    return name.lower().endswith(tuple(extension.lower() for extension in extensions))


def source_extensions(language: Language) -> tuple[str, ...]:
    return language.extensions + language.shared_extensions


def source_names(files: Mapping[str, Path], language: Language) -> list[str]:
    """A lone file is a source whatever it is called."""
    extensions = source_extensions(language)
    names = sorted(name for name in files if has_extension(name, extensions))
    return names or (list(files) if len(files) == 1 else [])


def source_texts(files: Mapping[str, Path], language: Language) -> dict[str, str]:
    return {name: source_text(files[name]) for name in source_names(files, language)}


def imported(files: Mapping[str, Path], language: Language) -> set[str]:
    """The sources that another file brings in by itself."""
    return set(importers(files, language))


def importers(files: Mapping[str, Path], language: Language) -> dict[str, set[str]]:
    """For each imported source, the files that bring it in."""
    sources = source_names(files, language)
    if not language.import_pattern or len(sources) < 2:
        return {}
    headers = [name for name in files if has_extension(name, language.header_extensions)]
    by_word: dict[str, set[str]] = {}
    for name in sources + headers:
        text = source_text(files[name])
        for match in re.finditer(language.import_pattern, text, re.MULTILINE):
            for word in ",".join(filter(None, match.groups())).split(","):
                by_word.setdefault(PurePosixPath(word.strip()).name, set()).add(name)
    found = {}
    for name in sources:
        path = PurePosixPath(name)
        words = (path.name, path.stem, *path.parent.parts[-1:])
        if others := {each for word in words for each in by_word.get(word, ())} - {name}:
            found[name] = others
    return found


def entry_points(files: Mapping[str, Path], language: Language) -> list[str]:
    """The sources that could start the program."""
    brought_in = imported(files, language)
    texts = source_texts(files, language)
    marked = {name for name, text in texts.items() if _is_marked(text, language)}
    if any_file_starts(language):
        return [name for name in texts if name in marked or name not in brought_in]
    return [name for name in texts if name in marked and name not in brought_in]


def has_code(text: str, language: Language) -> bool:
    return bool(_without_comments(text, language).strip())


def any_file_starts(language: Language) -> bool:
    return language.any_file_starts or not language.entry_pattern


def required_name(name: str, text: str, language: Language) -> str:
    """What the file must be called for the compiler to take it."""
    extensions = source_extensions(language)
    if not name.endswith(extensions):
        if has_extension(name, extensions):
            stem, dot, extension = name.rpartition(".")
            name = stem + dot + extension.lower()
        else:
            name += extensions[0]
    return language.file_name(name, text) if language.file_name else name


def _is_marked(text: str, language: Language) -> bool:
    code = _without_comments(text, language)
    return bool(language.entry_pattern and re.search(language.entry_pattern, code, re.MULTILINE))


def _without_comments(text: str, language: Language) -> str:
    if not language.comment_pattern:
        return text
    return re.sub(language.comment_pattern, " ", text, flags=re.MULTILINE)
