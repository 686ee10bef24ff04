"""Choosing a parser from a file's first bytes."""

import os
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
_MARKUP_SUFFIXES = ("", ".xml", ".xhtml", ".html", ".htm", ".svg", ".svgz", ".dml", ".ctr", ".fodt", ".ent")
_NOT_READ = ", a format that dml-rdf does not read"
# What people hand in by mistake, by its first bytes.
_OTHER_FORMATS = {
    rb"%PDF-": "PDF; give it the suffix .pdf",
    rb"\d{5}[a-z ]{3}..22\d{5}": "binary MARC; give it the suffix .mrc",
    rb"\x1f\x8b": "packed with gzip; give it the suffix .gz",
    rb"=LDR  ": f"MARC as text{_NOT_READ}; export it as MARCXML or .mrc",
    rb"\xd0\xcf\x11\xe0": f"of Microsoft Office before 2007{_NOT_READ}; save a text as .docx",
    rb"\{\\rtf": f"RTF{_NOT_READ}; save it as .docx or .odt",
    rb"\x89PNG|\xff\xd8\xff|GIF8|II\*\0|MM\0\*": f"a picture{_NOT_READ}",
    rb"%!PS": f"PostScript{_NOT_READ}; convert it to PDF",
    rb"TY  - ": f"RIS{_NOT_READ}",
    rb"@\w+\s*\{": f"BibTeX{_NOT_READ}",
    rb'[\[{]\s*["{]': f"JSON{_NOT_READ}, unless it is JSON-LD with the suffix .jsonld",
}


def other_format(head: bytes, path: str) -> str:
    """What a file is, if its first bytes or its suffix show that it is no markup; and else ""."""
    start, suffix = head.lstrip(b"\xef\xbb\xbf \t\r\n"), os.path.splitext(path.lower().removesuffix(".gz"))[1]
    if known := next((what for mark, what in _OTHER_FORMATS.items() if re.match(mark, start)), ""):
        return known
    if start[:1] not in b"<" and suffix not in _MARKUP_SUFFIXES and suffix[1:].isalnum():
        return f"of the type {suffix}{_NOT_READ}"
    return "a ZIP archive; give it its own suffix, such as .zip or .docx" if start.startswith(b"PK\3\4") else ""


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
