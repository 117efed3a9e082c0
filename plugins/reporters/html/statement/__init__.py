"""A problem's statement as HTML that holds no markup of the package's own and loads nothing."""

import base64
import contextlib

from markupsafe import Markup

from judge.api import ProblemInfo

from ..site import Site

MAX_LENGTH = 100_000  # a longer statement is shown as it was written


def as_html(problem: ProblemInfo) -> Markup:
    statement = problem.statement
    if statement is None or statement.format == "pdf":
        return Markup()
    if len(statement.text) <= MAX_LENGTH:
        with contextlib.suppress(Exception):  # whatever stops a parser, the text can be read
            if statement.format == "markdown":
                from .markdown import from_markdown

                return Markup(from_markdown(statement.text, statement.images, problem.title))
            if statement.format == "latex":
                from .latex import from_latex

                setting = (statement.images, statement.language, problem.time_limit)
                return Markup(from_latex(statement.text, *setting))
    return Markup('<pre class="plain">\n{}</pre>').format(statement.text)


def add_pdf(site: Site, problem: ProblemInfo, path: str) -> str:
    """Returns the path if the statement is a PDF, and else nothing."""
    if problem.statement is None or problem.statement.format != "pdf":
        return ""
    try:
        data = base64.b64decode(problem.statement.text)
    except ValueError:
        return ""
    if b"%PDF-" not in data[:1024]:
        return ""
    site.file(path, data)
    return path
