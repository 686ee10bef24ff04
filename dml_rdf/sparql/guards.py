"""What a query may not do."""

import os
import re

import pyoxigraph as ox

from dml_rdf.sparql.mistakes import syntax_error, words_of
from dml_rdf.sparql.query import QueryError

_WITHIN_SERVICE = re.compile("(?i)(?<=serv)(?=ice)")
_UPDATES = frozenset("ADD CLEAR COPY CREATE DELETE DROP INSERT LOAD MOVE".split())
_NO_SERVICE = "SERVICE is refused: queries cannot reach the network"


def refuse_service(text: str, prefixes: dict[str, str]) -> None:
    """Oxigraph cannot switch SERVICE off, and no tokenizer but its own finds every use.

    So the word is broken wherever it stands, by letters that no declared prefix can match. If the query still
    parses, the word was never a keyword.
    """
    probe = _WITHIN_SERVICE.sub(os.urandom(8).hex(), text)
    if probe == text:
        return
    try:
        ox.Store().query(probe, prefixes=prefixes)
    except SyntaxError:
        if "SERVICE" not in _keywords(text):
            try:  # broken at the same length, so that a mistake keeps its place
                ox.Store().query(re.sub("(?i)(?<=servic)e", "x", text), prefixes=prefixes)
            except SyntaxError as error:
                raise explain(error, text, prefixes) from None
        raise QueryError(_NO_SERVICE) from None


def _keywords(text: str) -> list[str]:
    return [word.text.upper() for word in words_of(text)]


def explain(error: SyntaxError, text: str, prefixes: dict[str, str]) -> QueryError:
    if update := next((word for word in _keywords(text) if word in _UPDATES), None):
        return QueryError(f"{update} is refused: queries cannot update or write")
    return syntax_error(text, prefixes, error.msg)
