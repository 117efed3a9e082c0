"""Links and pictures: the two places where a statement could reach outside the page."""

import re
from collections.abc import Mapping
from html import escape
from urllib.parse import unquote

from ..filters import web_address

_PICTURE = re.compile(r"data:image/(png|jpeg|gif|webp|svg\+xml);base64,[A-Za-z0-9+/=]*")
_PDF = re.compile(r"data:application/pdf;base64,[A-Za-z0-9+/=]*")


def link(url: str, html: str) -> str:
    if not web_address(url):
        return html
    return f'<a href="{escape(url)}" rel="nofollow noopener">{html}</a>'


def picture(name: str, description: str, images: Mapping[str, str], width: str = "") -> str:
    """Only a picture held in the results is shown. One from the web becomes a link."""
    source = images.get(name) or images.get(unquote(name), name)
    label = f"[Picture: {escape(description or name)}]"
    if _PDF.fullmatch(source):  # which no browser draws inside a page without a plugin
        return f'<a href="{source}" download="picture.pdf">{label}</a>'
    if not _PICTURE.fullmatch(source):
        return link(name, f'<span class="muted">{label}</span>')
    style = f' style="width:{escape(width)}"' if width else ""
    return f'<img src="{source}" alt="{escape(description)}"{style}>'
