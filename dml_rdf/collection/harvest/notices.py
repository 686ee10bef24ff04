"""Recognising a site that is down, and answers for all its pages with one notice.

Copies of a notice may differ in their markup, and may name the time, a request's id or the address that was asked for.
So pages are compared by their words, without numbers and addresses.
"""

import re
import sqlite3
from collections.abc import Iterable
from hashlib import blake2b

from dml_rdf.model.document import Document
from dml_rdf.model.terms import Term

Value = tuple[str, str]  # a predicate, and the text of a literal
_MARKUP = r"(?is)<!--.*?(?:-->|\Z)|<(script|style)\b.*?(?:</\1|\Z)|<[^<>]*>"
_WORD = r"[!-~]+|[^\s!-~]+"  # in a script that has no spaces, a number is still a word of its own
_TITLES = ("title", "name", "headline", "label")
_STORED_VALUES = """
SELECT p.text, o.text FROM documents JOIN statements ON document = documents.id
JOIN terms AS p ON p.id = predicate JOIN terms AS o ON o.id = object WHERE file = ? AND o.datatype IS NOT NULL
"""


def is_most(alike: int, pages: int) -> bool:
    return alike > max(1, pages / 2)


def values_in(pairs: Iterable[tuple[Term, Term]]) -> list[Value]:
    """Of these predicates and objects, those with a literal."""
    return [(str(predicate), object[0]) for predicate, object in pairs if not isinstance(object, str)]


def page_likeness(document: Document, values: Iterable[Value]) -> str:
    """A digest that is the same for pages that show the same words and state the same values."""
    with document.open() as file:
        text = re.sub(_MARKUP, " ", file.read().decode("latin-1"))
    return _likeness([("", text), *values])


def stored_likeness(database: sqlite3.Connection, file: int | None) -> str:
    """The same for a stored page, of which only the values are known."""
    return _likeness(database.execute(_STORED_VALUES, [file]))


def _likeness(values: Iterable[Value]) -> str:
    said = set()
    for predicate, text in values:
        passing = re.compile("/" if predicate.endswith(_TITLES) else "[/0-9]")  # "Letter 1" is not "Letter 2"
        said.add(" ".join(word for word in re.findall(_WORD, text) if not passing.search(word)))
    return blake2b(ascii(sorted(said - {""})).encode(), digest_size=8).hexdigest()
