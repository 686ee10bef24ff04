"""A page that is no part of a site."""

import os
from contextlib import suppress

from dml_rdf.model.document import Document
from dml_rdf.model.options import Options
from dml_rdf.publish.addresses import Place
from dml_rdf.publish.document import Rendered, render_document
from dml_rdf.publish.files import write_page
from dml_rdf.sources.files.local import path_as_reference


def render_alone(document: Document, options: Options, output: str | None) -> Rendered:
    """The page is also written to `output`, where "-" is standard output."""
    rendered = render_document(document, options, Place(way_back=_way_back(document, output)))
    if output and rendered.html:
        write_page(rendered.html, output, [document.path, *rendered.files])
    return rendered


def _way_back(document: Document, output: str | None) -> str:
    if output not in (None, "-") and os.path.isfile(document.path):
        with suppress(ValueError):  # on Windows, no relative path leads to another drive
            path = os.path.relpath(os.path.dirname(document.path) or ".", os.path.dirname(output or "") or ".")
            return "" if path == "." else path_as_reference(path) + "/"
    return ""
