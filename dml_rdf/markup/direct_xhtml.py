"""A page of XHTML parsed straight into its tree. Most chapters of books have nothing else to say after their head."""

import re
from typing import Any

import turbohtml

from dml_rdf.markup.prolog import Prolog
from dml_rdf.markup.scanning import CountedPlaces, needs_events
from dml_rdf.model.events import XHTML
from dml_rdf.model.page import Page

# With any of these, the tree would differ from the one that is built from events.
_UNUSUAL = re.compile(rb"<(?:!\[CDATA\[|template|svg:)")
_DEPTH = 256  # a page that nests deeper is left to the events, which know the limit


def parse_page(prolog: Prolog, source: str) -> tuple[Page, Prolog] | None:
    """The tree of a file that is all in `prolog`, and the file without its body; None if that needs events too."""
    head, end_of_head, body = prolog.rest.partition(b"</head>")
    if prolog.root != "html" or prolog.subset.strip() or not body or b"<!--" in head[head.rfind(b"-->") + 1 :]:
        return None
    if needs_events(head.partition(b"<head")[0] + body) or b"XInclude" in head or _UNUSUAL.search(prolog.rest):
        return None
    try:
        tree = turbohtml.parse_xml(prolog.rest.decode())
    except (turbohtml.HTMLParseError, UnicodeDecodeError):
        return None
    root: Any = tree.root
    if root.attr("xmlns") != XHTML or root.select("* * head") or tree.xpath("/*" * _DEPTH):
        return None
    page = Page(root, source)
    page.places = CountedPlaces(tree.iter_elements(), prolog.text + prolog.rest, len(prolog.text), source)
    return page, prolog._replace(rest=head + end_of_head + b"</html>")
