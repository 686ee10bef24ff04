"""The checks of each element's RDFa: its terms, and markup that RDFa 1.0 and 1.1 read differently."""

from collections.abc import Mapping
from itertools import pairwise

from dml_rdf.checker.ids import Ids
from dml_rdf.checker.mistakes import STATING
from dml_rdf.checker.vocabulary import TermCheck
from dml_rdf.markup.elements import XINCLUDE_NAMESPACES
from dml_rdf.model.events import DML_NAMESPACES, Attributes, Filter, Handler, Name
from dml_rdf.model.installed import initial_context
from dml_rdf.model.problems import quoted
from dml_rdf.model.terms import XML_LITERAL
from dml_rdf.rdfa.hosts import Host
from dml_rdf.rdfa.scope import Curies

_BLOCKS = frozenset("example figure list note p table".split())
_MARKUP_IN_VALUE = (
    "a @property with markup in its value gives an XML literal in RDFa 1.0 and plain text in 1.1; "
    'add datatype="" for the text, or datatype="rdf:XMLLiteral" for the markup'
)
_STATEMENTS_IN_VALUE = (
    "the RDFa inside the value of this @property is ignored in RDFa 1.0 and read in 1.1; "
    'use @rel in place of @property, or datatype="" in order to keep both text and statements'
)
_CONTENT_OF_MARKUP = "@content is the value of an XML literal in RDFa 1.0 and is ignored in 1.1; remove it"


class _OpenProperty:
    """An open @property that RDFa 1.0 takes for an XML literal if it holds an element."""

    def __init__(self, depth: int, source: str, line: int, is_settled: bool) -> None:
        self.depth = depth
        self.source = source
        self.line = line
        self.is_settled = is_settled
        self.difference = ""


class Metadata(Filter):
    """Follows the processor through a document of any host, and checks the RDFa of each element."""

    def __init__(self, after: Handler, curies: Curies, ids: Ids, own_names: Mapping[str, frozenset[str]]) -> None:
        super().__init__(after)
        self._curies = curies
        self._scope = curies.scope
        self._out = curies.out
        self._ids = ids
        self._terms = TermCheck(own_names, curies.out)
        self._has_section_metadata = ids.has_section_metadata
        self._open: list[tuple[Attributes | None, bool]] = [(None, False)]  # the section; whether in its metadata
        self._value: _OpenProperty | None = None

    def start(self, name: Name, attributes: Attributes, line: int) -> None:
        self.after.start(name, attributes, line)
        self._out.line = line
        self._open.append(self._place(name, attributes, line) if self._has_section_metadata else self._open[-1])
        if name.namespace in XINCLUDE_NAMESPACES:  # left unread
            self._ids.is_whole = False
            return
        if self._value is not None:
            self._look_inside_value(self._value, name, attributes)
        if attributes:
            self._check_namespaces(attributes)
            self._ids.note_ids(name, attributes, line)
            self._ids.note_uses(name, attributes, line)
            if self._value is None and not STATING.isdisjoint(attributes):
                self._check_statement(attributes, line)

    def end(self) -> None:
        value = self._value
        if value is not None and value.depth == len(self._open):
            self._value = None
            if value.difference:
                self._out.report.warning("version-difference", value.difference, value.source, value.line)
        self._open.pop()
        self.after.end()

    def _place(self, name: Name, attributes: Attributes, line: int) -> tuple[Attributes | None, bool]:
        section, describes_it = self._open[-1]
        if name.local in ("section", "metadata") and (name.namespace in DML_NAMESPACES or not name.namespace):
            section, describes_it = attributes if name.local == "section" else section, name.local == "metadata"
            is_claim = True
        else:  # with @rel or @rev, or below one, another section is simply the other end of a link
            describes_it = is_claim = describes_it and "rel" not in attributes and "rev" not in attributes
        if is_claim and section is not None and "about" in attributes:
            self._ids.note_metadata(name, attributes["about"], section, line)
        return section, describes_it

    def _check_namespaces(self, attributes: Attributes) -> None:
        for name, value in attributes.items():
            if name == "vocab":
                self._terms.check_vocabulary(value.strip())
            elif name.startswith("xmlns"):
                self._terms.check_namespace(value.strip(), name[6:])
            elif name == "prefix":
                for prefix, namespace in pairwise(value.split()):
                    if prefix.endswith(":"):
                        self._terms.check_namespace(namespace, prefix[:-1])

    def _check_terms(self, attributes: Attributes, attribute: str) -> list[str]:
        """Check an attribute's terms, and return their IRIs."""
        is_relation = attribute in ("rel", "rev")
        expand = self._curies.relations if is_relation else self._curies.predicates
        value = attributes.get(attribute, "")
        if "_:" in value:  # a blank node may be a type, and is no term
            value = " ".join(word for word in value.split() if not word.startswith("_:"))
        iris = expand(value)
        if not self._terms.seen.issuperset(iris):
            for word in value.split():
                may_be_link_word = is_relation and self._scope.host.link_words and ":" not in word
                for iri in expand(word):
                    self._terms.check_term(iri, word, attribute == "typeof", may_be_link_word)
        return iris

    def _check_statement(self, attributes: Attributes, line: int) -> None:
        named = {name: self._check_terms(attributes, name) for name in attributes if name in STATING}
        has_property = bool(named.get("property"))
        datatype = self._check_terms(attributes, "datatype") if has_property and "datatype" in attributes else []
        if self._scope.is_1_1 or not any(named.values()):
            return
        is_markup = datatype[:1] == [XML_LITERAL]
        has_relation = bool(named.get("rel") or named.get("rev"))
        difference = _version_difference(attributes, self._scope.host, has_property, has_relation)
        if is_markup and "content" in attributes:
            difference = _CONTENT_OF_MARKUP
        if difference:
            self._out.warning("version-difference", difference)
        if has_property and "content" not in attributes and (is_markup or "datatype" not in attributes):
            self._value = _OpenProperty(len(self._open), self._out.source, line, is_markup or bool(difference))

    def _look_inside_value(self, value: _OpenProperty, name: Name, attributes: Attributes) -> None:
        is_child = len(self._open) == value.depth + 1
        if any(":" in attributes.get(attribute, "") for attribute in STATING):
            value.difference = _STATEMENTS_IN_VALUE
        elif is_child and not value.is_settled and not (self._has_section_metadata and name.local in _BLOCKS):
            # Blocks are how DML's specification itself writes a long value, and --enrich reads them as meant.
            value.difference = value.difference or _MARKUP_IN_VALUE


