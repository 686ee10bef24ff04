"""The table of sources: where each field of a page's record comes from, best first. The manual prints it."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any, NamedTuple

from dml_rdf.doctypes.page import guesses
from dml_rdf.doctypes.page.bylines import LEAD_IN
from dml_rdf.doctypes.page.evidence import PUBLISHER_NAMES, SITE_NAMES, Evidence, Value
from dml_rdf.doctypes.page.graph import expanded
from dml_rdf.doctypes.page.layout import seen_text
from dml_rdf.model.terms import Node

Reader = Callable[[Evidence], Iterable[list[Value]]]  # gives alternatives, best first; each may be several values


class Source(NamedTuple):
    kind: str  # as the manual calls it
    name: str
    read: Reader
    is_exact: bool = False  # its convention gives each value whole and alone, so none is cut or split
    is_guess: bool = False
    predicate: Node = ""  # of the statements that it needs
    meta: str = ""  # the `meta` name that it needs

    @property
    def is_metadata(self) -> bool:
        """Whether its values are hidden from readers, and so may be whatever some software has filled in."""
        return bool(self.predicate or self.meta)


def _properties(curies: str) -> list[Source]:
    """Of the main work or the page, in RDFa, JSON-LD or Microdata."""
    iris = {curie: expanded(curie) for curie in curies.split()}
    return [
        Source("property", name, partial(Evidence.stated, predicate=iri), predicate=iri) for name, iri in iris.items()
    ]


def _metas(names: str, is_exact: bool = False, kind: str = "`meta`") -> list[Source]:
    return [
        Source(kind, name, partial(_read_meta, name=name.lower()), is_exact, meta=name.lower())
        for name in names.split()
    ]


def _read_meta(evidence: Evidence, name: str) -> list[list[Value]]:
    return [evidence.meta(name)] if name in evidence.metas else []


def _markup(*selectors: str, text_of: Callable[[Any], str] = seen_text) -> list[Source]:
    return [Source("markup", one, partial(_read_markup, selector=one, text_of=text_of)) for one in selectors]


_bylines = partial(_markup, text_of=guesses.names_in)


def _read_markup(evidence: Evidence, selector: str, text_of: Callable[[Any], str]) -> Iterator[list[Value]]:
    """Matches in one block, as several authors or tags are, make one alternative."""
    groups: dict[Any, list[Any]] = {}
    for element in evidence.of_own_work(selector):
        groups.setdefault(element.parent.closest("p, div, ul, header, footer, address, article"), []).append(element)
    for group in groups.values():
        yield [guesses.value_of(evidence, element, text_of) for element in group]


def _twitter_label(evidence: Evidence) -> Iterator[list[Value]]:
    """A card may have two labelled values. Blog software makes the first "Written by", in the site's language."""
    for number in "12":
        for label in evidence.meta("twitter:label" + number):
            if LEAD_IN.fullmatch(label.text):
                yield evidence.meta("twitter:data" + number)


def _guess(name: str, read: Reader) -> list[Source]:
    return [Source("guess", name, read, is_guess=True)]


def _guessed(sources: list[Source]) -> list[Source]:
    return [source._replace(kind=f"guess: {source.kind}", is_guess=True) for source in sources]


