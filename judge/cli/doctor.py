"""`judge doctor`."""

import platform
from collections.abc import Iterable
from typing import Annotated

import typer

from judge import __version__
from judge.cache import Cache
from judge.cli import terminal
from judge.cli.options import Running
from judge.cli.session import load_registry, settings_of
from judge.engine.build.checkup import Health, check_languages
from judge.engine.build.identify import language_named
from judge.sandbox.guards import try_guards
from judge.sandbox.support import features, support

_STYLES = {"ok": "bold green", "FAIL": "bold red", "-": "dim"}
_MARKS = {"works": "ok", "broken": "FAIL", "missing": "-", "untried": "-"}


def command(
    options: Running,
    wanted: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[LANGUAGE]...",
            help="Try only these languages, and fail if one is missing.",
            show_default=False,
        ),
    ] = None,
) -> None:
    """Try each guard and language on this machine, and say how to mend what fails."""
    languages, settings = load_registry(options).languages, settings_of(options)
    names = [language_named(name, languages).name for name in wanted or languages]
    cache = Cache.default()
    system = f"{platform.system()} {platform.release()} ({platform.machine()})"
    terminal.say(
        (f"judge {__version__}", "bold"), f", Python {platform.python_version()}, {system}"
    )
    terminal.say((f"Cache: {cache.root}", "dim"))
    guarded = _show_guards()
    confined = settings.sandbox and support().available
    terminal.say(("\nLanguages", "bold"), "" if confined else " (tried under limits alone)")
    checks = check_languages(
        list(dict.fromkeys(names)), languages, settings.languages, cache, confined, settings.workers
    )
    states = _show_languages(checks, max(map(len, names), default=0))
    working = f"{states.count('works')} of {len(states)} languages work"
    safety = "Untrusted code is confined" if guarded else "Do not run untrusted code here"
    terminal.say((f"\n{safety}; {working}.", "bold"))
    if not guarded or "broken" in states or (wanted and "missing" in states):
        raise typer.Exit(1)


def _show_guards() -> bool:
    found = support()
    terminal.say(("\nSandbox", "bold"), f": {found.summary}" if found.available else "")
    if not found.available:
        remedy = f"{found.remedy}\nUntil then only installed problems and plugins run, unless you "
        _row("FAIL", "confinement", found.summary, remedy + "add --no-sandbox.")
    guards = [guard for guard in try_guards() if guard.detail != features().obstacle]
    width = max((len(guard.name) for guard in guards), default=0)
    for guard in guards:
        _row("ok" if guard.held else "FAIL", guard.name.ljust(width), guard.detail)
    if found.available and not all(guard.held for guard in guards):
        terminal.say("  Judge in a Linux virtual machine with a stock kernel, and try again there.")
    return found.available and all(guard.held for guard in guards)


def _show_languages(checks: Iterable[Health], width: int) -> list[str]:
    states: list[str] = []
    for health in checks:
        _row(_MARKS[health.state], health.language.name.ljust(width), health.detail, health.remedy)
        states.append(health.state)
    return states


def _row(mark: str, name: str, detail: str, remedy: str = "") -> None:
    first, *more = [*detail.splitlines(), *remedy.splitlines()] or [""]
    terminal.say((f"  {mark:<4}  ", _STYLES[mark]), name, "  ", (first, "dim" * (mark == "ok")))
    for line in more:
        terminal.say(" " * (len(name) + 10), line)
