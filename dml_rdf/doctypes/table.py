"""The document types, and the choice of one for a document."""

import re

from dml_rdf.doctypes.dml.doctype import DML_TYPE
from dml_rdf.doctypes.doctype import DocumentType
from dml_rdf.doctypes.page.doctype import PAGE_TYPE, SVG_TYPE, XML_TYPE
from dml_rdf.doctypes.techrep.doctype import TECHREP_TYPE
from dml_rdf.markup.reader import Reader
from dml_rdf.model.events import Root
from dml_rdf.model.options import Options
from dml_rdf.model.problems import Reporter, quoted
from dml_rdf.rdfa.hosts import HOSTS, Host

# The first that recognises a document reads it. The last recognises every one.
DOCUMENT_TYPES = (PAGE_TYPE, TECHREP_TYPE, DML_TYPE, SVG_TYPE, XML_TYPE)


def detect_type(root: Root, reader: Reader, options: Options, report: Reporter) -> tuple[DocumentType, Host]:
    """Mappings are tried on what would otherwise be plain XML."""
    if options.host:
        forced = HOSTS[options.host]
        return next((doctype, forced) for doctype in DOCUMENT_TYPES if forced in doctype.hosts)
    hints = Reporter(options.ignore)  # they hold only if no mapping takes the document
    path = reader.document.path
    doctype, host = next((doctype, host) for doctype in DOCUMENT_TYPES if (host := doctype.detect(root, path, hints)))
    if doctype is XML_TYPE:
        from dml_rdf.doctypes.mapping.doctype import mapped_type

        if mapped := mapped_type(root, reader, options):
            return mapped, host
    for problem in hints.problems:
        report.add(problem)
    return doctype, host


def hint_at_mapping(root: Root, source: str, report: Reporter) -> None:
    namespace = f" in the namespace {quoted(root.name.namespace)}" if root.name.namespace else ""
    message = f"no document type has the root <{root.name.local}>{namespace}; describe it in a file for --mapping"
    report.hint("unknown-type", message, source, root.line)


def detect_version(root: Root, host: Host) -> str:
    """The version of RDFa that the document asks for."""
    for named in (root.attributes.get("version", ""), root.doctype):
        if match := re.search(r"(?i)RDFa\s+(1\.[01])", named):
            return match[1]
    return "1.1" if "prefix" in root.attributes or "vocab" in root.attributes else host.default_version