SOURCES: dict[str, list[Source]] = {
    "title": [
        *_properties("schema:headline schema:name eli:title"),
        *_properties("og:title"),
        *_metas("og:title"),
        *_properties("dc:title dct:title"),
        *_metas("DC.title DCTERMS.title"),
        *_metas("citation_title bepress_citation_title eprints.title prism.title", is_exact=True),
        *_metas("twitter:title"),
        *_metas("<title>", kind="markup"),
        *_markup(".h-entry .p-name", ".entry-title"),
        *_guess("the first heading of the content", guesses.first_heading),
    ],
    "creators": [
        *_metas("citation_author bepress_citation_author eprints.creators_name", is_exact=True),
        *_properties("schema:author schema:creator article:author"),
        *_metas("article:author"),
        *_properties("dc:creator dct:creator sioc:has_creator eli:passed_by"),
        *_metas("DC.creator.personalName DC.creator.corporateName", is_exact=True),
        *_metas("DC.creator DCTERMS.creator citation_authors author article:author_name byl"),
        *_metas("parsely-author sailthru.author cXenseParse:author"),
        Source(
            "`meta`", "twitter:data1", _twitter_label, meta="twitter:label1 twitter:label2 twitter:data1 twitter:data2"
        ),
        *_bylines(".p-author .p-name", ".p-author", ".author .fn", ".vcard[class*=author] .fn", "a[rel~=author]"),
        *_bylines("[itemprop~=author] [itemprop~=name]", "[itemprop~=author]", ".hentry .author"),
        *_guess('"By" and a name, near the heading', guesses.written_bylines),
        *_guess("an element named as a byline", guesses.marked_bylines),
        *_guess('a paragraph that begins with "By" or "Author:"', guesses.credits),
        *_guess("an element named as a byline, in a sidebar", partial(guesses.marked_bylines, in_margins=True)),
    ],
    "date": [
        *_metas("citation_publication_date"),
        *_properties("schema:datePublished eli:date_publication eli:date_document article:published_time"),
        *_metas("article:published_time"),
        *_properties("dct:issued dc:date dct:date"),
        *_metas("DC.date.issued DC.issued DC.date DCTERMS.issued DCTERMS.date citation_date citation_online_date"),
        *_metas("bepress_citation_date eprints.date prism.publicationDate prism.coverDate citation_year"),
        *_properties("schema:dateCreated schema:uploadDate dct:created"),
        *_metas("DC.date.created DCTERMS.created pubdate publishdate publish_date publication_date published_time"),
        *_metas("parsely-pub-date sailthru.date cXenseParse:publishtime"),
        *_markup(".dt-published", "[itemprop~=datePublished]", ".published", "time[pubdate]", ".entry-date"),
        *_markup("time[datetime]", "time"),
        *_metas("date"),
        *_markup(".hentry .updated"),
        *_guess("a day in the page's address", guesses.date_in_address),
        *_guess("a date near the heading", guesses.dates_near_heading),
        *_guess("an element named as a date", guesses.marked_dates),
        *_guess("a date of publication in a script's data", guesses.date_in_script),
        *_guessed(_properties("schema:dateModified") + _metas("article:modified_time og:updated_time")),
        *_guess("a date in any short paragraph", guesses.dates_in_text),
        *_guess("an element named as a date, in a sidebar", partial(guesses.marked_dates, in_margins=True)),
    ],
    "description": [
        *_properties("schema:abstract schema:description eli:description og:description"),
        *_metas("og:description"),
        *_properties("dc:description dct:description dct:abstract"),
        *_metas("DC.description DCTERMS.description DC.description.abstract DCTERMS.abstract citation_abstract"),
        *_metas("eprints.abstract description twitter:description"),
        *_markup(".h-entry .p-summary"),
    ],
    "language": [
        *_properties("schema:inLanguage og:locale"),
        *_metas("og:locale"),
        *_properties("dc:language dct:language"),
        *_metas("DC.language DCTERMS.language citation_language"),
        *_metas("<lang>", kind="markup"),
        *_metas("content-language"),
    ],
    "subjects": [
        *_properties("schema:keywords dc:subject dct:subject eli:is_about"),
        *_metas("article:tag", is_exact=True),
        *_metas("citation_keywords DC.subject DCTERMS.subject eprints.keywords prism.keyword news_keywords keywords"),
        *_markup(".p-category", "a[rel~=tag]"),
    ],
    "identifiers": [
        *_metas("citation_doi bepress_citation_doi prism.doi DC.identifier.doi eprints.id_number citation_isbn"),
        *_metas("DC.identifier DC.identifier.uri DCTERMS.identifier book:isbn"),
        *_properties("schema:identifier schema:isbn dc:identifier dct:identifier eli:id_local"),
    ],
    "license": [
        *_properties("schema:license dct:license cc:license eli:license"),
        *_metas("DCTERMS.license DC.rights.license"),
        *_metas("rel=license", kind="markup"),
        *_metas("DC.rights DCTERMS.rights"),
    ],
    "publisher": [
        *_metas("citation_publisher citation_dissertation_institution citation_technical_report_institution"),
        *_properties("schema:publisher dc:publisher dct:publisher eli:publisher"),
        *_metas("DC.publisher DCTERMS.publisher bepress_citation_publisher eprints.publisher publisher og:site_name"),
    ],
    "url": [
        *_metas("rel=canonical", kind="markup"),
        *_metas("og:url"),
        *_properties("schema:url"),
        *_metas("citation_public_url citation_abstract_html_url bepress_citation_abstract_html_url prism.url"),
    ],
}
META_NAMES = frozenset(
    [
        *SITE_NAMES,
        *PUBLISHER_NAMES,
        "twitter:url",
        *(name for sources in SOURCES.values() for one in sources for name in one.meta.split()),
    ]
)
