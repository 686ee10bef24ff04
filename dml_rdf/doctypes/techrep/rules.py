"""What the elements of a Techrep2 report mean."""

import re
from dataclasses import dataclass, field
from functools import partial

from dml_rdf.doctypes.describer import CITES, FIGURE, FOOTNOTE, OTHER_PART, PERSON, SECTION, TABLE
from dml_rdf.doctypes.parts import OpenParts, PartElement, identifier
from dml_rdf.doctypes.walk import Text, Walk
from dml_rdf.model.events import TECHREP, Attributes, Name
from dml_rdf.model.marks import opening_in_html
from dml_rdf.model.problems import quoted
from dml_rdf.model.terms import DCT, Literal, Node
from dml_rdf.record.dates import calendar_date
from dml_rdf.record.names import several_names
from dml_rdf.record.statements import Value

_FRONT_MATTER = frozenset({"title", "author", "affiliation", "email", "date", "abstract", "keywords"})
_DAY_MONTH_YEAR = re.compile(r"([0-9]{1,2})\.\s?([0-9]{1,2})\.\s?([0-9]{4})")
_LEVELS = {"h1": 1, "appendix": 1, "h2": 2, "h3": 3}
_PARTS = {"figure": FIGURE, "table": TABLE, "footnote": FOOTNOTE}
_INSERTS = frozenset({*_PARTS, "bibitem"})  # a title or an author in one of these is not the report's
_WATCHED = frozenset({*_LEVELS, *_INSERTS, *_FRONT_MATTER, "biblist", "caption", "index"})
_INLINES = frozenset("a cite command em file footnote index input phrase q strong sub sup tt uri xref".split())
# The elements that differ from HTML's.
_MARKS = {"tabular": "table", "table": "figure", "figure": "figure", "footnote": "note", "br": "break"}
_MEDIA_TYPES = {
    "EPS": "application/postscript",
    "GIF": "image/gif",
    "JPEG": "image/jpeg",
    "PDF": "application/pdf",
    "PNG": "image/png",
    "SVG": "image/svg+xml",
}


@dataclass
class _Author:
    agent: Value
    is_open: bool = True
    affiliations: list[str] = field(default_factory=list)  # ids, which may be defined later


class _FrontMatter:
    """Reads a report's title, authors, date, abstract and keywords."""

    def __init__(self, walk: Walk, parts: OpenParts) -> None:
        self._walk = walk
        self._out = walk.out
        self._describer = walk.describer
        self._parts = parts
        self._report = parts.part
        self._authors: list[_Author] = []
        self._affiliations: dict[str, Node] = {}

    def begin(self, attributes: Attributes) -> None:
        """The root opens."""
        walk, report = self._walk, self._report.iri
        walk.say_attribute("number", report, attributes.get("number", ""))
        walk.say_attribute("status", report, attributes.get("status", "proof"))
        walk.say_attribute("language", report, walk.scope.language)
        self._parts.expect_title(self._report, "report")
        walk.at_end(self._finish)

    def start(self, kind: str, attributes: Attributes) -> None:
        walk, report = self._walk, self._report.iri
        if kind == "title":
            if not self._report.has_title:
                walk.say_attribute("short_title", report, attributes.get("short", ""), walk.scope.language)
                self._parts.take_title(self._report)
        elif kind == "abstract":
            walk.collect_field("abstract", report)
        elif kind == "author":
            self._start_author(attributes)
        elif kind == "affiliation":
            self._start_affiliation(attributes)
        else:
            walk.collect({"date": self._say_date, "keywords": self._say_keywords, "email": self._say_email}[kind])

    def _say_date(self, text: Text) -> None:
        self._describer.date(text.value(), DCT + "dateSubmitted", _read_date, "DD.MM.YYYY")

    def _say_keywords(self, text: Text) -> None:
        keywords = text.value()
        self._describer.field("subjects", [keywords._replace(text=word) for word in keywords.text.split(",")])

    def _start_author(self, attributes: Attributes) -> None:
        """The author's name is known only when the element ends."""
        agent = self._describer.agent("creators", self._describer.value(""), kind=PERSON)
        self._authors.append(author := _Author(agent, affiliations=attributes.get("affil", "").split()))
        self._walk.collect(partial(self._leave_author, author, attributes.get("email", "")))

    def _leave_author(self, author: _Author, email: str, text: Text) -> None:
        author.is_open = False
        first, *others = [text.value()._replace(text=name) for name in several_names(text.value().text) or [""]]
        self._describer.name(author.agent.node, first)
        self._say_mailboxes(author, email)
        for other in others:
            self._authors.append(
                _Author(self._describer.agent("creators", other, kind=PERSON), False, author.affiliations)
            )

    def _say_email(self, text: Text) -> None:
        """An `email` element belongs to the author that it stands in or follows."""
        if self._authors:
            self._say_mailboxes(self._authors[-1], text.value().text)
        elif text.solid_pieces:
            self._out.warning("invalid-email", "this <email> follows no <author>, and is dropped; move it after one")

    def _say_mailboxes(self, author: _Author, written: str) -> None:
        addresses = [word for word in re.split(r"[\s,;<>]+", written) if "@" in word[1:-1]]
        for address in addresses:
            self._describer.mailbox(author.agent.node, address)
        if written.strip() and not addresses:
            message = f"{quoted(written)} is no email address, and is dropped; write one such as name@example.org"
            self._out.warning("invalid-email", message)

    def _start_affiliation(self, attributes: Attributes) -> None:
        name = identifier(attributes)
        node = self._walk.iri("#" + name) if name else self._out.blank_nodes.new()
        self._affiliations[name] = node
        if self._authors and self._authors[-1].is_open:
            self._describer.affiliate(self._authors[-1].agent.node, self._describer.value("")._replace(node=node))
        self._describer.organization(node)
        self._walk.collect(lambda text: self._describer.name(node, text.value()))

    def _finish(self) -> None:
        for author in self._authors:
            for name in author.affiliations:
                self._affiliate(author.agent, name)
        self._describer.list_authors([author.agent for author in self._authors])

    def _affiliate(self, author: Value, name: str) -> None:
        if name in self._affiliations:
            self._describer.affiliate(author.node, author._replace(node=self._affiliations[name]))
        else:
            message = f"no <affiliation> has the xml:id {quoted(name)}, so the author lacks it; add one, or mend @affil"
            self._out.report.warning("unknown-affiliation", message, author.source, author.line, name)


