"""Chooses the site's pages."""

from judge.api import Report, Results

from .run import Link, Run, slugs
from .site import Site


def write(report: Report) -> None:
    site = Site()
    runs = _runs(report.runs)
    for run in runs:
        _add_front_page(site, run)
    if len(runs) != 1:
        site.page("index.html", "overview.html", runs=runs, title="Results")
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
    site.page(run.front, "overview.html", runs=[run], title=run.title, trail=run.above)
