"""A LaTeX statement as HTML. Of a command that is not known, the words in it are kept."""

import re
from collections.abc import Iterator, Mapping
from html import escape
from typing import Any

from pylatexenc import latexwalker as tex
from pylatexenc.latex2text import LatexNodes2Text
from pylatexenc.macrospec import EnvironmentSpec, MacroSpec

from . import latex_words as words
from .latex_macros import expanded
from .maths import formula, with_punctuation_held
from .references import link, picture

Node = Any  # pylatexenc has no types

# Marks in the HTML being built, which escaped text cannot hold: a paragraph's end, and the
# start of something that needs no paragraph around it.
_BREAK, _BLOCK = "<break>", "<block>"
_DASHES = {"---": "—", "--": "–", "``": "“", "''": "”", "<<": "«", ">>": "»", "~": "\xa0"}
_VERBATIM = re.compile(
    r"\\begin\{(verbatim|lstlisting)\}(?:\[[^]\n]*\])?\n?(?P<block>.*?)\\end\{\1\}"
    r"|\\verb\*?([^\w\s])(?P<inline>[^\n]*?)\3|\\(?P<command>url|href)\{(?P<url>[^{}\n]*)\}",
    re.DOTALL,
)


def from_latex(text: str, images: Mapping[str, str], language: str, time_limit: float) -> str:
    text = expanded(text, {r"\timelimit": f"{time_limit:g}"})
    return with_punctuation_held(_Converter(images, language).document(text))


class _Converter:
    def __init__(self, images: Mapping[str, str], language: str) -> None:
        self.images = images
        self.translations = words.TRANSLATIONS.get(language[:2].lower(), {})
        self.symbols = LatexNodes2Text()
        self.literals: list[str] = []
        self.footnotes: list[str] = []
        self.figures: list[str] = []  # their labels, in order
        self.monospaced = 0

    def document(self, text: str) -> str:
        text = _VERBATIM.sub(self._set_aside, text.split(r"\begin{document}", 1)[-1])
        self.figures = re.findall(r"\\begin\{figure\}(.*?)(?:\\end\{figure\}|\Z)", text, re.DOTALL)
        context = tex.get_default_latex_context_db()
        commands = words.COMMANDS | {"verbinline": "{", "verbblock": "{"}
        context.add_context_category(
            "statement",
            prepend=True,
            macros=[MacroSpec(*each) for each in commands.items()],
            environments=[EnvironmentSpec(*each) for each in words.ENVIRONMENTS.items()],
        )
        nodes = tex.LatexWalker(text, context, tolerant_parsing=True).get_latex_nodes()[0]
        html = _paragraphs(self.flow(nodes))
        notes = "".join(f"<li>{note}</li>" for note in self.footnotes)
        return f'{html}<hr><ol class="footnotes">{notes}</ol>' if notes else html

    def _set_aside(self, match: re.Match[str]) -> str:
        """Text in which no character is special never meets the parser."""
        command = match["command"] or ("verbinline" if match["block"] is None else "verbblock")
        self.literals.append(match["url"] or match["block"] or match["inline"] or "")
        return rf"\{command}{{{len(self.literals) - 1}}}"

    def flow(self, nodes: list[Node]) -> str:
        parts = []
        for index, node in enumerate(nodes):
            if tag := words.SWITCHES.get(_command(node)):
                parts.append(self._styled(tag, nodes[index + 1 :]))
                break
            parts.append(self._node(node))
        return "".join(parts)

    def _node(self, node: Node) -> str:
        match node:
            case tex.LatexCharsNode():
                return _BREAK.join(map(self._text, re.split(r"\n\s*\n", node.chars)))
            case tex.LatexSpecialsNode():
                return self._text(node.specials_chars)
            case tex.LatexGroupNode():
                return self.flow(node.nodelist)
            case tex.LatexMathNode():
                return self._formula(node.nodelist, block=node.displaytype == "display")
            case tex.LatexMacroNode():
                return self._macro(node, _arguments(node))
            case tex.LatexEnvironmentNode():
                return self._environment(node.environmentname, node.nodelist)
        return ""

    def _text(self, text: str) -> str:
        if not self.monospaced:
            text = re.sub("|".join(_DASHES), lambda match: _DASHES[match[0]], text)
            text = text.replace("`", "‘").replace("'", "’")
        return escape(text)

    def _styled(self, tag: str, nodes: list[Node]) -> str:
        self.monospaced += tag == "code"
        parts = self.flow(nodes).split(_BREAK)
        self.monospaced -= tag == "code"
        plain = (not part.strip() or part.startswith(_BLOCK) for part in parts)
        return _BREAK.join(
            p if skip else f"<{tag}>{p}</{tag}>" for p, skip in zip(parts, plain, strict=True)
        )

    def _formula(self, nodes: list[Node], block: bool, inside: str = "") -> str:
        source = re.sub(
            r"\\verbinline\{(\d+)\}",
            lambda match: rf"\texttt{{{self.literals[int(match[1])]}}}",
            _source(nodes),
        )
        return formula(rf"\begin{{{inside}}}{source}\end{{{inside}}}" if inside else source, block)

    def _macro(self, node: Node, arguments: list[list[Node]]) -> str:
        name, last = node.macroname, arguments[-1] if arguments else []
        if name in words.UNSEEN:
            return ""
        if name in words.STYLES:
            return self._styled(words.STYLES[name], last)
        if name in words.WRAPPERS:
            return self.flow(last)
        if tag := words.HEADINGS.get(name):
            return _block(tag, _phrase(self.flow(last)))
        if name in words.SECTIONS:
            return self._section(name)
        if name in words.COMMANDS or name.startswith("verb"):
            return self._command(name, arguments) if arguments else ""
        if name in ("\\", "newline", "linebreak", "par"):
            return _BREAK if name == "par" else "<br>"
        if symbol := {"^": "^", "~": "~"}.get(name, "") * (not last):
            return symbol
        return escape(self.symbols.nodelist_to_text([node]))

    def _command(self, name: str, arguments: list[list[Node]]) -> str:
        last = arguments[-1]
        match name, arguments:
            case "verbinline", _:
                return f"<code>{escape(self._literal(last))}</code>"
            case "verbblock", _:
                return _block("pre", "\n" + escape(self._literal(last)))
            case "url", _:
                return link(self._address(last), escape(self._address(last)))
            case "href", [address, _]:
                return link(self._address(address), _phrase(self.flow(last)))
            case "includegraphics", [_, options, _]:
                return picture(_source(last), "", self.images, _width(_source(options)))
            case "illustration", [_, _, file, _]:
                caption = f"<figcaption>{_phrase(self.flow(last))}</figcaption>"
                image = picture(_source(file), "", self.images)
                return _block("figure", image + caption, "illustration")
            case "caption", _:
                return _block("figcaption", _phrase(self.flow(last)))
            case "centerline", _:
                return _block("div", _paragraphs(self.flow(last)), "centred")
            case "epigraph", _:
                return _block("blockquote", _paragraphs(_BREAK.join(map(self.flow, arguments))))
            case "footnote", _:
                self.footnotes.append(_phrase(self.flow(last)))
                return f"<sup>{len(self.footnotes)}</sup>"
            case "ref", _:
                label = rf"\label{{{_source(last)}}}"
                return next(
                    (str(n) for n, text in enumerate(self.figures, 1) if label in text), "?"
                )
        return self.flow(last)

    def _section(self, name: str) -> str:
        title = words.SECTIONS[name]
        return _block("h3", self.translations.get(title, title))

    def _literal(self, nodes: list[Node]) -> str:
        index = _source(nodes)
        return self.literals[int(index)] if index.isdecimal() else index

    def _address(self, nodes: list[Node]) -> str:
        return re.sub(r"\\([%#&_~])", r"\1", self._literal(nodes))

    def _environment(self, name: str, nodes: list[Node]) -> str:
        if name in words.UNSEEN_ENVIRONMENTS:
            return ""
        if name == "tikzpicture":
            return '<span class="muted">[A drawing that only the printed statement has]</span>'
        if (inside := words.FORMULAS.get(name.rstrip("*"))) is not None:
            return self._formula(nodes, block=True, inside=inside)
        if name in words.LISTS:
            return _block(words.LISTS[name], "".join(self._items(nodes)))
        if name in words.TABLES:
            return _block("table", "".join(self._rows(nodes)))
        if name in words.SECTIONS:
            return self._section(name) + self.flow(nodes) + _BREAK
        if name in ("figure", "table", "wrapfigure"):
            return _block("figure", _paragraphs(self.flow(nodes)), "numbered" * (name == "figure"))
        if name == "center":
            return _block("div", _paragraphs(self.flow(nodes)), "centred")
        if name in ("quote", "quotation", "verse"):
            return _block("blockquote", _paragraphs(self.flow(nodes)))
        return _BREAK + self.flow(nodes) + _BREAK

    def _items(self, nodes: list[Node]) -> Iterator[str]:
        labels = [_arguments(node) for node in nodes if _command(node) == "item"]
        for label, item in zip(labels, _split(nodes, "item")[1:], strict=True):
            term = f"<strong>{_phrase(self.flow(label[0]))}</strong> " if any(label) else ""
            yield f"<li>{_paragraphs(term + self.flow(item))}</li>"

    def _rows(self, nodes: list[Node]) -> Iterator[str]:
        for row in _split(nodes, "\\"):
            cells = [(_span(cell), _phrase(self.flow(cell))) for cell in _split(row, "&")]
            if any(html for _, html in cells):
                yield f"<tr>{''.join(f'<td{span}>{html}</td>' for span, html in cells)}</tr>"


