"""The front matter of a Techrep2 report: title, authors, date, abstract and keywords."""

import re
from dataclasses import dataclass, field
from functools import partial
from urllib.parse import quote

from dml_rdf.doctypes.common.parts import OpenParts, identifier
from dml_rdf.doctypes.common.values import calendar_date, warn_of_date
from dml_rdf.doctypes.common.walk import Text, Walk
from dml_rdf.model.events import Attributes
from dml_rdf.model.problems import quoted
from dml_rdf.model.terms import BIBO, DCT, FOAF, RDF_TYPE, SCHEMA, Node
from dml_rdf.rdfa.context import ListMapping, Member
from dml_rdf.rdfa.steps import emit_lists

FRONT_MATTER = frozenset({"title", "author", "affiliation", "email", "date", "abstract", "keywords"})
_DAY_MONTH_YEAR = re.compile(r"([0-9]{1,2})\.\s?([0-9]{1,2})\.\s?([0-9]{4})")


@dataclass
class _Author:
    node: Node
    source: str
    line: int
    is_open: bool = True
    affiliations: list[str] = field(default_factory=list)  # ids, which may be defined later


class FrontMatter:
    def __init__(self, walk: Walk, parts: OpenParts) -> None:
        self._walk = walk
        self._out = walk.out
        self._parts = parts
        self._report = parts.part
        self._authors: list[_Author] = []
        self._affiliations: dict[str, Node] = {}

    def begin(self, attributes: Attributes) -> None:
        """The root opens."""
        walk, report = self._walk, self._report.iri
        walk.say_attribute(report, BIBO + "number", attributes.get("number", ""))
        walk.say_attribute(report, SCHEMA + "creativeWorkStatus", attributes.get("status", "proof"))
        walk.say_attribute(report, DCT + "language", walk.scope.language)
        self._parts.expect_title(self._report, "report")
        walk.at_end(self._finish)

    def start(self, kind: str, attributes: Attributes) -> None:
        walk, report = self._walk, self._report.iri
        if kind == "title":
            if not self._report.has_title:
                walk.say_attribute(report, BIBO + "shortTitle", attributes.get("short", ""), walk.scope.language)
                self._parts.take_title(self._report)
        elif kind == "abstract":
            walk.collect_as(report, DCT + "abstract")
        elif kind == "author":
            self._start_author(attributes)
        elif kind == "affiliation":
            self._start_affiliation(attributes)
        else:
            walk.collect({"date": self._say_date, "keywords": self._say_keywords, "email": self._say_email}[kind])

    def _say_date(self, text: Text) -> None:
        written = text.value()
        match = _DAY_MONTH_YEAR.fullmatch(written)
        typed = calendar_date(match[3], match[2], match[1]) if match else None
        if written and typed is None:
            warn_of_date(self._out.report, written, "DD.MM.YYYY", text.source, text.line)
        if written:
            self._out.emit(self._report.iri, DCT + "dateSubmitted", typed or text.literal())

    def _say_keywords(self, text: Text) -> None:
        for keyword in text.value().split(","):
            self._walk.say_attribute(self._report.iri, DCT + "subject", keyword, text.language)

    def _start_author(self, attributes: Attributes) -> None:
        out = self._out
        author = _Author(out.blank_nodes.new(), out.source, out.line, affiliations=attributes.get("affil", "").split())
        self._authors.append(author)
        out.emit(self._report.iri, DCT + "creator", author.node)
        out.emit(author.node, RDF_TYPE, FOAF + "Person")
        self._walk.collect(partial(self._leave_author, author, attributes.get("email", "")))

    def _leave_author(self, author: _Author, email: str, text: Text) -> None:
        author.is_open = False
        self._say_name(author.node, text)
        self._say_mailboxes(author, email)

    def _say_name(self, node: Node, text: Text) -> None:
        self._walk.say_attribute(node, FOAF + "name", text.value())

    def _say_email(self, text: Text) -> None:
        """An `email` element belongs to the author that it stands in or follows."""
        if self._authors:
            self._say_mailboxes(self._authors[-1], text.value())
        elif text.solid_pieces:
            self._out.warning("invalid-email", "this <email> follows no <author>, and is dropped; move it after one")

    def _say_mailboxes(self, author: _Author, written: str) -> None:
        addresses = [word.removeprefix("mailto:") for word in re.split(r"[\s,;<>]+", written) if "@" in word[1:-1]]
        for address in addresses:
            self._out.emit(author.node, FOAF + "mbox", "mailto:" + quote(address, safe="@+!$'*="))
        if written.strip() and not addresses:
            message = f"{quoted(written)} is no email address, and is dropped; write one such as name@example.org"
            self._out.warning("invalid-email", message)

    def _start_affiliation(self, attributes: Attributes) -> None:
        name = identifier(attributes)
        node = self._walk.iri("#" + name) if name else self._out.blank_nodes.new()
        self._affiliations[name] = node
        if self._authors and self._authors[-1].is_open:
            self._out.emit(self._authors[-1].node, SCHEMA + "affiliation", node)
        self._out.emit(node, RDF_TYPE, FOAF + "Organization")
        self._walk.collect(partial(self._say_name, node))

    def _finish(self) -> None:
        lists = ListMapping(self._report.iri)
        for author in self._authors:
            members = lists.members(BIBO + "authorList", author.source, author.line)
            members.append(Member(author.node, author.source, author.line))
            for name in author.affiliations:
                self._affiliate(author, name)
        emit_lists(lists, self._out)

    def _affiliate(self, author: _Author, name: str) -> None:
        if name in self._affiliations:
            node = self._affiliations[name]
            self._walk.say_at(author.source, author.line, author.node, SCHEMA + "affiliation", node)
        else:
            message = f"no <affiliation> has the xml:id {quoted(name)}, so the author lacks it; add one, or mend @affil"
            self._out.report.warning("unknown-affiliation", message, author.source, author.line, name)
