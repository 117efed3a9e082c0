import base64
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from judge.model.results import Statement
from judge.plugins.reporters.html.statement import as_html
from reports import Page, problem, results, write_report

PNG = "data:image/png;base64,AAAA"
PDF = "data:application/pdf;base64,AAAA"
MARK = '<b id="mark">x</b>'


def html(format, text, **fields):
    images = {"map": PNG, "a b.png": PNG, "plan.pdf": PDF, "far": "https://example.org/x.png"}
    statement = Statement(format=format, text=text, images=images, **fields)
    return str(as_html(problem(statement=statement))).strip()


def without_maths(page):
    return re.sub(r"</?(m\w+|span)( [^>]*)?>|\n", "", page)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("\\problemname{Sum}\nOne % hint\ntwo\n\n5\\%", "<p>One two</p><p>5%</p>"),
        ("a % hint\n\nb", "<p>a</p><p>b</p>"),
        ("a\\ldots\n\nb", "<p>a…</p><p>b</p>"),
        (
            r"\section*{Input} A \emph{b} {\bf c} d",
            "<h3>Input</h3><p>A <em>b</em> <strong>c</strong> d</p>",
        ),
        (r"\begin{Output}Yes\end{Output}", "<h3>Output</h3><p>Yes</p>"),
        (
            r"``Caf\'e'' --- na\"ive~\texttt{--x'}",
            "<p>“Café” — naïve\xa0<code>--x&#x27;</code></p>",
        ),
        (
            r"\verb|%$<| \texttt{\^{}\_\textbackslash}",
            "<p><code>%$&lt;</code> <code>^_\\</code></p>",
        ),
        ("\\begin{verbatim}\n% {\n\\end{verbatim}", "<pre>% {</pre>"),
        (
            r"\begin{enumerate}\item a \item[x] b\end{enumerate}",
            "<ol><li><p>a</p></li><li><p><strong>x</strong>  b</p></li></ol>",
        ),
        (
            r"\begin{tabular}{|l|p{2cm}|}\hline a & $1$ \\ "
            r"\hline \multicolumn{2}{c}{b}\\\end{tabular}",
            '<table><tr><td>a</td><td>1</td></tr><tr><td colspan="2">b</td></tr></table>',
        ),
        (
            r"\newcommand{\maxn}{10^5}\def\pair#1#2{(#1,#2)}$n\le\maxn$ \pair{a}b",
            "<p>n≤105 (a,b)</p>",
        ),
        (
            r"\includegraphics[width=.5\textwidth]{map}",
            f'<p><img src="{PNG}" alt="" style="width:50%"></p>',
        ),
        (
            r"\href{https://example.org/a%20b}{here}",
            '<p><a href="https://example.org/a%20b" rel="nofollow noopener">here</a></p>',
        ),
        (r"a\footnote{b}", '<p>a<sup>1</sup></p><hr><ol class="footnotes"><li>b</li></ol>'),
        (r"a\iffalse hint\fi, b\iffalse{x}\else, c\fi\end{document}draft", "<p>a, b, c</p>"),
        (r"Within \timelimit{} s", "<p>Within 1 s</p>"),
        (
            r"\includegraphics{plan.pdf}",
            f'<p><a href="{PDF}" download="picture.pdf">[Picture: plan.pdf]</a></p>',
        ),
        (r"\unknown{kept} \begin{strange}too\end{strange}", "<p>kept</p><p>too</p>"),
        (
            r"\begin{problem}{Sum}{in}{out}{1 second}{256 MB}Add <<\t{a}>>."
            r"\InputFile Two.\Examples\begin{example}\exmpfile{1}{1.a}\end{example}\end{problem}",
            "<p>Add «<code>a</code>».</p><h3>Input</h3><p>Two.</p>",
        ),
    ],
)
def test_latex(text, expected):
    assert without_maths(html("latex", text)) == expected


