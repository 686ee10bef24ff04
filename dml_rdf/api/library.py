"""The statements about one resource, for the page. Runs in a child process, as it reads the whole database."""

from itertools import islice
from typing import Any

from dml_rdf.collection.database import connected
from dml_rdf.collection.reading import locate

ROLES = ("subject", "predicate", "object")
_AT_ONCE = 500


def statements_of(folder: str, resource: str, role: str, skip: int) -> dict[str, Any]:
    """Some statements that have `resource` in this role, as written and with file and line, and the number of all."""
    place = ROLES.index(role)
    with connected(folder) as database:
        found = locate(database, *(f"<{resource}>" if other == role else None for other in ROLES))
        matches = (statement for statement in found if statement[place] == resource)  # not text that looks like it
        skipped = sum(1 for _ in islice(matches, skip))
        shown = list(islice(matches, _AT_ONCE))
        return {"statements": shown, "count": skipped + len(shown) + sum(1 for _ in matches)}
