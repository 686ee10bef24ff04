"""Problems as RDF (RDFa Core 1.1, 7.6). They carry no date, so that the same input gives the same bytes."""

from collections.abc import Iterable

from dml_rdf.model.problems import Problem
from dml_rdf.model.terms import DCT, RDF_TYPE, RDFA, XSD, BlankNodes, Statement, Term

_POINTERS = "http://www.w3.org/2009/pointers#"
_CLASSES = {
    "undeclared-prefix": "UnresolvedCURIE",
    "invalid-curie": "UnresolvedCURIE",
    "unresolved-term": "UnresolvedTerm",
    "prefix-redefined": "PrefixRedefinition",
    "unknown-vocabulary": "VocabReferenceError",
}


def processor_statements(problems: Iterable[Problem], document_iri: str) -> list[Statement]:
    blank_nodes = BlankNodes(document_iri + "#processor")
    statements: list[Statement] = []
    for problem in problems:
        node, place = blank_nodes.new(), blank_nodes.new()
        kinds = [
            problem.severity.title(),
            "DocumentError" if problem.severity == "error" else _CLASSES.get(problem.code),
        ]
        triples: list[tuple[str, str, Term]] = [(node, RDF_TYPE, RDFA + kind) for kind in kinds if kind]
        triples += [
            (node, DCT + "description", (problem.message, "", "")),
            (node, DCT + "identifier", (problem.code, "", "")),
            (node, RDFA + "context", document_iri),
            (node, RDFA + "context", place),
            (place, DCT + "source", (problem.source.encode(errors="replace").decode(), "", "")),
            (place, _POINTERS + "lineNumber", (str(problem.line), "", XSD + "integer")),
        ]
        statements += [(*triple, problem.source, problem.line) for triple in triples]
    return statements
