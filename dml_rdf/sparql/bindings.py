"""Values for a query's variables. They reach the engine as terms, so their text can never change the query."""

import re
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import pyoxigraph as ox

from dml_rdf.model.terms import Term
from dml_rdf.sparql.guards import _code
from dml_rdf.sparql.query import QueryError

_FORM = re.compile(r"(?i)(?<![\w?$:-])(?:(SELECT)|ASK|CONSTRUCT|DESCRIBE)(?![\w:-])")
# A brace opens a group of patterns, unless it opens the data of VALUES or holds only a subquery.
_BRACE = re.compile(r"(?i)(?<![\w?$:-])VALUES\s*(?:[?$]\w+|\([^()]*\))\s*\{|(\{)(?!\s*SELECT\b)")


def bind(text: str, bindings: Mapping[str, Term]) -> tuple[str, dict[str, Any]]:
    """The query to run, and the keywords for Oxigraph.

    Oxigraph substitutes only the variables that a SELECT returns, so there each group begins with a BIND instead.
    """
    code = _code(text)
    for name in bindings.keys() - set(re.findall(r"[?$](\w+)", code)):
        raise QueryError(f"the query has no variable ?{name} to bind")
    terms = {name: _term(name, value) for name, value in bindings.items()}
    if not (form := _FORM.search(code)) or not form[1]:
        return text, {"substitutions": {ox.Variable(name): term for name, term in terms.items()}}
    binds = "".join(f" BIND(<binding:{name}>() AS ?{name}) " for name in terms)
    cuts = [0, *(brace.end() for brace in _BRACE.finditer(code) if brace[1]), len(text)]
    functions = {ox.NamedNode(f"binding:{name}"): lambda term=term: term for name, term in terms.items()}
    return binds.join(text[start:end] for start, end in pairwise(cuts)), {"custom_functions": functions}


def _term(name: str, value: Term) -> ox.NamedNode | ox.BlankNode | ox.Literal:
    try:
        if isinstance(value, str):
            return ox.BlankNode(value[2:]) if value.startswith("_:") else ox.NamedNode(value)
        return ox.Literal(value[0], language=value[1] or None, datatype=ox.NamedNode(value[2]) if value[2] else None)
    except ValueError as error:
        raise QueryError(f"the value of ?{name} is no RDF term: {error}") from None
