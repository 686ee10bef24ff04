"""Choosing a parser from a file's first bytes."""

import re

from dml_rdf.markup.decoding import marked_encoding
from dml_rdf.model.events import XHTML

_START = re.compile(
    r"(?is)[\s\ufeff]*(?P<declaration><\?xml\s)?(?(declaration).*?>)(?:\s|<!--.*?-->|<\?.*?>)*+"
    r"(?:<!doctype\s*(?P<doctype>[^\s\[>]*)[^\[>]*(?:\[.*?\]\s*)?>(?:\s|<!--.*?-->|<\?.*?>)*+)?"
    r"(?:<(?P<root>[^\W\d][\w.:-]*)(?P<attributes>[\s/][^>]*)?(?:>|$))?"
)
# Elements that a page or a piece of one starts with, and DML does not.
_HTML_ROOTS = re.compile("(?i)html|head|body|meta|link|base|script|div|main|nav|header|footer|h[1-6]|[uod]l")


def _start(head: bytes) -> re.Match[str]:
    start = _START.match(head[:65536].decode(marked_encoding(head) or "utf-8", "replace"))
    assert start is not None  # every part is optional
    return start


def announces_markup(head: bytes) -> bool:
    """Whether a file announces itself as markup. A tag alone is not enough: Markdown may start with one."""
    start = _start(head)
    has_namespace = "xmlns" in (start["attributes"] or "")
    return bool(
        start["declaration"] or start["doctype"] or has_namespace or (start["root"] or "").lower() in ("html", "dml")
    )


def sniff(head: bytes) -> str:
    """Gives "html", "xml", or "xhtml" for what is HTML unless it is well-formed."""
    start = _start(head)
    attributes = start["attributes"] or ""
    is_page = (start["doctype"] or "").lower() == "html" or (start["root"] or "").lower() == "html"
    if XHTML in attributes:
        return "xml" if start["declaration"] else "xhtml"
    if is_page or (
        not start["declaration"] and "xmlns=" not in attributes and _HTML_ROOTS.fullmatch(start["root"] or "")
    ):
        return "html"
    return "xml"
