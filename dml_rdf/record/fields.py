"""The fields of a record. Adding one takes a row here; mappings, pages, search, the site and exports follow."""

from enum import Enum
from typing import NamedTuple

from dml_rdf.model.terms import BIBO, DC11, DCT, SCHEMA, Node


class Kind(Enum):
    """What a field's values are, which decides how they are cleaned, stated and read back."""

    TEXT = "text"  # words in some language
    CODE = "code"  # a tag or a number, which has no language
    AGENT = "agent"  # a person or a body, as a node with a name
    DATE = "date"
    IDENTIFIER = "identifier"
    ADDRESS = "address"  # an IRI where there is one, and else text
    TYPE = "type"  # one of work_types.py
    CONTAINER = "container"  # another work, as a node with a title


class Field(NamedTuple):
    name: str  # the record's key
    label: str
    kind: Kind
    properties: tuple[Node, ...]  # the first that gives any value counts; enrichment states the very first
    unenriched: tuple[Node, ...] = ()  # these count too in a document that was read without enrichment
    is_list: bool = False
    is_searched: bool = False
    csl: str = ""  # its variable in CSL-JSON, if it has one
    bibtex: str = ""  # its field in BibTeX, if it has one


def _dublin_core(name: str) -> tuple[Node, ...]:
    return DCT + name, DC11 + name


_OPEN_GRAPH = "http://ogp.me/ns#"
_TABLE = (
    Field(
        "title",
        "Title",
        Kind.TEXT,
        _dublin_core("title"),
        (SCHEMA + "name", SCHEMA + "headline", _OPEN_GRAPH + "title"),
        is_searched=True,
        csl="title",
        bibtex="title",
    ),
    Field(
        "creators",
        "Creators",
        Kind.AGENT,
        _dublin_core("creator"),
        (SCHEMA + "author", SCHEMA + "creator"),
        is_list=True,
        is_searched=True,
        csl="author",
        bibtex="author",
    ),
    Field(
        "date",
        "Date",
        Kind.DATE,
        (DCT + "date", DCT + "issued", DCT + "created", DCT + "dateSubmitted", DCT + "modified", DC11 + "date"),
        (SCHEMA + "datePublished",),
        csl="issued",
        bibtex="date",
    ),
    Field(
        "language",
        "Language",
        Kind.CODE,
        _dublin_core("language"),
        (SCHEMA + "inLanguage",),
        csl="language",
        bibtex="language",
    ),
    Field(
        "description",
        "Description",
        Kind.TEXT,
        (DCT + "description", DCT + "abstract", DC11 + "description"),
        (SCHEMA + "description", _OPEN_GRAPH + "description"),
        is_searched=True,
        csl="abstract",
        bibtex="abstract",
    ),
    Field(
        "subjects",
        "Subjects",
        Kind.TEXT,
        _dublin_core("subject"),
        is_list=True,
        is_searched=True,
        csl="keyword",
        bibtex="keywords",
    ),
    Field("identifiers", "Identifiers", Kind.IDENTIFIER, _dublin_core("identifier"), is_list=True, is_searched=True),
    Field(
        "license",
        "Licence",
        Kind.ADDRESS,
        (DCT + "license",),
        (SCHEMA + "license", "http://www.w3.org/1999/xhtml/vocab#license"),
        bibtex="copyright",
    ),
    Field(
        "publisher",
        "Publisher",
        Kind.AGENT,
        _dublin_core("publisher"),
        (SCHEMA + "publisher",),
        is_searched=True,
        csl="publisher",
        bibtex="publisher",
    ),
    Field("url", "Address", Kind.ADDRESS, (SCHEMA + "url",), csl="URL", bibtex="url"),
)
_FOR_CITING = (
    Field("type", "Type", Kind.TYPE, _dublin_core("type"), csl="type"),
    Field(
        "container",
        "Published in",
        Kind.CONTAINER,
        (DCT + "isPartOf",),
        is_searched=True,
        csl="container-title",
        bibtex="journal",
    ),
    Field("volume", "Volume", Kind.CODE, (BIBO + "volume",), csl="volume", bibtex="volume"),
    Field("issue", "Issue", Kind.CODE, (BIBO + "issue", BIBO + "number"), csl="issue", bibtex="number"),
    Field("pages", "Pages", Kind.CODE, (BIBO + "pages",), csl="page", bibtex="pages"),
    Field(
        "contributors",
        "Contributors",
        Kind.AGENT,
        _dublin_core("contributor"),
        is_list=True,
        is_searched=True,
        csl="contributor",
    ),
)
FIELDS = {field.name: field for field in _TABLE + _FOR_CITING}  # those that a document supplies, and so may lack
WORK_FIELDS = tuple(FIELDS)
SEARCHED_FIELDS = tuple(field.name for field in FIELDS.values() if field.is_searched)
RECORD_KEYS = ("iri", "path", "kind", *WORK_FIELDS[: len(_TABLE)], "guessed", *WORK_FIELDS[len(_TABLE) :])
LIST_FIELDS = frozenset(["guessed", *(field.name for field in FIELDS.values() if field.is_list)])
