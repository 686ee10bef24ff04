"""Web pages, SVG images and plain XML as document types."""

import re

from dml_rdf.doctypes.doctype import DocumentType
from dml_rdf.model.events import SVG, XHTML, Handler, Root
from dml_rdf.model.problems import Reporter
from dml_rdf.rdfa.hosts import HOSTS, Host
from dml_rdf.rdfa.stages import Reading, Stage


def _detect_page(root: Root, _source: str, _report: Reporter) -> Host | None:
    if root.is_html:
        return HOSTS["html"]
    if root.name.namespace != XHTML:
        return None
    named = f"{root.doctype} {root.attributes.get('version', '')}"
    return HOSTS["xhtml1" if re.search(r"(?i)XHTML(?:\+RDFa| Basic| Mobile)? ?1", named) else "xhtml5"]


def _detect_svg(root: Root, _source: str, _report: Reporter) -> Host | None:
    return HOSTS["svg"] if root.name.namespace == SVG else None


def _stage(reading: Reading, after: Handler) -> Stage:
    if not reading.options.enriches:
        return Stage(after)
    from dml_rdf.doctypes.page.stage import enrichment

    return enrichment(reading, after)


PAGE_TYPE = DocumentType("html", (HOSTS["html"], HOSTS["xhtml1"], HOSTS["xhtml5"]), _detect_page, _stage)
SVG_TYPE = DocumentType("svg", (HOSTS["svg"],), _detect_svg, _stage)
XML_TYPE = DocumentType("xml", (HOSTS["xml"],), lambda *_: HOSTS["xml"], _stage)
