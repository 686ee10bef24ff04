"""A document's host language and version of RDFa, from its root."""

import re

from dml_rdf.model.events import DML, DML_NAMESPACES, SVG, TECHREP, XHTML, Root
from dml_rdf.model.problems import Reporter
from dml_rdf.profiles.dml_names import ALSO_IN_HTML, DML_ELEMENTS
from dml_rdf.rdfa.hosts import HOSTS, Host


def is_dml_fragment(root: Root) -> bool:
    """A piece of DML as its specification prints them, with no namespace."""
    return not root.name.namespace and root.name.local in DML_ELEMENTS


def detect_host(root: Root, report: Reporter, source: str) -> Host:
    namespace, local, _ = root.name
    if root.is_html:
        return HOSTS["html"]
    if namespace == XHTML:
        named = f"{root.doctype} {root.attributes.get('version', '')}"
        return HOSTS["xhtml1" if re.search(r"(?i)XHTML(?:\+RDFa| Basic| Mobile)? ?1", named) else "xhtml5"]
    is_report = local == "report" and source.lower().endswith((".ctr", ".ctr.gz"))
    if not namespace and (local == "dml" or is_report):
        host, language, missing = ("techrep", "Techrep2", TECHREP) if is_report else ("dml", "DML", DML)
        message = f'the root has no namespace, and was read as {language}; add xmlns="{missing}"'
        report.warning("missing-namespace", message, source, root.line)
        return HOSTS[host]
    if is_dml_fragment(root):
        message = f"<{local}> has no namespace, and was read as plain XML; if it is DML, use --host dml"
        if local in ALSO_IN_HTML:
            message += ", and if HTML, --host html"
        report.hint("dml-fragment", message, source, root.line)
    return HOSTS["dml" if namespace in DML_NAMESPACES else {TECHREP: "techrep", SVG: "svg"}.get(namespace, "xml")]


def detect_version(root: Root, host: Host) -> str:
    for named in (root.attributes.get("version", ""), root.doctype):
        if match := re.search(r"(?i)RDFa\s+(1\.[01])", named):
            return match[1]
    return "1.1" if "prefix" in root.attributes or "vocab" in root.attributes else host.default_version
