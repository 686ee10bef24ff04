"""All that a document offers for its record: statements, `meta` elements, links, and what it shows."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

from dml_rdf.doctypes.common.values import bare_url, plain_text
from dml_rdf.doctypes.common.walk import collapse
from dml_rdf.doctypes.page.graph import NAMES, TITLES, Graph, main_subjects
from dml_rdf.doctypes.page.titles import Heading, agreeing_heading, headings, letters, without_site
from dml_rdf.doctypes.page.view import View, ancestors
from dml_rdf.model.addresses import address_key
from dml_rdf.model.iri import resolve
from dml_rdf.model.terms import HTML_LITERAL, SCHEMA, XML_LITERAL, Node, Statement, is_blank

SITE_NAMES = "og:site_name application-name apple-mobile-web-app-title twitter:app:name:iphone".split()
PUBLISHER_NAMES = "publisher dc.publisher citation_journal_title twitter:site".split()
_ENTRIES = "article, .hentry, .h-entry"
_OTHER_MATTER = (
    f"{_ENTRIES}, figure, blockquote, .h-cite, "
    "[class*=related i], [class*=teaser i], [class*=comment-], [class*=caption i]"
)
_MOST_TITLES, _MOST_CANDIDATES = 10, 100
_LONGEST = 3000  # characters; an element with more is no byline or date, but a part of the layout


class Value(NamedTuple):
    text: str
    source: str
    line: int
    language: str = ""
    node: Node = ""  # if the value is a thing, whose name is then the text
    orcid: str = ""


Metas = dict[str, list[Value]]  # by name, in lower case


def meta_names(written: str) -> set[str]:
    """The names in an attribute, in lower case. Some have two spellings."""
    usual = written.lower().replace("dcterms:", "dcterms.").replace("dc:", "dc.").replace("og:article:", "article:")
    return set(usual.split())


class Evidence:
    """`view` is None for SVG and plain XML, which are never held whole."""

    def __init__(self, document: Node, graph: Graph, metas: Metas, view: View | None) -> None:
        self.document = document
        self.graph = graph
        self.metas = metas
        self.view = view

    def meta(self, name: str) -> list[Value]:
        values = [value._replace(text=collapse(value.text)) for value in self.metas.get(name, ())]
        return [value for value in values if value.text]

    def stated(self, predicate: Node) -> Iterator[list[Value]]:
        """The values of a property, for each node that speaks for the document."""
        for subject in self.subjects:
            if predicate in self.graph.things.get(subject, ()):
                yield [self.value(statement) for statement in self.graph.listed(subject, predicate)]

    def value(self, statement: Statement) -> Value:
        _, _, term, source, line = statement
        if isinstance(term, str):
            return self._thing(term, source, line)
        if term[2] in (HTML_LITERAL, XML_LITERAL):
            return Value(plain_text(term), source, line, self.language)
        text = collapse(term[0])
        return Value(self.view.as_seen(text, source, line) if self.view else text, source, line, term[1])

    def shown(self, start: Any, text: str) -> Value:
        """A value from the text that begins at the node `start`, at the line of its first word."""
        assert self.view is not None
        return Value(text, *self.view.place_of_text(start, text), self.view.language(start))

    def in_attribute(self, element: Any, text: str) -> Value:
        assert self.view is not None
        return Value(text, *self.view.place(element))

    @cached_property
    def keys(self) -> set[str]:
        """The `meta` names that the page has, the predicates of its `subjects`, and the empty key."""
        return {"", *self.metas, *(key for subject in self.subjects for key in self.graph.things.get(subject, ()))}

    @cached_property
    def language(self) -> str:
        return next((value.language for value in self.metas.get("@lang", ())), "")

    @cached_property
    def addresses(self) -> list[Value]:
        """Where the page says that it lives, which for a saved file is not where it is."""
        return [value for name in ("rel=canonical", "og:url", "twitter:url") for value in self.meta(name)[:1]]

    @cached_property
    def titles(self) -> list[Value]:
        """What the page calls itself outside its structured data."""
        return [value for name in ("og:title", "twitter:title", "<title>") for value in self.meta(name)[:1]]

    @cached_property
    def subjects(self) -> list[Node]:
        addresses = [value.text for value in self.addresses]
        # In a saved file, a reference such as "/news/1" resolves against the file's own address.
        addresses += [resolve(_path(address), self.document) for address in addresses]
        titles = [letters(title.text) for title in self.titles]

        def is_title(text: str) -> bool:
            wanted = letters(text)
            return bool(wanted) and wanted not in self.site_names and any(wanted in title for title in titles)

        return main_subjects(self.graph, self.document, set(map(address_key, [self.document, *addresses])), is_title)

    @cached_property
    def site_names(self) -> set[str]:
        """The `letters` of the site's name, in each spelling that the page gives."""
        names = [value.text for name in SITE_NAMES for value in self.meta(name)]
        for thing in self.graph.things:
            if self.graph.is_a(thing, "WebSite"):
                names += self.graph.objects(thing, *NAMES, SCHEMA + "alternateName")
        return set(map(letters, names)) - {""}

    @cached_property
    def host_names(self) -> set[str]:
        """The `letters` of the page's host, and of the parts of it that a site may call itself by."""
        names = []
        for address in [self.document, *(value.text for value in self.addresses)]:
            labels = _host(address).removeprefix("www.").split(".")
            names += [".".join(labels), ".".join(labels[:-1]), ".".join(labels[-2:]), labels[0]]
        return set(map(letters, names)) - {""}

    @cached_property
    def house_names(self) -> set[str]:
        """The `letters` of every name of the site, its host and its publisher."""
        names = [value.text for values in self.stated(SCHEMA + "publisher") for value in values]
        names += [value.text for name in PUBLISHER_NAMES for value in self.meta(name)]
        return self.site_names | self.host_names | set(map(letters, names)) - {""}

    @cached_property
    def agreeing_heading(self) -> Heading | None:
        """The heading that shows one of the declared titles."""
        stated = [values[0] for predicate in TITLES for values in self.stated(predicate)]
        titles = [without_site(title.text, self.house_names) for title in [*stated[:_MOST_TITLES], *self.titles]]
        return agreeing_heading(self.view.root, titles, self.house_names) if self.view else None

    @cached_property
    def heading(self) -> Heading | None:
        """The main heading: the one that shows the title, or else the first of the content."""
        if self.view is None or self.agreeing_heading:
            return self.agreeing_heading
        found = (one for tag in ("h1", "h2") for one in headings(self.view.root, tag, self.house_names))
        return next((one for one in found if self.view.is_content(one.element)), None)

    def of_own_work(self, selector: str, in_margins: bool = False) -> Iterator[Any]:
        """The elements that match and are not of a comment, a teaser or the like, nearest to the main heading first.

        Those in sidebars count only `in_margins`.
        """
        if self.view is None:
            return
        around = self._around_heading
        is_in_entry = any(holder.matches(_ENTRIES) for holder in around)
        for element in sorted(self.view.root.select(selector)[:_MOST_CANDIDATES], key=self._distance):
            other = element.closest(_OTHER_MATTER)
            is_own = other is None or other in around or (other.matches(_ENTRIES) and not is_in_entry)
            is_own = is_own and element not in around and self.view.is_content(element, in_margins)
            if is_own and len(element.text) <= _LONGEST:
                yield element

    @cached_property
    def _around_heading(self) -> dict[Any, int]:
        """The elements that hold the main heading, each with its distance from it."""
        return {one: steps for steps, one in enumerate(ancestors(self.heading.element))} if self.heading else {}

    def _distance(self, element: Any) -> int:
        around = self._around_heading
        return next((around[holder] for holder in element.ancestors if holder in around), 0)

    def _thing(self, node: Node, source: str, line: int) -> Value:
        parts = [self.value(said) for said in self.graph.naming(node)]
        text = " ".join(part.text for part in parts)
        return parts[0]._replace(text=text, node=node) if parts else Value("", source, line, node=node)


def address_of(value: Value) -> Node:
    """The IRI that a value is, as a thing or as text; "" if it is none."""
    return value.node if value.node and not is_blank(value.node) else bare_url(value.text) or ""


def _host(address: str) -> str:
    return address.partition("//")[2].partition("/")[0].partition(":")[0].lower()


def _path(address: str) -> str:
    return "/" + address.partition("//")[2].partition("/")[2]
