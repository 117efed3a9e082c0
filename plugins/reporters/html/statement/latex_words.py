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
# Commands and environments that stand for a heading.
SECTIONS = {
    **dict.fromkeys(("Input", "InputFile"), "Input"),
    **dict.fromkeys(("Output", "OutputFile"), "Output"),
    **dict.fromkeys(("Note", "Notes"), "Note"),
    **dict.fromkeys(("Explanation", "Explanations"), "Explanation"),
    **{name: name for name in ("Interaction", "Scoring", "Constraints")},
}
TRANSLATIONS = {
    "de": {"Input": "Eingabe", "Output": "Ausgabe", "Interaction": "Interaktion"},
    "es": {"Input": "Entrada", "Output": "Salida", "Interaction": "Interacción"},
    "fr": {"Input": "Entrée", "Output": "Sortie"},
    "nl": {"Input": "Invoer", "Output": "Uitvoer", "Interaction": "Interactie"},
    "pt": {"Input": "Entrada", "Output": "Saída", "Interaction": "Interação"},
    "ru": {
        "Input": "Входные данные",
        "Output": "Выходные данные",
        "Note": "Примечание",
        "Explanation": "Пояснение",
        "Interaction": "Протокол взаимодействия",
        "Scoring": "Система оценки",
        "Constraints": "Ограничения",
    },
    "sv": {"Input": "Indata", "Output": "Utdata", "Interaction": "Interaktion"},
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
