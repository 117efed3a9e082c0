"""Compiles, once, a slow line that many sources begin with."""

import re
from pathlib import Path

from judge.engine.build import sources
from judge.engine.build.folder import BuildFolder
from judge.engine.build.layout import Layout
from judge.engine.build.placeholders import expand, expand_env
from judge.engine.build.toolchain import Toolchain
from judge.errors import JudgeError
from judge.model.language import Language
from judge.model.program import Program

FILE_NAME = "prelude"
# It costs about four plain compiles, and saves three quarters of each later one.
PAYS_FROM = 7


def applies(program: Program, layout: Layout, language: Language) -> bool:
    """Only when nothing comes before the line, so that nothing can change what it means."""
    # A file that is not compiled could take the place of a header that the line brings in.
    if not language.prelude or set(program.files) != set(layout.compiled):
        return False
    return all(_begins_with_it(program.files[name], language) for name in layout.compiled)


def compile_prelude(place: BuildFolder, toolchain: Toolchain, target: Path) -> None:
    language = toolchain.language
    values = {**toolchain.values, "prelude": FILE_NAME}
    place.put(FILE_NAME, language.prelude.encode() + b"\n")
    attempt = place.run(
        expand(language.prelude_compile, values),
        expand_env(language.compile_env, values),
        toolchain.compile_reads,
    )
    if not attempt.succeeded:
        raise JudgeError(attempt.output)
    place.keep(target)


def _begins_with_it(path: Path, language: Language) -> bool:
    text = sources.source_text(path)
    blank = rf"(?:\s|{language.comment_pattern})*+" if language.comment_pattern else r"\s*"
    line = r"[ \t]*".join(map(re.escape, language.prelude.split()))
    match = re.match(blank + line + r"(?=\s|/|\Z)", text)
    # A backslash may join lines, and so move the end of a comment.
    return bool(match and "\\" not in match[0])
