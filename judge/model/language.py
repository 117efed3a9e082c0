"""A programming language, as a plugin describes it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True, kw_only=True)
class Language:
    """How to tell, compile and run one language.

    Commands, paths and variables may hold `{placeholders}`, listed in docs/languages.md. A word
    that is one placeholder may become several words, or none. Patterns are regular expressions,
    in which `^` matches at the start of each line.
    """

    name: str
    title: str
    extensions: tuple[str, ...]  # with the dot; a file with one of them is in this language
    commands: tuple[str, ...]  # the first that is installed becomes {command}
    run: tuple[str, ...]
    compile: tuple[str, ...] = ()  # or a syntax check; it runs among the sources
    flags: tuple[str, ...] = ()  # {flags}, unless the user sets others
    sample: str = ""  # reads two integers and prints their sum: the proof that the tools work
    install: str = ""  # what to tell someone who lacks it

    # Telling it from other languages
    aliases: tuple[str, ...] = ()  # other tools' names for it; * matches anything
    dialect_of: str = ""  # it also gets that language's included files and permission
    shared_extensions: tuple[str, ...] = ()  # sources too, but chosen for another language...
    first_line_pattern: str = ""  # ...unless the first line matches this

    # Reading sources
    header_extensions: tuple[str, ...] = ()  # source text that is not handed to the compiler
    needs_utf8: bool = True  # False: bytes of other 8-bit encodings are left as they are
    comment_pattern: str = ""  # comments and strings, in which no entry point is looked for
    entry_pattern: str = ""  # found in a file that can start a program
    any_file_starts: bool = False  # so can any that no other imports; implied with no pattern
    import_pattern: str = ""  # its groups name files that a source brings in by itself
    file_name: Callable[[str, str], str] | None = None  # (name, text) -> the name it must have
    entry_name: Callable[[str, str], str] | None = None  # (that name, text) -> {entry}

    # Finding the tools
    # Gets {command} and the user's {environment}; returns placeholders, among them {version}.
    locate: Callable[[Mapping[str, str]], Mapping[str, str | Sequence[str]]] | None = None
    compile_reads: tuple[str, ...] = ()  # besides the system's programs, headers and libraries
    run_reads: tuple[str, ...] = ()  # besides the system's libraries; the compiler gets these too
    compile_env: Mapping[str, str] = field(default_factory=dict)
    run_env: Mapping[str, str] = field(default_factory=dict)

    # Compiling
    # (pattern, more flags): each is tried in turn if the latest failure matches its pattern.
    fallbacks: tuple[tuple[str, tuple[str, ...]], ...] = ()
    prelude: str = ""  # a slow line that many sources begin with
    prelude_compile: tuple[str, ...] = ()  # compiles the file {prelude}, which holds that line
    prelude_flags: tuple[str, ...] = ()  # make a compile use the result

    # Running
    time_factor: float = 1.0
    memory_allowance_mib: float = 0  # what the runtime itself needs, beyond the limit
    out_of_memory_pattern: str = ""  # in standard error: the failure is MLE
    cannot_start_pattern: str = ""  # in standard error: the runtime failed before the program
