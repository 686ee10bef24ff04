"""A mapping as a document type, and the choice of a mapping for a document."""

from functools import partial

from dml_rdf.doctypes.doctype import DocumentType, hint_at_enrich
from dml_rdf.doctypes.mapping.files import Mapping, all_mappings
from dml_rdf.doctypes.mapping.syntax import ELEMENT_TEST
from dml_rdf.markup.reader import Reader
from dml_rdf.model.events import Handler, Ignore, Root
from dml_rdf.model.options import Options
from dml_rdf.model.problems import Unreadable, UsageError
from dml_rdf.rdfa.hosts import HOSTS
from dml_rdf.rdfa.stages import Reading, Stage


def mapped_type(root: Root, reader: Reader, options: Options, record_only: bool) -> DocumentType | None:
    """The type of the first mapping that recognises the document."""
    try:
        mappings = all_mappings(options.mappings)
    except UsageError as mistake:  # the file was right when the run began
        raise Unreadable("invalid-mapping", str(mistake)) from None
    for mapping in mappings:
        if _recognises(mapping, root, reader):
            stage = partial(_stage, mapping, reader, record_only)
            return DocumentType(mapping.name, (), lambda *_: HOSTS["xml"], stage)
    return None


def _recognises(mapping: Mapping, root: Root, reader: Reader) -> bool:
    """A name without a prefix stands for a root in any namespace."""
    for written in mapping.xpaths("", "root"):
        test = ELEMENT_TEST.fullmatch(written)
        if not test or test["local"] not in (root.name.local, "*"):
            continue
        if test["prefix"] and mapping.prefixes.get(test["prefix"]) != root.name.namespace:
            continue
        if not test["condition"] or _holds(test["condition"], mapping, root, reader):
            return True
    return False


def _holds(condition: str, mapping: Mapping, root: Root, reader: Reader) -> bool:
    from dml_rdf.doctypes.mapping.finder import Finder
    from dml_rdf.markup.direct import parse_opening

    opening = parse_opening(reader.prolog)
    if opening is None:
        return False
    return bool(Finder(mapping, opening, root.doctype, lambda *_: None).evaluate("self::*" + condition, opening))


def _stage(mapping: Mapping, reader: Reader, record_only: bool, reading: Reading, after: Handler) -> Stage:
    if mapping.rdfa == "none":
        after = Ignore()
    if not reading.options.enriches:
        hint_at_enrich(mapping.name, reading.root, reading.document.path, reading.processor.out.report)
        return Stage(after)
    from dml_rdf.doctypes.mapping.stage import mapping_stage

    return mapping_stage(mapping, reader, record_only, reading, after)
