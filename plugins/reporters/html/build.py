"""Chooses the site's pages."""

from judge.api import Report, Results

from . import changes, grades, problem, scoreboard
from .run import Link, Run, slugs
from .site import Site


def write(report: Report) -> None:
    site = Site()
    runs = _runs(report.runs)
    changed = changes.among(runs)
    for index, run in enumerate(runs):
        for name, info in run.problems.items():
            problem.add(site, run, info, changed.get((run, name)))
        if run.results.grades:
            grades.add(site, run, report.feedback[index] if report.feedback else ())
        elif not run.is_one_problem:
            _add_front_page(site, run)
    if len(runs) != 1:
        _add_overview(site, "index.html", "Results", runs, (), changed)
    site.write(report.path)


def _runs(files: tuple[Results, ...]) -> list[Run]:
    if len(files) == 1:
        return [Run(files[0])]
    folders = slugs([_name(Run(results)) for results in files], reserved=("assets",))
    top = (Link("Results", "index.html"),)
    return [Run(results, f"{name}/", top) for results, name in zip(files, folders, strict=True)]


def _name(run: Run) -> str:
    return next(iter(run.problems)) if run.is_one_problem else run.title


def _add_front_page(site: Site, run: Run) -> None:
    if run.results.standings:
        scoreboard.add(site, run)
        return
    _add_overview(site, run.front, run.title, [run], run.above, {})


def _add_overview(
    site: Site,
    path: str,
    title: str,
    runs: list[Run],
    trail: tuple[Link, ...],
    changed: dict[tuple[Run, str], changes.Changes],
) -> None:
    shown = {"runs": runs, "changed": changed, "tally": problem.tally}
    site.page(path, "overview.html", title=title, trail=trail, **shown)
