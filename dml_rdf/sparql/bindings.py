"""Values for a query's variables. They reach the engine as terms, so their text can never change the query."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any

import pyoxigraph as ox

from dml_rdf.model.terms import Term
from dml_rdf.sparql.mistakes import Word, words_of
from dml_rdf.sparql.query import QueryError


def bind(text: str, bindings: Mapping[str, Term]) -> tuple[str, dict[str, Any]]:
    """The query to run, and the keywords for Oxigraph.

    Oxigraph substitutes only the variables that a SELECT returns, so there each group begins with a BIND instead.
    """
    words = words_of(text)
    for name in bindings.keys() - {word.text[1:] for word in words if word.text[0] in "?$"}:
        raise QueryError(f"the query has no variable ?{name} to bind")
    terms = {name: _term(name, value) for name, value in bindings.items()}
    forms = (word.text.upper() for word in words if word.text.upper() in ("SELECT", "ASK", "CONSTRUCT", "DESCRIBE"))
    if next(forms, "") != "SELECT":
        return text, {"substitutions": {ox.Variable(name): term for name, term in terms.items()}}
    binds = "".join(f" BIND(<binding:{name}>() AS ?{name}) " for name in terms)
    pieces = (text[start:end] for start, end in pairwise([0, *_group_starts(words), len(text)]))
    functions = {ox.NamedNode(f"binding:{name}"): lambda term=term: term for name, term in terms.items()}
    return binds.join(pieces), {"custom_functions": functions}


def _group_starts(words: list[Word]) -> Iterator[int]:
    """A brace opens a group of patterns, unless it opens the data of VALUES or holds only a subquery."""
    awaits_data = False
    for word, following in pairwise(words):
        if word.text == "{" and not awaits_data and following.text.upper() != "SELECT":
            yield word.start + 1
        awaits_data = word.text.upper() == "VALUES" or (awaits_data and word.text != "{")


def _term(name: str, value: Term) -> ox.NamedNode | ox.BlankNode | ox.Literal:
    try:
        if isinstance(value, str):
            return ox.BlankNode(value[2:]) if value.startswith("_:") else ox.NamedNode(value)
        return ox.Literal(value[0], language=value[1] or None, datatype=ox.NamedNode(value[2]) if value[2] else None)
    except ValueError as error:
        raise QueryError(f"the value of ?{name} is no RDF term: {error}") from None
