"""What the parts of the library share: an open database, and the answers that are kept between requests."""

import json
import sqlite3
from collections.abc import Callable
from functools import lru_cache, wraps
from typing import Any, TypeVar, cast

Method = TypeVar("Method", bound=Callable[..., Any])

stored_paths = lru_cache(maxsize=16)(json.loads)  # the files of a document, which many rows in turn repeat


class LibraryReader:
    """One state of a collection. Two readers of the same state are equal, which lets them share answers."""

    def __init__(self, database: sqlite3.Connection, folder: str, *, keeps_answers: bool = False) -> None:
        self.database = database
        self.folder = folder
        self.keeps_answers = keeps_answers
        (self._state,) = database.execute("SELECT token FROM state").fetchone()

    def __hash__(self) -> int:
        return hash(self._state)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, LibraryReader) and self._state == other._state


def kept(most: int) -> Callable[[Method], Method]:
    """Keep a method's last `most` answers while the collection stays the same, if its reader `keeps_answers`."""

    def decorate(method: Method) -> Method:
        cached = lru_cache(most)(method)

        @wraps(method)
        def call(reader: LibraryReader, *arguments: Any, **keywords: Any) -> Any:
            return (cached if reader.keeps_answers else method)(reader, *arguments, **keywords)

        return cast(Method, call)

    return decorate


def storable(text: str) -> str:
    """Make what a user typed acceptable to SQLite. An argument that is not UTF-8 reaches us with lone surrogates."""
    return text.encode(errors="replace").decode()
