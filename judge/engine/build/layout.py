"""Decides what a program's files are called while it is built, and which are compiled."""

import re
from collections.abc import Iterator

from msgspec import Struct

from judge.engine.build import sources
from judge.model.language import Language
from judge.model.program import Program


class Layout(Struct, frozen=True, kw_only=True):
    names: dict[str, str]  # each file that takes part: the user's name -> the compiler's
    compiled: list[str]  # the user's names, the main file first
    imported: list[str]
    data: list[str]  # neither source nor header
    entry: str

    def values(self) -> dict[str, str | list[str]]:
        compiled = [_as_argument(self.names[name]) for name in self.compiled]
        return {
            "sources": compiled,
            "imported": [_as_argument(self.names[name]) for name in self.imported],
            "main": compiled[0],
            "entry": self.entry,
        }

    def in_users_terms(self, output: str) -> str:
        """Puts the user's file names back at the start of a compiler's messages."""
        users = {new: old for old, new in self.names.items()}
        return re.sub(
            r"^(?:\./)?([^:(\n]+)(?=[:(]\d)",
            lambda match: users.get(match[1], match[0]),
            output,
            flags=re.MULTILINE,
        )


def lay_out(program: Program, language: Language) -> Layout:
    texts = sources.source_texts(program.files, language)
    required = {name: sources.required_name(name, texts[name], language) for name in texts}
    imported = sources.imported(program.files, language)
    if program.entry in texts:
        main = program.entry
        entry = (language.entry_name or _file_itself)(required[main], texts[main])
        rivals = set(sources.entry_points(program.files, language)) if len(texts) > 1 else set()
    else:
        main, entry, rivals = next(iter(texts)), program.entry or "", set()
    compiled = [main, *(name for name in texts if name not in {main} | imported | rivals)]
    # Another program in the folder gives way when both need the same name.
    owners = {required[name]: name for name in (*texts, *sorted(imported), *compiled)}
    names = {name: new for name, new in required.items() if name in compiled or owners[new] == name}
    others = [name for name in program.files if name not in texts]
    return Layout(
        names=names | {name: name for name in others},
        compiled=compiled,
        imported=sorted(imported.intersection(names) - {main}),
        data=[n for n in others if not sources.has_extension(n, language.header_extensions)],
        entry=entry,
    )


def contents(program: Program, layout: Layout, language: Language) -> Iterator[tuple[str, bytes]]:
    data = set(layout.data)
    for name, new_name in layout.names.items():
        path = program.files[name]
        raw = path.read_bytes() if name in data else sources.source_bytes(path, language.needs_utf8)
        yield new_name, sources.with_constants(raw, program.constants)


def _file_itself(name: str, text: str) -> str:
    return name


def _as_argument(name: str) -> str:
    """No file's name may be taken for an option."""
    return name if name[0].isalnum() else f"./{name}"
