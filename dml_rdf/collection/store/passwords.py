"""Erasing the passwords that older formats stored: format 1 in any URL as it was typed, and both in a base."""

import json
import os
import re
import sqlite3
from collections.abc import Callable
from typing import Any

from dml_rdf.model.iri import repair
from dml_rdf.sources.urls import is_url, normal_url, written_login

# The columns that may hold a URL, by table. Paths are BLOBs.
_COLUMNS = {
    "sources": ("options", "problems"),
    "files": ("path", "stamp", "problems"),
    "documents": ("iri", "path", "problems", "paths", "prefixes"),
}
_NAMES = "SELECT location FROM sources UNION ALL SELECT path FROM files UNION ALL SELECT iri FROM documents"


def erase_passwords(database: sqlite3.Connection) -> Callable[[Any], Any] | None:
    """Take them out of sources, files and documents. If there were any, returns what takes them out of any value."""
    urls = [url for (name,) in database.execute(_NAMES) if is_url(url := os.fsdecode(name))]
    for (options,) in database.execute("SELECT options FROM sources"):
        urls += [json.loads(options).get(option) or "" for option in ("base", "base_folder")]
    if logins := set(filter(None, map(written_login, urls))):
        database.execute("PRAGMA secure_delete = ON")
    _respell_sources(database)
    return _erase(database, logins) if logins else None


def _respell_sources(database: sqlite3.Connection) -> None:
    """Give each source's URL the one spelling that it has today. Two that prove to be the same become one."""
    for id, old in database.execute("SELECT id, location FROM sources").fetchall():
        new = os.fsencode(normal_url(os.fsdecode(old))) if is_url(os.fsdecode(old)) else old
        if new != old:
            database.execute("UPDATE OR IGNORE sources SET location = ? WHERE id = ?", (new, id))
            database.execute("UPDATE OR IGNORE files SET path = ?, signature = '' WHERE path = ?", (new, old))
            survivor = "(SELECT id FROM sources WHERE location = ?)"
            database.execute(f"UPDATE files SET source = {survivor} WHERE source = ?", (new, id))
            database.execute("DELETE FROM sources WHERE location = ?", [old])


def _erase(database: sqlite3.Connection, logins: set[str]) -> Callable[[Any], Any]:
    forms = logins | {repair(f"http://{login}@host/")[7:-6] for login in logins}
    forms |= {json.dumps(form)[1:-1] for form in forms}
    pattern = re.compile("//(?:{})@".format("|".join(map(re.escape, sorted(forms, key=len, reverse=True)))))

    def erased(value: Any) -> Any:
        if isinstance(value, bytes):
            return os.fsencode(pattern.sub("//", os.fsdecode(value)))
        return pattern.sub("//", value) if isinstance(value, str) else value

    database.create_function("erased", 1, erased, deterministic=True)
    database.execute("UPDATE files SET signature = ''")  # it is a hash of the password too
    for table, columns in _COLUMNS.items():
        has_login = " OR ".join(f"(instr({column}, '@') AND erased({column}) != {column})" for column in columns)
        changes = ", ".join(f"{column} = erased({column})" for column in columns)
        database.execute(f"UPDATE OR IGNORE {table} SET {changes} WHERE {has_login}")
        # A row that could not be changed repeats one that had no password.
        database.execute(f"DELETE FROM {table} WHERE {has_login}")
    database.execute("DELETE FROM documents WHERE file NOT IN (SELECT id FROM files)")
    database.execute("DELETE FROM changes")
    database.execute("UPDATE generations SET token = 'erased' || token")  # so that no old index is used or built upon
    return erased