def _read_date(text: str) -> Literal | None:
    match = _DAY_MONTH_YEAR.fullmatch(text)
    return calendar_date(match[3], match[2], match[1]) if match else None


def _kind(name: Name) -> str:
    return name.local if name.namespace in (TECHREP, "") else ""


def _mark_of(name: Name, attributes: Attributes) -> str:
    return _MARKS.get(_kind(name)) or opening_in_html(_kind(name), attributes.get)


class Techrep:
    """The `Rules` of Techrep2. Without `enriches` they map only the front matter."""

    def __init__(self, walk: Walk, enriches: bool, keeps_text: bool) -> None:
        self._walk = walk
        self._describer = walk.describer
        self._enriches = enriches
        self._parts = OpenParts(walk, keeps_text)
        self._front = _FrontMatter(walk, self._parts)
        self._sections: list[
            tuple[int, PartElement]
        ] = []  # the open ones in the innermost other part, with their levels
        self._inserts = 0
        self.watched = _WATCHED
        walk.mark_of = _mark_of

    def is_block(self, name: Name) -> bool:
        return bool(_kind(name)) and name.local not in _INLINES

    def start(self, name: Name, attributes: Attributes, line: int) -> None:
        walk, kind = self._walk, _kind(name)
        if walk.depth == 1:
            walk.after.start(name, {"xml:lang": "en"} | attributes, line)  # the language's own default
            self._begin(attributes)
            return
        walk.after.start(name, attributes, line)
        if kind in _FRONT_MATTER and not self._inserts:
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
        self._parts.begin(attributes, ("Report", "Document") if self._enriches else ("Report",))
        if self._enriches:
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
                self._walk.collect_field("citation", part.iri)
            elif kind in ("li", "dt"):
                parts.take_label(part)

    def _resume_sections(self, sections: list[tuple[int, PartElement]]) -> None:
        self._sections = sections

    def _close_sections(self, level: int) -> None:
        while self._sections and self._sections[-1][0] >= level:
            self._parts.close(self._sections.pop()[1])

    def _start_section(self, kind: str, attributes: Attributes) -> None:
        self._close_sections(_LEVELS[kind])
        part = self._parts.open_flat(attributes, SECTION)
        self._sections.append((_LEVELS[kind], part))
        self._describer.role(kind)
        self._parts.keep_text()
        self._parts.expect_title(part, kind)
        self._parts.take_title(part)

    def _map_reference(self, kind: str, attributes: Attributes) -> None:
        walk, describer = self._walk, self._describer
        if kind == "cite" and (target := attributes.get("bibref", "").strip()):
            describer.link(walk.iri("#" + target), kind=CITES)
        elif kind == "xref" and (target := attributes.get("linkend", "").strip()):
            describer.link(walk.iri("#" + target))
        elif kind == "a" and "href" in attributes:
            describer.link(walk.iri(attributes["href"]))
        elif kind == "source":
            written = attributes.get("format", "").strip()
            self._parts.show_media(attributes.get("file", ""), _MEDIA_TYPES.get(written.upper(), written))
        elif kind == "index":
            walk.collect(partial(self._say_index_entry, attributes.get("under", "")))

    def _say_index_entry(self, under: str, text: Text) -> None:
        if not text.solid_pieces:
            return
        describer = self._describer
        describer.label(concept := describer.mention(), text.value())
        if under.strip():
            describer.label(describer.broader(concept), describer.value(under, text.language))
