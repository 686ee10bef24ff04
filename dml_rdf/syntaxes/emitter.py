"""What the reader of a syntax makes its terms with, and sends its statements to."""

from collections.abc import Callable, Hashable

from dml_rdf.model.iri import Base, is_absolute
from dml_rdf.model.lexical import is_language_tag
from dml_rdf.model.problems import quoted
from dml_rdf.model.terms import RDF, XSD, Literal, Node
from dml_rdf.rdfa.output import Output

_IMPLIED_DATATYPES = ("", XSD + "string", RDF + "langString")


class Emitter:
    """Makes a reader's terms, and takes its statements.

    Statements and warnings are stamped with the file and line that the reader last set in `out`.
    """

    def __init__(self, out: Output, base: Base, repairs: bool, blank_nodes: dict[Hashable, Node]) -> None:
        self.out = out
        self.base = base
        self.repairs = repairs
        self._blank_nodes = blank_nodes

    def iri(self, reference: str) -> Node:
        return self.out.iri(reference, self.base)

    def exact_iri(self, reference: str, base: Base) -> Node:
        """Resolve only a relative reference. An absolute IRI keeps its dot segments, as JSON-LD asks."""
        if "/." in reference and is_absolute(reference):
            return self.out.repaired(reference.strip(), reference)
        return self.out.iri(reference, base)

    def blank_node(self, key: Hashable) -> Node:
        """One node for each key, also when the same markup is read twice: as it is written, and repaired."""
        if key not in self._blank_nodes:
            self._blank_nodes[key] = self.out.blank_nodes.new()
        return self._blank_nodes[key]

    def literal(self, text: str, language: str = "", datatype: str = "") -> Literal:
        if language and not is_language_tag(language):
            message = f'{quoted(language)} is no language tag and is dropped; write one such as "en" or "pt-BR"'
            self.out.warning("invalid-language", message, language)
            language = ""
        return text, language, "" if datatype in _IMPLIED_DATATYPES else self.exact_iri(datatype, self.base)


# Runs a reader, given the base, as often as the options need: for the output, for the enrichment, or for both.
RunReader = Callable[[Callable[[Emitter], None], Base], None]
