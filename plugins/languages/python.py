"""CPython and PyPy."""

import dataclasses
import glob
import json
import os
import re
import sys

from judge.api import Language

from .common import Found, Given, ask, existing, shared_libraries

# These two run under Python 2 as well.
_DESCRIBE = """
import json, platform, sys
print(json.dumps({
    "version": platform.python_implementation() + " " + platform.python_version(),
    "base": getattr(sys, "_base_executable", sys.executable),
    "prefix": getattr(sys, "base_prefix", sys.prefix),
    "path": sys.path,
}))
"""
_CHECK_SYNTAX = """
import sys
for name in sys.argv[1:]:
    try:
        compile(open(name, "rb").read().replace(b"\\r\\n", b"\\n"), name, "exec", 0, True)
    except (SyntaxError, ValueError, TypeError, MemoryError, RuntimeError) as error:
        line, reason = getattr(error, "lineno", None) or 1, getattr(error, "msg", error)
        sys.stderr.write("%s:%d: %s: %s\\n" % (name, line, type(error).__name__, reason))
        sys.excepthook(type(error), error.with_traceback(None) if str != bytes else error, None)
        sys.exit(1)
"""
_START = os.path.join(os.path.dirname(__file__), "python_start")
_NOT_STANDARD = re.compile(r"(site|dist)-packages|test|idlelib|ensurepip|config-.*")


def _locate(given: Given) -> Found:
    """Grants the standard library entry by entry: the packages inside it may hold the judge."""
    environment = given.get("environment", "")
    own_python = _python_of(environment)
    python = own_python or given["command"]
    bare = json.loads(ask(python, "-E", "-S", "-B", "-c", _DESCRIBE))
    base = os.path.realpath(bare["base"])
    runtime = [base, _START, *shared_libraries(bare["prefix"])]
    runtime += glob.glob(os.path.join(glob.escape(os.path.dirname(base)), "libpypy*"))
    for path in existing(*bare["path"]):
        runtime += _entries(path) if os.path.isdir(path) else [path]
    packages = [environment] if environment else []
    if own_python:
        full = json.loads(ask(python, "-E", "-s", "-B", "-c", _DESCRIBE))
        packages = existing(*(path for path in full["path"] if path.endswith("-packages")))
        runtime += existing(python, os.path.join(environment, "pyvenv.cfg"))
    _check(environment, packages)
    return {
        "command": own_python or base,
        "started_as": os.path.realpath(given["command"]) if own_python else base,
        "version": bare["version"],
        "memory_allowance_mib": "64" if "PyPy" in bare["version"] else "0",
        "runtime": runtime + packages,
        "library_path": _library_path(bare["prefix"]),
        "search": [] if own_python else [_START, *packages],
    }


def _library_path(prefix: str) -> list[str]:
    """Some builds, as on CI runners and shared clusters, find libpython only through this."""
    named = existing(*os.environ.get("LD_LIBRARY_PATH", "").split(os.pathsep))
    return [folder for folder in existing(os.path.join(prefix, "lib")) if folder in named]


def _python_of(environment: str) -> str:
    """Nothing, if it is a plain folder of packages."""
    paths = (os.path.join(environment, "bin", name) for name in ("python", "python3"))
    return next(filter(os.path.exists, paths), "") if environment else ""


def _entries(folder: str) -> list[str]:
    names = sorted(os.listdir(folder))
    if not any(name.endswith("-packages") for name in names):
        return [folder]
    names = [name for name in names if not _NOT_STANDARD.fullmatch(name)]
    return [f"{folder}/.", *(os.path.join(folder, name) for name in names)]


def _check(environment: str, packages: list[str]) -> None:
    if environment and not os.path.isdir(environment):
        raise ValueError(f"the environment {environment} is not a folder")
    for folder in packages:
        if glob.glob(os.path.join(glob.escape(folder), "contest_judge-*")):
            raise ValueError(
                f"the environment {environment} holds the judge, and so its secret tests\n"
                "Make one for submissions alone, with `python -m venv`."
            )


def _unshadowed(name: str, text: str) -> str:
    """A heapq.py that imports heapq means the library's."""
    stem = name.rpartition(".")[0]
    imports = rf"^[ \t]*(?:import|from)[ \t][^\n#]*\b{re.escape(stem)}\b"
    if stem in sys.stdlib_module_names and re.search(imports, text, re.MULTILINE):
        return f"{stem}_.py"
    return f"{stem}.py"


PYTHON3 = Language(
    name="python3",
    title="Python 3",
    aliases=("python", "py", "py3", "cpython", "python.3*", "python3*"),
    extensions=(".py", ".py3"),
    any_file_starts=True,
    comment_pattern=r"""#[^\r\n]*|("{3}|'{3})[\s\S]*?(?:\1|\Z)"""
    r"""|"(?:\\.|[^"\\\n])*+"?|'(?:\\.|[^'\\\n])*+'?""",
    entry_pattern=r"^if[ (]+__name__ *==",
    import_pattern=r"^[ \t]*(?:from[ \t]+\.*(\w*)(?:\.(\w+))*[ \t]+)?import[ \t]+(\w+)"
    r"(?:\.(\w+))*((?:[ \t]*,[ \t]*\w+)*)",
    file_name=_unshadowed,
    commands=(sys.executable, "python3", "python"),
    install="Install Python 3: `apt install python3`.",
    locate=_locate,
    compile=("{command}", "-S", "-B", "-c", _CHECK_SYNTAX, "{sources}", "{imported}"),
    run=("{command}", "-s", "-B", "{flags}", "{folder}/{entry}"),
    run_reads=("{runtime}",),
    compile_env={"LD_LIBRARY_PATH": "{library_path}"},
    run_env={
        "LD_LIBRARY_PATH": "{library_path}",
        "PYTHONHASHSEED": "0",  # the order of a set must not change a verdict between runs
        "PYTHONUTF8": "1",
        "PYTHONPATH": "{search}",
        "PYPY_GC_NURSERY": "4MB",  # by default it is half the processor's cache, however large
        "OPENBLAS_NUM_THREADS": "1",
        "OMP_NUM_THREADS": "1",
    },
    out_of_memory_pattern=r"^[\w.]*MemoryError\b.*\s*\Z",
    cannot_start_pattern=r"\A(?:Python path configuration:|Fatal Python error: init_)",
    sample="a, b = map(int, input().split())\nprint(a + b)\n",
)

PYPY3 = dataclasses.replace(
    PYTHON3,
    name="pypy3",
    title="PyPy 3",
    aliases=("pypy", "python.pypy3*"),
    dialect_of="python3",
    extensions=(),
    shared_extensions=PYTHON3.extensions,
    commands=("pypy3",),
    install="Install PyPy: `apt install pypy3`.",
)

PYTHON2 = dataclasses.replace(
    PYTHON3,
    name="python2",
    title="Python 2",
    aliases=("py2", "pypy2", "python.2*", "python.pypy2*"),
    extensions=(".py2",),
    shared_extensions=(".py",),
    first_line_pattern=r"^#!.*(?:python|pypy)2",
    commands=("python2", "python2.7", "pypy2"),
    install="Install Python 2.7, which conda-forge and pyenv still have.",
    sample="a, b = map(int, raw_input().split())\nprint a + b\n",
)
