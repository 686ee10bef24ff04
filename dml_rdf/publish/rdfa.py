"""Statements as RDFa in a page's head.

They are not woven into the text, because a page's numbers, notes and white space would change the values.
"""

import re
from typing import Final

from dml_rdf.extraction.neighbours import relative_reference
from dml_rdf.model.installed import common_prefixes
from dml_rdf.model.terms import HTML_LITERAL, XML_LITERAL, Node, Statement, Term
from dml_rdf.publish.page import escape
from dml_rdf.publish.templates import Head

_NAMESPACE: Final = re.compile(r"[!-~]*[#/]|[^:]*:")
_WEB: Final = ("http://", "https://", "file://")


class Rdfa:
    """Writes the statements. It calls the source's IRI `base` "", so the page describes itself wherever it is."""

    def __init__(self, statements: list[Statement], base: str) -> None:
        self._statements = statements
        self._base = base
        self._known = {namespace: name for name, namespace in reversed(common_prefixes().items())}
        self._prefixes: dict[str, str] = {}
        self._curies: dict[str, str] = {}
        self._references: dict[Node, str] = {}

    def write(self) -> Head:
        triples = dict.fromkeys([statement[:3] for statement in self._statements])
        elements = "".join([self._element(*triple) for triple in triples])
        prefixes = [(name, escape(iri)) for iri, name in self._prefixes.items()]
        # RDFa 1.1 takes a value that is markup only from live markup, which HTML would alter and which might hold
        # a script. RDFa 1.0 takes it from an attribute.
        if any(not isinstance(value, str) and value[2] in (XML_LITERAL, HTML_LITERAL) for _, _, value in triples):
            return Head(elements, "".join([f' xmlns:{name}="{iri}"' for name, iri in prefixes]), "HTML+RDFa 1.0")
        return Head(elements, ' prefix="' + " ".join([f"{name}: {iri}" for name, iri in prefixes]) + '"')

    def _element(self, subject: Node, predicate: Node, value: Term) -> str:
        about = self._reference(subject)
        if isinstance(value, str):
            return f'<link about="{about}" rel="{self._curie(predicate)}" resource="{self._reference(value)}">\n'
        text, language, datatype = value
        kind = f'datatype="{self._curie(datatype)}"' if datatype else f'lang="{language}"'
        content = escape(text).replace("\r", "&#13;")
        return f'<meta about="{about}" property="{self._curie(predicate)}" content="{content}" {kind}>\n'

    def _curie(self, iri: str) -> str:
        if iri not in self._curies:
            namespace = _NAMESPACE.findall(iri)[0]
            name = self._prefixes.setdefault(namespace, self._known.get(namespace, f"ns{len(self._prefixes)}"))
            self._curies[iri] = escape(f"{name}:{iri[len(namespace) :]}")
        return self._curies[iri]

    def _reference(self, node: Node) -> str:
        if node not in self._references:
            self._references[node] = self._new_reference(node)
        return self._references[node]

    def _new_reference(self, node: Node) -> str:
        if node.startswith("_:"):
            return f"[_:b{len(self._references)}]"
        if not node.startswith((*_WEB, "mailto:", "urn:")):  # its scheme might pass for a prefix
            return f"[{self._curie(node)}]"
        if node.partition("#")[0] == self._base and node.startswith(_WEB):
            return escape(node.removeprefix(self._base))
        # A path on the author's machine is no part of a published page.
        return escape((node.startswith("file:") and relative_reference(node, self._base)) or node)
