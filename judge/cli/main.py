"""The `judge` command: finds the subcommand, and turns what goes wrong into an exit status."""

import gc
import importlib
import os
import signal
import sys

from judge import __version__
from judge.errors import JudgeError, UserError

# Each is the module judge.cli.NAME, which is imported only when it is needed.
COMMANDS = {
    "Judge": ("run", "check", "solve", "stress"),
    "Teach and compete": ("grade", "contest", "report"),
    "Set problems": ("new", "verify"),
    "Look around": ("list", "doctor"),
}
_HELP = """Judge programs safely, say exactly why they fail, and publish the results.

Try: judge run fixed-partition --html report"""
_EXIT_STATUS = (
    "Exit status: 0 all accepted or as expected; 1 something was rejected or found; "
    "2 a mistake in the command or its files; 3 a judge error."
)


def main() -> None:
    if sys.argv[1:] == ["--version"]:
        print(f"judge {__version__}")
        return
    if os.name != "posix":
        print("error: judge needs Linux or macOS. On Windows, run it in WSL 2.", file=sys.stderr)
        sys.exit(2)
    gc.set_threshold(50_000)  # results pile up by the thousand, and hold no cycles
    for number in (signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) == signal.SIG_DFL:
            signal.signal(number, lambda received, _: sys.exit(128 + received))
    try:
        _dispatch(sys.argv[1:])
    except UserError as error:
        _fail("error", str(error), 2)
    except JudgeError as error:
        _fail("judge error", str(error), 3)
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)
    except OSError as error:
        _fail("judge error", str(error), 3)
    except Exception:
        import traceback

        _fail("judge error", f"a fault in the judge itself:\n{traceback.format_exc()}", 3)


def _dispatch(arguments: list[str]) -> None:
    import typer

    from judge.cli.grouped import expanded

    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )

    @app.callback(help=_HELP, epilog=_EXIT_STATUS)
    def _root(
        version: bool = typer.Option(
            False, "--version", help="Show the version.", is_eager=True, callback=_show_version
        ),
    ) -> None:
        pass

    panels = {name: panel for panel, names in COMMANDS.items() for name in names}
    for name in [name for name in arguments[:1] if name in panels] or panels:
        command = importlib.import_module(f"judge.cli.{name}").command
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name, rich_help_panel=panels[name])
        else:
            app.command(name, rich_help_panel=panels[name])(expanded(command))
    app(arguments, prog_name="judge")


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"judge {__version__}")
        sys.exit(0)


def _fail(kind: str, message: str, status: int) -> None:
    from judge.cli.terminal import complain

    complain(kind, message)
    sys.exit(status)
