"""Ids, and what points to them."""

import re
from typing import NamedTuple
from urllib.parse import unquote

from dml_rdf.checker.spelling import Speller
from dml_rdf.doctypes.doctype import Schema
from dml_rdf.model.addresses import NO_ID
from dml_rdf.model.events import TECHREP, Attributes, Name
from dml_rdf.model.lexical import is_name
from dml_rdf.model.problems import quoted
from dml_rdf.model.terms import Statement
from dml_rdf.rdfa.scope import Scope

# Techrep2's references by bare id: the attribute, and the element that it must name, if any.
_ID_REFERENCES = {
    "xref": ("linkend", ""),
    "cite": ("bibref", "bibitem"),
    "author": ("affil", "affiliation"),
    "ol": ("continue", "ol"),
}
_POINTING = frozenset(["about", "resource", "href", "xlink:href", "citation"])
_PART_TYPE = re.compile(r"(?:Chapter|Section|Part|Appendix)\b")
_COUNTING = re.compile(r"\d|s$")  # names that differ only so are meant to differ


class _Target(NamedTuple):
    element: str
    source: str
    line: int


class _Use(NamedTuple):
    """The first use of a fragment in one role."""

    attribute: str
    value: str
    source: str
    line: int


class Ids:
    """Gathers a document's ids and the references to them, and reports in `finish` those that do not match."""

    def __init__(self, scope: Scope, schema: Schema | None) -> None:
        self.is_whole = True  # False if ids may stand in files that were not read
        self._scope = scope
        self._out = scope.out
        self._speller = Speller()
        self.has_section_metadata = schema is not None and schema.has_section_metadata
        self._has_id_references = schema is not None and schema.has_id_references
        self._has_schema = schema is not None
        self._targets: dict[str, _Target] = {}
        self._anchors: set[str] = set()  # they are targets too, but may repeat
        self._uses: dict[str, dict[str, _Use]] = {"about": {}, "object": {}, "link": {}}
        self._typed: set[str] = set()  # fragments that name a thing of their own, such as #me
        self._described: set[str] = set()
        self._id_references: list[tuple[str, _Use]] = []
        self._claims: list[tuple[str, str, str, _Use]] = []  # fragment, element, the section's id, place

    def note_ids(self, name: Name, attributes: Attributes, line: int) -> None:
        identifier, plain = attributes.get("xml:id", "").strip(), attributes.get("id")
        if identifier:
            self._declare(identifier, name, line)
        if plain and plain != identifier:
            if self._has_schema:
                self._anchors.add(plain)
            else:
                self._declare(plain, name, line)
        if name.local == "a" and "name" in attributes:
            self._anchors.add(attributes["name"])

    def note_uses(self, name: Name, attributes: Attributes, line: int) -> None:
        for attribute, value in attributes.items():
            if attribute in _POINTING and "#" in value and (fragment := self._fragment(value)):
                role = self._role(name, attribute, attributes)
                if fragment not in self._uses[role]:
                    self._uses[role][fragment] = _Use(attribute, value, self._out.source, line)
                # What is typed as a part of the book should be one of its elements.
                if "typeof" in attributes and not (
                    self.has_section_metadata and _PART_TYPE.search(attributes["typeof"])
                ):
                    self._typed.add(fragment)
        if name.local in _ID_REFERENCES and name.namespace in (TECHREP, "") and self._has_id_references:
            attribute = _ID_REFERENCES[name.local][0]
            for word in filter(is_name, attributes.get(attribute, "").split()):  # the schema reports the others
                self._id_references.append((name.local, _Use(attribute, word, self._out.source, line)))

    def note_metadata(self, name: Name, about: str, section: Attributes, line: int) -> None:
        """Note an element that should describe the section with these attributes."""
        fragment, own = self._fragment(about), section.get("xml:id", "").strip()
        if fragment and fragment != own:
            self._claims.append((fragment, name.local, own, _Use("about", about, self._out.source, line)))

    def note_statements(self, statements: list[Statement]) -> None:
        self._described.update(statement[0].partition("#")[2] for statement in statements)

    def finish(self) -> None:
        for fragment, element, own, use in self._claims:
            self._check_claim(fragment, element, own, use)
        if not self.is_whole:
            return
        for role, uses in self._uses.items():
            for fragment, use in uses.items():
                if (
                    fragment not in self._targets
                    and fragment not in self._anchors
                    and not self._names_thing(fragment, role)
                ):
                    self._check_fragment(fragment, role, use)
        for element, use in self._id_references:
            self._check_id_reference(element, use)

    def _declare(self, identifier: str, name: Name, line: int) -> None:
        out, first = self._out, self._targets.get(identifier)
        if first is None:
            self._targets[identifier] = _Target(name.local, out.source, line)
            return
        message = f"the id {quoted(identifier)} is already that of <{first.element}> at {first.source}:{first.line}"
        tell = out.report.error if self._has_schema else out.report.warning
        tell("duplicate-id", message + "; give each element its own", out.source, line)

    def _fragment(self, reference: str) -> str | None:
        """The id in this document that a reference names."""
        path, _, fragment = reference.strip().partition("#")
        if path and self._scope.base.resolve(path) not in (self._scope.address.iri, self._scope.base.document):
            return None
        is_top = self._scope.host.link_words and fragment.lower() == "top"
        if is_top or NO_ID.search(fragment):
            return None
        return fragment if fragment in self._targets or "%" not in fragment else unquote(fragment)

    def _role(self, name: Name, attribute: str, attributes: Attributes) -> str:
        if attribute == "about":
            return "about"
        is_object = attribute == "resource" or any(key in attributes for key in ("rel", "rev", "property", "typeof"))
        return "object" if is_object and not (name.local == "a" and attribute == "href") else "link"

    def _check_claim(self, fragment: str, element: str, own: str, use: _Use) -> None:
        target = self._targets.get(fragment)
        may_be_elsewhere = not self.is_whole and element == "metadata" and fragment not in self._typed
        if target.element == "section" if target else may_be_elsewhere:
            place = f"the section {quoted('#' + own)}" if own else "a section without an id"
            cure = f"write about={quoted('#' + own)}" if own else "remove @about"
            message = f"<{element}> is about {quoted(use.value)}, but stands in {place}; {cure}, or move it"
            self._out.report.warning("misplaced-metadata", message, use.source, use.line)

    def _names_thing(self, fragment: str, role: str) -> bool:
        """Whether a fragment needs no element, as it names a thing that is typed, or described and linked to."""
        if fragment in self._typed:
            return True
        if role == "about":
            return fragment in self._uses["object"]
        return fragment in self._described and (role == "object" or not self.has_section_metadata)

    def _check_fragment(self, fragment: str, role: str, use: _Use) -> None:
        if self.has_section_metadata or role == "link":
            meant = self._speller.nearest(fragment, self._targets)
        else:  # RDFa elsewhere names things so all the time: only a misspelt id is a mistake
            meant = self._speller.slip_of(fragment, self._targets) if len(fragment) > 4 else None
            if meant is None or _COUNTING.sub("", meant) == _COUNTING.sub("", fragment):
                return
        advice = f"did you mean {quoted('#' + meant)}?" if meant else "mend it, or give its target that id"
        message = f"{use.attribute}={quoted(use.value)} names an id that the document lacks; {advice}"
        self._out.report.warning("unknown-id", message, use.source, use.line, fragment)

    def _check_id_reference(self, element: str, use: _Use) -> None:
        wanted, target = _ID_REFERENCES[element][1], self._targets.get(use.value)
        if wanted in ("", target.element) if target else use.value in self._anchors:
            return
        written = f"<{element} {use.attribute}={quoted(use.value)}>"
        if target:
            message = f"{written} names a <{target.element}>; it must name a <{wanted}>"
        else:
            meant = self._speller.nearest(use.value, self._targets)
            advice = (
                f"did you mean {quoted(meant)}?" if meant else f"mend it, or give its {wanted or 'target'} that xml:id"
            )
            message = f"{written} names an id that the report lacks; {advice}"
        self._out.report.error("dangling-reference", message, use.source, use.line, written)
