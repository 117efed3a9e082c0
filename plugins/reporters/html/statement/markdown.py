"""CommonMark with tables, footnotes and TeX formulas. HTML in it stays text."""

import re
from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

from markdown_it import MarkdownIt
from markdown_it.renderer import RendererHTML
from markdown_it.token import Token
from mdit_py_plugins.dollarmath import dollarmath_plugin
from mdit_py_plugins.footnote import footnote_plugin

from ..filters import web_address
from .maths import formula, with_punctuation_held
from .references import picture

_UNSEEN = re.compile(
    r"(?P<code>```.*?```|`[^`\n]*`)|<!--.*?(?:-->|\Z)|\{\{(?:nextsample|remainingsamples)\}\}",
    re.DOTALL,
)


def from_markdown(text: str, images: Mapping[str, str], title: str) -> str:
    parser = MarkdownIt("commonmark", {"html": False}, renderer_cls=_Renderer)
    parser.enable(["table", "strikethrough"]).use(footnote_plugin)
    parser.use(dollarmath_plugin, allow_labels=False, allow_digits=False, double_inline=True)
    parser.add_render_rule("math_inline", _Renderer.math_inline)
    for rule in ("math_block", "math_inline_double"):
        parser.add_render_rule(rule, _Renderer.math_block)
    environment: dict[str, Any] = {"images": images}
    tokens = parser.parse(_UNSEEN.sub(lambda match: match["code"] or "", text), environment)
    if tokens and tokens[0].type == "heading_open" and tokens[1].content == title:
        del tokens[:3]
    _demote_headings(tokens)
    return with_punctuation_held(parser.renderer.render(tokens, parser.options, environment))


def _demote_headings(tokens: Sequence[Token]) -> None:
    """The page's own headings take the first two levels."""
    headings = [token for token in tokens if token.type.startswith("heading_")]
    top = min((int(token.tag[1]) for token in headings), default=1)
    for token in headings:
        token.tag = f"h{min(6, int(token.tag[1]) - top + 3)}"


class _Renderer(RendererHTML):
    def math_inline(self, tokens: Sequence[Token], idx: int, options: Any, env: Any) -> str:
        return formula(tokens[idx].content)

    def math_block(self, tokens: Sequence[Token], idx: int, options: Any, env: Any) -> str:
        return formula(tokens[idx].content, block=True)

    def image(self, tokens: Sequence[Token], idx: int, options: Any, env: Any) -> str:
        description = self.renderInlineAsText(tokens[idx].children, options, env)
        return picture(str(tokens[idx].attrs["src"]), description, env["images"])

    def link_open(self, tokens: Sequence[Token], idx: int, options: Any, env: Any) -> str:
        """The package's other files are not in the site, so a link to one leads nowhere."""
        url = web_address(str(tokens[idx].attrs["href"]))
        return f'<a href="{escape(url)}" rel="nofollow noopener">' if url else "<a>"
