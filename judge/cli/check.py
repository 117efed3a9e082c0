"""`judge check`."""

from pathlib import Path
from typing import Annotated

import typer

from judge.cli import reasons, terminal
from judge.cli.options import Checking, ProblemArgument
from judge.cli.session import load_problem, open_engine
from judge.engine import own_input
from judge.engine.scoring import mark_of
from judge.model.verdict import Verdict


def command(
    problem: ProblemArgument,
    input_file: Annotated[Path, typer.Argument(metavar="INPUT", help="A test's input.")],
    output_file: Annotated[
        Path, typer.Argument(metavar="OUTPUT", help="The output to check; - for standard input.")
    ],
    options: Checking,
    answer: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A right output. By default the reference gives one."),
    ] = None,
) -> None:
    """Check one output."""
    with open_engine(options) as engine:
        loaded = load_problem(engine, problem)
        own_input.require_one_output(loaded)
        given, output = (own_input.regular(engine, path) for path in (input_file, output_file))
        right = answer and own_input.regular(engine, answer)
        prepared = own_input.prepared(engine, loaded, given, right, shown_as=str(input_file))
        (test,) = prepared.tests.values()
        (decision,) = engine.check(prepared, [(test, output)])
    mark = mark_of(test, decision)
    terminal.say(terminal.badge(mark.verdict), f" {mark.verdict.meaning}")
    for text in dict.fromkeys((mark.message, decision.message, decision.jury_message)):
        reasons.paragraph(text)
    if mark.verdict == Verdict.AC and loaded.scoring:
        reasons.paragraph(f"Score: {mark.score:g}")
    raise typer.Exit({Verdict.AC: 0, Verdict.JE: 3}.get(mark.verdict, 1))