def _of_property(attributes: Attributes, links: list[str]) -> str | None:
    if "content" in attributes or "datatype" in attributes:
        return None
    if links:
        return (
            f"@property beside @{links[0]} gives the text in RDFa 1.0 and the link in 1.1; "
            'write @rel for the link, or add datatype="" for the text'
        )
    if "typeof" in attributes and "about" not in attributes:
        return (
            "@property beside @typeof gives the new resource a text in RDFa 1.0 and links to it in 1.1; "
            "put the two on separate elements, or add @about"
        )
    return None


def _of_relation(attributes: Attributes, host: Host) -> str | None:
    if "typeof" in attributes and "about" not in attributes:
        return (
            "@typeof beside @rel or @rev types a new subject in RDFa 1.0 and the object in 1.1; "
            "add @about to type the subject, or move @typeof to a child"
        )
    context = initial_context()
    for word in f"{attributes.get('rel', '')} {attributes.get('rev', '')}".split():
        if not host.link_words and word.lower() in context["xhtml-terms"] and word.lower() not in context["terms"]:
            return f"{quoted(word)} is a known relation in RDFa 1.0 and is dropped in 1.1; write {quoted(':' + word)}"
    return None


def _of_source(attributes: Attributes, links: list[str], relates: bool, host: Host) -> str | None:
    if links == ["src"]:
        differs = relates and not host.src_is_object
    else:
        states = relates or "property" in attributes or "typeof" in attributes
        differs = states and "src" in links and "about" not in attributes
    return (
        "@src is a subject in RDFa 1.0 and not in 1.1; name the subject in @about and the object in @resource"
        if differs
        else None
    )


def _version_difference(attributes: Attributes, host: Host, has_property: bool, has_relation: bool) -> str | None:
    """How RDFa 1.0 and 1.1 differ on an element whose @property, @rel or @rev names a predicate, if they do."""
    links: list[str] = [name for name in ("resource", "href", "src") if name in attributes]
    relates = "rel" in attributes or "rev" in attributes
    if has_property and not relates and (found := _of_property(attributes, links)):
        return found
    if relates and (has_relation or "typeof" in attributes) and (found := _of_relation(attributes, host)):
        return found
    return _of_source(attributes, links, has_relation, host)
