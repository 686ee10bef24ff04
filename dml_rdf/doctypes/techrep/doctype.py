"""Techrep2 as a document type."""

from dml_rdf.doctypes.doctype import DocumentType, Schema, warn_of_missing_namespace
from dml_rdf.model.events import TECHREP, Handler, Root
from dml_rdf.model.problems import Reporter
from dml_rdf.rdfa.hosts import HOSTS, Host
from dml_rdf.rdfa.stages import Reading, Stage


def _detect(root: Root, source: str, report: Reporter) -> Host | None:
    if root.name[:2] == ("", "report") and source.lower().endswith((".ctr", ".ctr.gz")):
        warn_of_missing_namespace(root, "Techrep2", TECHREP, source, report)
    elif root.name.namespace != TECHREP:
        return None
    return HOSTS["techrep"]


def _stage(reading: Reading, after: Handler) -> Stage:
    """Techrep2 has no RDFa, so its front matter is mapped even without --enrich."""
    from dml_rdf.doctypes.parts import alias_of
    from dml_rdf.doctypes.shapes import Shapes
    from dml_rdf.doctypes.techrep.rules import Techrep
    from dml_rdf.doctypes.walk import Walk

    options, walk = reading.options, Walk(after, reading.processor, reading.subject)
    walk.follow(Techrep(walk, options.enriches, options.text))
    alias = alias_of(reading.subject, reading.root.attributes)
    return Stage(walk, [Shapes(walk.out, reading.subject, alias, retypes=False)] if options.enriches else [])


TECHREP_TYPE = DocumentType(
    "techrep",
    (HOSTS["techrep"],),
    _detect,
    _stage,
    Schema("techrep", "Techrep2", frozenset({TECHREP}), has_id_references=True),
)
