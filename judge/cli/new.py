"""`judge new`."""

import os
import shlex
from pathlib import Path
from typing import Annotated

import typer

from judge.cache import Cache
from judge.cli import terminal
from judge.cli.grouped import expanded
from judge.cli.options import Plugins
from judge.cli.session import load_registry
from judge.engine.engine import Engine
from judge.engine.settings import Settings
from judge.errors import UserError

command = typer.Typer(help="Write a working start for a solver or a problem.", no_args_is_help=True)

Folder = Annotated[
    Path, typer.Argument(metavar="NAME", help="The folder to make.", show_default=False)
]


@command.command("solver")
@expanded
def solver(
    name: Folder,
    options: Plugins,
    problem: Annotated[
        str | None,
        typer.Option(metavar="P", help="The problem to solve; by default the first in judge list."),
    ] = None,
) -> None:
    """Write a solver plugin: a package with working code and a test."""
    from judge.scaffold.solver import run_command, write_solver

    registry = load_registry(options)
    given = problem or next(iter(registry.problems), None)
    if given is None:
        raise UserError("no problem is installed", "Give the path of one with --problem.")
    engine = Engine(registry, Settings(), Cache.default(), terminal.note)
    loaded = engine.load(given)
    solvers = registry.solvers(engine.programs.solvers_owner(loaded))
    plugins = options.plugin or []
    file = write_solver(name, loaded, given, solvers, plugins)
    terminal.say(f"Wrote a solver for {loaded.name}. Its code is in ", (str(file), "bold"))
    _offer("Rank it among the others:", run_command(given, [*plugins, _as_path(file)]))


@command.command("problem")
def problem(name: Folder) -> None:
    """Write a problem: a statement, tests, a validator, a checker and submissions."""
    from judge.scaffold.problem import write_problem

    write_problem(name)
    terminal.say("Wrote a problem. Its parts are explained in ", (str(name / "README.md"), "bold"))
    _offer("Check it after each change:", shlex.join(["judge", "verify", _as_path(name)]))


def _as_path(path: Path) -> str:
    """Spelt so that it is taken for neither an option nor an installed problem."""
    return os.path.join(".", path) if path.parts else "."


def _offer(purpose: str, line: str) -> None:
    terminal.say(purpose)
    terminal.say("  ", (line, "cyan"))
