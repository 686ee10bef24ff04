"""DML as a document type."""

from dml_rdf.doctypes.dml.islands import Islands
from dml_rdf.doctypes.dml.names import ALSO_IN_HTML, DML_ELEMENTS
from dml_rdf.doctypes.dml.section_hint import SectionHint
from dml_rdf.doctypes.doctype import DocumentType, Schema, warn_of_missing_namespace
from dml_rdf.model.events import DML, DML_NAMESPACES, Handler, Root
from dml_rdf.model.problems import Reporter
from dml_rdf.model.terms import DCT
from dml_rdf.rdfa.hosts import HOSTS, Host
from dml_rdf.rdfa.stages import Reading, Stage


def _is_fragment(root: Root) -> bool:
    """A piece of DML as its specification prints them, with no namespace."""
    return not root.name.namespace and root.name.local in DML_ELEMENTS


def _is_foreign(root: Root) -> bool:
    return root.name.namespace not in DML_NAMESPACES and not _is_fragment(root)


def _detect(root: Root, source: str, report: Reporter) -> Host | None:
    local = root.name.local
    if _is_fragment(root) and local != "dml":
        message = f"<{local}> has no namespace, and was read as plain XML; if it is DML, use --host dml"
        advice = ", and if HTML, --host html" if local in ALSO_IN_HTML else ""
        report.hint("dml-fragment", message + advice, source, root.line)
        return None
    if _is_fragment(root):
        warn_of_missing_namespace(root, "DML", DML, source, report)
    return None if _is_foreign(root) else HOSTS["dml"]


def _stage(reading: Reading, after: Handler) -> Stage:
    stage = _enrichment(reading, after) if reading.options.enriches else Stage(after)
    return stage._replace(handler=Islands(stage.handler)) if _is_foreign(reading.root) else stage


def _enrichment(reading: Reading, after: Handler) -> Stage:
    from dml_rdf.doctypes.common.parts import alias_of
    from dml_rdf.doctypes.common.shapes import Shapes
    from dml_rdf.doctypes.common.walk import Walk
    from dml_rdf.doctypes.dml.dublin_core import NewerDublinCore
    from dml_rdf.doctypes.dml.rules import Dml

    walk = Walk(after, reading.processor, reading.subject)
    walk.follow(Dml(walk, reading.options.text))
    alias = alias_of(reading.subject, reading.root.attributes)
    shapes = Shapes(walk.out, reading.subject, alias, retypes=True)
    return Stage(walk, [NewerDublinCore(reading.subject, alias), shapes])


DML_TYPE = DocumentType(
    "dml",
    (HOSTS["dml"],),
    _detect,
    _stage,
    Schema("dml", "DML", DML_NAMESPACES, has_section_metadata=True, is_foreign_root=_is_foreign, whole_root="dml"),
    hints=SectionHint,
    forced_prefixes=lambda root: {"dct": DCT} if _is_fragment(root) else {},
)