def _command(node: Node) -> str:
    return getattr(node, "macroname", "") or getattr(node, "specials_chars", "")


def _arguments(node: Node) -> list[list[Node]]:
    """One that was left out is empty."""
    given = node.nodeargd.argnlist if node.nodeargd else []
    return [getattr(each, "nodelist", [each]) if each else [] for each in given]


def _source(nodes: list[Node]) -> str:
    return "".join(node.latex_verbatim() for node in nodes if node).strip()


def _split(nodes: list[Node], separator: str) -> list[list[Node]]:
    parts: list[list[Node]] = [[]]
    for node in nodes:
        if _command(node) == separator:
            parts.append([])
        else:
            parts[-1].append(node)
    return parts


def _span(cell: list[Node]) -> str:
    match = re.search(r"\\multicolumn\s*\{(\d+)\}", _source(cell))
    return f' colspan="{match[1]}"' if match else ""


def _width(options: str) -> str:
    match = re.search(r"width\s*=\s*(\d?\.\d+|\d)\s*\\(text|line|column)width", options)
    return f"{float(match[1]):.0%}" if match else ""


def _block(tag: str, html: str, style: str = "") -> str:
    opening = f'{tag} class="{style}"' if style else tag
    return f"{_BREAK}{_BLOCK}<{opening}>{html}</{tag}>{_BREAK}"


def _phrase(html: str) -> str:
    return html.replace(_BREAK, " ").replace(_BLOCK, "").strip()


def _paragraphs(html: str) -> str:
    parts = (part.strip().removesuffix("<br>") for part in html.split(_BREAK))
    return "\n".join(
        part.removeprefix(_BLOCK) if part.startswith(_BLOCK) else f"<p>{part}</p>"
        for part in parts
        if part
    )
