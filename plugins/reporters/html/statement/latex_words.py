"""The LaTeX that statements use: the standard's, the ICPC formats', and Polygon's."""

# command -> the HTML element around its argument
STYLES = {
    **dict.fromkeys(("emph", "textit", "textsl"), "em"),
    **dict.fromkeys(("texttt", "t"), "code"),
    "textbf": "strong",
    "underline": "u",
    "sout": "s",
    "textsuperscript": "sup",
    "textsubscript": "sub",
}
# command -> the element around the rest of its group
SWITCHES = {
    **dict.fromkeys(("em", "it", "itshape", "sl"), "em"),
    **dict.fromkeys(("bf", "bfseries"), "strong"),
    **dict.fromkeys(("tt", "ttfamily"), "code"),
}
HEADINGS = {"section": "h3", "subsection": "h4", "subsubsection": "h5", "paragraph": "h5"}
# Commands and environments that stand for a heading, in English and in Polygon's other language.
SECTIONS = {
    **dict.fromkeys(("Input", "InputFile"), ("Input", "Входные данные")),
    **dict.fromkeys(("Output", "OutputFile"), ("Output", "Выходные данные")),
    **dict.fromkeys(("Note", "Notes"), ("Note", "Примечание")),
    **dict.fromkeys(("Explanation", "Explanations"), ("Explanation", "Пояснение")),
    "Interaction": ("Interaction", "Протокол взаимодействия"),
    "Scoring": ("Scoring", "Система оценки"),
    "Constraints": ("Constraints", "Ограничения"),
}
LISTS = {"itemize": "ul", "shortitems": "ul", "description": "ul", "enumerate": "ol"}
TABLES = {"tabular": "[{", "tabular*": "{[{", "tabularx": "{[{", "longtable": "[{"}
# environment -> the one that latex2mathml knows
FORMULAS = {
    **dict.fromkeys(("equation", "displaymath", "multline"), ""),
    **dict.fromkeys(("align", "eqnarray", "gather", "flalign"), "align*"),
}

# Signatures: "{" is an argument, "[" an optional one, "*" an optional star.
# These commands concern the printed page, or say what our page says elsewhere.
UNSEEN = {
    **dict.fromkeys(("problemname", "label", "cline", "graphicspath", "pagestyle", "color"), "{"),
    **dict.fromkeys(("thispagestyle", "rowcolor", "cellcolor", "input", "include"), "{"),
    **dict.fromkeys(("vspace", "hspace"), "*{"),
    **dict.fromkeys(("usepackage", "documentclass"), "[{"),
    **dict.fromkeys(("setlength", "addtolength", "setcounter", "exmp", "exmpfile"), "{{"),
    "rule": "[{{",
}
UNSEEN_ENVIRONMENTS = ("comment", "example", "examplewide", "examplethree")
# Only the last argument of these is shown.
WRAPPERS = {
    **dict.fromkeys(("text", "textrm", "textsf", "textsc", "textnormal", "mbox", "fbox"), "{"),
    **dict.fromkeys(("textcolor", "scalebox", "raisebox", "parbox", "colorbox"), "[{{"),
    **dict.fromkeys(("multicolumn", "multirow", "resizebox"), "{{{"),
}
COMMANDS = {
    **dict.fromkeys((*STYLES, "ref", "centerline", "constant"), "{"),
    **dict.fromkeys(HEADINGS, "*[{"),
    **UNSEEN,
    **WRAPPERS,
    "caption": "*[{",
    "epigraph": "{{",
    "footnote": "[{",
    "href": "{{",
    "illustration": "[{{{",
    "includegraphics": "*[{",
    "url": "{",
}
ENVIRONMENTS = {
    **TABLES,
    **dict.fromkeys((*LISTS, "figure", "table"), "["),
    "minipage": "[{",
    "multicols": "{",
    "problem": "{{{{{",
    "subfigure": "[{",
    "wrapfigure": "[{[{",
}
