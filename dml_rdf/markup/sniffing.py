"""Choosing a parser from a file's first bytes."""

import re

from dml_rdf.markup.decoding import marked_encoding
from dml_rdf.model.events import XHTML

_START = re.compile(
    r"(?is)[\s\ufeff]*(?P<declaration><\?xml\s)?(?(declaration).*?>)(?:\s|<!--.*?-->|<\?.*?>)*+"
    r"(?:<!doctype\s*(?P<doctype>[^\s\[>]*)[^\[>]*(?:\[.*?\]\s*)?>(?:\s|<!--.*?-->|<\?.*?>)*+)?"
    r"(?:<(?P<root>[^\W\d][\w.:-]*)(?P<attributes>[\s/][^>]*)?(?:>|$))?"
)
_ARTICLE_HEADER = re.compile(r"\s*(?:<title>[^<]*</title>\s*)?<(?:front|articleinfo|artheader|info)[\s>]")
# Elements that a page or a piece of one starts with, and DML and other XML hardly do.
_HTML_ROOTS = """
    article aside base bdi bdo blockquote body br button canvas center datalist dd div dl dt fieldset figcaption footer
    form h1 h2 h3 h4 h5 h6 head header hgroup hr html iframe img ins kbd li link main meta nav noscript ol optgroup pre
    samp script small strong textarea time ul wbr
    """.split()
# The rest of HTML. Its parser would drop a table's parts that stand alone.
_SHARED_ROOTS = """
    a abbr address area audio b caption cite code col colgroup data del details dfn dialog em embed figure font i input
    label legend map mark menu meter object option output p picture progress q rp rt ruby s search section select slot
    source span style sub summary sup table tbody td template tfoot th thead title tr track u var video
    """.split()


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


def has_html_root(head: bytes) -> bool:
    return (_start(head)["root"] or "").lower() == "html"


def may_be_html(head: bytes) -> bool:
    """Whether the root is `html`, or has no namespace and the name of one of HTML's elements."""
    start = _start(head)
    root = (start["root"] or "").lower()
    return root == "html" or (root in _HTML_ROOTS + _SHARED_ROOTS and "xmlns=" not in (start["attributes"] or ""))


def sniff(head: bytes) -> str:
    """Choose a parser: "html", "xml", or "xhtml" for what is HTML unless it is well-formed."""
    start = _start(head)
    attributes = start["attributes"] or ""
    root = (start["root"] or "").lower()
    if XHTML in attributes:
        return "xml" if start["declaration"] else "xhtml"
    if "html" in (root, (start["doctype"] or "").lower()):
        return "html"
    # JATS and DocBook have an `article` too, and JATS declares only prefixes.
    has_namespace = ("xmlns" if root == "article" else "xmlns=") in attributes
    is_announced = start["declaration"] or start["doctype"] or has_namespace
    has_xml_header = _ARTICLE_HEADER.match(start.string, start.end())
    return "html" if root in _HTML_ROOTS and not (is_announced or has_xml_header) else "xml"
