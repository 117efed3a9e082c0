"""`judge solve`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from judge.cli import terminal
from judge.cli.options import ProblemArgument, Running
from judge.cli.session import load_problem, open_engine
from judge.engine import own_input, reference
from judge.engine.jobs import Fault
from judge.errors import JudgeError


def command(
    problem: ProblemArgument,
    options: Running,
    solver: Annotated[
        str | None, typer.Option(metavar="NAME", help="Use this solver, not the reference.")
    ] = None,
) -> None:
    """Solve standard input, and print the answer."""
    with open_engine(options) as engine:
        loaded = load_problem(engine, problem)
        own_input.require_one_output(loaded)
        source = (
            reference.of_solver(engine, loaded, solver)
            if solver
            else reference.find(engine, loaded)
        )
        if sys.stdin.isatty():
            terminal.note("type the input, then Ctrl-D")
        given = own_input.regular(engine, Path("-"))
        test = own_input.validated(engine, loaded, given, "standard input")
        (answer,) = source.solve([test])
    if isinstance(answer, Fault):
        if solver and solver != loaded.reference:
            terminal.complain("error", answer.message)
            raise typer.Exit(1)
        raise JudgeError(answer.message)
    sys.stdout.buffer.write(answer)
