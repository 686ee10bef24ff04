"""What the elements of a Techrep2 report mean."""

from functools import partial

from dml_rdf.doctypes.common.parts import OTHER_PART, REFERENCES, SECTION, OpenParts, Part, identifier
from dml_rdf.doctypes.common.walk import Text, Walk
from dml_rdf.doctypes.techrep.front import FRONT_MATTER, FrontMatter
from dml_rdf.model.events import TECHREP, Attributes, Name
from dml_rdf.model.terms import BIBO, CITO, DCT, DOCO, RDF_TYPE, SKOS

_LEVELS = {"h1": 1, "appendix": 1, "h2": 2, "h3": 3}
_PARTS = {"figure": DOCO + "Figure", "table": DOCO + "Table", "footnote": DOCO + "Footnote"}
_INSERTS = frozenset({*_PARTS, "bibitem"})  # a title or an author in one of these is not the report's
_WATCHED = frozenset({*_LEVELS, *_INSERTS, *FRONT_MATTER, "biblist", "caption", "index"})
_INLINES = frozenset("a cite command em file footnote index input phrase q strong sub sup tt uri xref".split())
_MEDIA_TYPES = {
    "EPS": "application/postscript",
    "GIF": "image/gif",
    "JPEG": "image/jpeg",
    "PDF": "application/pdf",
    "PNG": "image/png",
    "SVG": "image/svg+xml",
}


def _kind(name: Name) -> str:
    return name.local if name.namespace in (TECHREP, "") else ""


class Techrep:
    """The `Rules` of Techrep2. Without `enriches` they map only the front matter."""

    def __init__(self, walk: Walk, enriches: bool, keeps_text: bool) -> None:
        self._walk = walk
        self._out = walk.out
        self._enriches = enriches
        self._parts = OpenParts(walk, keeps_text)
        self._front = FrontMatter(walk, self._parts)
        self._sections: list[tuple[int, Part]] = []  # the open ones in the innermost other part, with their levels
        self._inserts = 0
        self.watched = _WATCHED

    def is_block(self, name: Name) -> bool:
        return bool(_kind(name)) and name.local not in _INLINES

    def start(self, name: Name, attributes: Attributes, line: int) -> None:
        walk, kind = self._walk, _kind(name)
        if walk.depth == 1:
            walk.after.start(name, {"xml:lang": "en"} | attributes, line)  # the language's own default
            self._begin(attributes)
            return
        walk.after.start(name, attributes, line)
        if kind in FRONT_MATTER and not self._inserts:
            walk.hide()
            self._front.start(kind, attributes)
            return
        if not kind:
            walk.hide_if_unseen(attributes)
        elif kind == "footnote":
            walk.hide(from_prose=False)
            walk.set_apart()
        elif kind == "index" and attributes.get("silent", "").strip() in ("true", "1"):
            walk.hide()
        if kind in _INSERTS:
            self._inserts += 1
            walk.at_end(self._leave_insert)
        if self._enriches:
            self._map_structure(kind, attributes)
            self._map_reference(kind, attributes)

    def _begin(self, attributes: Attributes) -> None:
        self._parts.begin(attributes, BIBO + "Report")
        if self._enriches:
            self._out.emit(self._walk.document, RDF_TYPE, BIBO + "Document")
            self._parts.keep_text()
        self._front.begin(attributes)

    def _leave_insert(self) -> None:
        self._inserts -= 1

    def _map_structure(self, kind: str, attributes: Attributes) -> None:
        parts = self._parts
        if kind in _LEVELS:
            self._start_section(kind, attributes)
            return
        if kind == "biblist":
            self._close_sections(1)
        elif kind == "caption" and self._inserts and not self._sections:
            parts.take_title(parts.part)
        if kind in _INSERTS or identifier(attributes):
            part = parts.open(attributes, _PARTS.get(kind, OTHER_PART))
            self._walk.at_end(partial(self._resume_sections, self._sections))
            self._sections = []
            if kind == "bibitem":
                self._walk.collect_as(part.iri, DCT + "bibliographicCitation")
            elif kind in ("li", "dt"):
                parts.take_label(part)

    def _resume_sections(self, sections: list[tuple[int, Part]]) -> None:
        self._sections = sections

    def _close_sections(self, level: int) -> None:
        while self._sections and self._sections[-1][0] >= level:
            self._parts.close(self._sections.pop()[1])

    def _start_section(self, kind: str, attributes: Attributes) -> None:
        self._close_sections(_LEVELS[kind])
        part = self._parts.open_flat(attributes, SECTION)
        self._sections.append((_LEVELS[kind], part))
        if kind == "appendix":
            self._out.emit(part.iri, RDF_TYPE, DOCO + "Appendix")
        self._parts.keep_text()
        self._parts.expect_title(part, kind)
        self._parts.take_title(part)

    def _map_reference(self, kind: str, attributes: Attributes) -> None:
        walk, subject = self._walk, self._parts.part.iri
        if kind == "cite" and (target := attributes.get("bibref", "").strip()):
            self._out.emit(subject, CITO + "cites", walk.iri("#" + target))
        elif kind == "xref" and (target := attributes.get("linkend", "").strip()):
            self._out.emit(subject, REFERENCES, walk.iri("#" + target))
        elif kind == "a" and "href" in attributes:
            self._out.emit(subject, REFERENCES, walk.iri(attributes["href"]))
        elif kind == "source":
            written = attributes.get("format", "").strip()
            self._parts.show_media(attributes.get("file", ""), _MEDIA_TYPES.get(written.upper(), written))
        elif kind == "index":
            walk.collect(partial(self._say_index_entry, attributes.get("under", "")))

    def _say_index_entry(self, under: str, text: Text) -> None:
        if not text.solid_pieces:
            return
        concept = self._parts.mention()
        self._walk.say_text(concept, SKOS + "prefLabel", text)
        if under.strip():
            broader = self._out.blank_nodes.new()
            self._out.emit(concept, SKOS + "broader", broader)
            self._out.emit(broader, RDF_TYPE, SKOS + "Concept")
            self._walk.say_attribute(broader, SKOS + "prefLabel", under, text.language)
