"""Starts a solver package, from the problem's reference solver."""

import inspect
import os
import re
import shlex
import sys
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from zlib import crc32

from judge.api import Solver
from judge.errors import UserError
from judge.model.problem import Problem
from judge.registry import Origin, Shelf
from judge.scaffold.excerpt import excerpt
from judge.scaffold.folder import fill, name_of, quoted

_API = "from judge.api import Solver, hookimpl"


@dataclass(frozen=True)
class Start:
    code: str
    solve: str  # an expression for the function


def write_solver(
    folder: Path, problem: Problem, given: str, solvers: Shelf[Solver], plugins: Sequence[Path]
) -> Path:
    """Returns the plugin file. `given` names the problem as a command line does."""
    name = name_of(folder)
    if name in solvers:
        taken = f"{problem.name} already has a solver named '{name}'"
        raise UserError(taken, f"Choose another name, such as 'my-{name}'.")
    if not problem.reference:
        raise UserError(
            f"{problem.name} has no reference solver to start from",
            f"Judge an ordinary program instead: judge run {shlex.quote(given)} PROGRAM",
        )
    reference = solvers.require(problem.reference)
    start = _copy(reference) or _borrow(reference, solvers.origins[problem.reference])
    module = f"judge_{_identifier(name)}"
    # The new files must work from any folder.
    given = os.path.abspath(given) if os.path.abspath(given) == str(problem.folder) else given
    others = [str(plugin.resolve()) for plugin in plugins]
    values = {
        "name": name,
        "module": module,
        "problem": reference.problem,
        "given": given,
        "start": start,
        "others": others,
        "command": run_command(given, [*others, f"{module}.py"]),
    }
    fill(folder, "solver", values)
    return folder / f"{module}.py"


def run_command(problem: str, plugins: Sequence[Path | str]) -> str:
    options = [word for plugin in plugins for word in ("--plugin", str(plugin))]
    return shlex.join(["judge", "run", problem, *options])


def _identifier(name: str) -> str:
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    return "_".join(re.findall("[a-z0-9]+", plain.lower())) or f"{crc32(name.encode()):x}"


def _copy(reference: Solver) -> Start | None:
    """The reference's own source, if it is a module's function with at most plain arguments."""
    call = partial(reference.solve)  # a partial of a partial is flattened
    name = getattr(call.func, "__name__", "")
    module = sys.modules.get(getattr(call.func, "__module__", ""))
    plain = all(type(value) in (str, int, bool) for value in (*call.args, *call.keywords.values()))
    if module is None or getattr(module, name, None) is not call.func or not plain:
        return None
    found = excerpt(module, name, avoiding={"Solver", "hookimpl", "judge_solvers"})
    if found is None:
        return None
    imports, code = found
    standard = [line for line in imports if re.split("[ .,]", line)[1] in sys.stdlib_module_names]
    others = [_API, *(line for line in imports if line not in standard)]
    about = [f"# {line}".rstrip() for line in (inspect.getdoc(module) or "").splitlines()]
    head = "\n\n".join("\n".join(lines) for lines in (standard, others, about) if lines)
    arguments = [*map(_literal, call.args), "text"]
    arguments += [f"{key}={_literal(value)}" for key, value in call.keywords.items()]
    solve = name if arguments == ["text"] else f"lambda text: {name}({', '.join(arguments)})"
    return Start(f"{head}\n\n\n{code}", solve)


def _literal(value: object) -> str:
    return quoted(value) if isinstance(value, str) else repr(value)


def _borrow(reference: Solver, origin: Origin) -> Start:
    """Calls the reference where it is installed."""
    if isinstance(origin.target, Path):
        remedy = "Make it a function at the top level of that file, or install the plugin."
        raise UserError(f"the solver '{reference.name}' cannot be copied", remedy, origin.label)
    wanted = f"({quoted(reference.problem)}, {quoted(reference.name)})"
    lines = [
        "from pkgutil import resolve_name",
        "",
        _API,
        "",
        "",
        "def solve(text: str) -> str:",
        f"    offered = resolve_name({quoted(origin.target)}).judge_solvers()",
        f"    reference = next(s for s in offered if (s.problem, s.name) == {wanted})",
        "    return reference.solve(text)",
    ]
    return Start("\n".join(lines), "solve")
