"""Values for a query's variables. They reach the engine as terms, so their text can never change the query."""

from collections.abc import Collection, Iterator, Mapping
from itertools import pairwise
from typing import Any

import pyoxigraph as ox

from dml_rdf.model.terms import Term
from dml_rdf.sparql.mistakes import Word, words_of
from dml_rdf.sparql.query import QueryError


def bind(text: str, bindings: Mapping[str, Term]) -> tuple[str, dict[str, Any]]:
    """The query to run, and the keywords for Oxigraph.

    Oxigraph substitutes only some variables of some queries, so each group of patterns begins with a BIND instead.
    """
    words = words_of(text)
    for name in bindings.keys() - {word.text[1:] for word in words if word.text[0] in "?$"}:
        raise QueryError(f"the query has no variable ?{name} to bind")
    terms = {name: _term(name, value) for name, value in bindings.items()}
    edits = list(_edits(words, terms))
    if not edits:  # a DESCRIBE with no patterns, or CONSTRUCT WHERE, which allows no BIND
        return text, {"substitutions": {ox.Variable(name): term for name, term in terms.items()}}
    for word, replacement in reversed(edits):
        text = text[: word.start] + replacement + text[word.start + len(word.text) :]
    functions = {ox.NamedNode(f"binding:{name}"): lambda term=term: term for name, term in terms.items()}
    return text, {"custom_functions": functions}


def _edits(words: list[Word], names: Collection[str]) -> Iterator[tuple[Word, str]]:
    """The words to replace: each brace that opens a group of patterns, and the variables in HAVING, past all groups."""
    binds = "".join(f" BIND(<binding:{name}>() AS ?{name}) " for name in names)
    clause = ""
    for word, following in pairwise(words):
        if word.text.upper() in ("CONSTRUCT", "VALUES", "HAVING"):
            clause = word.text.upper()
        elif word.text in ("{", "}"):
            # After CONSTRUCT comes its template, and after VALUES its data. A subquery has a group of its own.
            if word.text == "{" and clause not in ("CONSTRUCT", "VALUES") and following.text.upper() != "SELECT":
                yield word, "{" + binds
            clause = ""
        elif clause == "HAVING" and word.text[0] in "?$" and word.text[1:] in names:
            yield word, f"(<binding:{word.text[1:]}>())"


def _term(name: str, value: Term) -> ox.NamedNode | ox.BlankNode | ox.Literal:
    try:
        if isinstance(value, str):
            return ox.BlankNode(value[2:]) if value.startswith("_:") else ox.NamedNode(value)
        return ox.Literal(value[0], language=value[1] or None, datatype=ox.NamedNode(value[2]) if value[2] else None)
    except ValueError as error:
        raise QueryError(f"the value of ?{name} is no RDF term: {error}") from None
