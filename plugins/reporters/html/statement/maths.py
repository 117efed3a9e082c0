"""TeX formulas as MathML, which browsers draw without a script or a font from elsewhere."""

import re
import unicodedata
from html import escape, unescape
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element

MAX_LENGTH = 5000

# latex2mathml escapes nothing and passes on links and styles, so its tree is written out here.
_TAGS = re.compile(
    r"math|m(i|n|o|text|space|row|frac|sqrt|root|style|padded|phantom|table|tr|td"
    r"|sub|sup|subsup|under|over|underover)"
)
_ATTRIBUTES = re.compile(
    r"accent(under)?|column(align|span)|depth|display(style)?|fence|form|height|largeop"
    r"|linethickness|[lr]space|mathvariant|m(ax|in)size|movablelimits|scriptlevel|stretchy|width"
)
_DEFINES = re.compile(r"\\(def|(re)?new(command|environment))(?![a-zA-Z])")
_INLINE = re.compile(r'[(“«]?<math display="inline">.*?</math>[.,;:!?)”»]*', re.DOTALL)
_ALPHABETS = {"bold": "BOLD", "script": "SCRIPT", "double-struck": "DOUBLE-STRUCK"}


def formula(tex: str, block: bool = False) -> str:
    """A formula that cannot be converted is shown as it was written."""
    if not tex.strip():
        return ""
    as_written = f"<code>{escape(tex)}</code>"
    if len(tex) > MAX_LENGTH or _DEFINES.search(tex):
        return as_written
    # TeX keeps the comma in 10{,}000 from being spaced like that of a list.
    tex = re.sub(r"\\label\{[^{}]*\}|\\nonumber|\\notag", "", tex).replace("{,}", r"\text{,}")
    try:
        return _written(convert_to_element(tex, display="block" if block else "inline"))
    except Exception:  # the library's errors share no base class
        return as_written


def with_punctuation_held(html: str) -> str:
    """Browsers would otherwise break a line between a formula and its full stop."""
    return _INLINE.sub(r'<span class="unbroken">\g<0></span>', html)


def _written(element: Element) -> str:
    tag = element.tag if _TAGS.fullmatch(element.tag) else "mrow"
    text = unescape(element.text or "")
    if tag == "mi" and text in "⌊⌋⌈⌉⟨⟩" and text:
        return f'<mo stretchy="false">{text}</mo>'
    if tag == "mo" and text == "|" and element.get("stretchy") != "true":  # as in |x|
        return '<mo stretchy="false" lspace="0" rspace="0">|</mo>'
    # Browsers draw other alphabets only from their own characters.
    if alphabet := _ALPHABETS.get(element.get("mathvariant", "")):
        text = "".join(_letter(character, alphabet) for character in text)
    attributes = "".join(
        f' {name}="{escape(value)}"'
        for name, value in element.items()
        if _ATTRIBUTES.fullmatch(name)
    )
    spaced = tag in ("math", "mrow", "mtd")  # the others take a fixed number of children
    inner = "".join(_written(child) + _space_after(child) * spaced for child in element)
    return f"<{tag}{attributes}>{escape(text)}{inner}</{tag}>"


def _space_after(element: Element) -> str:
    """Sets the 'log' of 'log n' apart, as TeX does."""
    name = element[0] if element.tag in ("msub", "msup") and len(element) else element
    is_function = name.tag == "mi" and re.fullmatch(r"[a-z]{2,}", name.text or "")
    return '<mspace width="0.167em"></mspace>' if is_function else ""


def _letter(character: str, alphabet: str) -> str:
    name = f"{alphabet} {'CAPITAL' if character.isupper() else 'SMALL'} {character.upper()}"
    for prefix in ("MATHEMATICAL ", ""):
        try:
            return unicodedata.lookup(prefix + name)
        except KeyError:
            continue
    return character
