"""A mapping as a document type, and the choice of a mapping for a document."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any

from dml_rdf.doctypes.doctype import DocumentType, hint_at_enrich
from dml_rdf.doctypes.mapping.files import Mapping, all_mappings
from dml_rdf.doctypes.mapping.syntax import element_test
from dml_rdf.markup.reader import Reader
from dml_rdf.model.events import Handler, Ignore, Root
from dml_rdf.model.options import Options
from dml_rdf.model.problems import Unreadable, UsageError
from dml_rdf.rdfa.hosts import HOSTS
from dml_rdf.rdfa.stages import Reading, Stage


def mapped_type(root: Root, reader: Reader, options: Options) -> DocumentType | None:
    """The type of the first mapping that recognises the document."""
    try:
        mappings = all_mappings(options.mappings)
    except UsageError as mistake:  # the file was right when the run began
        raise Unreadable("invalid-mapping", str(mistake)) from None
    opening = cache(partial(_opening, reader))
    doctype = root.doctype + reader.prolog.subset.decode(errors="replace")
    if mapping := _first_for(root.name.namespace, root.name.local, opening, mappings, doctype):
        return DocumentType(mapping.name, (), lambda *_: HOSTS["xml"], partial(_stage, mapping, reader))
    return None


def mapping_for(element: Any, mappings: Sequence[Mapping], doctype: str = "") -> Mapping | None:
    """The first mapping whose `root` matches an lxml element."""
    namespace, _, local = element.tag.removeprefix("{").rpartition("}")
    return _first_for(namespace, local, lambda: element, mappings, doctype)


def _first_for(
    namespace: str, name: str, element: Callable[[], Any], mappings: Sequence[Mapping], doctype: str
) -> Mapping | None:
    """A name without a prefix stands for a root in any namespace."""
    for mapping in mappings:
        for prefix, local, condition in map(element_test, mapping.xpaths("", "root")):
            is_named = local in (name, "*") and (not prefix or mapping.prefixes.get(prefix) == namespace)
            if is_named and (not condition or _holds(condition, mapping, element(), doctype)):
                return mapping
    return None


def _opening(reader: Reader) -> Any:
    from dml_rdf.markup.fast_paths import parse_opening

    return parse_opening(reader.prolog)


def _holds(condition: str, mapping: Mapping, opening: Any, doctype: str) -> bool:
    from dml_rdf.doctypes.mapping.finder import Finder

    finder = None if opening is None else Finder(mapping, opening, lambda *_: None)
    return bool(finder and finder.evaluate(condition, opening, doctype=doctype))


def _stage(mapping: Mapping, reader: Reader, reading: Reading, after: Handler) -> Stage:
    if mapping.rdfa == "none":
        after = Ignore()
    if not reading.options.enriches:
        hint_at_enrich(mapping.name, reading.root, reading.document.path, reading.processor.out.report)
        return Stage(after)
    from dml_rdf.doctypes.mapping.stage import mapping_stage

    return mapping_stage(mapping, reader, reading, after)
