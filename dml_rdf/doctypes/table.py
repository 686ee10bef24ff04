"""The document types, and the choice of one for a document."""

import re

from dml_rdf.doctypes.dml.doctype import DML_TYPE
from dml_rdf.doctypes.doctype import DocumentType
from dml_rdf.doctypes.page.doctype import PAGE_TYPE, SVG_TYPE, XML_TYPE
from dml_rdf.doctypes.techrep.doctype import TECHREP_TYPE
from dml_rdf.model.events import Root
from dml_rdf.model.options import Options
from dml_rdf.model.problems import Reporter
from dml_rdf.rdfa.hosts import HOSTS, Host

# The first that recognises a document reads it. The last recognises every one.
DOCUMENT_TYPES = (PAGE_TYPE, TECHREP_TYPE, DML_TYPE, SVG_TYPE, XML_TYPE)


def detect_type(root: Root, source: str, options: Options, report: Reporter) -> tuple[DocumentType, Host]:
    if options.host:
        forced = HOSTS[options.host]
        return next((doctype, forced) for doctype in DOCUMENT_TYPES if forced in doctype.hosts)
    return next((doctype, host) for doctype in DOCUMENT_TYPES if (host := doctype.detect(root, source, report)))


def detect_version(root: Root, host: Host) -> str:
    """The version of RDFa that the document asks for."""
    for named in (root.attributes.get("version", ""), root.doctype):
        if match := re.search(r"(?i)RDFa\s+(1\.[01])", named):
            return match[1]
    return "1.1" if "prefix" in root.attributes or "vocab" in root.attributes else host.default_version
