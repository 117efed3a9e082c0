"""The built-in languages."""

from judge.api import Language, hookimpl

from .c_family import CPP, C
from .python import PYPY3, PYTHON2, PYTHON3


@hookimpl
def judge_languages() -> list[Language]:
    return [C, CPP, PYTHON3, PYPY3, PYTHON2]
