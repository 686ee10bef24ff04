"""A rendered page inside a notebook, where it has no address of its own for relative references to start from."""

import mimetypes
import re
from base64 import b64encode
from collections.abc import Callable
from contextlib import suppress
from html import escape, unescape
from typing import IO

from dml_rdf.model.iri import is_absolute

_LARGEST_IMAGE = 5_000_000  # bytes, which the notebook's file must hold
_FRAME = 'sandbox="allow-popups allow-popups-to-escape-sandbox" style="width:100%;height:32em;border:0"'


def preview(page: str, open_image: Callable[[str], IO[bytes]] | None) -> str:
    """The page in a frame, with its images inside it. A link to the web opens a tab, and one to a file is plain."""

    def link(found: re.Match[str]) -> str:
        if found[1].startswith("#"):
            return found[0]
        return f'{found[0]} target="_blank" rel="noreferrer"' if is_absolute(found[1]) else f'<a title="{found[1]}"'

    def image(found: re.Match[str]) -> str:
        media_type = mimetypes.guess_type(found[1])[0] or ""
        if open_image and media_type.startswith("image/") and not is_absolute(found[1]):
            with suppress(OSError, ValueError), open_image(unescape(found[1])) as file:
                if len(content := file.read(_LARGEST_IMAGE + 1)) <= _LARGEST_IMAGE:
                    return f'<img src="data:{media_type};base64,{b64encode(content).decode()}"'
        return found[0]

    # Every tag of the page is ours, so these patterns find them all. Without the base, #id would mean Jupyter's page.
    page = re.sub('<img src="([^"]*)"', image, re.sub('<a href="([^"]*)"', link, page))
    page = page.replace("</title>", '</title><base href="about:srcdoc">', 1)
    return f'<iframe title="Page" {_FRAME} srcdoc="{escape(page)}"></iframe>'
