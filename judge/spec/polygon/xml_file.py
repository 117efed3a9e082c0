"""Parses problem.xml, keeping each element's line."""

from pathlib import Path
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from judge.errors import UserError
from judge.spec.text_file import read_text
from judge.spec.yaml_file import parse_number

MAX_MIB = 16
MAX_DEPTH = 40

_AGAIN = "Download the package from Polygon again."


class XmlFile:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._lines: dict[Element, int] = {}
        self._depth = 0
        self._builder = TreeBuilder()
        self._parser = parser = expat.ParserCreate()
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._builder.data
        parser.StartDoctypeDeclHandler = self._doctype
        text = read_text(path, MAX_MIB)
        self._skipped = text[: len(text) - len(text.lstrip())].count("\n")
        try:
            parser.Parse(text.lstrip(), True)
        except expat.ExpatError as error:
            problem = f"this is not valid XML: {expat.ErrorString(error.code)}"
            raise UserError(problem, _AGAIN, path, error.lineno + self._skipped) from None
        self.root = self._builder.close()

    def line(self, element: Element) -> int:
        return self._lines[element]

    def error(self, element: Element, problem: str, remedy: str = _AGAIN) -> UserError:
        return UserError(problem, remedy, self.path, self.line(element))

    def child(self, parent: Element, tag: str) -> Element:
        found = parent.find(tag)
        if found is None:
            raise self.error(parent, f"<{parent.tag}> has no <{tag}>")
        return found

    def number(self, element: Element, attribute: str | None = None) -> float:
        """The attribute, or else the element's text. An absent attribute is 0."""
        text = (element.get(attribute, "0") if attribute else element.text or "").strip()
        number = parse_number(text)
        if number is None or number < 0 or (number == 0 and not attribute):
            problem = f"'{attribute or element.tag}' needs a positive number, not '{text[:40]}'"
            raise self.error(element, problem)
        return number

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        element = self._builder.start(tag, attributes)
        self._lines[element] = self._parser.CurrentLineNumber + self._skipped
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise self.error(element, f"elements are nested more than {MAX_DEPTH} deep")

    def _end(self, tag: str) -> None:
        self._depth -= 1
        self._builder.end(tag)

    def _doctype(self, *_: object) -> None:
        # Entities could expand without bound, or name the host's files.
        line = self._parser.CurrentLineNumber + self._skipped
        raise UserError("a DOCTYPE is not allowed here", "Remove it.", self.path, line)
