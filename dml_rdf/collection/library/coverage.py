"""What a user should know about an answer that is poorer than it could be, because of how a source was harvested."""

import sqlite3

from dml_rdf.collection.library.reading import has_documents, source_options
from dml_rdf.model.problems import printable

_MOST_NAMED = 3  # sources


def without_text(database: sqlite3.Connection) -> list[str]:
    """A sentence if the text of some source cannot be searched."""
    advice = "has no text, so only its records were searched; harvest it with --text to search the text"
    return _note(database, ["text"], advice)


def without_enrichment(database: sqlite3.Connection, what: str) -> list[str]:
    """A sentence if the records or links of some source are only those of its RDFa."""
    advice = f"was harvested without --enrich, so it has only the {what} that its RDFa states; harvest it with --full"
    return _note(database, ["enrich", "text", "guess"], advice)


def _note(database: sqlite3.Connection, options: list[str], advice: str) -> list[str]:
    """The `advice` for the sources that have none of the `options`."""
    if not has_documents(database):
        return ["This collection has no documents."]
    sources = source_options(database)
    lacking = [name for name, given in sources.items() if not any(map(given.get, options))]
    if len(lacking) == len(sources):
        return [f"This collection {advice}."]
    return [printable(f"The source {name} {advice}.") for name in lacking[:_MOST_NAMED]]
