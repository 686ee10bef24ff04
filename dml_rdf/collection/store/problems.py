"""The stored problems. The `owner` of each is a "source", a "file" or a "document", with whose row it is deleted."""

import sqlite3
from collections.abc import Iterable

from dml_rdf.model.problems import Problem

PROBLEM_COLUMNS = "severity, code, message, problems.source, line"


def save_problems(database: sqlite3.Connection, owner: str, id: int | None, problems: Iterable[Problem]) -> None:
    """Replace the problems of one owner."""
    database.execute("DELETE FROM problems WHERE owner = ? AND id = ?", (owner, id))
    for position, (severity, code, message, source, line) in enumerate(problems):
        texts = (text.encode(errors="surrogatepass") for text in (message, source))
        database.execute(
            "INSERT INTO problems VALUES (?, ?, ?, ?, ?, ?, ?, ?)", (owner, id, position, severity, code, *texts, line)
        )


def problems_of(database: sqlite3.Connection, owner: str, id: int | None) -> list[Problem]:
    rows = database.execute(
        f"SELECT {PROBLEM_COLUMNS} FROM problems WHERE owner = ? AND id = ? ORDER BY position", (owner, id)
    )
    return [problem_from(*row) for row in rows]


def stored_problems(database: sqlite3.Connection, owner: str) -> dict[int, list[Problem]]:
    """Give, by its id, the problems of each owner of one kind that has any."""
    ids = database.execute("SELECT DISTINCT id FROM problems WHERE owner = ?", [owner])
    return {id: problems_of(database, owner, id) for (id,) in ids}


def problem_from(severity: str, code: str, message: bytes, source: bytes, line: int) -> Problem:
    """Make a problem from its `PROBLEM_COLUMNS`."""
    return Problem(severity, code, message.decode(errors="surrogatepass"), source.decode(errors="surrogatepass"), line)
