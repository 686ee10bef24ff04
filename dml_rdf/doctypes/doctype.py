"""What the rest of the program needs to know about a document type."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from dml_rdf.model.events import Handler, Root
from dml_rdf.model.problems import Reporter
from dml_rdf.rdfa.hosts import Host
from dml_rdf.rdfa.processor import Processor
from dml_rdf.rdfa.stages import MakeStage


class Schema(NamedTuple):
    """What `check` holds a document to."""

    name: str  # of the .rng and .sch files in vocabularies/schemas
    language: str  # as messages call it
    namespaces: frozenset[str]
    has_section_metadata: bool = False  # RDFa in a section is meant to describe that section
    has_id_references: bool = False  # some attributes name an id, without a "#"
    is_foreign_root: Callable[[Root], bool] = lambda _: False  # only islands within it are in this language
    whole_root: str = ""  # any other root element makes the file a piece of a book


class DocumentType(NamedTuple):
    kind: str  # as a record names it
    hosts: tuple[Host, ...]  # the RDFa host languages that `--host` may name for it
    detect: Callable[[Root, str, Reporter], Host | None]  # the host, if the root and the path are of this type
    stage: MakeStage  # its enrichment
    schema: Schema | None = None
    hints: Callable[[Processor], Handler] | None = None  # without --enrich, it stands directly before the processor
    forced_prefixes: Callable[[Root], Mapping[str, str]] = lambda _: {}  # predeclared when `--host` names the type


def warn_of_missing_namespace(root: Root, language: str, namespace: str, source: str, report: Reporter) -> None:
    message = f'the root has no namespace, and was read as {language}; add xmlns="{namespace}"'
    report.warning("missing-namespace", message, source, root.line)


def hint_at_enrich(kind: str, root: Root, source: str, report: Reporter) -> None:
    message = f"this is a document of the type {kind}; --enrich reads its title, creators, parts and links"
    report.hint("known-type", message, source, root.line)
