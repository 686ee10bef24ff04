"""Format 1 stored a URL as it was typed, password and all. This gives each the one spelling that it has today."""

import json
import os
import re
import sqlite3

from dml_rdf.model.iri import repair
from dml_rdf.sources.urls import is_url, normal_url, written_login

# The columns that may hold a URL, by table. Paths are BLOBs.
_COLUMNS = {
    "sources": ("problems",),
    "files": ("path", "stamp", "problems"),
    "documents": ("iri", "path", "problems", "paths", "prefixes", "summary"),
    "old_statements": ("subject", "predicate", "object", "datatype"),
}
_NAMES = "SELECT location FROM sources UNION ALL SELECT path FROM files UNION ALL SELECT iri FROM documents"


def respell_urls(database: sqlite3.Connection) -> bool:
    """Returns whether there were passwords, which the query index then holds too."""
    names = (os.fsdecode(name) for (name,) in database.execute(_NAMES))
    logins = {login for name in names if is_url(name) and (login := written_login(name))}
    if logins:
        database.execute("PRAGMA secure_delete = ON")
    _respell_sources(database)
    if logins:
        _erase(database, logins)
    return bool(logins)


def _respell_sources(database: sqlite3.Connection) -> None:
    """Two sources that prove to be the same become one."""
    for id, old in database.execute("SELECT id, location FROM sources").fetchall():
        new = os.fsencode(normal_url(os.fsdecode(old))) if is_url(os.fsdecode(old)) else old
        if new != old:
            database.execute("UPDATE OR IGNORE sources SET location = ? WHERE id = ?", (new, id))
            database.execute("UPDATE OR IGNORE files SET path = ?, signature = '' WHERE path = ?", (new, old))
            survivor = "(SELECT id FROM sources WHERE location = ?)"
            database.execute(f"UPDATE files SET source = {survivor} WHERE source = ?", (new, id))
            database.execute("DELETE FROM sources WHERE location = ?", [old])


def _erase(database: sqlite3.Connection, logins: set[str]) -> None:
    """A row that cannot be changed repeats one that had no password, and is deleted."""
    forms = logins | {repair(f"http://{login}@host/")[7:-6] for login in logins}
    forms |= {json.dumps(form)[1:-1] for form in forms}
    pattern = re.compile("//(?:{})@".format("|".join(map(re.escape, sorted(forms, key=len, reverse=True)))))

    def erased(value: str | bytes | None) -> str | bytes | None:
        if isinstance(value, bytes):
            return os.fsencode(pattern.sub("//", os.fsdecode(value)))
        return value and pattern.sub("//", value)

    database.create_function("erased", 1, erased, deterministic=True)
    database.execute(
        "UPDATE files SET signature = '' WHERE CAST(path AS TEXT) LIKE 'http%'"
    )  # which hashes the password
    for table, columns in _COLUMNS.items():
        has_login = " OR ".join(f"(instr({column}, '@') AND erased({column}) != {column})" for column in columns)
        changes = ", ".join(f"{column} = erased({column})" for column in columns)
        database.execute(f"UPDATE OR IGNORE {table} SET {changes} WHERE {has_login}")
        database.execute(f"DELETE FROM {table} WHERE {has_login}")
    database.execute("DELETE FROM documents WHERE file NOT IN (SELECT id FROM files)")
    database.execute("DELETE FROM changes")
    database.execute("UPDATE generations SET token = hex(randomblob(6))")  # so that no old index is built upon
