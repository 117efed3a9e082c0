"""`judge list`."""

from collections.abc import Sequence

from judge.cli import terminal
from judge.cli.options import Plugins
from judge.cli.session import load_registry
from judge.registry import Registry

# A thing's name, what there is to say of it, and its plugin.
Row = tuple[str, str, str]


def command(options: Plugins) -> None:
    """List problems, solvers, checkers and languages, and the plugin that each comes from."""
    sections = _sections(load_registry(options))
    rows = [row for section in sections.values() for row in section]
    names, remarks = (max((len(row[column]) for row in rows), default=0) for column in (0, 1))
    for index, (title, section) in enumerate(item for item in sections.items() if item[1]):
        terminal.say(("\n" * bool(index) + title, "bold"))
        for name, remark, plugin in section:
            terminal.say(
                (f"  {name:<{names}}", "cyan"), f"  {remark:<{remarks}}  ", (plugin, "dim")
            )


def _sections(registry: Registry) -> dict[str, Sequence[Row]]:
    problems, languages = registry.problems, registry.languages
    sections: dict[str, Sequence[Row]] = {
        "Problems": [(name, "", problems.origins[name].label) for name in problems]
    }
    for problem in registry.solved_problems:
        solvers = registry.solvers(problem)
        sections[f"Solvers for {problem}"] = [
            (
                name,
                "" if solver.expects == "AC" else f"expects {solver.expects}",
                solvers.origins[name].label + (f", by {solver.author}" if solver.author else ""),
            )
            for name, solver in solvers.items()
        ]
    sections["Languages"] = [
        (name, language.title, languages.origins[name].label)
        for name, language in languages.items()
    ]
    others = registry.checkers, registry.generators, registry.validators, registry.visualisers
    for shelf in (*others, registry.reporters):
        title = f"{shelf.kind.capitalize()}s"
        sections[title] = [(name, "", origin.label) for name, origin in shelf.origins.items()]
    return sections
