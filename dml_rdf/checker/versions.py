"""Markup that gives one graph in RDFa 1.0 and another in 1.1. What 1.0 ignores altogether, the processor reports."""

from dml_rdf.model.data import initial_context
from dml_rdf.model.events import Attributes
from dml_rdf.model.problems import quoted
from dml_rdf.rdfa.hosts import Host

MARKUP_IN_VALUE = (
    "a @property with markup in its value gives an XML literal in RDFa 1.0 and plain text in 1.1; "
    'add datatype="" for the text, or datatype="rdf:XMLLiteral" for the markup'
)
STATEMENTS_IN_VALUE = (
    "the RDFa inside the value of this @property is ignored in RDFa 1.0 and read in 1.1; "
    'use @rel in place of @property, or datatype="" in order to keep both text and statements'
)
CONTENT_OF_MARKUP = "@content is the value of an XML literal in RDFa 1.0 and is ignored in 1.1; remove it"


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


def difference(attributes: Attributes, host: Host, has_property: bool, has_relation: bool) -> str | None:
    """For an element whose @property, or whose @rel or @rev, names some predicate."""
    links: list[str] = [name for name in ("resource", "href", "src") if name in attributes]
    relates = "rel" in attributes or "rev" in attributes
    if has_property and not relates and (found := _of_property(attributes, links)):
        return found
    if relates and (has_relation or "typeof" in attributes) and (found := _of_relation(attributes, host)):
        return found
    return _of_source(attributes, links, has_relation, host)
