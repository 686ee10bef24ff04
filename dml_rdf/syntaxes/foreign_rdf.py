"""RDF in its own syntaxes, as triples of our terms. Oxigraph parses all but JSON-LD."""

import re
from typing import Any

import pyoxigraph as ox

from dml_rdf.model.iri import Base
from dml_rdf.model.limits import LONG_IRI, Budget
from dml_rdf.model.problems import LimitExceeded, Reporter
from dml_rdf.model.terms import XSD, BlankNodes, Node, Statement, Term
from dml_rdf.rdfa.output import Output
from dml_rdf.syntaxes.emitter import Emitter
from dml_rdf.syntaxes.errors import JsonError
from dml_rdf.syntaxes.json_ld import JsonLdReader
from dml_rdf.syntaxes.lenient_json import parse_json

_STRING = XSD + "string"

Triple = tuple[Node, Node, Term]


class RdfSyntaxError(Exception):
    def __init__(self, message: str, line: int = 1) -> None:
        super().__init__(message)
        self.line = line


def parse_rdf(text: str, media_type: str, base: str, budget: Budget | None = None) -> list[Triple]:
    """Parse RDF in the syntax of a media type.

    IRIs and language tags come unchecked, and blank nodes under labels that hold within `text` alone.
    """
    syntax = ox.RdfFormat.from_media_type(media_type)
    if syntax == ox.RdfFormat.JSON_LD:
        return _parse_json_ld(text, base)
    try:
        triples: list[Triple] = []
        for quad in ox.parse(text, syntax, base_iri=base, lenient=True):
            triples.append((_node(quad.subject), quad.predicate.value, plain_term(quad.object)))
            if budget and (size := len(str(quad))) > LONG_IRI:  # long prefixes can fill memory before any is written
                budget.write(size)
        return triples
    except SyntaxError as error:
        reason = re.sub(r"^Parser error .*?: ", "", error.msg)
        raise RdfSyntaxError(reason, error.lineno or 1) from None
    except ValueError as error:
        raise RdfSyntaxError(str(error)) from None


def _parse_json_ld(text: str, base: str) -> list[Triple]:
    """Parse a file of JSON-LD. Unlike a block in a page, it is refused for its first fault."""
    statements: list[Statement] = []
    report = Reporter(ignore=("invalid-iri", "invalid-language", "unresolved-term"))
    out = Output(statements.extend, report, Budget(), BlankNodes(base), "")
    out.budget.distinct_size = len(text)
    try:
        JsonLdReader(Emitter(out, Base(base), False, {})).read(parse_json(text, 1)[0])
        out.flush()
    except JsonError as error:
        raise RdfSyntaxError(str(error), error.line) from None
    except LimitExceeded as error:
        raise RdfSyntaxError(error.message, out.line) from None
    if report.problems:
        raise RdfSyntaxError(report.problems[0].message, report.problems[0].line)
    return [statement[:3] for statement in statements]


def plain_term(term: Any) -> Term:
    if type(term) is not ox.Literal:
        return _node(term)
    if language := term.language:
        return term.value, language, ""
    datatype = term.datatype.value
    return term.value, "", "" if datatype == _STRING else datatype


def _node(term: Any) -> Node:
    if type(term) is ox.Triple:
        raise ValueError("a triple as a term is RDF 1.2, which is not supported")
    return f"_:{term.value}" if type(term) is ox.BlankNode else str(term.value)