def test_headings_follow_the_language():
    assert html("latex", r"\Output\Notes", language="pt-BR") == "<h3>Saída</h3>\n<h3>Note</h3>"
    assert html("latex", r"\OutputFile", language="ru") == "<h3>Выходные данные</h3>"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("# Sum\n\n## Input\n\n### Notes", "<h3>Input</h3><h4>Notes</h4>"),
        ("From $1$ to $n$, the $i$th", "<p>From 1 to n, the ith</p>"),
        ("It costs $5 or $6.", "<p>It costs $5 or $6.</p>"),
        ("a<!-- hint -->{{nextsample}} `<!-- b -->`", "<p>a <code>&lt;!-- b --&gt;</code></p>"),
        ("![Map](<a b.png>)", f'<p><img src="{PNG}" alt="Map"></p>'),
        ("![Map](lost.png)", "<p>[Picture: Map]</p>"),
    ],
)
def test_markdown(text, expected):
    assert without_maths(html("markdown", text)) == expected


@pytest.mark.parametrize("format", ["markdown", "latex"])
def test_formulas_become_mathml(format):
    page = html(format, r"$a_i < 2^{10}$ and $$\frac{1}{\mathcal O}$$")
    assert "<msub><mi>a</mi><mi>i</mi></msub><mo>&lt;</mo><msup>" in page
    assert re.search('<math display="block">.*<mfrac>.*𝒪', page)


def test_a_broken_formula_is_shown_as_written():
    assert html("markdown", "$a^^$") == "<p><code>a^^</code></p>"


def test_commands_that_multiply_are_not_expanded():
    text = r"\def\a{" + r"\a" * 50 + r"}\a"
    assert Page(html("latex", text)).text == text


def assert_inert(page):
    found = Page(page)
    assert not {tag for tag, _ in found.elements} & {
        "b",
        "script",
        "svg",
        "iframe",
        "break",
        "block",
    }
    assert "mark" not in found.values("id")
    assert set(found.values("src")) <= {PNG}
    assert all(url.startswith(("https://", "#")) for url in found.values("href"))
    assert not [name for _, attributes in found.elements for name in attributes if name[:2] == "on"]


PIECES = (
    *(MARK, "<script>", '" onload="x', "javascript:x", "https://example.org", "far", "map"),
    *"${}[]()!`&#\n ",
    *(r"\text{", r"\href{", r"\url{", r"\verb|", "|", r"\includegraphics{", r"\style{", "\n\n"),
    *(r"\begin{itemize}", r"\item", r"\bf ", r"\footnote{", r"\color{", r"\section{", "&lt;"),
)


@pytest.mark.parametrize("format", ["markdown", "latex", "text"])
@given(pieces=st.lists(st.sampled_from(PIECES), max_size=12))
def test_no_statement_brings_markup_or_loads_anything(format, pieces):
    assert_inert(html(format, "".join(pieces)))


@pytest.mark.parametrize("format", ["markdown", "latex"])
@pytest.mark.parametrize(
    "text",
    [
        MARK,
        rf"$\text{{{MARK}}}$",
        r"$\href{javascript:x}{y}$ \href{javascript:x}{y} [y](javascript:x)",
        r"\includegraphics{far} ![](far) ![](https://example.org/x.png) <img src=//example.org>",
    ],
)
def test_t38_markup_in_a_statement_stays_text(format, text):
    page = html(format, text)
    assert_inert(page)
    assert MARK not in text or 'id="mark">x</b>' in Page(page).text


def test_a_pdf_is_written_beside_the_page(tmp_path):
    statement = Statement(format="pdf", text=base64.b64encode(b"%PDF-1.4").decode())
    write_report("html", tmp_path, results(problems=(problem(statement=statement),)))
    assert "statement.pdf" in Page(tmp_path / "index.html").values("href")
    assert (tmp_path / "statement.pdf").read_bytes() == b"%PDF-1.4"
