"""The built-in languages."""

from judge.api import Language, hookimpl

from .c_family import CPP, C
from .go import GO
from .javascript import JAVASCRIPT
from .jvm import JAVA, KOTLIN
from .pascal import DELPHI, PASCAL
from .python import PYPY3, PYTHON2, PYTHON3
from .rust import RUST


@hookimpl
def judge_languages() -> list[Language]:
    return [C, CPP, PYTHON3, PYPY3, PYTHON2, JAVA, KOTLIN, RUST, GO, JAVASCRIPT, PASCAL, DELPHI]
