"""The built-in reporters. Each is imported when it writes, to keep every other command quick."""

from judge.api import Report, Reporter, hookimpl


@hookimpl
def judge_reporters() -> list[Reporter]:
    return [
        Reporter("clics", _clics),
        Reporter("feedback", _feedback),
        Reporter("html", _html),
        Reporter("json", _json),
        Reporter("junit", _junit),
    ]


def _clics(report: Report) -> None:
    from .clics import write

    write(report)


def _feedback(report: Report) -> None:
    from .html.grades import write_feedback

    write_feedback(report)


def _html(report: Report) -> None:
    from .html.build import write

    write(report)


def _json(report: Report) -> None:
    from .json_file import write

    write(report)


def _junit(report: Report) -> None:
    from .junit import write

    write(report)
