"""A value that a page offers for its record."""

from typing import NamedTuple

from dml_rdf.doctypes.common.values import bare_url
from dml_rdf.model.terms import Node, is_blank


class Value(NamedTuple):
    text: str
    source: str
    line: int
    language: str = ""
    node: Node = ""  # if the value is a thing, whose name is then the text
    orcid: str = ""

    def address(self) -> Node:
        """The IRI that it is, as a thing or as text; "" if it is none."""
        return self.node if self.node and not is_blank(self.node) else bare_url(self.text) or ""


Metas = dict[str, list[Value]]  # by the name of the `meta` element, in lower case


def meta_names(written: str) -> set[str]:
    """The names in an attribute, in lower case. Some have two spellings."""
    usual = written.lower().replace("dcterms:", "dcterms.").replace("dc:", "dc.").replace("og:article:", "article:")
    return set(usual.split())
