"""Pascal, with Free Pascal."""

import dataclasses
import os
import re
import subprocess

from judge.api import Language

from .common import Found, Given, ask, existing, installed


def _locate(given: Given) -> Found:
    command = os.path.realpath(installed(ask(given["command"], "-PB")))  # the compiler proper
    try:
        said = ask(command, "-vt", "/none/none.pas")
    except subprocess.CalledProcessError as error:  # it lists its paths, then misses the file
        said = os.fsdecode(error.stdout)
    settings = re.findall(r"^Reading options from file (.*)", said, re.MULTILINE)
    units = re.findall(r"^Using unit path: (.*)", said, re.MULTILINE)
    return {
        "command": command,
        "launcher": given["command"],
        "version": f"Free Pascal {ask(command, '-iV')}",
        "settings": [f"@{path}" for path in settings[:1]],
        "tools": existing(*settings, *(path for path in units if "/units/" in path)),
    }


def _plain(name: str, text: str) -> str:
    """Units are looked up in lower case, and the linker's script cannot quote a name."""
    folder, slash, base = name.rpartition("/")
    base = re.sub(r"[^a-z0-9.]", "_", base.lower())
    units = re.findall(r"\w+", " ".join(re.findall(r"\buses\b([^;]{0,999})", text.lower())))
    stem = base.rpartition(".")[0]
    is_unit = re.search(rf"\bunit\s+{re.escape(stem)}\b", text.lower())
    # A program called math.pas would be taken for the unit that it uses.
    return folder + slash + "program_" * (stem in (*units, "system") and not is_unit) + base


PASCAL = Language(
    name="pascal",
    title="Pascal",
    aliases=("pas", "pas.fpc*", "fpc"),
    extensions=(".pas", ".pp"),
    header_extensions=(".inc",),
    needs_utf8=False,
    comment_pattern=r"//.*|\{[^}]*+\}?|\(\*[\s\S]*?(?:\*\)|\Z)|'[^'\n]*+'?",
    entry_pattern=r"(?i)\A\s*+(?!unit\b)",
    file_name=_plain,
    commands=("fpc",),
    install="Install Free Pascal: `apt install fp-compiler`.",
    locate=_locate,
    flags=("-O2", "-Sg", "-dONLINE_JUDGE"),
    compile=(
        *("{command}", "-n", "{settings}", "-l-", "-v0ew", "-B", "{flags}"),
        *("-FE.", "-o{output}", "{main}"),
    ),
    fallbacks=(("Error|Fatal", ("-Mobjfpc",)), ("Error|Fatal", ("-Mdelphi",))),
    compile_reads=("{tools}",),
    run=("{output}",),
    out_of_memory_pattern=r"^Runtime error 203 |^EOutOfMemory",
    sample="var a, b: int64;\nbegin read(a, b); writeln(a + b) end.\n",
)

# A language of its own because `integer` is twice as wide in it.
DELPHI = dataclasses.replace(
    PASCAL,
    name="delphi",
    title="Delphi",
    aliases=("pas.dpr*",),
    dialect_of="pascal",
    extensions=(".dpr",),
    shared_extensions=PASCAL.extensions,
    flags=(*PASCAL.flags, "-Mdelphi"),
    fallbacks=(),
)
